"""The pictures of a weighted tail and of incomplete claims, and legends that cover nothing."""

import numpy as np
import pytest
from support import LISTINGS, needs_listings
from support.plots import CLAIMS, TOP3, Figure, curve

import largeclaims as lc

AUTO = lc.fit(CLAIMS, size="auto")


def test_the_tail_plot_shows_every_candidate():
    ax = lc.plot.tail_fit(AUTO, Figure().subplots())
    assert len(ax.lines) == 2 + len(AUTO.candidates)
    x, share = curve(ax, "candidates")
    heaviest = max(AUTO.candidates, key=lambda each: each.weight)
    assert share[:30] == pytest.approx(heaviest.portfolio.size.sf(x[:30]) / AUTO.tail_weight)


@pytest.mark.parametrize("fit", [AUTO, lc.fit(CLAIMS, 2e6)], ids=["auto", "given"])
def test_the_price_against_the_threshold(fit):
    ax = lc.plot.price_by_threshold(fit, TOP3, Figure().subplots())
    assert curve(ax, "the fit")[1][0] == fit.portfolio.mean(TOP3)
    assert curve(ax, "burning cost")[1][0] == fit.burning_cost(TOP3)
    at, prices = curve(ax, "one Pareto")
    single = lc.fit(CLAIMS, k=int((CLAIMS.amounts > at[1]).sum()))
    assert prices[1] == pytest.approx(single.portfolio.mean(TOP3), rel=1e-3)


def test_hills_estimate_allows_for_censoring():
    capped = lc.Claims(np.minimum(CLAIMS.amounts, 5e6), CLAIMS.years, censored=5e6)
    k, alpha = curve(lc.plot.hill(lc.fit(capped), Figure().subplots()), "estimate")
    assert alpha[60] == pytest.approx(lc.fit(capped, k=k[60]).alpha)


@needs_listings
@pytest.mark.parametrize("name", ["italian_motor_large", "norwegian_fire"])
def test_no_legend_covers_data(name):
    fit = lc.fit(lc.read_claims(LISTINGS / f"{name}.csv"), size="auto")
    figure = Figure((17, 4), layout="constrained")
    *others, last = figure.subplots(1, 5)
    draws = lc.plot.mean_excess, lc.plot.hill, lc.plot.tail_fit, lc.plot.gumbel
    for draw, ax in zip(draws, others, strict=True):
        draw(fit, ax)
    lc.plot.price_by_threshold(fit, TOP3, last)
    figure.draw_without_rendering()
    for ax in figure.axes:
        box = ax.get_legend().get_window_extent()
        for line in (line for line in ax.lines if not line.get_label().startswith("threshold")):
            assert not box.count_contains(ax.transData.transform(line.get_xydata()))
