"""Doubts about the settings of a quote. Each function yields plain sentences."""

from collections.abc import Iterator

from largeclaims import _words as words
from largeclaims._fitting.rates import Percentage, advice

_LOADED = {"std": "standard deviation", "expected": "mean", "variance": "variance"}
_HIGHEST_USUAL_LOADING = {"std": 3, "expected": 1, "variance": 1}
_LEAST_USUAL_LOADING = 0.01  # not of the variance, whose loading depends on the unit of money
_MEDIAN = 0.5


def about_loading(loading: float, principle: str) -> Iterator[str]:
    taken = f"The loading is taken as {words.amount(loading)} times the {_LOADED[principle]}."
    if isinstance(loading, Percentage):
        if 0 < loading < _LEAST_USUAL_LOADING and principle != "variance":
            yield f"{taken} {advice(100 * loading)}"
    elif loading > _HIGHEST_USUAL_LOADING[principle]:
        yield f"{taken} {advice(loading / 100)}"


def about_level(level: float) -> Iterator[str]:
    """A low level may be 0.995% for 0.995, or the chance beyond the VaR."""
    if level < _MEDIAN:
        stray_sign = isinstance(level, Percentage) and _MEDIAN < 100 * level < 1
        yield (
            f"The level is taken as {words.percent(level)}, so the VaR is the loss of a good "
            f"year. {advice(100 * level if stray_sign else 1 - level)}"
        )
