"""Jung's premiums from a full listing and from yearly maxima."""

import pickle
from itertools import pairwise
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support import LISTINGS

import largeclaims as lc
from largeclaims import extremes
from largeclaims._extremes import maxima_methods
from largeclaims._extremes.maxima_bases import as_base
from largeclaims.extremes import compare_premiums, empirical_premium, fit_maxima

DANISH = LISTINGS / "danish_fire.csv"
GROWING = np.round(100 * 1.05 ** np.arange(20))
WIDE = np.geomspace(20, 1e7, 30).round()

# Each base, and the same law from SciPy to check it with.
BASES = {
    "exponential": ("exponential", stats.expon()),
    "normal": ("normal", stats.norm()),
    "pareto": (lc.Pareto(2.5), stats.pareto(2.5)),
    "lognormal": (lc.LogNormal(0, 1), stats.lognorm(1)),
    "unfrozen": (stats.rayleigh, stats.rayleigh()),
    "student": (stats.t(3), stats.t(3)),
}


def draw_maxima(law, counts, seed=1):
    return law.isf(-np.expm1(np.log(np.random.default_rng(seed).random(counts.shape)) / counts))


def log_likelihood(law, maxima, counts, gamma, delta):
    z = gamma * maxima + delta
    return np.sum(np.log(counts * gamma) + law.logpdf(z) + (counts - 1) * np.log(law.cdf(z)))


MAXIMA = 10 + 3 * draw_maxima(stats.expon(), GROWING)


@pytest.fixture(scope="module", params=BASES)
def fitted(request):
    base, law = BASES[request.param]
    return fit_maxima(50 + 4 * draw_maxima(law, GROWING), GROWING, base), law


@pytest.fixture(scope="module")
def danish():
    if not DANISH.exists():
        pytest.skip("the Danish fire claims are not in ../shared/data")
    rows = np.loadtxt(DANISH, dtype=str, delimiter=",", skiprows=1)
    return SimpleNamespace(amounts=rows[:, 1].astype(float), years=[int(d[:4]) for d in rows[:, 0]])


def test_empirical_premium_is_the_average_payment():
    claims = np.random.default_rng(1).lognormal(size=200)
    attachment, limit = np.array([[0], [2], [99]]), np.array([0, 1, np.inf])
    paid = np.clip(claims[:, None, None] - attachment, 0, limit)
    found = empirical_premium(claims, attachment, limit)
    np.testing.assert_allclose(found.value, paid.mean(axis=0), rtol=1e-13)
    np.testing.assert_allclose(found.variance, paid.var(axis=0, ddof=1) / 200, rtol=1e-13)
    huge = empirical_premium(claims * 1e200, 2e200)
    assert huge.std_error == pytest.approx(found.std_error[1, 2] * 1e200)
    assert np.isnan(empirical_premium([3], 1).std_error)


def test_empirical_premium_and_its_variance_are_unbiased():
    found = [
        empirical_premium(x, 0.5) for x in np.random.default_rng(1).exponential(size=(3000, 8))
    ]
    double = integrate.dblquad(lambda y, x: -np.expm1(-x) * np.exp(-y), 0.5, 40, lambda x: x, 40)[0]
    assert np.mean([f.value for f in found]) == pytest.approx(np.exp(-0.5), rel=0.03)
    assert np.mean([f.variance for f in found]) == pytest.approx(2 / 8 * double, rel=0.07)


def test_published_danish_premiums(danish):
    found = empirical_premium(danish.amounts, [10, 50, 100, 200]).value
    assert found.round(4).tolist() == [0.7083, 0.2029, 0.1201, 0.0292]


def test_danish_premiums_depend_on_the_base_beyond_the_data(danish):
    with pytest.warns(UserWarning, match="wholly beyond the data"):
        table = compare_premiums(danish, 500, bases=["normal", "exponential", lc.Pareto(2)])
    normal, exponential, pareto = table.premiums
    assert table.empirical.value == 0 < 5 * normal < exponential < pareto / 5
    assert table.mean_count == 197


