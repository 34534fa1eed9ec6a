"""The base of the sizes that the core evaluates itself."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import ClassVar

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError
from largeclaims._kernels import core
from largeclaims._model.sizes.base import Size
from largeclaims._model.structures import Field, SizeStructure


class BuiltIn(Size):
    """A family of ext/model/families, with its parameters, and any parts or table."""

    _family: ClassVar[str]
    _slow: ClassVar[bool] = False  # whether each quantile takes a search
    _continuous: ClassVar[bool] = True  # whether it adds no atoms, which a table would round
    _table: Array | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls._quantile is not BuiltIn._quantile:  # then the family is no longer the law
            for name in ("_structure", "_sampler"):
                setattr(cls, name, Size._structure)

    @abstractmethod
    def _parameters(self) -> tuple[Field, ...]: ...

    def _parts(self) -> tuple[Size, ...]:
        return ()

    def _as_family(self) -> SizeStructure:
        parts = self._parts()
        described = tuple(part._structure() for part in parts) if parts else ()
        return self._family, self._parameters(), self._table, described

    _structure = _as_family

    def _sampler(self) -> SizeStructure:
        within = list(self._within())
        if any(size._slow for size in within) and all(size._continuous for size in within):
            with suppress(ToleranceError):  # then each claim is searched for
                return self._tables.structure()
        return self._as_family()

    def _within(self) -> Iterator["BuiltIn"]:
        """Itself, and the built-in sizes from which it is made."""
        yield self
        for part in self._parts():
            yield from part._within() if isinstance(part, BuiltIn) else ()

    @cached_property
    def _tail_index(self) -> Numbers:  # type: ignore[override]
        return checks.unwrap(self._ask("tail_index", self._as_family()))

    def _hazard(self, x: Numbers) -> Array:
        return self._ask("hazard", self._as_family(), x)

    def _quantile(self, hazard: Numbers) -> Array:
        return self._ask("quantile", self._as_family(), hazard)

    def _hazard_rate(self, x: Numbers) -> Array:
        return self._ask("rate", self._as_family(), x)

    def _breaks(self) -> Array:
        return np.asarray(core.answer("breaks", (), None, self._as_family(), table=np.empty(0)))
