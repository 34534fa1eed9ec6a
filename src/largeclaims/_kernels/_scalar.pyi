# The interface of the compiled core, which is the same on every path.

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[np.float64]

API_KERNELS: tuple[str, ...]
C_API: object
MAX_RANK: int
MAX_MEAN: float
MIN_ALPHA: float
UFUNCS: dict[str, np.ufunc]

def get_threads() -> int: ...
def set_default_threads(count: int) -> None: ...
def swap_local_threads(count: int) -> int: ...
def fill_product_table(out: _Array, alpha: float, t: float) -> None: ...
def tabulated_quantile(edges: _Array, pieces: _Array, hazards: _Array) -> _Array: ...

class Quadrature:
    def __init__(
        self,
        order: int,
        counts: _Array,
        bands_a: _Array,
        bands_b: _Array,
        cover_breaks: _Array,
        size_breaks: _Array,
    ) -> None: ...
    def lay(self, rows: NDArray[Any], level: int) -> tuple[int, _Array, NDArray[np.int64]]: ...
    def integrate(self, amounts: _Array, values: _Array, errors: _Array) -> None: ...

class Years:
    def __init__(self, seed: _Array, bands: _Array, depth: int, rest_size: int) -> None: ...
    def draw_top(self, years: int, t: float, counts: NDArray[Any] | None) -> _Array: ...
    def add_top(self, amounts: _Array) -> _Array: ...
    def draw_rest(self, power: float = 0.0, threshold: float = 1.0) -> _Array: ...
    def add_rest(self, amounts: _Array) -> None: ...

def claim_transform(claims: _Array, frequencies: int) -> NDArray[np.complex128]: ...
def pivot_transform(
    pivots: _Array,
    above_start: _Array,
    above: _Array,
    all_below: _Array,
    below: _Array,
    count_above: float,
    dispersion: float,
    frequencies: int,
) -> NDArray[np.complex128]: ...
def compound_transform(
    claim: _Array, dispersion: float, exponent: float, turns: float
) -> NDArray[np.complex128]: ...
def add_sizes(
    law: _Array,
    powers: _Array,
    sizes: _Array,
    weights: _Array,
    copies: _Array,
    lowest: float,
    highest: float,
) -> None: ...
