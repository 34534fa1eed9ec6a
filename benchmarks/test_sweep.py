"""total_corr over a lazy grid, reduced chunk by chunk, against the ufunc on arrays in memory."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy_forms

pytest.importorskip("resource")
from sweep_run import IN_MEMORY, grid

THREADS = 2
MOST_BYTES = 10**9
MOST_RATIO = 1.5


@pytest.fixture(scope="module")
def scipys_mean():
    n, alpha, t = grid(IN_MEMORY).values()
    return np.mean([scipy_forms.total_corr(rank, alpha[:, None], t).mean() for rank in n])


@pytest.mark.parametrize("points", ["1e7", "1e8", "1e9"])
def test_a_reduced_sweep(report, scipys_mean, points):
    command = [sys.executable, Path(__file__).with_name("sweep_run.py"), points, str(THREADS)]
    run = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    sweep, rival, peak = run["sweep"], run["in_memory"], run["peak"]
    assert rival["mean"] == pytest.approx(scipys_mean, rel=1e-9)
    # Both are the mean over one region, on grids that differ only in the step of alpha.
    assert sweep["mean"] == pytest.approx(rival["mean"], rel=1e-12 if points == "1e7" else 1e-3)

    def verdict(met):
        return "met" if met else "MISSED"

    name = f"sweep of {points} points, {THREADS} threads"
    report(f"{name:44} peak {peak / 1e6:.0f} MB | target 1 GB {verdict(peak < MOST_BYTES)}")
    for clock in ("wall", "cpu"):
        ours, theirs = (1e9 * side[clock] / side["points"] for side in (sweep, rival))
        report(
            f"{'':44} {clock:4} {sweep[clock]:7.2f} s, {ours:5.1f} ns a point | "
            f"in memory {theirs:5.1f} ns | costs {ours / theirs:.2f}x, "
            f"target {MOST_RATIO}x {verdict(ours / theirs <= MOST_RATIO)}"
        )
