"""Seeded treaties on models of every kind, against finer runs, other methods and simulation."""

import numpy as np
import pytest
from support.draws import Draws
from support.treaty_oracle import Listed, distortion

import largeclaims as lc

R, T = lc.Retained, lc.Treaty


def tower(draws, size):
    edges = sorted(draws.amount(size.ppf(p)) for p in draws.random.uniform(0.05, 0.99, 4))
    low, high = (lc.ExcessOfLoss(attachment=a, limit=b - a) for a, b in (edges[:2], edges[2:]))
    return draws.one_of(lambda: 0.6 * low + high, lambda: R(low + 0.5 * high))


def annual_terms(draws, typical):
    deductible = draws.amount(typical * draws.between(0.1, 3)) * (draws.random.random() < 0.7)
    limit = draws.amount(typical * draws.between(0.05, 5))
    unlimited = deductible and draws.random.random() < 0.25
    return {"aggregate_deductible": deductible, "aggregate_limit": np.inf if unlimited else limit}


def seeded(seed):
    draws = Draws(seed)
    book = lc.Portfolio(draws.count(), draws.size())
    cover = tower(draws, book.size) if draws.random.random() < 0.15 else draws.cover(book.size)
    typical = book.value_at_risk(cover, 0.8, rtol=0.1) or book.size.ppf(0.5)
    return book, T(cover, **annual_terms(draws, typical or 1))


@pytest.mark.parametrize("seed", range(300))
def test_a_seeded_treaty(seed):
    book, treaty = seeded(seed)
    try:
        mean = book.mean(treaty)
    except lc.ToleranceError:  # allowed only for a remote layer under hundreds of claims
        assert book.count.mean > 300
        assert book.distribution(treaty.cover, 1e-8).sf(treaty.aggregate_deductible) < 1e-7
        return
    if mean == np.inf:
        assert book.mean(treaty.cover) == np.inf
        return
    for rtol in (1e-2, 1e-3, 1e-4):
        assert book._rough_mean(treaty, rtol, 0.0) == pytest.approx(mean, rel=rtol, abs=0)
    assert book.premium(treaty, "wang", 1e-9) == pytest.approx(mean, rel=1e-5, abs=0)
    if treaty.aggregate_limit < np.inf and book.count.mean < 300:
        paid = book.simulate(treaty, 100_000, seed=seed)
        rarest = treaty.aggregate_limit * 10 / paid.size
        assert abs(paid.mean() - mean) <= 5 * book.std(treaty) / paid.size**0.5 + rarest
        squares = (paid - mean) ** 2
        doubt = 5 * squares.std() / paid.size**0.5 + rarest * treaty.aggregate_limit
        assert abs(squares.mean() - book.var(treaty)) <= doubt


@pytest.mark.parametrize("rare", [1, 1e-3], ids=["even", "with a rare claim"])
@pytest.mark.parametrize("seed", range(200))
def test_a_seeded_treaty_against_every_year(seed, rare):
    draws = Draws(seed)
    amounts = [draws.amount(draws.between(0.5, 20)) for _ in range(3)]
    t = draws.between(0.01, 4)
    count = draws.one_of(
        lambda: lc.Poisson(t),
        lambda: lc.NegativeBinomial(t, 1.3 * t),
        lambda: lc.Binomial(int(3 * t) + 1, draws.random.choice([0.3, 1])),
    )
    weights = draws.random.dirichlet([1, 2, 3])
    weights[np.argmax(amounts)] *= rare
    listed = Listed(count, amounts, weights / weights.sum(), 48)
    book = listed.book
    cover = tower(draws, book.size) if draws.random.random() < 0.2 else draws.cover(book.size)
    treaty = T(cover, **annual_terms(draws, max(listed.mean(cover), np.mean(amounts))))
    mean, variance = listed.mean(treaty), listed.moment(treaty, treaty)
    assert book.mean(treaty) == pytest.approx(mean, rel=1e-6, abs=1e-25)
    assert book.var(treaty) == pytest.approx(variance, rel=2e-6, abs=1e-25 + 1e-11 * mean**2)
    for principle in ("wang", "proportional_hazards"):
        right = listed.distorted(treaty, distortion(principle, 0.5))
        assert book.premium(treaty, principle, 0.5) == pytest.approx(right, rel=1e-5, abs=1e-15)
    paid, above = listed.law(treaty)
    law = book.distribution(treaty)
    assert abs(law.sf(paid + 1e-9) - above).max() <= law.error + 1e-12
    if isinstance(cover, lc.ExcessOfLoss | lc.Total):
        right = listed.moment(treaty, lc.Total())
        assert book.cov(treaty, lc.Total()) == pytest.approx(right, rel=2e-6, abs=1e-13 * mean)
