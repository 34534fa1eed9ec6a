import itertools

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from support import COUNTS, all_years

import largeclaims as lc

T, ALPHA = 6.0, 2.5
BOOK = lc.Portfolio(lc.Poisson(T), lc.Pareto(ALPHA))


def test_berliners_2_and_19():
    n, x = np.ix_([1, 2, 5], [1.1, 2.0, 30.0, 1e6])
    above, density = T * x**-ALPHA, T * ALPHA * x ** (-ALPHA - 1)
    assert_allclose(BOOK.rank_cdf(n, x), stats.poisson.cdf(n - 1, above), 1e-13)
    assert_allclose(BOOK.rank_sf(n, x), stats.poisson.sf(n - 1, above), 1e-12)
    assert_allclose(BOOK.rank_pdf(n, x), density * stats.poisson.pmf(n - 1, above), 1e-12)
    assert BOOK.rank_cdf(1, [-1, 0, 0.5, np.inf]) == pytest.approx([0, np.exp(-T), np.exp(-T), 1])


def test_berliners_5_and_8():
    x, y = 3.0, 1.5
    between = T * (y**-ALPHA - x**-ALPHA)
    expected = np.exp(-T * y**-ALPHA) * (1 + between + between**2 / 2)
    assert BOOK.joint_cdf([1, 3], [x, y]) == pytest.approx(expected, rel=1e-13)
    u = np.array([4.0, 2.0, 1.2])
    expected = np.prod(T * ALPHA * u ** (-ALPHA - 1)) * np.exp(-T * u[-1] ** -ALPHA)
    assert BOOK.joint_pdf([1, 2, 3], u) == pytest.approx(expected, rel=1e-13)
    assert BOOK.joint_pdf([1, 2, 3], u[::-1]) == 0


@pytest.mark.parametrize("count", COUNTS)
def test_densities_are_derivatives_of_the_distribution_functions(count):
    book, h = lc.Portfolio(count, lc.LogNormal(0, 1)), 1e-4
    mass = integrate.quad(lambda x: book.rank_pdf(3, x), 0.5, 2)[0]
    assert mass == pytest.approx(np.diff(book.rank_cdf(3, [0.5, 2]))[0], rel=1e-10)
    corners = book.joint_cdf([2, 5], np.ix_([2 - h, 2 + h], [0.8 - h, 0.8 + h]))
    slope = np.diff(np.diff(corners), axis=0).item() / (2 * h) ** 2
    assert book.joint_pdf([2, 5], [2, 0.8]) == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize(
    ("count", "most"),
    [(lc.Binomial(7, 0.7), 7), (lc.Binomial(5, 1), 5), (lc.NegativeBinomial(1.5, 1.9), 34)],
)
@pytest.mark.parametrize("ranks", [[2], [1, 2], [2, 5], [1, 3, 4]])
def test_enumeration_with_ties(count, most, ranks):
    amounts = [1, 1, 2, 5]
    years, weights = all_years(count, amounts, most)
    ranked = -np.sort(-years)[:, np.array(ranks) - 1]
    points = np.random.default_rng(0).choice([-1, 0, 1, 1.5, 2, 5], (60, len(ranks)))
    expected = (ranked <= points[:, None]).all(axis=-1) @ weights
    book = lc.Portfolio(count, lc.Empirical(amounts))
    assert_allclose(book.joint_cdf(ranks, points.T), expected, 1e-12, 1e-15)


def test_parameters_broadcast():
    book = lc.Portfolio(lc.Poisson([[T], [9]]), lc.Pareto([ALPHA, 3, 4]))
    assert book.joint_cdf([1, 3], [3, 1.5])[0, 0] == BOOK.joint_cdf([1, 3], [3, 1.5])


def test_bad_input():
    with pytest.raises(ValueError, match="ascending"):
        BOOK.joint_cdf([2, 1], [1, 1])
    with pytest.raises(ValueError, match="each of the 2 ranks"):
        BOOK.joint_pdf([1, 2], [1])
    with pytest.raises(ValueError, match="n must be"):
        BOOK.rank_cdf(0, 1)


@pytest.mark.parametrize(
    "count",
    [
        lc.Poisson(0.01),
        lc.Poisson(2000),
        lc.NegativeBinomial(0.01, 1),
        lc.NegativeBinomial(50, 1e7),
        lc.NegativeBinomial(2000, 2000.5),
        lc.NegativeBinomial(1500, 9000),
        lc.Binomial(2100, 0.95),
        lc.Binomial(10**12, 2e-9),
    ],
    ids=repr,
)
def test_both_tails_of_the_count_keep_their_digits(core, count):
    ranks = np.array([1, 2, 7, 60, 1400, 1990, 2001, 2060, 2600])
    with mpmath.workdps(400):
        t, d = mpmath.mpf(count.mean), mpmath.mpf(count.variance) / count.mean - 1
        if isinstance(count, lc.Binomial):
            t, d = count.trials * mpmath.mpf(count.p), -mpmath.mpf(count.p)
        mass, below = (1 + d) ** (-t / d) if d else mpmath.exp(-t), [mpmath.mpf(0)]
        for k in range(ranks[-1]):
            below.append(below[-1] + mass)
            mass *= (t + d * k) / (1 + d) / (k + 1)
        fewer, more = np.transpose([(float(below[n]), float(1 - below[n])) for n in ranks])
    book = lc.Portfolio(count, lc.Pareto(2))
    assert_allclose(book.rank_cdf(ranks, 1), fewer, 1e-12, 1e-300)
    assert_allclose(book.rank_sf(ranks, 1), more, 1e-12, 1e-300)


@pytest.mark.parametrize("order", list(itertools.permutations(range(4))))
def test_a_rank_law_is_the_same_for_any_order_of_the_axes(order):
    axes = [np.array([2.0, 9.0]), np.linspace(1, 3, 3), np.arange(1, 6), np.linspace(1, 9, 301)]
    crossed = np.ix_(*(axes[i] for i in order))
    t, alpha, n, x = (crossed[order.index(i)][..., None] for i in range(4))
    flat = [column.ravel() for column in np.broadcast_arrays(t, alpha, n, x)]
    with lc.threads(3):
        got = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)).rank_sf(n, x)
    expected = lc.Portfolio(lc.Poisson(flat[0]), lc.Pareto(flat[1])).rank_sf(*flat[2:])
    assert np.array_equal(got.ravel(), expected)
