import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats
from support import SAMPLE, SIZES

import largeclaims as lc

OURS = {name: size for name, size in SIZES.items() if isinstance(size, lc.Size)}
LEVELS = np.array([1e-12, 1e-3, 0.2, 0.5, 0.77, 0.999, 1 - 1e-12])
TOP = lc.Largest(2)


@pytest.mark.parametrize(
    ("size", "law"),
    [
        (lc.Pareto(1.7, 3), stats.pareto(1.7, scale=3)),
        (lc.GeneralizedPareto(0.4, 2, 1), stats.genpareto(0.4, 1, 2)),
        (lc.GeneralizedPareto(-0.4, 2, 1), stats.genpareto(-0.4, 1, 2)),
        (lc.GeneralizedPareto(0, 2), stats.expon(scale=2)),
        (lc.GeneralizedPareto(1 / 3, 5 / 3), stats.lomax(3, scale=5)),
        (lc.Exponential(2, 1), stats.expon(1, 2)),
        (lc.LogNormal(0.5, 1.3), stats.lognorm(1.3, scale=np.exp(0.5))),
        (lc.Gamma(2.5, 3), stats.gamma(2.5, scale=3)),
        (lc.Weibull(0.7, 3), stats.weibull_min(0.7, scale=3)),
        (lc.Truncated(lc.Pareto(1.2), 9), stats.truncpareto(1.2, 9)),
    ],
)
def test_the_documented_scipy_parameters(size, law):
    x = np.array([-1, 0.3, 1.7, 3.5, 5.5, 40, 400, np.inf])
    for name in ("cdf", "sf"):
        assert_allclose(getattr(size, name)(x), getattr(law, name)(x), 1e-12)
    assert_allclose(size.pdf(x[:-1]), law.pdf(x[:-1]), 1e-12)
    assert_allclose(size.ppf([0, *LEVELS, 1]), law.ppf([0, *LEVELS, 1]), 1e-12)
    assert size.layer_mean() == pytest.approx(law.mean(), rel=1e-12)
    books = (lc.Portfolio(lc.Poisson(30), x) for x in (size, law))
    assert next(books).mean(TOP) == pytest.approx(next(books).mean(TOP), rel=1e-10)


def test_the_normal_quantile_to_the_end_of_its_range(core):
    hazards = np.geomspace(1e-300, 1790, 3000)
    scores = np.log(lc.LogNormal(0, 1)._quantile(hazards))
    assert_allclose(scores, -special.ndtri_exp(-hazards), 2e-15, 1e-15)


@pytest.mark.parametrize("size", OURS.values(), ids=OURS)
def test_a_sizes_functions_agree(size):
    x = size.ppf(LEVELS[1:-1])
    assert (size.cdf(x * (1 + 1e-12)) >= LEVELS[1:-1] - 1e-12).all()
    assert (size.cdf(x * (1 - 1e-9)) <= LEVELS[1:-1]).all()
    smooth = np.array([0.7, 1.3, 2.6, 3.7, 5.2])
    slope = (size.cdf(smooth + 1e-6) - size.cdf(smooth - 1e-6)) / 2e-6
    assert_allclose(size.pdf(smooth), slope, 1e-6, 1e-9)
    edges = np.array([0, 0.4, 0.5, 1, 1.5, 2, 2.25, 3, 4, 4.5, 7, 0.5 + 2 / 0.3, 12, np.inf])
    parts = [integrate.quad(size.sf, a, b, epsabs=1e-13)[0] for a, b in itertools.pairwise(edges)]
    beyond = np.cumsum(parts[::-1])[::-1]
    assert_allclose(size.layer_mean(edges[:-1], np.diff(edges)), parts, 1e-9, 1e-13)
    assert_allclose(
        size.layer_mean(edges[:-2], edges[2:] - edges[:-2]),
        np.add(parts[1:], parts[:-1]),
        1e-9,
        1e-13,
    )
    assert_allclose(size.mean_excess(edges[:10]), beyond[:10] / size.sf(edges[:10]), 1e-9)


