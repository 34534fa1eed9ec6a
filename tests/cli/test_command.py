"""The commands `price` and `maxima`, as a user runs them."""

import csv
import io
import json
import math
import re
import subprocess
import sys
import time

import numpy as np
import pytest
from support import LISTINGS, ROOT, needs_listings, run_python

import largeclaims as lc
from largeclaims._cli import listing, main, progress, terms
from largeclaims._plots import page
from largeclaims._quote.text import WIDTH

EXAMPLE = ROOT / "examples" / "synthetic_claims.csv"
PRICE = ("price", EXAMPLE, "--largest", 3, "--threshold", "2m")
TOP3 = lc.Largest(3)


@pytest.fixture
def run(capsys):
    """The exit code, standard output and standard error of a command."""

    def call(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return call


@pytest.fixture
def report(run):
    def call(*arguments):
        code, out, err = run(*arguments, "--json")
        assert (code, err) == (0, "")
        return json.loads(out, parse_constant=pytest.fail)

    return call


@pytest.fixture
def refusal(run):
    def call(*arguments):
        code, out, err = run(*arguments)
        assert code in (1, 2)
        assert out == ""
        assert err.startswith("largeclaims")
        assert err.removesuffix("\n").isprintable()
        return err

    return call


@pytest.fixture
def write(tmp_path):
    def call(text):
        (tmp_path / "claims.csv").write_text(text, encoding="utf-8")
        return tmp_path / "claims.csv"

    return call


def cells(table, label):
    """The figures of the first row with that label."""
    row = next(line.strip() for line in table.splitlines() if line.strip().startswith(label))
    return row.removeprefix(label).split()


@needs_listings
@pytest.mark.parametrize(
    ("name", "threshold", "claims", "figures", "far"),
    [
        (
            "secura",
            2500000,
            101,
            (7.2142857, 3.5049233, 12964326.739, 4031823.216, 12162185.786),
            0,
        ),
        ("secura", 1200000, 371, (26.5, 1.8340978, 24911774.324, "inf", 12485692.857), 1),
        ("danish_fire", 10, 109, (9.9090909, 1.6143721, 158.78944980, "inf", 134.68900536), 0),
    ],
)
def test_reference_prices(report, name, threshold, claims, figures, far):
    got = report("price", LISTINGS / f"{name}.csv", "--largest", 3, "--threshold", threshold)
    [cover] = got["covers"]
    assert got["claims"] == claims
    assert [got["count"]["mean"], got["size"]["alpha"]] == pytest.approx(figures[:2], abs=5e-8)
    prices = [cover["mean"], cover["std"], cover["burning_cost"]]
    assert prices == [x if x == "inf" else pytest.approx(x, rel=2e-10) for x in figures[2:]]
    assert sum("far from experience" in warning for warning in got["warnings"]) == far


@needs_listings
def test_the_json_of_secura(report):
    got = report("price", LISTINGS / "secura.csv", "--largest", 3, "--threshold", 2500000)
    assert (got["claims"], got["years"], got["warnings"]) == (101, 14, [])
    assert got["count"] == {"model": "Poisson", "mean": 101 / 14}
    assert got["size"] == {"model": "Pareto", "alpha": pytest.approx(3.5049233), "threshold": 2.5e6}
    assert got["covers"][0]["cover"] == "Largest(3)"


@needs_listings
@pytest.mark.parametrize(("size", "method"), [((), "auto"), (("--size", "pareto"), "Guillou-Hall")])
def test_the_price_of_secura_with_no_threshold(report, size, method):
    got = report("price", LISTINGS / "secura.csv", "--largest", 3, *size)
    assert got["threshold_method"] == method
    assert ("too narrow" in "".join(got["notes"])) == bool(size)
    assert got["covers"][0]["mean"] == pytest.approx(12485692.857, rel=0.15)


def test_every_figure_is_the_librarys(report):
    got = report(
        *PRICE,
        "--ecomor",
        2,
        "--layer",
        "5m xs 2.5m",
        "--principle",
        "expected",
        "--loading",
        "10%",
    )
    fit = lc.fit(lc.read_claims(EXAMPLE), 2e6)
    book, covers = fit.portfolio, [TOP3, lc.Ecomor(2), lc.ExcessOfLoss(attachment=2.5e6, limit=5e6)]
    for entry, cover in zip(got["covers"], covers, strict=True):
        assert entry["cover"] == repr(cover)
        assert entry["premium"] == pytest.approx(1.1 * book.mean(cover))
        assert entry["std"] == book.std(cover)
        assert entry["interval"] == list(fit.interval(cover))
        assert entry["burning_cost"] == fit.claims.burning_cost(cover)
        for key in "value_at_risk", "tail_value_at_risk":
            assert entry[key] == float(f"{getattr(book, key)(cover):.5g}")
        assert entry["total_corr"] == book.corr(cover, lc.Total())
        assert entry["betterment"] == lc.credibility.betterment(book, cover)
        assert entry["mean"] + entry["retained"]["mean"] == pytest.approx(got["gross"]["mean"])
    assert len(got["left_out"]["below the threshold"]) + got["claims"] == 331


@pytest.mark.parametrize("options", [{"threshold": 2e6}, {"size": "pareto"}, {"size": "auto"}])
def test_var_and_tvar_agree_with_simulation(report, options):
    flags = [f"--{name}={value}" for name, value in options.items()]
    got = report("price", EXAMPLE, "--largest", 3, "--level", "95%", *flags)
    book = lc.price(EXAMPLE, TOP3, **options).fit.portfolio
    years = book.simulate([lc.Total(), TOP3, lc.Retained(TOP3)], 400_000, seed=1)
    [ceded] = got["covers"]
    for entry, losses in zip([got["gross"], ceded, ceded["retained"]], years, strict=True):
        at_risk = np.quantile(losses, 0.95)
        assert entry["value_at_risk"] == pytest.approx(at_risk, rel=0.01)
        # The mean above the VaR is the exact mean less the bounded part below it.
        beyond = at_risk + (entry["mean"] - np.minimum(losses, at_risk).mean()) / 0.05
        assert entry["tail_value_at_risk"] == pytest.approx(beyond, rel=0.02)


@pytest.mark.parametrize("question", ["value_at_risk", "tail_value_at_risk"])
def test_a_figure_that_the_solver_refuses_is_simulated(report, monkeypatch, question):
    def refuse(*_, **__):
        raise lc.ToleranceError("too far out")

    [exact] = report(*PRICE)["covers"]
    monkeypatch.setattr(lc.Portfolio, question, refuse)
    got = report(*PRICE)
    [cover] = got["covers"]
    simulated = [question, *["capital_premium"] * (question == "value_at_risk")]
    assert cover.keys() - exact.keys() == {f"{key}_std_error" for key in simulated}
    assert abs(cover[question] - exact[question]) < 4 * cover[f"{question}_std_error"]
    assert re.search(r"is simulated, from 1,000,000 years for .* Largest\(3\)", got["notes"][-1])


def test_a_ranked_cover_is_simulated_and_marked(run, report):
    arguments = (*PRICE, "--ranked", "100%, 100%,99.99999999%")
    exact, ranked = report(*arguments)["covers"]
    assert ranked["cover"] == "Ranked([1.0, 1.0, 0.9999999999])"
    for ours, theirs in (ranked, exact), (ranked["retained"], exact["retained"]):
        assert ours["mean"] == pytest.approx(theirs["mean"], rel=1e-9)
        for key in "value_at_risk", "tail_value_at_risk":
            assert abs(ours[key] - theirs[key]) < 4 * ours[f"{key}_std_error"] < 0.03 * ours[key]
    error = ranked["value_at_risk_std_error"]
    table = run(*arguments)[1]
    assert cells(table, "simulated: standard error") == [f"{error:,.0f}"]
    assert "n/a" not in table
    rows = list(csv.DictReader(io.StringIO(run(*arguments, "--csv")[1])))
    assert [row["value_at_risk_std_error"] for row in rows] == ["", str(error)]
    assert list(rows[0])[-1] == "retained_tail_value_at_risk_std_error"


def test_digits_that_mean_nothing_change_no_output(run, monkeypatch):
    before = [run(*PRICE, *form) for form in ((), ("--json",), ("--csv",))]
    for name in "value_at_risk", "tail_value_at_risk":
        exact = getattr(lc.Portfolio, name)
        monkeypatch.setattr(lc.Portfolio, name, lambda *a, f=exact, **k: f(*a, **k) * (1 + 1e-8))
    assert [run(*PRICE, *form) for form in ((), ("--json",), ("--csv",))] == before


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("quiet", "stream"), [(0, Terminal), (1e3, Terminal), (0, io.StringIO)])
def test_only_a_slow_run_on_a_terminal_shows_progress(run, monkeypatch, quiet, stream):
    def read(*arguments, read=listing.read):
        deadline = time.monotonic() + (30 if shown else 0.05)
        while "reading" not in sys.stderr.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
        return read(*arguments)

    shown = not quiet and stream is Terminal
    monkeypatch.setattr(progress, "_QUIET_SECONDS", quiet)
    monkeypatch.setattr(listing, "read", read)
    monkeypatch.setattr(sys, "stderr", stream())
    assert "TVaR" in run(*PRICE)[1]
    bar = r".*\r  0% \[-+\] \d+ s, reading the claims.*\r +\r"  # erased at the end
    assert re.fullmatch(bar if shown else "", sys.stderr.getvalue())


