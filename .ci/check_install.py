"""Checks that an installed wheel is whole, and runs the main job with it."""

import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

import largeclaims as lc

ROOT = Path(__file__).resolve().parents[1]
LISTING = ROOT / "examples" / "synthetic_claims.csv"


def main() -> None:
    package = Path(lc.__file__).resolve().parent
    if not package.is_relative_to(Path(sys.prefix).resolve()):
        sys.exit(f"largeclaims comes from {package}, not from this environment")
    paths = ["scalar", "baseline"]
    if platform.machine().lower() in ("x86_64", "amd64"):
        paths += ["avx2", "avx512"]
    suffix = ".pyd" if sys.platform == "win32" else ".abi3.so"
    wanted = ["py.typed", "engine.pxd", "poisson_pareto.pxd", "include/largeclaims.h"]
    wanted += [f"include/largeclaims/{name}.h" for name in ("api", "calls", "table")]
    wanted += [f"_kernels/_{path}{suffix}" for path in paths]
    if missing := [name for name in wanted if not (package / name).exists()]:
        sys.exit(f"the wheel lacks {', '.join(missing)}")
    for name in ("hidden_rows.xlsx", "error_cell.xls"):  # each needs a dependency of its own
        lc.read_claims(ROOT / "tests" / "cases" / name, skip_unreadable=True)
    lc.show_config()
    sys.stdout.flush()
    command = Path(sysconfig.get_path("scripts"), "largeclaims")
    subprocess.run([str(command), "price", str(LISTING), "--largest", "3"], check=True)


if __name__ == "__main__":
    main()
