"""Fitting: the estimators, the threshold rule, the bootstrap, the options and the warnings."""

import pickle
import runpy

import numpy as np
import pytest
from scipy import optimize, stats
from support import LISTINGS, ROOT, needs_listings
from support.fits import PARETO, TOP3, listing, says, simulated

import largeclaims as lc
from largeclaims._fitting import estimators


@pytest.fixture(scope="module")
def secura():
    return lc.read_claims(LISTINGS / "secura.csv")


@pytest.fixture(scope="module")
def danish():
    return lc.read_claims(LISTINGS / "danish_fire.csv")


@needs_listings
def test_antonios_hill_estimate(secura):
    fit = lc.fit(secura, k=95)
    assert fit.threshold == 2_580_026
    assert 1 / fit.tail.alpha == pytest.approx(0.2710874, abs=5e-8)
    assert fit.portfolio.count == lc.Poisson(95 / 14)


@needs_listings
@pytest.mark.parametrize(
    ("threshold", "claims", "xi", "scale"), [(10, 109, 0.497, 6.98), (20, 36, 0.684, 9.63)]
)
def test_mcneils_generalized_pareto(danish, threshold, claims, xi, scale):
    fit = lc.fit(danish, threshold, size="gpd")
    assert len(fit.claims) == claims
    assert fit.tail.xi == pytest.approx(xi, abs=5e-4)
    assert fit.tail.scale == pytest.approx(scale, rel=1e-3)  # his optimiser stops at about this


@needs_listings
def test_reynkens_premiums(danish):
    seen = lc.extremes.empirical_premium(danish.amounts, [10, 50, 100, 200]).value
    assert seen == pytest.approx([0.7083, 0.2029, 0.1201, 0.0292], abs=5e-5)
    yearly = lc.fit(danish, 17).portfolio.mean(lc.ExcessOfLoss(attachment=[50, 100, 200]))
    assert yearly * 11 / len(danish) == pytest.approx([0.1727, 0.0933, 0.0504], abs=5e-5)


def test_the_layer_of_the_r_package_pareto():
    one_claim = lc.Portfolio(lc.Binomial(1, 1), lc.Pareto(2, 1000))
    layer = lc.ExcessOfLoss(attachment=2000, limit=8000)
    assert one_claim.mean(layer) == pytest.approx(400, rel=1e-10)
    assert one_claim.var(layer) == pytest.approx(1458875.8248682, rel=1e-10)


@needs_listings
def test_the_default_price_of_secura_is_near_its_burning_cost(secura):
    fit = lc.fit(secura)
    assert fit.portfolio.mean(TOP3) == pytest.approx(secura.burning_cost(TOP3), rel=0.15)
    assert fit.price_warnings(TOP3) == ()


def test_the_example_listing_is_what_its_script_makes():
    made = runpy.run_path(str(ROOT / "examples" / "make_listing.py"))["listing"]()
    assert (ROOT / "examples" / "synthetic_claims.csv").read_text() == made


def test_pareto_agrees_with_scipy():
    claims = listing([30] * 5)
    alpha = stats.pareto.fit(claims.amounts[claims.amounts >= 12], floc=0, fscale=12)[0]
    assert lc.fit(claims, 12).tail.alpha == pytest.approx(alpha, rel=1e-12)


@pytest.mark.parametrize("xi", [-0.4, 0.0, 0.3, 1.5, 4.0])
@pytest.mark.parametrize("unit", [1e-3, 1e6])
def test_generalized_pareto_is_at_scipys_maximum(xi, unit):
    claims = listing([30] * 5, lc.GeneralizedPareto(xi, unit, unit), seed=3)
    tail = lc.fit(claims, unit, size="gpd").tail
    best = optimize.minimize(
        lambda p: stats.genpareto.nnlf((p[0], 0, p[1]), claims.amounts / unit - 1),
        [max(xi, 0.1), 1],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-10},
    )
    assert [tail.xi, tail.scale / unit] == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize("exposure", [np.ones(8), np.geomspace(0.05, 1, 8)])
def test_negative_binomial_is_at_the_likelihoods_maximum(exposure):
    counts = np.array([3, 0, 14, 9, 31, 6, 40, 18])

    def loss(logarithms):
        mean, shape = np.exp(logarithms)
        return -stats.nbinom.logpmf(counts, shape, shape / (shape + mean * exposure)).sum()

    best = optimize.minimize(loss, [3, 0], method="Nelder-Mead", options={"xatol": 1e-9})
    mean, shape = np.exp(best.x)
    count = lc.fit(
        listing(counts), 10, count="negative_binomial", exposure=exposure
    ).portfolio.count
    assert [count.mean, count.variance] == pytest.approx([mean, mean + mean**2 / shape], rel=1e-5)


