"""Models at the edge of what the core takes: subclasses, rare parts and the ends of a size."""

import signal

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import run_python

import largeclaims as lc

TOP = lc.Largest(2)


def book_of(size, t=5):
    return lc.Portfolio(lc.Poisson(t), size)


class HalfOfLargest(lc.Largest):
    def _bands(self):
        bands = super()._bands()
        return bands._replace(inside=bands.inside / 2)


class Doubling:
    def _quantile(self, hazard):
        return 2 * super()._quantile(hazard)

    def _hazard(self, x):
        return super()._hazard(x / 2)


class DoubledLogNormal(Doubling, lc.LogNormal):
    pass


@pytest.mark.parametrize("size", [lc.Pareto(3), lc.LogNormal(0, 1)], ids=str)
def test_a_subclass_of_a_cover_is_priced_by_its_own_bands(size):
    book, half = book_of(size), HalfOfLargest(2)
    assert_allclose(book.mean(half), book.mean(TOP) / 2, 1e-9)
    assert_allclose(book.mean(lc.Retained(half)), book.mean(lc.Total()) - book.mean(half), 1e-9)
    assert_allclose(book.simulate(half, 9, 1), book.simulate(TOP, 9, 1) / 2)


def test_a_size_may_inherit_its_quantile_from_a_mixin():
    doubled, same = book_of(DoubledLogNormal(0, 1)), book_of(lc.LogNormal(np.log(2), 1))
    assert_allclose(doubled.mean(TOP), same.mean(TOP), 1e-9)
    assert_allclose(doubled.simulate(TOP, 9, 1), same.simulate(TOP, 9, 1), 1e-9)


@pytest.mark.parametrize("weight", [1e-4, 1e-7, 1e-30])
def test_a_rare_part_beside_an_atom_keeps_its_weight(weight):
    size = lc.Mixture([lc.Empirical([0]), lc.Pareto(3)], [1 - weight, weight])
    assert_allclose(book_of(size, 1).mean(lc.Total()), 1.5 * weight, 1e-9)
    assert_allclose(book_of(size, 1).var(lc.Total()), 3 * weight, 1e-9)


@pytest.mark.parametrize("p", [0.3, 0.999, 0.99999])
def test_the_quantile_at_an_atoms_own_probability_is_the_atom(p):
    assert lc.Mixture([lc.Empirical([0]), lc.Pareto(3)], [p, 1 - p]).ppf(p) == 0


def test_a_log_gamma_tail_is_not_extrapolated_while_another_part_counts():
    def variance(other):
        size = lc.Mixture([lc.LogGamma(3, 2.01), other], [0.5, 0.5])
        return book_of(size, 1).var(lc.Total())

    assert_allclose(variance(lc.Pareto(3)), (201**3 + 3) / 2, 1e-9)
    with pytest.raises(lc.ToleranceError, match="near the edge"):
        variance(lc.Pareto(2.01))


def test_a_log_gamma_tail_of_a_small_shape_is_summed_wherever_the_panels_end():
    book = book_of(lc.LogGamma(0.01, [[2.5], [5], [20]]), np.geomspace(1e-2, 1e5, 300))
    top, rest = lc.Largest(3), lc.Retained(lc.Largest(3))
    square = (1 - 2 / book.size.alpha) ** -0.01
    whole = book.var(top) + 2 * book.cov(top, rest) + book.var(rest)
    assert_allclose(whole, book.count.mean * square, 1e-9)


def test_a_mixture_within_a_mixture_passes_on_where_a_part_begins():
    parts = [lc.Pareto(5.43, 1.2), lc.LogGamma(0.241, 12.4), lc.Weibull(5.36, 0.381)]
    inner = lc.Mixture(parts, [0.4477450696735865, 0.24957735967084935, 0.302677570655564])
    size = lc.Mixture([lc.TemperedPareto(0.316, 0.53, 1.1289, 0.317), inner], [0.5, 0.5])
    assert_allclose(book_of(size, 1).mean(lc.Total()), size.layer_mean(), 1e-12)


