"""Builds the core as modules: the Python face once, and the hot loops for each vector path.

docs/building.md describes the environment variables that are read here.
"""

import copy
import os
import shutil
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

sys.path.insert(0, str(Path(__file__).parent / "ext"))
from compiling import (
    DEBUG_FLAGS,
    FLAG_VARIABLES,
    GNU_FLAGS,
    GNU_INLINE,
    HOT_LOOPS,
    PATHS,
    SANITIZER_FLAGS,
    SANITIZERS,
    chosen_among,
    refuse_fast_math,
    sources_of,
    translate,
    update,
)

PLATFORM = sysconfig.get_platform()
SANITIZE = os.environ.get("LARGECLAIMS_BUILD_SANITIZE") == "1"
DEBUG = os.environ.get("LARGECLAIMS_BUILD_DEBUG") == "1"
ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED")  # free-threaded Python has no limited API
MACROS: list[tuple[str, str | None]] = [("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")]
MACROS += [("Py_LIMITED_API", "0x030B0000")] if ABI3 else []
PYTHON_FACE = "ext/faces/python.pyx"
KEPT = Path("build", "kernels")  # from one build in place to the next


def find_clang_cl() -> str | None:
    """clang-cl, if this is a Windows build that should use it. MSVC has no vector extensions."""
    choice = os.environ.get("LARGECLAIMS_BUILD_COMPILER", "")
    if choice not in ("", "clang-cl", "msvc"):
        sys.exit(f"LARGECLAIMS_BUILD_COMPILER must be clang-cl or msvc, got {choice!r}")
    if PLATFORM != "win-amd64" or choice == "msvc":
        return None
    llvm = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LLVM", "bin")
    found = shutil.which("clang-cl") or shutil.which("clang-cl", path=llvm)
    if choice and not found:
        sys.exit(f"LARGECLAIMS_BUILD_COMPILER is clang-cl, which is not on PATH or in {llvm}")
    return found


CLANG_CL = find_clang_cl()


def possible_paths() -> list[str]:
    """The paths of the target, which on macOS need not be this machine."""
    if PLATFORM.startswith("win"):
        return list(PATHS) if CLANG_CL else ["scalar"]
    targets = {PLATFORM.rpartition("-")[2]}
    if PLATFORM.startswith("macosx"):
        targets = {"x86_64", "arm64"} & set(os.environ.get("ARCHFLAGS", "").split()) or targets
    if sys.maxsize < 2**32 or not targets <= {"x86_64", "amd64", "aarch64", "arm64", "universal2"}:
        return ["scalar"]
    return list(PATHS) if targets <= {"x86_64", "amd64"} else ["scalar", "baseline"]


def chosen_paths() -> list[str]:
    return chosen_among(possible_paths())


def module(name: str, source: str, lanes: int, flags: list[str]) -> Extension:
    return Extension(
        f"largeclaims._kernels._{name}",
        [source],
        include_dirs=["ext", np.get_include()],
        define_macros=[*MACROS, ("LC_LANES", str(lanes))],
        extra_compile_args=flags,
        py_limited_api=ABI3,
    )


class BuildExtensions(build_ext):
    """Runs Cython and the C compiler on each path, in parallel. Any failure ends the build.

    A build in place compiles only the modules whose inputs have changed. A wheel compiles all.
    """

    def run(self) -> None:
        refuse_fast_math()
        self.force = True  # the times of files decide nothing
        self.incremental = self.inplace
        folder = Path("src" if self.inplace else self.build_lib, "largeclaims", "_kernels")
        for earlier in folder.glob("_*"):  # from a build with other paths
            if earlier.suffix in (".so", ".pyd") and not self.will_replace(earlier):
                earlier.unlink()
        if self.incremental:
            self.build_temp = self.build_lib = str(KEPT / ("debug" if DEBUG else "optimised"))
        super().run()

    def will_replace(self, module: Path) -> bool:
        return any(module.name == Path(self.get_ext_filename(x.name)).name for x in self.extensions)

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "msvc":
            self.compiler.initialize()  # here, because the threads would race to do it
            if CLANG_CL:
                self.compiler.cc = CLANG_CL
                self.compiler.compile_options.remove("/GL")
        self.parallel = self.parallel or os.cpu_count()
        with ThreadPoolExecutor(self.parallel) as pool:
            list(pool.map(self.translate, (HOT_LOOPS, PYTHON_FACE)))
        super().build_extensions()

    def build_extension(self, ext: Extension) -> None:
        ext = copy.deepcopy(ext)
        self.add_flags(ext)
        source, ext.sources = ext.sources[0], [self.own_source(ext)]

        def compile_module() -> None:
            print(f"Compiling {ext.name}", flush=True)
            build_ext.build_extension(self, ext)

        if not self.incremental:
            compile_module()
            return
        settings = [ext.extra_compile_args, ext.extra_link_args, ext.define_macros, ext.libraries]
        settings += [sys.version, np.__version__, *map(os.environ.get, FLAG_VARIABLES)]
        files = Path(self.build_temp, f"{Path(source).stem}.c"), *sources_of(source)
        update(Path(self.get_ext_fullpath(ext.name)), compile_module, repr(settings), *files)

    def translate(self, source: str) -> None:
        translate(source, Path(self.build_temp), check_bounds=SANITIZE)

    def own_source(self, ext: Extension) -> str:
        """A C file that gives a translated source this module's name."""
        source, name = Path(ext.sources[0]).stem, ext.name.rpartition(".")[2]
        target = Path(self.build_temp, f"{name}.c")
        target.write_text(f'#define PyInit_{source} PyInit_{name}\n#include "{source}.c"\n')
        return str(target)

    def add_flags(self, ext: Extension) -> None:
        # Beside a vector path, the one-lane build is never chosen, so it is compiled for less.
        spare = ext.name.endswith("_scalar") and len(chosen_paths()) > 1
        inline = [GNU_INLINE] if ext.sources == [HOT_LOOPS] and not spare else []
        if self.compiler.compiler_type == "msvc":
            flags = [f"/clang:{flag}" for flag in (*ext.extra_compile_args, *GNU_FLAGS)]
            ext.extra_compile_args = flags if CLANG_CL else ["/std:c11", "/fp:precise"]
            ext.define_macros += inline if CLANG_CL else []
            return
        ext.extra_compile_args += [*GNU_FLAGS, "-g0", "-fvisibility=hidden"]
        ext.extra_compile_args += ["-O2"] if spare else []
        ext.libraries.append("m")
        if PLATFORM.startswith("linux"):  # auditwheel needs to see libc
            ext.extra_link_args += ["-pthread", "-Wl,--no-as-needed"]
        if SANITIZE:
            ext.extra_compile_args += SANITIZERS + SANITIZER_FLAGS
            ext.extra_link_args += SANITIZERS
        if DEBUG:
            ext.extra_compile_args += DEBUG_FLAGS
        if not (SANITIZE or DEBUG):
            ext.define_macros += inline


setup(
    ext_modules=[  # the slowest to compile first
        *(module(path, HOT_LOOPS, *PATHS[path]) for path in reversed(chosen_paths())),
        module("core", PYTHON_FACE, *PATHS["scalar"]),
    ],
    cmdclass={"build_ext": BuildExtensions},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if ABI3 else {},
)
