"""Puts a question about a count, a size and covers to the core, in one call."""

from typing import NoReturn

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._kernels.errors import failed_element
from largeclaims._model.counts import Count, Poisson
from largeclaims._model.cover_base import Cover
from largeclaims._model.sizes.base import Size
from largeclaims._model.value import Value
from largeclaims._portfolio.broadcasting import Argument, shape_of
from largeclaims._portfolio.effort import note_slow

RTOL = 1e-4  # of a value at risk, unless another is given
TREATY_RTOL = core.TREATY_RTOL  # of a moment under annual terms
_ANY_NUMBER = Poisson(1.0)


def _raise_at(error: ValueError, shape: tuple[int, ...], *values: Value) -> NoReturn:
    """Say which element of an array it was."""
    element = failed_element(error)
    if element is not None and shape:
        index = tuple(map(int, np.unravel_index(element, shape)))
        error.args = (f"{error} (at {', '.join(str(value._part(index)) for value in values)})",)
    raise error


def has_annual_terms(cover: Cover) -> bool:
    """Whether its moments need a distribution, and so are slower and have fewer digits."""
    return bool(cover._terms.are_annual.any()) or any(map(has_annual_terms, cover._parts))


def moment(question: str, count: Count, size: Size, *covers: Cover) -> Numbers:
    """The mean, var, std or skewness of one cover, or the cov or corr of one or two."""
    a, b = covers[0], covers[-1]
    scalar = not (count._shape or size._shape or a._shape or b._shape)
    shape = () if scalar else shape_of(count, size, *covers)
    terms = (a._structure(),) if len(covers) == 1 else (a._structure(), b._structure())
    if (terms[0][1] is None or terms[-1][1] is None) and any(map(has_annual_terms, covers)):
        note_slow(count, size, *covers)
    try:
        return core.answer(question, shape, count._structure(), size._structure(), terms)
    except ValueError as error:
        _raise_at(error, shape, count, size, *covers)


def rank_law(question: str, count: Count, size: Size, **arguments: Numbers) -> Numbers:
    """The arguments are the ranks, and then the amounts."""
    arrays = (Argument(name, x) for name, x in arguments.items() if isinstance(x, np.ndarray))
    shape = shape_of(count, size, *arrays)
    points = tuple(arguments.values())
    return core.answer(question, shape, count._structure(), size._structure(), (), points)


def from_law(
    question: str, count: Count, size: Size, cover: Cover, **arguments: Numbers
) -> Numbers:
    """A figure that needs a distribution, such as the value at risk of a level and an rtol."""
    arrays = (Argument(name, x) for name, x in arguments.items() if isinstance(x, np.ndarray))
    shape = shape_of(count, size, cover, *arrays)
    terms = count._structure(), size._structure(), (cover._structure(),)
    note_slow(count, size, cover)
    try:
        return core.answer(question, shape, *terms, tuple(arguments.values()))
    except ValueError as error:
        _raise_at(error, shape, count, size, cover)


def simulate(count: Count, size: Size, covers: list[Cover], seed: bytes, years: int) -> Array:
    """By cover, element and year."""
    shape = shape_of(count, size, *covers)
    terms = tuple(cover._structure() for cover in covers)
    try:
        return core.simulate(shape, count._structure(), size._sampler(), terms, seed, years)
    except ValueError as error:
        _raise_at(error, shape, count, size, *covers)


def leading_rank(cover: Cover, count: Count = _ANY_NUMBER) -> Numbers:
    """The first rank that a year can have and on which the payment is unbounded, or inf.

    The payment's tail index is that rank times the size's.
    """
    shape = shape_of(count, cover)
    return core.answer("leading_rank", shape, count._structure(), None, (cover._structure(),))
