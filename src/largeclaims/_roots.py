"""Roots of many increasing functions at once."""

from collections.abc import Callable

import numpy as np

from largeclaims._checks import Array, Numbers


def solve_increasing(
    function: Callable[[Array], Array],
    target: Numbers,
    low: Numbers,
    high: Numbers,
    tolerance: float = 1e-15,
) -> Array:
    """The least x in [low, high] at which the function reaches the target, or else high.

    The function is called with every element each time, and may jump or be infinite. x is found
    within tolerance * max(1, |x|), by false position with the Illinois rule. Every third step
    bisects unless the bracket has halved, so the loop ends. (SciPy has vectorised root finding
    only from 1.15.)
    """
    target, low, high = (np.array(x, dtype=float) for x in np.broadcast_arrays(target, low, high))
    with np.errstate(all="ignore"):
        under, over = function(low) - target, function(high) - target
        high, low = np.where(under >= 0, low, high), np.where(over < 0, high, low)
        low = np.minimum(low, high)
        rose = np.zeros(low.shape)
        step, width = 0, high - low
        while True:
            margin = tolerance * np.maximum(1, abs(high))
            open_ = high - low > 2 * margin
            if not open_.any():
                return high
            step += 1
            x = low - under * (high - low) / (over - under)
            bisect = ~np.isfinite(x) | np.isinf(over)
            if step % 3 == 0:
                bisect |= high - low > width / 2
                width = high - low
            x = np.where(bisect, (low + high) / 2, np.clip(x, low + margin, high - margin))
            x = np.where(open_, x, high)
            value = function(x) - target
            up = value < 0
            under = np.where(up, value, np.where(rose < 0, under / 2, under))
            over = np.where(up, np.where(rose > 0, over / 2, over), value)
            low, high = np.where(open_ & up, x, low), np.where(up, high, x)
            rose = np.where(up, 1.0, -1.0)
