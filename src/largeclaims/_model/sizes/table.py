"""A slow quantile function as a piecewise polynomial, which also finds where it has kinks.

log Q is tabulated over y = log(exp(H) - 1), in which power tails and both ends are near lines.
"""

from collections.abc import Callable

import numpy as np

from largeclaims._checks import Array
from largeclaims._errors import ToleranceError
from largeclaims._kernels import core

_DEGREE = 11
_FIRST_EDGES = [-40, -30, -20, -12, -6, -3, 0, 3, 6, 12, 20, 30, 45, 70, 110, 170, 260, 400, 700]
_WANTED = 2e-13
_NOISE = 1e-9  # an error this small that halving does not cure is the function's own
_NARROWEST = 1e-13  # a jump is hemmed in this closely
_MOST_PIECES = 5000  # open at once
_FLOOR = 1e-30  # of the median: smaller amounts count as that


class QuantileTable:
    """Call it with hazards. `breaks` are the hazards between its pieces."""

    def __init__(self, quantile: Callable[[Array], Array], tail_index: float) -> None:
        from numpy.polynomial import chebyshev

        with np.errstate(all="ignore"):
            floor = max(float(quantile(np.log([2.0]))[0]) * _FLOOR, 1e-300)

            def function(y: Array) -> Array:
                return np.log(np.maximum(quantile(np.logaddexp(0, y)), floor))

            edges = _usable_edges(function)
            left, right, series = _fit(function, edges)
        self.breaks: Array = np.logaddexp(0, left[1:])

        to_powers = np.zeros((_DEGREE + 1, _DEGREE + 1))
        for degree in range(_DEGREE + 1):
            to_powers[degree, : degree + 1] = chebyshev.cheb2poly([0] * degree + [1])
        pieces = np.zeros((len(left) + 2, _DEGREE + 3))
        pieces[1:-1, 0], pieces[1:-1, 1] = (left + right) / 2, 2 / (right - left)
        pieces[1:-1, 2:] = (series @ to_powers)[:, ::-1]
        # Flat below the table, and a pure power above it.
        pieces[0, -1] = chebyshev.chebval(-1.0, series[0])
        pieces[-1, :2] = right[-1], 1.0
        pieces[-1, -2:] = 1 / tail_index, series[-1].sum()
        self._edges, self._pieces = np.append(left, right[-1]), pieces

    def __call__(self, hazards: Array) -> Array:
        return core.tabulated_quantile(self._edges, self._pieces, np.array(hazards, order="C"))


def _usable_edges(function: Callable[[Array], Array]) -> Array:
    """The first edges, as far as the quantile can be had and its cube does not overflow."""
    edges = np.array(_FIRST_EDGES, dtype=np.float64)
    values = function(edges)
    usable = np.logical_and.accumulate(values < values[6] + 230) | (edges <= 0)
    return edges[usable]


def _fit(function: Callable[[Array], Array], edges: Array) -> tuple[Array, Array, Array]:
    """Halve pieces until their Chebyshev series have died away. Returns them in order."""
    from numpy.polynomial import chebyshev

    # With the ends among the nodes, a kink cannot hide between the last node and an edge.
    nodes = chebyshev.chebpts2(_DEGREE + 1)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE)).T
    left, right = edges[:-1], edges[1:]
    before = np.full(left.shape, np.inf)
    kept: list[tuple[Array, Array, Array]] = []
    while left.size:
        y = ((left + right)[:, None] + (right - left)[:, None] * nodes) / 2
        values = function(y)
        if not np.isfinite(values).all():
            survival = np.exp(-np.logaddexp(0, y[~np.isfinite(values)].min()))
            raise ToleranceError(f"the claim size gives no amount with sf = {survival:.3g}")
        series = values @ to_series
        error = abs(series[:, -2:]).sum(axis=1) / np.maximum(1, abs(series[:, 0]) / 10)
        # The lowest claims weigh as little as they are rare and small.
        error *= np.exp(np.minimum(right + 5, 0))
        stuck = (error < _NOISE) & (error > 0.6 * before)
        done = (error < _WANTED) | stuck | (right - left < _NARROWEST * np.maximum(1, abs(left)))
        kept.append((left[done], right[done], series[done]))
        left, right, middle = left[~done], right[~done], (left + right)[~done] / 2
        if left.size > _MOST_PIECES:
            raise ToleranceError(
                f"the claim size's quantiles are smooth only to {error.max():.1e}, not {_NOISE:g}"
            )
        left, right = np.append(left, middle), np.append(middle, right)
        before = np.tile(error[~done], 2)
    left, right, series = (np.concatenate(parts) for parts in zip(*kept, strict=True))
    order = np.argsort(left)
    return left[order], right[order], series[order]