def test_a_price_loads_only_what_it_needs():
    result = run_python(
        f"import sys; from largeclaims._cli import main; main({list(map(str, PRICE))}); "
        "print(*sys.modules, file=sys.stderr)"
    )
    slow = {"scipy.stats", "scipy.optimize", "scipy.integrate", "pandas", "matplotlib"}
    slow |= {"largeclaims.extremes", "largeclaims._listing.formats.xlsx", "largeclaims._plots.page"}
    assert "TVaR" in result.stdout
    assert slow & set(result.stderr.split()) == set()


def test_model_options_reach_the_fit(report):
    got = report(
        *("price", EXAMPLE, "--largest", 3, "--k", 60, "--size", "gpd", "--inflation", "2%"),
        *("--count", "negative_binomial", "--period", "2019-2024", "--exposure", "9,3,9,3,9,3,6"),
    )
    options = {"period": (2019, 2024), "exposure": [9, 3, 9, 3, 9, 3, 6], "inflation": 0.02}
    fit = lc.fit(lc.read_claims(EXAMPLE), None, 60, "gpd", "negative_binomial", **options)
    assert (got["count"]["model"], got["size"]["model"]) == (
        "NegativeBinomial",
        "GeneralizedPareto",
    )
    assert got["covers"][0]["mean"] == fit.portfolio.mean(TOP3)
    assert "money of 2024" in got["notes"][1]
    assert "exposure" in got["notes"][2]


