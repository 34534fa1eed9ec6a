"""Answers a question at every element of a batch, on several threads.

Elements that follow one another with the same model are asked together, as the points of one
question, so that its vectors are full.
"""
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from model.batch cimport Batch, CoverEntry, SizeEntry, entries, is_at
from model.crew cimport Crew, Outcome, Seat, close_crew, go_to, open_crew, succeeded, take_seat
from model.question cimport Points, Question
from runtime.broadcast cimport Place, advance, locate
from runtime.buffer cimport reserve
from runtime.pool cimport share, threads_for
from runtime.work cimport Caller, Worker
from vector.vec cimport MOST_LANES


cdef enum:
    CHUNK_WORK = 4096  # enough to make the handing out of a chunk cheap
    CHUNKS_A_THREAD = 8  # or more, so that unequal chunks even out
    RUN = 256  # points in one question
    RUN_NUMBERS = 1 << 14  # and their arguments, if those are many
    TABLE_ENTRIES = 64  # make a size as much work again


cdef struct Asking:
    Crew crew
    const Question* question
    int64_t chunk  # elements
    double* out


cdef inline bint ask(Asking* job, Seat* seat, Points* points, int64_t end) noexcept nogil:
    """The points gathered so far, which are the elements before `end`."""
    cdef int64_t start = end - points.size
    cdef double* column
    cdef int64_t i, k
    for k in range(points.arguments):
        column = <double*>points.columns + k * points.stride
        for i in range(points.size, (points.size + MOST_LANES - 1) // MOST_LANES * MOST_LANES):
            column[i] = column[points.size - 1]
    job.question.answer(&seat.instance.model, points, &seat.space)
    memcpy(job.out + start, points.out, points.size * sizeof(double))
    points.size = 0
    return succeeded(&job.crew, seat, start)


cdef inline void answer_chunk(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    cdef Asking* job = <Asking*>context
    cdef const Batch* batch = job.crew.batch
    cdef int64_t start = chunk * job.chunk, stop = min(start + job.chunk, batch.layout.size)
    cdef Seat* seat = take_seat(&job.crew, worker, start)
    cdef Points points
    cdef Place place
    cdef int64_t element, k
    if seat == NULL:
        return
    points.size, points.arguments = 0, batch.slots.size - batch.argument_slot
    points.stride = min(<int64_t>RUN, job.chunk, RUN_NUMBERS // (points.arguments + 1))
    points.stride += MOST_LANES - points.stride % MOST_LANES
    reserve(&seat.scratch, (points.arguments + 1) * points.stride)
    points.out, points.columns = seat.scratch.data, seat.scratch.data + points.stride
    locate(&batch.layout, start, &place)
    for element in range(start, stop):
        if points.size and (
            points.size == points.stride or not is_at(batch, &seat.instance, &place)
        ):
            if not ask(job, seat, &points, element):
                return
        if not go_to(&job.crew, seat, &place, element):
            return
        for k in range(points.arguments):
            points.out[(k + 1) * points.stride + points.size] = (
                seat.instance.slots[batch.argument_slot + k]
            )
        points.size += 1
        advance(&batch.layout, &place)
    ask(job, seat, &points, stop)


cdef inline int64_t element_work(const Batch* batch, const Question* question) noexcept nogil:
    """A guess, which decides only how the elements are shared."""
    cdef const SizeEntry* sizes = <const SizeEntry*>batch.sizes.data
    cdef const CoverEntry* covers = <const CoverEntry*>batch.covers.data
    cdef int64_t i, size = 0, bands = 0
    for i in range(entries(&batch.sizes, sizeof(SizeEntry))):
        size += sizes[i].family.cost if sizes[i].family != NULL else 0
    for i in range(entries(&batch.covers, sizeof(CoverEntry))):
        bands += covers[i].bands
    for i in range(entries(&batch.sizes, sizeof(SizeEntry)) if bands else 0):
        size += sizes[i].table_size // TABLE_ENTRIES
    return question.work * (1 + size // 2) * (1 + bands // 4)


cdef inline Outcome answer_batch(
    const Batch* batch, const Question* question, double* out, Caller* caller
) noexcept nogil:
    cdef int64_t work = element_work(batch, question), size = batch.layout.size
    cdef Asking job
    job.question, job.out = question, out
    job.chunk = max(min(CHUNK_WORK // work, size // (CHUNKS_A_THREAD * caller.threads)), 1)
    if size * work < CHUNK_WORK:
        job.chunk = max(size, 1)
    cdef int64_t chunks = (size + job.chunk - 1) // job.chunk
    if open_crew(&job.crew, batch, threads_for(caller, chunks, job.chunk * work)):
        share(answer_chunk, &job, chunks, job.chunk * work, caller)
    return close_crew(&job.crew, caller)
