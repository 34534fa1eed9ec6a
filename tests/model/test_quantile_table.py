"""A table of any quantile function: its shape, and what it makes of the tail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special
from support import SIZES

import largeclaims as lc
from largeclaims._model.sizes.table import QuantileTable

HAZARDS = np.geomspace(1e-14, 100, 4001)
OURS = {name: size for name, size in SIZES.items() if isinstance(size, lc.Size)}


def doubt(table, orders):
    """The core's rule for a total, at orders that no cover has."""
    slowest, fastest = 1 - orders / table.exists_below, 1 - orders / table.fails_from
    error = np.exp(-np.maximum(slowest, 0) * table.unsettled_from) * (1 - slowest / fastest)
    return np.where(slowest > 0, error, np.inf)


def table_of(size, **options):
    return QuantileTable(size._quantile, *size.ppf([0, 1]), **options)


@pytest.mark.parametrize("knows_breaks", [False, True])
@pytest.mark.parametrize("size", OURS.values(), ids=OURS)
def test_a_table_gives_back_its_function(size, knows_breaks):
    table = table_of(size, breaks=size._sorted_breaks() if knows_breaks else ())
    with np.errstate(all="ignore"):
        assert_allclose(table(HAZARDS), size._quantile(HAZARDS), 1e-11)
    assert table.tail_index == pytest.approx(size._tail_index, rel=1e-9)
    assert table.exists_below <= size._tail_index <= table.fails_from
    assert not table.pieces[[0, -1], 2:-2].any()


def test_known_jumps_take_few_pieces():
    size = lc.Empirical(np.arange(1.0, 201))
    assert len(table_of(size, breaks=size._sorted_breaks()).pieces) < 250


def test_the_first_piece_is_a_power_law_towards_lower():
    table = table_of(lc.Weibull(2, 3))
    assert table(np.array([1e-40, 1e-100])) == pytest.approx([3e-20, 3e-50], rel=1e-9, abs=0)


def test_an_atom_at_lower_with_claims_just_above():
    def quantile(hazard):
        return np.maximum(hazard - 1.5, 0)

    assert_allclose(QuantileTable(quantile)(HAZARDS), quantile(HAZARDS), 1e-11)


def test_a_constant():
    table = QuantileTable(lambda hazard: np.full(hazard.shape, 3.0), 3.0, 3.0)
    assert (table(HAZARDS) == 3).all()


@pytest.mark.parametrize("alpha", [1 / 3, 1, 2, 2.02, 7.5])
def test_a_power_tail_is_settled(alpha):
    table = table_of(lc.GeneralizedPareto(1 / alpha, 5))
    assert table.exists_below == table.tail_index == table.fails_from == alpha


@pytest.mark.parametrize("shape", [0.2, 0.5, 0.99, 2, 5, 30])
@pytest.mark.parametrize("alpha", [0.6, 2, 3.5])
def test_the_bounds_hold_a_log_gammas_index(shape, alpha):
    gamma = lc.Gamma(shape, 1 / alpha)
    table = QuantileTable(lambda hazard: np.exp(gamma._quantile(hazard)), 1.0)
    assert table.exists_below < alpha < table.fails_from
    orders = np.linspace(0.01, 0.9999, 500) * alpha
    answered = orders[doubt(table, orders) <= 1e-9]
    assert answered[-1] > alpha / 3
    end = np.log(table(np.array(table.unsettled_from)))
    true_share = special.gammaincc(shape, (alpha - answered) * end)
    extrapolated = np.exp(answered * end - table.unsettled_from) / (1 - answered / table.tail_index)
    assert_allclose(extrapolated * (1 - answered / alpha) ** shape, true_share, 0, 1e-9)


@pytest.mark.parametrize("sigma", [1, 4, 8, 12, 30])
def test_a_lognormal_has_every_moment_but_the_table_holds_only_some(sigma):
    table = table_of(lc.LogNormal(0, sigma))
    assert table.tail_index == table.fails_from == np.inf
    orders = np.linspace(0.01, 40, 4000) / sigma
    k = orders[doubt(table, orders) <= 1e-9]
    end, slope = np.log(table(np.array(table.unsettled_from))), table.pieces[-1, -2]
    extrapolated = np.exp(k * end - table.unsettled_from - (k * sigma) ** 2 / 2) / (1 - k * slope)
    assert_allclose(extrapolated, special.ndtr(k * sigma - end / sigma), 0, 1e-9)


@pytest.mark.parametrize("shape", [1e-6, 1e-3, 0.05, 2.5, 1e4, 1e8])
def test_a_gammas_sampler_is_its_quantile(shape):
    size = lc.Gamma(shape, 3)
    with np.errstate(all="ignore"):
        assert_allclose(
            size._ask("quantile", size._sampler(), HAZARDS[3000:]),
            size._quantile(HAZARDS[3000:]),
            1e-9,
            1e-29,
        )


def test_a_function_that_falls_is_refused():
    with pytest.raises(ValueError, match="quantiles fall"):
        QuantileTable(lambda hazard: hazard * (2 + np.sin(3 * hazard)))


def test_a_noisy_function_is_refused():
    noise = np.random.default_rng(0)
    with pytest.raises(lc.ToleranceError, match="smooth only to"):
        QuantileTable(lambda hazard: hazard * noise.normal(1, 1e-7, hazard.shape))
