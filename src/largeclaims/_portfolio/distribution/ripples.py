"""Errors that no comparison of two levels can show.

A sum of claims of nearly one size, or of sizes on a lattice, has a ripple of that period. Its
transform dies away and then revives, maybe beyond the last frequency that a solver looks at.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import expit

from largeclaims._checks import Array
from largeclaims._kernels import core
from largeclaims._portfolio.distribution import nodes
from largeclaims._portfolio.distribution.model import Model
from largeclaims._portfolio.distribution.solver import Curve, Task
from largeclaims._portfolio.distribution.transform import Complex

_PADDING = 8
_FEWEST_CLAIMS = 1.5  # below this, later revivals are a kink or two, which comparisons do show


class Ripple(NamedTuple):
    frequency: float
    height: float  # in the distribution function
    low: float
    high: float


class _Sum(NamedTuple):
    """The part of a year's payment that is a plain sum of claims."""

    chance: float  # that a year has it
    claims: float
    dispersion: float
    ceded: float = 0.0  # the share of the largest sizes that it lacks
    offset: float = 0.0  # a typical amount paid beside it
    most: float = np.inf  # claims


def _plain_sum(task: Task) -> _Sum:
    model, zone = task.model, task.zone
    if zone is None:
        return _Sum(1.0, model.t, model.dispersion)
    if not model.pays_below:  # the short years
        likely = model.count._fewer(model.rank + 1, 1.0) >= task.small
        return _Sum(float(likely), model.t, model.dispersion, most=model.rank)
    ceded, growth = float(expit(zone.middle)), 1 + model.dispersion * model.rank
    claims = model.t * growth * (1 - ceded) / float(model.spread(ceded))
    if model.layer:  # which pays on the claims above the pivot too
        return _Sum(1.0, model.t, model.dispersion)
    offset = model.copies * float(nodes.amount(model, np.array(zone.middle)))
    return _Sum(1 - model.short, claims, model.dispersion / max(growth, 1e-9), ceded, offset)


def _claim_transform(model: Model, ceded: float) -> tuple[float, Complex, Complex]:
    """A frequency step, and at its multiples a claim's transform, plain and weighted by size."""
    typical, top = model.size._quantile(np.array([2.3, np.log(100 * max(model.t, 1))]))
    top = min(1.5 * top, 50 * typical)
    cells = 8192 if model.atoms.size else 512
    x = top / cells * np.arange(cells + 1)
    masses = -np.diff(np.maximum(np.exp(-model.size._hazard(x)) - ceded, 0)) / (1 - ceded)
    claim, moment = fft.rfft([masses, masses * (x[1:] - x[1] / 2)], _PADDING * cells)
    return 2 * np.pi / (_PADDING * top), claim, moment


def _revivals(task: Task) -> list[Ripple]:
    model, part = task.model, _plain_sum(task)
    if not part.chance * part.claims > 0:
        return []
    step, claim, moment = _claim_transform(model, part.ceded)
    # A year's peak is too narrow for these frequencies, so the claim's modulus stands in for it.
    real = claim.real
    peaks = 1 + np.flatnonzero((real[1:-1] >= real[2:]) & (real[1:-1] > real[:-2]))
    moduli = np.minimum(np.maximum(abs(claim[peaks]), abs(claim[peaks - 1])), 1)
    exponents = part.claims * (np.append(moduli, claim) - 1)
    year = abs(1 + core.compound_transform(exponents.view(np.float64), part.dispersion, 0.0, 0.0))
    rises = part.chance * (year[: len(peaks)] - np.minimum.accumulate(year[len(peaks) :])[peaks])
    ripples = []
    for i in np.argsort(-rises / peaks)[: min(200, (rises > task.tolerance / 100).sum())]:
        k, coherence = peaks[i], moduli[i]
        # The years that make this ripple have about so many claims, each adding `delay`.
        number = part.claims * coherence / (1 + part.dispersion * part.claims * (1 - coherence))
        if number < _FEWEST_CLAIMS and i > 0:
            continue
        delay, width = (
            abs(moment[k] / claim[k]),
            np.sqrt(number * max(1 + part.dispersion * number, 0.1)),
        )
        height = 4 * rises[i] / (step * k * delay * np.sqrt(1 + 2 * np.pi * width**2))
        logs = max(np.log(height / task.tolerance) + 3, 3)
        odds = max(model.dispersion, 0) * model.t
        slow = -1 / np.log(max(coherence * odds / (1 + odds), 1e-300))  # a geometric tail of counts
        reach = np.sqrt(2 * logs) * width
        high = min(number + reach + logs * max(slow, 1 / 3), part.most + 1)
        ripples.append(
            Ripple(step * k, height, delay * (number - reach), delay * high + 2 * part.offset)
        )
    return ripples


class Ripples:
    def __init__(self, task: Task) -> None:
        model = self.model = task.model
        self.revivals = _revivals(task)
        self.atomic = 0.0  # the probability that a year pays on atoms alone
        if model.lattice:
            other = max(1 - float(model.atom_masses.sum()), 0.0)
            if model.pays_below:
                self.atomic = float(model.count._fewer(max(model.rank, 1), other)) - model.zero
            else:
                self.atomic = model.largest_is_atom()

    def unseen(self, curve: Curve) -> Array:
        """How far the distribution function may ripple about the curve, at its knots."""
        x = curve.table.knots
        heights = np.zeros(len(x))
        for ripple in self.revivals:
            if ripple.frequency > curve.passband:
                inside = slice(*np.searchsorted(x, [ripple.low, ripple.high]))
                heights[inside] = np.maximum(heights[inside], ripple.height)
        if self.model.lattice and 2 * np.pi / self.model.lattice > curve.passband:
            density = abs(np.append(curve.table.start_slope, curve.table.end_slope[-1]))
            heights += self.model.lattice * np.minimum(density, 3 * self.atomic * density.max()) / 2
        return heights
