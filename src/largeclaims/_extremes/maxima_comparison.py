"""Premiums under several bases, side by side: their spread is Jung's structural error."""

import datetime
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array, Numbers
from largeclaims._extremes.excess import read_only
from largeclaims._extremes.maxima import MaximaFit, Record, checked_layer, claims_per, fit_record
from largeclaims._extremes.maxima_bases import Law
from largeclaims._extremes.maxima_empirical import EmpiricalPremium, empirical_premium
from largeclaims._listing.claims import Claims
from largeclaims._model.display import short

_NAMED_LAYERS = 3  # a warning counts the rest


@runtime_checkable
class ClaimsByYear(Protocol):
    """Every claim, with its year. It may also have a `period`: a first and a last year."""

    @property
    def amounts(self) -> ArrayLike: ...

    @property
    def years(self) -> ArrayLike | None: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class PremiumComparison:
    """What `compare_premiums` returns.

    Attributes
    ----------
    attachment, limit : float or ndarray
        The layers, broadcast together.
    per : {"claim", "year"}
        The basis of `premiums` and `empirical` alike.
    bases : tuple of str
        The name of each base.
    premiums : tuple of float or of ndarray
        The premium under each base.
    fits : tuple of MaximaFit
        The fit of each base.
    empirical : EmpiricalPremium or None
        None unless a full listing was given. Its error takes the number of claims as known.
    mean_count : float
        The average number of claims a year, with the years that had none.
    warnings : tuple of str
        Those of the listing, then those about the layers, then those of the fits.
    """

    attachment: Numbers
    limit: Numbers
    per: str
    bases: tuple[str, ...]
    premiums: tuple[Numbers, ...]
    fits: tuple[MaximaFit, ...] = field(repr=False)
    empirical: EmpiricalPremium | None
    mean_count: float
    warnings: tuple[str, ...]


def yearly_record(listing: ClaimsByYear) -> Record:
    """Each year's largest claim and number of claims."""
    if listing.years is None:
        raise ValueError("claims must have the year of each claim, got years=None")
    given = checks.aligned(amounts=listing.amounts, years=listing.years)
    amounts = np.asarray(checks.non_negative("claims.amounts", given[0]))
    years = np.asarray(checks.whole("claims.years", given[1], 0, datetime.MAXYEAR))
    if amounts.ndim != 1 or not amounts.size or years.shape != amounts.shape:
        raise ValueError(
            "claims must have one or more amounts and a year for each, got shapes "
            f"{amounts.shape} and {years.shape}"
        )
    period = getattr(listing, "period", None)
    if period is None:
        period = years.min(), years.max()
    ends = np.asarray(checks.whole("claims.period", period, 0, datetime.MAXYEAR))
    if ends.shape != (2,):
        raise ValueError(f"claims.period must be a first and a last year, got {period!r}")
    first, last = map(int, ends)
    within = (years >= first) & (years <= last)
    checks.require("claims.years", years, within, f"in the period from {first} to {last}")
    index = (years - first).astype(np.intp)
    counts = np.bincount(index, minlength=last - first + 1)
    maxima = np.zeros(counts.size)
    np.maximum.at(maxima, index, amounts)
    return Record.of(maxima, counts)


def _money(amount: float) -> str:
    return "unlimited" if amount == np.inf else words.amount(amount)


def _layer_warnings(start: Array, width: Array, maxima: Array) -> list[str]:
    least, greatest = maxima.min(), maxima.max()
    largest = f"the largest claim is {_money(greatest)}"
    cases = [
        (
            start >= greatest,
            f"wholly beyond the data ({largest}), so the premium rests on the assumed base alone",
        ),
        (
            (start < greatest) & (width > greatest - start),
            f"partly beyond the data ({largest}), and that part rests on the assumed base alone",
        ),
        (
            start < least,
            f"attached below every yearly maximum (the least is {_money(least)}), where the "
            "maxima say little about the claims",
        ),
    ]
    messages = []
    for chosen, reason in cases:
        rows = np.flatnonzero(chosen & (width > 0))
        names = [
            f"{_money(width.flat[i])} xs {_money(start.flat[i])}" for i in rows[:_NAMED_LAYERS]
        ]
        more = f" and {rows.size - len(names):,} more" * (rows.size > len(names))
        if names:
            messages.append(f"layer{'s' * (rows.size > 1)} {', '.join(names)}{more}: {reason}")
    return messages


