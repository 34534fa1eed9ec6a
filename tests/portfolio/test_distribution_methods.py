"""What a user does with a distribution, and the credibility standard built on one."""

import pickle
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import largeclaims as lc

BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
NET = lc.Retained(lc.Largest(1))


@pytest.fixture(scope="module")
def net():
    return BOOK.distribution(NET)


def test_the_functions_agree(net):
    p = np.array([1e-3, 0.3, 0.995])
    x = net.ppf(p)
    assert_allclose(net.cdf(x), p, 1e-12)
    assert_allclose(net.sf(x), 1 - p, 1e-12)
    assert_allclose(net.pdf(x), (net.cdf(x + 1e-3) - net.cdf(x - 1e-3)) / 2e-3, 1e-5)
    assert net.tvar(p) == pytest.approx(x + net.stop_loss(x) / (1 - p))
    assert (net.mean(), net.var(), net.std()) == (BOOK.mean(NET), BOOK.var(NET), BOOK.std(NET))
    assert {type(f(0.5)) for f in (net.cdf, net.sf, net.pdf, net.ppf, net.tvar, net.stop_loss)} == {
        float
    }
    assert net.cdf(np.empty((0, 2))).shape == net.ppf(np.empty((0, 2))).shape == (0, 2)


def test_the_ends(net):
    assert net.cdf([-np.inf, -1, np.inf]).tolist() == [0, 0, 1]
    assert net.pdf([-1, np.inf]).tolist() == [0, 0]
    assert net.ppf([0, 1]).tolist() == [0, np.inf]
    assert net.tvar([0, 1]).tolist() == [net.mean(), np.inf]
    assert net.stop_loss([-5, 0, np.inf]).tolist() == [net.mean() + 5, net.mean(), 0]
    fixed = lc.Portfolio(lc.Binomial(4, 1), lc.Empirical([1, 3]))
    assert fixed.distribution(NET).ppf([0, 1]).tolist() == [3, 9]
    assert fixed.distribution(lc.Ecomor(2)).ppf([0, 1]).tolist() == [0, 4]
    capped = BOOK.distribution(lc.Largest(2, limit=7))
    assert capped.ppf([1 - 1e-13, 1]).tolist() == capped.tvar([1 - 1e-13, 1]).tolist() == [14, 14]


def test_tvar_includes_the_tail_beyond_the_table():
    """For the largest claim, the stop-loss premium is an integral of 1 - exp(-t S)."""
    law = lc.Portfolio(lc.Poisson(10), lc.Pareto(1.1)).distribution(lc.Largest(1))
    at_risk = (10 / -np.log(0.995)) ** (1 / 1.1)
    beyond = integrate.quad(
        lambda y: -np.expm1(-10 * np.exp(-1.1 * y)) * np.exp(y), np.log(at_risk), 400, limit=200
    )[0]
    assert law.ppf(0.995) == pytest.approx(at_risk, rel=1e-4)
    assert law.tvar(0.995) == pytest.approx(at_risk + beyond / 0.005, rel=1e-5)


def test_quantiles_at_jumps():
    law = lc.Portfolio(lc.Poisson(0.5), lc.Pareto(0.5)).distribution(
        lc.ExcessOfLoss(attachment=1, limit=3)
    )
    assert law.atom == law.cdf(0) == pytest.approx(np.exp(-0.5))
    assert law.cdf(3) - law.cdf(3 - 1e-9) == pytest.approx(0.25 * np.exp(-0.5), abs=1e-8)
    assert law.ppf([0.3, law.atom, law.cdf(3) - 0.1, law.cdf(3)]).tolist() == [0, 0, 3, 3]


def test_a_far_quantile_is_refined_or_refused():
    law = BOOK.distribution(lc.Total(), 1e-3)
    assert law.ppf(1 - 1e-7) == pytest.approx(180 + (100 / 1e-7) ** (1 / 2.25), rel=5e-3)
    with pytest.raises(lc.ToleranceError, match="too far out"):
        law.ppf(1 - 1e-14)


def test_random_payments(net):
    sample = net.rvs(20_000, random_state=1)
    assert stats.ks_2samp(sample, BOOK.simulate(NET, 20_000, seed=2)).pvalue > 0.01
    assert np.array_equal(net.rvs((2, 3), 5), net.rvs((2, 3), 5))
    assert isinstance(net.rvs(random_state=np.random.default_rng(0)), float)


@pytest.mark.parametrize(
    ("book", "cover"),
    [
        (BOOK, lc.Largest(0)),
        (BOOK, lc.Retained(lc.Total())),
        (BOOK, lc.Retained(lc.Largest(1000))),
        (lc.Portfolio(lc.Poisson(0), BOOK.size), NET),
        (lc.Portfolio(BOOK.count, lc.Empirical([1, 2])), lc.ExcessOfLoss(attachment=2)),
    ],
)
def test_nothing_is_paid(book, cover):
    law = book.distribution(cover)
    assert [law.atom, law.cdf(0), law.ppf(0.995), law.rvs()] == [1, 1, 0, 0]
    assert law.tvar(0.995) == pytest.approx(0, abs=1e-100)


