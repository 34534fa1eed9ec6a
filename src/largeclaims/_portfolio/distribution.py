"""The distribution that a user holds."""

import copyreg
from contextlib import suppress
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._model import display
from largeclaims._model.counts import Count
from largeclaims._model.cover_base import Cover, as_cover
from largeclaims._model.sizes.base import Size
from largeclaims._model.value import Value
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._portfolio.figure import question
from largeclaims._portfolio.seeds import seed_sequence

# The numbers before a table's cells, and in each: see ext/figures/distribution.pxd.
_FACTS, _CELL = 6, 5


class Book(Protocol):
    """What a distribution needs of the portfolio that makes it."""

    count: Count
    _size: Size


class Distribution(Value):
    """The law of a cover's yearly payment, from `Portfolio.distribution`.

    The methods have the names that `scipy.stats` gives them, and take arrays. A pickle holds the
    solved table and the mean.

    Attributes
    ----------
    error : float
        A bound on the absolute error of `cdf` and `sf`, at any amount. It is at most `tol`.
    tol : float
        As it was given. If it was not, 1e-6, or else `error` rounded up.
    atom : float
        The probability of paying nothing.
    """

    book: Any  # the Portfolio
    cover: Cover
    tol: float
    error: float
    atom: float
    _asked: float | None
    _table: Array

    def __init__(self, book: Book, cover: Cover, tol: float | None = None) -> None:
        if shape := shape_of(book.count, book._size, as_cover(cover)):
            raise ValueError(
                f"a distribution needs scalar parameters, and these have shape {shape}: "
                "make one portfolio and cover for each, or use value_at_risk"
            )
        if tol is not None:
            tol = checks.single("tol", checks.positive("tol", tol))
        model = book.count._structure(), book._size._structure(), (cover._structure(),)
        table = core.answer("distribution", (), *model, (tol or 0.0,), table=np.empty(0))
        self.__setstate__({"book": book, "cover": cover, "tol": tol, "table": table})

    def __setstate__(self, state: dict[str, Any]) -> None:
        table = np.require(state["table"], np.float64, ["C", "A"])
        facts = dict(zip(("error", "tol", "atom"), table[:3].tolist(), strict=True))
        self.__dict__.update(facts, book=state["book"], cover=state["cover"], _shape=())
        self.__dict__.update(_asked=state["tol"], _table=table)
        if "mean" in state:
            self.__dict__["_mean"] = state["mean"]

    def __reduce__(self) -> Any:
        state = {"book": self.book, "cover": self.cover, "tol": self._asked, "table": self._table}
        with suppress(ValueError):
            state["mean"] = self._mean  # on which `stop_loss` and `tvar` rest
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    _repr_pretty_ = display.pretty

    def __repr__(self) -> str:
        tol = f", tol={self.tol:g}" if self._asked or self.tol == core.USUAL_TOL else ""
        return f"{self.book!r}.distribution({self.cover!r}{tol})"

    @property
    def _cells(self) -> Array:
        knots = (self._table.size - _FACTS) // (_CELL + 1)
        return self._table[_FACTS : _FACTS + knots * _CELL].reshape(knots, _CELL)

    @property
    def _top(self) -> float:
        """The amount at which the table ends."""
        return float(self._cells[-1, 0])

    def _read(self, function: str, x: Numbers) -> Numbers:
        found: Numbers = core.answer(function, np.shape(x), None, None, (), (x,), None, self._table)
        return found

    def _invert(self, p: Numbers) -> Numbers:
        return self._read("inverse", p)

    def _solve(self, function: str, x: Numbers, mean: float) -> Numbers:
        """What the table cannot resolve is found from the model."""
        model = self.book.count._structure(), self.book._size._structure()
        covers = (self.cover._structure(),)
        found: Numbers = core.answer(
            function, np.shape(x), *model, covers, (x, mean), None, self._table
        )
        return found

    def cdf(self, x: ArrayLike) -> Numbers:
        """The probability of paying at most x.

        Parameters
        ----------
        x : array_like
        """
        return self._read("cdf", checks.amount("x", x))

    def sf(self, x: ArrayLike) -> Numbers:
        """The probability of paying more than x. Its error is absolute, like that of `cdf`.

        Parameters
        ----------
        x : array_like
        """
        return self._read("sf", checks.amount("x", x))

    def pdf(self, x: ArrayLike) -> Numbers:
        """The slope of `cdf` between its jumps. `error` does not bound its error.

        Parameters
        ----------
        x : array_like
        """
        return self._read("pdf", checks.amount("x", x))

    def ppf(self, p: ArrayLike) -> Numbers:
        """The least amount at which `cdf` reaches p: the value at risk.

        Parameters
        ----------
        p : array_like
            From 0 to 1. Within 100 times `error` of either end, the table is too coarse, and
            the value is solved as `Portfolio.value_at_risk` solves it.
        """
        return self._solve("ppf", checks.probability("p", p), np.nan)

    def stop_loss(self, retention: ArrayLike) -> Numbers:
        """The mean excess of the payment over a retention, counting 0 when it stays below.

        Its error is at most `error` times the retention. Where that would swamp it, it is found as
        the mean of a `Treaty` is, if about a second's work can.

        Parameters
        ----------
        retention : array_like
        """
        return self._solve("stop_loss", checks.amount("retention", retention), self._mean)

    def tvar(self, p: ArrayLike) -> Numbers:
        """The tail value at risk: the average of `ppf` from p to 1.

        Parameters
        ----------
        p : array_like
            From 0 to 1, and near either end as for `ppf`.

        Returns
        -------
        float or ndarray
            inf where the mean is.
        """
        return self._solve("tvar", checks.probability("p", p), self._mean)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Numbers:
        """Random payments, by inverting `cdf`.

        Parameters
        ----------
        size : int or tuple of int, optional
            The default gives one float.
        random_state : int, Generator or RandomState, optional
        """
        is_generator = isinstance(random_state, np.random.Generator | np.random.RandomState)
        random = (
            random_state if is_generator else np.random.default_rng(seed_sequence(random_state))
        )
        return self._invert(random.random(size))

    @cached_property
    def _mean(self) -> float:
        return float(self.book.mean(self.cover))

    @question
    def mean(self, *, rtol: float | None = None, details: bool = False) -> Any:
        """The mean, as `Portfolio.mean` gives it. It does not rest on the table.

        Parameters
        ----------
        rtol, details : optional
            As for `Portfolio.mean`.
        """
        if rtol is None and not details:
            return self._mean
        return self.book.mean(self.cover, rtol=rtol, details=details)

    @question
    def var(self, *, rtol: float | None = None, details: bool = False) -> Any:
        """The variance, as `Portfolio.var` gives it. It does not rest on the table.

        Parameters
        ----------
        rtol, details : optional
            As for `Portfolio.mean`.
        """
        return self.book.var(self.cover, rtol=rtol, details=details)

    @question
    def std(self, *, rtol: float | None = None, details: bool = False) -> Any:
        """The standard deviation, as `Portfolio.std` gives it. It does not rest on the table.

        Parameters
        ----------
        rtol, details : optional
            As for `Portfolio.mean`.
        """
        return self.book.std(self.cover, rtol=rtol, details=details)
