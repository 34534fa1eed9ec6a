"""Checks of stated errors on seeded models."""

import numpy as np
import pytest

import largeclaims as lc
from support.distributions import probes
from support.draws import Draws
from support.treaty_oracle import Listed, distortion

LEVEL, LOADING, CAPITAL_LEVEL = 0.9, 0.5, 0.995
SUMMING = 1e-13  # the error of a sum over every year, in the unit of the claims
LISTING = 1e-9  # and of a figure from the listed law, whose amounts are rounded to ten places


def check_distribution(seed, tols):
    """Against the last tolerance."""
    draws = Draws(seed)
    book = lc.Portfolio(draws.count(), draws.size())
    cover = draws.cover(book.size)
    *coarser, finest = (book.distribution(cover, tol) for tol in tols)
    for law in coarser:
        x = np.concatenate([probes(law), probes(finest), probes(finest) * (1 - 1e-9)])
        assert abs(law.cdf(x) - finest.cdf(x)).max() <= law.error + finest.error


def check_figures_against_every_year(seed):
    """Each is within its error, and that within a given rtol."""
    draws = Draws(seed)
    amounts = [draws.amount(draws.between(0.5, 20)) for _ in range(3)]
    count = lc.Binomial(int(draws.between(2, 14)), draws.random.choice([0.1, 0.3, 0.6]))
    listed = Listed(count, amounts, draws.random.dirichlet([1, 2, 3]), int(count.trials))
    book, total, cover = listed.book, lc.Total(), draws.cover(listed.book.size)
    if seed % 3:
        deductible, limit = (draws.amount(listed.mean(cover) * x) for x in (0.7, 2.3))
        cover = lc.Treaty(cover, aggregate_deductible=deductible, aggregate_limit=limit)
    mean, var, cov = listed.mean(cover), listed.moment(cover, cover), listed.moment(cover, total)
    paid, above = listed.law(cover)
    amount, capital = (paid[np.argmax(above <= 1 - level)] for level in (LEVEL, CAPITAL_LEVEL))
    beyond = listed.chances @ np.maximum(cover.apply(listed.years) - amount, 0) / (1 - LEVEL)
    rights = [
        (book.mean, (), mean),
        (book.initial_premium, (), mean),
        (book.var, (), var),
        (book.value_at_risk, (LEVEL,), amount),
        (book.tail_value_at_risk, (LEVEL,), amount + beyond),
        (book.premium, ("capital", LOADING), mean + LOADING * (capital - mean)),
        (book.premium, ("expected", LOADING), mean + LOADING * mean),
    ]
    for principle in ("wang", "proportional_hazards"):
        right = listed.distorted(cover, distortion(principle, LOADING))
        rights.append((book.premium, (principle, LOADING), right))
    if var > 1e-6:
        rights += [
            (book.std, (), var**0.5),
            (book.premium, ("std", LOADING), mean + LOADING * var**0.5),
            (book.premium, ("variance", LOADING), mean + LOADING * var),
            (book.skewness, (), listed.moment(cover, cover, cover) / var**1.5),
        ]
    if var > 1e-6 and not isinstance(cover, lc.Treaty):
        corr = cov / (var * listed.moment(total, total)) ** 0.5
        rights += [(book.cov, (total,), cov), (book.corr, (total,), corr)]
    for ask, arguments, right in rights:
        for rtol in (None, 1e-2, 1e-5):
            found = ask(cover, *arguments, rtol=rtol, details=True)
            rounding = LISTING if "at_risk" in ask.__name__ or arguments[1:] else SUMMING
            assert found.value == pytest.approx(right, abs=found.error + rounding, rel=0)
            floor = ask.__name__ in ("skewness", "corr")
            assert not rtol or found.error <= 1.001 * rtol * max(abs(found.value), floor, SUMMING)
