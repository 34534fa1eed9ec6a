"""The quantiles of many portfolios' prices, where each price takes milliseconds.

Only the prices near a quantile matter. A regression on quick figures says which those are, and
the worse it predicts, the more are priced.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.effort import has_annual_terms
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import exactly
from largeclaims._portfolio.simulated import means

_PILOTS_A_FEATURE = 4
_ROUGH_RTOL = 1e-3  # far below the noise of an interval's end
_MARGIN = 2  # a guess may be out by so many times the worst miss so far
_CLAIMS_ABOVE = (10, 2, 0.4, 0.05)  # in a year, for the amounts at which the tails are compared


def _features(books: Portfolio, cover: Cover) -> Array:
    """A row for each portfolio: logarithms of its counts and of the means of the cover's parts."""
    count, size = books.count, books._size
    chances = np.minimum(np.divide(_CLAIMS_ABOVE, max(np.median(count.mean), 1e-9)), 0.9)
    amounts = np.median(size.ppf(1 - chances[:, None]), axis=-1)
    parts = (exactly(books.mean, leaf) for leaf in dict.fromkeys(cover._leaves()))
    figures = count.mean, 1 + count._dispersion * count.mean, *np.asarray(size.sf(amounts[:, None]))
    with np.errstate(all="ignore"):
        columns = np.log(
            np.broadcast_arrays(math.e, *figures, *(x for x in parts if x is not None))
        )
    return np.asarray(columns[np.isfinite(columns).all(axis=1)].T)


def ends(prices: Array, levels: Sequence[float]) -> Array:
    return np.asarray(np.quantile(prices, levels, -1, method="nearest"))


def screened_ends(
    books: Portfolio, cover: Cover, price: Callable[[Portfolio], Array], levels: Sequence[float]
) -> Array:
    """The `ends` of ``price(books)``, for a scalar cover and portfolios along one axis."""
    features = _features(books, cover)
    prices, is_priced = np.zeros(len(features)), np.zeros(len(features), dtype=bool)
    wanted: NDArray[np.bool_] = np.arange(len(features)) < _PILOTS_A_FEATURE * features.shape[1]
    while wanted.any():
        prices[wanted] = price(books._take(wanted))
        is_priced |= wanted
        known = prices[is_priced]
        if not ((known > 0) & (known < np.inf)).all():
            wanted = ~is_priced
            continue
        guesses = features @ np.linalg.lstsq(features[is_priced], np.log(known), rcond=None)[0]
        reach = _MARGIN * abs(guesses[is_priced] - np.log(known)).max()
        guesses[is_priced] = np.log(known)
        gaps = abs(guesses - ends(guesses, levels)[:, None]).min(axis=0)
        with np.errstate(over="ignore"):
            prices[~is_priced] = np.exp(guesses[~is_priced])
        wanted = ~is_priced & (gaps <= reach)
    return ends(prices, levels)


def mean_ends(
    books: Portfolio, cover: Cover, levels: Sequence[float], price: Array, effort: float
) -> Array:
    """Quantiles of the means of portfolios along one axis. `price` has the fit's own replicates."""
    wide = means.widened(cover)
    if not has_annual_terms(cover):
        return ends(np.asarray(books.mean(wide)), levels)
    atol = _ROUGH_RTOL * np.nan_to_num(abs(price[..., :1]), posinf=0)

    def solved(some: Portfolio) -> Array:
        return np.asarray(some._rough_mean(wide, _ROUGH_RTOL, atol))

    def exact() -> Array:
        if cover._shape:
            return ends(solved(books), levels)
        return screened_ends(books, cover, solved, levels)

    if price.shape[-1] == 1 and (found := exactly(exact)) is not None:
        return found
    return ends(means.of_whole(books, wide, 0, effort)[..., 0], levels)
