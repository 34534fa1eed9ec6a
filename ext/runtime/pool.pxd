"""Shares the chunks of one job among threads.

NumPy hands a broadcast or cast operation to a ufunc in pieces of 8192 elements, which is too
little to start a thread for each. So a helper lingers for a millisecond after a job, and then
exits: an idle process has no threads of ours. The caller works too, and waits only for helpers
that have taken a seat. A caller that finds the pool busy works alone.
"""
from libc.stdint cimport int64_t
from libc.string cimport memset

from runtime.platform cimport (
    FloatState, atomic_add, atomic_get, atomic_replace, atomic_swap, enter_default_floats, give_way,
    pool, seconds, start_helper,
)
from runtime.work cimport SHARED_WORK, Caller, ChunkTask, Worker, keep_going


cdef enum:
    LINGER_MICROSECONDS = 1000
    WAITING_WORK = 16  # what one turn of waiting for the helpers counts as


cdef struct Job:
    ChunkTask task
    void* context
    int64_t chunks
    int64_t chunk_work
    Caller* caller
    int64_t next_chunk


cdef inline void reset_pool() noexcept nogil:
    """For a forked child, which has none of its parent's threads."""
    memset(&pool, 0, sizeof(pool))


cdef inline bint run_next_chunk(Job* job, Worker* worker) noexcept nogil:
    cdef int64_t chunk = atomic_add(&job.next_chunk, 1)
    if chunk >= job.chunks or not keep_going(worker, job.chunk_work):
        return False
    job.task(job.context, chunk, worker)
    return True


cdef inline void helper() noexcept nogil:
    cdef double deadline = seconds() + 1e-6 * LINGER_MICROSECONDS
    cdef FloatState unused
    cdef Worker worker
    enter_default_floats(&unused)  # on Windows, a new thread has a state of its own
    while True:
        worker.seat = atomic_get(&pool.seats)
        if worker.seat > 0:
            if atomic_replace(&pool.seats, worker.seat, worker.seat - 1):
                worker.caller = (<Job*>pool.job).caller
                while run_next_chunk(<Job*>pool.job, &worker):
                    pass
                atomic_add(&pool.finished, 1)
                deadline = seconds() + 1e-6 * LINGER_MICROSECONDS
        elif seconds() > deadline:
            break
        else:
            give_way()
    atomic_add(&pool.helpers, -1)


cdef inline int64_t threads_for(
    const Caller* caller, int64_t chunks, int64_t chunk_work
) noexcept nogil:
    """How many threads `share` may use."""
    return max(min(caller.threads, chunks), 1) if <double>chunks * chunk_work >= SHARED_WORK else 1


cdef inline void share(
    ChunkTask task, void* context, int64_t chunks, int64_t chunk_work, Caller* caller
) noexcept nogil:
    """Run the task on every chunk, handed out in order, unless the caller is interrupted."""
    cdef Job job = Job(task, context, chunks, chunk_work, caller, 0)
    cdef Worker worker = Worker(caller, 0)
    cdef int64_t seats = threads_for(caller, chunks, chunk_work) - 1
    cdef int64_t wanted = seats
    if not seats or not atomic_replace(&pool.busy, 0, 1):
        while run_next_chunk(&job, &worker):
            pass
        return
    pool.job, pool.finished = &job, 0
    atomic_swap(&pool.seats, seats)
    while True:
        # Checked at every chunk, because a helper may have been on its way out.
        while atomic_get(&pool.helpers) < wanted:
            atomic_add(&pool.helpers, 1)
            if not start_helper(helper):
                atomic_add(&pool.helpers, -1)
                wanted = 0
        if not run_next_chunk(&job, &worker):
            break
    seats -= atomic_swap(&pool.seats, 0)
    while atomic_get(&pool.finished) < seats:
        keep_going(&worker, WAITING_WORK)
        give_way()
    atomic_swap(&pool.busy, 0)
