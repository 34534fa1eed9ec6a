"""What an engine offers: a way to fill one block of a broadcast result."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Numbers
from largeclaims._kernels.threads import share
from largeclaims._model.counts import Count
from largeclaims._model.sizes.base import Size
from largeclaims._model.value import Index, Value, blocks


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
    shapes: dict[str, tuple[int, ...]] = {}
    for name, shape in (entry for value in values for entry in value._shapes()):
        shapes[name if shapes.get(name, shape) == shape else f"another {name}"] = shape
    return checks.common_shape(shapes)


class Plan(NamedTuple):
    compute: Callable[..., Numbers]  # of a count, a size and the covers, for one block
    block: int  # elements
    threaded: bool = False  # whether `compute` uses the threads itself

    def run(self, count: Count, size: Size, others: Sequence[Value]) -> Numbers:
        """Block by block, so that a sweep needs no memory but its result and one block's."""
        values = count, size, *others
        shape = shape_of(*values)
        out = np.empty(shape)

        def fill(index: Index) -> None:
            parts = {id(value): value._part(index) for value in values}
            with np.errstate(all="ignore"):
                out[index] = self.compute(*(parts[id(value)] for value in values))

        indices, number = blocks(shape, self.block)
        if out.size:
            share(fill, indices, 1 if self.threaded else number)
        return checks.unwrap(out)
