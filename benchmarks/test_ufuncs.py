import subprocess
import sys

import numpy as np
import pytest
import scipy_forms
from scipy.special import gammainc
from support import oracle

from largeclaims import poisson_pareto as pp

POINTS = 10**6
POOL = 2 * POINTS
random = np.random.default_rng(0)
N = random.integers(1, 21, POOL).astype(float)
ALPHA = random.uniform(2.1, 5, POOL)
T = np.exp(random.uniform(0, np.log(1000), POOL))
ARGUMENTS = {
    "nth_moment": (N, 1.0, ALPHA, T),
    "product_moment": (np.ceil(random.random(POOL) * N), N + 1, ALPHA, T),
    "xl_corr": (N, ALPHA, T, random.uniform(1, 10, POOL)),
}
OTHERS = [name for name in pp.__all__ if "total_corr" not in name and hasattr(scipy_forms, name)]


def fresh(columns):
    """Other points at every call, so that no cache could answer."""
    ranks, others = random.integers(POOL - POINTS, size=2)
    starts = (others if column is ALPHA else ranks for column in columns)
    return [x[i : i + POINTS] if np.ndim(x) else x for x, i in zip(columns, starts, strict=True)]


@pytest.mark.parametrize(
    ("name", "threads", "target"),
    [("total_corr", 1, 15), ("total_corr", 2, 25), *((name, 1, 10) for name in OTHERS)],
)
def test_a_million_points(race, name, threads, target):
    x = ARGUMENTS.get(name, (N, ALPHA, T))
    ours, theirs = getattr(pp, name), getattr(scipy_forms, name)
    some = [np.broadcast_to(column, POOL)[:1000] for column in x]
    assert np.allclose(ours(*some), theirs(*some), 1e-7, 1e-9)
    rivals = {"SciPy closed form": (lambda: theirs(*fresh(x)), target)}
    race(f"{name}, {threads} thread(s)", lambda: ours(*fresh(x)), rivals, threads=threads)


def test_the_series(race):
    """The rival sums the same terms, to the same depth, for 1,000 of the points."""
    x = N[:1000], ALPHA[:1000], T[:1000]
    assert np.allclose(pp.total_corr_series(*x), scipy_forms.total_corr_series(*x), 1e-7)
    rivals = {"SciPy series": (lambda: scipy_forms.total_corr_series(*x), 10)}
    race("total_corr_series, 1,000 points", lambda: pp.total_corr_series(*x), rivals)


def test_product_table(race):
    ranks = np.arange(1.0, 1001)
    high, low = np.minimum.outer(ranks, ranks), np.maximum.outer(ranks, ranks)
    right = scipy_forms.product_moment(high, low, 2.5, 800.0)
    assert np.allclose(pp.product_table(1000, 2.5, 800.0), right, 1e-7, 0)
    column = random.random(1000)
    rivals = {"np.multiply.outer": (lambda: np.multiply.outer(column, column), 1 / 2)}
    race("product_table(1000)", lambda: pp.product_table(1000, 2.5, 800.0), rivals, 50, 1)


def test_scalar_call(race):
    def ours():
        for _ in range(1000):
            pp.total_corr(3, 2.5, 10.0)

    def theirs():
        for _ in range(1000):
            gammainc(3.6, 10.0)

    assert pp.total_corr(3, 2.5, 10.0) == pytest.approx(scipy_forms.total_corr(3, 2.5, 10.0), 1e-9)
    race("1,000 scalar calls of total_corr", ours, {"scalar gammainc": (theirs, 1 / 3)}, 50, 1)


def test_import(race):
    def start(module):
        return lambda: subprocess.run([sys.executable, "-c", f"import {module}"], check=True)

    code = "import largeclaims as lc; print(lc.poisson_pareto.total_corr(3, 2.5, 10.0))"
    printed = subprocess.check_output([sys.executable, "-c", code])
    assert float(printed) == pytest.approx(scipy_forms.total_corr(3, 2.5, 10.0), rel=1e-9)
    race(
        "import largeclaims",
        start("largeclaims"),
        {"import numpy": (start("numpy"), 1 / 1.5)},
        15,
        1,
    )


def test_time_per_point_as_n_and_t_grow(best_time, report):
    ratios = np.exp(random.uniform(-1, 1, 10**5))
    times = []
    for n in (10, 100, 10**4, 10**6):
        x = ALPHA[: 10**5], n * ratios ** (3 / n**0.5)
        # SciPy's form loses too many digits here.
        right = [oracle.moments(n, x[0][i], x[1][i])["total_corr"] for i in range(3)]
        assert pp.total_corr(n, *x)[:3] == pytest.approx(right, rel=1e-9)
        times.append(
            best_time(lambda n=n: pp.total_corr(n, ALPHA[: 10**5], n * ratios ** (3 / n**0.5)))
        )
    shown = ", ".join(f"{1e4 * time:.0f}" for time in times)
    report(f"total_corr with t near n = 10, 100, 1e4, 1e6: {shown} ns a point")
