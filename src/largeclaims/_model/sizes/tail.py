"""What the end of a table tells of the tail beyond it."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array

_SHARES = np.array([1 / 8, 1 / 4, 1 / 2, 7 / 8, 15 / 16, 1])  # of the table's end, where it is read
_STOPPED = 1e-6  # at this slope the claims have all but stopped growing
_STEADY = 2e-13  # slopes that agree this well are one power
_ROUNDING = 2e-14  # of a steady slope
_LARGEST_DENOMINATOR = 10**6  # of an index that is taken to be exact, as 2 or 1 / 3
_CONVERGING = 0.75  # each doubling of the hazard moves an index that has a limit by less
_CONVERGING_SINCE = 0.36  # the same ratio, for the shorter step from the last half to its end
_DRIFTS_LEFT = 4.0  # more than the sum of the powers of _CONVERGING
_FAST = 0.25  # a slowly varying factor gives a ratio of about 1 / 2 or more
_FAST_DRIFTS_LEFT = 0.4  # more than the sum of the powers of _FAST


class Tail(NamedTuple):
    slope: float  # of log(Q - lower) in y, where the table ends
    tail_index: float
    exists_below: float
    fails_from: float


BOUNDED = Tail(0.0, np.inf, np.inf, np.inf)


def measure(log_excess: Callable[[Array], Array], end: float, blur: float) -> Tail:
    """Read the tail index off log(Q - lower) up to y = `end`, where y is uncertain by `blur`."""
    y = end * _SHARES
    values = log_excess(y)

    def slope(first: int, last: int) -> np.float64:
        return np.float64(max((values[last] - values[first]) / (y[last] - y[first]), 0.0))

    early, middle, late, before, last = (
        slope(*ends) for ends in [(0, 1), (1, 2), (2, 5), (3, 4), (4, 5)]
    )
    if last == 0:
        return BOUNDED
    if last < _STOPPED:
        return Tail(float(last), np.inf, float(1 / max(last, before)), np.inf)
    if abs(last - before) < _STEADY * last:
        index = float(1 / (late if abs(late - last) < _STEADY * last else slope(3, 5)))
        exact = float(Fraction(index).limit_denominator(_LARGEST_DENOMINATOR))
        if abs(exact - index) < _ROUNDING * index:
            return Tail(1 / exact, exact, exact, exact)
        return Tail(1 / index, index, index * (1 - _ROUNDING), index * (1 + _ROUNDING))
    noise = _STEADY + blur / (y[5] - y[4])
    # How the index moved as the hazard doubled, and how it has moved since.
    earlier, drift, since = abs(np.diff(1 / np.array([early, middle, late, last])))
    converges = drift <= _CONVERGING * earlier + noise / late
    converges &= since <= _CONVERGING_SINCE * drift + noise / late
    if converges and drift <= _FAST * earlier:
        steepest, drifts_left = max(late, last), _FAST_DRIFTS_LEFT
    else:  # a tail that was heavier before has more of its weight out here
        steepest, drifts_left = max(middle, late, last), _DRIFTS_LEFT
    steepest += drifts_left * max(late - middle, last - late, 0)
    exists_below = float((1 - min(noise, 0.5)) / steepest)
    if not converges:
        return Tail(float(last), np.inf, exists_below, np.inf)
    fails_from = (1 + noise) / min(late, last) + drifts_left * drift
    return Tail(float(last), float(1 / last), exists_below, float(fails_from))
