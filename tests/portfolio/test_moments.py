"""The moments of any model, against references that share nothing with the engines."""

import itertools

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats
from support import COUNTS, COVERS, SIZES, all_years, build, plain_years, reference, scipy_count

import largeclaims as lc
from largeclaims import poisson_pareto as pp


def test_reference_moments(core):
    for case in reference("general_moments.json"):
        book, top = lc.Portfolio(build(*case["count"]), build(*case["size"])), lc.Largest(case["n"])
        named = {"Total": lc.Total(), "Largest": top, "Retained": lc.Retained(top)}
        named |= {"Ecomor": lc.Ecomor(case["n"]), "XL": lc.ExcessOfLoss(**case["xl"])}
        for moment in ("mean", "var", "corr"):
            for names, expected in case[moment].items():
                got = getattr(book, moment)(*(named[name] for name in names.split(",")))
                assert got == pytest.approx(expected, rel=1e-10), (case, moment, names)


def test_quadrature_matches_the_closed_forms(core, quadrature_only):
    n, alpha, t = np.ix_(
        [1, 2, 7, 40, 1000],
        [0.15, 0.6, 0.9, 1.0, 1.03, 1.5, 2.0, 2 + 1e-9, 2.05, 3.0, 12.0, 250.0],
        [1e-3, 0.7, 6.0, 45.0, 990.0, 1e5, 1e9],
    )
    book, top = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)), lc.Largest(n)
    covers = {"largest": top, "ecomor": lc.Ecomor(n), "retained": lc.Retained(top)}
    for (name, cover), moment in itertools.product(covers.items(), ("mean", "var")):
        expected = getattr(pp, f"{name}_{moment}")(n, alpha, t)
        assert_allclose(getattr(book, moment)(cover), expected, 1e-9, 1e-270, err_msg=name)
    assert_allclose(book.corr(top, lc.Total()), pp.total_corr(n, alpha, t), 1e-9)
    layer = lc.ExcessOfLoss(attachment=1.01)
    assert_allclose(book.corr(top, layer), pp.xl_corr(n, alpha, t, 1.01), 1e-9)


@pytest.mark.parametrize(("alpha", "t"), [(2.05, 5.0), (3.0, 60.0), (9.0, 400.0), (2.5, 1e6)])
def test_covers_of_different_n_match_the_product_table(alpha, t):
    claims = pp.nth_moment(np.arange(1, 401), 1, alpha, t)
    table = pp.product_table(400, alpha, t) - np.outer(claims, claims)
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha))
    for m, n in [(1, 2), (1, 3), (2, 9), (5, 60), (3, 400), (390, 400)]:
        got = book.cov(lc.Largest(m), lc.Largest(n))
        assert got == pytest.approx(table[:m, :n].sum(), rel=1e-9)
        got = book.cov(lc.NthLargest(n), lc.NthLargest(m))
        assert got == pytest.approx(table[m - 1, n - 1], rel=1e-9, abs=1e-13 * claims[n - 1])


@pytest.mark.parametrize(("alpha", "t"), [(3.1, 4.0), (5.0, 100.0), (40.0, 1e4)])
def test_skewness_against_triple_products(alpha, t):
    """The ratios of consecutive Poisson arrivals are independent beta variables."""
    with mpmath.workdps(40):
        e = 1 / mpmath.mpf(alpha)

        def product(ranks):
            value = mpmath.mpf(t) ** (len(ranks) * e)
            for k in range(1, max(ranks)):
                value /= k - e * sum(rank <= k for rank in ranks)
            return value * mpmath.gammainc(max(ranks) - len(ranks) * e, 0, t)

        shares = {1: 1, 2: 0.5, 3: 0.5, 4: 2}
        m1, m2, m3 = (
            sum(
                mpmath.fprod(map(shares.get, ranks)) * product(ranks)
                for ranks in itertools.product(shares, repeat=order)
            )
            for order in (1, 2, 3)
        )
        expected = float((m3 - 3 * m1 * m2 + 2 * m1**3) / (m2 - m1**2) ** 1.5)
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha))
    assert book.skewness(lc.Ranked(list(shares.values()))) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("count", "most"),
    [
        (lc.Binomial(8, 0.6), 8),
        (lc.Binomial(6, 1.0), 6),
        (lc.Binomial(2, 0.5), 2),
        (lc.Poisson(2.0), 26),
        (lc.NegativeBinomial(1.5, 1.9), 34),
    ],
)
def test_enumeration_with_ties(count, most):
    amounts = [1, 1, 1, 2.25, 6, 6]
    years, weights = all_years(count, amounts, most)
    book = lc.Portfolio(count, lc.Empirical(amounts))
    paid = np.array([cover.apply(years) for cover in COVERS])
    centred = paid - (paid @ weights)[:, None]
    variances = centred**2 @ weights
    assert_allclose([book.mean(cover) for cover in COVERS], paid @ weights, 1e-11, 1e-14)
    table = [[book.cov(a, b) for a in COVERS] for b in COVERS]
    assert_allclose(table, centred * weights @ centred.T, 1e-10, 1e-12)
    with np.errstate(invalid="ignore"):
        skewness = centred**3 @ weights / variances**1.5
    assert_allclose([book.skewness(cover) for cover in COVERS], skewness, 1e-9, 1e-11)


