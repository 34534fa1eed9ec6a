"""Quotes of treaties and programmes: the underwriter's figures, and those that are simulated."""

import csv
import io
import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats
from support import ROOT, run_python
from support.release_samples import listing

import largeclaims as lc
from largeclaims._cli import main
from largeclaims._plots import page
from largeclaims._portfolio.simulated import sampling
from largeclaims._portfolio.simulated.estimate import Estimate
from largeclaims._portfolio.simulated.losses import Loss, Simulations
from largeclaims._quote import underwriting

EXAMPLE, TOML = (str(ROOT / "examples" / x) for x in ("synthetic_claims.csv", "programme.toml"))
FIT = lc.fit(listing(lc.Pareto(3, 10)), threshold=10)
LAYER = lc.ExcessOfLoss(attachment=20, limit=10)
TREATY = lc.Treaty(LAYER, share=0.6, aggregate_deductible=2, reinstatements=[1, 0.5])
STOP_LOSS = lc.Treaty(lc.Retained(TREATY), aggregate_deductible=250, aggregate_limit=80)
NEAR = 1 - 1e-13  # a share that keeps a cover from having an exact distribution
SEEDS = 40


@pytest.fixture(scope="module", autouse=True)
def _little_work():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sampling, "USUAL_YEARS", 20_000)
        patch.setattr(sampling, "USUAL_CLAIMS", 10**6)
        patch.setattr("largeclaims._fitting.result._DRAWS", 100)
        yield


@pytest.fixture(scope="module")
def quote(_little_work):
    return lc.price(FIT, [TREATY, STOP_LOSS], programme=True)


@pytest.fixture
def run(capsys):
    def call(*arguments):
        try:
            code = main(["price", *map(str, arguments)])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return call


def read_by_underwriter(book, cover, premium=1.0):
    return underwriting.entries(Loss(Simulations(book, 0), cover), Estimate(premium), 0.0)


def test_a_plain_layer_by_hand():
    book = lc.Portfolio(lc.Poisson(8), lc.Pareto(3, 10))
    mean = 4000 * (20**-2 - 30**-2)
    assert read_by_underwriter(book, 0.5 * LAYER, 3) == pytest.approx(
        {
            "attachment_chance": 1 - math.exp(-1),
            "attachment_return_period": 1 / (1 - math.exp(-1)),
            "exhaustion_chance": 1 - math.exp(-8 / 27),
            "exhaustion_return_period": 1 / (1 - math.exp(-8 / 27)),
            "claims_to_layer": 1,
            "rate_on_line": mean / 10,
            "loaded_rate_on_line": 3 / 5,
        }
    )
    two = read_by_underwriter(book, lc.Largest(2, attachment=20))
    assert two["claims_to_layer"] == pytest.approx(2 - 3 / math.e)
    assert not {"exhaustion_chance", "rate_on_line"} & two.keys()
    for cover in lc.Largest(3), lc.Ecomor(2), lc.Treaty(lc.Total(), share=0.3), LAYER + LAYER:
        assert read_by_underwriter(book, cover) == {}


def test_a_treaty_whose_claims_all_take_the_whole_layer():
    """So it pays 10 for each claim after the first, and three limits at most."""
    book, count = lc.Portfolio(lc.Poisson(2), lc.Pareto(3, 30)), stats.poisson(2)
    treaty = lc.Treaty(LAYER, share=0.6, aggregate_deductible=10, reinstatements=[1, 0.5])
    mean, charged = 6 * count.sf([1, 2, 3]).sum(), count.sf(1) + 0.5 * count.sf(2)
    initial = mean / (1 + charged)
    assert read_by_underwriter(book, treaty, 2 * mean) == pytest.approx(
        {
            "attachment_chance": count.sf(1),
            "attachment_return_period": 1 / count.sf(1),
            "exhaustion_chance": count.sf(3),
            "exhaustion_return_period": 1 / count.sf(3),
            "claims_to_layer": 2,
            "initial_premium": initial,
            "reinstatement_premium": initial * charged,
            "loaded_initial_premium": 2 * initial,
            "rate_on_line": initial / 6,
            "loaded_rate_on_line": initial / 3,
        },
        rel=1e-5,
    )


