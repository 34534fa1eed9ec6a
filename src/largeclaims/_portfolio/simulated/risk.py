"""A loss's VaR and TVaR from simulated years."""

import math

import numpy as np

from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.simulated import sampling
from largeclaims._portfolio.simulated.estimate import Estimate

FEWEST_BEYOND = 50  # years beyond a level, without which a standard error is a guess
_MOST_YEARS = 10**7
_BRACKET = 2  # standard errors on each side of a quantile, over which the density is taken


def years_to_simulate(book: Portfolio, loss: Cover, level: float) -> int:
    """Fewer where a year has many claims to draw, and more where the level is far out."""
    needed = round(FEWEST_BEYOND / min(level, 1 - level))
    if needed > _MOST_YEARS:
        raise ValueError(
            f"{loss} has no exact value at risk, and the level {words.percent(level)} is too far "
            f"out to simulate: it takes {needed:,} years, and the limit is {_MOST_YEARS:,}"
        )
    return max(needed, sampling.affordable_years(book, loss))


def quantile(paid: Array, level: float) -> Estimate:
    """The number of years below the true quantile is binomial, which gives the error."""
    step = _BRACKET * math.sqrt(level * (1 - level) / len(paid))
    low, value, high = np.quantile(paid, [level - step, level, level + step], method="inverted_cdf")
    return Estimate(float(value), float(high - low) / (2 * _BRACKET))


def beyond(
    years: sampling.Years, loss: Cover, mean: Array, edge: Estimate, level: float
) -> Estimate:
    """The TVaR, from the VaR and the replicates of a finite mean.

    The true VaR gives the least such figure. A simulated one adds a multiple of a squared normal,
    which counts where little else is left to simulate.
    """
    paid = years.paid[loss]
    if edge.value:
        excess = years.mean(loss, above=edge.value)
    else:  # the cover seldom pays, and perhaps in no simulated year
        excess = mean - sampling.average(np.minimum(paid, 0))
    value, error = Estimate.of(edge.value + excess / (1 - level))
    added = (edge.std_error or 0) * math.sqrt(level / (1 - level) / len(paid)) / 2
    return Estimate(value - added, math.hypot(error or 0, math.sqrt(2) * added))
