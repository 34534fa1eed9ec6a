"""The mean of any cover: exact in each part that has an exact one, and simulated in the rest."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from largeclaims._checks import Array, Numbers, unwrap
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import exactly
from largeclaims._portfolio.simulated import sampling

GLANCE = 0.2  # the effort for one of several means that are only compared
_FEWEST_YEARS = 10_000  # for all the elements together
_KEPT = 16  # simulated means, as a quote asks for each several times


def widened(cover: Cover) -> Cover:
    """With a last axis, for that of the portfolios that price it."""
    return cover._map(lambda array, axes: np.expand_dims(array, axes))


def years_for(book: Portfolio, cover: Cover, effort: float = 1.0) -> int:
    """How many years to simulate for each element."""
    elements = max(math.prod(shape_of(book, cover)), 1)
    years = int(effort * sampling.affordable_years(book, cover, elements))
    return max(years, int(effort * _FEWEST_YEARS / elements), sampling.BATCHES)


def _simulated(book: Portfolio, cover: Cover, years: int, seed: Any) -> Array:
    if sampling.tail_index(book, cover) <= 1:
        return np.array([np.inf])
    found = sampling.Years(book, [cover], years, seed).mean(cover)
    if not cover._terms.are_annual.all():
        return found
    if not found.any() and (most := float(cover._terms.on(np.inf))) < np.inf:
        found[1] = most / years  # no year has paid, so its error is what one could add
    return np.maximum(found, 0)


_kept = lru_cache(_KEPT)(_simulated)


def of_whole(book: Portfolio, cover: Cover, seed: Any, effort: float) -> Array:
    """The replicates of the mean, with no part of the cover taken as exact."""
    shape, years = shape_of(book, cover), years_for(book, cover, effort)
    if not shape:
        return (_kept if isinstance(seed, int) else _simulated)(book, cover, years, seed).copy()
    means = np.empty((*shape, 1 + sampling.BATCHES))
    for index in np.ndindex(shape):  # with one seed, so that they differ by little noise
        means[index] = _simulated(book._part(index), cover._part(index), years, seed)
    return means


def replicates(book: Portfolio, cover: Cover, seed: Any = 0, effort: float = 1.0) -> Array:
    """The mean's replicates, which `sampling` explains. `effort` scales the number of years."""
    known = exactly(book.mean, cover) if cover._parts else book.mean(cover)
    if known is not None:
        return np.expand_dims(known, -1)
    if not cover._terms.are_annual.any():
        with np.errstate(invalid="ignore"):
            parts = sum(replicates(book, part, seed, effort) for part in cover._parts)
            total = np.expand_dims(cover._terms.share, -1) * parts
        if np.isfinite(total).all():
            return np.asarray(total + np.zeros((*shape_of(book, cover), 1)))
    return of_whole(book, cover, seed, effort)


def mean(book: Portfolio, cover: Cover, effort: float = 1.0) -> Numbers:
    return unwrap(replicates(book, cover, effort=effort)[..., 0])
