"""What the C API's functions work with on one vector path, and how they ask one question."""
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

cimport faces.asking as asking
from faces.c.batches cimport Subject, fill_batch
from faces.c.errors cimport no_memory, went_well
from faces.c.handles cimport Handle
from faces.c.header cimport Error, Table
from faces.c.limits cimport TimedCaller, timed_caller
from faces.engine cimport Engine
from model.batch cimport Batch, release_batch
from model.crew cimport Outcome


cdef struct Service:
    Table table  # first, as a caller knows only its address
    const Engine* engine
    asking.Questions questions


cdef struct Query:
    const char* name
    const double* arguments
    int64_t argument_count
    double deadline


cdef inline void start_service(Service* service, const Engine* engine) noexcept nogil:
    service.engine = engine
    asking.list_all_questions(&service.questions, engine)


cdef inline bint find_answer(
    const Service* service, const Query* query, const Subject* subject, double* out, Error* error
) noexcept nogil:
    cdef TimedCaller timed = timed_caller(1, query.deadline)
    cdef Outcome outcome
    cdef Batch batch
    cdef bint filled = fill_batch(
        &batch, service.engine.families, subject, query.arguments, query.argument_count
    )
    if filled:
        outcome = asking.ask(
            &service.questions, asking.find_question(&service.questions, query.name, &batch),
            &batch, out, &timed.caller,
        )
    release_batch(&batch)
    if went_well(&outcome.failure, error) if filled else no_memory(error):
        return True
    out[0] = NAN
    return False


ctypedef bint (*Find)(const Service*, const Query*, const Subject*, double*, Error*) noexcept nogil


cdef inline bint ask(
    const Service* service, Query query, const Subject* subject, double* out, Error* error
) noexcept nogil:
    """On the calling thread. `out` is NaN after a failure."""
    cdef volatile Find one_copy = find_answer
    return one_copy(service, &query, subject, out, error)


cdef inline Query plain_query(const char* name) noexcept nogil:
    return Query(name, NULL, 0, INFINITY)


cdef inline bint ask_size(
    const Service* service, const char* name, const Handle* size, double x, double* out,
    Error* error,
) noexcept nogil:
    cdef Subject subject = Subject(NULL, size, NULL, 0)
    return ask(service, Query(name, &x, 1, INFINITY), &subject, out, error)
