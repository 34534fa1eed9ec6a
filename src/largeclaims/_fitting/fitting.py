"""From a listing to a portfolio."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, Literal, ParamSpec

from numpy.typing import ArrayLike

from largeclaims._fitting import indexing, likelihood, renewal
from largeclaims._fitting.result import Fit
from largeclaims._listing.claims import Claims

SIZES, COUNTS = likelihood.SIZES, likelihood.COUNTS

_Arguments = ParamSpec("_Arguments")
_STORED_CALL = ("claims", "threshold", "k", "size", "count", "period", "exposure", "inflation")


def _is_plain(claims: Claims, size: str, count: str, inflation: object, **_: Any) -> bool:
    """Whether the arguments ask for nothing that release 6acb113 lacked."""
    is_complete = not isinstance(claims, Claims) or (
        claims.years is not None and all(mark is None for mark in claims._marks)
    )
    is_weighed = any(isinstance(name, str) and name == "auto" for name in (size, count))
    return is_complete and not is_weighed and not indexing.is_by_year(inflation)


def _reloading_stored_fits(function: Callable[_Arguments, Fit]) -> Callable[_Arguments, Fit]:
    """A pickle of release 6acb113 is a call of `fit` with just those keywords, in that order.

    It goes straight to the method that made it, whatever `fit` has come to choose or default to.
    """
    original: Callable[..., Fit] = likelihood.estimate

    @wraps(function)
    def route(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Fit:
        given: dict[str, Any] = keywords
        is_stored = tuple(given) == _STORED_CALL and _is_plain(**given)
        return (original if is_stored else function)(*arguments, **keywords)

    return route


@_reloading_stored_fits
def fit(
    claims: Claims,
    threshold: float | None = None,
    k: int | None = None,
    size: Literal["pareto", "gpd", "auto"] = "pareto",
    count: Literal["poisson", "negative_binomial", "auto"] = "poisson",
    *,
    period: tuple[int, int] | None = None,
    exposure: ArrayLike | Mapping[int, float] | None = None,
    inflation: float | Mapping[int, float] = 0.0,
    to_year: int | None = None,
    policy_limit: float | None = None,
) -> Fit:
    """Fit a claim count and a claim size to a listing.

    ``size="auto"`` weighs several families of tails and several thresholds, and is the one to
    price with. The default is one Pareto by maximum likelihood, above Guillou and Hall's
    threshold. Either way the observed claims below the tail are spliced on as the body. With
    `threshold` or `k`, the portfolio models those claims alone.

    Every fit allows for the censoring and the reporting thresholds that the listing states.

    Parameters
    ----------
    claims : Claims
    threshold : float, optional
        Keep the claims at or above it, in the money of `to_year`.
    k : int, optional
        Keep the k largest claims. The next one is the threshold.
    size : {"pareto", "gpd", "auto"}, optional
        The tail: Pareto (Hill's estimate), generalized Pareto, or a weighted average of many.
    count : {"poisson", "negative_binomial", "auto"}, optional
        The negative binomial falls back to the Poisson, with a warning, on counts that are
        not overdispersed. "auto" weighs the two, and its interval carries that choice.
    period : (int, int), optional
        The first and last year observed. The default is the listing's.
    exposure : array_like or mapping, optional
        A measure of volume for each year of the period, in order or by year. The count is
        fitted for `to_year`, or else for the last entry, which may be for a later year.
    inflation : float or mapping, optional
        A yearly rate, such as 0.03, or an index of prices by year.
    to_year : int, optional
        The year to whose money the amounts are brought. The default is the period's last.
    policy_limit : float, optional
        The most that one claim can cost in the year priced. If the listing says nothing of
        censoring, its claims at this amount are taken as censored.

    Returns
    -------
    Fit

    Examples
    --------
    >>> claims = lc.Claims([12, 30, 11, 18, 15, 9], [2020, 2020, 2021, 2023, 2023, 2023])
    >>> lc.fit(claims, threshold=10).portfolio.count
    Poisson(mean=1.25)
    """
    rate: Any = inflation
    given = claims, threshold, k, size, count, period, exposure, rate
    if _is_plain(claims, size, count, inflation) and to_year is None and policy_limit is None:
        return likelihood.estimate(*given)
    return renewal.estimate(*given, to_year, policy_limit)
