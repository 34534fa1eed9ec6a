"""The warnings of a fit. Each function yields plain sentences."""

from collections.abc import Iterator

import numpy as np

from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._fitting import counting
from largeclaims._listing.claims import Claims
from largeclaims._model.counts import Binomial, Count, Poisson
from largeclaims._model.sizes.base import Size

FEW_CLAIMS = 30
FEW_YEARS = 5
SIGNIFICANT = 0.01
THIN = 0.001  # stricter, because real counts are overdispersed
_MISSING = 7  # claims that a tail may expect where there are none
_ANGLES = (np.arange(500) + 0.5) / 500


def about_size(tail_claims: int, years: int, is_chosen: bool = False) -> Iterator[str]:
    if tail_claims < FEW_CLAIMS:
        advice = "" if is_chosen else " Lower the threshold if the tail allows."
        yield (
            f"Too few claims: the tail rests on {tail_claims}, so its index is uncertain by "
            f"{tail_claims**-0.5:.0%} or more.{advice}"
        )
    if years < FEW_YEARS:
        yield f"Too few years: counts and burning costs rest on {years}."


def about_years(listed: Claims, counts: Array, exposure: Array) -> Iterator[str]:
    if listed.years is None:
        return
    if slope := trend(counts, exposure):
        yield (
            f"The counts have a trend: they {'rise' if slope > 0 else 'fall'} by about "
            f"{abs(slope):.0%} of their average a year. Give the exposure, the inflation or a "
            "shorter period."
        )
    last, fraction = listed.period[1], listed._last_date_fraction
    yield from _about_last_year(counts, exposure, last, fraction, (listed.years == last).sum())


def _student_pvalue(score: float, freedom: int) -> float:
    """Two-sided. With t = sqrt(freedom) tan(a), the density of a is cos(a)^(freedom - 1)."""

    def beyond(angle: float) -> float:
        width = np.pi / 2 - angle
        return float(width * (np.sin(width * _ANGLES) ** (freedom - 1)).sum())

    return beyond(np.arctan(abs(score) / freedom**0.5)) / beyond(0)


def trend(counts: Array, exposure: Array) -> float:
    """The yearly change over the average count, or 0 where it is not significant.

    This is the score test for a log-linear trend, widened by the scatter left around that trend.
    A steep trend is far from a line, so the scatter is around the line or the curve, whichever
    is less.
    """
    if len(counts) < FEW_YEARS:
        return 0.0
    expected = exposure * counts.sum() / exposure.sum()
    time = np.arange(len(counts)) - np.average(np.arange(len(counts)), weights=expected)
    information = expected @ time**2
    slope = (counts - expected) @ time / information
    trends = expected * [1 + slope * time, counting.on_trend(counts, exposure)]
    scatter = ((counts - trends) ** 2 / expected).sum(axis=1).min() / (len(counts) - 2)
    score = slope * np.sqrt(information / max(scatter, 1.0))
    return float(slope) if _student_pvalue(score, len(counts) - 2) < SIGNIFICANT else 0.0


def _about_last_year(
    counts: Array, exposure: Array, year: int, fraction: float | None, listed: int
) -> Iterator[str]:
    """`listed` claims of that year came within its first `fraction`, where dates are known."""
    advice = "It may be incomplete or not yet developed: consider ending the period before it."
    if fraction is not None and fraction < 0.9 and fraction**listed < SIGNIFICANT:
        yield f"The last year is thin: the claims of {year} stop {fraction:.0%} into it. {advice}"
    elif len(counts) > 1:
        expected = counts[:-1].sum() * exposure[-1] / exposure[:-1].sum()
        chance = Binomial(counts.sum(), exposure[-1] / exposure.sum())._fewer(counts[-1] + 1, 1.0)
        if counts[-1] < 2 / 3 * expected and chance < THIN:
            yield (
                f"The last year is thin: {year} has {words.counted(counts[-1], 'claim')} where "
                f"the rest of the period suggests {expected:,.0f}. {advice}"
            )


def about_count(asked: str, count: Count) -> Iterator[str]:
    if asked == "negative_binomial" and isinstance(count, Poisson):
        yield "The counts are not overdispersed, so the count is Poisson."


def about_floor(tail: Size, claims: int, floor: float) -> Iterator[str]:
    if tail.cdf(floor) * claims > _MISSING:
        yield (
            f"The threshold is below {words.amount(floor)}, the least that every year could have "
            "reported, so claims are missing and the tail looks heavier than it is. Raise the "
            "threshold."
        )
