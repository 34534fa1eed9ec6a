"""The cost of calls from C: through the capsule, and from liblargeclaims."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import scipy_forms
from checks import check_value_at_risk, simulated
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
        assert np.allclose(out, scipy_forms.total_corr(*inputs), 1e-7, 1e-9)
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

    if question == "mean":
        assert from_python() == pytest.approx(scipy_forms.quad_mean(100, 150, 1), rel=1e-9)
    else:
        book = lc.Portfolio(lc.NegativeBinomial(100, 150), lc.LogNormal(0, 1))
        check_value_at_risk(from_python(), *simulated(book, lc.Retained(lc.Largest(3))))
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
    threads, processes, arithmetic, calls, *sums = from_c("scaling")
    i = np.arange(calls)
    right = scipy_forms.total_corr(1 + i % 20, 2.1 + i % 29 / 10, 1 + i % 997).sum()
    assert sums == pytest.approx([right, right], rel=1e-9)
    report(
        f"total_corr from C, scalar form: two threads do {threads:.2f}x the calls of one, and two "
        f"processes {processes:.2f}x. Two threads of plain arithmetic do {arithmetic:.2f}x"
    )
