"""One continuous SciPy distribution, checked against itself and made good far into its tail.

Where a distribution has no formula of its own, SciPy takes sf as 1 - cdf and isf(q) as
ppf(1 - q). Both are noise below about 1e-8, which is where a largest claim lives. So the
probabilities are integrated from the density, and the distribution function checks them. It
takes their place only where the density is missing or cannot be integrated well enough.
"""

from functools import cached_property
from typing import Any

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model.sizes.density import IntegratedDensity
from largeclaims._model.sizes.outside import Outside, is_complement
from largeclaims._model.sizes.own_cdf import OwnCdf, contradiction
from largeclaims._model.sizes.table import QuantileTable, log_odds
from largeclaims._search import maximise

_EXACT = 1e-10  # a density whose integral is this near to 1 is used as it is
_USABLE = 1e-9  # and this near, if there is nothing else
_COMPLETE = 1e-13  # one that is not this near may have a peak that was passed over
_AGREEMENT = 1e-7  # between the density's integral and the distribution function
_BODY = 1e-9  # they are compared where both tails have this much probability
_FAR = 1e-13  # beyond the body, an sf with this much probability must be right to a factor of 2
_ROUNDED = 2e-15  # an sf that is 1 - cdf shows no less probability than this,
_UNROUNDED = 1e-100  # and no other is searched for less
_MISSED_SHARE = 1e-3  # of the probability beyond, which makes a stretch worth a search
_SEARCHES = 6
_MOST_SEARCHED = 64  # stretches at once
_HALVINGS = 50
_FINE_MARKS = np.arange(-40, 40, 1 / 128)
_AROUND = np.outer([-1, 1], 4.0 ** -np.arange(4, 18)).ravel()


def _is_whole(integral: IntegratedDensity, tolerance: float) -> bool:
    return abs(integral.total - 1) <= tolerance and integral.error <= 10 * tolerance


def _missed_peaks(law: Outside, integral: IntegratedDensity) -> Array:
    """Positions that close in on probability which the cdf has and the integral passed over."""

    def gaps(u: Array) -> Array:
        """How far the cdf is ahead of the integral, by the lower tails and by the upper."""
        (below, above), found = law.tails(law.amount(u)), integral.tails(u)
        return np.array([below - found[0], found[1] - above, above])

    def missed(start: Array, end: Array) -> Array:
        return np.asarray(np.where(start[2] > 0.5, end[0] - start[0], end[1] - start[1]))

    u = np.union1d(law.grid, integral.edges)
    at = gaps(u)
    least = _ROUNDED if is_complement(at[2]) else _UNROUNDED
    sought = missed(at[:, :-1], at[:, 1:])
    worth = sought > np.clip(_MISSED_SHARE * at[2, :-1], least, _EXACT / 10)
    chosen = np.flatnonzero(worth)[np.argsort(-sought[worth])[:_MOST_SEARCHED]]
    left, right, sought = u[chosen], u[chosen + 1], sought[chosen]
    start, end, marks = at[:, chosen], at[:, chosen + 1], [np.empty(0)]
    for _ in range(_HALVINGS):
        if not left.size:
            break
        middle = (left + right) / 2
        between = gaps(middle)
        marks.append(middle)
        first = missed(start, between) > missed(between, end)
        left, right = np.where(first, left, middle), np.where(first, middle, right)
        start, end = np.where(first, start, between), np.where(first, between, end)
        on = missed(start, end) > sought / 8
        left, right, sought, start, end = (x[..., on] for x in (left, right, sought, start, end))
    return np.concatenate(marks)


def _closer_look(law: Outside) -> Array:
    """Positions for a law with no cdf to point to its peaks: many, and more around each summit."""

    def height(u: Array) -> Array:
        return law.log_pdf(law.amount(u))

    low, high = law.grid[[0, -1]]
    marks = np.union1d(law.grid, np.clip(_FINE_MARKS, low, high))
    logs = height(marks)
    tops = np.flatnonzero((logs[1:-1] > logs[:-2]) & (logs[1:-1] > logs[2:]))
    tops = tops[np.argsort(-logs[tops + 1])[:_MOST_SEARCHED]]
    if not tops.size:
        return marks
    summits = maximise(height, marks[tops + np.arange(3)[:, None]], zooms=16)
    return np.union1d(marks, np.clip(summits[:, None] + _AROUND, low, high))


