"""A quote's values at risk: where they come from, their errors, and the digits that are kept."""

import math

import numpy as np
import pytest

import largeclaims as lc
from largeclaims._portfolio.simulated import risk, sampling
from largeclaims._portfolio.simulated.estimate import Estimate
from largeclaims._portfolio.simulated.losses import Loss, Simulations
from largeclaims._quote import figures

SEEDS = 60
NEAR = 1 - 1e-13  # a share that keeps a cover from having an exact distribution


@pytest.fixture
def few_years(monkeypatch):
    monkeypatch.setattr(sampling, "USUAL_YEARS", 20_000)


def at_risk(book, cover, level, seed):
    loss = Loss(Simulations(book, seed), cover)
    return loss.value_at_risk(level), loss.tail_value_at_risk(level)


@pytest.mark.parametrize(
    ("size", "loss", "twin"),
    [
        (lc.Pareto(1.3), lc.Ranked([NEAR, 1, 1]), lc.Largest(3)),  # no variance
        (lc.Pareto(2.5), lc.Ranked([NEAR, 1, -2]), lc.Ecomor(2)),
        (lc.Pareto(1.5), lc.Retained(lc.Ranked([1, NEAR])), lc.Retained(lc.Largest(2))),
        # Nor has the next rank one.
        (lc.Pareto(0.6), lc.Retained(lc.Ranked([1, 1 - NEAR])), lc.Retained(lc.Largest(1))),
        (lc.LogNormal(0, 1), lc.Ranked([NEAR, 1], limits=30), lc.Largest(2, limit=30)),
    ],
)
def test_simulated_figures_lie_within_their_standard_errors(size, loss, twin, few_years):
    book = lc.Portfolio(lc.Poisson(5), size)
    law = book.distribution(twin)
    found = np.array([at_risk(book, loss, 0.99, seed) for seed in range(SEEDS)])
    misses = (found[..., 0] - [law.ppf(0.99), law.tvar(0.99)]) / found[..., 1]
    assert (abs(misses.mean(axis=0)) < 4 / math.sqrt(SEEDS)).all()
    assert misses.std(axis=0) == pytest.approx([1, 1], abs=0.35)


def test_an_infinite_mean_gives_an_infinite_tvar_that_is_not_simulated(few_years):
    book = lc.Portfolio(lc.Poisson(5), lc.Pareto(0.9))
    edge, beyond = at_risk(book, lc.Ranked([1, 0.5]), 0.99, 0)
    assert 0 < edge.std_error < edge.value < math.inf
    assert beyond == Estimate(math.inf)


def test_a_cover_that_no_simulated_year_reaches_keeps_its_tvar(few_years):
    book, cover = (
        lc.Portfolio(lc.Poisson(5), lc.Pareto(3)),
        lc.Ranked([1], attachments=1e3, limits=9),
    )
    edge, beyond = at_risk(book, cover, 0.99, 0)
    assert edge.value == 0
    assert beyond.value == pytest.approx(100 * 2.5 * (1000**-2 - 1009**-2), rel=1e-6)


def test_the_years_suit_the_work_and_the_level():
    book, cover = lc.Portfolio(lc.Poisson(1e5), lc.Pareto(2)), lc.Ranked([1, 0.5])
    assert risk.years_to_simulate(book, cover, 0.995) == 10**6
    assert risk.years_to_simulate(book, lc.Retained(cover), 0.995) == 10_000
    assert risk.years_to_simulate(book, cover, 0.99999) == 5 * 10**6
    with pytest.raises(ValueError, match=r"99\.9999999% is too far out to simulate"):
        at_risk(book, cover, 1 - 1e-9, 0)


@pytest.mark.parametrize(
    ("figure", "shown", "kept"),
    [
        (Estimate(20_033_417.0), 20_030_000, {"x": 20_033_000}),
        (Estimate(0.00123456), 0.001235, {"x": 0.0012346}),
        (Estimate(7_403_217.0, 23_456.0), 7_400_000, {"x": 7_403_000, "x_std_error": 23_000}),
        (Estimate(7_463_217.0, 61_000.0), 7_500_000, {"x": 7_460_000, "x_std_error": 61_000}),
        (Estimate(341.0, 900.0), 300, {"x": 340, "x_std_error": 900}),
        (Estimate(5e6, 0.0), 5e6, {"x": 5e6, "x_std_error": 0}),
        (Estimate(0.0), 0, {"x": 0}),
        (Estimate(math.inf), math.inf, {"x": math.inf}),
    ],
)
def test_the_digits_kept(figure, shown, kept):
    assert figures.rounded(figure.value, figures.doubt(figure, 1e-4)) == shown
    assert figures.entries("x", figure, 1e-4) == kept


def test_the_noise_of_an_interval_is_that_between_seeds():
    random = np.random.default_rng(1)
    claims = lc.Claims(lc.Pareto(2.5).ppf(random.random(150)), random.integers(2001, 2011, 150))
    fit, cover = lc.fit(claims, 1), lc.Largest(3)
    ends = np.array([fit.interval(cover, draws=400, seed=seed) for seed in range(SEEDS)])
    stated = [figures.interval_end(end, fit.portfolio.mean(cover)).std_error for end in ends[0]]
    assert stated == pytest.approx(ends.std(axis=0), rel=0.4)
