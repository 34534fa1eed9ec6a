"""The whole process of `largeclaims price`, against a Python that only loads NumPy and SciPy."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
SECURA = ROOT.parent / "shared" / "data" / "secura.csv"
LISTING = SECURA if SECURA.exists() else ROOT / "examples" / "synthetic_claims.csv"
COVERS = ["--largest", "3", "--ecomor", "3", "--layer", "5m xs 2.5m"]
MOST_RATIO = 2


def test_a_price_from_start_to_end(race, tmp_path):
    # Both sides load compiled modules, as an installed package does, and use one thread.
    environment = os.environ | {
        "PYTHONPYCACHEPREFIX": str(tmp_path),
        "PYTHONDONTWRITEBYTECODE": "",
        "LARGECLAIMS_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }

    def python(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, env=environment, check=True, capture_output=True).stdout

    def price():
        assert b"TVaR 99.5%" in python("-m", "largeclaims", "price", LISTING, *COVERS)

    def imports():
        python("-c", "import numpy, scipy.special, scipy.fft")

    imports()
    rivals = {"NumPy and SciPy's import": (imports, 1 / MOST_RATIO)}
    race(f"largeclaims price {LISTING.name}", price, rivals, repeats=1)
