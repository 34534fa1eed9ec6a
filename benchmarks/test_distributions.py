import json
import tracemalloc
from pathlib import Path

import numpy as np
import peers
import pytest
from scipy import fft

import largeclaims as lc

BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
NET = lc.Retained(lc.Largest(1))
CASES = json.loads((Path(__file__).parents[1] / "tests/reference/distributions.json").read_text())


def net_quantile():
    return BOOK.distribution(NET).ppf(0.995)


def textbook():
    """Ammeter's (7) on the peers' step: one FFT for each truncation point, up to 512."""
    points = 2**14
    x = peers.STEP * np.arange(points)
    above = BOOK.size.sf(x + peers.STEP / 2)
    masses = -np.diff(above, prepend=1)
    transform, truncated = np.zeros(points // 2 + 1, complex), np.zeros(points)
    for i in np.flatnonzero(masses):
        truncated[i] = masses[i] / 2
        chance = -np.expm1(-100 * masses[i]) * np.exp(-100 * above[i])
        transform += chance * np.exp(100 * (fft.rfft(truncated) - truncated.sum()))
        truncated[i] = masses[i]
    return x[np.searchsorted(np.cumsum(fft.irfft(transform)), 0.995)]


def test_net_of_the_largest_claim(race):
    gross = BOOK.distribution(lc.Total()).ppf(0.995)
    rivals = {"prospicio, gross": (peers.prospicio, 10)}
    rivals |= {"gemact, gross": (peers.gemact, None), "aggregate, gross": (peers.aggregate, None)}
    for rival, _ in rivals.values():
        assert rival() == pytest.approx(gross, rel=1e-3)
    race("net distribution and its quantile", net_quantile, rivals, 7, 10)


def test_against_one_fft_for_each_truncation_point(race):
    found = []
    rivals = {"textbook FFTs": (lambda: found.append(textbook()), None)}
    race("the same", net_quantile, rivals, 1, 30)
    assert found[0] == pytest.approx(net_quantile(), rel=2e-3)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["cover"])
def test_reference_cases(race, case):
    book = lc.Portfolio(lc.Poisson(case["t"]), getattr(lc, case["size"][0])(**case["size"][1]))
    top = lc.Largest(case["n"])
    cover = {"Largest": top, "Retained": lc.Retained(top), "Ecomor": lc.Ecomor(case["n"])}[
        case["cover"]
    ]
    tracemalloc.start()
    book.distribution(cover)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    assert peak < 200
    size = f"alpha {book.size.alpha}" if isinstance(book.size, lc.Pareto) else "lognormal"
    name = f"{case['cover']} {case['n']}, t {case['t']}, {size}, {peak:.0f} MB"
    race(name, lambda: book.distribution(cover), {"prospicio, gross": (peers.prospicio, 1)}, 7, 1)


def test_growth(best_time, report):
    def milliseconds(t=100, n=1, tol=1e-6):
        book = lc.Portfolio(lc.Poisson(t), BOOK.size)
        return 1e3 * best_time(lambda: book.distribution(lc.Retained(lc.Largest(n)), tol), 3)

    by_mean = [milliseconds(t=10.0**power) for power in range(-1, 7)]
    for label, times in [
        ("t = 0.1, 1, ..., 1e6", by_mean),
        (
            "n = 0, 1, 10, 100, 1000 at t = 1e4",
            [milliseconds(1e4, n) for n in (0, 1, 10, 100, 1000)],
        ),
        (
            "tol = 1e-4, 1e-6, 1e-8, 1e-10",
            [milliseconds(tol=10.0**-power) for power in (4, 6, 8, 10)],
        ),
    ]:
        report(f"net distribution at {label}: {', '.join(f'{time:.0f}' for time in times)} ms")
    worst = max(np.divide(by_mean[1:], by_mean[:-1]))
    report(
        f"ten times t costs at most {worst:.1f}x; target 10x {'met' if worst <= 10 else 'MISSED'}"
    )
    assert min(by_mean) > 0