def test_a_chance_too_small_to_resolve_is_not_given_as_0():
    book = lc.Portfolio(lc.Poisson(0.01), lc.Pareto(3, 10))
    found = read_by_underwriter(book, lc.Treaty(LAYER, reinstatements=[0] * 20))
    assert math.isnan(found["exhaustion_chance"])
    assert math.isnan(found["exhaustion_return_period"])
    beyond_reach = lc.Treaty(lc.Largest(2, limit=10), reinstatements=[0, 0])
    assert read_by_underwriter(book, beyond_reach)["exhaustion_chance"] == 0


def figures_of(book, cover, seed):
    years = Simulations(book, seed, (cover, lc.Total()))
    loss, gross = Loss(years, cover), Loss(years, lc.Total())
    chances = underwriting.entries(loss, Estimate(1.0), 0.0)
    return {
        "mean": Estimate.of(loss.mean),
        "std": Estimate.of(loss.std),
        "corr": Estimate.of(loss.total_corr()),
        "betterment": Estimate.of(loss.betterment(gross)),
        "tvar": loss.tail_value_at_risk(0.99),
        "attaching": Estimate(
            chances["attachment_chance"], chances.get("attachment_chance_std_error")
        ),
        "std premium": loss.premium("std", 0.2),
        "hazards": loss.premium("proportional_hazards", 0.2),
        "wang": loss.premium("wang", 0.3),
    }


@pytest.mark.parametrize(("alpha", "limit"), [(2.3, math.inf), (1.4, math.inf), (0.8, 40)])
def test_simulated_figures_lie_within_their_standard_errors(alpha, limit, monkeypatch):
    monkeypatch.setattr(sampling, "USUAL_YEARS", 10_000)
    book, terms = lc.Portfolio(lc.Poisson(4), lc.Pareto(alpha)), {"aggregate_deductible": 6}
    hard, twin = (
        lc.Treaty(cover, aggregate_limit=limit, **terms)
        for cover in (lc.Ranked([NEAR, 1, 1]), lc.Largest(3))
    )
    truth = figures_of(book, twin, 0)
    found = [figures_of(book, hard, seed) for seed in range(SEEDS)]
    for name, (value, error) in truth.items():
        values, errors = zip(*(each[name] for each in found), strict=True)
        if not math.isfinite(value):
            assert {repr(each[name]) for each in found} == {repr(Estimate(value))}, name
        elif error is None and any(errors):
            misses = (np.array(values) - value) / errors
            assert abs(misses.mean()) < 4 / math.sqrt(SEEDS), name
            assert misses.std() == pytest.approx(1, abs=0.4), name
        else:
            assert values == pytest.approx([value] * SEEDS, rel=0.05), name


def test_a_programme_against_plain_simulation(quote):
    report, book = quote.to_dict(), FIT.portfolio
    net = lc.Retained(TREATY + STOP_LOSS)
    paid, kept, total = book.simulate([STOP_LOSS, net, lc.Total()], 400_000, 5)
    stop_loss, programme = report["covers"][1], report["programme"]
    for entry, key, expected in [
        (stop_loss, "mean", paid.mean()),
        (stop_loss, "std", paid.std()),
        (stop_loss, "premium", paid.mean() + 0.2 * paid.std()),
        (stop_loss, "total_corr", np.cov(paid, total)[0, 1] / paid.std() / book.std(lc.Total())),
        (stop_loss, "attachment_chance", np.mean(paid > 0)),
        (stop_loss, "exhaustion_return_period", 1 / np.mean(paid == 80)),
        (stop_loss, "rate_on_line", paid.mean() / 80),
        (programme, "mean", book.mean(TREATY) + paid.mean()),
        (programme, "initial_premium", book.initial_premium(TREATY) + paid.mean()),
        (programme["retained"], "mean", book.mean(lc.Retained(TREATY)) - paid.mean()),
        (programme["retained"], "value_at_risk", np.quantile(kept, 0.995)),
    ]:
        assert abs(entry[key] - expected) < 4 * entry[f"{key}_std_error"] < expected, key
    assert programme["mean_std_error"] == programme["retained"]["mean_std_error"]
    assert "betterment_std_error" in programme
    assert report["covers"][0]["mean"] == book.mean(TREATY)
    assert not {"mean_std_error", "std_std_error"} & report["covers"][0].keys()


