"""size="auto" and count="auto": what they weigh, how well they price, and what they say."""

import pickle

import numpy as np
import pytest
from scipy import stats
from support import LISTINGS, needs_listings, run_python
from support.fits import TOP3, listing, says, simulated
from support.pickles import private_modules

import largeclaims as lc
from largeclaims._fitting import diagnostics

BENT = listing([25] * 15, lc.LogNormal(12, 1.5))
AUTO = lc.fit(BENT, size="auto", count="auto")


def auto(claims, **options):
    return lc.fit(claims, size="auto", **options)


def test_the_portfolio_is_an_ordinary_one_with_few_pieces():
    size = AUTO.portfolio.size
    assert (type(size.body), size.tail) == (lc.Empirical, AUTO.tail)
    assert len(AUTO.tail.alphas) < 20
    assert AUTO.alpha == AUTO.tail.alphas[-1]
    assert AUTO.threshold == AUTO.tail.thresholds[0]
    assert AUTO.tail_weight == pytest.approx(len(AUTO.tail_amounts) / len(BENT))
    below = np.sort(BENT.amounts)[[0, 50, 150]]
    assert size.cdf(below) == pytest.approx(np.array([1, 51, 151]) / len(BENT))
    years = AUTO.portfolio.simulate(TOP3, 200_000, seed=1)
    assert years.mean() == pytest.approx(AUTO.portfolio.mean(TOP3), rel=0.02)


def test_the_candidates():
    candidates, prices = AUTO.candidates, AUTO.candidate_prices(TOP3)
    assert sum(each.weight for each in candidates) == pytest.approx(1)
    assert len({each.family for each in candidates}) == 7
    assert len({each.threshold for each in candidates}) == 3
    assert all(each.claims == (BENT.amounts > each.threshold).sum() for each in candidates)
    assert prices == pytest.approx([each.portfolio.mean(TOP3) for each in candidates])
    assert prices.min() < AUTO.portfolio.mean(TOP3) < prices.max()
    assert AUTO.candidate_prices(lc.Largest([1, 3]))[1] == pytest.approx(prices)
    single = lc.fit(BENT)
    assert (single.candidates, single.candidate_prices(TOP3).shape) == ((), (0,))


def test_a_pareto_candidate_is_hills_estimate_with_four_more_claims():
    for each in (each for each in AUTO.candidates if each.family == "Pareto"):
        time = np.log(BENT.amounts[BENT.amounts > each.threshold] / each.threshold).sum()
        assert each.portfolio.size.tail.alphas == pytest.approx(
            (each.claims + 4) / (time + 4 / 1.8)
        )


@pytest.mark.parametrize(
    ("size", "family"),
    [(lc.Pareto(1.7), "Pareto"), (lc.Truncated(lc.Pareto(1.1), 60), "tempered Pareto")],
)
def test_the_true_family_gets_most_weight(size, family):
    fits = [auto(listing([200] * 15, size, seed)) for seed in range(9)]
    weights = [sum(x.weight for x in fit.candidates if x.family == family) for fit in fits]
    assert np.median(weights) > 0.6


def test_it_beats_the_burning_cost_and_its_interval_covers():
    errors, covered = [], []
    for size in lc.Pareto(1.6), lc.LogNormal(0, 2), lc.Burr(1.5, 1.3, 1):
        book = lc.Portfolio(lc.Poisson(25), size)
        truth = book.mean(TOP3)
        for seed in range(40):
            claims = simulated(book, 15, seed)
            fit = auto(claims)
            low, high = fit.interval(TOP3, draws=100)
            errors.append([fit.portfolio.mean(TOP3) / truth, claims.burning_cost(TOP3) / truth])
            covered.append(low < truth < high)
    own, burning = abs(np.log(errors)).mean(axis=0)
    assert own < burning
    assert 0.82 < np.mean(covered) < 0.98


@pytest.mark.parametrize("alpha", [1.3, 2, 3])
def test_a_remote_layer_of_a_pareto_is_not_thinned(alpha):
    book = lc.Portfolio(lc.Poisson(25), lc.Pareto(alpha))
    low, high = np.array([250, 2500]) ** (1 / alpha)
    layer = lc.ExcessOfLoss(attachment=low, limit=high - low)
    prices = [auto(simulated(book, 15, seed)).portfolio.mean(layer) for seed in range(100)]
    assert 0.75 < np.median(prices) / book.mean(layer) < 1.2


@needs_listings
def test_real_listings_are_priced_near_their_burning_costs():
    ratios = []
    for path in [*LISTINGS.glob("*.csv"), *LISTINGS.glob("listings/*.csv")]:
        fit = auto(lc.read_claims(path), count="auto")
        ratios.append(fit.portfolio.mean(TOP3) / fit.burning_cost(TOP3))
    assert max(ratios) < 1.5
    assert 1 < np.median(ratios) < 1.25


