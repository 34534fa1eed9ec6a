"""The cost of calls from C: through the capsule, and from liblargeclaims."""

import os
import shutil
import subprocess
import sys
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


@pytest.fixture(scope="module")
def from_c(tmp_path_factory):
    """from_c(job) runs c_library.c, and gives the numbers that it prints."""
    prefix, here = tmp_path_factory.mktemp("prefix"), Path(__file__).parent
    only = os.environ | {"LARGECLAIMS_BUILD_PATHS": lc._kernels.PATH}
    subprocess.run([sys.executable, here.parent / "library/build.py", prefix], env=only, check=True)
    linking = [f"-L{prefix}/lib", "-llargeclaims", f"-Wl,-rpath,{prefix}/lib", "-pthread"]
    source = [f"-I{prefix}/include", here / "c_library.c"]
    subprocess.run(["cc", "-O2", *source, *linking, "-o", prefix / "run"], check=True)
    return lambda job: [float(x) for x in subprocess.check_output([prefix / "run", job]).split()]


@pytest.mark.parametrize("question", ["mean", "value_at_risk"])
def test_the_general_engine_from_c(from_c, best_time, report, question):
    def from_python():
        book, top = lc.Portfolio(lc.NegativeBinomial(100, 150), lc.LogNormal(0, 1)), lc.Largest(3)
        return book.mean(top) if question == "mean" else book.value_at_risk(lc.Retained(top))

    ours = rival = np.inf
    for _ in range(5):
        seconds, value = from_c(question)
        assert value == from_python()
        ours, rival = min(ours, seconds), min(rival, best_time(from_python, rounds=200))
    verdict = "met" if ours <= rival else "MISSED"
    report(
        f"{question} from C {1e6 * ours:.1f} us | from Python {1e6 * rival:.1f} us | "
        f"{rival / ours:.2f}x target 1x {verdict}"
    )


def test_calls_from_two_threads(from_c, report):
    threads, processes, arithmetic = from_c("scaling")
    report(
        f"total_corr from C, scalar form: two threads do {threads:.2f}x the calls of one, and two "
        f"processes {processes:.2f}x. Two threads of plain arithmetic do {arithmetic:.2f}x"
    )
