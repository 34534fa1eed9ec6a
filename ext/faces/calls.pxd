"""The terms of a job that Python begins: its thread count, and Ctrl-C.

Every call that computes does so between `enter_default_floats` and `restore_floats`.
"""
from cpython.exc cimport PyErr_Occurred
from libc.stdint cimport int64_t

cimport runtime.platform as platform
from runtime.work cimport CLOCK_WORK, Caller


cdef extern from "Python.h":
    int check_signals "PyErr_CheckSignals"()  # declared so as to leave its error pending


cdef enum:
    LOOKS_A_SECOND = 20  # for Ctrl-C


cdef inline bint signalled(Caller* caller, int64_t work) noexcept nogil:
    """Whether a signal handler has raised. Its error is left pending.

    The clock decides when to look, as the work is a guess that can be far too low for a mixture.
    """
    platform.local_work += work
    if platform.local_work < CLOCK_WORK and not platform.local_interrupted:
        return False
    platform.local_work = 0
    cdef double now = platform.seconds()
    if now >= platform.local_look or platform.local_interrupted:
        platform.local_look = now + 1.0 / <double>LOOKS_A_SECOND
        with gil:
            platform.local_interrupted = PyErr_Occurred() != NULL or check_signals() != 0
    return platform.local_interrupted


cdef inline int thread_count() noexcept nogil:
    return platform.local_threads if platform.local_threads else platform.default_threads


cdef inline Caller python_caller() noexcept nogil:
    return Caller(thread_count(), signalled, 0)


cdef inline int end_call() except -1:
    """After a job: raise the error that `signalled` left behind, if any."""
    return -1 if PyErr_Occurred() != NULL else 0
