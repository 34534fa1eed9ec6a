"""Puts a listing on the footing of the year to be priced: its money and its exposure."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._fitting import indexing
from largeclaims._listing.claims import Claims
from largeclaims._listing.marks import Marks


def relative_exposure(exposure: Any, period: tuple[int, int], to_year: int | None = None) -> Array:
    """Each year's exposure over that of the year to be priced: `to_year`, or the last given."""
    years = range(period[0], period[1] + 1)
    if exposure is None:
        return np.ones(len(years))
    if indexing.is_by_year(exposure):
        by_year = indexing.by_year("exposure", exposure)
        if missing := [year for year in years if year not in by_year]:
            raise ValueError(
                f"exposure must cover {years[0]} to {years[-1]}, and lacks {missing[0]}"
            )
        priced = max(by_year) if to_year is None else min(to_year, max(by_year))
        if priced not in by_year:
            raise ValueError(f"exposure lacks {priced}, which is to_year")
        exposure = [by_year[year] for year in (*years, priced)]
    values = np.asarray(checks.positive("exposure", exposure))
    if values.shape not in [(len(years),), (len(years) + 1,)]:
        raise ValueError(
            f"exposure must have one entry for each year from {years[0]} to {years[-1]}, which is "
            f"{words.counted(len(years), 'year')}, and may have one more for the year to be "
            f"priced; got {values.size}"
        )
    is_past = to_year is not None and to_year in years and len(values) == len(years)
    return np.asarray(values[: len(years)] / values[years.index(to_year or 0) if is_past else -1])


def about_year(
    exposure: Any, period: tuple[int, int], to_year: int | None, money: indexing.Money
) -> Iterator[str]:
    """Whether the amounts and the count are for one year."""
    last, is_indexed = period[1], (money.factors != 1).any()
    if exposure is None:
        return
    if indexing.is_by_year(exposure):
        reached = max(indexing.by_year("exposure", exposure))
    else:
        reached = last if len(exposure) == len(money.factors) else max(to_year or 0, last + 1)
    if to_year is None and reached > last and is_indexed:
        yield (
            f"The exposure is for a year after {last}, but the amounts are in the money of {last}. "
            "Give to_year to index them as far."
        )
    elif to_year is not None and reached < to_year:
        yield f"The exposure stops at {reached}, so {to_year} is taken to have the same."


def indexed(claims: Claims, inflation: float) -> tuple[Array, float]:
    """The amounts in the last year's money, and the least that every year could have reported.

    The smallest claim in the file stands for a reporting threshold that was never indexed.
    """
    first, last = claims.period
    amounts = claims.amounts * (1 + inflation) ** (last - claims._years)
    floor = claims.amounts.min() * max(1.0, (1 + inflation) ** (last - first))
    if not np.isfinite(amounts).all():
        raise ValueError(f"inflation of {inflation} makes the amounts overflow")
    return amounts, float(floor)


def selected(claims: Claims, amounts: Array, rows: NDArray[np.intp], marks: Marks) -> Claims:
    """Those rows with those amounts and marks, and the others reported as below the threshold."""
    kept = np.zeros(len(claims), dtype=bool)
    kept[rows] = True
    left_out = {**claims.left_out, "below the threshold": tuple(claims._lines[~kept].tolist())}
    years = None if claims.years is None else claims.years[kept].astype(np.float64)
    notes = left_out, claims.period, claims._origin, marks.of(kept)
    return Claims._from_rows(amounts[kept], years, claims._lines[kept], None, *notes)


def yearly_counts(claims: Claims) -> Array:
    first, last = claims.period
    return np.bincount(claims._years - first, minlength=last - first + 1).astype(np.float64)
