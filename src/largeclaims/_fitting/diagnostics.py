"""The warnings of a fit. Each function yields plain sentences."""

from collections.abc import Iterator

import numpy as np

from largeclaims import _words as words
from largeclaims._checks import Array

FEW_CLAIMS = 30
FEW_YEARS = 5
SIGNIFICANT = 0.01
THIN = 0.001  # stricter, because real counts are overdispersed
FAR = 1.5  # a price this many times its burning cost, or its burning cost this many times it


def about_size(tail_claims: int, years: int) -> Iterator[str]:
    if tail_claims < FEW_CLAIMS:
        yield (
            f"Too few claims: the tail rests on {tail_claims}, so its index is uncertain by "
            f"{tail_claims**-0.5:.0%} or more. Lower the threshold if the tail allows."
        )
    if years < FEW_YEARS:
        yield f"Too few years: counts and burning costs rest on {years}."


def about_trend(counts: Array, exposure: Array) -> Iterator[str]:
    """The score test for a log-linear trend, widened by the scatter left around that trend."""
    from scipy.special import stdtr

    if len(counts) < FEW_YEARS:
        return
    expected = exposure * counts.sum() / exposure.sum()
    time = np.arange(len(counts)) - np.average(np.arange(len(counts)), weights=expected)
    information = expected @ time**2
    slope = (counts - expected) @ time / information
    scatter = ((counts - expected * (1 + slope * time)) ** 2 / expected).sum() / (len(counts) - 2)
    score = slope * np.sqrt(information / max(scatter, 1.0))
    if 2 * stdtr(len(counts) - 2, -abs(score)) < SIGNIFICANT:
        yield (
            f"The counts have a trend: they {'rise' if slope > 0 else 'fall'} by about "
            f"{abs(slope):.0%} of their average a year. Give the exposure, the inflation or a "
            "shorter period."
        )


def about_last_year(
    counts: Array, exposure: Array, year: int, fraction: float | None, listed: int
) -> Iterator[str]:
    """`listed` claims of that year came within its first `fraction`, where dates are known."""
    from scipy.special import bdtr

    advice = "It may be incomplete or not yet developed: consider ending the period before it."
    if fraction is not None and fraction < 0.9 and fraction**listed < SIGNIFICANT:
        yield f"The last year is thin: the claims of {year} stop {fraction:.0%} into it. {advice}"
    elif len(counts) > 1:
        expected = counts[:-1].sum() * exposure[-1] / exposure[:-1].sum()
        chance = bdtr(int(counts[-1]), int(counts.sum()), exposure[-1] / exposure.sum())
        if counts[-1] < 2 / 3 * expected and chance < THIN:
            yield (
                f"The last year is thin: {year} has {words.counted(counts[-1], 'claim')} where "
                f"the rest of the period suggests {expected:,.0f}. {advice}"
            )


def about_price(name: str, price: float, experience: float) -> Iterator[str]:
    if price == np.inf:
        yield f"{name} is far from experience: under this tail it has no finite mean."
    elif price > 0 and experience == 0:
        yield f"{name} is far from experience: it never paid, so the tail alone prices it."
    elif price > FAR * experience > 0 or experience > FAR * price >= 0:
        yield (
            f"{name} is far from experience: the model's mean is "
            f"{words.amount(price / experience, 2)} times the burning cost. Try a higher "
            "threshold or another tail."
        )
