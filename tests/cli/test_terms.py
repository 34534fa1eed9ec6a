"""Amounts, layers and rates as they are typed."""

import json
import math
import warnings
from argparse import ArgumentTypeError

import pytest
from support import ROOT

import largeclaims as lc
from largeclaims._cli import main, terms

PRICE = ["price", str(ROOT / "examples" / "synthetic_claims.csv"), "--largest", "1", "--k", "40"]


@pytest.mark.parametrize(
    "text",
    [
        *("5M x 2.5M", "5m xol 2.5m", "5m x/s 2.5m", "5mn xs 2.5mn", "€5m xs €2.5m"),
        *("5.000.000 xs 2.500.000", "5mx2.5m", "5mxs2.5m", "5m XL 2.5m", "5m xs. 2.5m"),
        *("5m \u00d7 2.5m", "5m excess of 2.5m", "$5 million in excess of $2.5 million"),
        *("EUR 5m xs € 2.5m", "5 Mio. EUR xs 2.5 Mio. EUR", "5m€ xs 2.5m€", "5M$ xs 2.5M$"),
        *("US$5MM xs US$2.5MM", "£5,000,000 xs £2,500,000", "5 MEUR xs 2500 kEUR"),
        *("5 000 000 xs 2\u202f500\u202f000", "5\u2019000\u2019000 xs 2'500'000"),
        *("50,00,000 xs 25,00,000", "5.000.000,00 xs 2.500.000,00", "MXN 5m xs MXN 2.5m"),
        *("Fr. 5m xs Fr. 2.5m", "5mkr xs 2.500m", ".005bn xs 2.5e6", "5000000 kr xs 2500000. "),
    ],
)
def test_one_layer_in_many_spellings(text):
    assert terms.layer(text) == lc.ExcessOfLoss(attachment=2.5e6, limit=5e6)


@pytest.mark.parametrize(
    ("text", "limit", "attachment"),
    [
        ("1.000.000 xs 500.000", 1e6, 5e5),
        ("1.125 xs 0.500", 1.125, 0.5),
        ("2,500 xs 1,000", 2500, 1000),
        ("5m xs 0", 5e6, 0),
        ("1k xs 500", 1000, 500),
        ("5 kr xs 2 kr", 5, 2),
        ("unl. xs €1m", math.inf, 1e6),
        ("xs 1m", math.inf, 1e6),
    ],
)
def test_other_layers(text, limit, attachment):
    assert terms.layer(text) == lc.ExcessOfLoss(attachment=attachment, limit=limit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("€500.000 xs €250.000", "ambiguous: write 500 or 500000"),
        ("€5m xs $2.5m", "two currencies"),
        ("5.000.000 xs 2,500", "no comma"),
        ("5m xs 2,500m", "no comma"),
        ("5m xs 2,5m", "no comma"),
        ("5m xs Fr.5m", "the point may be"),
        ("5m xs -1m", "negative"),
        ("5 mil xs 2 mil", "not an amount"),
        ("M$5 xs M$2", "not an amount"),
        ("5.00.000 xs 1", "not an amount"),
        ("5 5 xs 1", "not an amount"),
        ("1e999 xs 1", "not an amount"),
        ("5m xs", "not an amount"),
        ("2 x 5m xs 5m", "not a layer"),
    ],
)
def test_a_doubtful_layer_is_refused(text, message):
    with pytest.raises(ArgumentTypeError, match=message):
        terms.layer(text)


def test_exposures_are_amounts():
    assert terms.exposure("€1.5mn,2.000.000") == [1.5e6, 2e6]
    assert terms.exposure("2023=1,050; 2024=1,200") == {2023: 1050, 2024: 1200}
    with pytest.warns(UserWarning, match="4 years.*one volume of 1,050.*semicolons"):
        assert terms.exposure("1,050,1,200") == [1, 50, 1, 200]
    with warnings.catch_warnings(action="error"):
        assert terms.exposure("0.950,1.000,1.050") == [0.95, 1, 1.05]


@pytest.mark.parametrize(
    ("text", "limit", "attachment", "message"),
    [
        ("500.000 xs 0", 500, 0, "taken as 500. If 500,000 was meant, write 500000."),
        ("5m xs 2.500k", 5e6, 2500, "taken as 2,500. If 2,500,000 was meant, write 2500000."),
        ("5 xs 2.5m", 5, 2.5e6, "If 5,000,000 xs 2,500,000 was meant, write the limit's unit"),
        ("5m xs 2.5", 5e6, 2.5, "If 5,000,000 xs 2,500,000 was meant, write the attachment's"),
    ],
)
def test_a_doubtful_layer_is_taken_as_typed_with_a_warning(
    text, limit, attachment, message, capsys
):
    assert main(["maxima", PRICE[1], "--layer", text, "--base", "normal", "--json"]) == 0
    output = capsys.readouterr()
    report = json.loads(output.out)
    assert (report["layers"][0]["limit"], report["layers"][0]["attachment"]) == (limit, attachment)
    assert message in report["warnings"][0]
    assert output.err == ""


def test_a_doubt_reaches_the_price_or_its_error(capsys):
    assert main([*PRICE, "--layer", "5 xs 2.5m", "--json"]) == 0
    assert "'5 xs 2.5m' is taken as" in json.loads(capsys.readouterr().out)["warnings"][0]
    assert main([*PRICE, "--exposure", "1,050"]) == 1
    assert "semicolons between the years" in capsys.readouterr().err


@pytest.mark.parametrize("text", ["-1%", "-1 %", "-.01", "-1e-2", "\u22121%"])
def test_a_negative_rate_is_no_flag(text, capsys):
    assert main([*PRICE, "--inflation", text, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["inflation"] == -0.01


def test_other_negative_values_are_refused_for_what_they_are(capsys):
    assert main([*PRICE, "--loading", "-5%"]) == 1
    assert "--loading must be" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main([*PRICE[:4], "--threshold", "-€2m"])
    assert "cannot be negative" in capsys.readouterr().err
