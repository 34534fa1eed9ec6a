"""An instance and a workspace for each thread of a job on a batch, and the job's first failure."""
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from model.batch cimport Batch, Instance, close_instance, move_to, open_instance
from runtime.broadcast cimport Place
from runtime.buffer cimport Buffer, release
from runtime.platform cimport atomic_get, atomic_replace
from runtime.status cimport Failure, Status, fail
from runtime.work cimport Caller, Worker
from runtime.workspace cimport Workspace, carry_on, has_failed, release_workspace


cdef struct Seat:
    Instance instance
    Workspace space
    Buffer scratch  # for the job's own driver
    int64_t failed_at
    char[64] apart  # so that two threads do not write to one cache line


cdef struct Crew:
    const Batch* batch
    Seat* seats
    int64_t size
    # Elements past a failure are skipped, and those before it are still done. So the failure
    # that is reported is the first, on any number of threads.
    int64_t failed_at


cdef struct Outcome:
    Failure failure
    int64_t element  # the first that failed, or else how many there are
    int method  # the least exact


cdef inline Outcome success(int64_t elements) noexcept nogil:
    cdef Outcome outcome
    memset(&outcome, 0, sizeof(Outcome))
    outcome.element = elements
    return outcome


cdef inline bint open_crew(Crew* crew, const Batch* batch, int64_t threads) noexcept nogil:
    crew[0] = Crew(batch, <Seat*>calloc(threads, sizeof(Seat)), threads, batch.layout.size)
    return crew.seats != NULL


cdef inline Seat* take_seat(Crew* crew, Worker* worker, int64_t element) noexcept nogil:
    """NULL if that element need not be done."""
    cdef Seat* seat = &crew.seats[worker.seat]
    seat.space.worker, seat.space.options = worker, &crew.batch.options
    return NULL if element >= atomic_get(&crew.failed_at) or has_failed(&seat.space) else seat


cdef inline bint succeeded(Crew* crew, Seat* seat, int64_t element) noexcept nogil:
    """Asked after the work on an element."""
    cdef int64_t earliest
    if seat.scratch.failed:
        fail(&seat.space.failure, Status.NO_MEMORY, 0.0, 0.0)
    if not has_failed(&seat.space):
        return True
    seat.failed_at, earliest = element, atomic_get(&crew.failed_at)
    while element < earliest and not atomic_replace(&crew.failed_at, earliest, element):
        earliest = atomic_get(&crew.failed_at)
    return False


cdef inline bint go_to(Crew* crew, Seat* seat, const Place* place, int64_t element) noexcept nogil:
    if not (
        (seat.instance.slots != NULL or open_instance(crew.batch, &seat.instance))
        and move_to(crew.batch, &seat.instance, place)
    ):
        fail(&seat.space.failure, Status.NO_MEMORY, 0.0, 0.0)
    elif seat.instance.unreported:
        carry_on(&seat.space, seat.instance.unreported)
        seat.instance.unreported = 0
    return succeeded(crew, seat, element)


cdef inline Outcome close_crew(Crew* crew, const Caller* caller) noexcept nogil:
    cdef Outcome outcome = success(crew.failed_at)
    cdef Seat* seat
    cdef int64_t i
    if crew.seats == NULL or caller.stopped:
        fail(&outcome.failure, Status.INTERRUPTED if caller.stopped else Status.NO_MEMORY, 0.0, 0.0)
    for i in range(crew.size if crew.seats != NULL else 0):
        seat = &crew.seats[i]
        if has_failed(&seat.space) and seat.failed_at == crew.failed_at and not caller.stopped:
            outcome.failure = seat.space.failure
        outcome.method = max(outcome.method, seat.space.method)
        close_instance(crew.batch, &seat.instance)
        release_workspace(&seat.space)
        release(&seat.scratch)
    free(crew.seats)
    return outcome
