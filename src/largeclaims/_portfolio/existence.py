"""Which moments exist, from the tail index alone.

The k-th largest claim has the tail index k alpha. A payment has that of its first rank that
grows with the claim. A product of payments whose first such ranks are r1 <= r2 <= ... has a
mean when j < r_j alpha for every j.
"""

from functools import reduce

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._model.covers import Bands


def _unbounded(bands: Bands) -> tuple[Array, Array]:
    """Each band's first rank if its payment is unbounded, or else inf, and its final slope."""
    slope = np.where(bands.limit < np.inf, bands.outside, bands.inside)
    return np.where((slope != 0) & (bands.first <= bands.last), bands.first, np.inf), slope


def leading_rank(bands: Bands, most: Numbers) -> tuple[Array, Array]:
    """The first rank whose payment is unbounded, or inf, and the sign of that payment."""
    ranks, slope = _unbounded(bands)
    rank = ranks.min(axis=-1)
    sign = np.sign(np.take_along_axis(slope, ranks.argmin(axis=-1)[..., None], axis=-1)[..., 0])
    return np.where(rank <= most, rank, np.inf), np.where(rank < np.inf, sign, 1.0)


def ever_pays(bands: Bands, most: Numbers) -> Array:
    """Whether the cover pays on a rank that a year can have."""
    pays: Array = np.where(bands.pays, bands.first, np.inf).min(axis=-1) <= np.minimum(most, 1e300)
    return pays


def claim_order(payments: list[Bands], mean: Numbers, most: Numbers) -> Array:
    """The order of the claim's moment that their joint cumulant needs: the largest j / r_j."""
    first, last = (leading_rank(bands, most)[0] for bands in (payments[0], payments[-1]))
    order = np.maximum(1 / np.minimum(first, last), len(payments) / np.maximum(first, last))
    pays = np.logical_and(ever_pays(payments[0], most), ever_pays(payments[-1], most))
    return np.where(pays & (mean > 0), order, 0.0)


def claim_hazard(payments: list[Bands], mean: Numbers) -> Array:
    """About the hazard of the least claim on which their payments are unbounded."""
    ranks = (
        np.where(_unbounded(bands)[0] < np.inf, bands.last, 0).max(axis=-1) for bands in payments
    )
    return np.asarray(np.log1p(mean / np.maximum(reduce(np.minimum, ranks), 1)))


def classify(
    payments: list[Bands], mean: Numbers, most: Numbers, tail_index: Numbers
) -> tuple[Array, Array, Array]:
    """For the joint cumulant of the payments: where it has to be computed, its value elsewhere,
    and the tail index that the integrand shows.
    """
    distinct = {id(bands): bands for bands in payments}
    leading = {key: leading_rank(bands, most) for key, bands in distinct.items()}
    ranks, signs = zip(*(leading[id(bands)] for bands in payments), strict=True)
    random = np.asarray(mean > 0)
    for bands in distinct.values():
        random = random & ever_pays(bands, most)
    lowest, highest = np.minimum(ranks[0], ranks[-1]), np.maximum(ranks[0], ranks[-1])
    exists = (lowest * tail_index > 1) & (highest * tail_index > len(payments))
    infinite = np.inf * np.prod(np.broadcast_arrays(*signs), axis=0)
    shown_index = np.where(lowest < np.inf, tail_index, np.inf)
    return random & exists, np.where(random, infinite, 0.0), shown_index
