"""What a cover would have paid on a listing's claims, summed over its years."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array, Numbers, unwrap
from largeclaims._kernels import core
from largeclaims._model.counts import Binomial
from largeclaims._model.cover_base import Cover, deepest_rank
from largeclaims._model.value import blocks

_PAYMENTS_AT_ONCE = 1 << 20
_CLAIMS_DATED = 1 << 19  # in all the datings together, but for these bounds on their number
_FEWEST_DATINGS, _MOST_DATINGS = 20, 10_000

Payment: TypeAlias = Callable[[Cover, Array], Array]
"""What a cover pays on claims by dating and year. The cover's own axes follow those two."""


class Cost(NamedTuple):
    value: Numbers
    std_error: Numbers | None
    """None unless it is from random datings."""

    @classmethod
    def of(cls, paid: Array, years: int) -> Self:
        """From the sum over the years in each dating, along the last axis."""
        datings = paid.shape[-1]
        error = unwrap(paid.std(axis=-1) / math.sqrt(datings - 1) / years) if datings > 1 else None
        return cls(unwrap(paid.mean(axis=-1) / years), error)


def paid_by_year(cover: Cover, amounts: Array, years: NDArray[np.int64]) -> Array:
    deepest = deepest_rank(cover)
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


def datings(amounts: Array, years: NDArray[np.int64] | None, length: int) -> Array:
    """The claims by dating, year and rank, padded with zeros. The years count from 0.

    Claims with years have that one dating. Others are dated at random, with a fixed seed.
    """
    order = np.argsort(-amounts)
    if years is not None or length == 1:
        dated = (np.zeros(len(order), np.int64) if years is None else years[order])[None]
    else:
        number = np.clip(_CLAIMS_DATED // max(len(order), length), _FEWEST_DATINGS, _MOST_DATINGS)
        dated = np.random.default_rng(0).integers(length, size=(number, len(order)))
    rows = (dated + length * np.arange(len(dated))[:, None]).ravel()
    places, counts = np.argsort(rows, kind="stable"), np.bincount(rows)
    ranks = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    claims = np.zeros((len(dated) * length, counts.max(initial=1)))
    claims[rows[places], ranks] = amounts[order][places % max(len(order), 1)]
    return claims.reshape(len(dated), length, -1)


def paid_in_datings(cover: Cover, claims: Array, payment: Payment | None = None) -> Array:
    """The sum over the years, with a last axis over the `datings`."""
    claims = claims[..., : int(np.clip(deepest_rank(cover), 1, claims.shape[-1]))]
    held = claims.size if any(leaf._shape for leaf in cover._leaves()) else claims[..., 0].size
    claims = np.expand_dims(claims, tuple(range(2, 2 + len(cover._shape))))
    paid = np.zeros((*cover._shape, len(claims)))
    for index in blocks(cover._shape, math.ceil(_PAYMENTS_AT_ONCE / held))[0]:
        part = cover._part(index)
        yearly = payment(part, claims) if payment else part._paid(claims)
        paid[index] = np.moveaxis(yearly.sum(axis=1), 0, -1)
    return paid


def paid_undated(cover: Cover, amounts: Array, years: int) -> Array:
    """The average over all ways to date the claims, on a last axis of length 1.

    Annual terms have no formula for that, so the axis then runs over random datings.
    """
    if not cover._parts:
        return _over_all_datings(cover, amounts, years)[..., None]
    if cover._terms.are_annual.any():
        return paid_in_datings(cover, datings(amounts, None, years))
    parts = sum(paid_undated(part, amounts, years) for part in cover._parts)
    return np.asarray(np.expand_dims(cover._terms.share, -1) * parts + np.zeros((*cover._shape, 1)))


def _over_all_datings(cover: Cover, amounts: Array, years: int) -> Array:
    """Each claim is as likely in any year, so the larger claims in its year are binomial."""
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
