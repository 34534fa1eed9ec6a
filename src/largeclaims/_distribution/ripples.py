"""Errors that no comparison of two levels can show.

A sum of claims of nearly one size, or of sizes on a lattice, has a ripple of that period. Its
transform dies away and then revives, maybe beyond the last frequency that a solver looks at.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from largeclaims._checks import Array
from largeclaims._distribution import nodes
from largeclaims._distribution.solver import Curve, Task
from largeclaims._kernels import core

_PADDING = 8
_FEWEST_CLAIMS = 1.5  # below this, what revives is a kink or two, which comparisons do show


class Ripple(NamedTuple):
    frequency: float
    height: float  # in the distribution function
    low: float
    high: float


def _revivals(task: Task) -> list[Ripple]:
    model, size = task.model, task.model.size
    claims, offset, most = model.t, 0.0, np.inf
    typical, top = size._quantile(np.array([2.3, np.log(100 * max(model.t, 1))]))
    top = min(1.5 * top, 50 * typical)
    if model.pays_below and task.zone:
        offset = (
            model.rank
            * float(nodes.amount(model, np.array(task.zone.middle)))
            * (model.copies > 1 or bool(model.layer))
        )
        claims = max(model.t - model.rank, np.sqrt(model.t))
    elif task.zone:  # only the short years are plain sums
        most = model.rank
        if model.count._tails(most + 1, 1.0)[0] < task.small:
            return []
    cells = 8192 if model.atoms.size else 512
    x = np.linspace(0, top, cells + 1)
    survival = np.exp(-size._hazard(x))
    if model.pays_below and task.zone:  # the claims below the pivot
        ceded = min(model.rank / model.t, 0.5)
        survival = np.maximum(survival - ceded, 0) / (1 - ceded)
    masses, x = -np.diff(survival), x[1:] - top / cells / 2
    claim, moment = fft.rfft([masses, masses * x], _PADDING * cells)
    # A year's peak is too narrow for these frequencies, so the claim's modulus stands in for it.
    real = claim.real
    peaks = 1 + np.flatnonzero((real[1:-1] >= real[2:]) & (real[1:-1] > real[:-2]))
    moduli = np.minimum(np.maximum(abs(claim[peaks]), abs(claim[peaks - 1])), 1)
    exponents = claims * (np.append(moduli, np.minimum.accumulate(real)[peaks]) - 1) + 0j
    year = core.compound_transform(exponents.view(np.float64), model.dispersion, 0.0, 0.0).real
    rises = year[: len(peaks)] - year[len(peaks) :]
    ripples = []
    for i in np.argsort(-rises / peaks)[: min(200, (rises > task.tolerance / 100).sum())]:
        k, coherence = peaks[i], moduli[i]
        number = claims * coherence / (1 + model.dispersion * claims * (1 - coherence))
        if number >= _FEWEST_CLAIMS:
            frequency, delay = 2 * np.pi * k / (_PADDING * top), abs(moment[k] / claim[k])
            width = np.sqrt(number * max(1 + model.dispersion * number, 0.1))
            height = 4 * rises[i] / (frequency * delay * np.sqrt(1 + 2 * np.pi * width**2))
            logs = max(np.log(height / task.tolerance) + 3, 3)
            reach = np.sqrt(2 * logs) * width
            high = min(
                number + reach + logs * (1 + max(model.dispersion, 0) * number) / 3, most + 1
            )
            ripples.append(
                Ripple(frequency, height, delay * (number - reach), delay * high + 3 * offset)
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
                self.atomic = float(model.count._tails(max(model.rank, 1), other)[0]) - model.zero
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
