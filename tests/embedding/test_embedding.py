"""The kernels from C, C++, Cython and numba, built against the installed package."""

import os
import shlex
import shutil
import sys
import sysconfig
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import ROOT, run, run_python
from support.ufuncs import mixed_points

import largeclaims as lc
from largeclaims import poisson_pareto as pp

EXAMPLES = ROOT / "examples" / "embedding"
PREMIUM = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25)).premium(
    lc.Largest(3), principle="std", loading=0.2
)
needs_numba = pytest.mark.skipif(not find_spec("numba"), reason="needs numba")


def built_file(directory, name):
    return directory / (name + sysconfig.get_config_var("EXT_SUFFIX"))


def load(path):
    spec = spec_from_file_location(path.name.partition(".")[0], path)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    directory = shutil.copytree(EXAMPLES, tmp_path_factory.mktemp("built") / "embedding")
    run(sys.executable, "setup.py", "build_ext", "--inplace", cwd=directory, CFLAGS="-O0")
    return directory


def test_the_c_example(examples):
    module = load(built_file(examples, "with_c"))
    assert module.premium(3, 2.25, 100, 0.2) == pytest.approx(PREMIUM, rel=1e-14)


def test_the_cython_example(examples):
    module = load(built_file(examples, "with_cython"))
    assert module.premium(3, 2.25, 100, 0.2) == pytest.approx(PREMIUM, rel=1e-14)
    alphas, out = np.linspace(1.5, 5, 2000)[::2], np.empty(1000)
    module.correlations(3, alphas, 100, out)
    assert_array_equal(out, pp.total_corr(3, alphas, 100))
    book = lc.Portfolio(lc.Poisson(100), lc.LogNormal(0, 1.5))
    assert module.lognormal_mean(3, 100, 0, 1.5) == book.mean(lc.Largest(3))
    with pytest.raises(ValueError, match="sigma must be a finite number above 0, got 0"):
        module.lognormal_mean(3, 100, 0, 0)
    figure = lc.Figure(*module.lognormal_value_at_risk(100, 1.5, 0.99, 1e-3))
    assert figure == book.value_at_risk(lc.Total(), 0.99, rtol=1e-3, details=True)
    with pytest.raises(ValueError, match=r"rtol must be from 1e-08 to 0\.1, got 2"):
        module.lognormal_value_at_risk(100, 1.5, 0.99, 2)


def test_the_cpp_host(tmp_path):
    config = sysconfig.get_config_var
    compiler = shlex.split(os.environ.get("CXX", "c++"))
    if os.name != "posix" or not shutil.which(compiler[0]):
        pytest.skip("needs a Unix C++ compiler")
    library = Path(config("LIBDIR"), config("LDLIBRARY"))
    if not (config("Py_ENABLE_SHARED") and library.exists()):
        pytest.skip("needs a shared libpython")
    includes = f"-I{lc.get_include()}", "-isystem", sysconfig.get_path("include")
    warnings = "-std=c++11", "-Wall", "-Wextra", "-pedantic", "-Werror"
    linking = "-pthread", library, f"-Wl,-rpath,{library.parent}", "-o", tmp_path / "host"
    run(*compiler, *warnings, *includes, EXAMPLES / "host.cpp", *linking)
    paths = os.pathsep.join(str(Path(package.__file__).parents[1]) for package in (lc, np))
    home = f"{sys.base_prefix}:{sys.base_exec_prefix}"
    assert run(tmp_path / "host", PYTHONPATH=paths, PYTHONHOME=home).splitlines() == [
        "400000 of 400000 treaties equal the scalar form",
        f"rho = {pp.total_corr(3, 2.25, 100):.17g}",
    ]


def test_the_import_leaves_numba_alone():
    assert run_python("import sys, largeclaims; print('numba' in sys.modules)").stdout == "False\n"


@needs_numba
def test_the_numba_example():
    """In a process of its own, since numba's threads would outlive the test."""
    shown = run(sys.executable, "-W", "error", EXAMPLES / "with_numba.py", NUMBA_NUM_THREADS="8")
    ranks, premiums = (np.array(line.strip("[]").split(), float) for line in shown.splitlines())
    alphas = np.array([2.25, 2.5, 3.0])
    assert (pp.total_corr(ranks, alphas, 100) >= 0.9).all()
    assert not (pp.total_corr(ranks - 1, alphas, 100) >= 0.9).any()
    book = lc.Portfolio(lc.Poisson(100), lc.Pareto(alphas))
    assert_allclose(premiums, book.premium(lc.Largest(3), principle="std", loading=0.2), atol=5e-5)


