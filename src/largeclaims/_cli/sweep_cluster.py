"""A sweep's chunks on a Dask cluster, brought back in order."""

import logging
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from largeclaims._grids import Axes, from_extra
from largeclaims._kernels.threads import threads

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 5
_AHEAD_PER_THREAD = 2
_MOST_AHEAD = 128


def _on_one_thread(work: Callable[[Axes], Any], axes: Axes) -> object:
    with threads(1):
        return work(axes)


def _summary(error: BaseException) -> str:
    return ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])


def results(
    work: Callable[[Axes], Any], jobs: Iterator[Axes], address: str
) -> Generator[Any, None, None]:
    """Only a few chunks are ever ahead of the file, so a slow disk fills nobody's memory."""
    distributed = from_extra("distributed", "--scheduler")
    disabled = logging.root.manager.disable
    logging.disable()  # a failure is reported once, in one line
    try:
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise OSError(
                f"cannot reach a Dask scheduler at {address}: {_summary(error)}"
            ) from None
        try:
            yield from _in_order(client, work, jobs)
        except Exception as error:
            raise OSError(f"the cluster at {address} failed: {_summary(error)}") from None
        finally:
            client.close()
    finally:
        logging.disable(disabled)


def _worker_threads(client: "Client") -> int:
    return sum(client.nthreads().values())  # type: ignore[no-untyped-call]


def _in_order(client: "Client", work: Callable[[Axes], Any], jobs: Iterator[Axes]) -> Iterator[Any]:
    if not _worker_threads(client):
        print("largeclaims: waiting for the cluster to have a worker", file=sys.stderr)
    pending: deque[Any] = deque()
    while True:
        # Asked each time, since workers come and go.
        ahead = min(_AHEAD_PER_THREAD * max(_worker_threads(client), 1), _MOST_AHEAD)
        for axes in islice(jobs, max(ahead - len(pending), 0)):
            pending.append(client.submit(_on_one_thread, work, axes, pure=False))
        if not pending:
            return
        yield pending.popleft().result()
