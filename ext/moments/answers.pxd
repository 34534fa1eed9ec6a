"""Answers a question at every element of a batch, on several threads.

Elements that have the same model are asked together, as the points of one question, so that its
vectors are full.
"""
from libc.math cimport NAN
from libc.stdint cimport int64_t

from model.batch cimport Batch, Binding, CoverEntry, Instance, Role, SizeEntry
from model.crew cimport Crew, Outcome, Seat, close_crew, go_to, open_crew, succeeded, take_seat
from model.question cimport SOLUTION, Points, Question
from runtime.broadcast cimport Operand, Place, advance, copy_elements, entry, locate
from runtime.buffer cimport entries, reserve
from runtime.pool cimport share, threads_for
from runtime.work cimport Caller, Worker
from vector.vec cimport MOST_LANES


cdef enum:
    CHUNK_WORK = 4096  # enough to make the handing out of a chunk cheap
    CHUNKS_A_THREAD = 8  # or more, so that unequal chunks even out
    RUN = 256  # points in one question
    RUN_NUMBERS = 1 << 14  # and their arguments, if those are many
    LONG_RUN = 1 << 14  # points, for a question that takes them at once
    TABLE_ENTRIES = 64  # make a size as much work again


cdef struct Asking:
    Crew crew
    const Question* question
    int64_t chunk  # elements
    int64_t steady  # so many elements in a row have one model
    bint together  # they are asked as the points of one question, however many
    Operand out
    Operand errors


cdef inline void gather(
    const Batch* batch, const Instance* instance, const Place* place, Points* points
) noexcept nogil:
    """The arguments of the elements from a place on, where the instance is."""
    cdef const Binding* binding = <const Binding*>batch.bindings.data
    cdef const Binding* end = binding + entries(&batch.bindings, sizeof(Binding))
    cdef double* column
    cdef int64_t i, k, slot, done
    for k in range(points.arguments):
        column, slot = <double*>points.columns + k * points.stride, batch.argument_slot + k
        column[0], done = instance.slots[slot], 1
        while binding < end and binding.slot < slot:
            binding += 1
        if binding < end and binding.slot == slot and points.size > 1:
            copy_elements(&binding.source, &batch.layout, place, column, points.size, False)
            done = points.size
        for i in range(done, (points.size + MOST_LANES - 1) // MOST_LANES * MOST_LANES):
            column[i] = column[done - 1]


cdef inline void answer_chunk(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    cdef Asking* job = <Asking*>context
    cdef const Batch* batch = job.crew.batch
    cdef int64_t element = chunk * job.chunk, stop = min(element + job.chunk, batch.layout.size)
    cdef Seat* seat = take_seat(&job.crew, worker, element)
    cdef Points points
    cdef Place place
    cdef int64_t i
    if seat == NULL:
        return
    points.tools, points.arguments = job.question.tools, batch.slots.size - batch.argument_slot
    points.stride = min(<int64_t>RUN, job.steady, RUN_NUMBERS // (points.arguments + 1))
    if job.together:
        points.stride = job.chunk
    points.stride += MOST_LANES - points.stride % MOST_LANES
    reserve(&seat.scratch, (points.arguments + 2) * points.stride + points.arguments)
    points.out, points.errors = seat.scratch.data, seat.scratch.data + points.stride
    points.columns = points.errors + points.stride
    locate(&batch.layout, element, &place)
    while element < stop and go_to(&job.crew, seat, &place, element):
        points.size = 1
        if job.steady > 1 and (job.together or not job.question.at_once):
            points.size = min(points.stride, job.steady - element % job.steady, stop - element)
        gather(batch, &seat.instance, &place, &points)
        seat.space.failure.point = 0
        for i in range(points.size if batch.options.errors else 0):
            points.errors[i] = NAN
        job.question.answer(&seat.instance.model, &points, &seat.space)
        if not succeeded(&job.crew, seat, element + seat.space.failure.point):
            return
        copy_elements(&job.out, &batch.layout, &place, points.out, points.size, True)
        if batch.options.errors:
            copy_elements(&job.errors, &batch.layout, &place, points.errors, points.size, True)
        element += points.size
        if points.size == 1:
            advance(&batch.layout, &place)
        else:
            locate(&batch.layout, element, &place)


cdef inline bint changes_model(const Batch* batch, int axis) noexcept nogil:
    cdef const Binding* bindings = <const Binding*>batch.bindings.data
    cdef int64_t i
    for i in range(entries(&batch.bindings, sizeof(Binding))):
        if bindings[i].role != Role.ARGUMENT and bindings[i].source.strides[axis]:
            return True
    return False


cdef inline void swap_axes(Batch* batch, Operand* out, int a, int b) noexcept nogil:
    cdef Binding* bindings = <Binding*>batch.bindings.data
    cdef int64_t i, count = entries(&batch.bindings, sizeof(Binding))
    cdef Operand* operand
    cdef int64_t* lengths = batch.layout.lengths
    lengths[a], lengths[b] = lengths[b], lengths[a]
    for i in range(count + 1):
        operand = &bindings[i].source if i < count else out
        operand.strides[a], operand.strides[b] = operand.strides[b], operand.strides[a]


cdef inline void order_axes(Batch* batch, Asking* job, double* out) noexcept nogil:
    """Put the axes last along which only the arguments change."""
    cdef int64_t stride = sizeof(double)
    cdef int axis, other, free = batch.layout.axes
    job.out.data, job.steady = <const char*>out, 1
    for axis in range(batch.layout.axes - 1, -1, -1):
        job.out.strides[axis] = stride
        stride *= batch.layout.lengths[axis]
    for axis in range(batch.layout.axes - 1, -1, -1):
        if batch.slots.size > batch.argument_slot and batch.layout.lengths[axis] > 1:
            if not changes_model(batch, axis):
                job.steady *= batch.layout.lengths[axis]
                free -= 1
                for other in range(axis, free):
                    swap_axes(batch, &job.out, other, other + 1)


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
    cdef int64_t work = SOLUTION if question.at_once and batch.contract_count else question.work
    return work * (1 + size // 2) * (1 + bands // 4)


cdef inline Outcome answer_batch(
    Batch* batch, const Question* question, double* out, Caller* caller
) noexcept nogil:
    """If errors are wanted, they follow the values in `out`."""
    cdef int64_t work = element_work(batch, question), size = batch.layout.size
    cdef Asking job
    job.question = question
    job.together = question.at_once and (batch.contract_count or batch.options.kept != NULL)
    order_axes(batch, &job, out)
    if batch.options.errors:
        job.errors = job.out
        job.errors.data = <const char*>(out + size)
    job.chunk = max(min(CHUNK_WORK // work, size // (CHUNKS_A_THREAD * caller.threads)), 1)
    if size * work < CHUNK_WORK:
        job.chunk = max(size, 1)
    if job.together:
        job.chunk = min(job.steady, <int64_t>LONG_RUN)
    cdef int64_t chunks = (size + job.chunk - 1) // job.chunk
    if open_crew(&job.crew, batch, threads_for(caller, chunks, job.chunk * work)):
        share(answer_chunk, &job, chunks, job.chunk * work, caller)
    cdef Outcome outcome = close_crew(&job.crew, caller)
    cdef Place place
    if outcome.element < size:  # its number in the caller's order of the axes
        locate(&batch.layout, outcome.element, &place)
        outcome.element = entry(&job.out, &batch.layout, &place) - out
    return outcome
