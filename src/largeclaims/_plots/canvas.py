"""What the pictures share: their Axes, colours and labels."""

import textwrap
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# From Okabe and Ito's palette, which the colour-blind can tell apart.
BLUE, RED, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#555555"
DOTS: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 3.5, "markeredgewidth": 0}
LARGE_DOTS: dict[str, Any] = DOTS | {"markersize": 5.5}
GUIDE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}

Corner: TypeAlias = Literal["upper left", "upper right", "lower left", "lower right"]
_CORNERS: dict[Corner, tuple[int, int]] = {
    "upper left": (0, 1),
    "upper right": (1, 1),
    "lower left": (0, 0),
    "lower right": (1, 0),
}
_LEGEND: dict[str, Any] = {"fontsize": "small", "framealpha": 0.85, "edgecolor": "none"}
_LEGEND_MARGIN, _LEGEND_GAP = 1.1, 0.03  # times a legend's size, and of the axes beside it
_RAISE, _MOST_RAISES = 1.08, 15
_MOST_POINTS = 600
_LOG_TICKS = ((8, (1, 2, 3, 5, 7)), (60, (1, 2, 5)), (3000, (1, 3)))  # by the ratio of the ends
_UNITS = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))


def require_matplotlib() -> None:
    try:
        import_module("matplotlib")
    except ImportError as error:
        raise ImportError(
            'pictures need matplotlib: in the source folder, run pip install ".[plot]"',
            name="matplotlib",
        ) from error


def axes(ax: "Axes | None", title: str, x: str, y: str) -> "Axes":
    """The given Axes or a new one, labelled."""
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    elif not isinstance(ax, Axes):
        raise ValueError(f"ax must be a matplotlib Axes or None, got {type(ax).__name__}")
    ax.set(title=title, xlabel=x, ylabel=y)
    ax.grid(True, color="0.92")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def short(amount: float, _position: int | None = None, digits: int = 6) -> str:
    """2.5m for 2,500,000."""
    unit, name = next((pair for pair in _UNITS if pair[0] <= abs(amount) < 1e13), (1.0, ""))
    return f"{float(f'{amount / unit:.{digits}g}'):g}{name}"


def number_ticks(axis: "Axis") -> None:
    """Plain numbers on an axis whose scale and limits are set."""
    from matplotlib import ticker

    if axis.get_scale() == "log":
        low, high = sorted(axis.get_view_interval())
        multiples = next((each for span, each in _LOG_TICKS if high < span * low), (1,))
        if high < 3 * low:
            axis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 5, 10]))
        else:
            axis.set_major_locator(ticker.LogLocator(subs=multiples, numticks=8))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ticker.FuncFormatter(short))


def amount_scale(ax: "Axes", low: float, high: float) -> None:
    """A logarithmic x axis for amounts that lie far apart."""
    if 0 < 20 * low < high:
        ax.set_xscale("log")
    number_ticks(ax.xaxis)


def clear_legend(ax: "Axes") -> None:
    """A legend that covers no data. If no corner is free, room is made above the data.

    A later layout may resize the axes, so a margin is kept free too.
    """
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    box = ax.legend(**_LEGEND).get_window_extent()
    width, height = _LEGEND_MARGIN * np.divide(box.size, ax.get_window_extent().size) + _LEGEND_GAP
    for _ in range(_MOST_RAISES):
        for place, (x, y) in _CORNERS.items():
            if _is_free(ax, x * (1 - width), y * (1 - height), width, height):
                ax.legend(loc=place, **_LEGEND)
                return
        ax.set_ylim(top=(ax.transAxes - ax.transData).transform((0, _RAISE))[1])
    ax.legend(loc="best", **_LEGEND)


def _is_free(ax: "Axes", left: float, bottom: float, width: float, height: float) -> bool:
    """Of lines, dots and bands, in fractions of the axes. Guides across the axes do not count."""
    from matplotlib.collections import PathCollection
    from matplotlib.path import Path
    from matplotlib.transforms import Bbox

    box = Bbox.from_bounds(left, bottom, width, height).transformed(ax.transAxes)
    shapes = [
        (np.asarray(line.get_xydata()), line.get_linestyle() != "None", False)
        for line in ax.lines
        if line.get_transform() == ax.transData
    ]
    for each in ax.collections:
        if isinstance(each, PathCollection):
            shapes.append((np.ma.filled(each.get_offsets(), np.nan), False, False))
        else:
            shapes += [(np.asarray(path.vertices), True, True) for path in each.get_paths()]
    for points, is_joined, is_filled in shapes:
        points = ax.transData.transform(points[np.isfinite(points).all(axis=1)])
        if box.count_contains(points) or (
            is_joined and len(points) > 1 and Path(points).intersects_bbox(box, is_filled)
        ):
            return False
    return True


def explain(ax: "Axes", reason: str) -> None:
    """Words in the place of curves that do not exist."""
    text = textwrap.fill(textwrap.shorten(reason, 400), 38).replace("$", r"\$")
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)
    ax.set_axis_off()


def ranks(first: int, last: int) -> NDArray[np.intp]:
    """Every rank, or of very many the first ones and then ever fewer."""
    if last - first < _MOST_POINTS:
        return np.arange(first, last + 1)
    return np.unique(np.geomspace(first, last, _MOST_POINTS).round().astype(np.intp))
