"""How the core is translated and compiled, for setup.py and library/build.py alike."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOT_LOOPS = "ext/faces/path.pyx"
DIRECTIVES = {"language_level": 3, "wraparound": False, "cdivision": True, "auto_pickle": False}
DIRECTIVES["freethreading_compatible"] = True  # the core never relies on the GIL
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


def translate(source: str, directory: Path, check_bounds: bool = False) -> Path:
    """Returns the C file. Cython gets a process of its own, as it is not thread-safe."""
    name = Path(source).stem
    directory.mkdir(parents=True, exist_ok=True)
    directives = DIRECTIVES | {"boundscheck": check_bounds}
    options = ["--module-name", f"largeclaims._kernels.{name}", "-I", "ext"]
    options += ["-X", ",".join(f"{key}={value}" for key, value in directives.items())]
    target = directory.resolve() / f"{name}.c"
    command = [sys.executable, "-m", "cython", *options, "-o", target, source]
    subprocess.run(command, cwd=ROOT, check=True)
    return target
