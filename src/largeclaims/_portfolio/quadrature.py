"""Cumulants for any count, size and covers, by the compiled quadrature."""

import math

import numpy as np

from largeclaims._checks import Array
from largeclaims._kernels.quadrature import Rows, integrate
from largeclaims._model.counts import Count
from largeclaims._model.covers import Bands, Cover
from largeclaims._model.sizes.base import Size
from largeclaims._portfolio import existence
from largeclaims._portfolio.plan import Plan, shape_of


def _as_rows(array: Array, listed: int) -> Array:
    """A table with one row for each problem, or one for all."""
    return array if array.ndim > listed else array[None]


def _cover_breaks(size: Size, payments: list[Bands]) -> Array:
    """The hazards at the ends of the layers."""
    ends = [end for bands in payments for end in (bands.attachment, bands.attachment + bands.limit)]
    rows = max(len(_as_rows(end, 1)) for end in ends)
    amounts = np.hstack([np.broadcast_to(end, (rows, end.shape[-1])) for end in ends])
    amounts = amounts[:, ((amounts > 0) & (amounts < np.inf)).any(axis=0)]
    if not amounts.size:
        return np.empty((1, 0))
    return np.sort(size._hazard(amounts.T).T, axis=-1)


def _compute(count: Count, size: Size, *covers: Cover) -> Array:
    shape = shape_of(count, size, *covers)
    count, size = count._flat(shape), size._flat(shape)
    flat = {id(cover): cover._flat(shape) for cover in covers}
    bands = {key: cover._bands() for key, cover in flat.items()}
    payments = [bands[id(cover)] for cover in covers]
    needed, otherwise, index = existence.classify(
        payments, count.mean, count._most, size._tail_index
    )
    order = existence.claim_order(payments, count.mean, count._most)
    size._require_settled(order, existence.claim_hazard(payments, count.mean))
    counts = np.empty((math.prod(shape), 5))
    columns = count.mean, count._dispersion, count._spread, count._most, index
    for i, column in enumerate(columns):
        counts[:, i] = column
    needed = np.broadcast_to(needed, len(counts))

    def quantile(rows: Rows, hazards: Array) -> Array:
        return size._take(rows)._quantile(hazards)

    def floor() -> Array:
        """A covariance that is 0 by independence has no terms of its own to be judged by."""
        first, second = (np.sqrt(_compute(count, size, cover, cover)) for cover in flat.values())
        return np.broadcast_to(np.nan_to_num(first * second, posinf=0) / 1000, len(counts))

    values = integrate(
        len(covers),
        counts,
        (_as_rows(payments[0].packed(), 2), _as_rows(payments[-1].packed(), 2)),
        (_cover_breaks(size, list(bands.values())), _as_rows(size._sorted_breaks(), 1)),
        quantile,
        np.flatnonzero(needed),
        floor if len(flat) == 2 else None,
    )
    if len(covers) == 2 and covers[0] is covers[1]:
        values = np.maximum(values, 0)  # a variance of 0 may round below it
    return np.where(needed, values, otherwise).reshape(shape)


def cumulant(count: Count, size: Size, covers: tuple[Cover, ...]) -> Plan:
    """The plan for the mean of one cover, the covariance of two, or one's third cumulant."""
    if math.prod(shape_of(count, size, *covers)) <= 1:
        return Plan(_compute, 1)
    bands = (cover._part((0,) * len(cover._shape))._bands().last.size for cover in covers)
    return Plan(_compute, size._block_size(10 * sum(bands)))
