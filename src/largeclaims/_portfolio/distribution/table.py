"""A distribution function as cubic pieces, which may jump at the knots."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from largeclaims._checks import Array

SAME = 1e-12  # amounts this close, relatively, are one amount: 0.1 + 0.2 is 0.3

_CUBIC_OF_AVERAGES = np.linalg.inv(
    np.diff(np.arange(5.0) ** np.arange(1, 5)[:, None]) / np.arange(1, 5)[:, None]
)


class Table(NamedTuple):
    """Cell i runs from knots[i] to knots[i + 1], with a value and a slope at each end."""

    knots: Array
    start: Array
    end: Array
    start_slope: Array
    end_slope: Array

    @classmethod
    def smooth(cls, knots: Array, values: Array, slopes: Array) -> "Table":
        return cls(knots, values[:-1], values[1:], slopes[:-1], slopes[1:])

    @classmethod
    def linear(cls, knots: Array, values: Array) -> "Table":
        slopes = np.diff(values) / np.diff(knots)
        return cls(knots, values[:-1], values[1:], slopes, slopes)

    @classmethod
    def from_averages(cls, knots: Array, averages: Array) -> "Table":
        """A smooth function from 0, from its averages over even cells and two more."""
        step, a = knots[1], np.concatenate([[0, 0], averages])
        before, after = a[1:-2], a[2:-1]
        values = (7 * (before + after) - a[:-3] - a[3:]) / 12
        values[:2] = 0, (1.5 * after[1] - a[4] / 2 + (before[1] + after[1]) / 2) / 2
        slopes = (after - before) / step
        slopes[0] = 2 * values[1] / step - slopes[1]
        return cls.smooth(knots, values, slopes)

    @classmethod
    def from_averages_between(cls, knots: Array, averages: Array, span: int) -> "Table":
        """The same, where a kink may sit on every `span`-th knot. Counts are multiples of 4.

        Each cell takes the cubic that has the averages of four cells on its side of those knots:
        the central four, unless another four are far smoother, as beside a kink on another knot.
        """
        cell = np.arange(len(averages))
        piece = cell - cell % min(span, len(cell))
        last = np.minimum(piece + min(span, len(cell)), len(cell)) - 4
        choices = np.clip(cell - np.array([[1], [2], [0], [3]]), piece, last)
        roughness = abs(np.diff(averages, 3))[choices] * np.array([[1], [3], [9], [9]])
        first = choices[roughness.argmin(axis=0), cell]
        b, c, d, e = (averages[first[:, None] + np.arange(4)] @ _CUBIC_OF_AVERAGES).T
        ends = np.array([cell - first, cell - first + 1.0])
        start, end = b + ends * (c + ends * (d + ends * e))
        slopes = (c + ends * (2 * d + 3 * ends * e)) / knots[1]
        values = np.concatenate([[0], (end[:-1] + start[1:]) / 2, end[-1:]])
        return cls(knots, values[:-1], values[1:], slopes[0], slopes[1])

    @classmethod
    def steps(cls, amounts: Array, masses: Array) -> "Table":
        """Of atoms at ascending amounts, the first of them 0."""
        values, flat = np.cumsum(masses), np.zeros(len(masses))
        return cls(np.append(amounts, amounts[-1] * 1.001 + 1e-300), values, values, flat, flat)

    @classmethod
    def joined(cls, tables: Sequence["Table"]) -> "Table":
        """Of tables that follow on from one another."""
        knots = np.concatenate([*(table.knots[:-1] for table in tables), tables[-1].knots[-1:]])
        return cls(
            knots, *(np.concatenate(column) for column in list(zip(*tables, strict=True))[1:])
        )

    def cell(self, x: Array) -> Any:
        return self.knots[1:-1].searchsorted(x * (1 + SAME), "right")

    def cubic(self, cell: Any) -> tuple[Array, Array, Array, Array, Array]:
        """The cell's width, and its coefficients in the share of that width."""
        start = self.start[cell]
        width, rise = self.knots[cell + 1] - self.knots[cell], self.end[cell] - start
        first, last = self.start_slope[cell] * width, self.end_slope[cell] * width
        return width, start, first, 3 * rise - 2 * first - last, first + last - 2 * rise

    def at(self, x: Array, cell: Any = None) -> tuple[Array, Array]:
        """The value and the slope. The table is flat outside its knots."""
        cell = self.cell(x) if cell is None else cell
        width, a, b, c, d = self.cubic(cell)
        s = np.minimum(np.maximum((x - self.knots[cell]) / width, 0), 1)
        inside = (x >= self.knots[0]) & (x <= self.knots[-1])
        return a + s * (b + s * (c + s * d)), inside * (b + s * (2 * c + 3 * s * d)) / width

    def on(self, knots: Array) -> "Table":
        """The same function on other knots, which include all of its own within their range."""
        middles = (knots[:-1] + knots[1:]) / 2
        cell = self.knots[1:-1].searchsorted(middles)
        (start, end), (first, last) = self.at(np.array([knots[:-1], knots[1:]]), cell)
        inside = (middles > self.knots[0]) & (middles < self.knots[-1])
        return Table(knots, start, end, first * inside, last * inside)

    def halved(self) -> "Table":
        """The same function with each cell cut in two, which is quicker than `on`."""
        width = np.diff(self.knots)
        middle = (self.start + self.end) / 2 + width * (self.start_slope - self.end_slope) / 8
        slope = 1.5 * (self.end - self.start) / width - (self.start_slope + self.end_slope) / 4
        left = self.knots[:-1], self.start, middle, self.start_slope, slope
        right = self.knots[:-1] + width / 2, middle, self.end, slope, self.end_slope
        knots, *columns = np.stack([left, right], axis=-1).reshape(5, -1)
        return Table(np.append(knots, self.knots[-1]), *columns)

    def raised(self, by: float) -> "Table":
        return self._replace(start=self.start + by, end=self.end + by)

    def moved(self, by: float) -> "Table":
        """The law of the amount plus a constant, without any cell that rounds away."""
        last = [self.end[-1]] * 2 + [0.0] * 2  # a flat cell at the end cannot round away
        knots = np.append(self.knots + by, (self.knots[-1] + by) * (1 + 10 * SAME))
        kept = np.diff(knots) > 0
        columns = (
            np.append(0, np.append(x, end)[kept]) for x, end in zip(self[1:], last, strict=True)
        )
        return Table(np.concatenate([[0], knots[:-1][kept], knots[-1:]]), *columns)

    def monotone(self, lowest: float) -> "Table":
        """Within [lowest, 1] and never falling (Fritsch and Carlson's bound on the slopes)."""
        ends = np.maximum.accumulate(np.clip(np.column_stack(self[1:3]).ravel(), lowest, 1))
        start, end = ends[::2], ends[1::2]
        steepest = 3 * (end - start) / np.diff(self.knots)
        return Table(self.knots, start, end, *(np.clip(x, 0, steepest) for x in self[3:]))


