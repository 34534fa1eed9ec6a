"""How the core is translated and compiled, for setup.py and library/build.py alike.

As a script, it lists what a build needs, in the form of a requirements file.
"""

import hashlib
import os
import re
import subprocess
import sys
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INCLUDE = ROOT / "src" / "largeclaims" / "include"
HOT_LOOPS = "ext/faces/path.pyx"
DIRECTIVES = {"language_level": 3, "wraparound": False, "cdivision": True, "auto_pickle": False}
DIRECTIVES["freethreading_compatible"] = True  # the core never relies on the GIL
DIRECTIVES["autotestdict"] = False  # so that a module has only the names of its stub
PATHS = {  # lanes and flags
    "scalar": (1, []),
    "baseline": (2, []),
    "avx2": (4, ["-mavx2", "-mfma"]),
    "avx512": (8, ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq", "-mavx512vl"]),
}
# Contraction is off so that only an explicit fma fuses: see ext/vector/vec.h. Without errno, a
# square root is one instruction. Cython emits helpers that it does not call.
NO_CONTRACTION = "-ffp-contract=off"
GNU_FLAGS = ["-O3", NO_CONTRACTION, "-fno-math-errno", "-Wno-unused"]
GNU_FLAGS += ["-Werror=implicit-function-declaration"]  # or it would fail only at import
# A formula is fast only when inlined whole, with its order argument folded away.
GNU_INLINE = ("CYTHON_INLINE", "inline __attribute__((always_inline))")
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
SANITIZER_FLAGS = ["-O1", "-g1", "-fno-omit-frame-pointer", "-fno-wrapv", "-UNDEBUG"]
# Without inlining, GCC takes a pointer to a struct that is partly filled for a read of all of it.
DEBUG_FLAGS = ["-O0", "-g", "-UNDEBUG", "-Wno-maybe-uninitialized"]
FLAG_VARIABLES = ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS", "LDSHARED", "CL", "_CL_")
# GCC's, Clang's and MSVC's. At the link, some also make the whole process flush to zero.
FAST_MATH = re.compile(
    r"""(?<![\w-])(?:
        -Ofast | --optimize=fast | [-/]fp:fast | -ff?p-model[= ](?:fast|aggressive) | -mdaz-ftz
        | -[f-](?:fast-math | unsafe-math-optimizations | finite-math-only | associative-math
            | reciprocal-math | no-signed-zeros | no-honor-nans | no-honor-infinities | approx-func
            | single-precision-constant | denormal-fp-math=(?:preserve-sign|positive-zero))
    )(?![\w-])""",
    re.VERBOSE,
)
CIMPORT = re.compile(r"(?m)^ *(?:from +([\w.]+) +)?cimport +(\([^)]*\)|.*)")
HEADER = re.compile(r'(?:extern from|# *include) +"([^"]+)"')


def refuse_fast_math() -> None:
    """The formulas need infinities, NaN and each rounding as it is written."""
    for name in FLAG_VARIABLES:
        if found := FAST_MATH.search(os.environ.get(name, "")):
            sys.exit(
                f"{name} has {found[0]}. Fast math would make largeclaims give wrong prices, "
                "so build it without that flag."
            )


def chosen_among(possible: list[str]) -> list[str]:
    """The vector paths to build."""
    chosen = os.environ.get("LARGECLAIMS_BUILD_PATHS", "").replace(",", " ").split() or possible
    if not set(chosen) <= set(possible):
        sys.exit(f"LARGECLAIMS_BUILD_PATHS must be among {', '.join(possible)} here, got {chosen}")
    return [path for path in possible if path in chosen]


def build_requirements() -> list[str]:
    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["build-system"]["requires"]


def cython_version() -> str:
    try:
        from Cython import __version__
    except ImportError:
        return "none"
    return __version__


def require_cython() -> None:
    """The C library is cut from Cython's output, whose layout a new release may change."""
    wanted = next(name for name in build_requirements() if name.startswith("Cython"))
    first, beyond, found = (
        [int(number) for number in re.findall(r"\d+", version)]
        for version in (*wanted.split(","), cython_version())
    )
    if not first <= found < beyond:
        sys.exit(f"the library's build needs {wanted}, and {sys.executable} has {cython_version()}")


def named_in(file: Path) -> Iterator[Path]:
    """Each place where a file that this one cimports or includes may be."""
    text = file.read_text("utf-8")
    for package, names in CIMPORT.findall(text):
        for module in (package, *(f"{package}.{name}" for name in re.findall(r"[\w.]+", names))):
            yield ROOT / "ext" / f"{module.strip('.').replace('.', '/')}.pxd"
    for header in HEADER.findall(text):
        yield from (folder / header for folder in (file.parent, ROOT / "ext", INCLUDE))


def sources_of(source: str) -> list[Path]:
    """Every file of the project that goes into a module, headers too."""
    found, waiting = set(), [ROOT / source]
    while waiting:
        if (file := waiting.pop().resolve()) not in found:
            found.add(file)
            waiting += [named for named in named_in(file) if named.is_file()]
    return sorted(found)


def update(target: Path, make: Callable[[], object], *inputs: str | Path) -> Path:
    """Makes the target, unless it was last made from the same words and contents of files."""
    contents = (x.read_bytes() if isinstance(x, Path) else x.encode() for x in inputs)
    digest, record = hashlib.sha256(b"\0".join(contents)).hexdigest(), Path(f"{target}.inputs")
    if not (target.exists() and record.exists() and record.read_text() == digest):
        record.unlink(missing_ok=True)  # a failure may leave a broken target
        target.parent.mkdir(parents=True, exist_ok=True)
        make()
        record.write_text(digest)
    return target


def translate(source: str, directory: Path, check_bounds: bool = False) -> Path:
    """Returns the C file. Cython gets a process of its own, as it is not thread-safe."""
    name = Path(source).stem
    directives = DIRECTIVES | {"boundscheck": check_bounds}
    options = ["--module-name", f"largeclaims._kernels.{name}", "-I", "ext"]
    options += ["-X", ",".join(f"{key}={value}" for key, value in directives.items())]
    target = directory.resolve() / f"{name}.c"

    def run_cython() -> None:
        print(f"Translating {source}", flush=True)
        command = [sys.executable, "-m", "cython", "--force", *options, "-o", target, source]
        if subprocess.run(command, cwd=ROOT, check=False).returncode:
            sys.exit(f"Cython could not translate {source}")

    return update(target, run_cython, cython_version(), *options, *sources_of(source))


if __name__ == "__main__":
    print("\n".join(build_requirements()))