def test_a_log_gamma_part_with_a_huge_index_counts_as_claims_of_1():
    size = lc.Mixture([lc.LogNormal(0, 1), lc.LogGamma(2, 1e15)], [0.5, 0.5])
    assert_allclose(book_of(size, 1).mean(lc.Total()), (np.exp(0.5) + 1) / 2, 1e-9)


@pytest.mark.parametrize("shape", [1e31, 1e33, 1e40, 1e200])
def test_a_gamma_law_that_is_narrower_than_rounding_has_quantiles(shape):
    assert_allclose(lc.Gamma(shape, 1).ppf([1e-9, 0.5, 0.99]), shape, 1e-14)


@pytest.mark.parametrize(
    "law",
    [
        stats.uniform(1, 2),
        stats.uniform(1000, 2),
        stats.pareto(3, loc=2),
        stats.halfnorm(5),
        stats.gamma(0.5, loc=1),
        stats.gamma(1.01, loc=1),
        stats.beta(0.5, 0.5),
    ],
    ids=lambda law: f"{law.dist.name}{law.args}",
)
def test_a_table_has_the_laws_density_at_its_smallest_claim(law):
    x = law.support()[0] - np.array([0, 1e-12])
    assert_allclose(lc.Portfolio(lc.Binomial(1, 1), law).rank_pdf(1, x), law.pdf(x), 1e-6)


@pytest.mark.parametrize(
    "size",
    [stats.uniform(0, 6), lc.Mixture([stats.uniform(0, 1), stats.uniform(5, 1)], [0.5, 0.5])],
    ids=["uniform", "mixture"],
)
def test_the_most_correlated_layer_of_a_bounded_size(size):
    book = lc.Portfolio(lc.NegativeBinomial(4, 9), size)
    scanned = book.corr(TOP, lc.ExcessOfLoss(attachment=np.linspace(0, 5.9, 60)))
    assert book.corr(TOP, book.equivalent_layer(TOP, "corr")) >= scanned.max() - 1e-9


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer")
@pytest.mark.parametrize(
    "endless",
    [
        "lc.Portfolio(lc.Poisson(1e9), lc.Capped(many, 50)).simulate(lc.Total(), 1000)",
        "lc.Mixture([sample, lc.LogNormal(np.arange(1e5) / 1e5, 1)], [0.5, 0.5]).sf(1)",
    ],
    ids=["drawing", "preparing"],
)
def test_ctrl_c_stops_the_work_on_a_mixture(endless):
    script = f"""
import signal, numpy as np, largeclaims as lc
gammas = [lc.Gamma(shape, 1) for shape in range(1, 60)]
many = lc.Mixture([lc.Empirical([0]), *gammas], np.full(60, 1 / 60))
sample = lc.Empirical(np.arange(1e5))
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.2)
try:
    {endless}
except KeyboardInterrupt:
    print("stopped")
"""
    result = run_python(script, timeout=60)
    assert result.stdout == "stopped\n", result.stderr


def test_parameters_that_overflow_a_double_are_refused():
    wild = lc.Portfolio(lc.NegativeBinomial(5, np.finfo(float).max), lc.Burr(2, 1, 1e15))
    rare = lc.Portfolio(lc.NegativeBinomial(1e-300, 5), lc.Pareto(2))
    huge = lc.Portfolio(lc.Binomial(1e6, 0.995), lc.LogNormal(1, 1e300))
    for question in [
        lambda: wild.skewness(lc.Ranked([1] * 5 + [0.5], limits=3)),
        lambda: rare.simulate(lc.Total(), 5),
        lambda: huge.distribution(lc.Largest(10)),
    ]:
        with pytest.raises(lc.ToleranceError, match="so extreme that a step overflows"):
            question()
