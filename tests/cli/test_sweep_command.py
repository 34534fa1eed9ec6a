"""`largeclaims sweep` without a cluster."""

import errno
import io
import os
import re
import signal
import subprocess
import sys
import time
import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import largeclaims as lc
from largeclaims import poisson_pareto as pp
from largeclaims._cli import main, sweep, sweep_files, sweep_quantities

GRID = ["--n", "1:20", "--alpha", "1.5:4:0.01", "--t", "5,10,20"]
SMALL = {"--n": "1", "--alpha": "3", "--t": "5", "-o": "out.csv"}
DEFAULTS = [
    *(f"{cover}_{x}" for cover in ("largest", "retained", "ecomor") for x in ("mean", "var")),
    "total_corr",
]

each_format = pytest.mark.parametrize("suffix", [".csv", ".parquet"])


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small_chunks(monkeypatch):
    for suffix, form in sweep_files.FORMATS.items():
        monkeypatch.setitem(sweep_files.FORMATS, suffix, form._replace(rows=700))


def run(*arguments):
    try:
        return main(["sweep", *arguments])
    except SystemExit as stop:
        return stop.code


def read(name):
    if name.endswith(".parquet"):
        return pd.read_parquet(name)
    return pd.DataFrame(np.genfromtxt(name, delimiter=",", names=True, dtype=None))


@each_format
def test_one_exact_row_for_each_point(suffix, small_chunks, capsys):
    assert run(*GRID, "-o", f"out{suffix}") == 0
    assert capsys.readouterr() == ("", "")
    assert os.listdir() == [f"out{suffix}"]
    table = read(f"out{suffix}")
    assert list(table) == ["n", "alpha", "t", *DEFAULTS]
    axes = np.arange(1, 21), np.arange(150, 401) / 100, [5.0, 10.0, 20.0]
    points = [axis.ravel() for axis in np.meshgrid(*axes, indexing="ij")]
    expected = [*points, *(getattr(pp, name)(*points) for name in DEFAULTS)]
    for name, column in zip(table, expected, strict=True):
        assert_array_equal(table[name].to_numpy(), column, strict=True)


@each_format
def test_the_ranks_of_a_chunk_share_their_work(suffix):
    assert run(*GRID, "--quantities", "retained_var", "-o", f"out{suffix}") == 0
    axes = {"n": range(1, 21), "alpha": np.arange(150, 401) / 100, "t": [5, 10, 20]}
    x = read(f"out{suffix}")
    assert_array_equal(x.retained_var, lc.sweep(pp.retained_var, **axes).retained_var.data.ravel())
    assert_allclose(x.retained_var, pp.retained_var(x.n, x.alpha, x.t), 1e-13)


@each_format
def test_further_axes_bring_their_quantities(suffix):
    arguments = [
        "--n",
        "2",
        "--n",
        "3",
        "--alpha",
        "3.5",
        "--t",
        "10",
        "--attachment",
        "2,4",
        "--order",
        "1,2",
        "--m",
        "1,4",
    ]
    assert run(*arguments, "-o", f"out{suffix}") == 0
    x = read(f"out{suffix}")
    assert len(x) == 16
    assert_array_equal(x.xl_corr, pp.xl_corr(x.n, 3.5, 10, x.attachment))
    assert_array_equal(x.nth_moment, pp.nth_moment(x.n, x.order, 3.5, 10))
    assert_array_equal(x.product_moment, pp.product_moment(x.m, x.n, 3.5, 10))
    assert_array_equal(x.total_corr, pp.total_corr(x.n, 3.5, 10))


@each_format
def test_a_level_brings_the_gross_and_retained_values_at_risk(suffix, monkeypatch):
    monkeypatch.setattr(sweep_quantities, "_VALUES_AT_RISK", 8)
    grid = ["--n", "1,2", "--alpha", "2.5", "--t", "30", "--level", "0.9,99.5%"]
    assert run(*grid, "-o", f"out{suffix}") == 0
    table = read(f"out{suffix}")
    risks = [f"{x}_{y}value_at_risk" for x in ("gross", "retained") for y in ("", "tail_")]
    assert list(table) == ["n", "alpha", "t", "level", *DEFAULTS, *risks]
    assert table.level.tolist() == [0.9, 0.995] * 2
    book = lc.Portfolio(lc.Poisson(30), lc.Pareto(2.5))
    for row in table.itertuples():
        laws = [book.distribution(x) for x in (lc.Total(), lc.Retained(lc.Largest(row.n)))]
        expected = [f(row.level) for law in laws for f in (law.ppf, law.tvar)]
        assert_allclose([getattr(row, name) for name in risks], expected, 2e-4)


