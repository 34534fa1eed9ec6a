"""Each family that the core evaluates, against its definition in mpmath."""

import itertools
import pickle

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import COVERS, all_years

import largeclaims as lc

HAZARDS = np.array([1e-30, 1e-9, 0.01, 0.4, 0.7, 1.3, 3, 8, 30, 200, 650])
needs_variables = pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")


@pytest.fixture(autouse=True)
def _digits():
    with mp.workdps(50):
        yield


def gamma(shape, scale=1):
    return lambda x: mp.gammainc(shape, max(x, 0) / scale, regularized=True)


def lognormal(mu, sigma):
    return lambda x: mp.ncdf((mu - mp.log(x)) / sigma)


def pareto(alpha, threshold):
    return lambda x: min(1, (x / threshold) ** -alpha)


def burr(alpha, power, scale):
    return lambda x: (1 + (x / scale) ** power) ** -alpha


def tempered(alpha, threshold, scale, power):
    def survival(x):
        x = max(x, mp.mpf(threshold))
        bend = (mp.mpf(threshold) / scale) ** power - (x / scale) ** power
        return (x / threshold) ** -alpha * mp.exp(bend)

    return survival


def log_gamma(shape, alpha):
    return lambda x: gamma(shape)(alpha * mp.log(x))


def mixture(*parts):
    return lambda x: sum(mp.mpf(weight) * survival(x) for weight, survival in parts)


# A size, its survival function, and the amounts at which an integral should be cut.
SMOOTH = {
    "burr": (lc.Burr(1.5, 2.2, 3), burr(1.5, 2.2, 3), []),
    "steep burr": (lc.Burr(0.125, 24, 3), burr(0.125, 24, 3), []),
    "burr with a pole": (lc.Burr(6, 0.5, 3), burr(6, 0.5, 3), []),
    "log-gamma": (lc.LogGamma(3, 3.5), log_gamma(3, 3.5), [1]),
    "light log-gamma": (lc.LogGamma(0.75, 2.5), log_gamma(0.75, 2.5), [1]),
    "tempered": (lc.TemperedPareto(1.25, 2, 50), tempered(1.25, 2, 50, 1), [2]),
    "far tempered": (lc.TemperedPareto(0.5, 1, 1e7, 2.5), tempered(0.5, 1, 1e7, 2.5), [1, 1e7]),
    "soon tempered": (lc.TemperedPareto(2, 3, 1, 0.5), tempered(2, 3, 1, 0.5), [3]),
    "mixture": (
        lc.Mixture([lc.LogNormal(0, 1), lc.Pareto(2.5, 4), lc.Gamma(2, 3)], [0.5, 0.125, 0.375]),
        mixture((0.5, lognormal(0, 1)), (0.125, pareto(2.5, 4)), (0.375, gamma(2, 3))),
        [4],
    ),
    "far apart": (
        lc.Mixture([lc.LogNormal(0, 0.25), lc.LogNormal(9, 0.5)], [0.96875, 0.03125]),
        mixture((0.96875, lognormal(0, 0.25)), (0.03125, lognormal(9, 0.5))),
        [3, 10, 300],
    ),
}
OLDER = {
    f"gamma {shape:g}": (lc.Gamma(shape, 2), gamma(shape, 2))
    for shape in (1e-4, 0.3, 0.5, 1, 2.5, 40, 127, 130, 2e4)
} | {"lognormal": (lc.LogNormal(1, 0.75), lognormal(1, 0.75))}


@pytest.mark.parametrize("name", [*SMOOTH, *OLDER])
def test_the_hazard_its_inverse_and_its_rate(core, name):
    size, survival, *_ = (SMOOTH | OLDER)[name]
    x = size._quantile(HAZARDS)
    usable = (x > size.ppf(0) * (1 + 1e-6) + 1e-300) & (x < 1e300)
    assert usable.sum() >= 4
    x = x[usable]
    with mp.workdps(90):

        def hazard(x):
            return -mp.log(survival(mp.mpf(x)))

        exact = np.array([float(hazard(y)) for y in x])
        rate = np.array([float(hazard(y * (1 + mp.mpf(1e-25))) - hazard(y)) / 1e-25 for y in x]) / x
    rounding = 2e-15 * x * rate * (1 + abs(np.log(x)))  # what an amount's last digits are worth
    assert (abs(size._hazard(x) - exact) <= 1e-13 * exact + rounding).all()
    assert (abs(HAZARDS[usable] - exact) <= 1e-13 * exact + rounding).all()
    assert_allclose(size._hazard_rate(x), rate, 5e-12)


