"""Each solver alone: against independent values, against the others, and where it must refuse."""

import itertools

import numpy as np
import pytest
from scipy import special
from support import scipy_count
from support.distributions import exponential_order_sum, gamma_mixture, probes
from support.draws import Draws
from support.treaty_oracle import Listed

import largeclaims as lc
from largeclaims._portfolio.solvers import SOLVERS, only

R, T = lc.Retained, lc.Treaty
GRIDS = ["spectral", "lattice"]
LEVEL = 0.99
TALBOT_ERROR = 1e-12


def within(figure, right, solver):
    return figure.method == solver and abs(figure.value - right) <= figure.error


def holds_quantile(figure, cdf, solver):
    low, high = cdf(figure.value + np.array([-1, 1]) * figure.error)
    return figure.method == solver and low <= LEVEL <= high


@pytest.mark.parametrize("solver", GRIDS)
@pytest.mark.parametrize("count", [lc.Poisson(14), lc.NegativeBinomial(10.03, 20)], ids=repr)
def test_a_total_of_gamma_claims(solver, count):
    book, cdf = lc.Portfolio(count, lc.Gamma(2, 1)), gamma_mixture(count, 2)
    n = np.arange(1, 400)
    excesses = 2 * n * special.gammaincc(2 * n + 1, 25) - 25 * special.gammaincc(2 * n, 25)
    with only(solver):
        law = book.distribution(lc.Total(), 1e-6)
        amount = book.value_at_risk(lc.Total(), LEVEL, details=True)
        mean = book.mean(T(lc.Total(), aggregate_deductible=25), details=True)
    assert abs(law.cdf(x := probes(law)) - cdf(x)).max() <= law.error
    assert holds_quantile(amount, cdf, solver)
    assert within(mean, scipy_count(count).pmf(n) @ excesses, solver)


@pytest.mark.parametrize(
    ("solver", "cover", "paid"),
    [
        *((solver, lc.NthLargest(2), lambda rank: rank == 2) for solver in SOLVERS),
        *((solver, lc.Largest(3), lambda rank: rank <= 3) for solver in GRIDS),
        *((solver, R(lc.Largest(2)), lambda rank: rank > 2) for solver in GRIDS),
    ],
)
def test_ranks_of_exponential_claims(solver, cover, paid):
    book = lc.Portfolio(lc.Poisson(12), lc.Exponential(1))
    cdf = exponential_order_sum(book.count, paid)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    with only(solver):
        law = book.distribution(cover, 1e-5)
        amount = book.value_at_risk(cover, LEVEL, details=True)
        mean = book.mean(T(cover, aggregate_deductible=2, aggregate_limit=4), details=True)
    assert abs(law.cdf(x := probes(law)) - cdf(x)).max() <= law.error
    assert holds_quantile(amount, cdf, solver)
    right = 2 * weights @ (1 - cdf(4 + 2 * nodes))
    assert mean.method == solver
    assert abs(mean.value - right) <= mean.error + TALBOT_ERROR


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "cover",
    [lc.Total(), lc.Largest(2), lc.Ecomor(2), R(lc.Largest(1)), lc.ExcessOfLoss(attachment=2)],
    ids=repr,
)
def test_a_few_round_amounts_against_every_year(solver, cover):
    listed = Listed(lc.Binomial(9, 0.4), [1, 2.5, 7], [0.5, 0.3, 0.2], 9)
    treaty = T(cover, aggregate_deductible=1.2, aggregate_limit=6)
    with only(solver):
        law = listed.book.distribution(cover, 1e-6)
        amount = listed.book.value_at_risk(cover, LEVEL, details=True)
        mean = listed.book.mean(treaty, details=True)
    paid, above = listed.law(cover)
    assert abs(law.sf(paid) - above).max() <= law.error
    assert within(amount, paid[np.argmax(above <= 1 - LEVEL)], solver)
    assert within(mean, listed.mean(treaty), solver)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_claim_just_past_the_window_lies_between_the_points(solver):
    listed = Listed(lc.Binomial(2, 1), [0.67, 1.5, 8.6], [0.3, 0.4, 0.3], 2)
    treaty = T(lc.Total(), aggregate_deductible=0.77)
    with only(solver):
        mean = listed.book.mean(treaty, rtol=1e-5, details=True)
    assert within(mean, listed.mean(treaty), solver)


def test_one_rank_of_claims_above_a_threshold_on_a_lattice():
    book = lc.Portfolio(lc.Binomial(3, 0.5), lc.Pareto(4, 2.7))
    with only("lattice"):
        law = book.distribution(lc.Largest(1), 1e-4)
    assert abs(law.cdf(x := probes(law)) - (1 - 0.5 * book.size.sf(x)) ** 3).max() <= law.error


@pytest.mark.parametrize("seed", [2, 8, 9, 10, 11, 12, 15, 24, 33, 35, 36, 41, 45, 49, 50, 51])
def test_the_solvers_agree_on_a_seeded_model(seed):
    """These are the models that both solve quickly."""
    draws = Draws(seed)
    book = lc.Portfolio(draws.count(), draws.size())
    cover = draws.cover(book.size)
    typical = book.value_at_risk(cover, 0.8)
    treaty = T(cover, aggregate_deductible=0.5 * typical, aggregate_limit=typical)
    found = []
    for solver in GRIDS:
        with only(solver):
            law = book.distribution(cover, 1e-3)
            amount = book.value_at_risk(cover, LEVEL, details=True)
            mean = book.mean(treaty, rtol=1e-4, details=True)
        assert amount.method == mean.method == solver
        found.append((law, amount, mean))
    found.append(
        (
            book.distribution(cover, 1e-4),
            book.value_at_risk(cover, LEVEL, details=True),
            book.mean(treaty, details=True),
        )
    )
    for (a, *figures), (b, *others) in itertools.combinations(found, 2):
        x = np.append(probes(a), probes(b))
        assert abs(a.cdf(x) - b.cdf(x)).max() <= a.error + b.error
        for one, other in zip(figures, others, strict=True):
            assert abs(one.value - other.value) <= one.error + other.error


@pytest.mark.parametrize(
    ("solver", "count", "size"),
    [("exact", lc.Poisson(5), lc.Pareto(2.5)), ("lattice", lc.Poisson(1e17), lc.Empirical([1, 2]))],
)
def test_what_a_solver_cannot_do_is_refused(solver, count, size):
    book = lc.Portfolio(count, size)
    treaty = T(lc.Total(), aggregate_limit=book.mean(lc.Total()))
    for ask in (book.distribution, book.value_at_risk, book.mean):
        with only(solver), pytest.raises(lc.ToleranceError):
            ask(treaty)


def test_the_switch_is_undone_after_an_error():
    book = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.5))
    with pytest.raises(lc.ToleranceError), only("exact"):
        book.value_at_risk(lc.Total())
    assert book.value_at_risk(lc.Total(), details=True).method in GRIDS
    with pytest.raises(ValueError, match="solver"), only("panjer"):
        pass
