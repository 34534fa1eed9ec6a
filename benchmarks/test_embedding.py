"""The cost of total_corr through the C API."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import largeclaims as lc
from largeclaims import poisson_pareto as pp

POINTS = 8192  # short rounds, so that the best of them ran undisturbed
random = np.random.default_rng(0)
MIXED = (
    random.integers(1, 21, POINTS).astype(float),
    random.uniform(2.1, 5, POINTS),
    np.exp(random.uniform(0, np.log(1000), POINTS)),
)
TYPICAL = tuple(np.full(POINTS, value) for value in (3.0, 2.25, 100.0))
BUILD = f"""
from Cython.Build import cythonize
from setuptools import Extension, setup
module = Extension("c_calls", ["c_calls.pyx"], include_dirs=[{lc.get_include()!r}])
setup(ext_modules=cythonize(module, compiler_directives=dict(boundscheck=False, wraparound=False)))
"""


@pytest.fixture(scope="module")
def loops(tmp_path_factory):
    directory = tmp_path_factory.mktemp("c_calls")
    shutil.copy(Path(__file__).with_name("c_calls.pyx"), directory)
    subprocess.run([sys.executable, "-c", BUILD, "build_ext", "-i"], cwd=directory, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(directory)
        return import_module("c_calls")


@pytest.mark.parametrize(
    ("label", "inputs"), [("n=3 alpha=2.25 t=100", TYPICAL), ("mixed points", MIXED)]
)
def test_one_call_from_c(loops, best_time, report, label, inputs):
    out = np.empty(POINTS)
    for form, loop in [("scalar", loops.one_by_one), ("array", loops.at_once)]:
        seconds = best_time(lambda loop=loop: loop(*inputs, out), rounds=200)
        assert_array_equal(out, pp.total_corr(*inputs))
        report(f"total_corr from C, {form} form, {label}: {1e9 * seconds / POINTS:.1f} ns a point")


def test_calls_from_two_threads(loops, best_time, report):
    inputs = np.tile(MIXED, 32)
    outs = np.empty((2, 32 * POINTS))
    with ThreadPoolExecutor(2) as pool:
        both = best_time(lambda: list(pool.map(partial(loops.one_by_one, *inputs), outs)))
    assert_array_equal(outs, [pp.total_corr(*inputs)] * 2)
    one = best_time(lambda: loops.one_by_one(*inputs, outs[0]))
    report(f"total_corr from C, scalar form: two threads do {2 * one / both:.2f}x the calls of one")
