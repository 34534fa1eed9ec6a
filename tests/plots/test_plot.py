"""The pictures: what each one draws, and the page."""

import sys

import numpy as np
import pytest
from scipy import stats
from support import run_python
from support.plots import CLAIMS, TOP3, Figure, curve

import largeclaims as lc
from largeclaims._plots import canvas
from largeclaims._plots.page import page

FIT = lc.fit(CLAIMS, 2e6)
BOOK = lc.Portfolio(lc.Poisson(18), lc.Pareto(2.5))


@pytest.fixture
def ax():
    return Figure().subplots()


def band(ax):
    return ax.collections[0].get_paths()[0].vertices.T


def words(ax):
    return " ".join(text.get_text() for text in ax.texts).replace("\n", " ")


def pareto_claims(alpha, size):
    random = np.random.default_rng(1)
    return lc.Claims(lc.Pareto(alpha).ppf(random.random(size)), random.integers(2001, 2011, size))


@pytest.mark.parametrize("data", [CLAIMS, FIT, CLAIMS.amounts.tolist()], ids=type)
def test_mean_excess(data, ax):
    assert lc.plot.mean_excess(data, ax, level=0.8) is ax
    at, value = curve(ax, "claims")
    assert at[0] == CLAIMS.amounts.min()
    assert value == pytest.approx([np.mean(CLAIMS.amounts[CLAIMS.amounts > x] - x) for x in at])
    x, y = band(ax)
    assert np.unique(y[x == at[9]]) == pytest.approx(
        lc.mean_excess(CLAIMS.amounts, at[9]).band(0.8)
    )


def test_hill_shows_the_fit_for_every_k(ax):
    assert lc.plot.hill(FIT, ax) is ax
    k, alpha = curve(ax, "estimate")
    assert alpha[::40] == pytest.approx([lc.fit(CLAIMS, k=each).tail.alpha for each in k[::40]])
    assert curve(ax, "threshold")[0][0] == len(FIT.claims)
    x, y = band(ax)
    limits = alpha[9] * stats.gamma.ppf([0.025, 0.975], k[9]) / k[9]
    assert np.unique(y[x == k[9]]) == pytest.approx(limits)


def test_tail_fit(ax):
    assert lc.plot.tail_fit(FIT, ax) is ax
    assert curve(ax, "claims")[0].tolist() == FIT.tail_amounts.tolist()
    x, share = curve(ax, "fitted")
    assert share == pytest.approx(FIT.tail.sf(x))
    x, y = band(ax)
    largest = x[y == y.min()]
    assert FIT.tail.cdf(np.unique(largest)) ** len(FIT.claims) == pytest.approx([0.025, 0.975])


def test_gumbel_paper_of_a_fit(ax):
    assert lc.plot.gumbel(FIT, ax) is ax
    maxima = [CLAIMS.amounts[CLAIMS.years == year].max() for year in range(2010, 2025)]
    variate, seen = curve(ax, "yearly")
    assert seen.tolist() == sorted(maxima)
    assert variate == pytest.approx(stats.gumbel_r.ppf(np.arange(1, 16) / 16))
    variate, x = curve(ax, "fitted")
    none, below = FIT.portfolio.rank_cdf(1, 0), FIT.portfolio.rank_cdf(1, x)
    assert (below - none) / (1 - none) == pytest.approx(stats.gumbel_r.cdf(variate), abs=1e-4)


def test_gumbel_paper_of_maxima_and_of_a_listing(ax):
    fit = lc.extremes.fit_maxima([52, 61, 47, 80, 58], counts=10_000)
    variate, x = curve(lc.plot.gumbel(fit, ax), "exponential")
    assert x == pytest.approx(fit.u_n + variate / fit.alpha_n, rel=1e-4)
    assert len(curve(lc.plot.gumbel(CLAIMS, Figure().subplots()), "yearly")[0]) == 15


def test_distribution(ax):
    assert lc.plot.distribution(BOOK, TOP3, ax) is ax
    years = BOOK.simulate([lc.Total(), lc.Retained(TOP3)], 100_000, seed=1)
    for label, losses in zip(["gross", "retained"], years, strict=True):
        x, chance = curve(ax, label)
        assert chance[::20] == pytest.approx([np.mean(losses > at) for at in x[::20]], abs=0.006)


def test_a_cover_with_no_distribution_is_simulated(ax):
    lc.plot.distribution(BOOK, lc.Ranked([1, 1, 0.9999]), ax)
    x, chance = curve(ax, "retained")
    assert chance == pytest.approx(BOOK.distribution(lc.Retained(TOP3)).sf(x), abs=0.002)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert ["simulated" in label for label in labels] == [False, True]