@pytest.mark.parametrize("unit", [1e-9, 0.37, 1e9])
@pytest.mark.parametrize("step", [1e-6, 2e5])
def test_the_currency_does_not_matter(unit, step):
    amounts = np.ceil(BENT.amounts / step) * step
    one, other = (auto(lc.Claims(amounts * u, BENT.years), inflation=0.02) for u in (1, unit))
    assert other.portfolio.mean(TOP3) == pytest.approx(unit * one.portfolio.mean(TOP3), rel=1e-8)
    assert np.divide(other.interval(TOP3), unit) == pytest.approx(one.interval(TOP3), rel=1e-6)


@pytest.mark.parametrize("step", [1, 5])
def test_rounding_hardly_moves_the_price(step):
    changes = []
    for seed in range(30):
        exact = listing([60] * 15, lc.Pareto(2, 10), seed)
        rounded = lc.Claims((exact.amounts / step).round() * step, exact.years)
        changes.append(auto(rounded).portfolio.mean(TOP3) / auto(exact).portfolio.mean(TOP3) - 1)
    assert abs(np.mean(changes)) < 0.02
    assert np.mean(np.abs(changes)) < 0.03


@pytest.mark.parametrize("counts", [[3], [2, 0, 3], [4] * 5, [1, 0, 2, 1] * 12, [75_000]], ids=sum)
def test_listings_of_any_length(counts):
    fit = auto(listing(counts), count="auto")
    low, high = fit.interval(TOP3)
    assert 0 < low < fit.portfolio.mean(TOP3) < high < np.inf
    assert fit.portfolio.count.mean == pytest.approx(np.mean(counts))
    assert fit.portfolio.mean(lc.Total()) == pytest.approx(fit.burning_cost(lc.Total()), rel=0.3)


def test_no_tail_starts_among_claims_near_zero():
    claims = lc.Claims([0.001, 0.02, 0.3, 0.5, 0.9, 1.2, 1.5, 2, 2.6, 3.5, 5, 8], 4)
    assert {each.threshold for each in auto(claims).candidates} == {1.2}


def test_a_tail_with_no_mean_gets_one_and_a_warning():
    claims = listing([40] * 15, lc.Pareto(0.7), seed=1)
    fit = auto(claims)
    assert fit.alpha == 1.4
    assert fit.tail.thresholds[-1] == pytest.approx(10 * claims.amounts.max())
    assert says(fit.warnings, "do not show where the tail thins")
    assert np.isinf(fit.candidate_prices(TOP3)).any()
    assert not says(auto(claims, policy_limit=claims.amounts.max() * 2).warnings, "thins")


def test_a_given_threshold_leaves_smaller_claims_out():
    fit = auto(BENT, threshold=3e5)
    assert fit.portfolio.count.mean == pytest.approx((BENT.amounts >= 3e5).sum() / 15)
    assert fit.portfolio.size.ppf(0) >= 3e5
    assert says(fit.price_warnings(lc.Total()), "below the threshold of 300,000")
    assert len(auto(BENT, k=50).claims) == 50


def test_it_is_stored_whole(monkeypatch):
    stored = pickle.dumps(AUTO)
    assert private_modules([AUTO, AUTO.candidates]) == set()
    monkeypatch.setattr("largeclaims._fitting.weighing.weigh", None)
    copy = pickle.loads(stored)
    assert (copy, copy.candidates, str(copy)) == (AUTO, AUTO.candidates, str(AUTO))
    assert copy.interval(TOP3) == AUTO.interval(TOP3)


def test_the_keywords_of_an_old_pickle_may_ask_for_it():
    options = {"threshold": None, "k": None, "size": "auto", "count": "auto", "period": None}
    assert lc.fit(claims=BENT, **options, exposure=None, inflation=0.0) == AUTO


def test_it_needs_no_scipy():
    code = (
        "import sys, largeclaims as lc\n"
        "claims = lc.Claims(range(1, 200), [2000 + i % 9 for i in range(199)])\n"
        "fit, top = lc.fit(claims, size='auto', count='auto'), lc.Largest(3)\n"
        "fit.interval(top), fit.price_warnings(top), fit.goodness_of_fit\n"
        "assert 'scipy' not in sys.modules"
    )
    result = run_python(code)
    assert result.returncode == 0, result.stderr