def test_every_form_marks_the_same_figures(quote):
    report, text, frame = quote.to_dict(), str(quote), quote.to_frame()
    entries = [*report["covers"], report["programme"]]
    marked = {
        prefix + key
        for entry in entries
        for prefix, part in (("", entry), ("retained_", entry["retained"]))
        for key in part
        if key.endswith("_std_error")
    }
    assert marked == {name for name in frame if name.endswith("_std_error")}
    rows = len(marked - {"capital_premium_std_error"})
    assert text.count("simulated: standard error") == rows
    assert quote._repr_html_().count("simulated: standard error") == rows
    assert frame["mean_std_error"].isna().tolist() == [True, False, False]
    assert frame["cover"].tolist() == [repr(TREATY), repr(STOP_LOSS), "programme"]
    assert all(words in text for words in ("1@100% 1@50%", "net stop loss", "Programme"))
    assert "Treaty(" not in text
    assert str(pickle.loads(pickle.dumps(quote))) == text
    assert b"largeclaims._" not in pickle.dumps(quote)


def test_a_sum_that_overlaps_has_no_net():
    covers = [lc.Largest(1), LAYER]
    priced = lc.price(FIT, sum(covers))
    [entry] = priced.to_dict()["covers"]
    assert entry["mean"] == pytest.approx(sum(map(FIT.portfolio.mean, covers)))
    assert entry["retained"] == {}
    assert "Retained, a year" not in str(priced)
    assert any("could pay more than the claims" in text for text in priced.warnings)
    assert priced.to_frame()["retained_mean"].isna().all()
    with pytest.raises(ValueError, match=r"^the programme could pay more than the claims.*leave$"):
        lc.price(FIT, covers, programme=True)
    with pytest.raises(ValueError, match="programme must be True, False or the path"):
        lc.price(FIT, programme=covers)


@pytest.mark.parametrize(("principle", "loading"), [("proportional_hazards", 0.1), ("wang", 0.2)])
def test_the_principles_that_distort(principle, loading):
    priced = lc.price(FIT, TREATY, principle=principle).to_dict()
    assert priced["loading"] == loading
    expected = FIT.portfolio.premium(TREATY, principle, loading)
    assert priced["covers"][0]["premium"] == pytest.approx(expected, rel=1e-4)


def test_an_infinite_premium_is_explained_and_not_simulated():
    priced = lc.price(FIT, lc.Ranked([1, 0.5]), principle="proportional_hazards", loading=FIT.alpha)
    [entry] = priced.to_dict()["covers"]
    assert entry["premium"] == "inf"
    assert "premium_std_error" not in entry
    assert any("needs a loading below" in note for note in priced.notes)


def test_a_burning_cost_from_random_datings_is_marked():
    priced = lc.price(lc.Claims(FIT.claims.amounts, 5), [TREATY, LAYER], threshold=10)
    assert ["burning_cost_std_error" in x for x in priced.to_dict()["covers"]] == [True, False]
    assert any("random ways to date them" in note for note in priced.notes)


