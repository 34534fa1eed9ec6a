"""The whole process of `largeclaims price`, against a Python that only loads NumPy and SciPy."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from checks import check_value_at_risk, simulated

import largeclaims as lc

ROOT = Path(__file__).parents[1]
SECURA = ROOT.parent / "shared" / "data" / "secura.csv"
LISTING = SECURA if SECURA.exists() else ROOT / "examples" / "synthetic_claims.csv"
COVERS = ["--largest", "3", "--ecomor", "3", "--layer", "5m xs 2.5m"]
MOST_RATIO = 2


def check_largest_three(page):
    def shown(row):
        return float(re.search(rf"(?m)^ +{row} +([\d,]+)", page)[1].replace(",", ""))

    claims = lc.read_claims(LISTING)
    years = range(claims.period[0], claims.period[1] + 1)
    paid = [np.sort(claims.amounts[claims.years == year])[-3:].sum() for year in years]
    assert shown("burning cost") == pytest.approx(np.mean(paid), rel=0, abs=0.5)
    book = lc.fit(claims, size="auto", count="auto").portfolio
    check_value_at_risk(shown("VaR 99.5%"), *simulated(book, lc.Largest(3)), rtol=1e-3)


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
        return python("-m", "largeclaims", "price", LISTING, *COVERS).decode()

    def imports():
        python("-c", "import numpy, scipy.special, scipy.fft")

    check_largest_three(price())
    imports()
    rivals = {"NumPy and SciPy's import": (imports, 1 / MOST_RATIO)}
    race(f"largeclaims price {LISTING.name}", price, rivals, repeats=1)
