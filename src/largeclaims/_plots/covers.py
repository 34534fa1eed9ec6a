"""The pictures of what a cover does."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._fitting.result import Fit, scalar_cover
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Ecomor, Largest, Retained, Total
from largeclaims._plots import canvas
from largeclaims._plots.canvas import BLUE, GREEN, GUIDE, LARGE_DOTS, RED
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import exactly
from largeclaims._portfolio.simulated import risk

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from largeclaims._portfolio.distribution import Distribution

_FAMILIES = ((Largest, BLUE), (Ecomor, GREEN))
_FINER = 100  # the least chance drawn, over the error allowed in it
_RANKS = "n, the number of claims ceded"


def _portfolio(book: Portfolio | Fit) -> Portfolio:
    book = book.portfolio if isinstance(book, Fit) else book
    if not isinstance(book, Portfolio):
        raise ValueError(f"book must be a Portfolio or a Fit, got {type(book).__name__}")
    if book._shape:
        raise ValueError(f"book must have scalar parameters, got shape {book._shape}")
    return book


def _ranks(n: ArrayLike | None) -> Array:
    ranks = np.asarray(checks.whole("n", np.arange(1, 11) if n is None else n, 1))
    if ranks.ndim != 1 or not ranks.size:
        raise ValueError(f"n must be a list such as range(1, 11), got shape {ranks.shape}")
    return np.unique(ranks)


def _line(ranks: Array) -> dict[str, Any]:
    return {"marker": "o" * (len(ranks) <= 30), "markersize": 3.5}


def _caution(ax: "Axes", book: Portfolio | Fit, *covers: Cover) -> None:
    """Say so under the picture, if a fit lacks claims on which a cover pays."""
    if isinstance(book, Fit) and (found := next(filter(None, map(book._reach, covers)), None)):
        amount = canvas.short(found.amount, digits=3)
        ax.set_xlabel(f"{ax.get_xlabel()}\nCaution: the fit lacks ceded claims below {amount}")


def _finish(ax: "Axes", reason: str) -> "Axes":
    """For a picture against n. The reason stands in where no curve exists."""
    from matplotlib.ticker import MaxNLocator

    if not ax.lines:
        canvas.explain(ax, reason)
        return ax
    ax.set_ylim(bottom=min(0, ax.dataLim.y0))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    canvas.number_ticks(ax.yaxis)
    canvas.clear_legend(ax)
    return ax


class _Simulated:
    """Simulated years, in the place of a distribution."""

    def __init__(self, years: Array) -> None:
        self._years = np.sort(years)

    def ppf(self, level: ArrayLike) -> Array:
        return np.asarray(np.quantile(self._years, np.asarray(level), method="inverted_cdf"))

    def sf(self, amounts: Array) -> Array:
        return 1 - np.searchsorted(self._years, amounts, side="right") / len(self._years)


def _law(book: Portfolio, loss: Cover, least: float) -> "Distribution | _Simulated":
    """Down to the chance `least`. A coarse tolerance is the quickest, where it can be met."""
    for tolerance in (max(least / _FINER, 1e-12),), ():
        if law := exactly(book.distribution, loss, *tolerance):
            return law
    return _Simulated(book.simulate(loss, risk.years_to_simulate(book, loss, 1 - 4 * least), 0))


def distribution(
    book: Portfolio | Fit, cover: Cover, ax: "Axes | None" = None, *, level: float = 0.995
) -> "Axes":
    """The chance that a year's loss exceeds each amount, gross and retained.

    Parameters
    ----------
    book : Portfolio or Fit
    cover : cover
        What is ceded. It and the portfolio must have scalar parameters. A retained loss that
        has no exact distribution is simulated, and the legend says so.
    ax : matplotlib.axes.Axes, optional
    level : float, optional
        Each curve is marked at its VaR of this level.

    Returns
    -------
    matplotlib.axes.Axes
    """
    canvas.require_matplotlib()
    model, net = _portfolio(book), Retained(scalar_cover(cover))
    level = checks.single("level", checks.open_probability("level", level))
    least = min(1 - level, 0.1) / 4
    laws = [_law(model, loss, least) for loss in (Total(), net)]
    ends = np.array([law.ppf([0.01, 1 - least]) for law in laws])
    ax = canvas.axes(ax, "Gross and retained loss", "a year's loss", "chance of more")
    if cover._is_charged:
        ax.set_xlabel(f"{ax.get_xlabel()}, without reinstatement premiums")
    _caution(ax, book, cover)
    low, high = ends.min(), ends.max()
    for law, (_, end), name, colour in zip(
        laws, ends, ("gross", "retained"), (RED, BLUE), strict=True
    ):
        amounts = np.geomspace(low, end, 400) if low > 0 else np.linspace(low, end, 400)
        at_risk = float(law.ppf(level))
        label = f"{name}: {words.percent(level)} VaR {canvas.short(at_risk, digits=3)}"
        label += " (simulated)" * isinstance(law, _Simulated)
        ax.plot(amounts, law.sf(amounts), color=colour, label=label)
        ax.plot(at_risk, 1 - level, color=colour, **LARGE_DOTS)
    ax.axhline(1 - level, **GUIDE)
    ax.set_ylim(least, 1.2)
    ax.set_yscale("log")
    canvas.amount_scale(ax, low, high)
    canvas.number_ticks(ax.yaxis)
    canvas.clear_legend(ax)
    # The axis may have grown past 1 to make room for the legend.
    ax.set_yticks([tick for tick in ax.get_yticks() if least <= tick <= 1])
    return ax


def premium(book: Portfolio | Fit, n: ArrayLike | None = None, ax: "Axes | None" = None) -> "Axes":
    """The pure premiums of ``Largest(n)`` and ``Ecomor(n)`` against n.

    Parameters
    ----------
    book : Portfolio or Fit
        A fit adds the burning costs, scaled for exposure.
        Where the claims have no mean, the picture says so.
    n : array_like, optional
        The default is 1 to 10.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    model, ranks = _portfolio(book), _ranks(n)
    means = [model.mean(family(ranks)) for family, _ in _FAMILIES]
    ax = canvas.axes(ax, "Premium", _RANKS, "mean payment a year")
    _caution(ax, book, *(family(ranks) for family, _ in _FAMILIES))
    for (family, colour), mean in zip(_FAMILIES, means, strict=True):
        if np.isfinite(mean).any():
            ax.plot(ranks, mean, color=colour, label=f"{family.__name__}(n)", **_line(ranks))
            if isinstance(book, Fit):
                cost = book.burning_cost(family(ranks))
                ax.plot(ranks, cost, "x", color=colour, markersize=5, label="its burning cost")
    return _finish(ax, "The premium is infinite: the largest claim has no finite mean.")


def correlation(
    book: Portfolio | Fit, n: ArrayLike | None = None, ax: "Axes | None" = None
) -> "Axes":
    """The correlations of ``Largest(n)`` and ``Ecomor(n)`` with the total, against n.

    Parameters
    ----------
    book : Portfolio or Fit
        Where the claims have no variance, the picture says so.
    n : array_like, optional
        The default is 1 to 10.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    model, ranks = _portfolio(book), _ranks(n)
    values = [model.corr(family(ranks), Total()) for family, _ in _FAMILIES]
    ax = canvas.axes(ax, "Correlation with the total", _RANKS, "correlation")
    _caution(ax, book, *(family(ranks) for family, _ in _FAMILIES))
    for (family, colour), value in zip(_FAMILIES, values, strict=True):
        if np.isfinite(value).any():
            ax.plot(ranks, value, color=colour, label=f"{family.__name__}(n)", **_line(ranks))
    ax.set_ylim(top=1.02)
    kind = "no finite variance" if model.count.mean else "no variance"
    return _finish(ax, f"There is no correlation: the total has {kind}.")
