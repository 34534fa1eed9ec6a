"""A table for each element of a size that the core cannot evaluate."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Numbers
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model.sizes.table import QuantileTable
from largeclaims._model.structures import SizeStructure
from largeclaims._model.value import Value


class TableGrid(Value):
    """`which` numbers the elements. Each table is made once, when first needed."""

    which: Numbers
    table: Callable[[int], QuantileTable]

    def __init__(self, table: Callable[[int], QuantileTable], shape: tuple[int, ...]) -> None:
        which = checks.unwrap(np.arange(math.prod(shape)).reshape(shape))
        self._freeze(which=which, table=cache(in_default_floats(table)))

    def structure(self) -> SizeStructure:
        if not self._shape:
            return self.table(int(self.which)).structure
        needed, place = np.unique(self.which, return_inverse=True)
        tables = tuple(self.table(int(number)).structure for number in needed)
        return None, (place.reshape(self._shape).astype(np.float64),), None, tables
