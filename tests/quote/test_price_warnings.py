"""Prices that would mislead come with a word, and ordinary ones with none."""

import json
import warnings

import numpy as np
import pytest
from support import LISTINGS, ROOT, needs_listings
from support.release_samples import listing

import largeclaims as lc
from largeclaims._cli import main

EXAMPLE = ROOT / "examples" / "synthetic_claims.csv"
MANY = listing(lc.Pareto(2.5, 1e6), [30] * 10)
FEW = listing(lc.Pareto(2.5, 1e6), [3] * 20)
GROUND_UP = listing(lc.LogNormal(8, 2), [40] * 10)


def layer(attachment, limit=1e6):
    return lc.ExcessOfLoss(attachment=attachment, limit=limit)


def below(fit, cover):
    return "".join(text for text in fit.price_warnings(cover) if "pay on claims below" in text)


def tied(claims, **options):
    return "".join(text for text in lc.fit(claims, **options).warnings if "policy limit" in text)


def capped(limits):
    return lc.Claims(np.minimum(MANY.amounts, limits), MANY.years)


@pytest.fixture
def price(capsys):
    def call(*arguments, file=EXAMPLE):
        assert main(["price", str(file), *arguments]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in arguments else " ".join(out.split())

    return call


@needs_listings
def test_a_layer_below_the_indexed_floor_of_secura(price):
    file = LISTINGS / "secura.csv"
    years, amounts = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
    years, amounts = years[years <= 2000], amounts[years <= 2000]
    cost = np.clip(amounts * 1.05 ** (2000 - years) - 1.5e6, 0, 1e6).sum() / 13
    flags = "--size", "pareto", "--inflation", "5%", "--period", "1988-2000"
    text = price("--layer", "1m xs 1.5m", *flags, file=file)
    assert f"Floor {amounts.min() * 1.05**12:,.0f}," in text
    assert f"the burning cost is {cost:,.0f}, not 17,001,069" in text


@pytest.mark.parametrize("inflation", [0, 0.05, -0.05])
@pytest.mark.parametrize("options", [{}, {"threshold": 2e6}, {"threshold": 7e5}, {"k": 60}])
def test_a_layer_warns_below_what_is_held_and_not_from_there_up(options, inflation):
    fit = lc.fit(MANY, inflation=inflation, **options)
    assert fit.floor == pytest.approx(MANY.amounts.min() * max(1, (1 + inflation) ** 9))
    start = max(fit.floor, fit.threshold if options else 0)
    assert f"{start:,.0f}" in below(fit, layer(0.9 * start))
    assert "too low" in below(fit, layer(0, np.inf))
    assert below(fit, lc.Total())
    assert below(fit, lc.Retained(lc.Largest(3)))
    assert not below(fit, layer(start))
    assert not below(fit, layer(0, 0))


@pytest.mark.parametrize("inflation", [0, 0.02, -0.02])
@pytest.mark.parametrize("options", [{}, {"threshold": 1e6}, {"k": 40}])
def test_ranks_that_are_often_empty(options, inflation):
    few = lc.fit(FEW, inflation=inflation, **options)
    assert "too low" in below(few, lc.Largest(3))
    assert "too high" in below(few, lc.Ecomor(2))
    assert below(few, lc.NthLargest(3))
    assert below(few, lc.Ranked([0, 1, 1]))
    assert not below(few, lc.Largest(3, attachment=3e6))


def test_an_ecomor_is_overpriced_by_a_rank_that_is_seldom_empty():
    whole = lc.Portfolio(lc.Poisson(30), lc.Pareto(2.5, 1e6))
    fit = lc.fit(MANY, 1.75e6)
    cut = lc.Portfolio(lc.Poisson(30 * 1.75**-2.5), lc.Pareto(2.5, 1.75e6))
    assert fit.portfolio.rank_cdf(4, 0) < 0.1
    assert cut.mean(lc.Ecomor(3)) > 1.04 * whole.mean(lc.Ecomor(3))
    assert "too high" in below(fit, lc.Ecomor(3))
    assert not below(fit, lc.Largest(3))


def test_ordinary_covers_draw_nothing():
    for cover in lc.Largest(3), lc.Ecomor(3), lc.Largest(10), layer(1e6, 1e5), layer(2e6):
        assert not below(lc.fit(MANY), cover)
    for inflation in 0, 0.03:
        assert not below(lc.fit(GROUND_UP, inflation=inflation), layer(0))


def test_a_fit_raises_no_warning():
    fit = lc.fit(MANY, inflation=0.05)
    with warnings.catch_warnings(action="error"):
        assert fit.interval(layer(1e6), draws=100)[0] > 0
        assert f"below {fit.floor:,.0f}" in below(fit, layer(1e6))


def test_the_pictures_of_a_cover_warn_too():
    figure = pytest.importorskip("matplotlib.figure")
    pictures = [(lc.plot.premium, None), (lc.plot.correlation, None)]
    for draw, argument in [*pictures, (lc.plot.distribution, lc.Largest(8))]:
        for threshold, warned in (2e6, True), (1e6, False):
            ax = draw(lc.fit(MANY, threshold), argument, figure.Figure().subplots())
            assert ("claims below 2m" in ax.get_xlabel()) == warned


@pytest.mark.parametrize("options", [{}, {"threshold": 1.5e6}, {"inflation": 0.04}])
def test_ties_at_the_top_name_the_limit(options):
    count = (MANY.amounts >= 3e6).sum()
    assert f"{count} claims at 3,000,000." in tied(capped(3e6), **options)
    assert not tied(MANY, **options)


def test_other_limits():
    assert "2 claims at" in tied(capped(np.sort(MANY.amounts)[-2]))
    assert "at 3,000,000" in tied(capped(3e6 - np.arange(300) % 7 / 100))
    assert "at 2,500,000" in tied(capped(np.where(MANY.years < 2009, 2.5e6, np.inf)))
    assert "other amounts" in tied(capped(np.where(MANY.years < 2010, MANY.years * 900, np.inf)))


def test_a_refusal_and_a_fit_of_maxima_name_the_limit_too():
    with pytest.raises(ValueError, match=f"tied: {sum(MANY.amounts >= 3e6)} claims at 3,000,000"):
        lc.fit(capped(3e6), k=5)
    fit = lc.extremes.fit_maxima([2e6, 3e6, 1.5e6, 3e6], 20)
    assert "2 yearly maxima are tied at the top, at 3,000,000" in fit.warnings[1]


def test_rounding_is_no_limit():
    for size in lc.Pareto(2.5, 10), lc.Exponential(3, 1), lc.LogNormal(2, 1):
        claims = listing(size, [100] * 10)
        assert not tied(lc.Claims(claims.amounts.round(), claims.years))


@needs_listings
def test_no_real_listing_seems_capped():
    for name in "secura", "danish_fire", "norwegian_fire", "soa_medical_1991":
        assert not tied(lc.read_claims(LISTINGS / f"{name}.csv"), k=50)


@pytest.mark.parametrize(
    ("size", "claims", "method", "in_tail"),
    [
        (lc.Pareto(2.5), 90, "fallback: two thirds", 60),
        (lc.GeneralizedPareto(-1, 1), 30, "fallback: 10 largest", 10),
        (lc.Pareto(2.5), 7, "fallback: all but the smallest", 6),
    ],
)
def test_a_fallback_threshold_says_which_it_was(price, tmp_path, size, claims, method, in_tail):
    amounts = listing(size, [claims]).amounts
    fit = lc.fit(lc.Claims(amounts, [2020] * claims))
    assert (fit.threshold_method, len(fit.tail_amounts)) == (method, in_tail)
    file = tmp_path / "claims.csv"
    file.write_text("year,amount\n" + "".join(f"2020,{x}\n" for x in amounts))
    text = price("--largest", "1", "--size", "pareto", file=file)
    assert method in text
    assert "Guillou" not in text
    assert "too narrow" in text


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--loading 20", "If 20% was meant, give 0.2."),
        ("--loading 2 --principle expected", "If 2% was meant, give 0.02."),
        ("--loading 0.2%", "If 20% was meant, give 0.2."),
        ("--inflation 0.5 --period 2022-2024", "If 0.5% was meant, give 0.005."),
        ("--inflation 0.03%", "If 3% was meant, give 0.03."),
        ("--level 0.995%", "If 99.5% was meant, give 0.995."),
        ("--level 0.5%", "If 99.5% was meant, give 0.995."),
        ("--loading 400% --inflation 25% --period 2022-2024 --level 90%", None),
        ("--loading 2 --inflation -1%", None),
    ],
)
def test_a_rate_that_may_be_out_by_a_hundred(price, flags, advice):
    got = price("--largest", "1", "--k", "40", "--json", *flags.split())
    doubts = [text[text.index("If ") :] for text in got["warnings"] if "was meant" in text]
    assert doubts == ([advice] if advice else [])


def test_the_fit_itself_doubts_a_high_inflation():
    assert any("If 0.5% was meant" in text for text in lc.fit(MANY, k=9, inflation=0.5).warnings)
