"""Turns what a user passes into checked numbers. Each error names the parameter and its value."""

import math
import sys
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims._kernels import core

Array: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = float | Array
"""A float where the input was a scalar."""
NamedShapes: TypeAlias = dict[str, tuple[int, ...]]

EXACT_INTEGERS = 2**53  # a double holds every whole number below it


def to_array(name: str, value: ArrayLike, allowed: str = "a number") -> Array:
    """The value as doubles, not copied if it is that already. Masked entries become nan."""
    try:
        array = np.asarray(value)
        is_text = array.dtype.kind == "O" and any(isinstance(x, str | bytes) for x in array.flat)
        if array.dtype.kind in "fiuO" and not is_text and value is not None:
            array = array.astype(np.float64, copy=False)
            mask = getattr(value, "_mask", None) if isinstance(value, np.ndarray) else None
            return array if mask is None else np.where(mask, np.nan, array)
    except (TypeError, ValueError, OverflowError):
        pass
    shown = repr(value)
    raise ValueError(f"{name} must be {allowed}, got {shown[:60]}{'...' * (len(shown) > 60)}")


def require(name: str, values: Numbers, good: Any, allowed: str) -> None:
    """Raise for the first of the values that is not `good`."""
    if good is True or np.all(good):
        return
    values, good = np.broadcast_arrays(values, good)
    element = int(np.argmin(good))
    shown = repr(float(values.flat[element])).removesuffix(".0")
    raise ValueError(f"{name} must be {allowed}, got {shown}{place(element, good.shape)}")


def place(element: int, shape: tuple[int, ...]) -> str:
    """Where in an array it is, to end a message with."""
    return f" at index {', '.join(map(str, np.unravel_index(element, shape)))}" if shape else ""


def checked(name: str, value: ArrayLike, test: Callable[[Any], Any], allowed: str) -> Numbers:
    """A float, or a read-only copy of an array, all of which passes the test."""
    if isinstance(value, float) or (type(value) is int and abs(value) < EXACT_INTEGERS):
        number = float(value)
        if test(number):
            return number
    numbers = unwrap(to_array(name, value, allowed))
    with np.errstate(invalid="ignore"):
        require(name, numbers, test(numbers), allowed)
    if isinstance(numbers, np.ndarray):
        numbers = numbers.copy()
        numbers.flags.writeable = False
    return numbers


def finite(name: str, value: ArrayLike) -> Numbers:
    return checked(name, value, lambda x: abs(x) < np.inf, "a finite number")


def positive(name: str, value: ArrayLike) -> Numbers:
    if type(value) is float and 0.0 < value < math.inf:  # the commonest check, in a single price
        return value
    return checked(name, value, lambda x: (x > 0) & (x < np.inf), "a finite number above 0")


def non_negative(name: str, value: ArrayLike) -> Numbers:
    return checked(name, value, lambda x: (x >= 0) & (x < np.inf), "a finite number, 0 or more")


def width(name: str, value: ArrayLike) -> Numbers:
    return checked(name, value, lambda x: x >= 0, "0 or more, or inf for no limit")


def probability(name: str, value: ArrayLike) -> Numbers:
    return checked(name, value, lambda x: (x >= 0) & (x <= 1), "a probability from 0 to 1")


def open_probability(name: str, value: ArrayLike) -> Numbers:
    return checked(name, value, lambda x: (x > 0) & (x < 1), "a probability above 0 and below 1")


def amount(name: str, value: ArrayLike) -> Array:
    """Where to evaluate a distribution: anything but nan."""
    array = to_array(name, value)
    require(name, array, ~np.isnan(array), "a number")
    return array


def whole(name: str, value: ArrayLike, low: int = 0, high: int = core.MAX_RANK) -> Numbers:
    """Whole numbers, as an int or as an array of doubles, which the kernels take uncast."""
    if type(value) is int and low <= value <= high:
        return value
    numbers = checked(
        name,
        value,
        lambda x: (x >= low) & (x <= high) & (x == np.floor(x)),
        f"a whole number from {low} to {high:,}",
    )
    return numbers if isinstance(numbers, np.ndarray) else int(numbers)


def single(name: str, value: Numbers) -> float:
    if isinstance(value, np.ndarray):
        raise ValueError(f"{name} must be a single number, got an array of shape {value.shape}")
    return value


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value


def common_shape(named: NamedShapes | Iterable[tuple[str, tuple[int, ...]]]) -> tuple[int, ...]:
    """The shape to which the named shapes broadcast. In a list, a name may come again."""
    shapes: NamedShapes = {}
    for name, shape in named.items() if isinstance(named, dict) else named:
        while shapes.setdefault(name, shape) != shape:
            name = f"another {name}"
    if not any(shapes.values()):
        return ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        first = {shape: name for name, shape in reversed(shapes.items()) if shape}
        listed = ", ".join(
            f"{name} {shape}" for name, shape in shapes.items() if first.get(shape) == name
        )
        raise ValueError(f"these shapes do not broadcast together: {listed}") from None


def aligned(**named: Any) -> list[Any]:
    """The values, with each pandas Series in the order of the first, as pandas would pair them."""
    series = [name for name, value in named.items() if _is_series(value)]
    for name in series[1:]:
        own, first = named[name].index, named[series[0]].index
        if own.equals(first) or len(own) != len(first):  # lengths are the caller's to check
            continue
        if not (own.is_unique and first.is_unique and own.isin(first).all()):
            raise ValueError(
                f"{series[0]} and {name} have different indexes, which do not pair one to one: "
                "take both from one table, or give .to_numpy() of each to pair them by position"
            )
        named[name] = named[name].reindex(first)
    return list(named.values())


def _is_series(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series)


def unwrap(values: ArrayLike) -> Numbers:
    """A float for a scalar, else the array."""
    array = np.asarray(values, dtype=np.float64)
    return array if array.ndim else float(array)
