"""What each release offered and stored still works. Every folder of tests/released is one."""

import copy
import importlib.util
import inspect
import json
import operator
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import ROOT, build_extension, run_python
from support import release_samples as samples
from support.pickles import private_modules

import largeclaims as lc
from largeclaims import poisson_pareto as pp
from largeclaims._cli import main
from largeclaims._fitting import fitting, likelihood

RELEASED = ROOT / "tests" / "released"
FOLDERS = sorted(path.parent for path in RELEASED.glob("*/record.json"))
RECORDS = {path.parent: json.loads(path.read_text()) for path in RELEASED.rglob("record.json")}
RUNS = {"price": ["--largest", "3"], "maxima": ["--layer", "5m xs 5m"]}
SAME = 1e-9  # what the quadrature promises on every vector path
each_release = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def recorded(part, suffix=""):
    """That part of every record, by the record's folder and the entry's name."""
    return {
        folder / f"{name}{suffix}": entry
        for folder, record in sorted(RECORDS.items())
        for name, entry in record.get(part, {}).items()
    }


PICKLES, DISTRIBUTIONS = recorded("pickles", ".pickle"), recorded("distributions", ".pickle")
REPORTS, PROGRAMMES = recorded("reports"), recorded("programmes")


def label(path):
    return path.relative_to(RELEASED).as_posix()


def check_pickle(path):
    entry, loaded = PICKLES[path], pickle.loads(path.read_bytes())
    expected = pytest.approx(np.array(entry["value"]), rel=SAME)
    assert np.array(samples.numbers(entry["expression"], loaded)) == expected


@pytest.mark.parametrize("path", PICKLES, ids=label)
def test_a_released_pickle_keeps_its_value(path):
    check_pickle(path)


@pytest.mark.parametrize("path", DISTRIBUTIONS, ids=label)
def test_a_released_distribution_keeps_within_its_stated_error(path):
    """It is solved again as it loads, and each solution may be out by its own error."""
    then, law = DISTRIBUTIONS[path], pickle.loads(path.read_bytes())
    assert law.error <= law.tol <= then["tol"]
    expected = pytest.approx([then["atom"], *then["cdf"]], abs=then["error"] + law.error, rel=0)
    assert [law.atom, *law.cdf(then["x"])] == expected


@pytest.mark.parametrize("path", PROGRAMMES, ids=label)
def test_a_released_programme_file_gives_the_same_covers(path):
    covers = samples.programme(path.parents[1] / "programmes" / path.name)
    assert covers == [[name, pytest.approx(paid, rel=SAME)] for name, paid in PROGRAMMES[path]]


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/callables.pickle")), ids=label)
def test_released_functions_and_methods_load_as_todays(path):
    loaded = pickle.loads(path.read_bytes())
    assert len(loaded) > 150
    assert loaded == samples.callables(loaded)


@each_release
@pytest.mark.parametrize("name", ["callables", "maxima_fit", "more/goodness_of_fit"])
def test_a_pickle_loads_before_anything_is_imported(folder, name):
    path = folder / f"{name}.pickle"
    result = run_python(f"import pickle; pickle.load(open({str(path)!r}, 'rb'))")
    assert result.returncode == 0, result.stderr


def test_old_fits_do_not_follow_a_new_method_or_default(monkeypatch):
    claims = samples.listing(lc.Pareto(2.5, 10))
    other = lc.fit(claims, k=5)
    monkeypatch.setattr(likelihood, "estimate", lambda *_: other)
    monkeypatch.setattr(fitting.fit.__wrapped__, "__defaults__", (1, 2, "gpd", "other"))
    assert lc.fit(claims) is other
    old = [path for path in PICKLES if "6acb113" in path.parts and "fit" in path.stem]
    assert len(old) > 10
    for path in old:
        check_pickle(path)


def test_an_old_fit_of_a_long_listing_keeps_its_pooled_body():
    """Its pickle is too large to keep. This is the call in it, and what 6acb113 gave."""
    claims = samples.listing(lc.LogNormal(2, 1), (15000, 15000))
    options = {"threshold": None, "k": None, "size": "pareto", "count": "poisson"}
    fit = lc.fit(claims=claims, **options, period=None, exposure=None, inflation=0.0)
    expected = [84.17161133068, 30000, 94.52340205586, 177.9766248797, 15000, 1964.810864228]
    assert samples.numbers(samples.FIT, fit) == pytest.approx([*expected, 1171.7463961], rel=SAME)


def test_a_new_fit_is_stored_whole_and_not_fitted_again(monkeypatch):
    fits = [fit for fit, _ in samples.fits().values()]
    stored = [pickle.dumps(fit) for fit in fits]
    monkeypatch.setattr(lc, "fit", None)
    monkeypatch.setattr(likelihood, "estimators", None)
    layer = lc.ExcessOfLoss(attachment=1)
    for fit, loaded in zip(fits, map(pickle.loads, stored), strict=True):
        assert vars(loaded).keys() == vars(fit).keys()
        for name, value in vars(loaded).items():
            if isinstance(value, np.ndarray):
                assert not value.flags.writeable
                assert value.tolist() == vars(fit)[name].tolist()
            else:
                np.testing.assert_equal(value, vars(fit)[name])
        assert loaded.claims.left_out == fit.claims.left_out
        assert loaded.price_warnings(layer) == fit.price_warnings(layer)


