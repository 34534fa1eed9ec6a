"""Answers a C caller's list of requests, each by itself, on several threads."""
from libc.math cimport NAN
from libc.stdint cimport int64_t

cimport faces.c.header as api
from faces.c.batches cimport Query, query_of
from faces.c.checks cimport LONGEST_LIST, given, report, whole
from faces.c.handles cimport Handle, Kind, are_equal, is_a
from faces.c.header cimport Error, Figure, Limits, Request, Table
from faces.c.service cimport ApiCall, answer, enter, has_book, is_late, leave, read_limits
from model.question cimport INTEGRAL, SOLUTION
from runtime.options cimport method_name
from runtime.platform cimport atomic_replace, atomic_swap, give_way
from runtime.pool cimport share
from runtime.status cimport Status
from runtime.work cimport CLOCK_WORK, Worker


cdef struct Requests:
    ApiCall* call  # whose error is the first
    const Request* requests
    double rtol  # or 0
    void* out
    bint detailed  # whether that is of figures, or of doubles
    int* statuses  # or NULL
    int64_t locked  # by the thread that is writing the error


cdef inline bint answer_request(
    ApiCall* call, const Request* request, double rtol, bint errors, double* out
) noexcept nogil:
    cdef int question = request.question
    cdef bint paired = question == api.COV or question == api.CORR
    if not (
        whole(call.error, "question", question, api.MEAN, api.WANG_PREMIUM)
        and has_book(call.error, request.count, request.size)
        and is_a(call.error, Kind.COVER, "cover", request.cover)
        and (not paired or is_a(call.error, Kind.COVER, "other", request.other))
    ):
        return False
    cdef const char* name = call.service.questions.questions[question - <int>api.MEAN].name
    cdef const void* covers[2]
    covers[0], covers[1] = request.cover, request.other
    cdef Query query = query_of(name, request.count, request.size, covers)
    query.cover_count += paired and not are_equal(query.covers[0], query.covers[1])
    query.arguments[0], query.argument_count = request.arguments[0], question > api.CORR
    if question == api.VALUE_AT_RISK or question == api.TAIL_VALUE_AT_RISK:
        rtol = request.arguments[1] or rtol
    query.options.has_rtol, query.options.rtol, query.options.errors = rtol != 0.0, rtol, errors
    return answer(call, &query, out)


cdef inline void answer_one(void* context, int64_t number, Worker* worker) noexcept nogil:
    cdef Requests* job = <Requests*>context
    cdef Figure found = Figure(NAN, NAN, "")
    cdef double[2] out
    cdef ApiCall call
    cdef Error* error = enter(&call, &job.call.service.table, NULL)
    call.deadline = job.call.deadline
    if job.requests == NULL:
        error.status = job.call.error.status
    elif is_late(&call.caller, CLOCK_WORK):
        report(error, Status.INTERRUPTED)
    elif answer_request(&call, job.requests + number, job.rtol, job.detailed, out):
        found = Figure(out[0], out[1], method_name(call.method))
    if job.out != NULL and job.detailed:
        (<Figure*>job.out)[number] = found
    elif job.out != NULL:
        (<double*>job.out)[number] = found.value
    if job.statuses != NULL:
        job.statuses[number] = error.status
    if leave(&call) and job.requests != NULL:
        while not atomic_replace(&job.locked, 0, 1):
            give_way()
        if not job.call.error.status or <size_t>number < job.call.error.element:
            job.call.error[0], job.call.error.element = error[0], number
        atomic_swap(&job.locked, 0)


cdef inline int answer_requests(
    const Table* table, Requests job, size_t length, const Limits* limits, Error* error
) noexcept nogil:
    cdef int64_t work = 0  # a guess, which decides only whether they are shared
    cdef const Handle* cover
    cdef ApiCall call
    cdef size_t i
    error, job.call = enter(&call, table, error), &call
    if not whole(error, "length", <double>length, 0.0, LONGEST_LIST):
        return leave(&call)
    if not (read_limits(&call, limits) and length and given(error, "requests", job.requests) and (
        given(error, "out", job.out)
    )):
        job.requests = NULL  # so that each gets this failure
    for i in range(length if job.requests != NULL else 0):
        cover = <const Handle*>job.requests[i].cover
        work += SOLUTION if job.requests[i].question > api.CORR or (
            cover != NULL and cover.part_count
        ) else INTEGRAL
    call.caller.interrupted = NULL  # each request watches the clock
    share(answer_one, &job, length, work // max(<int64_t>length, 1), &call.caller)
    return leave(&call)


cdef inline int api_batch(
    const Table* table, size_t length, const Request* requests, const Limits* limits, double* out,
    int* statuses, Error* error,
) noexcept nogil:
    cdef Requests job = Requests(NULL, requests, 0.0, out, False, statuses, 0)
    return answer_requests(table, job, length, limits, error)


cdef inline int api_figures(
    const Table* table, size_t length, const Request* requests, double rtol, const Limits* limits,
    Figure* out, int* statuses, Error* error,
) noexcept nogil:
    cdef Requests job = Requests(NULL, requests, rtol, out, True, statuses, 0)
    return answer_requests(table, job, length, limits, error)