def plain_guillou_hall(x):
    n = len(x)
    u = [i * np.log(x[i - 1] / x[i]) for i in range(1, n)]
    t = {
        k: (3 / k**3) ** 0.5
        * sum((k - 2 * i + 1) * u[i - 1] for i in range(1, k + 1))
        / (sum(u[:k]) / k)
        for k in range(1, n)
    }
    q = {
        k: np.mean([t[j] ** 2 for j in range(k - k // 2, k + k // 2 + 1)]) ** 0.5
        for k in range(1, n)
        if k + k // 2 < n
    }
    return next(k for k in range(1, n) if all(q[j] >= 1.25 for j in q if j >= k))


@pytest.mark.parametrize("size", [PARETO, lc.LogNormal(0, 1), lc.GeneralizedPareto(0.5, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_guillou_hall_follows_its_definition(size, seed):
    x = np.sort(listing([200], size, seed).amounts)[::-1]
    assert estimators.tail_length(x)[0] == max(plain_guillou_hall(x), 10)


def test_a_chosen_threshold_splices_the_observed_body_below_it():
    claims = listing([40] * 10, lc.LogNormal(0, 1))
    fit = lc.fit(claims)
    assert fit.threshold_method == "Guillou-Hall"
    assert fit.claims == claims
    assert fit.portfolio.count == lc.Poisson(40)
    assert fit.tail == lc.fit(claims, k=len(fit.tail_amounts)).tail
    for x in (0.3, 1.0, fit.threshold):
        assert fit.portfolio.size.cdf(x) == pytest.approx(np.mean(claims.amounts <= x))


def test_a_long_body_is_pooled_without_changing_prices():
    claims = listing([3000] * 10, lc.LogNormal(0, 1))
    fit = lc.fit(claims)
    size, below = fit.portfolio.size, np.sort(claims.amounts)[: -len(fit.tail_amounts)]
    assert len(np.unique(size.body.amounts)) <= 4000
    whole = lc.Spliced(lc.Empirical(below), fit.tail, size.tail_weight)
    exact = lc.Portfolio(fit.portfolio.count, whole)
    assert fit.portfolio.mean(lc.Total()) == pytest.approx(exact.mean(lc.Total()), rel=1e-9)
    for cover in (lc.Retained(TOP3), lc.ExcessOfLoss(attachment=1, limit=2)):
        assert fit.portfolio.std(cover) == pytest.approx(exact.std(cover), rel=1e-5)


def test_threshold_keeps_claims_at_it_and_k_those_above_the_next():
    claims = lc.Claims([5, 10, 20, 40], [2020, 2021, 2021, 2023])
    by_threshold, by_k = lc.fit(claims, 10), lc.fit(claims, k=2)
    assert by_threshold.tail.alpha == pytest.approx(3 / np.log(8))
    assert by_k.tail.alpha == pytest.approx(2 / np.log(8))
    assert by_threshold.portfolio.count == lc.Poisson(3 / 4)
    assert dict(by_k.claims.left_out) == {"below the threshold": (1, 2)}


def test_period_adds_empty_years_and_leaves_out_others():
    claims = listing([4, 6, 8])
    assert lc.fit(claims, 10, period=(1999, 2004)).portfolio.count == lc.Poisson(3)
    fit = lc.fit(claims, 10, period=(2002, 2003))
    assert fit.portfolio.count == lc.Poisson(7)
    assert fit.claims.left_out["outside the period"] == (1, 2, 3, 4)


@pytest.mark.parametrize(
    ("exposure", "mean"),
    [([1, 2, 3], 9), ([1, 2, 3, 5], 15), ({2003: 3, 2001: 1, 2000: 9, 2002: 2, 2005: 5}, 15)],
)
def test_the_count_is_for_the_last_exposure(exposure, mean):
    fit = lc.fit(listing([4, 6, 8]), 10, exposure=exposure)
    assert fit.portfolio.count.mean == pytest.approx(mean)


def test_inflation_brings_amounts_to_the_last_year():
    level = listing([20] * 6)
    nominal = lc.Claims(level.amounts / 1.1 ** (2006 - level.years), level.years)
    fit, expected = lc.fit(nominal, 11, inflation=0.1), lc.fit(level, 11)
    assert fit.tail.alpha == pytest.approx(expected.tail.alpha)
    assert fit.claims.burning_cost(TOP3) == pytest.approx(expected.claims.burning_cost(TOP3))


def test_inflation_raises_the_reporting_threshold_too():
    claims = listing([100] * 6)
    assert lc.fit(claims, inflation=0.1).claims.amounts.min() >= 10 * 1.1**5
    assert says(lc.fit(claims, 10, inflation=0.1).warnings, "claims are missing")
    assert not says(lc.fit(claims, 17, inflation=0.1).warnings, "claims are missing")


MODELS = {
    "pareto": (lc.Portfolio(lc.Poisson(8), PARETO), {"threshold": 10}),
    "negative binomial": (
        lc.Portfolio(lc.NegativeBinomial(8, 24), PARETO),
        {"threshold": 10, "count": "negative_binomial"},
    ),
    "gpd": (
        lc.Portfolio(lc.Poisson(8), lc.GeneralizedPareto(0.3, 5, 10)),
        {"threshold": 10, "size": "gpd"},
    ),
    "chosen": (lc.Portfolio(lc.Poisson(24), lc.PiecewisePareto([1.9, 2.8], [1, 2])), {}),
}


def coverage(model, listings, draws):
    """The share of simulated listings of 15 years whose 90% interval holds the true mean."""
    book, options = MODELS[model]
    ends = [
        lc.fit(simulated(book, 15, seed), **options).interval(TOP3, draws=draws, seed=seed)
        for seed in range(listings)
    ]
    return float(np.mean([low <= book.mean(TOP3) <= high for low, high in ends]))


def rejections(model, listings):
    """The share of such listings whose tail is rejected at 10%."""
    book, options = MODELS[model]
    fits = (lc.fit(simulated(book, 15, seed), **options) for seed in range(listings))
    return float(np.mean([fit.goodness_of_fit.pvalue <= 0.1 for fit in fits]))


def three_errors(trials):
    return 3 * (0.1 * 0.9 / trials) ** 0.5


@pytest.mark.parametrize(
    ("model", "listings"), [("pareto", 600), ("negative binomial", 60), ("gpd", 80)]
)
def test_the_interval_covers(model, listings):
    assert coverage(model, listings, 100) == pytest.approx(0.9, abs=three_errors(listings))


def test_the_goodness_of_fit_test_has_its_size():
    assert rejections("pareto", 300) == pytest.approx(0.1, abs=three_errors(300))


def test_the_goodness_of_fit_test_has_power_and_kolmogorovs_distance():
    claims = listing([30] * 5, lc.GeneralizedPareto(-0.5, 20, 10))
    wrong, right = lc.fit(claims, 10), lc.fit(claims, 10, size="gpd")
    assert wrong.goodness_of_fit.pvalue == 0.001
    assert right.goodness_of_fit.pvalue > 0.05
    distance = stats.kstest(claims.amounts, wrong.tail.cdf).statistic
    assert wrong.goodness_of_fit.statistic == pytest.approx(distance)


@pytest.mark.parametrize("options", [{"threshold": 10}, {}, {"size": "gpd"}])
def test_the_interval_is_seeded_nested_and_broadcasts(options):
    fit = lc.fit(listing([15] * 8), **options)
    low, high = fit.interval(TOP3, draws=100)
    inner = fit.interval(TOP3, 0.5, draws=100)
    assert low < inner[0] < fit.portfolio.mean(TOP3) < inner[1] < high
    assert fit.interval(TOP3, draws=100) == (low, high) != fit.interval(TOP3, draws=100, seed=1)
    both = np.array(fit.interval(lc.Largest([1, 3]), draws=100))
    assert both[:, 1] == pytest.approx([low, high])


@pytest.mark.parametrize(
    ("words", "on", "off"),
    [
        ("Too few claims", [5] * 5 + [4], [5] * 6),
        ("Too few years", [20] * 4, [20] * 5),
        ("they rise", range(10, 50, 4), [28, 22, 35, 25, 31, 24, 33, 27, 30, 29]),
        ("they fall", range(50, 10, -4), [60, 5, 45, 70, 10, 55, 8, 40, 12, 30]),
        ("last year is thin", [30] * 7 + [10], [30] * 7 + [15]),
    ],
)
def test_warnings_about_counts(words, on, off):
    assert says(lc.fit(listing(list(on)), 10).warnings, words)
    assert not says(lc.fit(listing(off), 10).warnings, words)


def test_exposure_explains_a_trend_and_a_thin_year():
    counts = [*range(10, 50, 4), 8]
    assert lc.fit(listing(counts), 10, exposure=counts).warnings == ()


@pytest.mark.parametrize(("last_day", "thin"), [(180, True), (360, False)])
def test_dates_show_an_unfinished_last_year(last_day, thin):
    days = np.linspace(0, 5 * 365 + last_day, 120).astype(int)
    claims = lc.Claims(listing([120]).amounts, np.datetime64("2001-01-01") + days)
    assert says(lc.fit(claims, 10).warnings, "claims of 2006 stop") == thin


def test_steady_counts_fall_back_to_poisson():
    fit = lc.fit(listing([10] * 6), 10, count="negative_binomial")
    assert fit.portfolio.count == lc.Poisson(10)
    assert says(fit.warnings, "not overdispersed")


def test_warnings_about_a_price():
    claims = listing([30] * 10)
    assert lc.fit(claims, 10).price_warnings(TOP3) == ()
    assert lc.fit(claims, 10, exposure=[1] * 10 + [20]).price_warnings(TOP3) == ()
    assert says(lc.fit(claims, 6).price_warnings(TOP3), "times the burning cost")
    assert says(lc.fit(claims, 10).price_warnings(lc.ExcessOfLoss(attachment=1e4)), "never paid")
    high = lc.fit(claims, 25)
    for cover in (lc.Largest(10), lc.ExcessOfLoss(attachment=20)):
        assert says(high.price_warnings(cover), "below the threshold")
    assert not says(high.price_warnings(lc.ExcessOfLoss(attachment=25)), "below the threshold")


def test_a_tail_with_no_mean():
    fit = lc.fit(listing([20] * 10, lc.Pareto(0.6)), 1)
    assert fit.portfolio.mean(TOP3) == np.inf
    assert fit.interval(TOP3) == (np.inf, np.inf)
    assert says(fit.price_warnings(TOP3), "no finite mean")
    assert np.isfinite(fit.interval(lc.ExcessOfLoss(attachment=5, limit=5))).all()


@pytest.mark.parametrize(("amounts", "threshold"), [([2, 3], 1), ([2, 3], 2), ([2, 3, 7], None)])
def test_tiny_listings_fit_with_warnings(amounts, threshold):
    fit = lc.fit(lc.Claims(amounts, [2020] * len(amounts)), threshold)
    assert says(fit.warnings, "Too few claims")
    low, high = fit.interval(TOP3)
    assert low < fit.portfolio.mean(TOP3) <= high == np.inf
    assert 0 < fit.goodness_of_fit.pvalue <= 1


@pytest.mark.parametrize(
    ("amounts", "options", "message"),
    [
        ([5], {}, "at least 2 claims"),
        ([5, 6], {}, "needs 3 claims"),
        ([5] * 40, {}, "all equal"),
        ([5] * 40, {"threshold": 5}, "all equal"),
        ([5] * 40, {"threshold": 4}, "all equal"),
        ([5, 6, 9], {"threshold": 7}, "leaves 1"),
        ([5, 6, 9], {"size": "gpd"}, "needs 5 claims"),
        ([5, 6, 7, 8, 9], {"threshold": 4, "size": "gpd"}, "no maximum"),
        ([5, 6, 9], {"threshold": 5, "k": 2}, "not both"),
        ([5, 6, 9], {"threshold": -1}, "threshold must be"),
        ([5, 6, 9], {"k": 3}, "k must be"),
        ([5, 6, 9], {"size": "normal"}, "size must be"),
        ([5, 6, 9], {"count": "normal"}, "count must be"),
        ([5, 6, 9], {"inflation": 3}, "such as 0.03"),
        ([5, 6, 9], {"exposure": [1, 2, 3]}, "one entry for each"),
        ([5, 6, 9], {"exposure": [0]}, "exposure must be"),
        ([5, 6, 9], {"exposure": {2019: 1}}, "lacks 2020"),
        ([5, 6, 9], {"period": (2021, 2020)}, "period must be"),
    ],
)
def test_refusals_name_their_cause(amounts, options, message):
    with pytest.raises(ValueError, match=message):
        lc.fit(lc.Claims(amounts, [2020] * len(amounts)), **options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"k": 40, "size": "gpd", "count": "negative_binomial"},
        {"threshold": 13, "period": (2002, 2005), "exposure": [3, 4, 5, 6, 7], "inflation": 0.02},
    ],
)
def test_a_fit_is_immutable_and_pickles(options):
    fit = lc.fit(listing([10, 35, 12, 28, 20]), **options)
    copy = pickle.loads(pickle.dumps(fit))
    assert (copy, hash(copy), copy.warnings) == (fit, hash(fit), fit.warnings)
    assert copy.claims.left_out == fit.claims.left_out
    with pytest.raises(AttributeError, match="immutable"):
        fit.threshold = 1
