"""One page of pictures for a fit and a cover. It needs no display, and leaves pyplot alone."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from largeclaims import _words as words
from largeclaims._fitting import summary
from largeclaims._fitting.result import Fit
from largeclaims._kernels import core
from largeclaims._model.cover_base import Cover
from largeclaims._plots import canvas, covers, tails, thresholds

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_INCHES = (16.0, 8.6)
_DOTS_PER_INCH = 110


def _headline(fit: Fit) -> str:
    first, last = fit.claims.period
    years = f"{first} to {last}" if last > first else f"{first}"
    if fit.claims.years is None:
        years = words.counted(last - first + 1, "year")
    return (
        f"{len(fit.claims):,} claims, {years}: {summary.tail_words(fit.tail, fit.tail_amounts[0])}"
    )


def _panel(ax: "Axes", title: str, draw: "Callable[..., Axes]") -> None:
    try:
        draw(ax=ax)
    except ValueError as error:
        ax.clear()
        canvas.explain(canvas.axes(ax, title, "", ""), f"Not drawn: {error}.")
    ax.set_title(title, fontsize=11)


def page(fit: Fit, cover: Cover, level: float = 0.995, name: str | None = None) -> "Figure":
    """The tail's pictures above, and the cover's below. `name` is what to call the cover."""
    canvas.require_matplotlib()
    from matplotlib.figure import Figure

    deepest = max(10, *(2 * int(getattr(leaf, "n", 0)) for leaf in cover._leaves()))
    ranks = np.linspace(1, min(deepest, core.MAX_RANK), min(deepest, 20)).round()
    rows: list[dict[str, Callable[..., Axes]]] = [
        {
            "Mean excess": partial(tails.mean_excess, fit),
            "Hill plot": partial(tails.hill, fit),
            "Tail fit": partial(tails.tail_fit, fit),
            "Gumbel paper": partial(tails.gumbel, fit),
        },
        {
            "Gross and retained loss": partial(covers.distribution, fit, cover, level=level),
            "Premium": partial(covers.premium, fit, ranks),
            "Correlation with the total": partial(covers.correlation, fit, ranks),
            "Price against the threshold": partial(thresholds.price_by_threshold, fit, cover),
        },
    ]
    figure = Figure(_INCHES, _DOTS_PER_INCH)
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
    figure.suptitle(f"{_headline(fit)}\nThe cover is {name or cover}", fontsize=13)
    for strip, row in zip(figure.subfigures(2, squeeze=False).flat, rows, strict=True):
        for ax, (title, draw) in zip(strip.subplots(1, len(row)), row.items(), strict=True):
            _panel(ax, title, draw)
    return figure


def save_page(
    fit: Fit,
    cover: Cover,
    file: BinaryIO,
    format: str,
    level: float = 0.995,
    name: str | None = None,
) -> None:
    """Write the page as png, pdf or svg."""
    page(fit, cover, level, name).savefig(file, format=format, dpi=_DOTS_PER_INCH)