def test_the_table_and_the_csv_show_the_json(run, report):
    [cover] = report(*PRICE)["covers"]
    table = run(*PRICE)[1]
    for label, value in [
        ("mean", cover["mean"]),
        ("burning cost", cover["burning_cost"]),
        ("VaR 99.5%", float(f"{cover['value_at_risk']:.4g}")),
        ("90% interval, low", round(cover["interval"][0], -5)),
    ]:
        assert cells(table, label)[0] == f"{value:,.0f}"
    assert max(map(len, table.splitlines())) <= WIDTH
    _, text, remarks = run(*PRICE, "--csv")
    [row] = csv.DictReader(io.StringIO(text))
    assert float(row["mean"]) == cover["mean"]
    assert float(row["retained_std"]) == cover["retained"]["std"]
    assert "below the threshold" in remarks


@pytest.mark.parametrize(
    ("alpha", "row", "reason"),
    [(1.5, "standard deviation", "No finite variance"), (0.7, "mean", "No finite mean")],
)
def test_an_infinite_moment_comes_with_its_reason(run, write, alpha, row, reason):
    amounts = lc.Pareto(alpha).ppf((np.arange(60) + 0.5) / 60)
    file = write("year,amount\n" + "".join(f"{2001 + i % 10},{x}\n" for i, x in enumerate(amounts)))
    table = run("price", file, "--largest", 3, "--threshold", 1)[1]
    assert cells(table, row) == ["infinite", "infinite"]
    assert reason in table
    assert cells(table, "correlation with the total") == ["n/a"]


def test_a_bad_tail_is_reported(report):
    warnings = report("price", EXAMPLE, "--largest", 1, "--threshold", "0.7m")["warnings"]
    assert any("fits its claims badly" in warning for warning in warnings)


