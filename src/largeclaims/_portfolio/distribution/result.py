"""The distribution that a user holds."""

import operator
from collections.abc import Callable
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError
from largeclaims._kernels import core
from largeclaims._model import display
from largeclaims._model.counts import Count
from largeclaims._model.covers import Cover, Largest, as_cover
from largeclaims._model.sizes.base import Size
from largeclaims._model.value import Value
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._portfolio.distribution import discrete, nodes, windows
from largeclaims._portfolio.distribution.model import Model, reduce
from largeclaims._portfolio.distribution.solver import Task
from largeclaims._portfolio.distribution.table import Table
from largeclaims._portfolio.questions import leading_rank
from largeclaims._portfolio.seeds import seed_sequence

_FINEST = 1e-12
_CLEARANCE = 100  # a quantile's probability lies this many errors from either end


class Book(Protocol):
    """What a distribution needs of the portfolio that makes it."""

    count: Count
    _size: Size

    def mean(self, cover: Cover) -> Numbers: ...
    def std(self, cover: Cover) -> Numbers: ...


def _solve(book: Book, cover: Cover, model: Model, tolerance: float) -> tuple[Table, float]:
    if 1 - model.zero < 1e-16:
        return Table.steps(np.zeros(1), np.ones(1)), 1e-16
    if model.kind == "rank":
        return model.rank_table(tolerance / 4), tolerance / 3
    task = Task(model, tolerance)
    if isinstance(cover, Largest) and task.zone and model.short < task.small:
        # Claims that differ by little beside their size are best measured from the least of them.
        floor = float(nodes.amount(model, task.zone.z[-1]))
        if floor * model.rank > windows.first_top(task) / 3:
            limit = max(cover.limit - floor, 0)
            above = Largest(cover.n, attachment=cover.attachment + floor, limit=limit)
            table, error = _solve(
                book, above, reduce(book.count, book._size, above), 0.99 * tolerance
            )
            return table.moved(floor * model.rank), error + 2 * task.small
    if model.discrete:
        found = discrete.enumerated(task) or discrete.on_lattice(
            task, float(book.mean(cover)), float(book.std(cover))
        )
        if found:
            return found
    return windows.by_windows(task)


def _round_up(value: float) -> float:
    unit = 10.0 ** np.floor(np.log10(value))
    return float(f"{np.ceil(value / unit) * unit:.0e}")


