"""Tells a caller which slow questions a function asked, so that it can size its chunks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from largeclaims._model.cover_base import Cover
from largeclaims._model.value import Value
from largeclaims._portfolio.broadcasting import shape_of


class Slow(NamedTuple):
    """A question that takes milliseconds for each law, where a plain moment takes microseconds."""

    laws: int
    has_terms: bool
    """Whether it is about a contract, whose terms can change without a new law."""


_asked = ContextVar[list[Slow] | None]("slow questions", default=None)


def has_annual_terms(cover: Cover) -> bool:
    """Whether its moments need a distribution, and so are slower and have fewer digits."""
    return bool(cover._terms.are_annual.any()) or any(map(has_annual_terms, cover._parts))


def note_slow(count: Value, size: Value, covers: tuple[Cover, ...], needs_law: bool) -> None:
    if (asked := _asked.get()) is not None and (needs_law or any(map(has_annual_terms, covers))):
        leaves = (leaf for cover in covers for leaf in cover._leaves())
        has_terms = any(cover._parts for cover in covers)
        asked.append(Slow(math.prod(shape_of(count, size, *leaves)), has_terms))


@contextmanager
def slow_questions() -> Iterator[list[Slow]]:
    """Those that this thread asks within the block."""
    asked: list[Slow] = []
    token = _asked.set(asked)
    try:
        yield asked
    finally:
        _asked.reset(token)