def test_a_listing_of_three_claims(report, write):
    got = report("price", write("year,amount\n2020,2\n2021,3\n2021,4\n"), "--largest", 1)
    assert got["covers"][0]["burning_cost"] == 3
    assert "Too few claims" in got["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "COMMAND"),
        (("price", EXAMPLE), "give a cover"),
        (("price", "absent.csv", "--largest", 3), "absent.csv"),
        (("price", ROOT, "--largest", 3), str(ROOT)),
        ((*PRICE, "--largest", -1), "whole number"),
        ((*PRICE, "--ecomor", 2.5), "whole number"),
        ((*PRICE, "--largest", "three"), "not a number of claims"),
        ((*PRICE, "--ranked", "100,50"), "at most 100%"),
        ((*PRICE, "--ranked", "100%,nan%"), "not a number"),
        ((*PRICE, "--ranked", "1,nan"), "not a list of shares"),
        ((*PRICE, "--ranked", "1,5%"), "a point for decimals"),
        ((*PRICE, "--ranked", ""), "not a number"),
        ((*PRICE, "--largest", "3 5m xs 2m"), "such as '3: 5m xs 2.5m'"),
        ((*PRICE, "--largest", "3: 5m"), "not a layer"),
        ((*PRICE, "--largest", "2.5: 5m xs 2m"), "whole number"),
        ((*PRICE, "--inflation", "100,103,107"), "an index such as 2022=100"),
        ((*PRICE, "--inflation", "2010=100,2024=130"), "2011"),
        ((*PRICE, "--censored", "x", "--censored-at", "5m"), "not allowed with"),
        ((*PRICE, "--reporting-threshold", "5m"), "reporting threshold"),
        ((*PRICE, "--layer", "5m"), "not a layer"),
        ((*PRICE, "--threshold", "2,5m"), "not an amount"),
        ((*PRICE, "--threshold", "1bn"), "lower the threshold"),
        ((*PRICE, "--k", 5), "not allowed with"),
        ((*PRICE, "--level", 99.5), "--level must be"),
        ((*PRICE, "--loading", "nan"), "--loading must be"),
        ((*PRICE, "--seed", -1), "seed"),
        ((*PRICE, "--inflation", 3), "such as 0.03"),
        ((*PRICE, "--period", "1990-1995"), "at least 2 claims"),
        ((*PRICE, "--exposure", "1,2"), "15 years"),
        ((*PRICE, "--exposure", "2020=1,2020=2"), "not a list"),
        ((*PRICE, "--plot", "page.jpg"), ".png"),
        ((*PRICE, "--plot", "page.svg", "-o", "page.svg"), "two files"),
        (("maxima", EXAMPLE), "--layer"),
        (("maxima", EXAMPLE, "--layer", "1m xs 5m", "--base=pareto", "--method=moments"), "Pareto"),
    ],
)
def test_bad_arguments_get_one_line(refusal, arguments, message):
    assert message in refusal(*arguments)


@pytest.mark.parametrize("command", [("price", "--largest", 1), ("maxima", "--layer", "1 xs 5")])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("year,amount\n2020,5\n2021,5\n2022,5\n", "equal"),
        ("year,amount\n2020,5\n2021,\x1b[2J\x07many\n2022,7\n2022,9\n", "line 3"),
        ("year,paid\x1b[31m,incurred\u202e\n2020,5,6\n2021,7,8\n", "--amount"),
    ],
)
def test_bad_files_get_one_line_with_no_escape(refusal, write, command, text, message):
    assert message in refusal(*command, write(text))


@pytest.mark.parametrize("form", [(), ("--csv",), ("--json",)])
@pytest.mark.parametrize(
    "command", [("price", "--largest", 1, "--threshold", 10), ("maxima", "--layer", "5 xs 15")]
)
def test_no_text_of_the_file_reaches_the_output(run, write, command, form):
    rows = "".join(f"{2001 + i % 6},{10 + i * i / 40},=SUM(A1)\x1b[2J\n" for i in range(30))
    code, out, err = run(*command, write("year,amount,@SUM(B1)\n" + rows), *form)
    assert code == 0
    assert "SUM" not in out + err
    assert "\x1b" not in out + err


