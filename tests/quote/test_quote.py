"""`lc.price` and its quote, which the command only renders."""

import copy
import io
import json
import math
import pickle
import sys
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from support import ROOT
from support.release_samples import listing

import largeclaims as lc
from largeclaims._cli import main
from largeclaims._quote import report

EXAMPLE = ROOT / "examples" / "synthetic_claims.csv"
CLAIMS = lc.read_claims(EXAMPLE)
TOP3 = lc.Largest(3)
LAYERED = lc.Largest(2, attachment=2.5e6, limit=5e6)
HEAVY = listing(lc.Pareto(1.5, 10))


@pytest.fixture(scope="module")
def quote():
    return lc.price(CLAIMS, [TOP3, LAYERED])


@pytest.fixture
def command(capsys):
    def call(*arguments, file=EXAMPLE):
        assert main(["price", str(file), *map(str, arguments)]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in arguments else out

    return call


def row(quote, label, nth=0):
    lines = [line.strip() for line in str(quote).splitlines()]
    return [line.removeprefix(label).split() for line in lines if line.startswith(label)][nth]


def test_the_command_renders_the_quote(quote, command):
    flags = "--largest", 3, "--largest", "2: 5m xs 2.5m"
    assert command(*flags) == f"{quote}\n"
    assert command(*flags, "--json") == quote.to_dict()
    written = pd.read_csv(io.StringIO(command(*flags, "--csv")))
    pd.testing.assert_frame_equal(written, quote.to_frame(), rtol=1e-14)
    assert "5,000,000 xs 2,500,000 of Largest(2)" in str(quote)


def test_the_csv_keeps_its_released_columns_in_their_place(quote):
    assert " ".join(list(quote.to_frame())[:20]) == (
        "cover mean std value_at_risk tail_value_at_risk premium burning_cost total_corr "
        "betterment interval_low interval_high retained_mean retained_std retained_value_at_risk "
        "retained_tail_value_at_risk gross_mean gross_std gross_value_at_risk "
        "gross_tail_value_at_risk gross_burning_cost"
    )


@pytest.mark.parametrize(
    ("options", "meant"),
    [
        ({}, {"size": "auto", "count": "auto"}),
        ({"size": None, "k": None}, {"size": "auto", "count": "auto"}),
        ({"count": "poisson"}, {"size": "auto"}),
        ({"size": "auto", "k": 200}, {"size": "auto", "count": "auto", "k": 200}),
        ({"size": "pareto"}, {}),
        ({"threshold": 2e6}, {"threshold": 2e6}),
        ({"k": 50, "count": "auto"}, {"k": 50, "count": "auto"}),
    ],
)
def test_the_model_is_chosen_unless_a_size_or_threshold_is_given(options, meant, monkeypatch):
    monkeypatch.setattr(report, "build", lambda *_: {"warnings": [], "notes": []})
    fit, expected = lc.price(CLAIMS, TOP3, **options).fit, lc.fit(CLAIMS, **meant)
    assert (fit, fit.count_weights) == (expected, expected.count_weights)


def test_every_form_of_listing_gives_one_quote():
    expected = lc.price(CLAIMS, [TOP3], k=40)
    frame = pd.DataFrame({"year": CLAIMS.years, "x": CLAIMS.amounts, "y": 1.0})
    assert lc.price(lc.fit(CLAIMS, k=40), (TOP3,)) == expected
    assert lc.price(str(EXAMPLE), TOP3, k=40) == expected
    assert lc.price(frame, TOP3, k=40, amount="x").to_frame().equals(expected.to_frame())
    assert expected != lc.price(CLAIMS, [TOP3], k=40, loading=0.3)


def test_the_candidates_and_what_each_would_charge(quote):
    got, fit = quote.to_dict(), quote.fit
    assert sum(each["weight"] for each in got["candidates"]) == pytest.approx(1)
    for entry, each in zip(got["candidates"], fit.candidates, strict=True):
        assert (entry["family"], entry["threshold"]) == (each.family, each.threshold)
        means = [each.portfolio.mean(cover) for cover in quote.covers]
        assert list(map(float, entry["means"])) == pytest.approx(means, rel=1e-6)
    best = max(got["candidates"], key=lambda each: each["weight"])
    assert row(quote, f"{best['family']} from {best['threshold']:,.0f}") == [
        f"{best['claims']}",
        f"{best['weight']:.0%}",
        *(f"{float(f'{mean:.3g}'):,.0f}" for mean in best["means"]),
    ]


def test_the_size_in_the_json_is_the_tail_that_was_priced(quote):
    size = quote.to_dict()["size"]
    assert (
        lc.PiecewisePareto(alphas=size["alphas"], thresholds=size["thresholds"]) == quote.fit.tail
    )
    assert (size["alpha"], size["threshold"]) == (size["alphas"][-1], size["thresholds"][0])


def test_the_burning_costs_by_hand():
    claims = lc.Claims([10, 30, 20, 40, 15, 50], [2020, 2020, 2021, 2021, 2022, 2022])
    options = {"inflation": 0.1, "to_year": 2023, "exposure": [1, 2, 2, 4]}
    quote = lc.price(claims, lc.ExcessOfLoss(attachment=0, limit=25), threshold=1, **options)
    [entry] = quote.to_dict()["covers"]
    assert entry["raw_burning_cost"] == pytest.approx((10 + 20 + 15 + 75) / 3)
    assert entry["burning_cost"] == pytest.approx((13.31 + 24.2 + 16.5 + 75) / 3)
    assert entry["retained"]["burning_cost"] == pytest.approx((39.93 + 48.4 + 55 - 75) / 3)
    assert entry["scaled_burning_cost"] == quote.fit.burning_cost(quote.covers[0], "scaled")
    assert row(quote, "burning cost, indexed")[0] == "43.003"
    assert row(quote, "burning cost, indexed", 1) == ["22.777"]
    assert row(quote, "as listed")[0] == "40.000"
    assert row(quote, "scaled for exposure")[0] == f"{entry['scaled_burning_cost']:.3f}"


@pytest.mark.parametrize("level", [0.995, 0.9])
def test_the_capital_premium_stands_in_for_an_infinite_one(level):
    quote = lc.price(HEAVY, lc.Largest(1), threshold=10, level=level)
    [entry], book = quote.to_dict()["covers"], quote.fit.portfolio
    edge = 10 * (book.count.mean / -math.log(0.995)) ** (1 / book.size.alpha)
    expected = 0.94 * entry["mean"] + 0.06 * edge
    assert entry["premium"] == "inf"
    assert entry["capital_premium"] == pytest.approx(expected, rel=2e-4)
    assert float(*row(quote, "premium: mean + 0.06 capital")) == pytest.approx(expected, rel=5e-4)


def test_capital_as_the_principle(quote):
    assert "capital" not in str(quote)
    covers = [lc.Largest(2), lc.Ranked([1, 0.9999]), lc.ExcessOfLoss(attachment=1e5, limit=1e5)]
    loaded = lc.price(HEAVY, covers, threshold=10, principle="capital", loading=0.1)
    exact, simulated, _ = loaded.to_dict()["covers"]
    expected = loaded.fit.portfolio.premium(covers[0], "capital", 0.1)
    assert exact["premium"] == exact["capital_premium"] == pytest.approx(expected, rel=1e-4)
    assert abs(simulated["premium"] - expected) < 4 * simulated["premium_std_error"] < expected / 20
    [warning] = [text for text in loaded.warnings if "below its mean" in text]
    assert "100,000 xs 100,000" in warning


def test_a_quote_is_immutable_and_keeps_its_figures_in_a_pickle(quote, monkeypatch):
    before = quote.to_dict()
    quote.to_dict()["covers"][0].clear()
    with pytest.raises(AttributeError, match="immutable"):
        quote.warnings = ()
    stored = pickle.dumps(quote)
    assert b"largeclaims._" not in stored
    monkeypatch.setattr(report, "build", None)
    for again in pickle.loads(stored), copy.deepcopy(quote):
        assert (again, hash(again), str(again)) == (quote, hash(quote), str(quote))
        assert again.to_dict() == before


def test_text_of_the_listing_stays_text_in_a_notebook():
    heading = "<script>alert(1)</script> $x$ &amp;"
    frame = pd.DataFrame({"year": HEAVY.years, heading: HEAVY.amounts})
    quote = lc.price(frame, TOP3, amount=heading, k=20)
    tags, texts = set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(quote._repr_html_())
    assert tags == {"div", "table", "thead", "tbody", "tr", "th", "td", "p", "b", "span"}
    assert heading in "".join(texts)
    assert {*row(quote, "mean"), *(f" {text}" for text in quote.warnings)} <= set(texts)


def test_pandas_is_needed_only_for_a_frame(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    quote = lc.price(HEAVY, TOP3, k=20)
    assert "<table>" in quote._repr_html_()
    with pytest.raises(ImportError, match="to_frame needs pandas"):
        quote.to_frame()


@pytest.mark.parametrize(
    ("claims", "covers", "options", "message"),
    [
        (CLAIMS, [], {}, "at least one cover"),
        (CLAIMS, "5m xs 2m", {}, "must be a cover.*5m xs 2m"),
        (CLAIMS, lc.Largest([1, 2]), {}, "scalar parameters"),
        (CLAIMS, TOP3, {"level": 99.5}, "level must be a probability"),
        (CLAIMS, TOP3, {"loading": [0.1, 0.2]}, "loading must be"),
        (CLAIMS, TOP3, {"principle": "esscher"}, "principle must be one of"),
        (CLAIMS, TOP3, {"seed": -1}, "seed must be"),
        (CLAIMS, TOP3, {"amount": "paid"}, "amount is an option for reading"),
        (lc.fit(CLAIMS, k=9), TOP3, {"inflation": 0.03}, "takes no inflation"),
        ([5.0, 9.0, 7.0], TOP3, {"years": 2}, r"Claims\(amounts, years\)"),
    ],
)
def test_refusals(claims, covers, options, message):
    with pytest.raises(ValueError, match=message):
        lc.price(claims, covers, **options)


def test_advice_names_the_flag_and_the_keyword():
    text = " ".join(
        lc.price(HEAVY, TOP3, threshold=3, exposure=[1] * 5 + [2], inflation=0.02).warnings
    )
    assert '--size auto (size="auto" in Python)' in text
    assert "--to-year (to_year= in Python)" in text


def test_an_unknown_option_is_refused():
    with pytest.raises(TypeError, match="'treshold'"):
        lc.price(CLAIMS, TOP3, treshold=1)


LIMIT, FLOORS = 6e6, np.where(CLAIMS.years < 2017, 5e5, 4e5)
CAPPED = np.minimum(CLAIMS.amounts, LIMIT)
INDEX = {year: 100 + 3 * i for i, year in enumerate(range(2010, 2027))}


@pytest.mark.parametrize(
    ("flags", "marks", "options", "line"),
    [
        (["--censored", "capped"], {"censored": CAPPED == LIMIT}, {}, "censoring from 'capped'"),
        (
            ["--censored-at", "6m", "--policy-limit", "8m"],
            {"censored": LIMIT},
            {"policy_limit": 8e6},
            "Limit      8,000,000",
        ),
        (
            ["--reporting-threshold", "400k", "--inflation", "3%", "--to-year", "2026"],
            {"reporting_thresholds": 4e5},
            {"inflation": 0.03, "to_year": 2026},
            "money of 2026",
        ),
        (
            ["--reporting-threshold-column", "from"],
            {"reporting_thresholds": FLOORS},
            {},
            "reporting thresholds from 'from'",
        ),
        (
            ["--inflation", ",".join(f"{year}={level}" for year, level in INDEX.items())],
            {},
            {"inflation": INDEX},
            "burning cost, indexed",
        ),
        (["--years", "15"], {"years": 15}, {}, "331 in 15 years, with no dates"),
    ],
)
def test_each_kind_of_renewal_data_has_its_flag(command, tmp_path, flags, marks, options, line):
    columns = {"year": CLAIMS.years, "amount": CAPPED, "capped": CAPPED == LIMIT, "from": FLOORS}
    pd.DataFrame(columns).to_csv(tmp_path / "claims.csv", index=False)
    claims = lc.Claims(CAPPED, **({"years": CLAIMS.years} | marks))
    fit = lc.fit(claims, size="auto", count="auto", **options)
    text = command("--largest", 1, "--amount", "amount", *flags, file=tmp_path / "claims.csv")
    assert row(text, "mean")[0] == f"{fit.portfolio.mean(lc.Largest(1)):,.0f}"
    assert line in text
