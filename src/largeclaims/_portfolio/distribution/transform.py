"""The Laplace transform of a year's payment, good for one window of amounts.

A claim so large that its year must end above the window counts as infinite. So the nodes need
only follow exp(-s x) across about one window, however heavy the tail is.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from largeclaims._checks import Array
from largeclaims._kernels import core
from largeclaims._portfolio.distribution import nodes
from largeclaims._portfolio.distribution.model import Model

Complex = NDArray[np.complex128]

_RADIANS = 14.0  # that a panel spans at the highest frequency
_NONE = np.empty((3, 0))


class Frame(NamedTuple):
    """s = damping + 2 pi i k / period for k below `frequencies`, applied to payment - start."""

    start: float
    reach: float  # payments more than this above the start may count as infinite
    period: float
    damping: float
    frequencies: int
    level: int  # of the nodes' refinement
    small: float  # a probability that may be dropped

    @property
    def s(self) -> Complex:
        return np.asarray(self.damping + 2j * np.pi / self.period * np.arange(self.frequencies))

    def steps(self, low: float, high: float, factor: float = 1.0) -> Array:
        """Amounts between which factor * amount turns by at most _RADIANS."""
        if self.reach == np.inf or high < low:
            return np.empty(0)
        turns = (high - low) * factor * self.frequencies / self.period
        panels = int(turns * 2 * np.pi / _RADIANS) + 1
        return low + (high - low) / panels * np.arange(panels + 1)

    def rows(self, payments: Array, masses: Array, cut: float = np.inf) -> Array:
        payments, masses = payments.ravel(), masses.ravel()
        rows = np.array([masses, np.expm1(-self.damping * payments), payments / -self.period])
        if cut < np.inf:
            rows[1:, payments > cut] = [[-1.0], [0.0]]
        return rows


def _payment_steps(model: Model, frame: Frame, low: float, cut: float) -> Array:
    """The claims at even steps of what is paid on them, up to `cut`."""
    steps = frame.steps(low, cut)
    if layer := model.layer:
        ends = [layer.attachment, layer.attachment + layer.limit]
        return np.concatenate([steps, ends, frame.steps(layer.attachment, cut) + layer.limit])
    return steps


def _one_claim(model: Model, frame: Frame, claims: float) -> Complex:
    """The transform, less 1, of one claim's payment in a year of about so many."""
    cut = frame.reach + frame.start * min(1, 2 / max(claims, 1))
    steps = _payment_steps(model, frame, model.lowest, cut)
    edges = nodes.all_edges(model, frame.level, frame.small, steps, np.empty(0))
    amounts, masses = nodes.claims_between(model, edges)
    return core.claim_transform(frame.rows(model.above(amounts), masses, cut), frame.frequencies)


def power_sum(masses: Array, first: int, logarithm: Complex, shift: Complex | float) -> Complex:
    """The sum of masses[i] (exp((first + i) logarithm + shift) - 1)."""
    total = np.zeros(len(logarithm), dtype=np.complex128)
    for k, mass in enumerate(masses, first):
        total += mass * np.expm1(k * logarithm + shift)
    return total


def short_year_masses(model: Model, small: float, first: int = 1) -> tuple[int, Array]:
    """The first number of claims short of the pivot that is likely enough, and its masses on."""
    masses = model.count._mass(np.arange(first, model.rank, dtype=np.float64))
    likely = np.flatnonzero(masses > small / model.rank)
    return (
        (first + int(likely[0]), masses[likely[0] : likely[-1] + 1])
        if likely.size
        else (first, masses[:0])
    )


def _short_years(model: Model, frame: Frame, keep_zero: bool) -> Complex:
    shift = frame.start * frame.s
    total = np.zeros(frame.frequencies, dtype=np.complex128)
    if keep_zero and frame.start:
        unpaid = model.count._mass(0.0) if model.pays_above else model.zero
        total += unpaid * np.expm1(shift)
    first, masses = short_year_masses(model, frame.small) if model.pays_above else (1, np.empty(0))
    if masses.size:
        claim = 1 + _one_claim(model, frame, first)
        total += power_sum(masses, first, np.log(np.where(claim == 0, 1e-300, claim)), shift)
    return total


