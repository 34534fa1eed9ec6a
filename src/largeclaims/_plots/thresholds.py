"""How a price depends on the threshold."""

from typing import TYPE_CHECKING

import numpy as np

from largeclaims._fitting.result import Fit, scalar_cover
from largeclaims._fitting.threshold_prices import threshold_prices
from largeclaims._model.cover_base import Cover
from largeclaims._plots import canvas
from largeclaims._plots.canvas import BLUE, GREEN, GREY, RED
from largeclaims._plots.tails import checked_fit, checked_level
from largeclaims._portfolio.simulated import means

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TALLEST = 3.0  # the axis ends at this multiple of the price or the burning cost
_DOT_AREAS = 3.0, 160.0  # of a candidate with no weight, and what all the weight would add


def price_by_threshold(
    fit: Fit, cover: Cover, ax: "Axes | None" = None, *, level: float = 0.9
) -> "Axes":
    """What one Pareto would charge from each threshold, beside the fit and the burning cost.

    A price that drifts with the threshold shows a tail that is no Pareto. The candidates of
    ``size="auto"`` are dots, whose areas grow with their weights.

    Parameters
    ----------
    fit : Fit
    cover : cover
        With scalar parameters.
    ax : matplotlib.axes.Axes, optional
    level : float, optional
        The confidence of the intervals.

    Returns
    -------
    matplotlib.axes.Axes
    """
    fit, cover, (level, band) = checked_fit(fit), scalar_cover(cover), checked_level(level)
    pareto = threshold_prices(fit, cover, level)
    replicates = means.replicates(fit.portfolio, cover)
    price, cost = float(replicates[0]), float(fit.burning_cost(cover))
    low, high = map(float, fit.interval(cover, level))
    shown = np.array([price, cost, high, *pareto.prices, *pareto.high])
    shown = shown[np.isfinite(shown)]
    top = min(shown.max(), _TALLEST * (max(price if price < np.inf else 0, cost) or np.inf))
    top = 1.05 * top if top > 0 else 1.0

    label = "mean payment" + " (simulated)" * (len(replicates) > 1)
    ax = canvas.axes(ax, "Price against the threshold", "threshold", label)
    at, rivals = pareto.thresholds, [each.threshold for each in fit.candidates]
    every = [*at, *rivals, fit.threshold]
    ends = np.array([min(every) / 1.05, max(every) * 1.05])
    under, over = np.minimum([pareto.low, pareto.high], top)
    ax.fill_between(at, under, over, color=BLUE, alpha=0.15, linewidth=0)
    seen = np.where(pareto.prices <= top, pareto.prices, np.nan)
    ax.plot(at, seen, color=BLUE, marker=".", linewidth=1.2, label=f"one Pareto, {band}")
    if (beyond := pareto.prices > top).any():
        ax.plot(at[beyond], [top] * beyond.sum(), "^", color=BLUE, label="higher, or infinite")
    if rivals:
        weights, prices = np.array([x.weight for x in fit.candidates]), fit.candidate_prices(cover)
        areas = _DOT_AREAS[0] + _DOT_AREAS[1] * weights
        within = np.where(prices <= top, prices, np.nan)
        ax.scatter(rivals, within, areas, GREY, alpha=0.6, linewidths=0, label="candidates")
    if price < np.inf:
        ax.fill_between(ends, low, min(high, top), color=RED, alpha=0.1, linewidth=0)
        ax.plot(ends, [price, price], color=RED, label=f"the fit, {band}")
    ax.plot(ends, [cost, cost], color=GREEN, linestyle="--", label="burning cost")
    ax.set(xscale="log", xlim=ends, ylim=(min(shown.min(), 0), 1.03 * top))
    canvas.number_ticks(ax.xaxis)
    canvas.number_ticks(ax.yaxis)
    canvas.clear_legend(ax)
    return ax