def test_likelihood_is_at_its_maximum(fitted):
    fit, law = fitted
    data = law, fit.maxima, fit.counts
    assert fit.log_likelihood == pytest.approx(log_likelihood(*data, fit.gamma, fit.delta))
    with np.errstate(all="ignore"):
        other = optimize.minimize(
            lambda p: -log_likelihood(*data, p[0], p[1] - 50 * p[0]),
            [0.25, 0],
            method="Nelder-Mead",
            options={"xatol": 1e-7, "fatol": 1e-10},
        )
    assert fit.log_likelihood >= -other.fun - 1e-9
    assert fit.gamma == pytest.approx(other.x[0], rel=1e-5)


def test_premium_is_the_integral_of_the_survival_function(fitted):
    fit, law = fitted
    kink = (law.support()[0] - fit.delta) / fit.gamma

    def integral(low, high):
        cuts = [low, *(x for x in sorted([kink, 100]) if low < x < high), high]
        return sum(
            integrate.quad(lambda x: law.sf(fit.gamma * x + fit.delta), a, b, epsabs=0)[0]
            for a, b in pairwise(cuts)
        )

    attachment, limit = np.array([0, 0, 5, 65, 65, 70]), np.array([np.inf, 60, 1, 1e-3, 9, np.inf])
    exact = [integral(a, a + w) for a, w in zip(attachment, limit, strict=True)]
    np.testing.assert_allclose(fit.premium(attachment, limit), exact, rtol=1e-7)
    assert fit.premium(65, 9, per="year") == pytest.approx(exact[4] * GROWING.mean())
    assert fit.premium(65, 0) == 0
    assert type(fit.premium(0)) is float


def test_law_of_the_maximum_and_gumbels_parameters(fitted):
    fit, law = fitted
    p, n = np.array([0.01, 0.5, 0.999]), GROWING.mean()
    x = fit.ppf(p, 80)
    np.testing.assert_allclose(law.cdf(fit.gamma * x + fit.delta) ** 80, p, rtol=1e-9)
    np.testing.assert_allclose(fit.cdf(x, 80), p, rtol=1e-9)
    assert fit.cdf([-np.inf, np.inf], 80).tolist() == [0, 1]
    assert fit.ppf(1, 80) == np.inf
    assert fit.cdf(fit.u_n, 1) == pytest.approx(1 - 1 / n, rel=1e-9)
    assert fit.alpha_n == pytest.approx(n * fit.gamma * law.pdf(fit.gamma * fit.u_n + fit.delta))


def test_fits_are_immutable_and_picklable(fitted):
    fit, _ = fitted
    assert pickle.loads(pickle.dumps(fit)).cdf(60, 100) == fit.cdf(60, 100)
    with pytest.raises(AttributeError):
        fit.gamma = 1
    assert not fit.maxima.flags.writeable
    assert not fit.counts.flags.writeable
    assert GROWING.flags.writeable


@pytest.mark.parametrize("width", [1e-9, 0.01, 0.02, 0.4, 0.6, 3])
@pytest.mark.parametrize("start", [-30, -0.2, 0, 4, 30])
def test_normal_layers_against_mpmath(start, width):
    with mpmath.workdps(50):
        low, high = (
            mpmath.npdf(k) - k * mpmath.ncdf(-k) for k in (start, mpmath.mpf(start) + width)
        )
        exact = float(low - high)
    found = as_base("normal").layer(np.array(float(start)), np.array(float(width)))
    assert found == pytest.approx(exact, rel=1e-11, abs=0)


@pytest.mark.parametrize("base", [lc.Pareto(0.9), stats.cauchy()])
def test_a_base_with_no_mean(base):
    fit = fit_maxima(MAXIMA, GROWING, base, "moments")
    assert fit.premium(30) == np.inf
    assert 0 < fit.premium(30, 10) < 10


