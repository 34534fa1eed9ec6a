"""The terms of a job that C begins: its threads, and its time limit."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from faces.c.checks cimport require, whole
from faces.c.header cimport Error, Limits
from runtime.platform cimport seconds
from runtime.work cimport CLOCK_WORK, MOST_THREADS, Caller


cdef struct TimedCaller:
    Caller caller
    double deadline
    int64_t work  # since the clock was last read


cdef inline bint is_past(double deadline) noexcept nogil:
    return deadline < INFINITY and seconds() >= deadline


cdef inline bint is_late(Caller* caller, int64_t work) noexcept nogil:
    cdef TimedCaller* timed = <TimedCaller*>caller
    timed.work += work
    if timed.work < CLOCK_WORK:
        return False
    timed.work = 0
    return is_past(timed.deadline)


cdef inline TimedCaller timed_caller(int64_t threads, double deadline) noexcept nogil:
    cdef TimedCaller timed = TimedCaller(Caller(threads, NULL, 0), deadline, 0)
    if deadline < INFINITY:
        timed.caller.interrupted = is_late
    return timed


cdef inline bint read_limits(const Limits* limits, TimedCaller* timed, Error* error) noexcept nogil:
    timed[0] = timed_caller(1, INFINITY)
    if limits == NULL:
        return True
    if not (
        whole(error, "threads", limits.threads, 0.0, MOST_THREADS)
        and require(error, "seconds", limits.seconds, limits.seconds >= 0.0, "0 or more")
    ):
        return False
    timed[0] = timed_caller(
        max(limits.threads, 1), seconds() + limits.seconds if limits.seconds else INFINITY
    )
    return True