def test_new_pickles_name_nothing_private_and_keep_their_values():
    from_scipy = lc.extremes.fit_maxima(samples.MAXIMA, 100, stats.logistic())
    book = lc.Portfolio(lc.Poisson(3), stats.invgauss(0.6))
    extra = {"base": (from_scipy, "x.premium(60)"), "book": (book, "x.mean(lc.Largest(1))")}
    for name, (value, expression) in (samples.samples() | extra).items():
        expected = samples.numbers(expression, value)
        assert private_modules(value) == set(), name
        for again in pickle.loads(pickle.dumps(value)), copy.deepcopy(value):
            assert samples.numbers(expression, again) == expected, name


def test_no_public_class_function_or_method_pickles_as_private():
    modules = [x for x in lc.__all__ if inspect.ismodule(getattr(lc, x))]
    names = [*lc.__all__, *(f"{x}.{name}" for x in modules for name in getattr(lc, x).__all__)]
    for name, value in samples.callables(names).items():
        methods = inspect.getmembers(value, inspect.isfunction) if inspect.isclass(value) else []
        public = [method for key, method in methods if not key.startswith("_")]
        assert private_modules([value, public]) == set(), name


@each_release
def test_released_calls_still_bind(folder):
    for name, released in RECORDS[folder]["signatures"].items():
        value = operator.attrgetter(name)(lc)
        if not released:
            continue
        now = inspect.signature(value).parameters
        for position, (parameter, kind, required) in enumerate(released):
            today = now[parameter]
            assert today.kind.name in (kind, "POSITIONAL_OR_KEYWORD"), (name, parameter)
            assert required or today.default is not today.empty, (name, parameter)
            if kind.startswith("POSITIONAL"):
                assert list(now).index(parameter) == position, (name, parameter)
        for added in now.keys() - {parameter for parameter, _, _ in released}:
            optional = now[added].default is not now[added].empty
            assert optional or now[added].kind.name.startswith("VAR"), (name, added)


@each_release
def test_released_json_keys_remain(folder, capsys):
    for command, released in RECORDS[folder]["json_keys"].items():
        assert main([command, samples.EXAMPLE, *RUNS[command], "--json"]) == 0
        assert set(released) <= set(samples.keys(json.loads(capsys.readouterr().out)))


@pytest.mark.parametrize("path", REPORTS, ids=label)
def test_released_reports_keep_their_keys_and_columns(path, capsys):
    released = REPORTS[path]
    assert main([*released["arguments"], "--json", samples.EXAMPLE]) == 0
    assert set(released["keys"]) <= set(samples.keys(json.loads(capsys.readouterr().out)))
    assert main([*released["arguments"], "--csv", samples.EXAMPLE]) == 0
    columns = capsys.readouterr().out.splitlines()[0].split(",")
    assert [name for name in columns if name in released["columns"]] == released["columns"]


@pytest.mark.parametrize("folder", [x for x in RECORDS if "flags" in RECORDS[x]], ids=label)
def test_released_flags_remain(folder, capsys):
    for command, released in RECORDS[folder]["flags"].items():
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert set(released) <= set(samples.flags(capsys.readouterr().out))


def declared(header):
    """The text of each function, struct and enumerator, with the spaces evened out."""
    text = re.sub(r"(?s)/\*.*?\*/", "", header.read_text())
    parts = r"(?m)^LARGECLAIMS_API [^;]*;|^typedef [^;{]*(?:{[^}]*}[^;]*)?;|LARGECLAIMS_\w+ = \d+"
    return {" ".join(part.split()) for part in re.findall(parts, text)}


@pytest.mark.parametrize("header", sorted(RELEASED.glob("*/library/largeclaims.h")), ids=label)
def test_what_a_released_library_declared_is_unchanged(header):
    assert len(declared(header)) > 100
    assert declared(header) - declared(Path(lc.get_include(), "largeclaims/api.h")) == set()


@pytest.mark.filterwarnings("ignore:The global interpreter lock .* module 'caller'")
@pytest.mark.parametrize("header", sorted(RELEASED.glob("*/largeclaims.h")), ids=label)
def test_a_module_built_against_a_released_header_runs(header, tmp_path):
    library = build_extension(RELEASED / "caller.c", header.parent, tmp_path)
    values = importlib.util.module_from_spec(
        importlib.util.spec_from_file_location("caller", library)
    ).values()
    table = pp.product_table(2, 2.25, 100)
    assert values.pop("product_table") == [table[0, 0], *table[1]]
    assert values["total_corr"][0] == pytest.approx(0.7762000427816128, rel=1e-12)
    assert len(values) == 11
    four = {"nth_moment": (2, 2.25, 100), "product_moment": (2, 2.25, 100)}
    four["xl_corr"] = (2.25, 100, 2)
    for name, got in values.items():
        assert got == getattr(pp, name)([3, 3, 5], *four.get(name, (2.25, 100))).tolist(), name
