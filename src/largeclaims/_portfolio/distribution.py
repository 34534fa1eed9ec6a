"""The distribution that a user holds."""

import math
import operator
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError
from largeclaims._kernels import core
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model import display
from largeclaims._model.counts import Count
from largeclaims._model.cover_base import Cover, as_cover
from largeclaims._model.sizes.base import Size
from largeclaims._model.value import Value
from largeclaims._portfolio import questions
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._portfolio.seeds import seed_sequence

_USUAL, _FINEST, _COARSEST = 1e-6, 1e-12, 0.01  # tolerances
_CLEARANCE = 100  # a quantile's probability lies this many errors from either end
_ROUNDING = 1e-15  # of a probability


class Book(Protocol):
    """What a distribution needs of the portfolio that makes it."""

    count: Count
    _size: Size

    def mean(self, cover: Cover) -> Numbers: ...
    def std(self, cover: Cover) -> Numbers: ...


def _round_up(value: float) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    return float(f"{math.ceil(value / unit) * unit:.0e}")


def _refusal(cover: Cover, tol: float, reached: float) -> ToleranceError:
    reachable = _round_up(2 * max(reached, _FINEST))
    advice = f"tol={reachable:g} can be" if reachable <= _COARSEST else "use Portfolio.simulate"
    return ToleranceError(
        f"tol={tol:g} cannot be reached for {cover} within the work limit; {advice}. With no tol "
        "you get what can be reached, and value_at_risk needs no such accuracy"
    )


