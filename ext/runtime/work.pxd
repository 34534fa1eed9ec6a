"""What a thread knows of the job that it works on, and how a job is stopped.

A unit of work is about one closed form at one point, or 50 ns.
"""
from libc.stdint cimport int64_t

from runtime.platform cimport atomic_get, atomic_swap


cdef enum:
    SHARED_WORK = 4096  # the least work that is worth sharing among threads
    CLOCK_WORK = 1 << 10  # between two readings of the clock
    MOST_THREADS = 1024


cdef struct Caller:  # the terms on which a job runs
    int64_t threads
    # Told of the work done since it was last asked, by the thread that began the job. Or NULL.
    bint (*interrupted)(Caller* caller, int64_t work) noexcept nogil
    int64_t stopped


cdef struct Worker:
    Caller* caller
    int64_t seat  # 0 for the thread that began the job, and below caller.threads


ctypedef void (*ChunkTask)(void* context, int64_t chunk, Worker* worker) noexcept nogil


cdef inline bint keep_going(Worker* worker, int64_t work) noexcept nogil:
    """Report work done. A long loop asks this often, and returns at once if it is refused."""
    cdef Caller* caller = worker.caller
    if worker.seat == 0 and caller.interrupted != NULL and caller.interrupted(caller, work):
        atomic_swap(&caller.stopped, 1)
    return not atomic_get(&caller.stopped)