def test_the_mean_excess_at_its_ends():
    assert lc.Pareto([1, 3], 2).mean_excess(10).tolist() == [np.inf, 5]
    assert np.isnan(lc.Empirical(SAMPLE).mean_excess(7))
    x = np.array([590, 700, 3000])
    assert lc.Gamma(2, 1).mean_excess(x) == pytest.approx(1 + 1 / (1 + x), rel=1e-10)
    assert lc.Weibull(1, 3).mean_excess(6000) == pytest.approx(3, rel=1e-10)


def test_empirical_quantiles_are_the_claims():
    amounts = np.random.default_rng(0).lognormal(size=997)
    assert np.array_equal(lc.Empirical(amounts).ppf(np.arange(1, 998) / 997), np.sort(amounts))


def test_a_splice_keeps_the_body_up_to_the_tails_threshold():
    assert_allclose(
        SIZES["spliced"].sf([0.4, 2.9, 3, 6]),
        [0.2 + 0.8 * 7 / 9, 0.2 + 0.8 * 2 / 9, 0.2, 0.2 * 2**-7.5],
    )
    ends = lc.Spliced(lc.Empirical([1, 2]), lc.Pareto(0.5, 3), [0, 1])
    assert lc.Portfolio(lc.Poisson(2), ends).mean(lc.Total()) == pytest.approx([3, np.inf])
    assert ends.ppf(0.75) == pytest.approx([2, 48])


@pytest.mark.parametrize(
    "tail", [lc.Pareto(2.5), lc.LogNormal(1, 1), stats.fisk(3), lc.Empirical(SAMPLE)]
)
def test_taylors_size_has_a_constant_mean_excess(tail):
    size = lc.ConstantExcess(tail, 1, 2.5)
    excess = size.mean_excess([1, 1.6, 2.5])
    assert_allclose(excess, excess[-1], 1e-10)
    assert size.sf([0.9, 1, 2]) == pytest.approx([1, 1, np.exp(-1 / excess[0])])
    assert size.sf(5) / size.sf(2.5) == pytest.approx(tail.sf(5) / tail.sf(2.5))


def test_composite_sizes_broadcast():
    def make(weight, alpha, upper):
        tail = lc.PiecewisePareto(np.stack(np.broadcast_arrays(alpha, 4.0), -1), [3, 5])
        return lc.Truncated(lc.Spliced(lc.Gamma(2, weight), tail, weight), upper)

    axes = [0.1, 0.4], [1.0, 2.0, 3.0], [8.0, np.inf]
    size = make(*np.ix_(*axes))
    singly = [make(*point) for point in itertools.product(*axes)]
    for function in (lambda s: lc.Portfolio(lc.Poisson(9), s).var(TOP), lambda s: s.mean_excess(2)):
        assert_allclose(function(size).ravel(), [function(one) for one in singly], 1e-12)


class DensityOnly(stats.rv_continuous):
    """A Lomax whose sf SciPy can only take as 1 - cdf."""

    def _pdf(self, x, c):
        return c * (1 + x) ** (-c - 1)

    def _cdf(self, x, c):
        return 1 - (1 + x) ** -c


@pytest.mark.parametrize("alpha", [0.7, 1.0, 2.0, 2.05, 4.0])
def test_a_scipy_tail_is_right_where_its_own_sf_is_noise(alpha):
    book = lc.Portfolio(lc.Poisson(1e4), DensityOnly(a=0)(alpha))
    twin = lc.Portfolio(book.count, lc.GeneralizedPareto(1 / alpha, 1 / alpha))
    for cover in (TOP, lc.Retained(TOP)):
        assert_allclose(
            [book.mean(cover), book.var(cover)], [twin.mean(cover), twin.var(cover)], 1e-9
        )


