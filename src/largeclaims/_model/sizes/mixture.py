"""A claim that comes from one of several sizes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array
from largeclaims._model.display import short
from largeclaims._model.sizes.from_scipy import HoldsSizes, as_size
from largeclaims._model.sizes.mixed import Mixed

_ROUNDING = 1e-9  # by which the weights may miss a sum of 1


class Mixture(HoldsSizes, Mixed):
    """Each claim comes from one of several sizes, chosen at random.

    This is SciPy's ``Mixture(sizes, weights=weights)``. Unlike in `Spliced`, the sizes may overlap.

    Parameters
    ----------
    sizes : sequence of sizes
        Any of this library's sizes, or continuous `scipy.stats` distributions.
    weights : array_like
        The probability of each size, along the last axis. They add up to 1.

    Examples
    --------
    >>> size = lc.Mixture([lc.Exponential(1), lc.Pareto(2, threshold=5)], [0.9, 0.1])
    >>> round(size.layer_mean(), 6)
    1.9
    """

    sizes: tuple[Any, ...]
    weights: Array

    def __init__(self, sizes: Iterable[Any], weights: ArrayLike) -> None:
        given = tuple(sizes) if isinstance(sizes, Iterable) else ()
        if not given:
            raise ValueError(f"sizes must be a list of at least one claim size, got {short(sizes)}")
        weights = np.asarray(checks.probability("weights", weights))
        if weights.shape[-1:] != (len(given),):
            raise ValueError(
                f"weights must be a list with one entry for each size, {len(given)} in all, "
                f"got shape {weights.shape}"
            )
        total = weights.sum(axis=-1)
        checks.require(
            "the sum of the weights", total, abs(total - 1) <= _ROUNDING, "1 (divide them by it)"
        )
        self._freeze(sizes=given, weights=weights)
        super().__init__(tuple(as_size(f"sizes[{i}]", x) for i, x in enumerate(given)), weights)
