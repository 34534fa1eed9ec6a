"""A stated error is never less than the true one, and a given rtol is met."""

import numpy as np
import pytest
from scipy import special, stats
from support import build, reference, scipy_count
from support.draws import Draws
from support.errors import check_distribution, check_figures_against_every_year
from support.treaty_oracle import Listed, distortion

import largeclaims as lc

R, T = lc.Retained, lc.Treaty


@pytest.mark.parametrize(
    ("seed", "tols"),
    [
        pytest.param(576, (2e-5, 3e-8), id="a rank law that rises at a cell's end"),
        pytest.param(1231, (None, 3e-8), id="and one that rises at its start"),
        pytest.param(1248, (2e-5, None, 3e-8), id="a rank law as steep as rounding allows"),
        pytest.param(686, (1e-3, 3e-4, 2e-5), id="a wave of claims at and just below their cap"),
        pytest.param(1204, (1e-3, 2e-5), id="a wave of claims at and below an attachment"),
        pytest.param(1337, (1e-3, 2e-5), id="and under a layer of the largest"),
        pytest.param(1099, (2e-5, None), id="a wave of what a layer leaves of each claim"),
        pytest.param(1139, (None, 3e-8), id="a wave of large claims among tiny ones"),
        pytest.param(1137, (2e-5, 3e-8), id="a step as wide as the pivot"),
    ],
)
def test_errors_that_two_levels_share(seed, tols):
    check_distribution(seed, tols)


@pytest.mark.parametrize("t", [1e24, 1e28, 1e30])
def test_a_total_too_narrow_to_be_read_says_so(t):
    book = lc.Portfolio(lc.Poisson(t), lc.Empirical([1, 2]))
    law, x = book.distribution(lc.Total()), 1.5 * t + np.linspace(-5, 5, 401) * np.sqrt(2.5 * t)
    assert abs(law.cdf(x) - stats.norm.cdf(x, 1.5 * t, np.sqrt(2.5 * t))).max() <= law.error


@pytest.mark.parametrize("seed", range(40))
def test_every_figure_against_every_year(seed):
    check_figures_against_every_year(seed)


@pytest.mark.parametrize("principle", ["wang", "proportional_hazards"])
@pytest.mark.parametrize("rtol", [1e-2, 1e-4, None])
def test_a_distorted_chance_may_err_downwards(principle, rtol):
    listed = Listed(lc.Binomial(35, 0.9), [1, 2], [0.5, 0.5], 35)
    cover = lc.Largest(2, attachment=1, limit=0.5)
    found = listed.book.premium(cover, principle, 0.5, rtol=rtol, details=True)
    assert abs(found.value - listed.distorted(cover, distortion(principle, 0.5))) <= found.error


def test_the_rare_years_below_a_narrow_law_count_in_a_variance():
    size = lc.Mixture([lc.Gamma(613, 1), lc.Weibull(0.7, 10)], [0.7, 0.3])
    book, treaty = lc.Portfolio(lc.Binomial(28, 1), size), T(lc.Largest(5), aggregate_limit=2000)
    coarse, fine = (book.var(treaty, rtol=rtol, details=True) for rtol in (1e-2, None))
    assert abs(coarse.value - fine.value) <= coarse.error + fine.error


@pytest.mark.parametrize("t", [10.03, 10.5, 12])
def test_a_stop_loss_of_gamma_claims(t):
    book, n = lc.Portfolio(lc.NegativeBinomial(t, 20), lc.Gamma(2, 1)), np.arange(1, 400)
    excesses = 2 * n * special.gammaincc(2 * n + 1, 25) - 25 * special.gammaincc(2 * n, 25)
    for rtol in (None, 1e-3, 3e-6, 1e-8):
        found = book.mean(T(lc.Total(), aggregate_deductible=25), rtol=rtol, details=True)
        assert abs(found.value - scipy_count(book.count).pmf(n) @ excesses) <= found.error


@pytest.mark.parametrize("rtol", [1e-2, 1e-4])
def test_a_value_at_risk_meets_its_rtol_where_the_law_is_flat(rtol):
    book = lc.Portfolio(lc.NegativeBinomial(0.945, 1.418), lc.Burr(1.44, 1.345, 2))
    net = R(lc.Ecomor(2))
    found = book.value_at_risk(net, 0.5, rtol=rtol, details=True)
    assert found.error <= 1.001 * rtol * found.value
    assert found.value == book.value_at_risk(net, 0.5, rtol=rtol)
    assert abs(found.value - book.value_at_risk(net, 0.5, rtol=1e-6)) <= found.error


def test_a_level_between_two_atoms_has_no_amount_within_an_rtol():
    book = lc.Portfolio(lc.Binomial(1, 1), lc.Empirical([1, 2]))
    assert book.value_at_risk(lc.Total(), 0.5, rtol=1e-4) == 1
    with pytest.raises(lc.ToleranceError):
        book.value_at_risk(lc.Total(), 0.5, rtol=1e-4, details=True)


def test_an_atom_on_the_deductible_pays_exactly_nothing():
    book = lc.Portfolio(lc.Binomial(4, 0.3), lc.Empirical([0.61, 1.2, 18], [0.43, 0.52, 0.05]))
    treaty = T(lc.Largest(1), aggregate_deductible=1.2)
    assert book.value_at_risk(treaty, 0.9, rtol=1e-2, details=True) == lc.Figure(0, 0, "exact")


def test_the_reference_premiums():
    for case in reference("treaties.json"):
        book = lc.Portfolio(build(*case["count"]), build(*case["size"]))
        treaty = T(build(*case["cover"]), **case["terms"])
        for rtol in (1e-2, 1e-5):
            initial = book.initial_premium(treaty, rtol=rtol, details=True)
            later = book.reinstatement_premium(treaty, rtol=rtol, details=True)
            right = case["initial_premium"]
            assert initial.value == pytest.approx(right, abs=initial.error + 1e-9 * right)
            assert initial.error <= rtol * initial.value
            assert later.error <= rtol * later.value
            mean = book.mean(treaty, rtol=1e-8, details=True)
            doubt = initial.error + later.error + mean.error
            assert abs(initial.value + later.value - mean.value) <= doubt


@pytest.mark.parametrize("rtol", [1e-2, 1e-3, 1e-4, 1e-5])
def test_a_recovery_that_hardly_varies_has_a_variance_at_a_coarse_rtol(rtol):
    book = lc.Portfolio(lc.Binomial(28, 0.9), lc.LogNormal(0, 0.025))
    net = R(lc.Largest(5, attachment=1.0025, limit=1.4))
    treaty = T(net, aggregate_deductible=8.5, aggregate_limit=3.36)
    found, finer = (book.var(treaty, rtol=x, details=True) for x in (rtol, 1e-7))
    assert abs(found.value - finer.value) <= found.error + finer.error
    assert found.error <= rtol * 1e-6 * book.mean(treaty) ** 2


def test_a_jump_between_two_knots_a_rounding_apart_counts_once():
    draws = Draws(356)
    book = lc.Portfolio(draws.count(), draws.size())
    layer = lc.ExcessOfLoss(attachment=2.5, limit=1.3)
    paid = book.simulate(layer, 2_000_000, seed=1)
    assert np.mean(paid <= book.value_at_risk(layer)) == pytest.approx(0.995, abs=2e-4)
    law, x = book.distribution(layer), 1.3 + np.array([-1e-9, 0, 1e-9])
    assert law.cdf(x) == pytest.approx([np.mean(paid <= at + 1e-12) for at in x], abs=1e-3)
