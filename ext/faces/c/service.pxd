"""What the C API's functions work with on one vector path, and how they ask one question."""
cimport figures.questions as questions
from faces.c.batches cimport Query, fill_batch, query_of
from faces.c.errors cimport went_well
from faces.c.handles cimport Handle, Kind, is_a
from faces.c.header cimport Error, Table
from faces.c.limits cimport TimedCaller, timed_caller
from faces.engine cimport Engine
from model.batch cimport Batch, release_batch
from model.crew cimport Outcome, success
from runtime.status cimport Status, fail


cdef struct Service:
    Table table  # first, as a caller knows only its address
    const Engine* engine
    questions.Questions questions


cdef inline bint is_a_subject(
    Error* error, const void* count, const void* size, const void* cover
) noexcept nogil:
    return (
        is_a(error, Kind.COUNT, "count", count) and is_a(error, Kind.SIZE, "size", size)
        and is_a(error, Kind.COVER, "cover", cover)
    )


cdef inline Outcome answer(
    const Service* service, const Query* query, double* out, Error* error
) noexcept nogil:
    """On the calling thread."""
    cdef TimedCaller timed = timed_caller(1, query.deadline)
    cdef Outcome outcome = success(0)
    cdef Batch batch
    if fill_batch(&batch, service.engine.families, query):
        outcome = questions.ask(
            &service.questions, questions.find_question(&service.questions, query.name), &batch,
            out, &timed.caller,
        )
    else:
        fail(&outcome.failure, Status.NO_MEMORY, 0.0, 0.0)
    release_batch(&batch)
    if not went_well(&outcome.failure, error):
        error.element = outcome.element if query.list != NULL else 0
    return outcome


cdef inline bint ask_size(
    const Service* service, const char* name, const Handle* size, double x, double* out,
    Error* error,
) noexcept nogil:
    cdef Query query = query_of(name, NULL, size, NULL)
    query.arguments[0], query.argument_count = x, 1
    return answer(service, &query, out, error).failure.status == Status.OK
