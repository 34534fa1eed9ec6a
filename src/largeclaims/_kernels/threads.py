"""How many threads a job may use, and Python-level work shared among them."""

import math
import operator
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TypeVar

from largeclaims._kernels import core

MAX_THREADS = 1024
_Job = TypeVar("_Job")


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


def share(work: Callable[[_Job], None], jobs: Iterable[_Job], count: int) -> None:
    """Do `count` jobs on the caller's thread and on helpers, which last for this call alone.

    The first error, or Ctrl-C, stops the handing out of jobs and is raised here.
    """
    pending = iter(jobs)
    lock = threading.Lock()
    errors: list[BaseException] = []
    helpers = min(core.get_threads(), count) - 1

    def drain() -> None:
        while not errors:
            with lock:
                taken = list(islice(pending, 1))
            if not taken:
                return
            work(taken[0])

    def assist() -> None:
        try:
            with threads(1):
                drain()
        except BaseException as error:
            errors.append(error)

    if helpers <= 0:
        return drain()
    started = []
    try:
        with suppress(RuntimeError):  # no more threads to be had: the others do the work
            for _ in range(helpers):
                helper = threading.Thread(target=assist, daemon=True)
                helper.start()
                started.append(helper)
        assist()
        while started and not errors:
            started[-1].join(0.05)
            started = [helper for helper in started if helper.is_alive()]
    except BaseException as error:
        errors.append(error)
    if errors:
        raise errors[0]
    return None
