"""Laws from outside: each gives the right moments, or an error that names the cause."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import largeclaims as lc
from largeclaims._model.sizes.from_scipy import _Tabulated

TOTAL, TOP = lc.Total(), lc.Largest(3)
needs_variables = pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")


def law(lower=0, upper=np.inf, **functions):
    def method(function):
        return lambda self, x: function(x)

    methods = {f"_{name}": method(function) for name, function in functions.items()}
    return type("Own", (stats.rv_continuous,), methods)(a=lower, b=upper)


def book(size):
    return lc.Portfolio(lc.Poisson(10), size)


def moments(size):
    """E X and E X^2."""
    portfolio = lc.Portfolio(lc.Poisson(1), size)
    return portfolio.mean(TOTAL), portfolio.var(TOTAL)


def lomax_cdf(x):
    """It rounds to -2e-16 near 0."""
    return 1 - 100**2.2 * (x + 100) ** -2.2


CUT = {
    "cdf": lambda x: np.minimum(lomax_cdf(x) / lomax_cdf(1e4), 1),
    "pdf": lambda x: (x <= 1e4) * 2.2 * 100**2.2 * (x + 100) ** -3.2 / lomax_cdf(1e4),
}
GAPPED = {
    "cdf": lambda x: (np.clip(x - 2, 0, 1) + np.clip(x - 5, 0, 1)) / 2,
    "pdf": lambda x: ((abs(x - 2.5) < 0.5) | (abs(x - 5.5) < 0.5)) / 2,
}
GIVEN = pytest.mark.parametrize("given", ["cdf", "pdf", "cdf pdf"])


@GIVEN
@pytest.mark.parametrize("upper", [1e4, np.inf])
def test_a_cut_lomax_on_its_own_support_or_a_wider_one(given, upper):
    ours = book(law(0, upper, **{name: CUT[name] for name in given.split()}))
    twin = book(lc.Truncated(lc.GeneralizedPareto(1 / 2.2, 100 / 2.2), 1e4))
    assert ours.mean(TOTAL) == pytest.approx(826.19246, abs=1e-5)
    assert_allclose([ours.var(TOP), ours.skewness(TOP)], [twin.var(TOP), twin.skewness(TOP)], 1e-9)


@GIVEN
def test_gaps(given):
    size = law(**{name: GAPPED[name] for name in given.split()})
    assert_allclose(moments(size), [4, 55 / 3], 1e-10)


def test_a_light_part_far_away_is_found_from_the_density_alone():
    size = law(pdf=lambda x: (1 - 1e-9) * (x < 1) + 1e-17 * (abs(x - 1.05e9) < 5e7))
    assert moments(size)[0] == pytest.approx(1.55, rel=1e-9)


def test_a_formula_that_is_nan_far_beyond_the_claims():
    assert_allclose(moments(law(pdf=lambda x: x**2 * np.exp(x) / np.exp(2 * x) / 2)), [3, 12])


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (stats.kappa3(2), [np.sqrt(2), np.inf]),
        (stats.ncf(27, 27, 0.4158), [stats.ncf(27, 27, 0.4158).moment(k) for k in (1, 2)]),
        (stats.beta(0.1, 0.1), [0.5, 11 / 24]),
        (stats.mielke(100, 3), [stats.mielke(100, 3).moment(k) for k in (1, 2)]),
        (stats.truncnorm(-1e6, np.inf, 1e6 + 0.3), [1e6 + 0.3, (1e6 + 0.3) ** 2 + 1]),
    ],
    ids=["kappa3", "ncf", "poles", "overflowing", "narrow"],
)
def test_awkward_families(size, expected):
    assert_allclose(moments(size), expected, 1e-10)


@needs_variables
@pytest.mark.parametrize(
    ("mu", "sigma", "weight"),
    [(3, 0.5, 0.3), (21, 0.1, 0.5), (0.3, 1e-5, 0.1), (45, 0.01, 1e-20)],
    ids=["near", "far", "narrow", "rare"],
)
def test_mixtures_of_lognormals(mu, sigma, weight):
    parts = [stats.exp(stats.Normal(mu=m, sigma=s)) for m, s in [(0, 1), (mu, sigma)]]
    k = np.array([1, 2])
    expected = (1 - weight) * np.exp(k**2 / 2) + weight * np.exp(k * mu + (k * sigma) ** 2 / 2)
    mixture = stats.Mixture(parts, weights=[1 - weight, weight])
    assert_allclose(moments(mixture), expected, 1e-10)
    assert_allclose(moments(_Tabulated(lambda _: mixture, ())), expected, 1e-10)


@needs_variables
def test_a_truncated_random_variable_far_from_its_bound():
    size = stats.truncate(stats.Normal(mu=1e6, sigma=1), lb=0)
    assert_allclose(moments(size), [1e6, 1e12 + 1], 1e-10)


def log_gamma(shape, alpha):
    """As a table, which is what the same law gets as an rv_continuous."""
    return _Tabulated(
        lambda _: stats.exp(stats.make_distribution(stats.gamma)(a=shape) / alpha), ()
    )


@needs_variables
def test_a_log_gamma_that_is_recognised_has_its_variance_up_to_the_edge():
    gamma = stats.make_distribution(stats.gamma)
    expected = 10 * (1 - 2 / 2.02) ** -5
    assert book(stats.exp(gamma(a=5) / 2.02)).var(TOTAL) == pytest.approx(expected, rel=1e-10)
    assert book(stats.exp(gamma(a=0.5) / 2)).var(TOTAL) == np.inf


@needs_variables
@pytest.mark.parametrize(("shape", "alpha"), [(5, 2.02), (0.5, 2)])
def test_only_moments_that_hang_on_an_unsettled_tail_are_refused(shape, alpha):
    size = log_gamma(shape, alpha)
    portfolio = book(size)
    assert portfolio.mean(TOTAL) == pytest.approx(10 * (1 - 1 / alpha) ** -shape, rel=1e-10)
    spliced = book(lc.Spliced(lc.Exponential(1), size, 0.1))
    for refused in (portfolio, spliced, book(lc.Truncated(size, np.inf))):
        with pytest.raises(lc.ToleranceError, match=r"not settled.*order 2"):
            refused.var(TOP)
    assert np.isfinite(portfolio.var(lc.Retained(lc.Largest(1))))
    assert np.isfinite(portfolio.var(lc.ExcessOfLoss(attachment=5, limit=100)))
    below = [special.gammainc(shape, (alpha - k) * np.log(50)) for k in (0, 1)]
    capped = 10 * (1 - 1 / alpha) ** -shape * below[1] / below[0]
    assert book(lc.Truncated(size, 50)).mean(TOTAL) == pytest.approx(capped, rel=1e-10)


@needs_variables
def test_an_unsettled_tail_answers_well_away_from_its_index():
    assert_allclose(moments(log_gamma(2, 3)), [2.25, 9], 1e-10)
    assert_allclose(moments(log_gamma(2, 1.5)), [9, np.inf], 1e-10)


@needs_variables
def test_a_sizes_own_means_are_refused_too():
    size = lc.Truncated(log_gamma(3, 1.01), np.inf)
    for call in (size.layer_mean, lambda: size.mean_excess(2)):
        with pytest.raises(lc.ToleranceError, match="not settled"):
            call()
    assert 0 < size.layer_mean(2, 5) < 5


def test_a_cdf_alone_settles_a_short_stretch_of_tail():
    portfolio = book(law(cdf=lomax_cdf))
    assert portfolio.mean(TOTAL) == pytest.approx(1000 / 1.2, rel=1e-9)
    with pytest.raises(lc.ToleranceError, match="not settled"):
        portfolio.var(TOTAL)
    assert_allclose(moments(law(cdf=lambda x: 1 - np.exp(-x))), [1, 2], 1e-10)


def test_a_density_that_rounds_to_zero_does_not_end_the_claims():
    with pytest.raises(lc.ToleranceError, match="not settled"):
        book(law(pdf=lambda x: (1 + 3 / (1 + x) ** 4) - 1)).var(TOTAL)


def falls(x):
    return np.exp(-x)


def rises(x):
    return -np.expm1(-x)


@pytest.mark.parametrize(
    ("size", "message"),
    [
        (law(pdf=falls, cdf=lambda x: rises(1.001 * x)), "by its distribution function and"),
        (law(pdf=falls, cdf=lambda x: rises(x) + 0.1), "by its distribution function and"),
        (law(pdf=falls, cdf=rises, sf=lambda x: falls(2 * x)), "by its sf and"),
        (law(pdf=falls, cdf=rises, sf=lambda x: falls(x) + 1e-8 / (1 + x)), "probability above"),
        (law(pdf=lambda x: 0.9 * falls(x)), "integrates to 0.9, not 1"),
        (law(0, 1, pdf=lambda x: 4 * x - 1), "integrates to 1.125, not 1"),
        (law(cdf=lambda x: 0.9 * rises(x)), "ends at 0.9, not 1"),
        (law(0, 5, pdf=falls, cdf=rises), "ends at 0.993"),
        (law(1, cdf=rises), "starts at 0.632"),
        (law(cdf=lambda x: 1.1 * rises(x)), "not from 0 to 1"),
        (law(cdf=lambda x: rises(x - 1)), "not from 0 to 1"),
        (law(cdf=lambda x: np.where(x < 5, rises(x), 1)), "has probability 0.00674 at 5"),
        (law(cdf=lambda x: rises(x) - 0.2 * falls(50 * (x - 2) ** 2)), "falls at 1.8"),
        (law(cdf=lambda x: np.where(abs(x - 2.5) < 0.5, np.nan, rises(x))), "is nan at 2"),
        (law(ppf=np.sqrt), "must define a density"),
        (stats.studentized_range(3, 10), "too slow"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_law_is_refused(size, message):
    with pytest.raises(ValueError, match=message):
        book(size).mean(TOTAL)
