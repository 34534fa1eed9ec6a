"""The base of counts, sizes, covers and portfolios: immutable bundles of array parameters."""

import inspect
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, ClassVar, NoReturn, Self, TypeAlias

import numpy as np

from largeclaims._checks import Array, common_shape
from largeclaims._kernels import core
from largeclaims._model import display

Index: TypeAlias = tuple[int | slice, ...]
_CONTAINERS = np.ndarray, tuple


class Value:
    """Each argument of ``__init__`` is kept as the attribute of that name.

    Arrays among the attributes broadcast together, private ones too, and so do those of any
    values that it holds, alone or in a tuple. Those named in `_listed` have one more axis, the
    last, which runs over ranks or pieces.
    """

    _listed: ClassVar[tuple[str, ...]] = ()
    _shape: tuple[int, ...] = ()

    def __init_subclass__(cls) -> None:
        # Pickles and tracebacks name the public home of a class, which never moves.
        package = sys.modules["largeclaims"]
        if cls.__module__.startswith("largeclaims.") and cls.__name__ in package.__all__:
            cls.__module__ = package.__name__

    def _freeze(self, **attributes: object) -> None:
        self.__dict__.update(attributes)
        for value in attributes.values():
            if type(value) is not float and (
                value._shape if isinstance(value, Value) else isinstance(value, _CONTAINERS)
            ):
                self.__dict__["_shape"] = common_shape(self._shapes())
                return

    def _attributes(self) -> list[tuple[str, Any]]:
        """A copy, as another thread may add a cached property."""
        return [entry for entry in vars(self).copy().items() if entry[0] != "_shape"]

    def _shapes(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        for name, held in self._attributes():
            for value in held if isinstance(held, tuple) else (held,):
                if isinstance(value, Value) and value._shape:
                    yield from value._shapes()
                elif isinstance(value, np.ndarray):
                    yield (
                        f"{type(self).__name__}.{name.lstrip('_')}",
                        value.shape[: value.ndim - (name in self._listed)],
                    )

    def _map(self, change: Callable[[Array, int], Array]) -> Self:
        """An unchecked copy with change(array, broadcast dimensions) for each array."""
        if not self._shape:
            return self

        def changed(value: object, listed: bool) -> object:
            if isinstance(value, Value):
                return value._map(change)
            if type(value) is tuple:
                return tuple(changed(entry, listed) for entry in value)
            if isinstance(value, np.ndarray) and value.ndim > listed:
                array = change(value, value.ndim - listed)
                return array if array.ndim else float(array)
            return value

        copy = object.__new__(type(self))
        copy._freeze(**{name: changed(x, name in self._listed) for name, x in self._attributes()})
        return copy

    def _part(self, index: Index) -> Self:
        """The part at an index into a shape to which this broadcasts. Nothing is copied."""
        return self._map(lambda array, dimensions: part_of(array, index, dimensions))

    def _flat(self, shape: tuple[int, ...]) -> Self:
        """Broadcast to a shape, and laid out along one axis."""

        def flatten(array: Array, dimensions: int) -> Array:
            listed = array.shape[dimensions:]
            return np.broadcast_to(array, shape + listed).reshape(-1, *listed)

        return self._map(flatten)

    def _take(self, rows: Any) -> Self:
        """Rows of a flat value."""
        return self._map(lambda array, _: array[rows])

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _parameters(type(self))}

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable: make a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable: make a new one")

    def __reduce__(self) -> tuple[Callable[[], Self], tuple[()]]:
        # A pickle holds the public constructor call alone, so later releases can load it.
        return partial(type(self), **self._arguments()), ()

    def _key(self) -> tuple[object, ...]:
        return type(self), *(
            (value.shape, (value + 0.0).tobytes()) if isinstance(value, np.ndarray) else value
            for value in self._arguments().values()
        )

    def __eq__(self, other: object) -> bool:
        return self is other or (type(other) is type(self) and self._key() == other._key())

    def __hash__(self) -> int:
        return hash(self._key())

    def _shown(self, name: str) -> str:
        return literal(getattr(self, name))

    __str__ = display.short
    _repr_pretty_ = display.pretty

    def __repr__(self) -> str:
        shown = []
        positional = True
        for name, parameter in _parameters(type(self)).items():
            value = getattr(self, name)
            optional = parameter.kind is parameter.KEYWORD_ONLY
            optional |= parameter.default is None
            if optional and not isinstance(value, np.ndarray) and value == parameter.default:
                continue
            positional &= name in ("n", "shares", "amounts", "sizes") or isinstance(value, Value)
            shown.append(self._shown(name) if positional else f"{name}={self._shown(name)}")
        return f"{type(self).__name__}({', '.join(shown)})"


_parameters: Callable[[type], Mapping[str, inspect.Parameter]] = cache(
    lambda kind: inspect.signature(kind).parameters
)


def literal(value: object) -> str:
    """Source text that needs no import."""
    if isinstance(value, np.ndarray) and display.too_long(value.size):
        return display.ends(value, literal)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return f"float('{value}')" if isinstance(value, float) and math.isinf(value) else repr(value)


def part_of(array: Array, index: Index, dimensions: int) -> Array:
    """Index the first `dimensions` axes as if they had been broadcast."""
    own = tuple(
        entry if length > 1 else 0 if isinstance(entry, int) else slice(None)
        for entry, length in zip(index[len(index) - dimensions :], array.shape, strict=False)
    )
    return array[(*own, ...)]


def block_shape(shape: tuple[int, ...], size: int, ranks: Sequence[int] = ()) -> list[int]:
    """The largest block of at most `size` elements that is filled from the last axis.

    The core shares its work among neighbouring ranks. So the axes listed in `ranks` are cut only
    between the groups that it takes together, even if one group is more than `size`.
    """
    lengths = [
        max(min(length, core.RANKS_TOGETHER), 1) if axis in ranks else 1
        for axis, length in enumerate(shape)
    ]
    for axis in reversed(range(len(shape))):
        times = max(size // math.prod(lengths), 1)
        lengths[axis] = max(min(times * lengths[axis], shape[axis]), 1)
    return lengths


def blocks(
    shape: tuple[int, ...], size: int, ranks: Sequence[int] = ()
) -> tuple[Iterator[tuple[slice, ...]], int]:
    """Indices that cut a shape into pieces of its `block_shape`, and how many they are."""
    lengths = block_shape(shape, size, ranks)
    counts = [-(-whole // length) for whole, length in zip(shape, lengths, strict=True)]

    def place(number: int) -> tuple[slice, ...]:
        cuts = []
        for count, length in zip(counts[::-1], lengths[::-1], strict=True):
            number, i = divmod(number, count)
            cuts.append(slice(i * length, (i + 1) * length))
        return tuple(cuts[::-1])

    return map(place, range(math.prod(counts))), math.prod(counts)