@pytest.mark.parametrize("method", ["likelihood", "moments", "least_squares"])
@pytest.mark.parametrize("base", ["exponential", "normal"])
@pytest.mark.parametrize(("unit", "shift"), [(1e7, 1e12), (1e-200, 0)])
def test_equivariance(method, base, unit, shift):
    maxima = draw_maxima(BASES[base][1], WIDE)
    one, other = (fit_maxima(x, WIDE, base, method) for x in (maxima, maxima * unit + shift))
    assert other.gamma * unit == pytest.approx(one.gamma, rel=1e-6)
    assert other.premium(4 * unit + shift) / unit == pytest.approx(one.premium(4), rel=1e-6)


def test_the_bases_own_location_and_scale_do_not_matter():
    premium = fit_maxima(MAXIMA, GROWING).premium(30, 5)
    laws = [lc.Exponential(1e6, 4e6), stats.expon(-4e-6, 1e-6)]
    for law in laws:
        assert fit_maxima(MAXIMA, GROWING, law).premium(30, 5) == pytest.approx(premium, rel=1e-6)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="random variables came in SciPy 1.15")
def test_a_scipy_random_variable_as_base():
    ours, theirs = (fit_maxima(MAXIMA, 100, b, "moments") for b in ("normal", stats.Normal()))
    assert theirs.premium([0, 30]) == pytest.approx(ours.premium([0, 30]), rel=1e-8)


def test_one_claim_a_year_gives_the_textbook_estimates():
    normal, exponential = fit_maxima(MAXIMA, 1, "normal"), fit_maxima(MAXIMA, 1)
    assert 1 / normal.gamma == pytest.approx(MAXIMA.std(), rel=1e-6)
    assert -normal.delta / normal.gamma == pytest.approx(MAXIMA.mean(), rel=1e-6)
    assert 1 / exponential.gamma == pytest.approx(MAXIMA.mean() - MAXIMA.min(), rel=1e-6)
    assert -exponential.delta / exponential.gamma == pytest.approx(MAXIMA.min(), rel=1e-6)


def test_very_many_claims_give_gumbels_likelihood():
    fit = fit_maxima(MAXIMA, 10**9)
    assert (fit.u_n, 1 / fit.alpha_n) == pytest.approx(stats.gumbel_r.fit(MAXIMA), rel=1e-6)


def test_a_bounded_base_ends_at_the_largest_claim():
    fit = fit_maxima(MAXIMA, GROWING, stats.uniform())
    assert fit.ppf(1, 1) == pytest.approx(MAXIMA.max(), rel=1e-7)


@pytest.mark.parametrize(
    ("maxima", "counts", "base"),
    [([1, 2, 4, 9], 1, lc.Gamma(0.5, 1)), ([1, 1, 1, 1, 1, 1, 1, 2], 50, lc.Pareto(1))],
)
def test_an_unbounded_likelihood_raises(maxima, counts, base):
    with pytest.raises(lc.ToleranceError, match="likelihood"):
        fit_maxima(maxima, counts, base)


def test_a_search_that_runs_out_raises(monkeypatch):
    monkeypatch.setattr(maxima_methods, "_MAX_STEPS", 5)
    with pytest.raises(lc.ToleranceError, match="did not settle"):
        fit_maxima(MAXIMA, GROWING)


def test_moments_give_beards_premium_at_the_pooled_count():
    counts = np.random.default_rng(1).poisson(100, 20)
    fit = fit_maxima(MAXIMA, counts, method="moments")
    gumbel = stats.gumbel_r(fit.u_n, 1 / fit.alpha_n)
    assert (gumbel.mean(), gumbel.std()) == pytest.approx((MAXIMA.mean(), MAXIMA.std(ddof=1)))
    beard = np.exp(-fit.alpha_n * (30 - fit.u_n)) / (counts.mean() * fit.alpha_n)
    assert fit.premium(30) == pytest.approx(beard, rel=1e-12)
    assert (fit.warnings, fit.chi_squared, fit.pvalue) == ((), None, None)