def test_values_at_risk_by_name_need_no_level():
    names = "largest_value_at_risk,ecomor_tail_value_at_risk"
    assert (
        run("--n", "1", "--alpha", "0.8,3", "--t", "9", "--quantities", names, "-o", "a.csv") == 0
    )
    x = read("a.csv")
    assert x.level.tolist() == [0.995] * 2
    assert_allclose(x.largest_value_at_risk, (-9 / np.log(0.995)) ** (1 / x.alpha), 2e-4)
    assert np.isinf(x.ecomor_tail_value_at_risk).tolist() == [True, False]
    assert run("--alpha", "3", "--t", "9,20", "--level", "0.9", "-o", "b.csv") == 0
    assert list(read("b.csv"))[3:] == ["gross_value_at_risk", "gross_tail_value_at_risk"]


def test_a_point_that_fails_is_named(monkeypatch, capsys):
    def fail_at_one_point(book, cover, level):
        if np.any((book.count.mean == 7) & (book.size.alpha == 3)):
            raise lc.ToleranceError("too rough")
        return np.ones(())

    monkeypatch.setattr(lc.Portfolio, "value_at_risk", fail_at_one_point)
    grid = ["--alpha", "2:4", "--t", "1:9", "--quantities", "gross_value_at_risk"]
    assert run(*grid, "-o", "out.csv") == 1
    assert "too rough (in the sweep at alpha=3.0, t=7.0, level=0.995)" in capsys.readouterr().err
    assert os.listdir() == []


def test_chosen_quantities_and_repeated_values():
    arguments = [
        "--n",
        "3,1:4",
        "--alpha",
        "3",
        "--t",
        "10",
        "--quantities",
        "total_corr_series,largest_mean",
    ]
    assert run(*arguments, "-o", "out.CSV") == 0
    table = read("out.CSV")
    assert list(table)[3:] == ["total_corr_series", "largest_mean"]
    assert table.n.tolist() == [3, 1, 2, 4]
    assert_array_equal(table.total_corr_series, pp.total_corr_series(table.n, 3, 10))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("1:2:0.3", [1, 1.3, 1.6, 1.9]),
        ("1.5:3", [1.5, 2.5]),
        ("2:2", [2]),
        ("1:2, 10,1e2:3E2:1e2", [1, 2, 10, 100, 200, 300]),
        (".5,1e-300,1e100", [0.5, 1e-300, 1e100]),
        ("2:3:0.0001", [float(2 + i * Decimal("0.0001")) for i in range(10_001)]),
    ],
)
def test_ranges_are_inclusive_and_do_not_drift(text, expected):
    assert sweep.values(text).tolist() == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"--n": "1.5"}, "--n must be whole numbers from 0 to 1,000,000, got 1.5"),
        ({"--n": "1,2e6"}, "got 2000000"),
        ({"--n": "0:3", "--order": "1"}, "--n must be whole numbers from 1 to"),
        ({"--m": "0"}, "--m must be whole numbers from 1 to"),
        ({"--alpha": "0.001"}, "--alpha must be 0.01 or more, got 0.001"),
        ({"--alpha": "0", "--quantities": "total_corr"}, "--alpha must be above 0, got 0"),
        ({"--t": "-1"}, "--t must be from 0 to 1e+100, got -1"),
        ({"--t": "2e6", "--quantities": "total_corr_series"}, "--t must be from 0 to 1,000,000"),
        ({"--attachment": "-2"}, "--attachment must be 0 or more"),
        ({"--level": "99.5"}, "--level must be above 0 and below 1"),
        ({"--level": "0.9", "--quantities": "total_corr"}, "--level is used by none"),
        ({"--t": "nan"}, "not a number or a range"),
        ({"--t": "1,,2"}, "not a number or a range"),
        ({"--t": "1:2:3:4"}, "not a number or a range"),
        ({"--t": "1,000"}, "write 1000"),
        ({"--t": "1e999"}, "too large"),
        ({"--t": "5:1"}, "LAST at least FIRST"),
        ({"--t": "1:5:0"}, "STEP above 0"),
        ({"--t": "1:2:1e-300"}, "more than 10,000,000 values"),
        ({"--n": "1:1e4", "--alpha": "1:1e4", "--t": "1:1e3"}, "may have 10,000,000,000 points"),
        ({"--quantities": "rho"}, "'rho' is not one of largest_mean"),
        ({"--quantities": "xl_corr"}, "xl_corr needs --attachment"),
        ({"--quantities": "total_corr", "--m": "2"}, "--m is used by none"),
        ({"-o": "out.xlsx"}, "must end in .csv or .parquet"),
        ({"-o": "missing/out.csv"}, "missing/out.csv"),
        ({"--scheduler": ""}, "--scheduler must be an address"),
    ],
)
def test_bad_input_is_one_line_and_no_file(change, message, capsys):
    assert run(*(word for pair in (SMALL | change).items() for word in pair)) in (1, 2)
    out, error = capsys.readouterr()
    assert message in error
    assert (out, error.count("\n"), os.listdir()) == ("", 1, [])