class Distribution(Value):
    """The law of a cover's yearly payment, from `Portfolio.distribution`.

    The methods have the names that `scipy.stats` gives them, and take arrays.

    Attributes
    ----------
    error : float
        A bound on the absolute error of `cdf` and `sf`, at any amount. It is at most `tol`.
    atom : float
        The probability of paying nothing.
    """

    book: Any  # the Portfolio
    cover: Cover
    tol: float
    error: float
    atom: float
    _table: Table
    _finer: list["Distribution"]

    def __init__(self, book: Book, cover: Cover, tol: float = 1e-6) -> None:
        if shape := shape_of(book.count, book._size, as_cover(cover)):
            raise ValueError(
                f"a distribution needs scalar parameters, and these have shape {shape}: "
                "make one portfolio and cover for each"
            )
        allowed = "above 0 and at most 0.01"
        tol = checks.single(
            "tol", checks.checked("tol", tol, lambda x: (x > 0) & (x <= 0.01), allowed)
        )
        with np.errstate(all="ignore"):
            model = reduce(book.count, book._size, cover)
            try:
                table, error = _solve(book, cover, model, max(tol, _FINEST))
                if error > tol:
                    raise windows.Unreachable(_FINEST / 2)
            except windows.Unreachable as failure:
                reachable = _round_up(2 * max(failure.reachable, tol))
                advice = (
                    f"tol={reachable:g} can be" if reachable <= 0.01 else "use Portfolio.simulate"
                )
                raise ToleranceError(
                    f"tol={tol:g} cannot be reached for {cover} within the work limit; {advice}"
                ) from None
            table.start[0] = model.zero
            self.__dict__.update(
                book=book,
                cover=cover,
                tol=tol,
                error=error,
                atom=model.zero,
                _shape=(),
                _finer=[],
                _table=table.monotone(model.zero),
            )

    def __reduce__(self) -> Any:
        return operator.methodcaller("distribution", self.cover, self.tol), (self.book,)

    _repr_pretty_ = display.pretty

    def __repr__(self) -> str:
        return f"{self.book!r}.distribution({self.cover!r}, tol={self.tol:g})"

    @cached_property
    def _index(self) -> float:
        """Of the payment's tail."""
        rank = leading_rank(self.cover, self.book.count)
        return float(rank * self.book._size._tail_index)

    def _evaluate(self, function: Callable[[Array], Array], values: Numbers) -> Numbers:
        with np.errstate(all="ignore"):
            return checks.unwrap(function(np.asarray(values)))

    def _beyond(self, x: Array) -> Array:
        """What is left above the table falls with the tail's own index."""
        top = self._table.knots[-1]
        return float(1 - self._table.end[-1]) * np.where(x > top, (x / top) ** -self._index, 1.0)

    def _cdf(self, x: Array) -> Array:
        table = self._table
        cell = table.cell(x)
        inside = np.clip(table.at(x, cell)[0], table.start[cell], table.end[cell])
        return np.where(x < 0, 0.0, np.where(x > table.knots[-1], 1 - self._beyond(x), inside))

    def cdf(self, x: ArrayLike) -> Numbers:
        """The probability of paying at most x.

        Parameters
        ----------
        x : array_like
        """
        return self._evaluate(self._cdf, checks.amount("x", x))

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
            return np.where(x > self._table.knots[-1], beyond, np.maximum(self._table.at(x)[1], 0))

        return self._evaluate(density, checks.amount("x", x))

    def _invert(self, p: Array) -> Array:
        """Newton's method within the cell, kept inside a bracket."""
        table = self._table
        cell = np.minimum(np.searchsorted(table.end, p - 1e-15), len(table.end) - 1)
        width, a, b, c, d = table.cubic(cell)
        rise = np.clip(p - a, 0, b + c + d)
        s = np.where(rise > 1e-15, rise / (b + c + d), 0.0)
        low, high = np.zeros(p.shape), np.ones(p.shape)
        while (
            open_ := (abs(miss := s * (b + s * (c + s * d)) - rise) > 2e-15) & (high - low > 1e-15)
        ).any():
            low, high = np.where(miss < 0, s, low), np.where(miss > 0, s, high)
            step = s - miss / (b + s * (2 * c + 3 * s * d))
            s = np.where(open_, np.where((step > low) & (step < high), step, (low + high) / 2), s)
        x = np.asarray(table.knots[cell] + s * width)
        if (far := p > table.end[-1] + 1e-15).any():
            x[far] = table.knots[-1] * ((1 - table.end[-1]) / (1 - p[far])) ** (1 / self._index)
        return x

    @cached_property
    def _support(self) -> tuple[float, float]:
        """The least and the most that can be paid: in a year of equal claims, or with one gap."""
        count = self.book.count
        with np.errstate(all="ignore"):
            low, high = np.minimum(self.book._size._quantile(np.array([0, np.inf])), 1e290)
        depth = int(self.cover._bands().last[:-1].max(initial=0))
        fixed = count._spread == 0
        most = float(count._most) if count.mean else 0.0

        def pays(large: float, small: float) -> float:
            """On so many of the largest and the smallest claims."""
            bands = self.cover._bands()
            upper = np.clip(np.minimum(bands.last, large) - bands.first + 1, 0, None)
            both = np.clip(np.minimum(bands.last, large + small) - bands.first + 1, 0, None)
            terms = core.UFUNCS["band_payment"](np.array([[high], [low]]), *bands[1:])
            numbers = np.array([upper, np.where(upper < np.inf, both - upper, 0.0)])
            return float(np.where(terms == 0, 0.0, terms * numbers).sum())

        with np.errstate(all="ignore"):
            few = min(max(depth - 1, 0), most)
            highest = max(pays(most, 0), pays(few, most - few if fixed else 0))
            return max(pays(0, most), 0.0) if fixed else 0.0, highest if highest < 1e280 else np.inf

    def _at_top(self, p: Array) -> NDArray[np.bool_]:
        """Whether the quantile is surely the most that can be paid."""
        if not (p > 1 - _CLEARANCE * self.error).any() or self._support[1] == np.inf:
            return np.asarray(p == 1)
        return np.asarray((p == 1) | (p > self.cdf(self._support[1] * (1 - 1e-9)) + self.error))

    def _fine_enough(self, p: Array) -> "Distribution":
        """This distribution, or one whose error is small beside the probabilities' tails."""
        inner = p[(p > self.atom) & ~self._at_top(p)]
        tail = float(np.minimum(inner, 1 - inner).min(initial=1))
        for candidate in (self, *self._finer):
            if tail >= _CLEARANCE * candidate.error * (1 - 1e-9):
                return candidate
        try:
            self._finer.append(Distribution(self.book, self.cover, min(tail / _CLEARANCE, 0.01)))
        except ToleranceError as error:
            raise ToleranceError(
                f"a tail probability of {tail:.3g} is too far out: {error}"
            ) from None
        return self._finer[-1]

    def _ppf(self, p: Array) -> Array:
        x = np.where(p <= self.atom, 0.0, self._fine_enough(p)._invert(p))
        if ((top := self._at_top(p)) | (p == 0)).any():
            x = np.where(p == 0, self._support[0], np.where(top, self._support[1], x))
        return x

    def ppf(self, p: ArrayLike) -> Numbers:
        """The least amount at which `cdf` reaches p: the value at risk.

        Parameters
        ----------
        p : array_like
            From 0 to 1. Within 100 times `error` of either end, the distribution is first
            computed again more finely, or a `ToleranceError` is raised.
        """
        return self._evaluate(self._ppf, checks.probability("p", p))

    @cached_property
    def _areas(self) -> Array:
        """The integral of the survival function from 0 to each knot."""
        width, a, b, c, d = self._table.cubic(np.arange(len(self._table.start)))
        return np.append(0, np.cumsum(width * (1 - a - b / 2 - c / 3 - d / 4)))

    def _stop_loss(self, retention: Array) -> Array:
        table = self._table
        x = np.clip(retention, 0, table.knots[-1])
        cell = table.cell(x)
        width, a, b, c, d = table.cubic(cell)
        s = (x - table.knots[cell]) / width
        body = self._areas[cell] + width * s * (1 - a - s * (b / 2 + s * (c / 3 + s * d / 4)))
        # The exact mean gives what lies above the table, however heavy the tail is.
        tail = max(self.mean() - self._areas[-1], 0.0)
        decay = np.where(retention > x, (retention / x) ** min(1 - self._index, 0), 1.0)
        inside = np.maximum(self.mean() - body, 0) + np.maximum(-retention, 0)
        return np.where(retention == np.inf, 0.0, np.where(retention > x, tail * decay, inside))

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

        def average(p: Array) -> Array:
            at_risk = self._ppf(p)
            beyond = self._fine_enough(p)._stop_loss(at_risk)
            return np.where(self._at_top(p), at_risk, at_risk + beyond / (1 - p))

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