def test_moments_give_jungs_15_for_the_normal():
    fit, gumbel = (fit_maxima(MAXIMA, 100, b, "moments") for b in ("normal", "exponential"))
    assert (fit.u_n, fit.alpha_n) == pytest.approx((gumbel.u_n, gumbel.alpha_n))
    v = stats.norm.isf(0.01)
    ratio = fit.alpha_n / (100 * stats.norm.pdf(v))
    k = ratio * (30 - fit.u_n) + v
    assert fit.premium(30) == pytest.approx((stats.norm.pdf(k) - k * stats.norm.sf(k)) / ratio)


def test_doubts_are_listed():
    assert "equal exposure" in fit_maxima(MAXIMA, GROWING, method="moments").warnings[0]
    few_years, few_claims = fit_maxima([1, 2, 4], 5, method="moments").warnings
    assert "only 3" in few_years
    assert "5 claims a year" in few_claims


@pytest.mark.parametrize("base", ["exponential", "normal"])
def test_least_squares_minimises_jungs_14(base):
    law = BASES[base][1]
    maxima, v = draw_maxima(law, WIDE), law.isf(1 / WIDE)
    beta = WIDE * law.pdf(v)
    design = np.column_stack([beta * maxima, beta])
    solution, (q,), *_ = np.linalg.lstsq(design, beta * v + np.euler_gamma, rcond=None)
    fit = fit_maxima(maxima, WIDE, base, "least_squares")
    assert (fit.gamma, fit.delta) == pytest.approx(solution)
    assert fit.chi_squared == pytest.approx(q * 6 / np.pi**2)
    assert fit.pvalue == pytest.approx(stats.chi2(28).sf(fit.chi_squared))
    assert "of the true gamma" in fit.warnings[0]


def test_least_squares_collapses_where_the_likelihood_does_not():
    samples = draw_maxima(stats.expon(), np.tile(GROWING, (1000, 1)))
    base = as_base("exponential")
    with np.errstate(all="ignore"):
        squares = np.array([maxima_methods.by_least_squares(base, x, GROWING) for x in samples])
    assert squares[:, 0].mean() == pytest.approx(0.05, abs=0.006)
    assert squares[0, 3] == pytest.approx(0.05, abs=0.003)
    likelihood = np.mean([fit_maxima(x, GROWING).gamma for x in samples[:50]])
    assert likelihood == pytest.approx(1.07, abs=0.08)


def test_least_squares_warns_of_close_counts():
    with pytest.warns(UserWarning, match="too close") as caught:
        fit = fit_maxima(np.sort(MAXIMA), GROWING, method="least_squares")
    assert fit.warnings == (str(caught[0].message),)
    assert caught[0].filename == __file__


def test_years_with_no_claim_count_only_towards_the_yearly_premium():
    full, gaps = fit_maxima(MAXIMA, GROWING), fit_maxima([np.nan, *MAXIMA, 0], [0, *GROWING, 0])
    assert gaps.premium(30) == full.premium(30)
    assert gaps.premium(30, per="year") == pytest.approx(full.premium(30, per="year") * 20 / 22)
    np.testing.assert_array_equal(gaps.maxima, MAXIMA)


def test_a_listing_is_compared_like_with_like():
    rng = np.random.default_rng(1)
    years = rng.choice(np.delete(np.arange(1901, 2000), 7), 10_000)
    listing = SimpleNamespace(
        amounts=rng.exponential(size=10_000), years=years, period=(1900, 1999)
    )
    table = compare_premiums(listing, 4, 2, per="year")
    maxima = [listing.amounts[years == year].max() for year in np.unique(years)]
    np.testing.assert_array_equal(table.fits[1].maxima, maxima)
    assert (table.bases, table.mean_count, table.warnings) == (("exponential", "normal"), 100, ())
    assert table.empirical.value == pytest.approx(np.clip(listing.amounts - 4, 0, 2).sum() / 100)
    truth = 100 * (np.exp(-4) - np.exp(-6))
    assert abs(table.empirical.value - truth) < 3 * table.empirical.std_error
    assert table.premiums == pytest.approx((truth, truth), rel=0.2)
    del listing.period
    assert compare_premiums(listing, 4, 2).mean_count == 10_000 / 99


