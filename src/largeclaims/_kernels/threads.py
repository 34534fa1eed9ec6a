"""How many threads a job may use."""

import math
import operator
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from largeclaims._kernels import core

MAX_THREADS = 1024


def _checked(name: str, count: object) -> int:
    with suppress(TypeError):
        number = operator.index(count)  # type: ignore[arg-type]
        if 1 <= number <= MAX_THREADS:
            return number
    raise ValueError(f"{name} must be a whole number from 1 to {MAX_THREADS}, got {count!r}")


def _allowed_cores() -> int:
    """The cores of the process's affinity mask, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max") as file:
        quota, period = map(int, file.read().split())
        cores = min(cores or 1, math.ceil(quota / period))
    return min(cores or 1, MAX_THREADS)


def _default_count() -> int:
    text = os.environ.get("LARGECLAIMS_THREADS", "").strip()
    if not text:
        return _allowed_cores()
    return _checked("LARGECLAIMS_THREADS", int(text) if text.isdecimal() else text)


core.set_default_threads(_default_count())


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Set how many threads the calls in a ``with`` block may use.

    The setting holds for the calling thread alone, and changes no result. Outside any block
    the count is ``LARGECLAIMS_THREADS``, or else the cores that the process is allowed.

    Parameters
    ----------
    count : int
        From 1 to 1024. Small jobs stay on the calling thread whatever it is.

    Examples
    --------
    >>> with lc.threads(1):
    ...     rho = lc.poisson_pareto.total_corr(3, 2.5, np.linspace(1, 100, 10**5))
    """
    previous = core.swap_local_threads(_checked("the thread count", count))
    try:
        yield
    finally:
        core.swap_local_threads(previous)
