"""The premium of a layer from a full listing of claims, which assumes nothing about their law."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from largeclaims._checks import Array, Numbers
from largeclaims._extremes.excess import read_only, sorted_amounts
from largeclaims._extremes.maxima import checked_layer


@dataclass(frozen=True, eq=False)
class EmpiricalPremium:
    """What `empirical_premium` returns.

    Attributes
    ----------
    value, std_error : float or ndarray
    """

    value: Numbers
    std_error: Numbers

    @property
    def variance(self) -> Numbers:
        """The square of `std_error`: an unbiased estimate of the variance in Jung's section 1."""
        return read_only(np.square(self.std_error))


def _layer(claims: Array, attachment: float, limit: float) -> tuple[float, float]:
    """The mean payment on ascending claims, and its standard error."""
    paid = np.minimum(claims[np.searchsorted(claims, attachment, "right") :] - attachment, limit)
    unit = float(paid.max(initial=0.0)) or 1.0  # keeps the squares from overflowing
    paid /= unit
    size = claims.size
    mean = paid.sum() / size
    squares = np.sum((paid - mean) ** 2) + (size - paid.size) * mean**2
    return unit * mean, unit * np.sqrt(squares / (size * (size - 1))) if size > 1 else np.nan


def empirical_premium(
    amounts: ArrayLike, attachment: ArrayLike, limit: ArrayLike = np.inf
) -> EmpiricalPremium:
    """The average payment of a layer per claim: the unbiased premium of Jung's section 1.

    Parameters
    ----------
    amounts : array_like
        All the claims. Those that miss the layer count as payments of 0.
    attachment, limit : array_like
        Where the layer starts, and its width. They broadcast together.

    Returns
    -------
    EmpiricalPremium
        With ``value``, ``std_error`` and ``variance``. The last two are nan for a single claim.
        All are 0 for a layer that no claim reaches, which shows a lack of data and not of risk.

    Examples
    --------
    >>> lc.extremes.empirical_premium([1, 2, 3, 9], attachment=4, limit=4)
    EmpiricalPremium(value=1.0, std_error=1.0)
    """
    claims = sorted_amounts(amounts)
    start, width = checked_layer(attachment, limit)
    value, error = np.empty(start.shape), np.empty(start.shape)
    for index in np.ndindex(start.shape):
        value[index], error[index] = _layer(claims, float(start[index]), float(width[index]))
    return EmpiricalPremium(read_only(value), read_only(error))