@pytest.mark.parametrize(
    ("attachment", "limit", "message"),
    [
        (1e6, 2e6, "^layer 2,000,000 xs 1,000,000: wholly beyond the data"),
        (MAXIMA.max(), 1, "wholly beyond"),
        (30, np.inf, "^layer unlimited xs 30: partly beyond"),
        (1, 2, "below every yearly maximum"),
        (np.arange(100, 200), 5, "^layers 5 xs 100, 5 xs 101, 5 xs 102 and 97 more: wholly"),
    ],
)
def test_layers_outside_the_data_warn(attachment, limit, message):
    with pytest.warns(UserWarning, match=message) as caught:
        table = compare_premiums(MAXIMA, attachment, limit, counts=GROWING, method="moments")
    assert [str(w.message) for w in caught] == [table.warnings[0]]
    assert caught[0].filename == __file__
    assert len(table.warnings) == 2
    assert table.empirical is None
    np.testing.assert_array_equal(table.premiums[1], table.fits[1].premium(attachment, limit))


def test_only_the_listed_names_are_public():
    assert sorted(name for name in vars(extremes) if name[0] != "_") == extremes.__all__


def listing(**changes):
    return SimpleNamespace(**{"amounts": [1, 2], "years": [2001, 2002]} | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: empirical_premium([], 1), "amounts"),
        (lambda: empirical_premium([1], -1), "attachment .* -1"),
        (lambda: empirical_premium([1], 1, np.nan), "limit .* nan"),
        (lambda: empirical_premium([1], [1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: fit_maxima(3, 5), "maxima must be a list"),
        (lambda: fit_maxima([], 5), "at least 2 years"),
        (lambda: fit_maxima([3, 3], 5), "not all be equal"),
        (lambda: fit_maxima([3, np.nan], 5), "maxima .* nan at index 1"),
        (lambda: fit_maxima([3, 4, 5], [5, 0, 5]), "count is 0, got 4 at index 1"),
        (lambda: fit_maxima([3, 4], [5, 5, 5]), "counts must be one number"),
        (lambda: fit_maxima([3, 4], 2.5), "counts .* 2.5"),
        (lambda: fit_maxima([3, 4], 5, method="mle"), "method must be one of"),
        (lambda: fit_maxima([3, 4], 5, "gumbel"), "base must be .* 'gumbel'"),
        (lambda: fit_maxima([3, 4], 5, stats.poisson(3)), "base must be"),
        (lambda: fit_maxima([3, 4], 5, stats.gamma), "with its parameters"),
        (lambda: fit_maxima([3, 4], 5, stats.gamma(-1)), "valid single"),
        (lambda: fit_maxima([3, 4], 5, lc.Pareto([2, 3])), "single numbers"),
        (lambda: fit_maxima([3, 4], 5, lc.Empirical([1, 2])), "continuous"),
        (lambda: fit_maxima([3, 4], 5, lc.PiecewisePareto([2, 3], [1, 9])), "without jumps"),
        (lambda: fit_maxima([3, 4], 1, "normal", "moments"), "above 1"),
        (lambda: fit_maxima([3, 4], [5, 50], method="least_squares"), "at least 3 years"),
        (lambda: fit_maxima([3, 4, 5], 9, method="least_squares"), "counts must differ"),
        (lambda: fit_maxima([5, 4, 3], [7, 8, 9], method="least_squares"), "gamma = -"),
        (lambda: fit_maxima([3, 4], 5).premium(1, per="month"), "per must be"),
        (lambda: fit_maxima([3, 4], 5).cdf(1, 0), "count .* 0"),
        (lambda: compare_premiums([3, 4], 1), "counts must be given"),
        (lambda: compare_premiums([3, 4], 1, counts=5, bases="normal"), "bases must be a list"),
        (lambda: compare_premiums(listing(), 1, counts=5), "counts must be None"),
        (lambda: compare_premiums(listing(years=None), 1), "year of each claim"),
        (lambda: compare_premiums(listing(years=[2001]), 1), "a year for each"),
        (lambda: compare_premiums(listing(period=(2002, 2005)), 1), "period .* got 2001"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