def compare_premiums(
    claims: ClaimsByYear | ArrayLike,
    attachment: ArrayLike,
    limit: ArrayLike = np.inf,
    *,
    counts: ArrayLike | None = None,
    bases: Sequence[Law] = ("exponential", "normal"),
    method: str = "likelihood",
    per: str = "claim",
) -> PremiumComparison:
    """A layer's premium under several bases fitted to the same maxima, and from experience.

    Bases that agree on the maxima can differ many times over beyond them. More years do not
    shrink that difference, which is the structural error of Jung's section 7.

    Parameters
    ----------
    claims : Claims or array_like
        Either a full listing, which is anything with ``amounts`` and ``years``, or the yearly
        maxima. A listing's years run over its ``period`` if it has one, and otherwise from its
        first claim to its last. Years with no claim lower the premium per year.
    attachment, limit : array_like
        Where the layer starts, and its width. They broadcast together.
    counts : array_like, optional
        The number of claims in each year. Give it with maxima, and not with a listing.
    bases : sequence, optional
        Each as for `fit_maxima`. Both defaults have light tails, so add a heavy one such as
        ``Pareto(2)`` to see the full spread.
    method : {"likelihood", "moments", "least_squares"}, optional
        As for `fit_maxima`.
    per : {"claim", "year"}, optional
        The basis of all the premiums.

    Returns
    -------
    PremiumComparison
        With ``bases``, ``premiums`` and ``fits`` in one order, ``empirical`` and ``warnings``.

    Warns
    -----
    UserWarning
        If a layer passes the largest claim, as every unlimited one does, or starts below all the
        maxima; and where `fit_maxima` warns.

    Examples
    --------
    >>> table = lc.extremes.compare_premiums([52, 61, 47, 80, 58], 60, 15, counts=100, per="year")
    >>> table.bases
    ('exponential', 'normal')
    >>> np.round(table.premiums, 1)
    array([3.5, 3.8])
    """
    start, width = checked_layer(attachment, limit)
    if isinstance(bases, str) or not isinstance(bases, Sequence) or not bases:
        raise ValueError(f"bases must be a list of one or more bases, got {short(bases)}")
    if isinstance(claims, ClaimsByYear):
        if counts is not None:
            raise ValueError("counts must be None with a full listing, which has its own counts")
        record = yearly_record(claims)
    elif counts is not None:
        record = Record.of(claims, counts)
    else:
        raise ValueError(
            "counts must be given with yearly maxima, got None (a full listing needs amounts and "
            "years, as Claims has)"
        )
    fits, graves = zip(*(fit_record(record, base, method) for base in bases), strict=True)
    factor = claims_per(per, fits[0].mean_count)
    empirical = None
    if isinstance(claims, ClaimsByYear):
        each = empirical_premium(claims.amounts, start, width)
        empirical = EmpiricalPremium(
            read_only(each.value * factor), read_only(each.std_error * factor)
        )
    about_listing = claims.warnings if isinstance(claims, Claims) else ()
    about_layers = _layer_warnings(start, width, record.maxima)
    comparison = PremiumComparison(
        attachment=read_only(start),
        limit=read_only(width),
        per=per,
        bases=tuple(fit.base for fit in fits),
        premiums=tuple(read_only(fit.premium(start, width, per=per)) for fit in fits),
        fits=fits,
        empirical=empirical,
        mean_count=fits[0].mean_count,
        warnings=(
            *about_listing,
            *about_layers,
            *dict.fromkeys(text for fit in fits for text in fit.warnings),
        ),
    )
    for message in (*about_layers, *(text for grave in graves for text in grave)):
        warnings.warn(message, UserWarning, stacklevel=2)
    return comparison
