"""The short form of a value, for `str`, notebooks and messages: its `repr`, less long lists."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_ENTRIES = 20
_shortening = ContextVar("shortening", default=False)


def short(value: object) -> str:
    """The repr, in which each of our arrays shows only its ends."""
    token = _shortening.set(True)
    try:
        return repr(value)
    finally:
        _shortening.reset(token)


def pretty(value: object, printer: Any, _cycle: bool) -> None:
    """IPython's `_repr_pretty_`. It is passed over unless each class with a `__repr__` has it."""
    printer.text(str(value))


def too_long(entries: int) -> bool:
    """Whether a `__repr__` that is running should leave out some of so many entries."""
    return _shortening.get() and entries > _MOST_ENTRIES


def ends(array: NDArray[Any], show: Callable[[object], str]) -> str:
    """The first and last entries along each axis, as many as NumPy's `edgeitems`."""
    if not array.ndim:
        return show(array)
    edge = np.get_printoptions()["edgeitems"]
    cut = len(array) > 2 * edge
    rows = [*array[:edge], None, *array[len(array) - edge :]] if cut else list(array)
    return f"[{', '.join('...' if row is None else ends(row, show) for row in rows)}]"
