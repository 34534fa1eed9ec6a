"""The ufuncs as ufuncs: edges, independence of the elements, threads, fork and Ctrl-C."""

import os
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import run_python
from support.ufuncs import NAMES, arguments, mixed_points

import largeclaims as lc
from largeclaims import poisson_pareto as pp
from largeclaims._kernels import PATHS

MOMENTS = [name for name in NAMES if name.endswith(("_mean", "_var"))]


@pytest.mark.parametrize("name", NAMES)
def test_an_element_depends_on_nothing_else(core, name):
    ufunc, inputs = core.UFUNCS[name], arguments(name, *mixed_points(5003))
    with lc.threads(1):
        expected = ufunc(*inputs)
    for count in (2, 5):
        with lc.threads(count):
            assert_array_equal(ufunc(*inputs), expected)
    order = np.random.default_rng(4).permutation(5003)
    assert_array_equal(ufunc(*(x[order] for x in inputs)), expected[order])
    assert_array_equal(ufunc(*(x[::-3] for x in inputs)), expected[::-3])
    assert_array_equal([ufunc(*(x[i] for x in inputs)) for i in range(300)], expected[:300])
    strided = np.zeros((5003, 2))
    ufunc(*inputs, out=strided[:, 1])
    assert_array_equal(strided, np.column_stack([np.zeros(5003), expected]))
    in_place = [x.copy() for x in inputs]
    assert_array_equal(ufunc(*in_place, out=in_place[-1]), expected)


OVERLAPS = {
    "out one behind": (np.s_[1:20_001], np.s_[:20_000]),
    "out a block behind": (np.s_[700:20_700], np.s_[:20_000]),
    "out one ahead": (np.s_[:20_000], np.s_[1:20_001]),
    "out packs the input": (np.s_[:40_000:2], np.s_[:20_000]),
    "both backwards": (np.s_[20_000:0:-1], np.s_[20_001:1:-1]),
    "out backwards": (np.s_[1:20_001], np.s_[20_000:0:-1]),
    "both strided": (np.s_[2:40_002:2], np.s_[:40_000:2]),
    "interleaved": (np.s_[1:40_001:2], np.s_[:40_000:2]),
    "one input for all": (np.s_[5:6], np.s_[:20_000]),
}


@pytest.mark.parametrize("name", ["largest_mean", "total_corr", "nth_moment", "xl_corr"])
@pytest.mark.parametrize("overlap", OVERLAPS)
def test_an_out_that_overlaps_an_input_changes_nothing(core, name, overlap):
    ufunc, (given, written) = core.UFUNCS[name], OVERLAPS[overlap]
    for count in (1, 3):
        t = np.exp(np.random.default_rng(5).uniform(0, 7, 40_002))
        inputs = {"nth_moment": (3.0, 1.0, 2.5), "xl_corr": (3.0, 2.5, 50.0)}.get(name, (3.0, 2.5))
        expected = ufunc(*inputs, np.broadcast_to(t[given], 20_000).copy())
        with lc.threads(count):
            assert_array_equal(ufunc(*inputs, t[given], out=t[written]), expected)


def test_broadcasting_and_casting_change_nothing():
    n, alpha, t = np.ix_(np.arange(1, 21), np.linspace(2.1, 5, 50), np.geomspace(1, 1e3, 64))
    full = (np.array(x, dtype=float) for x in np.broadcast_arrays(n, alpha, t))
    assert_array_equal(pp.total_corr(n, alpha, t), pp.total_corr(*full))


@pytest.mark.parametrize("name", NAMES)
def test_an_invalid_element_is_nan(core, name):
    bad = [(n, 3, 5) for n in (-1, 1.5, np.nan, np.inf, 10**6 + 1, 1e300)]
    bad += [(2, alpha, 5) for alpha in (0, -1, np.nan, -np.inf)]
    bad += [(2, 3, t) for t in (-1e-300, np.nan, np.inf)]
    with np.errstate(invalid="ignore"):
        inputs = arguments(name, *np.transpose([*bad, (2, 3, 5)]))
    values = core.UFUNCS[name](*inputs)
    assert np.isnan(values[:-1]).all()
    assert np.isfinite(values[-1])


def test_other_invalid_arguments():
    assert np.isnan(pp.nth_moment([0, 1, 1], [1, -1, np.nan], 3, 5)).all()
    assert np.isnan(pp.product_moment([0, np.nan, 1.5, 2], [2, 2, 2, np.nan], 3, 5)).all()
    assert np.isnan(pp.xl_corr(2, 3, 5, [-1, np.nan, np.inf])).all()
    assert np.isnan(pp.retained_mean(1000, 0.005, 2000))


def test_no_claims_and_no_ranks():
    for name in MOMENTS:
        assert_array_equal(getattr(pp, name)([0, 1, 5], [[0.5], [3]], 0), 0)
    for name in ("largest_mean", "largest_var", "ecomor_mean", "ecomor_var"):
        assert_array_equal(getattr(pp, name)(0, [0.5, 3], 7), 0)
    assert pp.retained_mean(0, [1, 3], 8) == pytest.approx([np.inf, 12])
    assert pp.retained_var(0, [2, 3], 8) == pytest.approx([np.inf, 24])
    assert pp.nth_moment(1, 2, 0.5, 0) == pp.product_moment(1, 2, 0.5, 0) == 0
    assert np.isnan(pp.total_corr([0, 2], 3, [5, 0])).all()
    assert pp.total_corr(np.empty((0, 3)), 3, 5).shape == (0, 3)


