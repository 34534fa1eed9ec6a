"""Limited-fluctuation credibility, and how it improves without the largest claims (Derron).

Experience is fully credible when, with probability p, its average lies within the fraction k
of the true mean.
"""

from typing import Literal as _Literal

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from largeclaims import _checks, _doubts
from largeclaims._model import counts as _counts
from largeclaims._model import cover_base as _cover_base
from largeclaims._model import covers as _covers
from largeclaims._model.display import short as _short
from largeclaims._model.sizes import parametric as _parametric
from largeclaims._portfolio import broadcasting as _broadcasting
from largeclaims._portfolio import lists as _lists
from largeclaims._portfolio.portfolio import Portfolio as _Portfolio

__all__ = ["betterment", "claim_count_standard", "full_standard", "large_n_retained_mean"]

_TOTAL = _covers.Total()


def _portfolio(book: object) -> _Portfolio:
    if not isinstance(book, _Portfolio):
        raise ValueError(f"book must be a Portfolio, got {_short(book)}")
    return book


def _relative_error(k: _ArrayLike) -> _checks.Numbers:
    error = _checks.positive("k", k)
    _doubts.warn_if_percent("The relative error k", k, error, highest=1)
    return error


def _relative_variance(mean: _checks.Array, variance: _checks.Array) -> _checks.Array:
    return _np.where(variance < _np.inf, variance / mean / mean, _np.inf)


def claim_count_standard(p: _ArrayLike = 0.90, k: _ArrayLike = 0.05) -> _checks.Numbers:
    """The expected number of claims at which a Poisson count is fully credible: Derron's (4).

    Parameters
    ----------
    p, k : array_like, optional
        The probability, and the relative error allowed.

    Examples
    --------
    >>> round(lc.credibility.claim_count_standard(), 1)
    1082.2
    """
    from scipy.special import erfinv

    p, k = _checks.aligned(p=p, k=k)
    p, k = _checks.open_probability("p", p), _relative_error(k)
    _checks.common_shape({"p": _np.shape(p), "k": _np.shape(k)})
    return _checks.unwrap(2 * (erfinv(p) / k) ** 2)


def full_standard(
    book: _Portfolio,
    cover: _lists.Covers = _TOTAL,
    p: _ArrayLike = 0.95,
    k: _ArrayLike = 0.025,
    *,
    method: _Literal["normal", "exact"] = "normal",
) -> _checks.Numbers:
    """The years of experience at which a cover's payments are fully credible: Derron's (16).

    Parameters
    ----------
    book : Portfolio
    cover : cover or list of covers, optional
        The loss that is observed. For Derron's p(-n), pass ``Retained(Largest(n))``.
    p, k : array_like, optional
        The probability, and the relative error allowed.
    method : {"normal", "exact"}, optional
        Derron takes the average of the years as normal. ``"exact"`` uses its real law, which
        needs a mean but no variance. It interpolates between whole years, so round it up.

    Returns
    -------
    float or ndarray
        inf where the moment needed does not exist, and nan where the cover never pays.
    """
    p, k = _checks.aligned(p=p, k=k)
    if _checks.one_of("method", method, ("normal", "exact")) == "exact":
        from largeclaims._portfolio import years

        book, p, k = _portfolio(book), _checks.open_probability("p", p), _relative_error(k)
        return _lists.one_by_one(lambda each: years.full_standards(book, each, p, k), cover)
    book, factor = _portfolio(book), claim_count_standard(p, k)

    def standard(each: _cover_base.Cover) -> _checks.Numbers:
        return book._combine(
            lambda mean, variance, factor: factor * _relative_variance(mean, variance),
            ("mean", each),
            ("var", each),
            **{"p and k": factor},
        )

    return _lists.one_by_one(standard, cover)


def betterment(book: _Portfolio, cover: _lists.Covers) -> _checks.Numbers:
    """The share of the years still needed once a cover's payments are left out: Derron's (17).

    Parameters
    ----------
    book : Portfolio
    cover : cover or list of covers
        What is left out. ``Largest(n)`` gives Derron's p(-n) / p.

    Returns
    -------
    float or ndarray
        A fraction; smaller is better. It is 0 where only the retained loss has a variance,
        and nan where neither has.

    Examples
    --------
    >>> book = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
    >>> round(lc.credibility.betterment(book, lc.Largest(1)), 4)
    0.5637
    """
    book = _portfolio(book)

    def share(each: _cover_base.Cover) -> _checks.Numbers:
        net = _covers.Retained(each)
        return book._combine(
            lambda *moments: _relative_variance(*moments[:2]) / _relative_variance(*moments[2:]),
            ("mean", net),
            ("var", net),
            ("mean", _TOTAL),
            ("var", _TOTAL),
        )

    return _lists.one_by_one(share, cover)


def large_n_retained_mean(book: _Portfolio, n: _ArrayLike) -> _checks.Numbers:
    """Derron's approximation (12) to the mean loss without its n largest claims.

    It is the mean total times ``1 - (n / t)**(1 - 1 / alpha)``, and is close for n well above
    1 and well below t. ``book.mean(Retained(Largest(n)))`` is exact.

    Parameters
    ----------
    book : Portfolio
        With Pareto claims.
    n : array_like
        At most the mean number of claims.
    """
    if not isinstance(_portfolio(book)._size, _parametric.Pareto):
        raise ValueError(f"book must have Pareto claims for Derron's (12), got {_short(book.size)}")

    def formula(
        count: _counts.Count, size: _parametric.Pareto, ranks: _broadcasting.Argument
    ) -> _checks.Array:
        t, alpha, n = count.mean, size.alpha, ranks.value
        _checks.require("n", n, n <= t, "at most the mean number of claims")
        power, length = _np.divide(alpha - 1, alpha), _np.log(_np.divide(t, n))
        mean = _np.where(power == 0, length, -_np.expm1(-power * length) / power)
        mean = _np.where((n + 1) * alpha > 1, t * size.threshold * mean, _np.inf)
        return _np.where(t > 0, mean, 0.0)

    return _broadcasting.in_blocks(
        formula, book.count, book._size, _broadcasting.Argument("n", _checks.whole("n", n))
    )
