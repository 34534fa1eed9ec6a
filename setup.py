"""Builds ext/kernels.pyx once for each instruction set, as abi3 extension modules."""

import os
import shutil
import sysconfig
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

GENERATED = Path("build/cython")
PLATFORM = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
MACROS = [
    ("Py_LIMITED_API", "0x030B0000"),
    ("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION"),
]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}
# Contraction is off so that only an explicit fma fuses: see ext/vec.h. Without errno, a
# square root is one instruction.
GNU_FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]
GNU_FLAGS += ["-Wno-unused"]  # Cython emits helpers that it does not call
# A formula is fast only when inlined whole, with its order argument folded away.
GNU_INLINE = ("CYTHON_INLINE", "inline __attribute__((always_inline))")


def vector_paths() -> dict[str, tuple[int, list[str]]]:
    """The lanes and compiler flags of each path that this platform can have."""
    paths: dict[str, tuple[int, list[str]]] = {"scalar": (1, [])}
    if PLATFORM.startswith("win") or "universal" in PLATFORM:
        return paths
    if PLATFORM.endswith(("x86_64", "aarch64", "arm64")):
        paths["baseline"] = (2, [])
    if PLATFORM.endswith("x86_64"):
        paths["avx2"] = (4, ["-mavx2", "-mfma"])
        paths["avx512"] = (8, ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq", "-mavx512vl"])
    return paths


def kernel_extension(path: str, lanes: int, flags: list[str]) -> Extension:
    """Cython names a module after its file, so each path gets a copy of the source."""
    GENERATED.mkdir(parents=True, exist_ok=True)
    source = shutil.copy2("ext/kernels.pyx", GENERATED / f"_{path}.pyx")
    return Extension(
        f"largeclaims._kernels._{path}",
        [Path(source).as_posix()],
        include_dirs=["ext", np.get_include()],
        define_macros=[*MACROS, ("LC_LANES", str(lanes))],
        extra_compile_args=flags,
        depends=sorted(header.as_posix() for header in Path("ext").glob("*.h")),
        py_limited_api=True,
    )


class BuildExtensions(build_ext):
    """Adds the flags that depend on the compiler, and builds the paths in parallel."""

    def build_extensions(self) -> None:
        if self.compiler.compiler_type != "msvc":
            for extension in self.extensions:
                extension.extra_compile_args += GNU_FLAGS
                extension.define_macros.append(GNU_INLINE)
                extension.libraries.append("m")
                if PLATFORM.startswith("linux"):  # auditwheel needs to see libc
                    extension.extra_link_args += ["-pthread", "-Wl,--no-as-needed"]
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()


extensions = [kernel_extension(path, *options) for path, options in vector_paths().items()]
extensions.append(
    Extension(
        "largeclaims._kernels._cpu", ["ext/cpu.pyx"], define_macros=[*MACROS], py_limited_api=True
    )
)
setup(
    ext_modules=cythonize(
        extensions, include_path=["ext"], build_dir="build/c", compiler_directives=DIRECTIVES
    ),
    cmdclass={"build_ext": BuildExtensions},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