def test_a_decimal_alpha_on_the_edge_has_no_moment():
    assert pp.nth_moment(10, 1, 0.1, 50) == pp.retained_var(4, 0.4, 50) == np.inf


def test_product_table_edges():
    assert pp.product_table(0, 3, 5).shape == (0, 0)
    tables = pp.product_table(3, [[0.8], [3]], [0, 5, 9])
    assert tables.shape == (2, 3, 3, 3)
    assert_array_equal(tables[:, 0], 0)
    assert_array_equal(tables[1, 2], pp.product_table(3, 3, 9))


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ((-1, 3, 5), "n must be a whole number from 0 to 20,000, got -1"),
        ((2.5, 3, 5), "got 2.5"),
        ((10**9, 3, 5), "20,000"),
        (([1, 2], 3, 5), "single number"),
        ((2, 0, 5), "alpha must be"),
        ((2, 3, -5), "t must be"),
        ((2, [3, 4], [1, 2, 3]), "do not broadcast"),
        ((20_000, [3, 4], 5), "400,000,000 entries"),
    ],
)
def test_product_table_refuses(inputs, message):
    with pytest.raises(ValueError, match=message):
        pp.product_table(*inputs)


def test_a_pickle_names_no_instruction_set():
    data = pickle.dumps(pp.total_corr)
    assert pickle.loads(data) is pp.total_corr
    assert b"_kernels" not in data


@pytest.mark.parametrize(
    "sweep",
    [
        pp.total_corr,
        lambda n, alpha, t: lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha, 2)).std(lc.Largest(n)),
    ],
)
def test_a_sweep_needs_no_memory_beyond_its_output(sweep):
    axes = np.ix_(np.arange(1, 41), np.linspace(2.1, 5, 250), np.geomspace(1, 1e3, 400))
    tracemalloc.start()
    size = sweep(*axes).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size == 32e6
    assert peak < size + 5e6


def test_many_python_threads_at_once():
    inputs = mixed_points(40_000)
    expected = pp.retained_var(*inputs)

    def call(count):
        with lc.threads(count):
            return pp.retained_var(*inputs)

    with ThreadPoolExecutor(8) as pool:
        for values in pool.map(call, [1, 2, 3, 4] * 10):
            assert_array_equal(values, expected)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_in_the_middle_of_a_job_can_compute():
    result = run_python(
        """
import os, threading, numpy as np, largeclaims as lc
t = np.linspace(1, 100, 200_000)
expected = lc.poisson_pareto.total_corr(3, 2.5, t)
def churn():
    while True:
        lc.poisson_pareto.total_corr(3, 2.5, t)
threading.Thread(target=churn, daemon=True).start()
for _ in range(10):
    child = os.fork()
    if not child:
        os._exit(int((lc.poisson_pareto.total_corr(3, 2.5, t) != expected).any()))
    assert os.waitpid(child, 0)[1] == 0
""",
        LARGECLAIMS_THREADS="4",
    )
    assert result.returncode == 0, result.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs an interval timer")
@pytest.mark.parametrize(
    "call",
    [
        "lc.poisson_pareto.total_corr_series(np.full(10**6, 3), 2.5, 1e5)",
        "book.simulate(lc.Total(), 10**7, seed=1)",
        "lc.Portfolio(lc.Poisson(1e12), book.size).simulate(lc.Total(), 2)",
        "lc.Portfolio(book.count, lc.Gamma(np.linspace(1, 2, 10**7), 1)).var(lc.Largest(3))",
        "book.cov(lc.Largest(1), lc.Largest(np.arange(9000, 9500)))",
    ],
)
def test_ctrl_c_stops_a_call_that_would_take_many_minutes(call):
    result = run_python(
        f"""
import signal, scipy.special, numpy as np, largeclaims as lc
book = lc.Portfolio(lc.Poisson(1e5), lc.Pareto(2.5))
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.5)
try:
    {call}
except KeyboardInterrupt:
    print(lc.poisson_pareto.retained_mean(0, 2, 3))
""",
        timeout=60,
    )
    assert (result.stdout, result.returncode) == ("6.0\n", 0), result.stderr


@pytest.mark.parametrize("path", PATHS)
def test_the_environment_chooses_the_path_and_threads(path):
    code = "import largeclaims as lc; lc.show_config()"
    shown = run_python(code, LARGECLAIMS_SIMD=path, LARGECLAIMS_THREADS="3").stdout
    assert f"vector path: {path}\n" in shown
    assert "threads: 3\n" in shown


@pytest.mark.parametrize("variable", ["LARGECLAIMS_SIMD", "LARGECLAIMS_THREADS"])
def test_a_bad_setting_is_named(variable):
    assert (
        f"ValueError: {variable} must be"
        in run_python("import largeclaims", **{variable: "0"}).stderr
    )


def test_thread_blocks_nest_and_check_their_count(core):
    before = core.get_threads()
    with lc.threads(7):
        with lc.threads(1):
            assert core.get_threads() == 1
        assert core.get_threads() == 7
    assert core.get_threads() == before
    for bad in (0, -1, 1.5, "2", 10**6):
        with pytest.raises(ValueError, match="thread count"), lc.threads(bad):
            pass


def test_the_import_leaves_scipy_alone():
    code = "import sys, largeclaims; print([m for m in sys.modules if m.startswith('scipy')])"
    assert run_python(code).stdout == "[]\n"