def test_leaving_out_no_claim_is_the_gross_loss():
    assert BOOK.distribution(lc.Retained(lc.Largest(0))).cdf(200) == BOOK.distribution(
        lc.Total()
    ).cdf(200)


def test_it_is_a_value(net):
    data = pickle.dumps(net)
    assert b"largeclaims._" not in data
    assert pickle.loads(data).cdf(170) == eval(repr(net), dict(vars(lc))).cdf(170) == net.cdf(170)


@pytest.mark.parametrize(
    ("book", "tol"),
    [
        (BOOK, 1e-16),
        (
            lc.Portfolio(lc.Poisson(3), lc.Empirical(np.random.default_rng(0).lognormal(size=60))),
            1e-8,
        ),
    ],
)
def test_an_unreachable_tolerance_says_what_can_be_reached(book, tol):
    with pytest.raises(lc.ToleranceError, match="cannot be reached") as failure:
        book.distribution(NET, tol)
    reachable = float(re.search(r"tol=(\S+) can be", str(failure.value))[1])
    assert book.distribution(NET, reachable).error <= reachable


def test_with_no_tolerance_a_rough_law_says_what_it_reached():
    book = lc.Portfolio(lc.Poisson(3), lc.Empirical(np.random.default_rng(0).lognormal(size=300)))
    law = book.distribution(lc.Total())
    assert 1e-6 < law.error <= law.tol < 1e-3
    assert repr(law).endswith(".distribution(Total())")
    assert pickle.loads(pickle.dumps(law)).error == law.error
    level = 1 - law.error
    assert law.ppf([0.5, level])[1] == book.value_at_risk(lc.Total(), level)
    assert law.tvar(level) == book.tail_value_at_risk(lc.Total(), level)


def test_ranked_covers_of_a_known_shape_have_its_distribution():
    for shares, twin in [([1, 1], lc.Largest(2)), ([1, 1, -2], lc.Ecomor(2))]:
        assert BOOK.distribution(lc.Ranked(shares)).cdf(9) == BOOK.distribution(twin).cdf(9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: net.ppf(1.01), "p must be a probability"),
        (lambda net: net.tvar([0.5, -1]), "p must be a probability"),
        (lambda net: net.cdf(np.nan), "x must be"),
        (lambda _: BOOK.distribution(NET, 0), "tol must be"),
        (lambda _: BOOK.distribution(lc.Largest([1, 2])), "needs scalar parameters"),
        (lambda _: BOOK.distribution(lc.Ranked([1, 0.5])), "use Portfolio.simulate"),
        (lambda _: lc.credibility.full_standard(BOOK, method="real"), "method must be one of"),
    ],
)
def test_bad_input(net, call, message):
    with pytest.raises(ValueError, match=message):
        call(net)


@pytest.mark.parametrize(("t", "p", "k"), [(0.5, 0.9, 0.3), (40, 0.95, 0.025), (3, 0.99, 0.5)])
def test_the_exact_standard_for_exponential_claims(t, p, k):
    def chance(years):
        n = np.arange(1, int(3 * t * years) + 60)
        within = np.diff(stats.gamma.cdf(np.array([[1 - k], [1 + k]]) * t * years, n), axis=0)
        return (within @ stats.poisson.pmf(n, t * years)).item()

    book = lc.Portfolio(lc.Poisson(t), lc.Exponential(1))
    years = lc.credibility.full_standard(book, lc.Total(), p, k, method="exact")
    scores = (
        stats.norm.ppf((1 + np.array([chance(int(years)), p, chance(int(years) + 1)])) / 2) ** 2
    )
    assert scores[0] < scores[1] <= scores[2]
    assert years % 1 == pytest.approx((scores[1] - scores[0]) / (scores[2] - scores[0]), abs=0.01)


@pytest.mark.parametrize(
    ("alpha", "cover"),
    [
        (1.7, lc.Total()),
        (1.7, NET),
        (2.2, lc.Largest(1)),
        (1.9, lc.Largest(3)),
        (2.5, lc.Ecomor(2)),
    ],
)
def test_the_exact_standard_against_simulated_experience(alpha, cover):
    book = lc.Portfolio(lc.Poisson(8), lc.Pareto(alpha))
    years = round(lc.credibility.full_standard(book, cover, 0.9, 0.15, method="exact"))
    assert 15 < years < 400
    averages = book.simulate(cover, 20_000 * years, seed=1).reshape(-1, years).mean(axis=1)
    assert (abs(averages / book.mean(cover) - 1) <= 0.15).mean() == pytest.approx(0.9, abs=0.011)


def test_the_exact_standard_tends_to_the_normal_one_and_broadcasts():
    book = lc.Portfolio(lc.Poisson([[20], [1e4]]), lc.Gamma(2, 1))
    exact = lc.credibility.full_standard(book, NET, k=[0.025, 0.001], method="exact")
    assert_allclose(exact, lc.credibility.full_standard(book, NET, k=[0.025, 0.001]), 2e-3)
    assert (
        lc.credibility.full_standard(lc.Portfolio(BOOK.count, lc.Pareto(1)), method="exact")
        == np.inf
    )