@pytest.fixture
def njit():
    return pytest.importorskip("numba").njit


def test_numba_has_every_kernel(njit):
    def every(n, alpha, t):
        return (
            (pp.nth_moment(n, 2, alpha, t), pp.product_moment(2, n, alpha, t)),
            (pp.largest_mean(n, alpha, t), pp.largest_var(n, alpha, t)),
            (pp.retained_mean(n, alpha, t), pp.retained_var(n, alpha, t)),
            (pp.ecomor_mean(n, alpha, t), pp.ecomor_var(n, alpha, t)),
            (pp.total_corr(n, alpha, t), pp.total_corr_series(n, alpha, t)),
            (pp.xl_corr(n, alpha, t, 2.5), pp.xl_corr(n, alpha, t, 0.0)),
        )

    compiled = njit(every)
    assert compiled(3, np.float32(2.5), 10.0) == every(3, 2.5, 10.0)
    assert_array_equal(compiled(*mixed_points(700)), every(*mixed_points(700)))


def test_numba_broadcasts_and_casts(njit):
    rho = njit(lambda n, alpha, t: pp.total_corr(n, alpha, t))
    n, t = np.arange(1, 5)[:, None], np.geomspace(1, 100, 14)[::-2]
    assert_array_equal(rho(n, 2.5, t), pp.total_corr(n, 2.5, t))
    with pytest.raises(ValueError, match="broadcast"):
        rho(np.ones((2, 3), int), 2.5, t)
    into = njit(lambda t, out: pp.total_corr(3, 2.5, t, out))
    out = np.zeros((7, 4)).T
    into(t, out)
    assert_array_equal(out, pp.total_corr(np.full((4, 1), 3), 2.5, t))


def test_numba_fills_a_vector_without_allocating(njit):
    from numba.core.runtime import _nrt_python as runtime

    @njit
    def into(n, t, out, calls):
        for _ in range(calls):
            pp.total_corr(n, 2.5, t, out=out)

    def allocations(calls):
        before = runtime.memsys_get_stats_alloc()
        into(n, t, out, calls)
        return runtime.memsys_get_stats_alloc() - before

    n, t, out = np.array([3.0]), np.geomspace(1, 100, 1400)[::-2], np.zeros(700)
    with pytest.raises(ValueError, match="do not broadcast"):
        into(n, t, out[1:], 1)
    runtime.memsys_enable_stats()
    assert allocations(100) == allocations(0)
    assert_array_equal(out, pp.total_corr(3, 2.5, t))


def test_numba_refuses_other_types(njit):
    from numba import TypingError

    with pytest.raises(TypingError, match="total_corr"):
        njit(lambda: pp.total_corr(3, 2.5j, 10))()
    with pytest.raises(TypingError, match="total_corr"):
        njit(lambda out: pp.total_corr(3, 2.5, 10, out))(np.zeros(3, np.float32))


def test_numba_product_table(njit):
    table = njit(lambda n, alpha, t: pp.product_table(n, alpha, t))
    assert_array_equal(table(40, 1.5, 20.0), pp.product_table(40, 1.5, 20.0))
    for name, inputs in [("n", (-1, 1.5, 2.0)), ("alpha", (2, 0.0, 2.0)), ("t", (2, 1.5, np.nan))]:
        with pytest.raises(ValueError, match=f"{name} must be"):
            table(*inputs)


@needs_numba
def test_numba_can_cache_a_caller(tmp_path):
    (tmp_path / "cached.py").write_text("""
import numba, largeclaims as lc
@numba.njit(cache=True)
def rho(n):
    return lc.poisson_pareto.total_corr(n, 2.5, 10.0)
print(rho(3), len(rho.stats.cache_hits))
""")
    for hits in (0, 1):
        shown = run(sys.executable, "-W", "error", tmp_path / "cached.py")
        assert shown == f"{pp.total_corr(3, 2.5, 10.0)} {hits}\n"