def test_the_summary_has_the_weights_and_the_warnings():
    fit = auto(listing([20] * 4), count="auto")
    text = " ".join(str(fit).split())
    assert text.startswith("Fit of 80 claims from 2001 to 2004 count Poisson, 20 a year")
    assert f"Pareto {sum(x.weight for x in fit.candidates if x.family == 'Pareto'):.0%}" in text
    assert fit.warnings
    assert all(warning in text for warning in fit.warnings)


def test_the_count_is_overdispersed_only_where_the_years_are():
    steady = lc.fit(listing([18, 22, 25, 17, 20, 19, 23, 16]), count="auto")
    assert steady.portfolio.count == lc.Poisson(20)
    assert steady.count_weights["poisson"] > 0.5
    book = lc.Portfolio(lc.NegativeBinomial(10, 50), lc.Pareto(2.5, 10))
    fit = lc.fit(claims := simulated(book, 300, 0), 10, count="auto")
    likeliest = lc.fit(claims, 10, count="negative_binomial").portfolio.count
    assert fit.count_weights["negative_binomial"] == pytest.approx(1)
    assert fit.portfolio.count.mean == pytest.approx(likeliest.mean)
    assert fit.portfolio.count.variance == pytest.approx(likeliest.variance, rel=0.02)
    assert lc.fit(claims, 10).count_weights == {}


def test_the_interval_covers_with_overdispersed_counts():
    book, total = lc.Portfolio(lc.NegativeBinomial(20, 150), lc.Pareto(4)), lc.Total()
    fits = [auto(simulated(book, 12, seed), count="auto") for seed in range(60)]
    ends = [fit.interval(total, draws=100) for fit in fits]
    assert np.mean([low < book.mean(total) < high for low, high in ends]) > 0.8


def test_the_chance_of_an_experience_agrees_with_a_plain_simulation():
    fit = lc.fit(listing([30] * 10), 9)
    for cover in TOP3, lc.Retained(TOP3):
        costs = fit.portfolio.simulate(cover, 100_000, seed=5).reshape(-1, 10).mean(axis=1)
        low = np.mean(costs <= fit.burning_cost(cover))
        assert fit.experience_chance(cover) == pytest.approx((low, 1 - low), abs=0.04)


def test_a_right_model_is_seldom_warned_of():
    book = lc.Portfolio(lc.Poisson(25), lc.Pareto(1.5))
    fits = [lc.fit(simulated(book, 15, seed), 1) for seed in range(60)]
    assert sum(says(fit.price_warnings(TOP3), "far from") for fit in fits) <= 3


def test_the_warnings_name_their_remedies():
    assert says(lc.fit(BENT, 1e5).price_warnings(TOP3), 'Try size="auto"')
    assert says(lc.fit(listing([25] * 15, lc.LogNormal(12, 1.5), 5)).price_warnings(TOP3), "auto")
    assert AUTO.price_warnings(TOP3) == ()
    clustered = listing([0, 1, 0, 14, 1, 0, 2, 0, 1, 11] * 3)
    (warning,) = (x for x in auto(clustered).price_warnings(TOP3) if "retained after" in x)
    assert "so high an experience" in warning
    assert warning.endswith('Try count="auto".')
    assert not says(auto(clustered, count="auto").price_warnings(TOP3), "retained after")


@needs_listings
def test_a_heavy_default_that_chance_cannot_fault_is_compared_with_auto():
    fit = lc.fit(lc.read_claims(LISTINGS / "listings" / "australian_cat_2014.csv"))
    assert min(fit.experience_chance(TOP3)) > 0.2
    assert says(fit.price_warnings(TOP3), '1.74 times the burning cost, and with size="auto"')


def test_the_price_at_the_last_years_level():
    counts = [round(100 * 1.1**i) for i in range(10)]
    fit = lc.fit(listing(counts), 10)
    assert fit.last_level.count.mean == pytest.approx(100 * 1.1**9, rel=3e-3)
    assert says(fit.price_warnings(TOP3), f"would cost {fit.last_level.mean(TOP3):.1f}")
    assert lc.fit(listing(counts), 10, exposure=[1] * 9 + [2]).last_level is None
    assert lc.fit(listing([20] * 6), 10).last_level is None


def test_a_steep_trend_over_few_years_is_seen():
    fit = lc.fit(listing([5, 10, 20, 40, 80, 160]), 10)
    assert says(fit.warnings, "The counts have a trend")
    assert fit.last_level.count.mean == pytest.approx(160, rel=1e-3)


@pytest.mark.parametrize("freedom", [3, 10, 116])
@pytest.mark.parametrize("score", [0.5, -2.7, 5])
def test_students_pvalue(score, freedom):
    expected = 2 * stats.t.sf(abs(score), freedom)
    assert diagnostics._student_pvalue(score, freedom) == pytest.approx(expected, rel=1e-2)
