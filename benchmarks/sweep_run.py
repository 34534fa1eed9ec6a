"""One measurement of a sweep, in a process of its own so that the peak memory is its own.

    python benchmarks/sweep_run.py POINTS THREADS

The grid is 20 ranks by POINTS / 20,000 indices by 1,000 means, so every size has the same mix of
work. The rival is the bare ufunc and a mean on 1e7 such points in memory. On each clock it gets
its best time, with as many threads or with one.
"""

import json
import resource
import sys
import time

import dask
import numpy as np

import largeclaims as lc

IN_MEMORY = 10**7
total_corr = lc.poisson_pareto.total_corr


def grid(points):
    return {
        "n": np.arange(1.0, 21),
        "alpha": np.linspace(2.1, 5, points // 20_000),
        "t": np.geomspace(1, 1000, 1000),
    }


def swept(points):
    return float(lc.sweep(total_corr, lazy=True, **grid(points)).total_corr.mean(skipna=False))


def in_memory(points):
    return float(total_corr(*np.ix_(*grid(points).values())).mean())


def timed(job, points):
    wall, cpu = time.perf_counter(), time.process_time()
    mean = job(points)
    return {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu, "mean": mean}


def best(job, points, rounds):
    runs = [timed(job, points) for _ in range(rounds)]
    return {key: min(run[key] for run in runs) for key in runs[0]} | {"points": points}


def peak_bytes():
    """Linux's ru_maxrss starts from that of the parent process, so its own record comes first."""
    try:
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # bytes, on macOS


def main(points, threads):
    with dask.config.set(scheduler="threads", num_workers=threads), lc.threads(threads):
        swept(10**5)  # the imports
        sweep = best(swept, points, 3 if points <= IN_MEMORY else 1)
        peak = peak_bytes()
        shared = best(in_memory, IN_MEMORY, 3)
    with lc.threads(1):
        alone = best(in_memory, IN_MEMORY, 3)
    rival = {key: min(shared[key], alone[key]) for key in alone}
    print(json.dumps({"sweep": sweep, "in_memory": rival, "peak": peak}))


if __name__ == "__main__":
    main(int(float(sys.argv[1])), int(sys.argv[2]))