def summed(tables: Sequence[Table], low: float, high: float) -> Table:
    """The sum of the tables, from low to high."""
    knots = reduce(np.union1d, (table.knots for table in tables))
    if (
        len(tables) == 1
        and knots[-1] == high
        and knots[first := np.searchsorted(knots, low)] == low
    ):
        return Table(*(column[first:] for column in tables[0]))
    knots = np.concatenate([[low], knots[(knots > low) & (knots < high)], [high]])
    parts = [table.on(knots) for table in tables]
    return Table(knots, *(np.sum(column, axis=0) for column in list(zip(*parts, strict=True))[1:]))


def tabulate(
    cdf: Callable[[Array], Array], pdf: Callable[[Array], Array], knots: Array, tolerance: float
) -> Table:
    """A known distribution function, whose jumps are all among the knots, to a tolerance."""
    left, right, kept = knots[:-1], knots[1:], []
    while left.size:
        ends = np.array([left * (1 + 4e-15), right * (1 - 4e-15)])
        (start, end), slopes = cdf(ends), np.nan_to_num(pdf(ends))
        rise, width = np.maximum(end - start, 0), right - left
        first, last = np.clip(slopes * width, 0, 3 * rise)
        s = np.array([[0.25], [0.5], [0.75]])
        guess = start + s * (
            first + s * (3 * rise - 2 * first - last + s * (first + last - 2 * rise))
        )
        error = abs(guess - cdf(left + s * width)).max(axis=0)
        done = (error <= tolerance / 2) | (width <= 1e-14 * right) | (right < 1e-290)
        kept.append(np.array([left, start, end, first / width, last / width])[:, done])
        left, right = left[~done], right[~done]
        middle = np.where(left > 0, np.sqrt(left) * np.sqrt(right), right / 16)
        left, right = np.append(left, middle), np.append(middle, right)
    rows = np.concatenate(kept, axis=1)
    rows = rows[:, np.argsort(rows[0])]
    return Table(np.append(rows[0], knots[-1]), *rows[1:])
