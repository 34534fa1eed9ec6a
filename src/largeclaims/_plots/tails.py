"""The pictures that justify a tail."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._extremes import excess
from largeclaims._extremes.maxima import MaximaFit, fit_record
from largeclaims._extremes.maxima_comparison import yearly_record
from largeclaims._fitting import estimators
from largeclaims._fitting.intervals import uncapped
from largeclaims._fitting.result import Fit
from largeclaims._listing.claims import Claims
from largeclaims._model.sizes.parametric import GeneralizedPareto, Pareto
from largeclaims._plots import canvas
from largeclaims._plots.canvas import BLUE, DOTS, GREY, GUIDE, LARGE_DOTS, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_ABOVE = 5  # with fewer claims the bands dwarf the picture
_HAZARDS, _HAZARD_WEIGHTS = np.polynomial.laguerre.laggauss(40)


def checked_fit(fit: Fit) -> Fit:
    if not isinstance(fit, Fit):
        raise ValueError(f"fit must come from lc.fit, got {type(fit).__name__}")
    return fit


def _is_incomplete(data: object, above: float = 0.0) -> bool:
    """Whether a fit has censored claims, or reporting thresholds among its claims above that."""
    if not isinstance(data, Fit):
        return False
    amounts, entries, censored = data._sample
    return bool(censored.any() or entries.max() > max(above, amounts[-1]))


def _descending(data: Claims | Fit | ArrayLike) -> Array:
    if isinstance(data, Fit):
        amounts = data._listed_amounts
    else:
        amounts = excess.sorted_amounts(data.amounts if isinstance(data, Claims) else data)[::-1]
    amounts = amounts[amounts > 0]
    if len(amounts) < 3 or amounts[0] == amounts[-1]:
        raise ValueError("this picture needs at least 3 claims above 0, not all equal")
    return amounts


def _ranks_above(amounts: Array) -> tuple[Array, Array]:
    """Numbers of largest claims, and the next claim, which is below the largest."""
    k = canvas.ranks(_FEWEST_ABOVE if len(amounts) > 4 * _FEWEST_ABOVE else 2, len(amounts) - 1)
    k = k[amounts[k] < amounts[0]]
    return k.astype(np.float64), amounts[k]


def checked_level(level: float) -> tuple[float, str]:
    level = checks.single("level", checks.open_probability("level", level))
    return level, f"{words.percent(level)} band"


def mean_excess(
    data: Claims | Fit | ArrayLike, ax: "Axes | None" = None, *, level: float = 0.95
) -> "Axes":
    """The mean excess of the claims against the deductible, with its band.

    It is flat for an exponential tail and a rising line for a Pareto one. It stops where five
    claims are left above the deductible.

    Parameters
    ----------
    data : Claims, Fit or array_like
        A listing, or its amounts. A fit adds its threshold, and its tail if that has a mean.
    ax : matplotlib.axes.Axes, optional
    level : float, optional
        The band's confidence at each point.

    Returns
    -------
    matplotlib.axes.Axes
    """
    amounts, (level, band) = _descending(data), checked_level(level)
    at = np.unique(_ranks_above(amounts)[1])
    seen = excess.mean_excess(amounts, at)
    ax = canvas.axes(ax, "Mean excess", "deductible", "average excess")
    tallest = 2.5 * np.max(seen.value)
    low, high = (np.minimum(end, tallest) for end in seen.band(level))
    ax.fill_between(at, low, high, color=BLUE, alpha=0.15, linewidth=0, label=band)
    label = "claims, as listed" if _is_incomplete(data) else "claims"
    ax.plot(at, seen.value, color=BLUE, label=label, **DOTS)
    if isinstance(data, Fit):
        ends = np.geomspace(data.threshold, max(at[-1], data.threshold), 100)
        if np.isfinite(line := data.tail.mean_excess(ends)).all():
            ax.plot(ends, line, color=RED, label="fitted tail")
        ax.axvline(data.threshold, label="threshold", **GUIDE)
    ax.set_ylim(0, min(ax.get_ylim()[1], tallest))
    canvas.number_ticks(ax.xaxis)
    canvas.number_ticks(ax.yaxis)
    canvas.clear_legend(ax)
    return ax


def hill(
    data: Claims | Fit | ArrayLike, ax: "Axes | None" = None, *, level: float = 0.95
) -> "Axes":
    """Hill's estimate of the Pareto's alpha against the number of largest claims used.

    A threshold is safe within the first stretch where the curve is level.

    Parameters
    ----------
    data : Claims, Fit or array_like
        A listing, or its amounts. A fit adds its tail, and allows for censoring and reporting
        thresholds.
    ax : matplotlib.axes.Axes, optional
    level : float, optional
        The band's confidence at each point, exact for Pareto claims.

    Returns
    -------
    matplotlib.axes.Axes
    """
    from scipy.special import gammaincinv

    amounts, (level, band) = _descending(data), checked_level(level)
    k, at = _ranks_above(amounts)
    ended, time = k, np.cumsum(estimators.spacings(amounts))[k.astype(np.intp) - 1]
    if isinstance(data, Fit) and _is_incomplete(data):
        ended, time = data._sample.ended_above(at), data._sample.time_above(at)
        k, at, ended, time = (x[(ended > 0) & (time > 0)] for x in (k, at, ended, time))
    if not len(k):
        raise ValueError("this picture needs more claims of different amounts")
    alpha = ended / time
    low, high = (gammaincinv(ended, (1 + side * level) / 2) / time for side in (-1, 1))
    ax = canvas.axes(ax, "Hill plot", "number of largest claims", "Pareto alpha")
    ax.fill_between(k, low, high, color=BLUE, alpha=0.15, linewidth=0, label=band)
    ax.plot(k, alpha, color=BLUE, linewidth=1.2, marker="." * (len(k) < 20), label="estimate")
    if isinstance(data, Fit):
        used = len(data.tail_amounts)
        ax.axvline(used, label=f"threshold: {used:,} claims", **GUIDE)
        if isinstance(data.tail, Pareto):
            ax.plot(
                [min(k[0], used), used], np.full(2, data.tail.alpha), color=RED, label="fitted tail"
            )
        elif not isinstance(data.tail, GeneralizedPareto):
            within = at >= data.threshold
            above = data.tail._quantile(data.tail._hazard(at[within, None]) + _HAZARDS)
            expected = np.log(above / at[within, None]) @ _HAZARD_WEIGHTS
            ax.plot(k[within], 1 / expected, color=RED, label="fitted tail")
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.6 * float(np.quantile(alpha, 0.9))))
    ax.set_xscale("log" if len(amounts) > 500 else "linear")
    canvas.number_ticks(ax.xaxis)
    canvas.clear_legend(ax)
    return ax


def tail_fit(fit: Fit, ax: "Axes | None" = None, *, level: float = 0.95) -> "Axes":
    """The fitted tail against its claims, on logarithmic axes, where a Pareto is a line.

    The candidates of ``size="auto"`` are grey, and darker for more weight. Censored claims and
    reporting thresholds are allowed for by the product-limit estimate, which has no band.

    Parameters
    ----------
    fit : Fit
    ax : matplotlib.axes.Axes, optional
    level : float, optional
        The chance that a claim of each rank lies within the band, if the tail is right.

    Returns
    -------
    matplotlib.axes.Axes
    """
    from scipy.special import betaincinv

    (level, band), size = checked_level(level), len(checked_fit(fit).tail_amounts)
    rank, is_incomplete = canvas.ranks(1, size), _is_incomplete(fit, fit.threshold)
    amounts, share = fit.tail_amounts[rank - 1], rank / (size + 1)
    if is_incomplete:
        steps = fit._sample.largest(size).steps()
        rank = canvas.ranks(1, len(steps.amounts))
        amounts, share = steps.amounts[-rank], steps.survival[-1 - rank] * size / (size + 1)
    ax = canvas.axes(ax, "Tail fit", "claim", "share of the tail above")
    ax.loglog(amounts, share, color=BLUE, label="claims", zorder=3, **DOTS)
    curve = np.geomspace(1, share[0] / (4 if fit.candidates else 1.5), 200)
    ax.plot(fit.tail.ppf(1 - curve), curve, color=RED, label="fitted tail", zorder=4)
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())  # the band and the candidates may go beyond
    _draw_candidates(ax, fit, curve[-1])
    if not is_incomplete:
        low, high = (
            fit.tail.ppf(betaincinv(size + 1 - rank, rank, (1 + side * level) / 2))
            for side in (-1, 1)
        )
        ax.fill_betweenx(share, low, high, color=RED, alpha=0.12, linewidth=0, label=band)
    canvas.number_ticks(ax.xaxis)
    canvas.number_ticks(ax.yaxis)
    canvas.clear_legend(ax)
    ax.set_yticks([tick for tick in ax.get_yticks() if ax.get_ylim()[0] <= tick <= 1])
    return ax


def _draw_candidates(ax: "Axes", fit: Fit, least: float) -> None:
    heaviest = max((each.weight for each in fit.candidates), default=1)
    for each in fit.candidates:
        at = np.geomspace(max(each.threshold, fit.threshold), ax.get_xlim()[1], 60)
        share = uncapped(each.portfolio.size).sf(at) / fit.tail_weight
        ax.plot(
            at,
            np.where(share > least / 10, share, np.nan),
            color=GREY,
            linewidth=0.7,
            alpha=0.1 + 0.7 * (each.weight / heaviest) ** 0.5,
            label="candidates" if each.weight == heaviest else None,
        )


def gumbel(data: Claims | Fit | MaximaFit, ax: "Axes | None" = None) -> "Axes":
    """Each year's largest claim on Gumbel paper, with the model's law of that claim.

    Under a tail of exponential type the maxima lie on a line. A heavier tail bends upwards.

    Parameters
    ----------
    data : Claims, Fit or MaximaFit
        A listing is shown with Jung's exponential base. Years with no claim are left out, and
        the curve is for a year that has one.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    if isinstance(data, Claims):
        data = fit_record(yearly_record(data), "exponential", "likelihood")[0]
    if not isinstance(data, Fit | MaximaFit):
        raise ValueError(f"data must be a Claims, Fit or MaximaFit, got {type(data).__name__}")
    maxima = np.sort((yearly_record(data.claims) if isinstance(data, Fit) else data).maxima)
    if len(maxima) < 2:
        raise ValueError("Gumbel paper needs at least 2 years with a claim")
    seen = np.arange(1, len(maxima) + 1) / (len(maxima) + 1)
    first, last = _reduced(seen[[0, -1]]) + np.array([-0.2, 0.4])
    variate = np.linspace(first, last, 200)
    chance = np.exp(-np.exp(-variate))
    if isinstance(data, Fit):
        curve, name = _largest_claim(data, chance), "fitted model"
    else:
        curve, name = np.asarray(data.ppf(chance, data.counts.mean())), f"{data.base} base"
    ax = canvas.axes(ax, "Gumbel paper", "reduced variate, -log(-log p)", "a year's largest claim")
    ax.plot(_reduced(seen), maxima, color=BLUE, label="yearly maxima", **LARGE_DOTS)
    ax.plot(variate, curve, color=RED, label=name)
    canvas.number_ticks(ax.yaxis)
    canvas.clear_legend(ax)
    return ax


def _reduced(chance: Array) -> Array:
    return np.asarray(-np.log(-np.log(chance)))


def _largest_claim(fit: Fit, chance: Array) -> Array:
    """Quantiles of the largest claim of a year that has one, at the average past exposure."""
    book = fit._past()
    amounts = np.asarray(book.size.ppf(1 - np.geomspace(1, 1e-13, 3000)))
    below = 1 - np.asarray(book.rank_sf(1, amounts)) / book.rank_sf(1, 0)
    return np.asarray(np.interp(chance, below, amounts))