def _pivot_years(model: Model, frame: Frame, zone: nodes.Zone) -> tuple[Complex, float]:
    highest, middle, lowest = nodes.amount(model, np.array([zone.z[0], zone.middle, zone.z[-1]]))
    top, above = frame.start + frame.reach, model.rank - 1
    origin = lowest if model.kind == "excess" else 0.0  # taken off each claim, to keep digits
    if model.kind == "excess":
        factor, last = 1, min(highest, lowest + 1.2 * frame.reach)
        cut = last + frame.reach + frame.start / above
    elif model.kind == "top":
        factor, last = model.rank, top / model.rank
        cut = frame.reach + frame.start / model.rank
    else:
        factor = model.copies
        cut = frame.reach + frame.start * min(1, 2 / max(model.t - above, 1))
        last = min(top / factor, middle + cut / factor)
        cut += float(model.above(middle))
    last = min(last, highest)

    steps = [np.array([last]), frame.steps(lowest, last, factor)]
    if model.pays_above:
        steps.append(_payment_steps(model, frame, max(last, lowest) * (not model.layer), cut))
    if model.pays_below:
        steps.append(frame.steps(model.lowest, min(lowest, last)))
    edges = nodes.all_edges(
        model, frame.level, frame.small, np.concatenate(steps), zone.edges(frame.level)
    )
    begin = max(zone.z[0], float(nodes.position(model.size._hazard(last * (1 + 4e-15)))) - 1e-9)
    first, end = np.searchsorted(edges, [begin, zone.z[-1]])
    first = min(first, end)
    beyond = float(model.count._at_least(model.rank, expit(edges[first])))

    at = nodes.Nodes.between(model, edges[first:end], edges[first + 1 : end + 1])
    masses = at.du * nodes.WEIGHTS
    own = model.copies * (at.x - origin) - frame.start
    growth = 1 + model.dispersion * model.rank
    rate = model.t * growth / (at.v + at.u * model.count._spread)
    pivots = (
        at.pivot_weights(model),
        -frame.damping * own,
        -own / frame.period,
        at.du,
        1 / at.u,
        rate,
    )
    upper = lower = _NONE, _NONE
    if model.pays_above:
        amounts, chances = nodes.claims_between(model, edges[: first + 1])
        upper = (
            frame.rows(model.above(amounts) - origin, chances, cut - origin),
            frame.rows(model.above(at.x) - origin, masses, cut - origin),
        )
    if model.pays_below:
        active = frame.rows(at.x, masses)
        lower = np.hstack([active, frame.rows(*nodes.claims_between(model, edges[end:]))]), active
    values = core.pivot_transform(
        np.array(pivots).reshape(6, -1),
        *upper,
        *lower,
        above,
        model.dispersion / growth if growth else 0.0,
        frame.frequencies,
    )
    # An ECOMOR year with a pivot far up may still pay little, and that is not followed.
    return values - beyond, beyond if model.kind == "excess" else 0.0


def transform(
    model: Model, frame: Frame, zone: nodes.Zone | None, keep_zero: bool = False
) -> tuple[Complex, float]:
    """The transform less 1, and the probability of the years that it may have misplaced.

    A window that starts above 0 is taken to have no years without payment, unless `keep_zero`.
    """
    if zone is None:
        claim = model.t * _one_claim(model, frame, model.t)
        shift = frame.damping * frame.start, frame.start / frame.period
        return core.compound_transform(claim.view(np.float64), model.dispersion, *shift), 0.0
    values, doubt = _pivot_years(model, frame, zone)
    if keep_zero or (model.pays_above and model.short > frame.small):
        values = values + _short_years(model, frame, keep_zero)
    return values, doubt
