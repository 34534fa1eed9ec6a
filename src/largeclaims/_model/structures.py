"""The plain tuples in which counts, sizes and covers go to the core."""

from enum import IntEnum
from typing import TypeAlias

from largeclaims._checks import Array, Numbers

Field: TypeAlias = Numbers | tuple[Array]
"""An array in a tuple of its own is a list of numbers, along its last axis."""

CountStructure: TypeAlias = tuple[Numbers, Numbers, Numbers, Numbers]
"""The mean, the dispersion, the variance over the mean, and the most claims in a year."""

SizeStructure: TypeAlias = tuple[
    str | None, tuple[Field, ...], Array | None, tuple["SizeStructure", ...]
]
"""A family of ext/model/families, with its parameters, table and parts.

With no family, the size is the part that its one parameter numbers.
"""


class Form(IntEnum):
    """What the closed forms need to know of a cover, as in ext/model/cover.pxd."""

    BANDED = 0
    TOTAL = 1
    UNLIMITED_LAYER = 2
    PER_CLAIM = 3
    LARGEST = 4
    RETAINED_LARGEST = 5
    ECOMOR = 6
    NTH_LARGEST = 7


Charges: TypeAlias = tuple[Array, bool]
"""The rates of reinstatements, and whether their premium is paid in place of the recovery."""

CoverStructure: TypeAlias = (
    tuple[Form, tuple[Field, ...]]
    | tuple[tuple[Numbers, ...], Charges | None, tuple["CoverStructure", ...]]
)
"""A plain cover has the fields of `Bands` and a 0, for each band in turn. A contract has its
`Terms`, its charges and its parts.
"""
