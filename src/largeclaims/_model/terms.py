"""A treaty's terms. The core checks and applies them: see ext/contract/terms.pxd."""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._kernels.errors import failed_element
from largeclaims._model.structures import CoverStructure, Form

_ANY_COVER = Form.TOTAL, (np.inf, 1.0, 0.0, 0.0, np.inf, 0.0)


class Term(IntEnum):
    """By the names of a treaty's arguments."""

    share = 0
    aggregate_deductible = 1
    aggregate_limit = 2
    reinstatements = 3

    def checked(self, value: ArrayLike) -> Numbers:
        """A float, or a read-only copy of an array."""
        if type(value) is float or (type(value) is int and abs(value) < checks.EXACT_INTEGERS):
            _check(self, value)
            return float(value)
        numbers = checks.unwrap(checks.to_array(self.name, value).copy())
        shape = numbers.shape if isinstance(numbers, np.ndarray) else ()
        try:
            core.answer("term", shape, None, None, (), (self, numbers))
        except ValueError as error:
            raise ValueError(f"{error}{checks.place(failed_element(error) or 0, shape)}") from None
        if isinstance(numbers, np.ndarray):
            numbers.flags.writeable = False
        return numbers


@lru_cache
def _check(term: Term, number: float) -> None:
    """Most treaties share most of their terms."""
    core.answer("term", (), None, None, (), (term, number))


class Terms(NamedTuple):
    share: Numbers = 1.0
    deductible: Numbers = 0.0
    limit: Numbers = np.inf

    @property
    def are_annual(self) -> NDArray[np.bool_]:
        return np.asarray((self.deductible > 0) | (self.limit < np.inf))

    def on(self, total: Numbers) -> Array:
        """What is recovered of a year's payment."""
        shape = np.broadcast_shapes(*map(np.shape, self))
        return paid_by((self, None, (_ANY_COVER,)), shape, total)


def paid_by(contract: CoverStructure, shape: tuple[int, ...], *covers: Numbers) -> Array:
    """In years in which its plain covers pay so much, in the order in which it lists them."""
    shape = np.broadcast_shapes(shape, *map(np.shape, covers))
    return np.asarray(core.answer("paid", shape, None, None, (contract,), covers))


def reinstated_limit(given: Numbers, width: Numbers, reinstatements: int) -> Numbers:
    """The most that a year pays. `width` is that of the layer, or nan for any other cover."""
    is_scalar = isinstance(given, float) and isinstance(width, float)
    shape = () if is_scalar else np.broadcast_shapes(np.shape(given), np.shape(width))
    limit: Numbers = core.answer(
        "annual_limit", shape, None, None, (), (given, width, reinstatements)
    )
    return limit
