"""What the builds refuse and remake, and the parts of the C library that need no built core."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

COMPILING = runpy.run_path(str(ROOT / "ext/compiling.py"))
needs_cc = pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs cc")


def attempt(*command, cwd=ROOT, **environment):
    settings = {"cwd": cwd, "env": os.environ | environment, "timeout": 120}
    return subprocess.run(command, capture_output=True, text=True, check=False, **settings)


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("CFLAGS", "-ffast-math"),
        ("CFLAGS", "-Ofast"),
        ("CFLAGS", "-fassociative-math"),
        ("CFLAGS", "-fno-honor-nans"),
        ("CFLAGS", "-ffp-model=fast"),
        ("CPPFLAGS", "-ffinite-math-only"),
        ("LDFLAGS", "-Ofast"),
        ("CC", "-funsafe-math-optimizations"),
        ("CL", "/fp:fast"),
    ],
)
def test_fast_math_is_refused_by_name(name, flag, monkeypatch):
    monkeypatch.setenv(name, f"-g '{flag}' -pipe")
    with pytest.raises(SystemExit, match=f"{name} has {flag}. Fast math"):
        COMPILING["refuse_fast_math"]()


def test_harmless_flags_are_let_through(monkeypatch):
    flags = "-O3 -fno-fast-math -fno-finite-math-only -fno-math-errno -I/opt/no-ffast-math"
    monkeypatch.setenv("CFLAGS", flags)
    assert COMPILING["refuse_fast_math"]() is None


@pytest.mark.parametrize("build", ["setup.py build_ext -t {0} -b {0}", "library/build.py {0}"])
def test_both_builds_stop_before_they_compile(build, tmp_path):
    pytest.importorskip("setuptools")
    result = attempt(sys.executable, *(x.format(tmp_path) for x in build.split()), LDFLAGS="-Ofast")
    assert result.returncode
    assert "LDFLAGS has -Ofast" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("version", "allowed"),
    [("3.0.12", False), ("3.1.0", True), ("3.3.2", True), ("3.4.0a1", False), ("3.10.0", False)],
)
def test_the_library_is_cut_only_from_a_known_cython(version, allowed, tmp_path):
    (tmp_path / "Cython.py").write_text(f"__version__ = {version!r}")
    command = sys.executable, "library/build.py", tmp_path
    result = attempt(*command, PYTHONPATH=str(tmp_path), CC="no-compiler")
    assert ("needs no-compiler" if allowed else f"has {version}") in result.stderr


def test_cython_has_the_same_bounds_everywhere():
    (bounds,) = set(re.findall(r'"Cython(.*?)"', (ROOT / "pyproject.toml").read_text()))
    assert re.fullmatch(r">=[\d.]+,<[\d.]+", bounds)
    assert f"`Cython{bounds}`" in (ROOT / "docs/building.md").read_text("utf-8")


@pytest.mark.parametrize("source", sorted(ROOT.glob("ext/faces/*.pyx")), ids=lambda x: x.name)
def test_a_module_is_remade_for_every_file_that_cython_reads(source):
    main = pytest.importorskip("Cython.Compiler.Main")
    from Cython.Build.Dependencies import DependencyTree

    tree = DependencyTree(main.Context([str(ROOT / "ext")], {}), quiet=True)
    read = {Path(file).resolve() for file in tree.all_dependencies(str(source))}
    ours = {file for file in read if file.is_relative_to(ROOT.resolve() / "ext")}
    assert len(ours) > 50
    found = set(COMPILING["sources_of"](source))
    assert found >= ours | {ROOT.resolve() / "ext/vector/vec.h"}
    assert {file for file in found - ours if file.suffix != ".h"} == set()


def test_a_target_is_remade_after_a_change_or_a_failure(tmp_path):
    source, target, made = tmp_path / "source", tmp_path / "target", []

    def make():
        made.append(source.read_text())
        target.touch()
        if made[-1] == "broken":
            raise ValueError("cannot compile")

    def update(text, flag="-O3"):
        source.write_text(text)
        COMPILING["update"](target, make, flag, source)

    for text in "first", "first", "second":
        update(text)
    for _ in range(2):
        with pytest.raises(ValueError, match="cannot compile"):
            update("broken")
    update("second")
    update("second", "-O0")
    assert made == ["first", "second", "broken", "broken", "second", "second"]


@needs_cc
@pytest.mark.parametrize("flag", ["-O2", "-Ofast", "-ffast-math", "-ffinite-math-only"])
def test_the_source_refuses_what_a_compilers_wrapper_adds(flag):
    result = attempt("cc", flag, "-DLC_LANES=1", "-fsyntax-only", "-xc", "ext/vector/vec.h")
    assert bool(result.returncode) == ("wrong prices" in result.stderr) == (flag != "-O2")


@needs_cc
@pytest.mark.parametrize("pinned", [False, True])
def test_code_with_a_fork_handler_stays_loaded_with_no_help_from_the_linker(pinned, tmp_path):
    """The way of macOS."""
    (tmp_path / "plug.c").write_text("""
#include "runtime/platform.h"
static void reset(void) {}
int start(void) { return lc_at_fork(reset); }""")
    (tmp_path / "host.c").write_text("""
#include <dlfcn.h>
#include <stdio.h>
int main(void) {
    void *plug = dlopen("./plug.so", RTLD_NOW);
    int failed = ((int (*)(void))dlsym(plug, "start"))();
    dlclose(plug);
    printf("%d %d", failed, dlopen("./plug.so", RTLD_NOW | RTLD_NOLOAD) != NULL);
}""")
    flags = [f"-I{ROOT}/ext", "-D_GNU_SOURCE", *["-DLC_PIN_AT_RUN_TIME"] * pinned]
    for command in [*flags, "-shared", "-fPIC", "plug.c", "-o", "plug.so"], ["host.c"]:
        assert not attempt("cc", *command, "-pthread", "-ldl", cwd=tmp_path).returncode
    assert attempt("./a.out", cwd=tmp_path).stdout == f"0 {pinned:d}"


@pytest.mark.skipif(not shutil.which("cmake"), reason="needs cmake")
def test_the_versions_that_the_cmake_package_serves(tmp_path):
    served = ["", "0.9", "1.2", "1.2.0 EXACT", "1...2", "1...1.2", "1.2...<1.3", "1.2...1.2"]
    refused = ["1.3", "2", "1.1 EXACT", "0.1...1.1", "1...<1.2", "1...<1.2.0", "1.3...2"]
    template = (ROOT / "library/largeclaims-config-version.cmake.in").read_text()
    version = template.replace("@VERSION@", "1.2.0")
    (tmp_path / "largeclaims-config-version.cmake").write_text(version)
    (tmp_path / "largeclaims-config.cmake").touch()
    (tmp_path / "ask.cmake").write_text(
        "".join(
            f"find_package(largeclaims {wanted} QUIET NO_DEFAULT_PATH"
            ' PATHS "${CMAKE_CURRENT_LIST_DIR}")\nmessage("${largeclaims_FOUND}")\n'
            for wanted in served + refused
        )
    )
    found = attempt("cmake", "-P", "ask.cmake", cwd=tmp_path).stderr.split()
    assert found == ["1"] * len(served) + ["0"] * len(refused)