@pytest.mark.parametrize(("i", "name"), list(enumerate(SIZES)))
def test_every_size_and_cover_against_plain_simulation(i, name):
    count, size, years = COUNTS[i % 3], SIZES[name], 30_000
    book, claims = lc.Portfolio(count, size), plain_years(count, size, years, seed=i)
    paid = np.array([cover.apply(claims) for cover in COVERS])
    centred = paid - np.array([book.mean(cover) for cover in COVERS])[:, None]
    for j, cover in enumerate(COVERS):
        for sample, exact in [
            (centred[j], 0),
            (centred[j] ** 2, book.var(cover)),
            (centred[j] * centred[j - 1], book.cov(cover, COVERS[j - 1])),
            (centred[j] ** 3, book.skewness(cover) * book.std(cover) ** 3),
        ]:
            assert abs(sample.mean() - exact) <= 5 * sample.std() / years**0.5, cover


@pytest.mark.parametrize("name", SIZES)
def test_every_size_against_the_integral_of_its_survival_function(name):
    book = lc.Portfolio(lc.NegativeBinomial(9, 30), SIZES[name])

    def expected_above(x):
        mean = 9 * book.size.sf(x)
        return stats.nbinom.sf([0, 1, 2], 81 / 21, 1 / (1 + mean * 21 / 81)).sum()

    edges = [0, 0.4, 0.5, 1, 1.5, 2, 2.25, 2.3, 3, 4, 4.5, 6.5, 7, 0.5 + 2 / 0.3, 12, np.inf]
    expected = sum(
        integrate.quad(expected_above, a, b, epsabs=1e-11, epsrel=1e-11)[0]
        for a, b in itertools.pairwise(edges)
    )
    assert book.mean(lc.Largest(3)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("count", [*COUNTS, lc.Poisson(1e6), lc.NegativeBinomial(50, 1e5)])
@pytest.mark.parametrize("sigma", [0.05, 1.0, 3.0])
def test_the_total_has_the_compound_moments_also_when_split_by_rank(count, sigma):
    mean, variance, skew = scipy_count(count).stats("mvs")
    m, v, s = stats.lognorm(sigma).stats("mvs")
    second = mean * v + variance * m**2
    third = mean * s * v**1.5 + 3 * variance * m * v + skew * variance**1.5 * m**3
    book = lc.Portfolio(count, lc.LogNormal(0, sigma))
    # A share that differs in the 13th digit makes the engine treat the ranks apart.
    for total in (lc.Total(), lc.Retained(lc.Ranked([0, 1e-13, 0, 1e-13]))):
        assert book.mean(total) == pytest.approx(mean * m, rel=1e-10)
        assert book.var(total) == pytest.approx(second, rel=1e-9)
        assert book.skewness(total) == pytest.approx(third / second**1.5, rel=1e-9, abs=1e-10)


def test_the_layer_of_r_pareto():
    layer = lc.ExcessOfLoss(attachment=2000, limit=8000)
    for size in (lc.Pareto(2, 1000), lc.PiecewisePareto([2], [1000])):
        one_claim = lc.Portfolio(lc.Binomial(1, 1), size)
        assert one_claim.mean(layer) == pytest.approx(400, rel=1e-13)
        assert one_claim.var(layer) == pytest.approx(1458875.8248682, rel=1e-13)


@pytest.mark.parametrize("alpha", [0.3, 1, 1 + 1e-12, 2, 2 - 1e-12, 250])
@pytest.mark.parametrize(("attachment", "limit"), [(0, 700), (400, 900), (1010, 5e3), (1500, 1e-3)])
def test_pareto_layers(alpha, attachment, limit):
    with mpmath.workdps(30):
        start = min(max(1000 - attachment, 0), limit)
        cuts = [start + (limit - start) * mpmath.mpf(2) ** -k for k in range(12, -1, -1)]
        scale = min(1, ((attachment + mpmath.mpf(start)) / 1000) ** -alpha)

        def survival(y):
            return min(1, ((attachment + y) / 1000) ** -alpha) / scale

        mean = float(start + scale * mpmath.quad(survival, [start, *cuts]))
        square = float(
            start**2 + scale * mpmath.quad(lambda y: 2 * y * survival(y), [start, *cuts])
        )
    layer = lc.ExcessOfLoss(attachment=attachment, limit=limit)
    for size in (lc.Pareto(alpha, 1000), lc.GeneralizedPareto(1 / alpha, 1000 / alpha, 1000)):
        book = lc.Portfolio(lc.Poisson(3), size)
        got = [size.layer_mean(attachment, limit), book.mean(layer) / 3, book.var(layer) / 3]
        assert_allclose(got, [mean, mean, square], 1e-9)


def test_existence_comes_from_the_tail_index():
    book = lc.Portfolio(
        lc.NegativeBinomial(10, 20), lc.GeneralizedPareto([2, 1, 0.5, 1 / 3, 0.3], 1)
    )
    top, net = lc.Largest(1), lc.Retained(lc.Largest(1))
    for values, first_finite in [
        (book.mean(top), 2),
        (book.var(top), 3),
        (book.skewness(top), 4),
        (book.mean(net), 1),
        (book.var(lc.Retained(lc.Ecomor(1))), 2),
        (book.skewness(lc.NthLargest(2)), 2),
        (book.cov(top, net), 2),
        (book.cov(top, lc.ExcessOfLoss(attachment=1, limit=1)), 2),
        (book.var(lc.Largest(2, limit=5)), 0),
        (book.var(lc.Retained(lc.ExcessOfLoss(attachment=5))), 0),
        (-book.mean(lc.Ranked([-1, 1])), 2),
    ]:
        assert_array_equal(values[:first_finite], np.inf)
        assert np.isfinite(values[first_finite:]).all()
    assert_array_equal(np.isnan(book.corr(top, net)), [True, True, True, False, False])


def test_a_covariance_can_exist_without_a_variance():
    book = lc.Portfolio(lc.Poisson(20), lc.Pareto(1.2))
    means = pp.nth_moment([1, 4], 1, 1.2, 20)
    expected = pp.product_moment(1, 4, 1.2, 20) - means.prod()
    assert book.cov(lc.Largest(1), lc.NthLargest(4)) == pytest.approx(expected, rel=1e-10)


def test_a_rank_that_no_year_has_pays_nothing():
    book = lc.Portfolio(lc.Binomial(3, 0.9), lc.Pareto(0.2))
    assert book.mean(lc.NthLargest(4)) == book.var(lc.Retained(lc.Largest(3))) == 0
    for count in (lc.Poisson(0), lc.Binomial(0, 0.5), lc.Binomial(5, 0)):
        for size in (lc.Pareto(0.5), lc.LogNormal(0, 1)):
            empty = lc.Portfolio(count, size)
            assert [(empty.mean(c), empty.cov(c, COVERS[2])) for c in COVERS] == [(0, 0)] * 11


def test_a_layer_that_is_all_but_surely_exhausted():
    """With S(2) = 1/4, the largest of Poisson(400) claims is below 2 once in e^100 years."""
    book, layer = lc.Portfolio(lc.Poisson(400), lc.Pareto(2)), lc.Largest(1, limit=2)
    expected = integrate.quad(
        lambda x: 2 * (2 - x) * np.exp(-400 / x**2), 1, 2, epsabs=0, epsrel=1e-12, points=[1.8]
    )[0]
    assert book.mean(layer) == 2
    assert book.var(layer) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_sweep_equals_its_elements_on_any_number_of_threads():
    mean, sigma, n = np.ix_(np.geomspace(0.5, 500, 40), np.linspace(0.3, 2, 30), [1, 2, 6])
    book = lc.Portfolio(lc.NegativeBinomial(mean, 2 * mean), lc.LogNormal(1, sigma))
    with lc.threads(1):
        values = book.std(lc.Largest(n, attachment=sigma))
    with lc.threads(3):
        assert_array_equal(book.std(lc.Largest(n, attachment=sigma)), values)
    for i, j, k in [(0, 0, 0), (17, 29, 1), (39, 4, 2)]:
        t, s = mean[i, 0, 0], sigma[0, j, 0]
        one = lc.Portfolio(lc.NegativeBinomial(t, 2 * t), lc.LogNormal(1, s))
        assert one.std(lc.Largest(n[0, 0, k], attachment=s)) == values[i, j, k]


def test_too_many_ranks_apart_are_refused_at_once():
    book = lc.Portfolio(lc.NegativeBinomial(1e7, 1e14), lc.LogNormal(0, 1))
    with pytest.raises(ValueError, match="too much work"):
        book.cov(lc.Largest(1), lc.Largest(10**6))


def test_an_overflow_is_an_error_and_not_inf():
    with pytest.raises(lc.ToleranceError, match="overflows"):
        lc.Portfolio(lc.Poisson(5), lc.LogNormal(0, 30)).var(lc.Largest(2))


def test_a_fixed_count_of_claims_that_vary_little_beside_their_size():
    book, least = lc.Portfolio(lc.Binomial(4, 1), lc.Exponential(1, 1e5)), lc.NthLargest(4)
    got = [
        book.var(least),
        book.var(lc.Total()),
        book.corr(lc.Total(), least),
        book.skewness(least),
    ]
    assert_allclose(got, [1 / 16, 4, 0.5, 2], 1e-9)
    uniform = lc.Portfolio(lc.Binomial(4, 1), stats.uniform(2, 3))
    assert uniform.skewness(least) == pytest.approx(stats.beta(1, 4).stats("s"), rel=1e-9)
    many = lc.Portfolio(lc.Binomial(10_000, 1), lc.Pareto(3))
    expected = 30_000 / (29_999**2 * 29_998)
    assert many.var(lc.NthLargest(10_000)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_constant_payment():
    book = lc.Portfolio(lc.Binomial(5, 1), lc.Pareto(3, 10))
    for cover in (lc.ExcessOfLoss(attachment=2, limit=3), lc.Largest(2, limit=3)):
        assert book.std(cover) == 0
        assert np.isnan([book.skewness(cover), book.corr(cover, lc.Total())]).all()
    # Only the years with fewer than three claims pay less than 15.
    rare, missing = lc.Portfolio(lc.Poisson(100), book.size), 5.0 * np.arange(3, 0, -1)
    expected = missing**2 @ stats.poisson.pmf([0, 1, 2], 100)
    assert rare.var(lc.Largest(3, limit=5)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_independent_payments():
    """Exponential excesses forget the claim below them."""
    book, cover = lc.Portfolio(lc.Poisson([100, 400]), lc.Exponential(1)), lc.Ecomor(3)
    for other in (lc.Retained(cover), lc.NthLargest(4)):
        assert_allclose(book.corr(cover, other), 0, atol=1e-12)


@pytest.mark.parametrize("alpha", [1.1, 2.01, 3.2])
@pytest.mark.parametrize(("t", "n"), [(20, 320), (300, 320), (1e4, 500), (1e6, 8000)])
def test_a_jump_over_many_ranks_matches_the_product_moments(alpha, t, n):
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha))
    ranks = np.arange(1, n + 1)
    means = pp.nth_moment(ranks, 1, alpha, t)
    each = pp.product_moment(2, ranks, alpha, t) - means[1] * means
    assert book.cov(lc.NthLargest(2), lc.Largest(n)) == pytest.approx(each.sum(), rel=1e-10)
    got = book.cov(lc.NthLargest(2), lc.NthLargest(n))
    assert got == pytest.approx(each[-1], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "count", [lc.Poisson(380), lc.NegativeBinomial(3000, 9000), lc.Binomial(420, 1)]
)
@pytest.mark.parametrize("name", ["lognormal", "pareto", "spliced"])
def test_a_jump_matches_single_steps(count, name):
    """Shares that differ in the 14th digit make the engine take the ranks one at a time."""
    book, shares = lc.Portfolio(count, SIZES[name]), np.append(0.5, np.ones(399))
    alike, apart = lc.Ranked(shares), lc.Ranked(shares * (1 + 1e-14 * (np.arange(400) % 2)))
    assert book.skewness(alike) == pytest.approx(book.skewness(apart), rel=1e-9)
    top = lc.Largest(2, attachment=4, limit=3)
    assert book.cov(top, alike) == pytest.approx(book.cov(top, apart), rel=1e-10)


def test_ranks_beyond_a_years_reach_are_the_total():
    book = lc.Portfolio(lc.Poisson(100), lc.LogNormal(0, 1))
    expected = book.cov(lc.Largest(1), lc.Total())
    assert book.cov(lc.Largest(1), lc.Largest(10**6)) == pytest.approx(expected, rel=1e-14)


def test_the_trapezoidal_mean_matches_the_panels(core):
    """An attachment that changes no payment sends the mean to the panels, good to 3e-11."""
    random = np.random.default_rng(7)

    def between(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), 400))

    t, n = between(2e-3, 1e7), np.floor(between(1, 33))
    counts = [
        lc.Poisson(t),
        lc.NegativeBinomial(t, t * (1 + between(1e-3, 1e3))),
        lc.Binomial(np.ceil(t), np.minimum(between(0.05, 1.5), 1)),
    ]
    sizes = [
        lc.LogNormal(0, between(0.02, 5)),
        lc.GeneralizedPareto(between(0.01, 1.9) - 1, 1),
        lc.Weibull(between(0.15, 10), 1),
        lc.Burr(between(0.6, 5), between(2, 12), 1),
    ]
    for count, size in itertools.product(counts, sizes):
        book = lc.Portfolio(count, size)
        assert_allclose(
            book.mean(lc.Largest(n)), book.mean(lc.Largest(n, attachment=1e-300)), 3e-11
        )


