"""The law of a sample."""

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._model.sizes.base import Size


class Empirical(Size):
    """Each of the given amounts is equally likely. Ties among a year's claims are exact.

    This is SciPy's and R's ``ecdf``, with no smoothing and no claim above the largest. Use
    `Spliced` to give it a tail.

    Parameters
    ----------
    amounts : array_like
        One list of claims, each 0 or more, in any order.
    """

    _listed = ("amounts", "_sorted", "_values", "_exceeding", "_beyond")
    amounts: Array
    _sorted: Array
    _values: Array  # the distinct amounts
    _exceeding: Array  # how many claims are at or above each, and then 0
    _beyond: Array  # the sum of all claims' excess over each

    def __init__(self, amounts: ArrayLike) -> None:
        amounts = np.asarray(checks.non_negative("amounts", amounts))
        if amounts.ndim != 1 or not amounts.size:
            raise ValueError(
                f"amounts must be one list of at least one claim, got shape {amounts.shape} "
                "(without data, use a parametric size such as Pareto)"
            )
        values, counts = np.unique(amounts, return_counts=True)
        exceeding = np.append(np.cumsum(counts[::-1])[::-1], 0).astype(np.float64)
        steps = np.diff(values, append=values[-1]) * exceeding[1:]
        self._freeze(
            amounts=amounts,
            _sorted=np.repeat(values, counts),
            _values=values,
            _exceeding=exceeding,
            _beyond=np.cumsum(steps[::-1])[::-1],
        )

    def _hazard_of(self, exceeding: Array) -> Array:
        return np.log1p((self.amounts.size - exceeding) / exceeding)

    def _hazard(self, x: Numbers) -> Array:
        return self._hazard_of(self._exceeding[np.searchsorted(self._values, x, side="right")])

    def _quantile(self, hazard: Numbers) -> Array:
        # The nudge makes ppf(k / size) the k-th claim in spite of rounding.
        below = -np.expm1(-np.asarray(hazard)) * (self.amounts.size * (1 - 2e-15))
        amounts: Array = self._sorted.take(below.astype(np.intp), mode="clip")
        return amounts

    def _hazard_rate(self, x: Numbers) -> Array:
        return np.zeros(np.shape(x))

    def _breaks(self) -> Array:
        return self._hazard_of(self._exceeding[1:-1])

    def _atoms(self) -> tuple[Array, Array]:
        return self._values, -np.diff(self._exceeding) / self.amounts.size

    def _layer_given(self, attachment: Numbers, limit: Numbers) -> Array:
        low = np.searchsorted(self._values, attachment, side="right")
        high = np.searchsorted(self._values, attachment + limit, side="right")
        first, last = self._values.take(low, mode="clip"), self._values[np.maximum(high - 1, 0)]
        between = self._beyond.take(low, mode="clip") - self._beyond[np.maximum(high - 1, 0)]
        top = np.where(self._exceeding[high] > 0, (limit - (last - attachment)), 0.0)
        paid = (first - attachment) + (between + top * self._exceeding[high]) / self._exceeding[low]
        return np.where(high > low, paid, limit)
