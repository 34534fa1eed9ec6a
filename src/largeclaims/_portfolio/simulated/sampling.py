"""Simulated years, and the means and covariances that they give.

A figure is an array of *replicates* along its last axis: its value, and then the same with each
batch of years left out in turn. An exact figure has only the first. Any formula can be applied to
such arrays, and the jackknife gives the standard error of the result.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._doubts import Percentage
from largeclaims._model.cover_base import Cover, deepest_rank
from largeclaims._model.covers import NthLargest, Ranked
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import leading_rank

USUAL_YEARS = 10**6
USUAL_CLAIMS = 5 * 10**7  # about a second of work
_YEARS_WORK = 10  # a year of fewer claims takes as long as one of so many
BATCHES = 100
_MOST_LEADERS = 8
_HUGE = 2.0**400  # a claim beside which every term of a contract vanishes
_ROUNDING = 1e-12


def tail_index(book: Portfolio, loss: Cover) -> float:
    """Of the yearly payment: only moments of lower order exist."""
    return float(leading_rank(loss, book.count)) * float(book._size._tail_index)


def affordable_years(book: Portfolio, loss: Cover, elements: int = 1) -> int:
    """The years for each of so many elements. Claims below every layer cost nothing."""
    every = (leaf._bands() for leaf in loss._leaves())
    starts = (np.where(x.outside != 0, 0.0, x.attachment)[x.pays] for x in every)
    floor = min(float(each.min(initial=np.inf)) for each in starts)
    drawn = min(float(np.max(book.count.mean * book._size.sf(floor))), deepest_rank(loss))
    return min(USUAL_YEARS, int(USUAL_CLAIMS / max(drawn, _YEARS_WORK) / elements))


def average(values: Array) -> Array:
    """The replicates of the mean of a value for each year."""
    edges = np.linspace(0, len(values), min(BATCHES, len(values)) + 1).astype(np.intp)
    sums = np.add.reduceat(values, edges[:-1], dtype=np.float64)
    return np.append(sums.sum() / len(values), (sums.sum() - sums) / (len(values) - np.diff(edges)))


def std_error(replicates: Array) -> Numbers | None:
    """None for an exact figure."""
    if replicates.shape[-1] == 1:
        return None
    with np.errstate(invalid="ignore"):
        error = replicates[..., 1:].std(axis=-1) * math.sqrt(replicates.shape[-1] - 2)
        return np.where(error < _ROUNDING * abs(replicates[..., 0]), 0.0, error)


def _covariance(a: Array, b: Array) -> Array:
    a, b = a - a.mean(), b - b.mean()
    return np.asarray(average(a * b) - average(a) * average(b))


class Control(NamedTuple):
    """A plain cover that pays as another does in the far tail, with what it paid each year."""

    cover: Ranked
    paid: Array


class Years:
    """What losses pay in the same simulated years.

    Under a heavy tail a plain average is usually too low, and its standard error more so. So the
    far tail is taken from the exact moments of a `Control`, and only a rest that has a variance
    is simulated.
    """

    def __init__(self, book: Portfolio, losses: Sequence[Cover], years: int, seed: Any) -> None:
        self.book, self.ranks = book, {loss: self._leading_ranks(book, loss) for loss in losses}
        ranks = sorted({rank for own in self.ranks.values() for rank in own})
        rows = book.simulate([*losses, *map(NthLargest, ranks)], years, seed)
        self.paid: dict[Cover, Array] = dict(zip(losses, rows, strict=False))
        self.claims: dict[int, Array] = dict(zip(ranks, rows[len(losses) :], strict=True))

    @staticmethod
    def _leading_ranks(book: Portfolio, loss: Cover) -> range:
        """From the first with no limit, until the next has twice as many moments as are asked."""
        rank, index = float(leading_rank(loss, book.count)), float(book._size._tail_index)
        if rank == math.inf:
            return range(0)
        order = 2 if rank * index > 2 else 1
        last = min(max(2 * order / index, rank), rank + _MOST_LEADERS - 1)
        return range(int(rank), int(last) + 1)

    def slopes(self, loss: Cover) -> Array:
        """How the payment grows with each of its leading claims, once they are large."""
        ranks = self.ranks[loss]
        huge = np.arange(ranks.stop) < np.arange(ranks.start - 1, ranks.stop)[:, None]
        return np.diff(np.asarray(loss.apply(_HUGE * huge))) / _HUGE

    def control(self, loss: Cover, values: Array) -> Control | None:
        """For values that grow as the loss does. It pays about as often as they are not 0."""
        if not (ranks := self.ranks[loss]):
            return None
        slopes = self.slopes(loss)
        start = float(np.quantile(self.claims[ranks.start], 1 - np.mean(values != 0)))
        paid = slopes @ np.maximum(np.array([self.claims[rank] for rank in ranks]) - start, 0)
        cover = Ranked([0.0] * (ranks.start - 1) + [*map(Percentage, slopes)], attachments=start)
        return Control(cover, paid)

    def mean(self, loss: Cover, above: float | None = None) -> Array:
        """Of the payment, or of its excess over an amount. It must exist."""
        values = self.paid[loss] if above is None else np.maximum(self.paid[loss] - above, 0)
        if (far := self.control(loss, values)) is None:
            return average(values)
        return np.asarray(self.book.mean(far.cover) + average(values - far.paid))

    def cov(self, a: Cover, b: Cover) -> Array:
        """Both variances must exist."""
        whole = _covariance(self.paid[a], self.paid[b])
        first = self.control(a, self.paid[a])
        second = first if a is b else self.control(b, self.paid[b])
        if first is None or second is None:
            return whole
        known = self.book.cov(first.cover, second.cover)
        return np.asarray(known + whole - _covariance(first.paid, second.paid))
