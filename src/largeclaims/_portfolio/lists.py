"""A list of covers in one call.

Covers that differ only in their numbers become one cover of arrays. They then share the threads,
and any law that is solved, as a sweep does.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np

from largeclaims._checks import Numbers
from largeclaims._model.cover_base import Cover, as_cover
from largeclaims._model.value import Value
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._portfolio.figure import Figure, least_exact

Covers: TypeAlias = Cover | Sequence[Cover]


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


def over_lists(
    ask: Callable[..., Numbers | Figure], covers: Sequence[Covers], details: bool, *others: Value
) -> Numbers | Figure:
    """ask(*covers), with a first axis for any lists among them. `others` broadcast with them."""
    lengths = {len(each) for each in covers if isinstance(each, list | tuple)}
    if not lengths:
        return ask(*map(as_cover, covers))
    if len(lengths) > 1:
        shown = " and ".join(map(str, sorted(lengths)))
        raise ValueError(f"two lists of covers are paired, so they need one length, got {shown}")
    length = lengths.pop()
    columns = [each if isinstance(each, list | tuple) else [each] * length for each in covers]
    rows = [tuple(map(as_cover, row)) for row in zip(*columns, strict=True)]
    shape = shape_of(*others, *(cover for row in rows for cover in row))
    alike = defaultdict[Hashable, list[int]](list)
    for number, row in enumerate(rows):
        alike[_outline(row), row[0] == row[-1]].append(number)
    out, methods = np.empty((1 + details, length, *shape)), []
    for numbers in alike.values():
        found = ask(*_stacked([rows[number] for number in numbers], len(shape)))
        out[0, numbers] = found
        if isinstance(found, Figure):
            out[1, numbers] = found.error
            methods.append(found.method)
    return Figure(out[0], out[1], least_exact(*methods)) if details else np.asarray(out[0])
