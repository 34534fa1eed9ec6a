"""The mean of any cover: exact in each part that has an exact one, and simulated in the rest."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from largeclaims._checks import Array, Numbers, unwrap
from largeclaims._fitting import simulated
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._portfolio.portfolio import Portfolio

GLANCE = 0.2  # the effort for one of several means that are only compared
_FEWEST_YEARS = 10_000  # for all the elements together
_ROUGH_RTOL = 1e-3  # far below the noise of an interval's end
_KEPT = 16  # simulated means, as a quote asks for each several times


def years_for(book: Portfolio, cover: Cover, effort: float = 1.0) -> int:
    """For each element."""
    elements = max(math.prod(shape_of(book, cover)), 1)
    years = simulated.affordable_years(book, cover, effort * simulated.USUAL_CLAIMS / elements)
    return max(years, int(effort * _FEWEST_YEARS / elements), simulated.BATCHES)


def _simulated(book: Portfolio, cover: Cover, years: int, seed: Any) -> Array:
    if simulated.tail_index(book, cover) <= 1:
        return np.array([np.inf])
    return simulated.Years(book, [cover], years, seed).mean(cover)


_kept = lru_cache(_KEPT)(_simulated)


def _by_parts(
    book: Portfolio, cover: Cover, exact: Callable[[Cover], Numbers], effort: float, seed: Any
) -> Array:
    known = simulated.exactly(exact, cover) if cover._parts else book.mean(cover)
    if known is not None:
        return np.expand_dims(known, -1)
    shape = shape_of(book, cover)
    if not cover._terms.are_annual.any():
        with np.errstate(invalid="ignore"):
            parts = sum(_by_parts(book, part, exact, effort, seed) for part in cover._parts)
            total = np.expand_dims(cover._terms.share, -1) * parts + np.zeros((*shape, 1))
        if np.isfinite(total).all():
            return np.asarray(total)
    years = years_for(book, cover, effort)
    if not shape:
        return (_kept if isinstance(seed, int) else _simulated)(book, cover, years, seed).copy()
    means = np.empty((*shape, 1 + simulated.BATCHES))
    for index in np.ndindex(shape):  # with one seed, so that they differ by little noise
        means[index] = _simulated(book._part(index), cover._part(index), years, seed)
    return means


def replicates(book: Portfolio, cover: Cover, seed: Any = 0, effort: float = 1.0) -> Array:
    """As `simulated` has them."""
    return _by_parts(book, cover, book.mean, effort, seed)


def mean(book: Portfolio, cover: Cover, effort: float = 1.0) -> Numbers:
    return unwrap(replicates(book, cover, effort=effort)[..., 0])


def rough(books: Portfolio, cover: Cover, scale: Numbers, effort: float) -> Array:
    """Quickly, for the many portfolios of an interval. `scale` is about the size of the means."""
    atol = _ROUGH_RTOL * np.expand_dims(np.where(np.isfinite(scale), np.abs(scale), 0.0), -1)

    def exact(part: Cover) -> Numbers:
        return books._rough_mean(part, _ROUGH_RTOL, atol)

    return _by_parts(books, cover, exact, effort, 0)[..., 0]
