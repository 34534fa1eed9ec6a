"""Speed as ratios in one run: `make bench`.

pytest-benchmark times our side. The rivals run between its rounds, so that both meet the same
load on the machine, and each side's best round counts. A missed target is reported, and is
no failure. A wrong result is: each benchmark checks its own against another method.
"""

import os
import time

import pytest

import largeclaims as lc

os.environ["RAYON_NUM_THREADS"] = "1"  # prospicio's, so that it has one thread as we do
_LINES = []


def _seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


@pytest.fixture
def report():
    return _LINES.append


@pytest.fixture
def race(benchmark, report):
    """race(name, ours, {rival's name: (rival, least speed-up or None)})."""

    def run(name, ours, rivals, rounds=7, repeats=3, threads=1):
        best = dict.fromkeys(rivals, float("inf"))
        calls = iter(range(rounds * repeats))

        def between():
            if next(calls) % repeats == 0:
                for label, (rival, _) in rivals.items():
                    best[label] = min(best[label], _seconds(rival))

        with lc.threads(threads):
            ours()
            benchmark.pedantic(ours, setup=between, rounds=rounds * repeats)
        own = benchmark.stats.stats.min
        for label, (_, target) in rivals.items():
            ratio = best[label] / own
            verdict = (
                f"target {target:.3g}x {'met' if ratio >= target else 'MISSED'}" if target else ""
            )
            benchmark.extra_info[label] = ratio
            report(
                f"{name:44} {1e3 * own:9.3f} ms | {label:22} {1e3 * best[label]:10.3f} ms | "
                f"{ratio:7.2f}x {verdict}"
            )

    return run


@pytest.fixture
def best_time():
    """The best of a few runs on one thread, in seconds."""

    def run(job, rounds=5):
        with lc.threads(1):
            return min(_seconds(job) for _ in range(rounds))

    return run


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section(f"rival's time over ours, on the {lc._kernels.PATH} path")
    for line in _LINES:
        terminalreporter.write_line(line)
