"""Puts a listing on the footing of the year to be priced: its money and its exposure."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._listing.claims import Claims


def relative_exposure(
    exposure: ArrayLike | Mapping[int, float] | None, period: tuple[int, int]
) -> Array:
    """Each year's exposure over that of the year to be priced, which is the last one given."""
    years = range(period[0], period[1] + 1)
    if exposure is None:
        return np.ones(len(years))
    if isinstance(exposure, Mapping) or hasattr(exposure, "items"):  # a pandas Series too
        by_year: Mapping[int, Any] = dict(exposure.items())
        if missing := [year for year in years if year not in by_year]:
            raise ValueError(
                f"exposure must cover {years[0]} to {years[-1]}, and lacks {missing[0]}"
            )
        exposure = [by_year[year] for year in (*years, max(by_year))]
    values = np.asarray(checks.positive("exposure", exposure))
    if values.shape not in [(len(years),), (len(years) + 1,)]:
        raise ValueError(
            f"exposure must have one entry for each year from {years[0]} to {years[-1]}, which is "
            f"{words.counted(len(years), 'year')}, and may have one more for the year to be "
            f"priced; got {values.size}"
        )
    return np.asarray(values[: len(years)] / values[-1])


def indexed(claims: Claims, inflation: float) -> tuple[Array, float]:
    """The amounts in the last year's money, and the least that every year could have reported.

    The smallest claim in the file stands for a reporting threshold that was never indexed.
    """
    first, last = claims.period
    amounts = claims.amounts * (1 + inflation) ** (last - claims.years)
    floor = claims.amounts.min() * max(1.0, (1 + inflation) ** (last - first))
    if not np.isfinite(amounts).all():
        raise ValueError(f"inflation of {inflation} makes the amounts overflow")
    return amounts, float(floor)


def selected(claims: Claims, amounts: Array, kept: NDArray[np.bool_]) -> Claims:
    """Those claims with those amounts, and the others reported as below the threshold."""
    left_out = {**claims.left_out, "below the threshold": tuple(claims._lines[~kept].tolist())}
    years = claims.years[kept].astype(np.float64)
    return Claims._from_rows(
        amounts[kept], years, claims._lines[kept], None, left_out, claims.period, claims._origin
    )


def yearly_counts(claims: Claims) -> Array:
    first, last = claims.period
    return np.bincount(claims.years - first, minlength=last - first + 1).astype(np.float64)
