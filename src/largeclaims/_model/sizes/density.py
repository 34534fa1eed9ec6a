"""A law's probabilities as integrals of its density, which keep their digits in both tails.

The density of the position is a Chebyshev series on each of many panels. The law is asked once,
and everything else is computed from the series.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._model.sizes.outside import LOG_TINY, Outside
from largeclaims._search import last_true, solve_increasing

_DEGREE = 24
_ROUNDING = 2e-16
_SLACK = 5e-16  # of the log odds, in finding a quantile
_NOISE = 1e-11  # of probability: an error this small that halving does not cure is the law's own
_MUCH_NOISE = 1e-6  # a tail that has this relative error ends in rounding steps, not in truth
_ALL_NOISE = 1e-2  # from a panel with this relative error on, the tail is of no use
_FLAT = 20.0  # a density that varies by less across a panel is no cause of its error
_NARROWEST = 2e-15  # a jump is hemmed in this closely
_KINKED = 1e-5  # only a kink or a jump makes a panel this narrow
_MOST_VALUES = 3_000_000  # of the density
_LOG_LEAST_BELOW = -55.0  # less probability than this, among the lowest claims, is extrapolated
_LOG_UNSEEN = -90.0  # a density that drops to 0 from below this has underflowed in its formula
_RATE_STEPS = 2.0 ** np.array([0, -10, -20, -30])  # a narrow law needs a short one
_MARGIN = 0.05  # of the hazard at the last panel: the tail is not trusted so near to its end


class _End(NamedTuple):
    """Where the panels stop, the probability beyond, and the rate at which its log falls."""

    position: float
    mass: float = 0.0
    rate: float = np.inf


def _find_end(law: Outside, marks: Array, logs: Array, least: float) -> _End:
    """The end of the density, towards the last of the marks."""
    last = np.flatnonzero(logs > least)[-1]
    position, outwards = float(marks[last]), np.sign(marks[-1] - marks[0])
    if last + 1 < len(marks):
        position, past = last_true(
            lambda u: law.log_density(u) > least, position, marks[last + 1], _NARROWEST
        )
        inside, outside = law.log_density(np.array([position, past]))
        if outside == -np.inf and inside > _LOG_UNSEEN and not law.overflows(past):
            return _End(position)
    logs = law.log_density(position - outwards * np.append(0, _RATE_STEPS))
    # A density that is not falling gets any rate, and the total shows whether that matters.
    rate = next((rate for rate in (logs[1:] - logs[0]) / _RATE_STEPS if 0 < rate < np.inf), 1.0)
    return _End(position, np.exp(logs[0]) / rate, rate)


def _running(masses: Array, first: _End, last: _End) -> tuple[Array, Array]:
    """The sums below and above each edge."""
    below = np.cumsum(np.append(first.mass, masses))
    return below, np.cumsum(np.append(last.mass, masses[::-1]))[::-1]


class _Panels(NamedTuple):
    left: Array
    right: Array
    series: Array  # of the probability from the left edge
    mass: Array
    error: Array
    rounding: Array  # the error that rounding alone would make
    flat: NDArray[np.bool_]


def _measure(law: Outside, left: Array, right: Array) -> _Panels:
    nodes, half = chebyshev.chebpts2(_DEGREE + 1), (right - left) / 2
    u = (left + half)[:, None] + half[:, None] * nodes
    u[:, 0], u[:, -1] = left, right
    values = np.nan_to_num(np.exp(law.log_density(u)))
    density = values @ np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE)).T
    series = chebyshev.chebint(density, lbnd=-1, axis=1) * half[:, None]
    mass = np.maximum(series.sum(axis=1), 0)
    error = abs(density[:, -3:]).sum(axis=1) * half
    shift = law.rounding(left + half) + _ROUNDING * abs(left)
    highest, lowest = values.max(axis=1), values.min(axis=1)
    rounding = shift * (highest - lowest + mass)
    rounding += _ROUNDING * mass * abs(np.log(np.maximum(highest, np.exp(LOG_TINY))))
    return _Panels(left, right, series, mass, error, rounding, highest < _FLAT * lowest)


def _integrate(law: Outside, edges: Array, first: _End, last: _End) -> tuple[_Panels, Array]:
    """Halve panels until each is exact beside the probability beyond it, or is mere noise.

    Also returns the relative error of each panel of the upper tail that is noise, else 0.
    """
    panels = _measure(law, edges[:-1], edges[1:])
    noisy = np.zeros(len(panels.left), dtype=bool)
    spent = noisy.size
    while True:
        below, above = _running(panels.mass, first, last)
        beyond = np.minimum(
            np.maximum(below[:-1], np.exp(_LOG_LEAST_BELOW)),
            np.maximum(above[1:], np.exp(law.log_least)),
        )
        wide = panels.right - panels.left > _NARROWEST * np.maximum(1, abs(panels.left))
        rough = panels.error > law.noise * beyond + np.where(panels.flat, panels.rounding, 0)
        # No panel needs to be better than a noisy one nearer to the body.
        noise = np.where(noisy & (above[:-1] < below[:-1]), panels.error / above[:-1], 0)
        split = rough & wide & ~noisy & (panels.error > np.fmax.accumulate(noise) * beyond)
        split &= np.fmax.accumulate(noise) < _ALL_NOISE
        spent += 2 * int(split.sum())
        if not split.any() or spent * _DEGREE > _MOST_VALUES:
            return panels, noise
        left, right = panels.left[split], panels.right[split]
        middle = (left + right) / 2
        halves = _measure(law, np.append(left, middle), np.append(middle, right))
        # Noise stays in both halves, where a kink goes into one and a smooth error dies away.
        before = np.tile(panels.error[split], 2)
        stays = halves.flat & (halves.error > before / 20) & (before < _NOISE)
        order = np.argsort(np.append(panels.left[~split], halves.left))
        noisy = np.append(noisy[~split], np.tile(stays.reshape(2, -1).all(axis=0), 2))[order]
        fields: Any = zip(panels, halves, strict=True)
        panels = _Panels(*(np.concatenate([old[~split], new])[order] for old, new in fields))


class IntegratedDensity:
    """The integral of a law's density, found by starting from the positions `marks`.

    `total` is the probability that was found, and `error` an estimate of its error. `upper` is
    where the claims end, which may be short of the support's end, and `reach` the log odds up
    to which the tail is known.
    """

    def __init__(self, law: Outside, marks: Array) -> None:
        self._law = law
        logs = law.log_density(marks)
        first, last = _End(marks[0]), _End(marks[1])
        if (logs > _LOG_LEAST_BELOW).any():
            first = _find_end(law, marks[::-1], logs[::-1], _LOG_LEAST_BELOW)
            last = _find_end(law, marks, logs, law.log_least)
        inside = marks[(marks > first.position) & (marks < last.position)]
        edges = np.concatenate([[first.position], inside, [last.position]])
        self._first, self._last = first, last
        panels, noise = _integrate(law, edges, first, last)
        self._panels = panels
        self.edges = np.append(panels.left, last.position)
        self._below, self._above = _running(panels.mass, first, last)
        self.total, self.error = float(self._above[0] + first.mass), float(panels.error.sum())
        self._levels = np.log(self._below) - np.log(self._above)
        self.upper, self.reach = law.upper, np.inf
        if law.upper == np.inf and (noise > _MUCH_NOISE).any():
            self.reach = self._levels[np.flatnonzero(noise > _MUCH_NOISE)[-1]] * (1 - _MARGIN)
        elif not last.mass:
            self.upper = float(law.amount(last.position))
        elif law.upper == np.inf:
            self.reach = self._levels[-1] * (1 - _MARGIN)

    def _within(self, panel: Any, u: Array) -> tuple[Array, Array]:
        left, right, series, mass = (field[panel] for field in self._panels[:4])
        t = np.clip((2 * u - left - right) / (right - left), -1, 1)
        part = np.clip(chebyshev.chebval(t, np.moveaxis(series, -1, 0), tensor=False), 0, mass)
        return self._below[:-1][panel] + part, self._above[1:][panel] + (mass - part)

    def tails(self, u: Array) -> tuple[Array, Array]:
        """The probabilities found below and above each position."""
        first, last = self._first, self._last
        below, above = self._within(np.searchsorted(self.edges[1:-1], u, side="right"), u)
        lowest = first.mass * np.exp(first.rate * (u - first.position))
        highest = last.mass * np.exp(last.rate * (last.position - u))
        early, late = u < first.position, u > last.position
        below = np.where(early, lowest, np.where(late, self.total - highest, below))
        return below, np.where(late, highest, np.where(early, self.total - lowest, above))

    def hazard(self, x: Array) -> Array:
        below, above = self.tails(self._law.position(x))
        return np.asarray(np.log1p(below / above))

    def quantile(self, y: Array) -> Array:
        """The amounts at those log odds, and inf where an endless tail was not followed."""
        panel = np.searchsorted(self._levels[1:-1], y.ravel())

        def level(u: Array, rows: Any) -> Array:
            below, above = self._within(panel[rows], u)
            return np.asarray(np.log(below) - np.log(above))

        ends, slack = (self.edges[panel], self.edges[panel + 1]), _SLACK * (1 + abs(y.ravel()))
        u = solve_increasing(level, y.ravel(), *ends, _ROUNDING, slack).reshape(y.shape)
        first, last = self._first, self._last
        lowest = first.position - (np.log(first.mass) + np.logaddexp(0, -y)) / first.rate
        highest = last.position + (np.log(last.mass) + np.logaddexp(0, y)) / last.rate
        u = np.where(y < self._levels[0], lowest, np.where(y > self._levels[-1], highest, u))
        return np.where(y <= self.reach, self._law.amount(u), np.inf)

    def blur(self, y: Array) -> Array:
        """The error of the log odds."""
        errors = _running(self._panels.error, _End(0.0), _End(0.0))
        shares = np.where(self._levels < 0, errors[0] / self._below, errors[1] / self._above)
        shares = np.nan_to_num(shares, posinf=0)
        # Past a noisy stretch, a density that looks smooth again is made of rounding steps.
        high = self._levels > 0
        shares[high] = np.maximum.accumulate(shares[high])
        edge = np.searchsorted(self._levels[1:-1], y)
        return np.asarray(np.maximum(shares[edge], shares[edge + 1]) + self._law.noise)

    def breaks(self) -> Array:
        """The log odds at which the density jumps or has a kink."""
        widths = np.diff(self.edges)
        around = np.pad(widths, 1, constant_values=np.inf)
        narrowest = (widths < _KINKED) & (widths <= np.minimum(around[:-2], around[2:]))
        return np.append(self._levels[:-1][narrowest], self._levels[1:][narrowest])
