"""A claim that comes from one of several sizes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array
from largeclaims._model.display import short
from largeclaims._model.sizes.base import Size, merge_atoms
from largeclaims._model.sizes.built_in import BuiltIn
from largeclaims._model.sizes.from_scipy import HoldsSizes, as_size
from largeclaims._model.structures import Field

_ROUNDING = 1e-9  # by which the weights may miss a sum of 1


class Mixture(HoldsSizes, BuiltIn):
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

    _family = "mixture"
    _slow = True
    _listed = ("weights", "_shares")
    sizes: tuple[Any, ...]
    weights: Array
    _sizes: tuple[Size, ...]
    _shares: Array  # the weights, with their rounding taken out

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
        self._freeze(
            sizes=given,
            weights=weights,
            _sizes=tuple(as_size(f"sizes[{i}]", size) for i, size in enumerate(given)),
            _shares=weights / total[..., None],
        )

    def _parameters(self) -> tuple[Field, ...]:
        return ((self._shares,),)

    def _parts(self) -> tuple[Size, ...]:
        return self._sizes

    def _atoms(self) -> tuple[Array, Array]:
        return merge_atoms(*zip(self._sizes, self._shares, strict=True))