@pytest.mark.parametrize(
    "law",
    [
        stats.burr12(2, 1.6),
        stats.burr(3.5, 0.7),
        stats.fisk(2.2),
        stats.invgamma(3.2),
        stats.invweibull(2.6),
        stats.betaprime(2, 3.1),
        stats.lognorm(2, loc=10),
        stats.gengamma(2, 0.4),
        stats.halfnorm,
        stats.chi2(0.5),
        stats.uniform(1, 3),
        stats.beta(0.5, 0.5),
        stats.truncnorm(-1, np.inf, loc=2),
        stats.trapezoid(0.2, 0.7),
        stats.loglaplace(3.3),
        stats.rv_histogram(([3, 0, 5, 1], [0, 1, 2, 3, 4]), density=False),
    ],
    ids=lambda law: getattr(law, "dist", law).name,
)
def test_scipy_distributions_as_they_are(law):
    book = lc.Portfolio(lc.Binomial(1, 1), law)
    assert book.size is law
    assert_allclose([book.mean(lc.Total()), book.var(lc.Total())], [law.mean(), law.var()], 1e-9)


@pytest.mark.parametrize("law", [stats.halfcauchy(), stats.levy(), stats.fisk(1), stats.f(3, 2)])
def test_scipy_tails_without_a_mean(law):
    book = lc.Portfolio(lc.Poisson(5), law)
    assert book.mean(TOP) == np.inf
    assert np.isfinite(book.mean(lc.Retained(TOP)))


def test_scipy_parameters_broadcast():
    shapes, scales = np.array([[2.5], [4.0]]), np.array([1.0, 2.0, 5.0])
    book = lc.Portfolio(lc.Poisson(3), stats.fisk(shapes, scale=scales))
    assert_allclose(book.mean(lc.Total()), 3 * book.size.mean(), 1e-10)


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")
def test_scipys_random_variables():
    book = lc.Portfolio(lc.Poisson(9), stats.exp(stats.Normal(mu=1, sigma=0.8)))
    twin = lc.Portfolio(book.count, lc.LogNormal(1, 0.8))
    assert book.var(TOP) == pytest.approx(twin.var(TOP), rel=1e-10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lc.PiecewisePareto([1, 2], [5, 3]), "ascending .sort them"),
        (lambda: lc.PiecewisePareto([1, 2], [5]), "one alpha for each threshold"),
        (lambda: lc.Empirical([]), "use a parametric size"),
        (lambda: lc.Empirical([1, -1]), "amounts must be"),
        (lambda: lc.Exponential(1, -2), "threshold must be"),
        (lambda: lc.LogNormal(0, 0), "sigma must be"),
        (lambda: lc.Truncated(lc.Pareto(2, 5), 5), "upper must be above"),
        (lambda: lc.Spliced(lc.Gamma(1, 1), lc.LogNormal(0, 1), 0.1), "give the tail a threshold"),
        (lambda: lc.ConstantExcess(lc.Pareto(1), 1, 2), "use a tail that has a mean"),
        (lambda: lc.ConstantExcess(lc.Pareto(2), 3, 2), "at least lower"),
        (lambda: lc.Portfolio(lc.Poisson(1), stats.norm(9)), "cannot be negative .use"),
        (lambda: lc.Portfolio(lc.Poisson(1), stats.poisson(9)), "use Empirical"),
        (lambda: lc.Portfolio(lc.Poisson(1), stats.lognorm), "with its parameters"),
        (lambda: lc.Portfolio(lc.Poisson(1), stats.fisk(-1)), "SciPy rejects"),
        (lambda: lc.Pareto(2).ppf(1.5), "p must be"),
        (lambda: lc.Pareto(2).cdf(np.nan), "x must be"),
    ],
)
def test_bad_input_says_what_to_use(call, message):
    with pytest.raises(ValueError, match=message):
        call()
