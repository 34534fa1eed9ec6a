"""Burning costs, intervals and warnings of a fit, for treaties and sums."""

import itertools

import numpy as np
import pytest
from support.release_samples import listing

import largeclaims as lc
from largeclaims._fitting import screening
from largeclaims._portfolio.simulated import means, sampling

LAYER = lc.ExcessOfLoss(attachment=10, limit=10)
CLAIMS = lc.Claims([22, 12, 30, 15, 40, 25, 8], [2020] * 2 + [2021] * 4 + [2023])
LISTING = listing(lc.Pareto(2.5, 10))
NEAR = 1 - 1e-13  # a share that keeps a cover from having an exact distribution


@pytest.fixture
def little_work(monkeypatch):
    monkeypatch.setattr(sampling, "USUAL_YEARS", 100_000)
    monkeypatch.setattr(sampling, "USUAL_CLAIMS", 10**6)


def test_burning_costs_by_hand():
    """The layer pays 12, 35, 0 and 0 of totals of 34, 110, 0 and 8."""
    treaty = lc.Treaty(LAYER, share=0.5, aggregate_deductible=3, reinstatements=[1])
    assert CLAIMS.burning_cost(treaty) == 0.5 * (9 + 20) / 4
    assert CLAIMS.burning_cost(lc.Retained(treaty)) == (152 - 14.5) / 4
    stop_loss = lc.Treaty(lc.Retained(treaty), aggregate_deductible=20, aggregate_limit=50)
    assert CLAIMS.burning_cost(treaty + stop_loss) == (14.5 + 9.5 + 50) / 4
    grid = lc.Treaty(lc.Largest([[1], [2]]), aggregate_limit=[30, np.inf])
    assert (4 * CLAIMS.burning_cost(grid)).tolist() == [[60, 70], [68, 112]]


def test_undated_claims_against_every_dating():
    amounts, capped = (
        [22, 12, 30, 15, 40],
        lc.Treaty(lc.Largest([[1], [2]]), aggregate_limit=[30, 45]),
    )
    exact = 0.5 * lc.Largest(1) + 0.5 * LAYER
    covers = [capped, lc.Retained(lc.Treaty(LAYER, aggregate_deductible=8)), exact]
    datings = [
        lc.Claims(amounts, years, period=(2020, 2022))
        for years in itertools.product(range(2020, 2023), repeat=5)
    ]
    for cover in covers:
        expected = np.mean([each.burning_cost(cover) for each in datings], axis=0)
        value, error = lc.Claims(amounts, 3)._cost(cover)
        assert (error is None) == (cover is exact)
        assert np.all(abs(value - expected) <= (1e-12 if error is None else 4 * error))
        assert error is None or np.all(error < 0.004 * expected)
    assert lc.Claims(amounts, 1)._cost(capped)[0].tolist() == [[30, 40], [30, 45]]


def test_annual_terms_meet_the_years_after_their_scaling():
    fit = lc.fit(CLAIMS, threshold=5, exposure=[1, 2, 2, 3, 4])
    as_if = np.array([12 * 4, 35 * 2])
    as_if = as_if * (47 * 4 / 2) / as_if.sum()  # the average exposure is 2, and 4 is priced
    limits = np.array([10, 45, 1e9])
    treaty = lc.Treaty(LAYER, aggregate_deductible=36, aggregate_limit=limits)
    expected = np.minimum(as_if[:, None] - 36, limits).sum(axis=0) / 4
    assert fit.burning_cost(treaty) == pytest.approx(expected)
    assert fit.burning_cost(treaty, "indexed").tolist() == [0, 0, 0]
    net = fit.burning_cost(lc.Total()) - expected
    assert fit.burning_cost(lc.Retained(treaty)) == pytest.approx(net)


@pytest.mark.parametrize("claims", [CLAIMS, lc.Claims(CLAIMS.amounts, 4)])
def test_terms_that_never_bite_leave_every_basis_alone(claims):
    fit, cover = lc.fit(claims, threshold=10, exposure=[1, 2, 2, 3, 4]), lc.Largest([1, 2])
    for basis in ("raw", "indexed", "scaled"):
        found = fit.burning_cost(lc.Treaty(cover, share=0.5, aggregate_limit=1e9), basis)
        tolerance = 5e-3 if claims.years is None else 1e-12
        assert found == pytest.approx(0.5 * fit.burning_cost(cover, basis), rel=tolerance)


@pytest.mark.parametrize("options", [{"threshold": 10}, {"size": "auto"}])
def test_a_treaty_on_one_claim_is_a_layer_of_it(options):
    fit, limits = lc.fit(LISTING, **options), np.array([10.0, 40.0])
    treaty = lc.Treaty(lc.Largest(1), aggregate_deductible=30, aggregate_limit=limits)
    layer = lc.Largest(1, attachment=30, limit=limits)
    found, expected = (np.array(fit.interval(each, draws=100)) for each in (treaty, layer))
    assert found == pytest.approx(expected, rel=3e-3)
    assert fit.candidate_prices(treaty) == pytest.approx(fit.candidate_prices(layer), rel=1e-5)
    chances = [fit.experience_chance(each._part((0,))) for each in (treaty, layer)]
    assert chances[0] == pytest.approx(chances[1], abs=0.06)


def test_an_interval_prices_only_the_draws_near_its_ends():
    random, cover, asked = np.random.default_rng(0), lc.Largest(2, attachment=30, limit=20), []
    books = lc.Portfolio(
        lc.Poisson(random.gamma(80, 0.1, 1000)), lc.Pareto(random.gamma(80, 0.03, 1000), 10)
    )

    def price(some):
        asked.append(some._shape[0])
        return some.mean(cover) ** 2 / (5 + some.mean(lc.Largest(1)))

    found = screening.screened_ends(books, cover, price, [0.05, 0.95])
    assert sum(asked) < 400
    assert found == pytest.approx(np.quantile(price(books), [0.05, 0.95], method="nearest"))


def test_a_cover_with_no_exact_mean_is_simulated(little_work):
    fit = lc.fit(LISTING, size="auto")
    hard, twin = (
        lc.Treaty(cover, aggregate_deductible=60) for cover in (lc.Ranked([NEAR, 1]), lc.Largest(2))
    )
    assert len(means.replicates(fit.portfolio, hard)) > 1
    assert fit.interval(hard, draws=100) == pytest.approx(fit.interval(twin, draws=100), rel=0.1)
    assert fit.candidate_prices(hard) == pytest.approx(fit.candidate_prices(twin), rel=0.1)


def test_warnings_of_treaties_and_sums():
    fit = lc.fit(LISTING, threshold=15)
    low = lc.Treaty(lc.ExcessOfLoss(attachment=11, limit=10), reinstatements=[1])
    high = lc.Treaty(lc.ExcessOfLoss(attachment=21, limit=10), aggregate_deductible=500)

    def reaches(cover):
        return any("pay on claims below" in text for text in fit.price_warnings(cover))

    assert [reaches(x) for x in (low, high, high + 0.5 * low)] == [True, False, True]
    assert reaches(lc.Largest(1) + low)  # which has no retention
    assert any(
        "never paid" in text
        for text in fit.price_warnings(lc.Treaty(LAYER, aggregate_deductible=150))
    )
