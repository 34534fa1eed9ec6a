"""Tells a caller whether a function asked a slow question, so that it can size its chunks."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_asked = ContextVar[list[str] | None]("slow questions", default=None)


def note_slow(question: str) -> None:
    """Of one that takes milliseconds an element, where a plain moment takes microseconds."""
    if (asked := _asked.get()) is not None:
        asked.append(question)


@contextmanager
def slow_questions() -> Iterator[list[str]]:
    """The names of those that this thread asks within the block."""
    asked: list[str] = []
    token = _asked.set(asked)
    try:
        yield asked
    finally:
        _asked.reset(token)
