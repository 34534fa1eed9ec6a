"""Roots and maxima of many functions at once."""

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
    slack: Numbers = 0.0,
) -> Array:
    """The least x in [low, high] at which the function reaches the target, or else high.

    function(x, rows) is asked for some rows of the flattened problem, and may jump or be
    infinite. x is found within tolerance * max(1, |x|), by false position with the Illinois
    rule. Every third step bisects unless the bracket has halved, so the loop ends. (SciPy has
    vectorised root finding only from 1.15.) A noisy function is let off within `slack`.
    """
    arrays = np.broadcast_arrays(target, low, high, slack)
    target, low, high, slack = (np.array(x, dtype=np.float64).ravel() for x in arrays)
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
            state[:2] = np.where(abs(value) < slack[rows], x, state[:2])


def last_true(
    holds: Callable[[Array], Any], good: float, bad: float, tolerance: float, sections: int = 16
) -> tuple[float, float]:
    """The points on either side of where a test first fails, on the way from `good` to `bad`.

    They are within tolerance * max(1, |x|) of each other, or are neighbouring doubles.
    """
    while abs(good - bad) > max(tolerance * max(1, abs(good)), 2 * np.spacing(abs(good))):
        x = np.linspace(good, bad, sections + 1)
        kept = int(np.logical_and.accumulate(holds(x[1:-1])).sum())
        good, bad = x[kept], x[kept + 1]
    return float(good), float(bad)


def maximise(function: Callable[[Array], Array], grid: Array, zooms: int = 12) -> Array:
    """Where the function is highest: the best of an ascending grid, along the first axis.

    Each zoom narrows the bracket by a factor of 4. nan counts as lowest.
    """
    steps = np.linspace(0.25, 1, 4).reshape((-1,) + (1,) * (grid.ndim - 1))
    while True:
        values = function(grid)
        best = np.where(np.isnan(values), -np.inf, values).argmax(axis=0)[None]
        chosen = np.take_along_axis(grid, best, axis=0)
        if not zooms:
            return np.asarray(chosen[0])
        zooms -= 1
        low = np.where(grid < chosen, grid, grid[0]).max(axis=0)
        high = np.where(grid > chosen, grid, grid[-1]).min(axis=0)
        grid = np.concatenate(
            [chosen + (low - chosen) * steps[::-1], chosen, chosen + (high - chosen) * steps]
        )