@pytest.mark.parametrize(("t", "n", "sigma"), [(11, 6, 3.25), (4e5, 25, 3), (0.01, 1, 0.1)])
def test_the_trapezoidal_mean_against_mpmath(t, n, sigma):
    def paid(z):
        fewer = mpmath.gammainc(n, t * mpmath.ncdf(-z), regularized=True)
        return t * mpmath.exp(sigma * z) * mpmath.npdf(z) * fewer

    expected = float(mpmath.quad(paid, np.linspace(-10, 16, 53).tolist(), method="gauss-legendre"))
    book = lc.Portfolio(lc.Poisson(t), lc.LogNormal(0, sigma))
    assert book.mean(lc.Largest(n)) == pytest.approx(expected, rel=1e-13)


def test_a_failure_names_the_first_element_that_fails():
    sigma = np.append(np.ones(700), np.linspace(30, 40, 300))
    for count in (1, 4):
        with lc.threads(count), pytest.raises(lc.ToleranceError, match=r"overflows.*sigma=30\.0\)"):
            lc.Portfolio(lc.Poisson(5), lc.LogNormal(0, sigma)).var(lc.Largest(2))


def test_two_parts_of_one_kind_broadcast_together():
    size = lc.Spliced(lc.Pareto([[1.0], [2.0]]), lc.Pareto([2.0, 3.0, 4.0], 5), 0.1)
    one = lc.Spliced(lc.Pareto(2), lc.Pareto(4, 5), 0.1)
    assert size.layer_mean()[1, 2] == one.layer_mean()
