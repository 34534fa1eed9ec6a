"""Roots of many increasing functions at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from largeclaims._checks import Array, Numbers


def solve_increasing(
    function: Callable[[Array, Any], Array],
    target: Numbers,
    low: Numbers,
    high: Numbers,
    tolerance: float = 1e-15,
) -> Array:
    """The least x in [low, high] at which the function reaches the target, or else high.

    function(x, rows) is asked for some rows of the flattened problem, and may jump or be
    infinite. x is found within tolerance * max(1, |x|), by false position with the Illinois
    rule. Every third step bisects unless the bracket has halved, so the loop ends. (SciPy has
    vectorised root finding only from 1.15.)
    """
    arrays = np.broadcast_arrays(target, low, high)
    target, low, high = (np.array(x, dtype=np.float64).ravel() for x in arrays)
    rows, roots = np.arange(low.size), np.empty(low.size)
    with np.errstate(all="ignore"):
        under, over = function(low, rows) - target, function(high, rows) - target
        high = np.where(under >= 0, low, high)
        low = np.where(over < 0, high, low)
        state = np.array([low, high, under, over, np.zeros(low.size), high - low])
        step = 0
        while True:
            roots[rows] = state[1]
            margin = tolerance * np.maximum(1, abs(state[1]))
            open_ = state[1] - state[0] > 2 * margin
            if not open_.any():
                return roots.reshape(arrays[0].shape)
            rows, margin = rows[open_], margin[open_]
            low, high, under, over, rose, width = state[:, open_]
            step += 1
            x = low - under * (high - low) / (over - under)
            bisect = ~np.isfinite(x) | np.isinf(over)
            if step % 3 == 0:
                bisect |= high - low > width / 2
                width = high - low
            x = np.where(bisect, (low + high) / 2, np.clip(x, low + margin, high - margin))
            value = function(x, rows) - target[rows]
            state = np.where(
                value < 0,
                [x, high, value, np.where(rose > 0, over / 2, over), np.ones(x.size), width],
                [low, x, np.where(rose < 0, under / 2, under), value, -np.ones(x.size), width],
            )
