"""The compiled core, as ext/faces/python.pyx offers it. Python has checked every value."""

from collections.abc import Sequence
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import disjoint_base

_Array: TypeAlias = NDArray[np.float64]
_Structure: TypeAlias = tuple[Any, ...]  # as _model/structures.py describes them

DOCS: dict[str, str]

def vector_lanes() -> int:
    """The most doubles in a vector that this processor runs."""

@disjoint_base
class DefaultFloats:
    """A block that rounds to nearest, keeps subnormal numbers and traps nothing.

    It leaves the thread's floating-point state as it found it.
    """

    def __enter__(self) -> None: ...
    def __exit__(self, kind: object, error: object, traceback: object) -> None: ...

@disjoint_base
class Core:
    """Every call runs on the vector path whose engine it was made with."""

    API_KERNELS: tuple[str, ...]
    C_API: object
    DEEPEST_CONTRACT: ClassVar[int]
    MAX_RANK: ClassVar[int]
    MAX_MEAN: ClassVar[float]
    METHOD_NAMES: tuple[str, ...]
    MIN_ALPHA: ClassVar[float]
    RANKS_TOGETHER: ClassVar[int]
    RISK_RTOL: ClassVar[float]
    TREATY_RTOL: ClassVar[float]
    UFUNCS: dict[str, np.ufunc]
    USUAL_TOL: ClassVar[float]
    excluded: int
    """A bit for each of the METHOD_NAMES that may not be used."""

    def __init__(self, engine: object) -> None: ...
    def get_threads(self) -> int: ...
    def set_default_threads(self, count: int) -> None: ...
    def swap_local_threads(self, count: int) -> int:
        """Set the calling thread's count, or 0 for the default. Returns the setting before."""

    def answer(
        self,
        question: str,
        shape: tuple[int, ...],
        count: _Structure | None,
        size: _Structure | None,
        covers: tuple[_Structure, ...] = (),
        arguments: tuple[float | _Array, ...] = (),
        rtol: float | None = None,
        table: _Array | None = None,
        details: bool = False,
        frozen: bool = False,
    ) -> Any:
        """One of ext/figures/questions.pxd, at every element of the shape. A float for ().

        With `details` it is the values, their errors and the method's name. `table` is that of a
        distribution, or of a `frozen` solution. Give an empty one, for one element, to get the
        table that the question makes.
        """

    def sample_table(self, amounts: _Array, weights: _Array) -> _Array:
        """The table of an empirical size, of ascending amounts. It overwrites both arrays."""

    def simulate(
        self,
        shape: tuple[int, ...],
        count: _Structure,
        size: _Structure,
        covers: tuple[_Structure, ...],
        seed: bytes,
        years: int,
    ) -> _Array:
        """Payments by cover, element and year."""

    def grid(
        self, name: str, inputs: Sequence[ArrayLike], shape: tuple[int, ...], columns: int = 0
    ) -> _Array:
        """A closed form's ufunc, with the work shared along the axes of the shape.

        A piece of a larger grid gets the bits that it has there, if its rank axes are cut at
        multiples of RANKS_TOGETHER and `columns` counts that grid's values of the other inputs.
        """

    def fill_product_table(self, out: _Array, alpha: float, t: float) -> None:
        """Fill a C-contiguous square array, for a valid alpha and t > 0."""
