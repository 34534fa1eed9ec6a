"""numba drops an exception on a worker thread, so a bad point must not cost the others theirs."""

import json
import sys

import numpy as np
import pytest
from support import run_python

pytest.importorskip("numba")

# Point k has the k-th fault, and the last has none. Each is followed by a valid point.
PROGRAM = """
import numba, numpy as np, largeclaims as lc
from largeclaims import poisson_pareto as pp

def figures(k):
    alpha, weights = (-1.0 if k == 0 else 2.5), np.full(3 if k == 1 else 2, 0.5)
    size = lc.Mixture((lc.Pareto(alpha), lc.Pareto(3.0)), weights)
    book = lc.Portfolio(lc.Poisson(3.0), size)
    top = lc.Ranked(np.ones(2), limits=np.full(3 if k == 2 else 2, 9.0))
    law = book.distribution(lc.Largest(1), -1.0 if k == 3 else 1e-3)
    return np.array([
        book.mean(0.5 * top),
        book.value_at_risk(lc.Largest(1), 2.0 if k == 4 else 0.9),
        book.premium(lc.Largest(1), "std" if k == 5 else "wang", 0.1),
        law.ppf(2.0 if k == 6 else 0.5),
        book.simulate(top, -1 if k == 7 else 9, 1).max(),
        pp.product_table(-1 if k == 8 else 2, alpha, 3.0).max(),
        pp.largest_mean(np.ones(3 if k == 9 else 2), np.full(2, 2.0), 3.0).max(),
        pp.largest_mean(np.ones(3 if k == 10 else 2), 2.0, 3.0, np.zeros(2)).max(),
    ])

point = numba.njit(cache=True, nogil=True)(figures)

@numba.njit(cache=True, parallel=True)
def loop(faults):
    out = np.zeros((len(faults), 8))
    for i in numba.prange(len(faults)):
        out[i] = point(faults[i])
    return out
"""
SPOILT = [[0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 4], [0, 4], [3], [1], [2], [3], [4], [5], [6], [7]]
VALID = len(SPOILT)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("numba")
    (folder / "points.py").write_text(PROGRAM)

    def call(code, layer="workqueue"):
        start = f"import json, sys, warnings\nsys.path += [{str(folder)!r}]\nfrom points import *"
        settings = {"NUMBA_THREADING_LAYER": layer, "NUMBA_NUM_THREADS": "2"}
        result = run_python(f"{start}\n{code}", timeout=300, **settings)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout), result.stderr

    return call


def test_a_bad_point_is_nan_with_one_warning_and_the_others_are_priced(run):
    (found, expected, told), _ = run(f"""
faults = np.ravel([(k, {VALID}) for k in range({VALID})])
loop(faults[:0])
with warnings.catch_warnings(record=True, action="always") as told:
    found = loop(faults)
print(json.dumps([found.tolist(), figures({VALID}).tolist(), [str(x.message) for x in told]]))
""")
    rows = np.tile(expected, (2 * VALID, 1))
    for k, columns in enumerate(SPOILT):
        rows[2 * k, columns] = np.nan
    np.testing.assert_allclose(found, rows, rtol=1e-8)
    assert len(told) == VALID + 1  # the bad alpha goes to two calls
    assert sum(x.endswith("alpha must be a finite number above 0, got -1") for x in told) == 1


def test_outside_a_parallel_loop_each_fault_raises_on_any_python_thread(run):
    kinds, _ = run(f"""
from concurrent.futures import ThreadPoolExecutor
def kind(k):
    try:
        point(k)
    except Exception as error:
        return type(error).__name__
print(json.dumps([*map(kind, range({VALID})), *ThreadPoolExecutor(1).map(kind, range({VALID}))]))
""")
    assert kinds == ["ValueError"] * 2 * VALID


@pytest.mark.skipif(sys.platform == "win32", reason="there the calling thread raises")
@pytest.mark.parametrize("threads", [1, 2])
def test_wherever_the_bad_point_falls_the_others_are_priced(run, threads):
    """In the default layer the calling thread may work too. Warnings are errors here."""
    (found, expected, after), errors = run(
        f"""
numba.set_num_threads({threads})
loop(np.arange(0))
warnings.simplefilter("error")
found = [loop(np.where(row, 0, {VALID}))[:, 0].tolist() for row in np.eye(8)]
try:
    point(0)
except ValueError as error:
    print(json.dumps([found, figures({VALID})[0], str(error)]))
""",
        layer="default",
    )
    np.testing.assert_allclose(found, np.where(np.eye(8), np.nan, expected))
    assert after == "alpha must be a finite number above 0, got -1"
    assert errors.count(after) == 8
