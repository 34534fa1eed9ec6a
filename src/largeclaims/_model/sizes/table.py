"""Any quantile function as a piecewise polynomial, which also finds its kinks and jumps.

The quantile at the hazard H is min(lower + exp(p(y)), upper), with y = log(exp(H) - 1). Power
tails and both ends are near lines in these terms, and the first and last pieces of p are lines.

Beyond the hazard `unsettled_from` the table is extrapolation, and the true tail index is only
known to lie from `exists_below` to `fails_from`. ext/moments/existence.pxd has the rule by
which a moment that depends on that is refused.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError
from largeclaims._kernels import core
from largeclaims._model.sizes import tail
from largeclaims._model.structures import SizeStructure
from largeclaims._search import last_true

Function = Callable[[Array], Array]

_DEGREE = 11
_FIRST_EDGES = np.array(
    [-40.0, -30, -20, -12, -6, -3, 0, 3, 6, 12, 20, 30, 45, 70, 110, 170, 260, 400, 700]
)
_WANTED = 2e-13
_NOISE = 1e-9  # an error this small that halving does not cure is the function's own
_ROUNDING = 1e-15  # of an amount or of y, after a few operations
_NARROWEST = 1e-13  # a jump is hemmed in this closely
_ROUGHLY = 1e-2  # and an end of the table is found this closely
_MOST_PIECES = 5000  # open at once
_MOST_VALUES = 2_000_000  # of the quantile function
_MOST_BLUR = 4e-3  # in y: a quantile that is vaguer is not tabulated
_FLOOR = 1e-30  # of a typical excess over lower: the first piece takes over from there,
_FLOOR_AT_LOWER = 1e-12  # or from this share of lower, where a difference has four digits
_CEILING = 230.0  # above a typical log amount, the cube of a claim overflows
_LOG_LARGEST = 700.0
_LOG_ZERO = -800.0  # its exp is 0
_CLEAR = 16  # blurs: nodes that are so far apart must be in order


def log_odds(hazard: Numbers) -> Array:
    """y, the log of P(X <= x) / P(X > x)."""
    return np.asarray(hazard + np.log(-np.expm1(-hazard)))


class QuantileTable:
    """A table of `quantile(hazards)`, which never falls and lies from `lower` to `upper`.

    The function may jump or be flat, and is inf or nan from where it cannot be had. `breaks`
    are hazards at which it is known not to be smooth: they save work, and others are found.
    `blur(y)` is the error in y of a function that is computed from rounded probabilities.

    Attributes
    ----------
    lower, upper : float
    edges, pieces : ndarray
        Piece i holds between edges i - 1 and i, in y. Its row is a centre, a factor, and the
        coefficients of a polynomial in (y - centre) * factor, from the highest power down.
    breaks : ndarray
        The hazards between the pieces.
    tail_index, exists_below, fails_from, unsettled_from : float
    """

    def __init__(
        self,
        quantile: Function,
        lower: float = 0.0,
        upper: float = np.inf,
        breaks: ArrayLike = (),
        blur: Function = np.zeros_like,
    ) -> None:
        self.lower, self.upper = lower, upper
        with np.errstate(all="ignore"):
            curve = _Curve(quantile, lower, upper, blur)
            start, end = curve.span()
            marks = np.append(_FIRST_EDGES, log_odds(np.ravel(np.asarray(breaks, np.float64))))
            marks = np.unique(np.append(marks[(marks > start) & (marks < end)], [start, end]))
            self.edges, series = _fit(curve, marks)
            beyond = curve.beyond(end)
            self.pieces = _rows(self.edges, series, curve.before(start), beyond.slope)
        self.breaks: Array = np.logaddexp(0, self.edges)
        self.unsettled_from = float(self.breaks[-1])
        self.tail_index = beyond.tail_index
        self.exists_below, self.fails_from = beyond.exists_below, beyond.fails_from

    def declare_tail_index(self, index: float) -> None:
        """Take a finite index that is known, and not only measured. Before any use of the table."""
        if index < np.inf:
            settled = max(abs(self.exists_below - index), abs(self.fails_from - index))
            if settled <= _NOISE * index:
                self.exists_below, self.pieces[-1, -2] = index, 1 / index
            elif self.exists_below >= index:  # the table ends in a tail that is too light
                self.exists_below = index * index / self.exists_below
            self.tail_index = self.fails_from = index

    @cached_property
    def structure(self) -> SizeStructure:
        """In the layout of ext/model/families/table.pxd."""
        centres, factors, *terms = self.pieces[1:].T
        starts = np.polyval(terms, (self.edges - centres) * factors)
        header = self.tail_index, self.exists_below, self.fails_from, self.unsettled_from
        table = np.concatenate(
            [
                [self.lower, self.upper, *header],
                [-np.inf, *self.edges, np.inf],
                [-np.inf, *np.maximum.accumulate(starts)],
                self.pieces.ravel(),
            ]
        )
        return "table", (), table, ()

    def __call__(self, hazards: Array) -> Array:
        return np.asarray(
            core.answer("quantile", hazards.shape, None, self.structure, (), (hazards,))
        )


class _Curve:
    """log(Q - lower) as a function of y, and how far it can be followed."""

    def __init__(self, quantile: Function, lower: float, upper: float, blur: Function) -> None:
        self._quantile, self._lower, self._upper, self._blur = quantile, lower, upper, blur

    def __call__(self, y: Array) -> Array:
        amounts = np.asarray(self._quantile(np.logaddexp(0, y)), dtype=np.float64)
        excess = np.where(amounts < np.inf, np.minimum(amounts, self._upper), np.nan) - self._lower
        return np.maximum(np.log(np.maximum(excess, 0)), _LOG_ZERO)

    def blur(self, y: Array) -> Array:
        return self._blur(y) + _rounding(y)

    def noise(self, values: Array) -> Array:
        """What the rounding of an amount does to the log of its excess over lower."""
        return np.asarray(np.minimum(_ROUNDING * np.exp(np.log(self._lower) - values), 1))

    def span(self) -> tuple[float, float]:
        """The y between which the curve is tabulated."""
        values = self(_FIRST_EDGES)
        central = values[(_FIRST_EDGES >= 0) & (values > -_LOG_LARGEST)]
        if np.isnan(values[_FIRST_EDGES == 0]):
            raise ToleranceError("the claim size gives no median")
        if not central.size:  # every claim is `lower`
            return 0.0, 1.0
        floor = max(central[0] + np.log(_FLOOR), np.log(self._lower * _FLOOR_AT_LOWER))
        floor = min(max(floor, -_LOG_LARGEST), central[0] - 1)
        ceiling = min(max(central[0], 0) + _CEILING, _LOG_LARGEST)

        def usable(y: Array) -> Array:
            values = self(y)
            inside = (values > floor) & (values < ceiling) & (self._blur(y) < _MOST_BLUR)
            return np.asarray(inside)

        good = np.flatnonzero(usable(_FIRST_EDGES))
        if not good.size:
            raise ToleranceError("the claim size's median is too large or too vague to tabulate")
        start, end = _FIRST_EDGES[good[[0, -1]]]
        if good[0] > 0:
            start, short = last_true(usable, start, _FIRST_EDGES[good[0] - 1], _ROUGHLY)
            if np.ptp(self(np.array([start, short]))) > 1:  # an atom ends here
                start = last_true(usable, start, short, _ROUNDING)[0]
        if good[-1] + 1 < len(_FIRST_EDGES):
            end = last_true(usable, end, _FIRST_EDGES[good[-1] + 1], _ROUGHLY)[0]
        return float(start), float(end)

    def before(self, start: float) -> float:
        """The slope of the line below the table, or inf if all claims there are `lower`."""
        y = start + np.array([-2 * _NARROWEST * max(1, abs(start)), 0, 1])
        below, at, above = self(y)
        if below == _LOG_ZERO:
            return np.inf
        near = self(y[1:2] - 1)[0]
        return float(max(above - at, at - near if near == _LOG_ZERO else 0, 0))

    def beyond(self, end: float) -> tail.Tail:
        at = np.array([end])
        if self._lower + np.exp(self(at)[0]) >= self._upper * (1 - _NOISE):
            return tail.BOUNDED
        measured = tail.measure(self, end, float(self.blur(at)[0]))
        if self._upper < np.inf:
            return measured._replace(tail_index=np.inf, fails_from=np.inf)
        return measured


def _rounding(y: Array) -> Array:
    return _ROUNDING * np.maximum(1, abs(y))


def _half_width(left: Array, right: Array) -> Array:
    """That of the nodes, which stay just inside a piece so as to see its own side of a jump."""
    half = (right - left) / 2
    return half - np.minimum(_NARROWEST * np.maximum(1, abs(left)), half / 1000)


def _values(curve: _Curve, left: Array, right: Array, nodes: Array) -> Array:
    """The curve at the nodes of each piece, checked."""
    y = (left + right)[:, None] / 2 + _half_width(left, right)[:, None] * nodes
    values = curve(y)
    if not np.isfinite(values).all():
        survival = np.exp(-np.logaddexp(0, y[~np.isfinite(values)].min()))
        raise ToleranceError(f"the claim size gives no amount with sf = {survival:.3g}")
    fall = values[:, :-1] - values[:, 1:] - curve.noise(values[:, 1:])
    falls = (fall > np.sqrt(_NOISE)) & (np.diff(y) > _CLEAR * curve.blur(y[:, 1:]))
    if falls.any():
        survival = np.exp(-np.logaddexp(0, y[:, 1:][falls].min()))
        raise ValueError(f"the claim size's quantiles fall as sf falls, near sf = {survival:.3g}")
    return values


def _fit(curve: _Curve, edges: Array) -> tuple[Array, Array]:
    """Halve pieces until their Chebyshev series have died away. Returns the edges and series."""
    from numpy.polynomial import chebyshev

    # With the ends among the nodes, a kink cannot hide between the last node and an edge.
    nodes = chebyshev.chebpts2(_DEGREE + 1)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE)).T
    left, right = edges[:-1], edges[1:]
    before = np.full(left.shape, np.inf)
    kept: list[tuple[Array, Array]] = []
    spent = 0
    while left.size:
        values = _values(curve, left, right, nodes)
        spent += values.size
        low, rise = values[:, 0], values[:, -1] - values[:, 0]
        series = (values - low[:, None]) @ to_series
        series[:, 0] += low
        blur = np.minimum(curve.blur(left), curve.blur(right))
        explained = blur * rise / (right - left) + curve.noise(values[:, -1])
        error = abs(series[:, -2:]).sum(axis=1) - explained
        error /= np.maximum(1, abs(series[:, 0]) / 10)
        # The lowest claims weigh as little as they are rare and small.
        stuck = (error * np.exp(np.minimum(right + 5, 0)) < _NOISE) & (error > 0.6 * before)
        narrow = right - left < _NARROWEST * np.maximum(1, abs(left))
        done = (error < _WANTED) | stuck | narrow
        # A polynomial through a jump would swing, so a line takes its place.
        line = narrow | (abs(series[:, -2:]).sum(axis=1) > abs(rise) / 1000)
        series[line] = 0
        series[line, 0], series[line, 1] = (low + rise / 2)[line], np.maximum(rise / 2, 0)[line]
        kept.append((left[done], series[done]))
        left, right, middle = left[~done], right[~done], (left + right)[~done] / 2
        if left.size > _MOST_PIECES or (left.size and spent > _MOST_VALUES):
            raise ToleranceError(
                f"the claim size's quantiles are smooth only to {error.max():.1e}, not {_NOISE:g}"
            )
        left, right = np.append(left, middle), np.append(middle, right)
        before = np.tile(error[~done], 2)
    left, series = (np.concatenate(parts) for parts in zip(*kept, strict=True))
    order = np.argsort(left)
    return np.append(left[order], edges[-1]), series[order]


def _rows(edges: Array, series: Array, first_slope: float, last_slope: float) -> Array:
    """The pieces in powers, between the two lines that carry them on."""
    from numpy.polynomial import chebyshev

    to_powers = np.zeros((_DEGREE + 1, _DEGREE + 1))
    for degree in range(_DEGREE + 1):
        to_powers[degree, : degree + 1] = chebyshev.cheb2poly([0] * degree + [1])
    pieces = np.zeros((len(edges) + 1, _DEGREE + 3))
    left, right = edges[:-1], edges[1:]
    pieces[1:-1, 0], pieces[1:-1, 1] = (left + right) / 2, 1 / _half_width(left, right)
    pieces[1:-1, 2:] = (series @ to_powers)[:, ::-1]
    pieces[[0, -1], 0], pieces[[0, -1], 1] = edges[[0, -1]], 1.0
    start, end = (
        np.polyval(row[2:], (y - row[0]) * row[1])
        for row, y in ((pieces[1], edges[0]), (pieces[-2], edges[-1]))
    )
    pieces[0, -2:] = (first_slope, start) if first_slope < np.inf else (0.0, _LOG_ZERO)
    pieces[-1, -2:] = last_slope, end
    return pieces
