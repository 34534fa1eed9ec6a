"""Answers a C caller's list of requests, each by itself, on several threads."""
from libc.math cimport NAN
from libc.stdint cimport int64_t

cimport faces.c.header as api
from faces.c.batches cimport Query, query_of
from faces.c.checks cimport LONGEST_LIST, given, whole
from faces.c.errors cimport clear, report_status
from faces.c.handles cimport Handle, Kind, are_equal, is_a
from faces.c.header cimport Detailed, Error, Limits, Request
from faces.c.limits cimport TimedCaller, is_past, read_limits
from faces.c.service cimport Service, answer, is_a_subject
from model.question cimport INTEGRAL, SOLUTION
from runtime.options cimport method_name
from runtime.platform cimport atomic_replace, atomic_swap, give_way
from runtime.pool cimport share
from runtime.status cimport Status
from runtime.work cimport Worker


cdef struct Requests:
    const Service* service
    const Request* requests
    double rtol  # or 0
    double* values  # where the answers go, unless
    Detailed* figures  # this is not NULL
    int* statuses  # or NULL
    Error* error  # the first
    double deadline
    int64_t locked  # by the thread that is writing that


cdef inline Detailed answer_request(
    const Requests* job, const Request* request, Error* error
) noexcept nogil:
    cdef int question = request.question
    cdef bint paired = question == api.COV or question == api.CORR
    cdef const void* covers[2]
    cdef double[2] out
    covers[0], covers[1] = request.cover, request.other
    if not (
        whole(error, "question", question, api.MEAN, api.WANG_PREMIUM)
        and is_a_subject(error, request.count, request.size, request.cover)
        and (not paired or is_a(error, Kind.COVER, "other", request.other))
    ):
        return Detailed(NAN, NAN, "")
    cdef const char* name = job.service.questions.questions[question - <int>api.MEAN].name
    cdef Query query = query_of(name, request.count, request.size, covers)
    query.cover_count += paired and not are_equal(query.covers[0], query.covers[1])
    query.arguments[0], query.argument_count = request.arguments[0], question > api.CORR
    query.options.rtol, query.deadline = job.rtol, job.deadline
    if question == api.VALUE_AT_RISK or question == api.TAIL_VALUE_AT_RISK:
        query.options.rtol = request.arguments[1] or job.rtol
    query.options.has_rtol, query.options.errors = query.options.rtol != 0.0, job.figures != NULL
    cdef int method = answer(job.service, &query, out, error).method
    return Detailed(NAN, NAN, "") if error.status else Detailed(out[0], out[1], method_name(method))


cdef inline void hand_in(Requests* job, int64_t number, Detailed found, int status) noexcept nogil:
    if job.figures != NULL:
        job.figures[number] = found
    elif job.values != NULL:
        job.values[number] = found.value
    if job.statuses != NULL:
        job.statuses[number] = status


cdef inline void answer_one(void* context, int64_t number, Worker* worker) noexcept nogil:
    cdef Requests* job = <Requests*>context
    cdef Detailed found = Detailed(NAN, NAN, "")
    cdef Error error
    clear(&error)
    if is_past(job.deadline):
        report_status(&error, Status.INTERRUPTED)
    else:
        found = answer_request(job, job.requests + number, &error)
    hand_in(job, number, found, error.status)
    error.element = number
    if error.status:
        while not atomic_replace(&job.locked, 0, 1):
            give_way()
        if not job.error.status or error.element < job.error.element:
            job.error[0] = error
        atomic_swap(&job.locked, 0)


cdef inline void answer_requests(Requests job, size_t length, const Limits* limits) noexcept nogil:
    cdef const void* out = <const void*>job.values if job.figures == NULL else job.figures
    cdef int64_t work = 0  # a guess, which decides only whether they are shared
    cdef const Handle* cover
    cdef TimedCaller timed
    cdef size_t i
    if not whole(job.error, "length", <double>length, 0.0, LONGEST_LIST):
        return
    if not (read_limits(limits, &timed, job.error) and length and (
        given(job.error, "requests", job.requests) and given(job.error, "out", out)
    )):
        for i in range(length):
            hand_in(&job, i, Detailed(NAN, NAN, ""), job.error.status)
        return
    for i in range(length):
        cover = <const Handle*>job.requests[i].cover
        work += SOLUTION if job.requests[i].question > api.CORR or (
            cover != NULL and cover.part_count
        ) else INTEGRAL
    job.deadline, timed.caller.interrupted = timed.deadline, NULL  # each request watches the clock
    share(answer_one, &job, length, work // <int64_t>length, &timed.caller)
