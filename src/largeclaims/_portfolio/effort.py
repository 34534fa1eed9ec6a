"""Tells a caller whether a function asked a slow question, so that it can size its chunks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_asked = ContextVar[list[str] | None]("slow questions", default=None)


def slow(question: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Marks a question that takes milliseconds an element, where a moment takes microseconds."""

    @wraps(question)
    def noted(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        if (asked := _asked.get()) is not None:
            asked.append(question.__name__)
        return question(*arguments, **keywords)

    return noted


@contextmanager
def slow_questions() -> Iterator[list[str]]:
    """The names of those that this thread asks within the block."""
    asked: list[str] = []
    token = _asked.set(asked)
    try:
        yield asked
    finally:
        _asked.reset(token)
