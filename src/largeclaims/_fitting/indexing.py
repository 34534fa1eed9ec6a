"""Brings each year's amounts to the money of the year to be priced."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._doubts import Percentage, advice
from largeclaims._listing.claims import Claims

_FURTHEST = 100  # years past the period
_LEAST_USUAL_INFLATION = 0.001
_LEAST_DOUBTFUL_INFLATION = 0.2
_DOUBTFUL_STEP = 1.3  # of an index from one year to the next
_USUALLY_RISING = 0.7  # the share of years in which prices rise
_DOUBTFUL_LEVEL = 0.2  # an index that stays below it looks like rates


class Money(NamedTuple):
    year: int
    factors: Array
    """For each year of the period."""
    rate: float
    """An index has its average from the first year to the last that is used."""
    warnings: tuple[str, ...]


def is_by_year(values: object) -> bool:
    return isinstance(values, Mapping) or hasattr(values, "items")  # a pandas Series too


def by_year(name: str, values: Any) -> dict[Any, Any]:
    """A year may be text, as in JSON, or a date in it, as in a pandas time series."""
    keyed = {}
    for key, value in values.items():
        year = int(key) if isinstance(key, str) and key.strip().isdecimal() else key
        year = getattr(year, "year", year)
        if year in keyed:
            raise ValueError(f"{name} must have one entry a year, and has several for {year}")
        keyed[year] = value
    return keyed


def checked_rate(inflation: Any) -> float:
    allowed = "a yearly rate between -1 and 1, such as 0.03 for 3%, or an index by year"
    return checks.single(
        "inflation", checks.checked("inflation", inflation, lambda x: abs(x) < 1, allowed)
    )


def at_rate(rate: float, period: tuple[int, int], year: int) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray((1 + rate) ** (year - np.arange(period[0], period[1] + 1)))


def money(claims: Claims, inflation: Any, to_year: int | None) -> Money:
    first, last = claims.period
    if claims.years is None and (is_by_year(inflation) or checked_rate(inflation)):
        raise ValueError("inflation needs the year of each claim, and these amounts have no dates")
    year = last
    if to_year is not None:
        bounds = (0, datetime.MAXYEAR) if claims.years is None else (first, last + _FURTHEST)
        year = int(checks.single("to_year", checks.whole("to_year", to_year, *bounds)))
    if not is_by_year(inflation):
        rate = checked_rate(inflation)
        typed = inflation if isinstance(inflation, Percentage) else rate
        doubts = tuple(about_rate(typed))
        return Money(year, at_rate(rate, claims.period, year), rate, doubts)

    index, years = by_year("the inflation index", inflation), [*range(first, last + 1), year]
    if missing := [str(each) for each in dict.fromkeys(years) if each not in index]:
        also = f", and {year} for to_year" * (year > last)
        raise ValueError(
            f"the inflation index must cover {first} to {last}{also}, and lacks "
            f"{', '.join(missing[:5])}{' and more' * (len(missing) > 5)}"
        )
    levels = np.array([_level(each, index[each]) for each in years])
    end = max(year, last)
    rate = (levels[years.index(end)] / levels[0]) ** (1 / max(end - first, 1)) - 1
    return Money(year, levels[-1] / levels[:-1], float(rate), tuple(_about(levels[:-1], first)))


def _level(year: int, value: Any) -> float:
    name = f"the inflation index of {year}"
    return checks.single(name, checks.positive(name, value))


def about_rate(inflation: float) -> Iterator[str]:
    taken = f"Inflation is taken as {words.percent(inflation)} a year."
    if isinstance(inflation, Percentage):
        if 0 < abs(inflation) < _LEAST_USUAL_INFLATION:
            yield f"{taken} {advice(100 * inflation)}"
    elif abs(inflation) >= _LEAST_DOUBTFUL_INFLATION:
        yield f"{taken} {advice(inflation / 100)}"


def _about(levels: Array, first: int) -> Iterator[str]:
    """Yearly rates or factors, given in place of an index, jump about or have no trend."""
    steps = levels[1:] / levels[:-1]
    remedy = "It must give each year's price level, such as 100 and 103, and not its rate."
    if (odd := np.flatnonzero(np.maximum(steps, 1 / steps) > _DOUBTFUL_STEP)).size:
        year, change = first + int(odd[0]), words.percent(steps[odd[0]] - 1, 2)
        yield f"The inflation index changes by {change} from {year} to {year + 1}. {remedy}"
    elif (steps > 1).sum() < _USUALLY_RISING * len(steps):
        years = words.counted(len(steps), "year")
        yield f"The inflation index rises in only {(steps > 1).sum()} of {years}. {remedy}"
    elif levels.max() < _DOUBTFUL_LEVEL:
        yield f"The inflation index is at most {words.amount(levels.max(), 3)}. {remedy}"
