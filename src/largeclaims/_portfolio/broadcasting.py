"""The shape of a question whose parameters are arrays, and formulas over that shape."""

from collections.abc import Callable, Iterator

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Numbers
from largeclaims._model.cover_base import Cover
from largeclaims._model.value import Value, blocks

_BLOCK = 2**17  # elements


class Argument(Value):
    """An array that is to broadcast with a portfolio."""

    name: str
    value: Numbers

    def __init__(self, name: str, value: Numbers) -> None:
        self._freeze(name=name, value=checks.unwrap(value))

    def _shapes(self) -> Iterator[tuple[str, tuple[int, ...]]]:
        yield self.name, np.shape(self.value)


def shape_of(*values: Value) -> tuple[int, ...]:
    """The shape to which all the parameters broadcast."""
    if not any(value._shape for value in values):
        return ()
    return checks.common_shape(entry for value in values for entry in value._shapes())


def in_blocks(compute: Callable[..., Numbers], *values: Value) -> Numbers:
    """compute(*values) on a block of elements at a time, so that its own arrays stay small."""
    shape = shape_of(*values)
    out = np.empty(shape)
    if out.size <= _BLOCK:
        with np.errstate(all="ignore"):
            out[...] = compute(*values)
        return checks.unwrap(out)
    terms = shape_of(*(value for value in values if isinstance(value, Cover)))
    ranks = [axis for axis, length in enumerate(terms, len(shape) - len(terms)) if length > 1]
    with np.errstate(all="ignore"):
        for index in blocks(shape, _BLOCK, ranks[-2:])[0]:
            out[index] = compute(*(value._part(index) for value in values))
    return checks.unwrap(out)
