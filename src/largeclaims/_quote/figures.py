"""A figure that may be simulated, how a report holds it, and the digits that it can vouch for."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from largeclaims._checks import Array
from largeclaims._fitting import simulated
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.effort import has_annual_terms
from largeclaims._portfolio.questions import RTOL, TREATY_RTOL

MOMENT_RTOL = 1e-9  # what the quadrature promises
RISK_RTOL = RTOL  # what is asked of a VaR or TVaR, and of a premium that distorts the chances
ERROR_DIGITS = 2  # of a standard error
_ERROR = "_std_error"  # after the key of a simulated figure


class Figure(NamedTuple):
    value: float
    std_error: float | None = None
    """None unless the value is simulated."""

    @classmethod
    def of(cls, replicates: Array) -> Self:
        """What is not finite is so by the tail index, or has no meaning, and is not simulated."""
        value, error = float(replicates[0]), simulated.std_error(replicates)
        if error is None or not math.isfinite(value):
            return cls(value)
        return cls(value, float(error)) if np.isfinite(error) else cls(math.nan)

    def times(self, factor: float) -> "Figure":
        error = self.std_error
        return Figure(self.value * factor, None if error is None else error * factor)

    def doubt(self, rtol: float) -> float:
        """The unit of the last digit to show. `rtol` is the accuracy if it is not simulated."""
        if not 0 < abs(self.value) < math.inf:
            return 0.0
        if self.std_error:  # the first digit that two standard errors reach
            # The leading digit stays even so, or a rough figure would read as 0.
            return _first_place(min(2 * self.std_error, abs(self.value)))
        return 10 * _first_place(abs(self.value) * rtol) if rtol else 0.0


def _first_place(amount: float) -> float:
    return float(10.0 ** math.floor(math.log10(amount)))


def rounded(value: float, unit: float) -> float:
    """To a multiple of `unit`, which is a power of ten, or 0 to keep every digit."""
    return round(value, -round(math.log10(unit))) if unit else value


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def entries(key: str, figure: Figure, rtol: float = 0.0) -> dict[str, float]:
    """A figure under its key, and its standard error beside it if it is simulated.

    It keeps one digit more than a table shows, so that the rounding is well within its error.
    """
    kept = {key: rounded(figure.value, figure.doubt(rtol) / 10)}
    if figure.std_error is not None:
        kept[key + _ERROR] = significant(figure.std_error, ERROR_DIGITS)
    return kept


def listed(key: str, figures: Sequence[Figure]) -> dict[str, list[float | None]]:
    """The same for a list. If any is simulated, the error of an exact one is None."""
    each = [entries(key, figure) for figure in figures]
    keys = dict.fromkeys(name for entry in each for name in entry)
    return {name: [entry.get(name) for entry in each] for name in keys}


def figures_in(entry: Mapping[str, Any], key: str) -> list[Figure]:
    return list(map(Figure, entry[key], entry.get(key + _ERROR, [None] * len(entry[key]))))


def figure_in(entry: Mapping[str, Any], key: str) -> Figure:
    return Figure(entry[key], entry.get(key + _ERROR))


def is_error_key(key: str) -> bool:
    return key.endswith(_ERROR)


def moment_rtol(cover: Cover) -> float:
    return TREATY_RTOL if has_annual_terms(cover) else MOMENT_RTOL


def premium_rtol(principle: str, loading: float, premium: float, mean: float) -> float:
    """0 if it is as good as the moments. Only part of a capital premium has its VaR's doubt."""
    if not 0 < premium < math.inf or principle in ("std", "expected", "variance"):
        return 0.0
    if principle != "capital":
        return RISK_RTOL
    return max(RISK_RTOL * abs(1 - (1 - loading) * mean / premium), MOMENT_RTOL)


def interval_end(end: float, mean: float) -> Figure:
    """An end of a 90% interval, with the noise that 400 draws, the fewest, leave.

    For normal draws that noise is 0.106 of their deviation, and the end lies 1.645 deviations
    from their middle. The draws of a price are skewed, and their logarithms are nearer normal.
    """
    if not (0 < end < math.inf and 0 < mean < math.inf):
        return Figure(end, abs(end) / 100)
    return Figure(end, 0.106 / 1.645 * end * abs(math.log(end / mean)))