class Distribution(Value):
    """The law of a cover's yearly payment, from `Portfolio.distribution`.

    The methods have the names that `scipy.stats` gives them, and take arrays.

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
    _cells: Array  # as ext/distribution/table.pxd has them
    _finer: list["Distribution"]

    def __init__(self, book: Book, cover: Cover, tol: float | None = None) -> None:
        if shape := shape_of(book.count, book._size, as_cover(cover)):
            raise ValueError(
                f"a distribution needs scalar parameters, and these have shape {shape}: "
                "make one portfolio and cover for each, or use value_at_risk"
            )
        if tol is not None:
            allowed = f"above 0 and at most {_COARSEST}"
            tol = checks.single(
                "tol", checks.checked("tol", tol, lambda x: (x > 0) & (x <= _COARSEST), allowed)
            )
        terms = book.count._structure(), book._size._structure(), cover._structure()
        cells, error, atom = core.distribution(*terms, tol or _USUAL)
        if tol is not None and error > tol:
            raise _refusal(cover, tol, error)
        self.__dict__.update(
            book=book,
            cover=cover,
            tol=tol or (_USUAL if error <= _USUAL else _round_up(error)),
            error=error,
            atom=atom,
            _asked=tol,
            _shape=(),
            _finer=[],
            _cells=cells,
        )

    def __reduce__(self) -> Any:
        return operator.methodcaller("distribution", self.cover, self._asked), (self.book,)

    _repr_pretty_ = display.pretty

    def __repr__(self) -> str:
        tol = f", tol={self.tol:g}" if self._asked or self.tol == _USUAL else ""
        return f"{self.book!r}.distribution({self.cover!r}{tol})"

    @cached_property
    def _index(self) -> float:
        """Of the payment's tail."""
        rank = questions.leading_rank(self.cover, self.book.count)
        return float(rank * self.book._size._tail_index)

    @in_default_floats
    def _evaluate(self, function: Callable[[Array], Array], values: Numbers) -> Numbers:
        with np.errstate(all="ignore"):
            return checks.unwrap(function(np.asarray(values)))

    def _read(self, function: Literal["value", "slope", "area", "quantile"], x: Numbers) -> Array:
        values = np.array(x, dtype=np.float64, order="C")
        core.read_table(self._cells, function, values)
        return values

    @property
    def _top(self) -> float:
        """The amount at which the table ends."""
        return float(self._cells[-1, 0])

    @property
    def _left(self) -> float:
        """The probability above it."""
        return float(1 - self._cells[-1, 1])

    def _beyond(self, x: Array) -> Array:
        """What is left above the table falls with the tail's own index."""
        return self._left * np.where(x > self._top, (x / self._top) ** -self._index, 1.0)

    def _cdf(self, x: Array) -> Array:
        values = np.where(x > self._top, 1 - self._beyond(x), self._read("value", x))
        return np.where(x < 0, 0.0, values)

    def cdf(self, x: ArrayLike) -> Numbers:
        """The probability of paying at most x.

        Parameters
        ----------
        x : array_like
        """
        return self._evaluate(self._cdf, checks.amount("x", x))

    @in_default_floats
    def sf(self, x: ArrayLike) -> Numbers:
        """The probability of paying more than x. Its error is absolute, like that of `cdf`.

        Parameters
        ----------
        x : array_like
        """
        return 1 - self.cdf(x)

    def pdf(self, x: ArrayLike) -> Numbers:
        """The slope of `cdf` between its jumps. `error` does not bound its error.

        Parameters
        ----------
        x : array_like
        """

        def density(x: Array) -> Array:
            beyond = np.nan_to_num(self._beyond(x) * self._index / x)
            return np.where(x > self._top, beyond, np.where(x < 0, 0.0, self._read("slope", x)))

        return self._evaluate(density, checks.amount("x", x))

    def _invert(self, p: Array) -> Array:
        x = self._read("quantile", p)
        if (far := 1 - p < self._left - _ROUNDING).any():
            x[far] = self._top * (self._left / (1 - p[far])) ** (1 / self._index)
        return x

    def _at_risk(self, question: str, p: Numbers, rtol: float) -> Numbers:
        terms = self.book.count, self.book._size, self.cover
        return questions.from_law(question, *terms, level=p, rtol=rtol)

    @cached_property
    def _support(self) -> tuple[float, float]:
        """The least and the most that can be paid."""
        least, most = (float(self._at_risk("value_at_risk", p, _COARSEST)) for p in (0.0, 1.0))
        return least, most

    def _at_top(self, p: Array) -> NDArray[np.bool_]:
        """Whether the quantile is surely the most that can be paid."""
        if not (p > 1 - _CLEARANCE * self.error).any() or self._support[1] == np.inf:
            return np.asarray(p == 1)
        return np.asarray((p == 1) | (p > self.cdf(self._support[1] * (1 - 1e-9)) + self.error))

    def _too_near_an_end(self, p: Array) -> NDArray[np.bool_]:
        near = (np.minimum(p, 1 - p) < _CLEARANCE * self.error * (1 - 1e-9)) & (p > self.atom)
        return np.asarray(near & ~self._at_top(p) if near.any() else near)

    def _finest_for(self, p: Array) -> "Distribution":
        """This distribution, or one whose error is small beside the probabilities' tails."""
        finest = self._finer[-1] if self._finer else self
        near = p[finest._too_near_an_end(p)]
        if near.size and (self._asked or self.error <= _USUAL):
            with suppress(ToleranceError):
                tol = max(float(np.minimum(near, 1 - near).min()) / _CLEARANCE, _FINEST)
                self._finer.append(Distribution(self.book, self.cover, min(tol, _COARSEST)))
        good = (law for law in (self, *self._finer) if not law._too_near_an_end(p).any())
        return next(good, self._finer[-1] if self._finer else self)

    def _solve_alone(self, question: str, p: Array) -> Numbers:
        """For levels that no table resolves: a tolerance on the amount can always be met."""
        with suppress(ToleranceError):
            return self._at_risk(question, p, questions.RTOL)
        try:
            return self._at_risk(question, p, 1 / _CLEARANCE)
        except ToleranceError:
            tail = np.minimum(p, 1 - p).min()
            raise ToleranceError(f"a tail probability of {tail:.3g} is too far out") from None

    def _quantiles(self, p: Array) -> Array:
        x = np.where(p <= self.atom, 0.0, self._invert(p))
        if ((top := self._at_top(p)) | (p == 0)).any():
            x = np.where(p == 0, self._support[0], np.where(top, self._support[1], x))
        return x

    def _averages(self, p: Array) -> Array:
        at_risk = self._quantiles(p)
        averages = np.minimum(at_risk + self._stop_loss(at_risk) / (1 - p), self._support[1])
        return np.where(self._at_top(p), at_risk, averages)

    def _at_levels(self, question: str, p: Array) -> Array:
        near = self._too_near_an_end(p)
        law = self._finest_for(p) if near.any() else self
        x = law._quantiles(p) if question == "value_at_risk" else law._averages(p)
        if near.any() and (near := law._too_near_an_end(p)).any():
            x[near] = self._solve_alone(question, p[near])
        return x

    def ppf(self, p: ArrayLike) -> Numbers:
        """The least amount at which `cdf` reaches p: the value at risk.

        Parameters
        ----------
        p : array_like
            From 0 to 1. Within 100 times `error` of either end, the distribution is first
            computed again more finely, or else `Portfolio.value_at_risk` answers.
        """
        return self._evaluate(partial(self._at_levels, "value_at_risk"), checks.probability("p", p))

    def _stop_loss(self, retention: Array) -> Array:
        x = np.clip(retention, 0, self._top)
        areas = self._read("area", np.append(x, self._top))
        body = areas[:-1].reshape(retention.shape)
        # The exact mean gives what lies above the table, however heavy the tail is.
        tail = max(self.mean() - areas[-1], 0.0)
        decay = np.where(retention > x, (retention / x) ** min(1 - self._index, 0), 1.0)
        inside = np.maximum(self.mean() - body, 0) + np.maximum(-retention, 0)
        excess = np.where(retention > x, tail * decay, inside)
        return np.where(retention >= self._support[1], 0.0, excess)

    def stop_loss(self, retention: ArrayLike) -> Numbers:
        """The mean excess of the payment over a retention, counting 0 when it stays below.

        It is the exact mean less the integral of `sf`, so its error is at most `error` times
        the retention.

        Parameters
        ----------
        retention : array_like
        """
        return self._evaluate(self._stop_loss, checks.amount("retention", retention))

    def tvar(self, p: ArrayLike) -> Numbers:
        """The tail value at risk: the average of `ppf` from p to 1.

        Parameters
        ----------
        p : array_like
            From 0 to 1, and refined as for `ppf`.

        Returns
        -------
        float or ndarray
            inf where the mean is.
        """
        average = partial(self._at_levels, "tail_value_at_risk")
        return self._evaluate(average, checks.probability("p", p))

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
        return self._evaluate(self._invert, random.random(size))

    @cached_property
    def _mean(self) -> float:
        return float(self.book.mean(self.cover))

    def mean(self) -> float:
        """The exact mean, as `Portfolio.mean` gives it."""
        return self._mean

    def var(self) -> float:
        """The exact variance, as `Portfolio.var` gives it."""
        return float(self.book.var(self.cover))

    def std(self) -> float:
        """The exact standard deviation, as `Portfolio.std` gives it."""
        return float(self.book.std(self.cover))
