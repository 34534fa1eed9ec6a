"""Answers a C caller's list of requests, each by itself, on several threads."""
from libc.math cimport NAN
from libc.stdint cimport int64_t

from faces.c.checks cimport LONGEST_LIST, given, whole
from faces.c.errors cimport clear, report_status
from faces.c.handles cimport Handle
from faces.c.header cimport CORR, Error, Limits, Request
from faces.c.limits cimport TimedCaller, is_past, read_limits
from faces.c.questions cimport answer_request
from faces.c.service cimport Service
from figures.questions cimport SOLUTION
from moments.questions cimport INTEGRAL
from runtime.platform cimport atomic_replace, atomic_swap, give_way
from runtime.pool cimport share
from runtime.status cimport Status
from runtime.work cimport Caller, Worker


cdef struct Job:
    const Service* service
    const Request* requests
    double deadline
    double* out
    int* statuses  # or NULL
    Error* error  # the first
    int64_t locked  # by the thread that is writing it


cdef inline void keep_if_first(Job* job, const Error* error) noexcept nogil:
    while not atomic_replace(&job.locked, 0, 1):
        give_way()
    if not job.error.status or error.element < job.error.element:
        job.error[0] = error[0]
    atomic_swap(&job.locked, 0)


cdef inline void answer_one(void* context, int64_t number, Worker* worker) noexcept nogil:
    cdef Job* job = <Job*>context
    cdef double value = NAN
    cdef Error error
    clear(&error)
    if is_past(job.deadline):
        report_status(&error, Status.INTERRUPTED)
    else:
        answer_request(job.service, job.requests + number, job.deadline, &value, &error)
    job.out[number], error.element = NAN if error.status else value, number
    if job.statuses != NULL:
        job.statuses[number] = error.status
    if error.status:
        keep_if_first(job, &error)


cdef inline int64_t average_work(const Request* requests, int64_t length) noexcept nogil:
    """A guess, which decides only whether they are shared."""
    cdef int64_t i, work = 0
    cdef const Handle* cover
    for i in range(length):
        cover = <const Handle*>requests[i].cover
        if requests[i].question > CORR or (cover != NULL and cover.part_count):
            work += SOLUTION
        else:
            work += INTEGRAL
    return work // length


cdef inline bint answer_requests(
    const Service* service, size_t length, const Request* requests, const Limits* limits,
    double* out, int* statuses, Error* error,
) noexcept nogil:
    cdef TimedCaller timed
    cdef size_t i
    if not whole(error, "length", <double>length, 0.0, LONGEST_LIST):
        return False
    if not (
        read_limits(limits, &timed, error)
        and (not length or (given(error, "requests", requests) and given(error, "out", out)))
    ):
        for i in range(length):
            if out != NULL:
                out[i] = NAN
            if statuses != NULL:
                statuses[i] = error.status
        return False
    cdef Job job = Job(service, requests, timed.deadline, out, statuses, error, 0)
    cdef Caller caller = Caller(timed.caller.threads, NULL, 0)  # each request watches the clock
    if length:
        share(answer_one, &job, length, average_work(requests, length), &caller)
    return not error.status