def integral(function, size, cuts):
    """Over all amounts, in their logarithm."""
    amounts = [
        *size._quantile(np.array([1e-12, 1e-4, 0.05, 0.3, 1, 2, 4, 7, 11, 18, 30, 60])),
        *cuts,
    ]
    edges = sorted({mp.log(x) for x in amounts})
    edges = [edges[0] - 40, *edges, *(edges[-1] + step for step in (1, 10, 40, 160))]
    with mp.workdps(17):
        return mp.quad(lambda y: function(mp.exp(y)) * mp.exp(y), edges, method="gauss-legendre")


@pytest.mark.parametrize("name", SMOOTH)
def test_moments(name):
    size, survival, cuts = SMOOTH[name]
    book = lc.Portfolio(lc.Poisson(12), size)

    def among_two(x):
        mean = 12 * survival(x)
        return -2 * mp.expm1(-mean) - mean * mp.exp(-mean)

    expected = [
        integral(survival, size, cuts),
        integral(among_two, size, cuts),
        integral(lambda x: 24 * x * survival(x), size, cuts),
    ]
    got = [size.layer_mean(), book.mean(lc.Largest(2)), book.var(lc.Total())]
    assert_allclose(got, np.array(expected, dtype=float), 1e-10)


@pytest.mark.parametrize("shape", [0.2, 1, 5, 30])
@pytest.mark.parametrize("alpha", [2 + 2**-30, 2.02, 2.2, 3.01, 40])
def test_a_log_gammas_moments_up_to_the_edge(shape, alpha):
    if shape * np.log(alpha / (alpha - 2)) > 300:
        alpha = 2.001  # nearer to 2 the variance is too large for a double
    book = lc.Portfolio(lc.Poisson(10), lc.LogGamma(shape, alpha))
    mean, square = (((alpha - k) / alpha) ** -shape for k in (1, 2))
    split = lc.Retained(lc.Ranked([0, 1e-13]))  # the total, with the ranks taken apart
    for total in (lc.Total(), split):
        assert_allclose([book.mean(total), book.var(total)], [10 * mean, 10 * square], 1e-9)


def test_the_new_tails_have_the_moments_of_their_index():
    heavy = lc.Pareto(2, 5)
    for size in (
        lc.Burr(4, 0.5, 1),
        lc.LogGamma(0.5, 2),
        lc.Mixture([lc.Gamma(2, 1), heavy], [1 - 1e-9, 1e-9]),
        lc.Capped(heavy, np.inf),
    ):
        book = lc.Portfolio(lc.Poisson(5), size)
        assert book.mean(lc.Total()) < book.var(lc.Largest(1)) == np.inf
    for size in (lc.Mixture([lc.Gamma(2, 1), heavy], [1, 0]), lc.Capped(heavy, 1e9)):
        assert np.isfinite(lc.Portfolio(lc.Poisson(5), size).skewness(lc.Total()))


@pytest.mark.parametrize("size", [lc.Pareto(0.8), lc.LogNormal(0, 1), lc.Empirical([1, 4, 4, 9])])
@pytest.mark.parametrize("limit", [0.5, 4, 30])
def test_a_cap_on_the_size_is_a_limit_on_the_cover(size, limit):
    count, capped = lc.NegativeBinomial(6, 15), lc.Capped(size, limit)
    book, twin = lc.Portfolio(count, capped), lc.Portfolio(count, size)
    covers = lc.Largest(3), lc.Total()
    limited = lc.Largest(3, limit=limit), lc.ExcessOfLoss(attachment=0, limit=limit)
    assert book.mean(covers[0]) == pytest.approx(twin.mean(limited[0]), rel=1e-12)
    assert book.cov(*covers) == pytest.approx(twin.cov(*limited), rel=1e-10)
    assert capped.layer_mean(0.25) == pytest.approx(size.layer_mean(0.25, limit - 0.25), rel=1e-12)
    assert (capped.sf(limit), capped.ppf(1)) == (0, min(limit, size.ppf(1)))
    x = np.array([0.3, 1.1, 2.7]) * limit
    got = book.distribution(covers[0]).cdf(x)
    assert_allclose(got, twin.distribution(limited[0]).cdf(x), 0, 2e-6)


