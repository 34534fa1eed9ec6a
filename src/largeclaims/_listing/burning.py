"""What a cover would have paid on a listing's claims, summed over its years."""

import math

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._kernels import core
from largeclaims._model.counts import Binomial
from largeclaims._model.cover_base import Cover
from largeclaims._model.value import blocks

_PAYMENTS_AT_ONCE = 1 << 20


def paid_by_year(cover: Cover, amounts: Array, years: NDArray[np.int64]) -> Array:
    bands = cover._bands()
    deepest = np.where(bands.pays, bands.last, 0).max(initial=0)
    order = np.argsort(years.astype(np.int16), kind="stable")
    starts = np.flatnonzero(np.diff(years[order])) + 1
    paid = np.zeros(cover._shape)
    each = np.split(amounts[order], starts)
    each = [np.sort(x)[len(x) - int(deepest) :] if deepest < len(x) else x for x in each]
    widest = max(map(len, each))
    if not cover._shape and 0 < widest * len(each) <= _PAYMENTS_AT_ONCE:
        padded = np.zeros((len(each), widest))
        for row, year in zip(padded, each, strict=True):
            row[: len(year)] = year
        return np.asarray(np.sum(cover.apply(padded)))
    for year in each:
        if len(year) and paid.size:
            for index in blocks(cover._shape, math.ceil(_PAYMENTS_AT_ONCE / len(year)))[0]:
                paid[index] += cover._part(index).apply(year)
    return paid


def paid_undated(cover: Cover, amounts: Array, years: int) -> Array:
    """The average over all ways to date the claims, each of which is as likely in any year.

    A claim's rank in its year is then one more than a binomial number of the larger claims.
    """
    descending = np.sort(amounts)[::-1]
    larger = Binomial(np.arange(len(descending)), 1 / years)
    bands = cover._bands()
    paid = np.zeros(cover._shape)
    for index in np.ndindex(cover._shape):
        before = np.zeros(len(descending))
        for last, *terms in zip(*(column[index] for column in bands), strict=True):
            within = larger._fewer(last, 1.0) if 0 < last < np.inf else before * 0 + (last > 0)
            paid[index] += (within - before) @ core.UFUNCS["band_payment"](descending, *terms)
            before = within
    return paid
