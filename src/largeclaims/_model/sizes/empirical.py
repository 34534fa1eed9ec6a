"""The law of a sample."""

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array
from largeclaims._kernels import core
from largeclaims._model.sizes.built_in import BuiltIn
from largeclaims._model.structures import Field


class Empirical(BuiltIn):
    """Each claim is one of the given amounts. Ties among a year's claims are exact.

    This is SciPy's and R's ``ecdf``, with no smoothing and no claim above the largest. Use
    `Spliced` to give it a tail.

    Parameters
    ----------
    amounts : array_like
        One list of claims, each 0 or more, in any order.
    weights : array_like, optional
        How likely each amount is, such as the number of times that it was seen. Only their
        ratios matter. By default the amounts are equally likely.

    Examples
    --------
    >>> lc.Empirical([10, 20, 50], weights=[5, 3, 2]).layer_mean()
    21.0
    """

    _family = "empirical"
    _continuous = False
    _listed = ("amounts", "weights", "_table")
    amounts: Array
    weights: Array | None

    def __init__(self, amounts: ArrayLike, weights: ArrayLike | None = None) -> None:
        amounts, weights = checks.aligned(amounts=amounts, weights=weights)
        amounts = np.asarray(checks.non_negative("amounts", amounts))
        if amounts.ndim != 1 or not amounts.size:
            raise ValueError(
                f"amounts must be one list of at least one claim, got shape {amounts.shape} "
                "(without data, use a parametric size such as Pareto)"
            )
        given = None if weights is None else _checked_weights(weights, amounts.size)
        if given is None:
            table = core.sample_table(np.sort(amounts), np.ones(amounts.size))
        else:
            order = np.argsort(amounts, kind="stable")
            table = core.sample_table(amounts[order], given[order])
        self._freeze(amounts=amounts, weights=given, _table=table)

    def _parameters(self) -> tuple[Field, ...]:
        return ()


def _checked_weights(weights: ArrayLike, size: int) -> Array:
    weights = np.asarray(checks.non_negative("weights", weights))
    if weights.shape != (size,):
        raise ValueError(
            f"weights must be one list with an entry for each amount, {size:,} in all, "
            f"got shape {weights.shape}"
        )
    checks.require("the largest of the weights", weights.max(), weights.max() > 0, "above 0")
    return weights
