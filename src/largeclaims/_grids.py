"""What `lc.sweep` and the command share: a grid of named axes, and its chunks."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from largeclaims import _checks
from largeclaims._kernels import core
from largeclaims._model.value import blocks

Axes: TypeAlias = dict[str, NDArray[Any]]
Results: TypeAlias = dict[str, NDArray[Any]]

_USUAL = ("n", "alpha", "t")
UFUNC_AXES: dict[str, tuple[str, ...]] = {
    "largest_mean": _USUAL,
    "largest_var": _USUAL,
    "retained_mean": _USUAL,
    "retained_var": _USUAL,
    "ecomor_mean": _USUAL,
    "ecomor_var": _USUAL,
    "total_corr": _USUAL,
    "total_corr_series": _USUAL,
    "xl_corr": (*_USUAL, "attachment"),
    "nth_moment": ("n", "order", "alpha", "t"),
    "product_moment": ("m", *_USUAL),
}
"""A ufunc takes no keywords, so these are the names of its positions."""


def from_extra(module: str, purpose: str) -> ModuleType:
    """Import a module that the ``sweep`` extra brings."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f'{purpose} needs {module}: in the largeclaims checkout, pip install ".[sweep]"',
            name=module,
        ) from error


def shape_of(axes: Axes) -> tuple[int, ...]:
    return tuple(map(len, axes.values()))


def chunks(axes: Axes, size: int) -> Iterator[tuple[tuple[slice, ...], Axes]]:
    """The place and the own axes of each chunk, with the last axis running fastest."""
    for place in blocks(shape_of(axes), size)[0]:
        yield place, {name: axes[name][cut] for name, cut in zip(axes, place, strict=True)}


def crossed(axes: Axes) -> Axes:
    """Read-only views that broadcast to the grid."""
    views = {}
    for position, (name, values) in enumerate(axes.items()):
        views[name] = values.reshape([-1 if i == position else 1 for i in range(len(axes))])
        views[name].flags.writeable = False
    return views


def closed_form(name: str, arguments: Mapping[str, Any], columns: int = 0) -> _checks.Array:
    """One of our ufuncs as a grid, on the arguments that it takes."""
    inputs = [arguments[axis] for axis in UFUNC_AXES[name]]
    return core.grid(name, inputs, np.broadcast_shapes(*map(np.shape, inputs)), columns)


def naming_failures(function: Callable[..., Any], axes: Axes, fixed: Mapping[str, Any]) -> Any:
    """function(**crossed axes, **fixed). If it fails at a point, the error ends with that point.

    Halving the chunk finds the first such point, for at most the work of the chunk once more.
    """

    def failure(part: Axes) -> ValueError | None:
        try:
            function(**crossed(part), **fixed)
        except ValueError as error:
            return error
        return None

    try:
        return function(**crossed(axes), **fixed)
    except ValueError as error:
        whole = error
    point = dict(axes)
    for name in axes:
        while half := len(point[name]) // 2:
            first, second = point[name][:half], point[name][half:]
            point[name] = first if failure(point | {name: first}) else second
    own = failure(point)
    if own is None or own.args != (str(own),):  # no one point fails, or there is no plain message
        raise whole
    labels = {name: values.item() for name, values in point.items()} | dict(fixed)
    own.args = (f"{own} (in the sweep at {', '.join(f'{k}={x}' for k, x in labels.items())})",)
    raise own