def test_a_refused_tolerance_is_dropped(ax, monkeypatch):
    def only_without(book, cover, *tol, solve=lc.Portfolio.distribution):
        if tol:
            raise lc.ToleranceError("too rough")
        return solve(book, cover)

    monkeypatch.setattr(lc.Portfolio, "distribution", only_without)
    x, chance = curve(lc.plot.distribution(BOOK, TOP3, ax), "gross")
    assert chance == pytest.approx(BOOK.distribution(lc.Total()).sf(x))


def test_premium_and_correlation(ax):
    n = np.array([1, 2, 5])
    assert lc.plot.premium(FIT, n, ax) is ax
    assert curve(ax, "Ecomor")[1] == pytest.approx(FIT.portfolio.mean(lc.Ecomor(n)))
    assert curve(ax, "its burning")[1] == pytest.approx(FIT.claims.burning_cost(lc.Largest(n)))
    ax = lc.plot.correlation(BOOK, ax=Figure().subplots())
    assert curve(ax, "Largest")[1] == pytest.approx(
        lc.poisson_pareto.total_corr(np.arange(1, 11), 2.5, 18)
    )


def test_infinite_moments_are_explained():
    panels = page(lc.fit(pareto_claims(0.7, 150), 1), TOP3).axes
    assert all(ax.lines for ax in panels[:5])
    assert "no finite mean" in words(panels[5])
    assert "no finite variance" in words(panels[6])


def test_the_page_of_a_quote_has_every_picture_and_no_legend_on_a_curve():
    figure = page(lc.fit(CLAIMS, size="auto", count="auto"), TOP3)
    figure.draw_without_rendering()
    assert figure.axes[-1].get_title() == "Price against the threshold"
    for ax in figure.axes:
        box = ax.get_legend().get_window_extent()
        curves = [line.get_xydata() for line in ax.lines if line.get_transform() == ax.transData]
        assert curves
        assert not any(box.count_contains(ax.transData.transform(xy)) for xy in curves)


def test_a_panel_that_cannot_be_drawn_says_why():
    panels = page(lc.fit(lc.Claims([2, 3], [2020, 2020]), 1), TOP3).axes
    assert "at least 3 claims" in words(panels[0])
    assert "at least 2 years" in words(panels[3])
    assert panels[2].lines


def test_a_million_claims_make_few_points():
    fit = lc.fit(pareto_claims(2.5, 10**6), 1)
    for draw in (lc.plot.mean_excess, lc.plot.hill, lc.plot.tail_fit):
        assert (
            100 < max(len(line.get_xdata()) for line in draw(fit, Figure().subplots()).lines) < 601
        )


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("hill", ([4, 4, 4],), "not all equal"),
        ("mean_excess", ([1, -2, 3],), "amounts must be"),
        ("tail_fit", (CLAIMS,), "fit must"),
        ("gumbel", ([1, 2],), "data must"),
        ("premium", (BOOK, 3), "n must be a list"),
        ("premium", (CLAIMS,), "book must"),
        ("correlation", (lc.Portfolio(lc.Poisson([1, 2]), lc.Pareto(3)),), "scalar"),
        ("distribution", (BOOK, 3), "cover must"),
        ("distribution", (BOOK, lc.Largest([1, 2])), "scalar"),
        ("hill", (CLAIMS, 0.9), "ax must"),
    ],
)
def test_refusals(name, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(lc.plot, name)(*arguments)


def test_short_amounts():
    shown = [canvas.short(x) for x in (0, 0.003, 950, 2500, 2.5e6, 4e9, 1e20)]
    assert shown == ["0", "0.003", "950", "2.5k", "2.5m", "4bn", "1e+20"]


def test_without_matplotlib_a_call_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[plot\]"'):
        lc.plot.hill(CLAIMS)


def test_matplotlib_and_pyplot_load_only_when_needed():
    code = """
import sys
import largeclaims as lc
from largeclaims._plots.page import page
lc.plot.hill
assert "matplotlib" not in sys.modules
page(lc.fit(lc.Claims([2, 3, 7], [2020, 2021, 2021]), 1), lc.Largest(1))
assert "matplotlib.pyplot" not in sys.modules
ax = lc.plot.hill([1, 2, 4, 9])
assert ax is sys.modules["matplotlib.pyplot"].gca()
"""
    result = run_python(code, MPLBACKEND="agg")
    assert result.returncode == 0, result.stderr
