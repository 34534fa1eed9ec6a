"""A list of covers in one call.

Covers that differ only in their numbers become one cover of arrays. They then share the threads,
and any law that is solved, as a sweep does.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeAlias, TypeVar

import numpy as np

from largeclaims._checks import Numbers
from largeclaims._model.cover_base import Cover, as_cover
from largeclaims._model.covers import Largest, Total
from largeclaims._model.value import Value
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._portfolio.figure import Figure, least_exact

Covers: TypeAlias = Cover | Sequence[Cover]
_Answer = TypeVar("_Answer")
_NO_LISTS = Value, str, bytes


def _fields(value: Value) -> dict[str, Any]:
    return {name: x for name, x in value._attributes() if name != "_kept"}


def _outline(value: object, listed: bool = False) -> Hashable:
    """Equal for values that differ only in numbers that can broadcast."""
    if isinstance(value, tuple):
        return tuple(map(_outline, value))
    if isinstance(value, Value):
        if value._shape or not type(value).__module__.startswith("largeclaims"):
            return id(value)
        fields = _fields(value).items()
        return type(value), *((name, _outline(x, name in value._listed)) for name, x in fields)
    if isinstance(value, np.ndarray):
        return value.tobytes()
    return float if isinstance(value, int | float) and not listed else value


def _stacked(values: Sequence[Any], axes: int) -> Any:
    """Values of one outline, along a first axis before so many others."""
    first = values[0]
    if isinstance(first, np.ndarray) or all(value is first for value in values):
        return first
    if isinstance(first, tuple):
        return tuple(_stacked(column, axes) for column in zip(*values, strict=True))
    if isinstance(first, Value):
        copy = object.__new__(type(first))
        copy._freeze(**{x: _stacked([vars(y)[x] for y in values], axes) for x in _fields(first)})
        return copy
    return first if len(set(values)) == 1 else np.array(values, float).reshape(-1, *(1,) * axes)


def _members(covers: Covers) -> list[Cover] | None:
    """None unless it is a list."""
    if isinstance(covers, _NO_LISTS) or not isinstance(covers, Sequence):
        return None
    return [as_cover(cover, f" at index {i}") for i, cover in enumerate(covers)]


def _ask_member(ask: Callable[..., _Answer], covers: tuple[Cover, ...], index: int) -> _Answer:
    try:
        return ask(*covers)
    except ValueError as error:
        shown = " and ".join(map(str, covers))
        error.args = (f"{error} (for {shown}, at index {index} of the list)",)
        raise


def one_by_one(ask: Callable[[Cover], Numbers], covers: Covers) -> Numbers:
    """ask(cover), with a first axis for a list, where its covers have no work to share."""
    if (listed := _members(covers)) is None:
        return ask(as_cover(covers))
    shape_of(*listed)
    found = np.broadcast_arrays(*(_ask_member(ask, (x,), i) for i, x in enumerate(listed)))
    return np.stack(found) if listed else np.empty((0, *np.shape(ask(Total()))))


def over_lists(
    ask: Callable[..., Numbers | Figure], covers: Sequence[Covers], details: bool, *others: Value
) -> Numbers | Figure:
    """ask(*covers), with a first axis for any lists among them. `others` broadcast with them."""
    lists = list(map(_members, covers))
    lengths = [len(each) for each in lists if each is not None]
    if not lengths:
        return ask(*map(as_cover, covers))
    if len(set(lengths)) > 1:
        shown = " and ".join(map(str, lengths))
        raise ValueError(f"two lists of covers are paired, so they need one length, got {shown}")
    pairs = zip(covers, lists, strict=True)
    columns = ([as_cover(x)] * lengths[0] if each is None else each for x, each in pairs)
    rows = list(zip(*columns, strict=True))
    shape = shape_of(*others, *(cover for row in rows for cover in row))
    values, errors = np.empty((len(rows), *shape)), np.empty((len(rows), *shape) if details else 0)
    no_covers = Largest(np.empty((0, *(1,) * len(shape))))
    ask(*[no_covers] * len(covers))  # so that a bad argument is not blamed on a cover
    methods = []
    for indices, found in _answers(ask, rows, len(shape)):
        values[indices] = found
        if isinstance(found, Figure):
            errors[indices] = found.error
            methods.append(found.method)
    return Figure(values, errors, least_exact(*methods)) if details else values


def _answers(
    ask: Callable[..., _Answer], rows: Sequence[tuple[Cover, ...]], axes: int
) -> Iterator[tuple[list[int], _Answer]]:
    """Each group of like rows, with its answer. One that fails is asked again row by row."""
    alike = defaultdict[Hashable, list[int]](list)
    for index, row in enumerate(rows):
        alike[_outline(row), row[0] == row[-1]].append(index)
    for indices in alike.values():
        if len(indices) > 1:
            with suppress(ValueError):
                yield indices, ask(*_stacked([rows[index] for index in indices], axes))
                continue
        yield from (([index], _ask_member(ask, rows[index], index)) for index in indices)
