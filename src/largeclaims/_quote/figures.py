"""How a report holds a figure that may be simulated, and the digits that it can vouch for."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.effort import has_annual_terms
from largeclaims._portfolio.questions import RTOL, TREATY_RTOL
from largeclaims._portfolio.simulated.estimate import Estimate

MOMENT_RTOL = 1e-9  # what the quadrature promises
RISK_RTOL = RTOL  # what is asked of a VaR or TVaR, and of a premium that distorts the chances
ERROR_DIGITS = 2  # of a standard error
_ERROR = "_std_error"  # after the key of a simulated figure


def doubt(figure: Estimate, rtol: float) -> float:
    """The unit of the last digit to show. `rtol` is the accuracy if it is not simulated."""
    if not 0 < abs(figure.value) < math.inf:
        return 0.0
    if figure.std_error:  # the first digit that two standard errors reach
        # The leading digit stays even so, or a rough figure would read as 0.
        return _first_place(min(2 * figure.std_error, abs(figure.value)))
    return 10 * _first_place(abs(figure.value) * rtol) if rtol else 0.0


def _first_place(amount: float) -> float:
    return float(10.0 ** math.floor(math.log10(amount)))


def rounded(value: float, unit: float) -> float:
    """To a multiple of `unit`, which is a power of ten, or 0 to keep every digit."""
    return round(value, -round(math.log10(unit))) if unit else value


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def entries(key: str, figure: Estimate, rtol: float = 0.0) -> dict[str, float]:
    """A figure under its key, and its standard error beside it if it is simulated.

    It keeps one digit more than a table shows, so that the rounding is well within its error.
    """
    kept = {key: rounded(figure.value, doubt(figure, rtol) / 10)}
    if figure.std_error is not None:
        kept[key + _ERROR] = significant(figure.std_error, ERROR_DIGITS)
    return kept


def listed(key: str, figures: Sequence[Estimate]) -> dict[str, list[float | None]]:
    """The same for a list. If any is simulated, the error of an exact one is None."""
    each = [entries(key, figure) for figure in figures]
    keys = dict.fromkeys(name for entry in each for name in entry)
    return {name: [entry.get(name) for entry in each] for name in keys}


def figures_in(entry: Mapping[str, Any], key: str) -> list[Estimate]:
    return list(map(Estimate, entry[key], entry.get(key + _ERROR, [None] * len(entry[key]))))


def figure_in(entry: Mapping[str, Any], key: str) -> Estimate:
    return Estimate(entry[key], entry.get(key + _ERROR))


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


def interval_end(end: float, mean: float) -> Estimate:
    """An end of a 90% interval, with the noise that 400 draws, the fewest, leave.

    For normal draws that noise is 0.106 of their deviation, and the end lies 1.645 deviations
    from their middle. The draws of a price are skewed, and their logarithms are nearer normal.
    """
    if not (0 < end < math.inf and 0 < mean < math.inf):
        return Estimate(end, abs(end) / 100)
    return Estimate(end, 0.106 / 1.645 * end * abs(math.log(end / mean)))
