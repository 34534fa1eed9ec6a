"""A law's probabilities as its own distribution function gives them, once that is checked."""

from typing import Any

import numpy as np

from largeclaims._checks import Array
from largeclaims._model.sizes.outside import LOG_TINY, Outside, is_complement
from largeclaims._search import last_true, solve_increasing

_SLACK = 1e-9  # by which a probability may leave [0, 1] or go backwards, or be left at an end
_ROUNDING = 2e-16
_MARGIN = 0.05  # of the hazard at which sf fails: it is not trusted so near to that
_STEADY = 0.999  # a probability that keeps this share on nearing an end is an atom's
_FINE = 1000  # positions at which the body is checked


def contradiction(what: str) -> ValueError:
    return ValueError(f"the claim size contradicts itself: {what}")


def _refuse(fault: str, x: Array, where: Any) -> None:
    if where.any():
        raise contradiction(f"its distribution function {fault} at {x[where][0]:g}")


def _is_negative(below: Array, above: Array) -> Any:
    least = np.minimum(below, above)
    return (least < -_SLACK) & (least > -np.inf)


class OwnCdf:
    """Has the methods of `IntegratedDensity`."""

    def __init__(self, law: Outside) -> None:
        self._law, self.upper = law, law.upper
        marks = law.grid
        below, above = law.tails(law.amount(marks))
        _refuse("is not from 0 to 1", law.amount(marks), _is_negative(below, above))
        # Far from the claims a formula may fail, so it is followed only until they are gone.
        middle = np.argmax(below >= 0.5) if (below >= 0.5).any() else len(marks) - 1
        start = max(np.flatnonzero(~(below[:middle] > 0)), default=0)
        stop = middle + min(np.flatnonzero(~(above[middle:] > 0)), default=len(marks) - 1 - middle)
        body = np.flatnonzero(np.minimum(below, above)[start : stop + 1] > _SLACK) + start
        first, last = max(min(body, default=middle) - 1, 0), min(max(body, default=0) + 1, stop)
        fine = np.linspace(marks[first], marks[max(last, middle)], _FINE)
        marks = np.union1d(marks[start : stop + 1], fine)
        amounts = law.amount(marks)
        below, above = law.tails(amounts)
        self._check(amounts, below, above)
        known = ~np.isnan(above)
        self._marks, self._is_complement = marks[known], is_complement(above)
        self._levels = np.maximum.accumulate(_log_odds(below[known], above[known]))
        self._reach = min(np.inf if law.upper < np.inf else self._find_reach(), -law.log_least)

    def _check(self, x: Array, below: Array, above: Array) -> None:
        known = np.flatnonzero(~np.isnan(above))
        if not known.size:
            raise ValueError("the claim size's distribution function is nan everywhere")
        first, last = known[[0, -1]]
        missing = np.isnan(above)
        missing[:first] &= below[first] > _SLACK
        missing[last:] &= above[last] > _SLACK
        if missing.any():
            raise ValueError(f"the claim size's distribution function is nan at {x[missing][0]:g}")
        _refuse("is not from 0 to 1", x, _is_negative(below, above))
        _refuse("falls", x, np.fmax.accumulate(below) - below > _SLACK)
        _refuse("and its sf do not add up to 1", x, abs(below + above - 1) > _SLACK)
        # A steep power leaves probability near an end too, but ever less of it.
        law = self._law
        ends = np.array([law.lower, min(law.upper, np.finfo(np.float64).max)])
        nearest = np.nextafter(ends, ends[::-1]) + np.array([np.exp(LOG_TINY), 0])
        nearest_below, nearest_above = law.tails(nearest)
        if not nearest_below[0] < _STEADY * below[first] and below[first] > _SLACK:
            raise contradiction(f"its distribution function starts at {below[first]:.9g}, not 0")
        if not nearest_above[1] < _STEADY * above[last] and above[last] > _SLACK:
            raise contradiction(
                f"its distribution function ends at {below[last]:.9g}, not 1 "
                "(for claims that are cut down to a limit, use Capped)"
            )

    def _find_reach(self) -> float:
        """The log odds up to which sf can be inverted. Lowers `upper` if the claims end."""
        last = np.flatnonzero(self._levels < -LOG_TINY).max(initial=0)
        if last + 1 == len(self._marks):
            return float(self._levels[last])
        end, past = last_true(
            lambda u: self._level(u) < -LOG_TINY,
            self._marks[last],
            self._marks[last + 1],
            _ROUNDING,
        )
        level = float(self._level(np.array([end]))[0])
        if level < -np.log(_SLACK):
            amount, left = self._law.amount(past), 1 / (1 + np.exp(level))
            if self._level(np.array([end - _SLACK]))[0] > level + np.log(_STEADY):
                raise contradiction(
                    f"it is continuous, but has probability {left:.3g} at {amount:g}"
                )
            self.upper = float(amount)
            return np.inf
        return level * (1 - _MARGIN)

    def _level(self, u: Array) -> Array:
        return _log_odds(*self._law.tails(self._law.amount(u)))

    def hazard(self, x: Array) -> Array:
        level = _log_odds(*self._law.tails(x))
        failed = np.where(self._law.position(x) < self._marks[1], -np.inf, np.inf)
        return np.asarray(np.logaddexp(0, np.where(np.isnan(level), failed, level)))

    def quantile(self, y: Array) -> Array:
        ends = self._marks[0] + LOG_TINY, self._marks[-1] - LOG_TINY / 10
        marks = np.concatenate([ends[:1], self._marks, ends[1:]])
        levels = np.concatenate([[-np.inf], self._levels, [np.inf]])
        reached = y <= self._reach
        targets = y[reached]

        def level(u: Array, rows: Any) -> Array:
            mark = np.searchsorted(marks, u)
            found, new, high = levels[mark], marks[mark] != u, targets[rows] > 0
            for side, function, sign in ((~high, self._law.cdf, 1), (high, self._law.sf, -1)):
                if (asked := new & side).any():
                    p = function(self._law.amount(u[asked]))
                    found[asked] = sign * _log_odds(p, 1 - p)
            return np.where(np.isnan(found) & (u < self._marks[0]), -np.inf, found)

        after = np.searchsorted(levels, targets)
        steepness = np.nan_to_num(np.diff(levels) / np.diff(marks), posinf=0)[after - 1]
        rounding = self._law.rounding(marks)
        slack = self.blur(targets) / 2 + steepness * np.minimum(
            rounding[after - 1], rounding[after]
        )
        u = solve_increasing(level, targets, marks[after - 1], marks[after], _ROUNDING, slack)
        amounts = np.full(y.shape, np.inf)
        amounts[reached] = self._law.amount(u)
        return amounts

    def blur(self, y: Array) -> Array:
        """The error of the log odds. A cdf may well be one less something."""
        rounding = _ROUNDING * (np.exp(-y) + (np.exp(y) if self._is_complement else 0))
        return self._law.noise + rounding

    def breaks(self) -> Array:
        return np.empty(0)


def _log_odds(below: Array, above: Array) -> Array:
    return np.asarray(np.log(np.maximum(below, 0)) - np.log(np.maximum(above, 0)))
