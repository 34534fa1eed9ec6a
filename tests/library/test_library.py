"""liblargeclaims, installed in a prefix and called with no Python in the process."""

import ctypes
import os
import re
import shutil
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import ROOT, run
from support.ufuncs import NAMES, arguments, mixed_points

import largeclaims as lc
from largeclaims import _kernels
from largeclaims import poisson_pareto as pp

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("make") or not find_spec("Cython"),
    reason="needs Linux, make and Cython",
)
EXAMPLES = ROOT / "examples" / "library"
RELEASED = sorted(ROOT.glob("tests/released/*/library"))


def needs(*tools):
    missing = [tool for tool in tools if not shutil.which(tool)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {' and '.join(missing)}")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """With only the path that Python is using, as each takes long. It is moved, as users may."""
    first = tmp_path_factory.mktemp("library") / "first"
    settings = f"PREFIX={first}", f"PYTHON={sys.executable}"
    run("make", "library", *settings, cwd=ROOT, LARGECLAIMS_BUILD_PATHS=_kernels.PATH)
    return first.rename(first.with_name("prefix"))


@pytest.fixture
def found(prefix, monkeypatch):
    monkeypatch.setenv("PKG_CONFIG_PATH", str(prefix / "lib/pkgconfig"))
    monkeypatch.setenv("LD_LIBRARY_PATH", str(prefix / "lib"))
    return lambda *options: run("pkg-config", *options, "largeclaims").split()


def figures(text):
    return [float(x) for x in re.findall(r"\d+\.\d+", text)]


def program(prefix, *command):
    return run(sys.executable, ROOT / "tests/library/run.py", prefix, *command)


def test_it_needs_only_the_system_and_exports_only_its_header(prefix):
    shared, header = prefix / "lib/liblargeclaims.so", prefix / "include/largeclaims.h"
    dynamic = run("readelf", "--dynamic", shared)
    assert "[liblargeclaims.so.1]" in dynamic
    assert (prefix / "lib/liblargeclaims.so.1").samefile(shared)
    needed = set(re.findall(r"NEEDED.*\[(?:lib)?(\w+)", dynamic))
    assert needed <= {"c", "m", "pthread", "ld"}
    assert re.findall(r"#include (.*)", header.read_text()) == [
        "<math.h>",
        "<stddef.h>",
        "<stdint.h>",
    ]
    declared = set(re.findall(r"(?m)^LARGECLAIMS_API [^(]*\b(lc_\w+)\(", header.read_text()))
    assert set(run("nm", "-Dj", "--defined-only", shared).split()) - {"_init", "_fini"} == declared
    archive = prefix / "lib/liblargeclaims.a"
    own = set(re.findall(r"(?m)^\w+$", run("nm", "-gj", "--defined-only", archive)))
    assert all(re.fullmatch(r"lc_start_\w+_", name) for name in own - declared)
    used = run("nm", "-uj", archive)
    assert not re.findall(r"(?m)^(?:_?Py\w+|abort|_?exit|f?printf|f?puts|fwrite|__tls\w+)$", used)


@pytest.mark.parametrize("name", NAMES)
def test_it_gives_the_bits_of_the_ufunc(prefix, name):
    library = ctypes.CDLL(str(prefix / "lib/liblargeclaims.so"))
    inputs, out = [np.array(x, float) for x in arguments(name, *mixed_points(700))], np.empty(700)
    operands = [part for x in (*inputs, out) for part in (x.ctypes, ctypes.c_ssize_t(8))]
    library[f"lc_{name}_array"](ctypes.c_size_t(700), *operands)
    assert_array_equal(out, getattr(pp, name)(*inputs))
    scalar = library[f"lc_{name}"]
    scalar.restype, scalar.argtypes = ctypes.c_double, [ctypes.c_double] * len(inputs)
    assert_array_equal([scalar(*x) for x in np.transpose(inputs)[:50]], out[:50])


def test_the_reference_tables_and_the_threads(prefix):
    assert re.search(rf"{_kernels.PATH}: \d{{4}} checks, 0 failed", program(prefix, "check"))


def test_it_survives_a_failed_allocation_and_keeps_to_its_stack(prefix):
    assert int(program(prefix, "scarcity", "40").split()[0]) > 400


def test_awkward_arguments_end_in_a_result_or_a_message(prefix):
    results, refusals, _ = map(int, re.findall(r"\d+", program(prefix, "fuzz", "1", "2000")))
    assert min(results, refusals) > 400


@needs("pkg-config")
@pytest.mark.parametrize("static", [[], ["--static"]], ids=["shared", "static"])
def test_the_c_example(found, static, tmp_path):
    strict = "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", *(x[1:] for x in static)
    flags = found("--cflags", "--libs", *static)
    run("cc", *strict, EXAMPLES / "price.c", *flags, "-o", tmp_path / "price")
    book, top = lc.Portfolio(lc.NegativeBinomial(100, 150), lc.LogNormal(0, 1)), lc.Largest(3)
    layer = lc.Treaty(lc.ExcessOfLoss(attachment=10, limit=10), reinstatements=[1, 0.5])
    expected = pp.total_corr(3, 2.25, 100), book.mean(top), book.value_at_risk(lc.Retained(top))
    assert figures(run(tmp_path / "price")) == pytest.approx(
        [*expected, book.initial_premium(layer)], abs=1e-10
    )
    assert found("--modversion") == [lc.__version__]


@pytest.mark.parametrize("released", RELEASED, ids=lambda folder: folder.parent.name)
def test_a_program_built_against_a_released_header_runs(prefix, released, tmp_path):
    linking = f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", "-l:liblargeclaims.so.1"
    run("cc", f"-I{released}", released / "price.c", *linking, "-o", tmp_path / "price")
    then = figures((released / "price.txt").read_text())
    accuracies = 1e-9, 1e-9, 1e-4, 1e-6  # of two moments, a value at risk, and annual terms
    expected = [pytest.approx(x, rel=rel) for x, rel in zip(then, accuracies, strict=True)]
    assert figures(run(tmp_path / "price")) == expected


@needs("cmake", "c++")
def test_the_cpp_example(prefix, tmp_path):
    strict = "-DCMAKE_CXX_FLAGS=-Wall -Wextra -pedantic -Werror"
    run("cmake", "-S", EXAMPLES, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", strict)
    run("cmake", "--build", tmp_path)
    book = lc.Portfolio(lc.Poisson(40), lc.GeneralizedPareto(0.25, 2, 1))
    covers = [lc.Ecomor(n) for n in range(1, 6)]
    simulated = book.simulate(covers, 200_000, 2026).mean(axis=1)
    rows = zip(covers, simulated, strict=True)
    expected = [(book.mean(cover), book.value_at_risk(cover, 0.99), mean) for cover, mean in rows]
    shown = run(tmp_path / "book")
    assert figures(shown) == pytest.approx(np.ravel(expected), abs=1e-9)
    assert shown.endswith("alpha must be a finite number above 0, got -2\n")
    assert run(tmp_path / "book_static") == shown


@needs("R", "Rscript", "pkg-config")
def test_the_r_example(found, tmp_path):
    folder = shutil.copytree(EXAMPLES, tmp_path / "r")
    flags = {"PKG_CPPFLAGS": " ".join(found("--cflags")), "PKG_LIBS": " ".join(found("--libs"))}
    run("R", "CMD", "SHLIB", "for_r.c", cwd=folder, **flags)
    shown = run("Rscript", "price.R", cwd=folder)
    book, top = lc.Portfolio(lc.Poisson(50), lc.LogNormal(0, 1)), lc.Largest(3)
    prices = book.mean(top), book.value_at_risk(lc.Retained(top))
    expected = [*pp.total_corr([1, 2, 3], 2.25, 100), *prices]
    assert figures(shown) == pytest.approx(expected, abs=1e-10)
    assert "sigma must be a finite number above 0, got -1" in shown


def test_it_starts_no_thread_unless_asked(prefix, tmp_path):
    (tmp_path / "threads.c").write_text("""
#include <largeclaims.h>
#include <stdio.h>
static int asked;
int __wrap_pthread_create(void) { return ++asked; }
int main(void) {
    static double years[2][400000];
    lc_limits two = {2, 0};
    lc_count *count; lc_size *size; lc_cover *cover;
    lc_count_poisson(9, &count, 0), lc_size_pareto(2, 1, &size, 0), lc_cover_total(&cover, 0);
    lc_simulate(count, size, 1, &cover, 400000, 1, NULL, years[0], 0);
    printf("%d ", asked);
    lc_simulate(count, size, 1, &cover, 400000, 1, &two, years[1], 0);
    printf("%d %d", asked, years[0][399999] == years[1][399999]);
}""")
    linking = prefix / "lib/liblargeclaims.a", "-lm", "-pthread", "-Wl,--wrap=pthread_create"
    run("cc", f"-I{prefix}/include", "threads.c", *linking, cwd=tmp_path)
    assert run(tmp_path / "a.out") == "0 1 1"  # and it does without a thread that it cannot have


def test_a_function_that_needs_python_stops_the_build(monkeypatch):
    monkeypatch.syspath_prepend(os.fspath(ROOT / "library"))
    from plain_c import plain_c

    code = '/* "moments/grid.pxd":7\n * x ** 1.5\n*/\n__Pyx_SoftComplexToDouble(x);\n'
    sections = {"module_declarations": "", "module_code": code}
    module = "".join(f"/* #### Code section: {k} ### */\n{v}" for k, v in sections.items())
    with pytest.raises(ValueError, match=r"moments/grid\.pxd:7 needs Python"):
        plain_c(module)
