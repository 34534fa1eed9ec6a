"""A figure that could be misread says what it is, and a percentage is never taken in silence."""

import json
import pickle
import re

import numpy as np
import pytest
from support import ROOT

import largeclaims as lc
from largeclaims._cli import main

EXAMPLE = str(ROOT / "examples" / "synthetic_claims.csv")
FIT = lc.fit(lc.read_claims(EXAMPLE), k=15)
BOOK = lc.Portfolio(lc.Poisson(9), lc.Pareto(3))
LAYER, TOP = lc.ExcessOfLoss(attachment=5e6, limit=5e6), lc.Largest(2)
PAID = lc.Treaty(LAYER, reinstatements=[1])


@pytest.mark.parametrize(
    ("call", "taken", "meant"),
    [
        (lambda: lc.Treaty(LAYER, reinstatements=[100]), "10,000%", "1"),
        (lambda: lc.Treaty(LAYER, reinstatements=np.array([0, 50])), "5,000%", "0.5"),
        (lambda: lc.Ranked([[100, 50], [1, 0.5]]), "10,000%", "1"),
        (lambda: BOOK.premium(TOP, "expected", 20), "2,000%", "0.2"),
        (lambda: BOOK.premium(TOP, "capital", [0.06, 6]), "600%", "0.06"),
        (lambda: lc.credibility.claim_count_standard(k=5), "500%", "0.05"),
        (lambda: lc.credibility.full_standard(BOOK, k=2.5), "250%", "0.025"),
        (lambda: lc.credibility.full_standard(BOOK, k=2.5, method="exact"), "250%", "0.025"),
    ],
)
def test_what_looks_like_a_percentage_draws_one_warning_at_its_line(call, taken, meant):
    with pytest.warns(UserWarning, match=rf"taken as {taken}\. If .* give {meant}\.$") as caught:
        call()
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize(
    "call",
    [
        lambda: lc.Treaty(LAYER, share=60),
        lambda: 60 * LAYER,
        lambda: lc.fit(FIT.claims, inflation=3),
        lambda: lc.price(FIT, TOP, level=99.5),
        lambda: BOOK.value_at_risk(TOP, 99.5),
        lambda: FIT.interval(TOP, 90),
        lambda: lc.Mixture([BOOK.size, BOOK.size], [60, 40]),
    ],
)
def test_a_percentage_that_cannot_be_a_fraction_is_refused(call):
    with pytest.raises(ValueError, match=r"must be .*\b1\b.*, got \d"):
        call()


@pytest.mark.filterwarnings("ignore:A reinstatement rate")
def test_a_doubtful_rate_keeps_its_value_and_reaches_the_quote():
    treaty = pickle.loads(pickle.dumps(lc.Treaty(LAYER, reinstatements=[100])))
    assert treaty.reinstatement_premium([10e6]) == pytest.approx(100)
    warnings = lc.price(FIT, 0.5 * treaty).warnings
    assert sum("reinstatement rate of 100 is taken as 10,000%" in x for x in warnings) == 1


def test_a_large_rate_that_is_surely_meant_draws_no_warning(capsys):
    assert BOOK.premium(TOP, "variance", 20) == pytest.approx(BOOK.mean(TOP) + 20 * BOOK.var(TOP))
    assert lc.Ranked([1] * 9 + [-9]).apply([5, 3]) == 8
    terms = "--layer", "5m xs 5m, 1@600%", "--principle", "wang", "--loading", "600%"
    assert main(["price", EXAMPLE, "--k", "15", *terms, "--json"]) == 0
    assert "is taken as" not in str(json.loads(capsys.readouterr().out)["warnings"])


@pytest.mark.parametrize(
    ("cover", "is_noted"),
    [(PAID, True), (0.5 * PAID, True), (lc.Treaty(LAYER, reinstatements=[0]), False), (TOP, False)],
)
def test_retained_figures_say_that_they_lack_reinstatement_premiums(cover, is_noted):
    quote = lc.price(FIT, cover)
    noted = [x for x in quote.notes if re.search("retained.*VaR.*reinstatement premiums", x)]
    assert len(noted) == is_noted
    assert ("reinstatement premiums" in str(quote)) == is_noted


def test_the_picture_of_a_retention_says_so_too():
    figure = pytest.importorskip("matplotlib.figure")
    treaty = lc.Treaty(lc.ExcessOfLoss(attachment=2, limit=2), reinstatements=[1])
    for cover in treaty, treaty.cover:
        label = lc.plot.distribution(BOOK, cover, figure.Figure().subplots()).get_xlabel()
        assert ("without reinstatement premiums" in label) == (cover is treaty)


def test_no_alpha_from_beyond_the_claims_is_shown_as_theirs():
    """The largest of these Pareto claims happen to lie close together."""
    amounts = lc.Pareto(2.2, 1e6).ppf(0.95 * (np.arange(60) + 0.5) / 60)
    fit = lc.fit(lc.Claims(amounts, 10), size="auto")
    assert fit.alpha > 6
    quote = lc.price(fit, lc.Largest(1))
    assert "alpha" not in str(quote)
    assert quote.to_dict()["size"]["alpha"] == fit.alpha
    [shown] = map(float, re.findall(r"alpha \D*([\d.]+)", str(fit)))
    same = lc.Pareto(shown, fit.threshold)
    assert same.sf(amounts.max()) == pytest.approx(fit.tail.sf(amounts.max()), rel=0.01)
    assert 2 < shown < 3