@pytest.mark.parametrize(
    "size",
    [
        lc.Empirical([6, 1, 2.25, 9, 1], weights=[2, 1, 1, 0, 2]),
        lc.Mixture([lc.Empirical([1, 6]), lc.Empirical([1, 2.25])], [2 / 3, 1 / 3]),
        lc.Mixture([lc.Capped(lc.Pareto(2, 7), x) for x in (6, 2.25, 1)], [1 / 3, 1 / 6, 1 / 2]),
        lc.Capped(lc.Empirical([1, 1, 1, 2.25, 6, 80]), 6),
        stats.rv_discrete(values=([1, 2.25, 6], [1 / 2, 1 / 6, 1 / 3])),
    ],
)
def test_atoms_against_enumeration(size):
    count, amounts = lc.Binomial(7, 0.6), [1, 1, 1, 2.25, 6, 6]
    years, weights = all_years(count, amounts, 7)
    book = lc.Portfolio(count, size)
    for a, b in itertools.pairwise(COVERS):
        x, y = a.apply(years), b.apply(years)
        assert book.mean(a) == pytest.approx(x @ weights, rel=1e-12)
        expected = (x - x @ weights) * (y - y @ weights) @ weights
        assert book.cov(a, b) == pytest.approx(expected, rel=1e-10, abs=1e-13)
    assert_array_equal(book._size.ppf(np.arange(7) / 6), [1, *amounts])
    top = lc.Largest(2)
    assert set(book.simulate(top, 2000, seed=1)) == set(top.apply(years))
    law, x = book.distribution(top), np.array([0, 2, 3.25, 7, 8.3])
    assert_allclose(law.cdf(x), (top.apply(years) <= x[:, None]) @ weights, 0, 1e-6)


@pytest.mark.parametrize("scale", [1.7e308, 2.0**-1040])
def test_a_scale_at_either_end_of_the_doubles(core, scale):
    x = np.array([0.5, 0.75, 1]) * scale
    assert lc.Weibull(2, scale).sf(x) == pytest.approx(np.exp(-((x / scale) ** 2)), rel=1e-12)
    assert lc.TemperedPareto(3, 1, 1.7e308, 1).sf(2) == pytest.approx(1 / 8, rel=1e-12)


def test_a_mixture_with_subnormal_claims(core):
    size = lc.Mixture([lc.Weibull(0.995, 5e-324), lc.Exponential(1)], [0.5, 0.5])
    assert (size.ppf(np.linspace(0.01, 0.49, 49)) < 1e-300).all()
    assert size.ppf(0.75) == pytest.approx(np.log(2), rel=1e-14)


def test_a_very_rare_amount_keeps_its_weight():
    size = lc.Empirical([1, 1e30], weights=[1, 1e-20])
    assert lc.Portfolio(lc.Poisson(2), size).mean(lc.Largest(1)) == pytest.approx(2e10, rel=1e-9)


def test_weights_follow_a_series_index():
    table = pd.DataFrame({"amount": [30.0, 10.0, 20.0], "weight": [1.0, 2.0, 7.0]})
    assert lc.Empirical(table.amount.sort_values(), table.weight).layer_mean() == pytest.approx(19)


def test_a_mixtures_parts_and_weights_broadcast():
    def make(sigma, alpha, share):
        weights = np.stack(np.broadcast_arrays(1 - share, share), axis=-1)
        return lc.Mixture([lc.LogNormal(0, sigma), stats.invgamma(alpha)], weights)

    axes = [0.5, 1.5], [2.5, 4.0], [0.0, 0.1, 1.0]
    size, singly = make(*np.ix_(*axes)), [make(*point) for point in itertools.product(*axes)]
    for function in (
        lambda s: lc.Portfolio(lc.Poisson(9), s).premium(lc.Ecomor(2)),
        lambda s: lc.Portfolio(lc.Poisson(9), s).simulate(lc.Total(), 3, seed=1).sum(axis=-1),
        lambda s: s.ppf(0.9),
    ):
        assert_array_equal(function(size).ravel(), [function(one) for one in singly])
    assert pickle.loads(pickle.dumps(singly[1])) == singly[1] != singly[2]


