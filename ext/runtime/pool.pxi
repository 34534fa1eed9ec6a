# Shares the chunks of one job among threads, without the GIL.
#
# NumPy hands a broadcast or cast operation to a ufunc in pieces of 8192 elements, which is too
# little to start a thread for each. So a helper lingers for a millisecond after a job, and
# then exits: an idle process has no threads of ours. The caller works too, and waits only for
# helpers that have taken a seat. A caller that finds the pool busy works alone.
from libc.stdint cimport int64_t
from libc.string cimport memset


cdef extern from "runtime/platform.h" nogil:
    bint start_helper "lc_start_helper"()
    void give_way "lc_yield"()
    int at_fork "lc_at_fork"(void (*reset)() noexcept nogil)
    double seconds "lc_seconds"()
    int64_t atomic_get "lc_get"(int64_t* p)
    int64_t atomic_add "lc_add"(int64_t* p, int64_t value)
    int64_t atomic_swap "lc_swap"(int64_t* p, int64_t value)
    bint atomic_replace "lc_replace"(int64_t* p, int64_t old, int64_t value)
    int local_threads "lc_local_threads"


ctypedef void (*Task)(void* context, int64_t chunk) noexcept nogil


cdef struct Pool:
    int64_t busy
    int64_t helpers  # alive
    int64_t seats  # open in the current job
    int64_t finished  # helpers that took a seat and have left it
    int64_t next_chunk
    int64_t chunks
    Task task
    void* context


cdef Pool pool
cdef int default_threads = 1
cdef double LINGER_SECONDS = 1e-3


cdef void reset_pool() noexcept nogil:
    memset(&pool, 0, sizeof(pool))


if at_fork(reset_pool):
    raise MemoryError("cannot register the thread pool's fork handler")


cdef bint run_next_chunk() noexcept nogil:
    cdef int64_t chunk = atomic_add(&pool.next_chunk, 1)
    if chunk >= pool.chunks:
        return False
    pool.task(pool.context, chunk)
    return True


cdef void helper "lc_helper"() noexcept nogil:
    cdef double deadline = seconds() + LINGER_SECONDS
    cdef int64_t seats
    while True:
        seats = atomic_get(&pool.seats)
        if seats > 0:
            if atomic_replace(&pool.seats, seats, seats - 1):
                while run_next_chunk():
                    pass
                atomic_add(&pool.finished, 1)
                deadline = seconds() + LINGER_SECONDS
        elif seconds() > deadline:
            break
        else:
            give_way()
    atomic_add(&pool.helpers, -1)


cdef inline int thread_count() noexcept nogil:
    return local_threads if local_threads else default_threads


cdef void share(Task task, void* context, int64_t chunks, int64_t threads) noexcept nogil:
    """Run task(context, chunk) for every chunk, on at most that many threads."""
    cdef int64_t seats = min(threads, chunks) - 1
    cdef int64_t wanted = seats
    cdef int64_t chunk
    if seats <= 0 or not atomic_replace(&pool.busy, 0, 1):
        for chunk in range(chunks):
            task(context, chunk)
        return
    pool.task, pool.context, pool.chunks = task, context, chunks
    pool.next_chunk = pool.finished = 0
    atomic_swap(&pool.seats, seats)
    while True:
        # Checked at every chunk, because a helper may have been on its way out.
        while atomic_get(&pool.helpers) < wanted:
            atomic_add(&pool.helpers, 1)
            if not start_helper():
                atomic_add(&pool.helpers, -1)
                wanted = 0
        if not run_next_chunk():
            break
    seats -= atomic_swap(&pool.seats, 0)
    while atomic_get(&pool.finished) < seats:
        give_way()
    atomic_swap(&pool.busy, 0)


def get_threads():
    """The thread count in force on the calling thread."""
    return thread_count()


def set_default_threads(int count):
    global default_threads
    default_threads = count


def swap_local_threads(int count):
    """Set the calling thread's count, or 0 for the default. Returns the setting before."""
    global local_threads
    cdef int previous = local_threads
    local_threads = count
    return previous
