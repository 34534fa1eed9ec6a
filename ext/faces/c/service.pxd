"""One call of the C API: its floating-point state, its error, its limits and its questions."""
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

cimport figures.questions as questions
from faces.c.batches cimport Query, fill_batch
from faces.c.checks cimport require, went_well, whole
from faces.c.handles cimport Kind, is_a
from faces.c.header cimport Error, Limits, Table
from faces.engine cimport Engine
from model.batch cimport Batch, release_batch
from model.crew cimport Outcome, success
from runtime.messages cimport Fault
from runtime.platform cimport FloatState, enter_default_floats, restore_floats, seconds
from runtime.status cimport Status, fail
from runtime.work cimport CLOCK_WORK, MOST_THREADS, Caller
from simulation.blocks cimport simulate_batch


cdef struct Service:  # of one vector path
    Table table  # first, as a caller knows only its address
    const Engine* engine
    questions.Questions questions


cdef struct ApiCall:
    Caller caller  # first, as `is_late` is given only its address
    const Service* service
    Error* error
    double deadline
    int64_t work  # since the clock was last read
    int method  # of the last answer
    FloatState floats
    Error spare  # for a caller that gives none


ctypedef void (*Switch)(FloatState*) noexcept nogil


cdef inline bint is_late(Caller* caller, int64_t work) noexcept nogil:
    cdef ApiCall* call = <ApiCall*>caller
    call.work = call.work + work if call.work + work < CLOCK_WORK else 0
    return not call.work and call.deadline < INFINITY and seconds() >= call.deadline


cdef inline Error* enter(ApiCall* call, const Table* table, Error* error) noexcept nogil:
    """On the calling thread alone, with no time limit."""
    cdef volatile Switch opaque = enter_default_floats  # so that no arithmetic moves past it
    opaque(&call.floats)
    call.caller, call.service = Caller(1, is_late, 0), <const Service*>table
    call.error, call.deadline, call.work = &call.spare if error == NULL else error, INFINITY, 0
    call.error.status, call.error.element, call.error.message[0] = Fault.NO_FAULT, 0, 0
    return call.error


cdef inline int leave(ApiCall* call) noexcept nogil:
    cdef volatile Switch opaque = <Switch>restore_floats
    opaque(&call.floats)
    return call.error.status


cdef inline bint read_limits(ApiCall* call, const Limits* limits) noexcept nogil:
    if limits != NULL and whole(call.error, "threads", limits.threads, 0.0, MOST_THREADS) and (
        require(call.error, "seconds", limits.seconds, limits.seconds >= 0.0, "0 or more")
    ):
        call.caller.threads = max(limits.threads, 1)
        call.deadline = seconds() + limits.seconds if limits.seconds else INFINITY
    return not call.error.status


cdef inline bint has_book(Error* error, const void* count, const void* size) noexcept nogil:
    return is_a(error, Kind.COUNT, "count", count) and is_a(error, Kind.SIZE, "size", size)


cdef inline bint answer(ApiCall* call, const Query* query, double* out) noexcept nogil:
    """Or simulate, if the query is a simulation's."""
    cdef const questions.Questions* table = &call.service.questions
    cdef Outcome outcome = success(0)
    cdef Batch batch
    if not fill_batch(&batch, call.service.engine.families, query):
        fail(&outcome.failure, Status.NO_MEMORY, 0.0, 0.0)
    elif query.years != NULL:
        outcome = simulate_batch(&batch, query.years, &call.caller)
    else:
        outcome = questions.ask(
            table, questions.find_question(table, query.name), &batch, out, &call.caller
        )
    release_batch(&batch)
    call.method, call.error.element = outcome.method, outcome.element % batch.layout.size
    return went_well(&outcome.failure, call.error)


cdef inline int leave_with(ApiCall* call, double* out, size_t length) noexcept nogil:
    """After a failure, every number is NaN."""
    cdef size_t i
    for i in range(length if call.error.status else 0):
        out[i] = NAN
    return leave(call)