@pytest.mark.parametrize(
    ("law", "twin"),
    [
        (stats.burr12(2, 1.6, scale=3), lc.Burr(1.6, 2, 3)),
        (stats.fisk([2.5, 3], scale=3), lc.Burr(1, [2.5, 3], 3)),
        (
            stats.rv_discrete(values=([1, 4], [0.75, 0.25]))(loc=2),
            lc.Empirical([3, 6], [0.75, 0.25]),
        ),
    ],
)
def test_scipy_laws_that_equal_ours(law, twin):
    assert lc.Portfolio(lc.Poisson(1), law)._size == twin
    assert_allclose(twin.sf(3.5), law.sf(3.5), 1e-14)


@needs_variables
def test_scipy_variables_that_equal_ours():
    def mapped(law):
        return lc.Portfolio(lc.Poisson(10), law)._size

    variable, normal = stats.make_distribution(stats.gamma), stats.Normal(mu=1, sigma=0.5)
    assert mapped(stats.exp(variable(a=5) / 2)) == lc.LogGamma(5, 2)
    assert not isinstance(mapped(stats.exp(variable(a=5) / 3 + 0.1)), lc.LogGamma)
    both = mapped(stats.Mixture([stats.exp(normal), stats.exp(2 * normal)], weights=[0.9, 0.1]))
    assert both._sizes == (lc.LogNormal(1, 0.5), lc.LogNormal(2, 1))
    assert both.layer_mean() == pytest.approx(0.9 * np.exp(1.125) + 0.1 * np.exp(2.5), rel=1e-12)


class LogLogistic(lc.Size):
    def __init__(self, alpha):
        self._freeze(alpha=alpha, _tail_index=alpha)

    def _hazard(self, x):
        return np.log1p(np.maximum(x, 0) ** self.alpha)

    def _quantile(self, hazard):
        CALLS.append(np.size(hazard))
        return np.expm1(hazard) ** (1 / self.alpha)

    def _hazard_rate(self, x):
        return np.where(x > 0, self.alpha / (x + x ** (1 - self.alpha)), 0)


CALLS = []


def test_a_size_written_in_python_is_tabulated_once():
    alpha, top = np.array([1.0, 2.0, 2.05, 3.5]), lc.Largest(2)
    book, twin = (
        lc.Portfolio(lc.Poisson(8), x) for x in (LogLogistic(alpha), lc.Burr(1, alpha, 1))
    )
    assert_allclose(book.mean(top), twin.mean(top), 1e-11)
    CALLS.clear()
    assert_allclose(book.premium(top), twin.premium(top), 1e-10)
    x = np.array([[-1], [0], [1e-5], [0.7], [40], [1e9], [np.inf]])
    assert_allclose(book.rank_sf(2, x), twin.rank_sf(2, x), 1e-10)
    assert_allclose(book.rank_pdf(1, x[2:]), twin.rank_pdf(1, x[2:]), 1e-9)
    assert_allclose(book.simulate(top, 50, seed=1), twin.simulate(top, 50, seed=1), 1e-11)
    assert CALLS == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lc.Burr(1, 0, 1), "gamma must be a finite number above 0, got 0"),
        (lambda: lc.LogGamma(-1, 2), "shape must be"),
        (lambda: lc.TemperedPareto(1, 1, np.inf), "scale must be"),
        (lambda: lc.TemperedPareto(1, 1, 9, power=0), "power must be"),
        (lambda: lc.Capped(lc.Pareto(2), 0), "limit must be above 0"),
        (lambda: lc.Capped(3, 1), "size must be a claim size"),
        (lambda: lc.Mixture([], []), "at least one claim size"),
        (lambda: lc.Mixture(lc.Pareto(2), [1]), "sizes must be a list"),
        (lambda: lc.Mixture([lc.Pareto(2), 3], [0.5, 0.5]), r"sizes\[1\] must be"),
        (lambda: lc.Mixture([lc.Pareto(2)] * 2, [1]), "one entry for each size"),
        (lambda: lc.Mixture([lc.Pareto(2)] * 2, [0.5, 0.6]), "sum of the weights must be 1"),
        (lambda: lc.Mixture([lc.Pareto([2, 3]), lc.Pareto([1, 2, 3])], [1, 0]), "do not broadcast"),
        (lambda: lc.Empirical([1, 2], [1]), "an entry for each amount"),
        (lambda: lc.Empirical([1, 2], [1, -1]), "weights must be"),
        (lambda: lc.Empirical([1, 2], [0, 0]), "largest of the weights must be above 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
