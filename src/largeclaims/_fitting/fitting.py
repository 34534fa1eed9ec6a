"""From a listing to a portfolio."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Literal, ParamSpec

from numpy.typing import ArrayLike

from largeclaims._fitting import likelihood
from largeclaims._fitting.result import Fit
from largeclaims._listing.claims import Claims

_Arguments = ParamSpec("_Arguments")
_STORED_CALL = ("claims", "threshold", "k", "size", "count", "period", "exposure", "inflation")


def _reloading_stored_fits(function: Callable[_Arguments, Fit]) -> Callable[_Arguments, Fit]:
    """A pickle of release 6acb113 is a call of `fit` with just those keywords, in that order.

    It goes straight to the method that made it, whatever `fit` has come to choose or default to.
    """
    original: Callable[..., Fit] = likelihood.estimate

    @wraps(function)
    def route(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Fit:
        return (original if tuple(keywords) == _STORED_CALL else function)(*arguments, **keywords)

    return route


@_reloading_stored_fits
def fit(
    claims: Claims,
    threshold: float | None = None,
    k: int | None = None,
    size: Literal["pareto", "gpd"] = "pareto",
    count: Literal["poisson", "negative_binomial"] = "poisson",
    *,
    period: tuple[int, int] | None = None,
    exposure: ArrayLike | Mapping[int, float] | None = None,
    inflation: float = 0.0,
) -> Fit:
    """Fit a claim count and a tail to a listing, by maximum likelihood.

    With `threshold` or `k`, the portfolio models those claims alone. With neither, the tail's
    threshold is chosen by Guillou and Hall's rule, and the observed claims below it are spliced
    on as the body. A body of over 20,000 claims is pooled into at most 4,000 averages of
    neighbouring claims, which keeps its mean.

    Parameters
    ----------
    claims : Claims
    threshold : float, optional
        Keep the claims at or above it, in the last year's money.
    k : int, optional
        Keep the k largest claims. The next one is the threshold.
    size : {"pareto", "gpd"}, optional
        The tail: Pareto (Hill's estimate) or generalized Pareto.
    count : {"poisson", "negative_binomial"}, optional
        The negative binomial falls back to the Poisson, with a warning, on counts that are
        not overdispersed.
    period : (int, int), optional
        The first and last year observed. The default is the listing's.
    exposure : array_like or mapping, optional
        A measure of volume for each year of the period, in order or by year. The count is
        fitted for the last entry, which may be for a year after the period.
    inflation : float, optional
        The yearly rate, such as 0.03, at which amounts are brought to the last year's money.

    Returns
    -------
    Fit

    Examples
    --------
    >>> claims = lc.Claims([12, 30, 11, 18, 15, 9], [2020, 2020, 2021, 2023, 2023, 2023])
    >>> lc.fit(claims, threshold=10).portfolio.count
    Poisson(mean=1.25)
    """
    return likelihood.estimate(claims, threshold, k, size, count, period, exposure, inflation)