@pytest.mark.parametrize(
    ("name", "mark"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<svg")]
)
def test_the_page_in_each_format(run, tmp_path, monkeypatch, name, mark):
    figure = pytest.importorskip("matplotlib.figure")
    if name != "a.PNG":  # the whole page once is enough
        monkeypatch.setattr(page, "page", lambda *_: figure.Figure())
    assert run(*PRICE, "--plot", tmp_path / name)[0] == 0
    assert mark in (tmp_path / name).read_bytes()[:300]


def test_a_missing_matplotlib_is_reported_before_the_file_is_read(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert ".[plot]" in refusal("price", "absent.csv", "--largest", 3, "--plot", "page.png")


def test_standard_input_in_a_real_process():
    command = [sys.executable, "-m", "largeclaims", "maxima", "-", "--layer", "5m xs 5m", "--json"]
    done = subprocess.run(command, input=EXAMPLE.read_bytes(), capture_output=True, check=True)
    assert (json.loads(done.stdout)["maxima"], done.stderr) == (15, b"")


@pytest.mark.parametrize("command", ["price", "maxima"])
def test_help_has_examples(run, command):
    code, out, _ = run(command, "--help")
    assert code == 0
    assert f"examples:\n  largeclaims {command} " in out


def test_amounts_and_layers_as_typed():
    for text in ("2500000", "2,500,000", "2'500'000", "2.5m", "2.5 Mio", "2500k", "2.5e6"):
        assert terms.amount(text) == 2_500_000
    assert terms.layer("1.1M XS 500k") == lc.ExcessOfLoss(attachment=5e5, limit=1_100_000)
    assert terms.layer("unlimited xs 5").limit == math.inf


def test_maxima_of_a_listing(run, report):
    arguments = ("maxima", EXAMPLE, "--layer", "5m xs 5m", "--layer", "inf xs 30m")
    got, claims = report(*arguments), lc.read_claims(EXAMPLE)
    within = got["layers"][0]
    layer = lc.ExcessOfLoss(attachment=5e6, limit=5e6)
    assert within["empirical"] == pytest.approx(claims.burning_cost(layer))
    years = [claims.amounts[claims.years == year] for year in range(2010, 2025)]
    for name, base in [("exponential",) * 2, ("normal",) * 2, ("pareto", lc.Pareto(2))]:
        fit = lc.extremes.fit_maxima(list(map(max, years)), list(map(len, years)), base)
        assert within[name] == pytest.approx(fit.premium(5e6, 5e6, per="year"))
    assert any("wholly beyond the data" in warning for warning in got["warnings"])
    assert cells(run(*arguments)[1], "5,000,000 xs 5,000,000")[0] == f"{within['empirical']:,.0f}"
    rows = list(csv.DictReader(io.StringIO(run(*arguments, "--csv")[1])))
    assert (float(rows[0]["normal"]), rows[1]["limit"]) == (within["normal"], "inf")


def test_maxima_of_a_yearly_table(report, refusal, write):
    maxima = [52, 61, 47, 80, 58]
    file = write(
        "Jahr;Maximum;Anzahl\n" + "".join(f"{2001 + i};{x};100\n" for i, x in enumerate(maxima))
    )
    got = report("maxima", file, "--layer", "inf xs 70", "--method", "moments", "--per", "claim")
    fit = lc.extremes.fit_maxima(maxima, 100, method="moments")
    assert got["bases"]["exponential"]["u_n"] == pytest.approx(fit.u_n)
    assert got["layers"][0]["exponential"] == pytest.approx(fit.premium(70))
    assert list(got["layers"][0]) == ["attachment", "limit", "exponential", "normal"]
    assert "must differ" in refusal("maxima", file, "--layer", "9 xs 70", "--method=least_squares")


def test_least_squares_shows_its_check_and_warns_of_close_counts(run, write):
    file = write("year,max,count\n2001,47,100\n2002,61,104\n2003,52,110\n2004,80,115\n")
    table = run("maxima", file, "--layer", "9 xs 70", "--method", "least_squares")[1]
    assert "chi squared" in table
    assert "the counts are too close" in table


def test_a_large_location_is_written_in_full(run, write):
    file = write("year,max,count\n2001,47e6,100\n2002,61e6,104\n2003,52e6,110\n")
    table = run("maxima", file, "--layer", "9m xs 50m", "--base", "exponential")[1]
    fit = lc.extremes.fit_maxima([47e6, 61e6, 52e6], [100, 104, 110])
    assert f"{fit.u_n:,.0f}" in cells(table, "exponential")