def test_a_cover_that_no_simulated_year_reaches_draws_a_warning():
    remote = lc.Treaty(lc.Retained(TREATY), aggregate_deductible=1e5, aggregate_limit=1)
    priced = lc.price(FIT, remote)
    assert priced.to_dict()["covers"][0]["attachment_return_period"] == "nan"
    assert any("Under 50 of the simulated years" in text for text in priced.warnings)


def test_the_command_reads_a_programme(run):
    code, out, _ = run("--programme", TOML, EXAMPLE, "--k", 330, "--json")
    assert (code, json.loads(out)) == (0, lc.price(EXAMPLE, programme=TOML, k=330).to_dict())


@pytest.mark.parametrize("words", [("--programme", EXAMPLE), (EXAMPLE, "--programme")])
def test_a_bare_programme_leaves_the_listing_alone(run, words):
    code, out, _ = run("--layer", "2m xs 3m", "--layer", "5m xs 5m", "--k", 50, "--csv", *words)
    low, high, both = (float(row["mean"]) for row in csv.DictReader(io.StringIO(out)))
    assert (code, both) == (0, pytest.approx(low + high))


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ((EXAMPLE, "--programme"), 1, "give a cover"),
        (("--programme", TOML), 2, "required: FILE"),
        ((EXAMPLE, "--programme", "absent.toml"), 1, "No such file or directory: absent.toml"),
        (("--programme", EXAMPLE, EXAMPLE), 1, "is not valid TOML"),
        ((EXAMPLE, "--programme", TOML, "--programme", TOML), 2, "takes one file"),
        ((EXAMPLE, "--programme", "--largest", 3, "--layer", "5m xs 5m"), 1, "could pay more"),
        ((EXAMPLE, "--layer", "5m xs 5m, aal"), 2, "--layer: 'aal' needs an amount"),
    ],
)
def test_the_command_refuses(run, words, code, message):
    found, out, err = run(*words)
    assert (found, out) == (code, "")
    assert message in err


def test_the_output_never_replaces_the_programme(run, tmp_path):
    (path := tmp_path / "tower.toml").write_text("[[cover]]\nlargest = 3\n")
    assert "is the file being read" in run(EXAMPLE, "--programme", path, "-o", path)[2]


def test_a_programme_is_priced_without_scipy():
    arguments = ["price", EXAMPLE, "--programme", TOML, "--k", "330", "--principle", "wang"]
    result = run_python(
        "import sys; from largeclaims._cli import main; from largeclaims._fitting import result;"
        "result._DRAWS = 100; result.means.sampling.USUAL_CLAIMS = 10**5;"
        f"sys.exit(main({arguments}) or 'scipy' in sys.modules)"
    )
    assert result.returncode == 0, result.stderr


def test_the_page_of_a_programme(monkeypatch):
    monkeypatch.setattr(sampling, "USUAL_CLAIMS", 10**5)
    monkeypatch.setattr("largeclaims._fitting.threshold_prices._THRESHOLDS", 2)
    axes = page.page(FIT, TREATY + STOP_LOSS).get_axes()
    assert not any("Not drawn" in text.get_text() for ax in axes for text in ax.texts)
    assert "simulated" in axes[4].get_legend().get_texts()[1].get_text()
    assert axes[7].get_ylabel() == "mean payment (simulated)"


def test_a_simulated_mean_of_nothing_has_the_error_of_one_exhausted_year():
    layer = lc.Treaty(lc.ExcessOfLoss(attachment=5e6, limit=5e6), reinstatements=[1])
    remote = lc.Treaty(lc.Retained(layer), aggregate_deductible=9e10, aggregate_limit=1e8)
    quote = lc.price(ROOT / "examples/synthetic_claims.csv", remote, threshold=2.5e6)
    (row,) = quote.to_dict()["covers"]
    assert row["mean"] == 0
    assert row["mean_std_error"] == pytest.approx(1e8 / sampling.USUAL_YEARS, rel=0.02)
