"""What every cover can do, and the sums and shares that `+` and `*` make of covers.

A plain cover is a list of bands. A band takes the ranks after the band before it, up to its
`last`. On each of those claims it pays the share `inside` of one layer and the share `outside` of
the rest. That form is exact under taking the complement.

Any other cover is a contract: it adds up what its parts pay in a year, and applies its terms.
"""

import operator
from abc import ABC, abstractmethod
from functools import reduce
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model import display
from largeclaims._model.structures import Charges, CoverStructure, Form
from largeclaims._model.terms import Term, Terms, paid_by
from largeclaims._model.value import Value

Band: TypeAlias = tuple[Numbers, Numbers, Numbers, Numbers]
"""A band that pays nothing outside its layer: its last rank, share, attachment and limit."""


class Bands(NamedTuple):
    """Arrays of one shape, whose last axis runs over the bands. The last band has no end."""

    last: Array
    inside: Array
    outside: Array
    attachment: Array
    limit: Array

    @classmethod
    def of(cls, *rows: Band) -> "Bands":
        shape = np.broadcast_shapes(*(np.shape(entry) for row in rows for entry in row))
        bands = cls(*np.zeros((5, *shape, len(rows))))
        columns = bands.last, bands.inside, bands.attachment, bands.limit
        for i, row in enumerate(rows):
            for column, entry in zip(columns, row, strict=True):
                column[..., i] = entry
        return bands

    @property
    def first(self) -> Array:
        return np.concatenate([np.ones_like(self.last[..., :1]), self.last[..., :-1] + 1], axis=-1)

    @property
    def pays(self) -> NDArray[np.bool_]:
        """Whether a band has ranks, and pays on some amounts."""
        inside = (self.inside != 0) & (self.limit > 0)
        outside = (self.outside != 0) & ((self.attachment > 0) | (self.limit < np.inf))
        return np.asarray((self.first <= self.last) & (inside | outside))

    def fields(self) -> Array:
        """The fields of each band in turn, along the last axis."""
        *shape, bands = self.last.shape
        columns = *self, np.zeros_like(self.last)  # with no lower layers
        return np.stack(columns, axis=-1).reshape(*shape, len(columns) * bands)


NOTHING: Band = (np.inf, 0.0, 0.0, np.inf)