def test_help_has_examples(capsys):
    assert run("--help") == 0
    assert f"largeclaims sweep {' '.join(GRID)} -o out.parquet" in capsys.readouterr().out


def test_the_plain_install_writes_csv_and_names_the_extra():
    script = f"""
import sys
sys.modules.update(dict.fromkeys(["dask", "distributed", "pandas", "pyarrow", "xarray"]))
from largeclaims._cli import main
for rest in ["a.csv"], ["b.parquet"], ["c.csv", "--scheduler", "tcp://127.0.0.1:1"]:
    print(main(["sweep", *{GRID}, "-o", *rest]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["0", "1", "1"]
    assert [line.endswith('pip install ".[sweep]"') for line in done.stderr.splitlines()] == [1, 1]
    assert os.listdir() == ["a.csv"]


def test_a_terminal_gets_a_progress_bar(monkeypatch, small_chunks):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    assert run(*GRID, "-o", "out.csv") == 0
    frames = sys.stderr.getvalue().split("\r")[1:]
    assert re.fullmatch(r"  0% \[-+\] 0 of 15,060 rows", frames[0])
    assert re.fullmatch(r"100% \[#+\] 15,060 of 15,060 rows *\n", frames[-1])


@each_format
def test_memory_does_not_grow_with_the_grid(suffix, small_chunks):
    def peak(ranks):
        tracemalloc.start()
        try:
            rest = ["--alpha", "3", "--t", "1:700", "--quantities", "total_corr", "-o"]
            assert run("--n", ranks, *rest, f"out{suffix}") == 0
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak("1")  # the imports
    assert peak("1:100") - peak("1:4") < 8 * 700 * 100 / 4


@each_format
def test_a_failure_midway_keeps_the_old_file(suffix, small_chunks, monkeypatch, tmp_path, capsys):
    def fail_later(quantities, pack, axes, chunk=sweep._chunk):
        if axes["n"][0] == 3:
            raise OSError(errno.ENOSPC, "No space left on device")
        return chunk(quantities, pack, axes)

    monkeypatch.setattr(sweep, "_chunk", fail_later)
    old = tmp_path / f"out{suffix}"
    old.write_text("old")
    assert run(*GRID, "-o", old.name) == 1
    assert "No space left" in capsys.readouterr().err
    assert (os.listdir(), old.read_text()) == ([old.name], "old")


def test_unfinished_parquet_never_gets_its_footer(tmp_path):
    def interrupted():
        axes = {"n": np.arange(3)}
        writer = sweep_files.FORMATS[".parquet"].writer
        with (tmp_path / "x.parquet").open("wb") as file, writer(file, axes, ["y"]) as write:
            write((axes, {"y": np.ones(3)}))
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    with pytest.raises(pa.ArrowInvalid):
        read("x.parquet")


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize(
    ("suffix", "name", "status"),
    [(".csv", "SIGINT", 130), (".parquet", "SIGTERM", 143), (".csv", "SIGKILL", -9)],
)
def test_a_signal_leaves_nothing_that_looks_complete(suffix, name, status, tmp_path):
    # A shell's background jobs inherit an ignored SIGINT, so the test puts it back.
    script = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from largeclaims._cli import main; sys.exit(main())"
    )
    grid = ["--n", "1:100", "--alpha", "2:5:0.001", "--t", "1:1000", "--quantities", "total_corr"]
    command = [sys.executable, "-c", script, "sweep", *grid, "-o", f"out{suffix}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            deadline = time.monotonic() + 120
            while not any(file.stat().st_size > 10**5 for file in tmp_path.iterdir()):
                assert process.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.01)
            process.send_signal(getattr(signal, name))
            error = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert process.returncode == status
    if name == "SIGKILL":
        assert os.listdir() == [f".out{suffix}.{process.pid}.partial"]
    else:
        assert (os.listdir(), error.count("\n")) == ([], 1)