def _integrate(law: Outside) -> IntegratedDensity:
    """The density's integral, with the narrow peaks that a first look does not see."""
    marks = law.grid
    integral = IntegratedDensity(law, marks)
    if not law.has_cdf and abs(integral.total - 1) > _COMPLETE:
        return IntegratedDensity(law, _closer_look(law))
    for _ in range(_SEARCHES if law.has_cdf else 0):
        if law.is_stock and integral.total > 1 - _EXACT:
            break
        peaks = _missed_peaks(law, integral)
        if not peaks.size:
            break
        marks, before = np.union1d(marks, peaks), integral
        integral = IntegratedDensity(law, marks)
        if np.allclose(integral.tails(peaks)[1], before.tails(peaks)[1], _EXACT / 10, 0):
            break
    return integral


def _compare(law: Outside, integral: IntegratedDensity) -> None:
    """Raise unless the density and the distribution function tell of the same law."""
    u = np.sort(np.append(integral.edges, (integral.edges[1:] + integral.edges[:-1]) / 2))
    found = np.array(integral.tails(u))
    # The outermost probability is extrapolated, so only what lies between positions counts.
    body = np.maximum(found.min(axis=0), abs(integral.total - 1)) > _BODY
    x, found = law.amount(u[body]), found[:, body]
    own = np.array(law.tails(x))
    known = ~np.isnan(own).any(axis=0)
    x, own, found = x[known], own[:, known], found[:, known]
    for side, name in enumerate(["distribution function", "sf"] if x.size else []):
        gap = own[side] - found[side]
        if np.ptp(gap) > _AGREEMENT + integral.error:
            first, last = sorted([gap.argmin(), gap.argmax()])
            by_own, by_density = (abs(p[side, last] - p[side, first]) for p in (own, found))
            raise contradiction(
                f"the probability from {x[first]:g} to {x[last]:g} is {by_own:.9g} by its "
                f"{name} and {by_density:.9g} by its density"
            )


def _compare_far(law: Outside, integral: IntegratedDensity) -> None:
    """The same for a density that is whole: at each amount, and out in the tail."""
    u = np.union1d(integral.edges, law.grid)
    below, found = integral.tails(u)
    known = (below > _BODY) & (found >= np.exp(-integral.reach))
    x, found = law.amount(u[known]), found[known]
    own = law.tails(x)[1]
    # An sf that has stopped falling, or has reached 0, is lost in its rounding or its quadrature.
    falling = np.logical_and.accumulate((np.diff(own, prepend=1.0) <= _ROUNDED) & (own > 0))
    falling &= np.diff(own, append=0.0) < 0
    apart = (abs(own - found) > _AGREEMENT) & (found > _BODY)
    apart |= falling & (np.maximum(own, found) > np.maximum(_FAR, 2 * np.minimum(own, found)))
    if apart.any():
        raise contradiction(
            f"the probability above {x[apart][0]:g} is {own[apart][0]:.9g} by its distribution "
            f"function and {found[apart][0]:.9g} by its density"
        )


def _probabilities(law: Outside) -> IntegratedDensity | OwnCdf:
    if not (law.has_density or law.has_cdf):
        raise ValueError("the claim size must define a density or a distribution function")
    if not law.has_density:
        return OwnCdf(law)
    integral = _integrate(law)
    if not law.has_cdf:
        if _is_whole(integral, _USABLE):
            return integral
        if integral.error > _USABLE:
            raise ToleranceError(
                f"the claim size's density can be integrated only to {integral.error:.1e}, not "
                f"{_USABLE:g}: give it a distribution function"
            )
        raise ValueError(
            f"the claim size's density integrates to {integral.total:.10g}, not 1: scale it, or "
            "if it has a narrow peak or a pole, give it a distribution function"
        )
    _compare(law, integral)
    if not _is_whole(integral, _EXACT):
        return OwnCdf(law)
    if not law.is_stock:
        _compare_far(law, integral)
    return integral


class ScipyLaw:
    """A frozen distribution, or a random variable of SciPy 1.15 on, with scalar parameters."""

    @in_default_floats
    def __init__(self, law: Any) -> None:
        self._law = Outside(law)
        with np.errstate(all="ignore"):
            self._source = _probabilities(self._law)

    @cached_property
    def table(self) -> QuantileTable:
        source = self._source
        return QuantileTable(
            lambda hazard: source.quantile(log_odds(hazard)),
            self._law.lower,
            source.upper,
            np.logaddexp(0, source.breaks()),
            source.blur,
        )

    def hazard(self, x: Numbers) -> Array:
        x = np.asarray(x, dtype=np.float64)
        return np.where(x < self._source.upper, self._source.hazard(x), np.inf)

    def hazard_rate(self, x: Numbers) -> Array:
        logs = self._law.log_pdf(np.asarray(x))
        return np.where(np.isnan(logs), 0.0, np.exp(logs + self.hazard(x)))

    def quantile(self, hazard: Numbers) -> Array:
        table = self.table
        amounts = np.where(hazard < np.inf, table(np.asarray(hazard)), table.upper)
        return np.where(hazard > 0, amounts, table.lower)
