"""The share of each year's claims that reached its reporting thresholds.

A listed claim stands for 1 / P(X >= its threshold) claims, so the listing shows the mix of
thresholds among all claims, reported or not.
"""

import numpy as np

from largeclaims._checks import Array
from largeclaims._fitting.counting import LEAST_SHARE
from largeclaims._listing.claims import Integers
from largeclaims._model.sizes.base import Size

_ROUNDING = 1e-9  # of a threshold that was indexed and brought back


def shares(size: Size, thresholds: Array, years: Integers, modelled: int, index: Array) -> Array:
    """For each year, from the first `modelled` claims.

    `years` count from 0, and `index` has brought each year's thresholds to one money. A year with
    none of those claims takes the thresholds of the nearest year with claims, which may be itself.
    A few claims mostly miss the high thresholds of their year, and would put its share too high.
    So its own mix is blended with that of all years, by their credibility.
    """

    def reaching(amounts: Array) -> Array:
        return np.fmax(size.sf(np.nextafter(amounts, 0)), LEAST_SHARE)

    nominal, held = thresholds / index[years], years[:modelled]
    stands_for = 1 / reaching(thresholds[:modelled])
    seen = np.bincount(held, minlength=len(index))
    own = seen / np.fmax(np.bincount(held, stands_for, len(index)), 1)
    listed = np.unique(years)
    for year in np.flatnonzero(seen == 0):
        nearest = listed[np.argmin(abs(listed - year))]
        own[year] = reaching(nominal[years == nearest] * index[year]).mean()
    if not (constant := _buhlmann_constant(nominal[:modelled], held)):
        return np.asarray(own)

    levels, level = np.unique(nominal[:modelled], return_inverse=True)
    masses = np.bincount(level, stands_for / stands_for.sum())
    pooled = np.array([reaching(levels * factor) @ masses for factor in index])
    credibility = seen / (seen + constant)
    return np.asarray(np.minimum(1 / (credibility / own + (1 - credibility) / pooled), 1))


def _buhlmann_constant(values: Array, years: Integers) -> float:
    """The variance within a year over that between the years: 0 where each year has one value."""
    _, group, sizes = np.unique(years, return_inverse=True, return_counts=True)
    means = np.bincount(group, values) / sizes
    gaps = values - means[group]
    if len(sizes) < 2 or abs(gaps).max() <= _ROUNDING * values.max():
        return 0.0
    within = gaps @ gaps / (len(values) - len(sizes))
    between = sizes @ (means - values.mean()) ** 2 - (len(sizes) - 1) * within
    between /= len(values) - sizes @ sizes / len(values)
    return float(within / between) if between > 0 else np.inf