class Cover(Value, ABC):
    """What a contract pays on a year's claims. A claim of a rank that the year lacks is 0.

    ``a + b`` is a cover that pays both, each on the gross claims. ``0.5 * a`` is a share of one.
    """

    _doubt: str | None = None  # about its own terms

    @abstractmethod
    def _bands(self) -> Bands: ...

    @property
    def _parts(self) -> tuple["Cover", ...]:
        """Empty for a plain cover."""
        return ()

    @property
    def _terms(self) -> Terms:
        return Terms()

    @property
    def _charges(self) -> Charges | None:
        return None

    @property
    def _is_charged(self) -> bool:
        """Whether it has reinstatements that are paid for. A retention has none."""
        return bool(np.any(core.answer("charged", self._shape, None, None, (self._structure(),))))

    @property
    def _depth(self) -> int:
        parts = self._parts
        return 1 + max([part._depth for part in parts]) if parts else 1

    def _leaves(self) -> tuple["Cover", ...]:
        """The plain covers that it is made of."""
        return sum((part._leaves() for part in self._parts), ()) or (self,)

    def __add__(self, other: "Cover") -> "Cover":
        return Sum((self, other)) if isinstance(other, Cover) else NotImplemented

    def __radd__(self, other: int) -> "Cover":
        """For `sum`, which starts from 0."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __mul__(self, share: ArrayLike) -> "Cover":
        if not isinstance(share, Real | list | tuple) and not hasattr(share, "__array__"):
            return NotImplemented
        return Share(Term.share.checked(share), self)

    __rmul__ = __mul__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """An array of shares makes one cover. To any other ufunc, a cover is just an object."""
        if ufunc is np.multiply and method == "__call__" and not options:
            return self * inputs[inputs[0] is self]
        held = (np.array(x, dtype=object) if isinstance(x, Cover) else x for x in inputs)
        return getattr(ufunc, method)(*held, **options)

    def _structure(self) -> CoverStructure:
        """What the core is given. A cover is priced again and again, so a scalar one keeps it."""
        structure: CoverStructure | None = self.__dict__.get("_kept")
        if structure is None:
            structure = self._describe()
            if not self._shape:
                self.__dict__["_kept"] = structure
        return structure

    @in_default_floats
    def _describe(self) -> CoverStructure:
        if parts := self._parts:
            return self._terms, self._charges, tuple(part._structure() for part in parts)
        return Form.BANDED, ((self._bands().fields(),),)

    @in_default_floats
    def apply(self, amounts: ArrayLike) -> Numbers:
        """The payment on one year's actual claims.

        Parameters
        ----------
        amounts : array_like
            The year's claims, in any order. With more axes, the last one holds a year's
            claims, padded with zeros, and the others broadcast with the cover.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> lc.Ecomor(2).apply([3, 10, 1, 6])
        10.0
        """
        claims = np.atleast_1d(checks.non_negative("amounts", amounts))
        shape = checks.common_shape([("amounts", claims.shape[:-1]), *self._shapes()])
        paid = self._paid(np.sort(claims, axis=-1)[..., ::-1])
        return checks.unwrap(np.broadcast_to(paid, shape).copy())

    def _paid(self, claims: Array) -> Array:
        """On claims that descend along the last axis."""
        if self._parts:
            paid = (leaf._paid(claims) for leaf in self._leaves())
            return paid_by(self._structure(), self._shape, *paid)
        bands = self._bands()
        ranks = np.arange(1, claims.shape[-1] + 1)
        if self._shape:
            which = (bands.last[..., None] < ranks).sum(axis=-2)
        else:
            which = np.searchsorted(bands.last, ranks)
        terms = (np.take_along_axis(column, which, axis=-1) for column in bands[1:])
        return np.asarray(core.UFUNCS["band_payment"](claims, *terms).sum(axis=-1))


def as_cover(cover: object, place: str = "") -> Cover:
    if not isinstance(cover, Cover):
        shown = display.short(cover) + place
        raise ValueError(f"cover must be a cover, such as Largest(3) or Total(), got {shown}")
    return cover


def deepest_rank(cover: Cover) -> float:
    """The last rank on which the cover pays anything."""
    every = (leaf._bands() for leaf in cover._leaves())
    return max(float(np.where(bands.pays, bands.last, 0).max(initial=0)) for bands in every)


class Contract(Cover):
    """A cover with parts. It has no bands of its own."""

    def _bands(self) -> Bands:
        raise TypeError(f"{self} is not a plain cover")

    def _freeze(self, **attributes: object) -> None:
        super()._freeze(**attributes)
        if self._depth > core.DEEPEST_CONTRACT:
            raise ValueError(f"covers may be nested only {core.DEEPEST_CONTRACT} deep")


class Sum(Contract):
    """What ``a + b`` makes."""

    covers: tuple[Cover, ...]

    def __init__(self, covers: tuple[Cover, ...]) -> None:
        flat = (each.covers if isinstance(each, Sum) else (each,) for each in covers)
        self._freeze(covers=sum(flat, ()))

    @property
    def _parts(self) -> tuple[Cover, ...]:
        return self.covers

    def __reduce__(self) -> Any:
        return reduce, (operator.add, self.covers)

    _repr_pretty_ = display.pretty

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.covers))


class Share(Contract):
    """What ``0.5 * a`` makes. Only a retention takes a negative share."""

    share: Numbers
    cover: Cover

    def __init__(self, share: Numbers, cover: Cover) -> None:
        self._freeze(share=share, cover=cover)

    @property
    def _parts(self) -> tuple[Cover, ...]:
        return (self.cover,)

    @property
    def _terms(self) -> Terms:
        return Terms(self.share)

    def __reduce__(self) -> Any:
        return operator.mul, (self.cover, self.share)

    _repr_pretty_ = display.pretty

    def __repr__(self) -> str:
        cover = f"({self.cover!r})" if isinstance(self.cover, Sum | Share) else repr(self.cover)
        return f"{self._shown('share')} * {cover}"
