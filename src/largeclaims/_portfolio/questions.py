"""Puts a question about a count, a size and covers to the core, in one call."""

from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeVar

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._kernels.errors import failed_element, has_no_exact_answer
from largeclaims._model.counts import Count, Poisson
from largeclaims._model.cover_base import Cover
from largeclaims._model.sizes.base import Size
from largeclaims._model.value import Value
from largeclaims._portfolio.broadcasting import Argument, shape_of
from largeclaims._portfolio.effort import note_slow
from largeclaims._portfolio.figure import Figure

RTOL = core.RISK_RTOL  # of a value at risk, unless another is given
TREATY_RTOL = core.TREATY_RTOL  # of a moment under annual terms
_ANY_NUMBER = Poisson(1.0)
_Answer = TypeVar("_Answer")


def _raise_at(error: ValueError, shape: tuple[int, ...], *values: Value) -> NoReturn:
    """Say which element of an array it was."""
    element = failed_element(error)
    if element is not None and shape and element < np.prod(shape):
        index = tuple(map(int, np.unravel_index(element, shape)))
        error.args = (f"{error} (at {', '.join(str(value._part(index)) for value in values)})",)
    raise error


def ask(
    question: str,
    count: Count,
    size: Size,
    covers: tuple[Cover, ...],
    arguments: Mapping[str, Numbers] | None = None,
    rtol: Any = None,
    details: bool = False,
    frozen: Array | None = None,
) -> Any:
    """The figure's values, or with `details` a `Figure`. The arguments are in the core's order."""
    shape: tuple[int, ...] = ()
    if arguments or count._shape or size._shape or covers[0]._shape or covers[-1]._shape:
        named = (arguments or {}).items()
        arrays = (Argument(name, x) for name, x in named if isinstance(x, np.ndarray))
        shape = shape_of(count, size, *covers, *arrays)
    terms = (covers[0]._structure(),) if len(covers) == 1 else tuple(x._structure() for x in covers)
    if covers and (arguments or len(terms[0]) == 3 or len(terms[-1]) == 3):
        note_slow(count, size, covers, bool(arguments))
    if rtol is not None:
        rtol = checks.single("rtol", checks.unwrap(checks.to_array("rtol", rtol)))
    points = tuple(arguments.values()) if arguments else ()
    model = count._structure(), size._structure()
    try:
        if frozen is None and rtol is None and not details:
            return core.answer(question, shape, *model, terms, points)
        is_frozen = frozen is not None
        found = core.answer(
            question, shape, *model, terms, points, rtol, frozen, details, is_frozen
        )
    except ValueError as error:
        _raise_at(error, shape, count, size, *covers)
    return Figure(*found) if details else found


def exactly(question: Callable[..., _Answer], *arguments: Any, **options: Any) -> _Answer | None:
    """None where it has no exact answer."""
    try:
        return question(*arguments, **options)
    except ValueError as error:
        if not has_no_exact_answer(error):
            raise
        return None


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
    terms = count._structure(), None, (cover._structure(),)
    return checks.unwrap(core.answer("leading_rank", shape_of(count, cover), *terms))
