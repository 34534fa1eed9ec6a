"""Checks what a C caller passes, in the words of the package's _checks.py, and writes its error.

A function that fails returns False or NULL.
"""
from libc cimport math as libm
from libc.math cimport INFINITY

from faces.c.header cimport Error
from model.crew cimport success
from runtime.messages cimport Fault, Wording, wording
from runtime.status cimport Failure, Status
from runtime.text cimport add_format


cdef enum:
    LONGEST_LIST = 100_000_000


ctypedef void (*Format)(char*, const char*, double, double, const char*) noexcept nogil
ctypedef bint (*Check)(Error* error, const char* name, double x) noexcept nogil


cdef inline bint go_on(Error* error, const char* text, double a, double b) noexcept nogil:
    """With the message that has been begun."""
    cdef volatile Format one_copy = add_format
    one_copy(error.message, text, a, b, "lc_simulate")
    return False


cdef inline bint refuse(Error* error, const char* text, double a, double b) noexcept nogil:
    error.status, error.message[0] = Fault.INVALID, 0
    return go_on(error, text, a, b)


cdef inline bint went_well(const Failure* failure, Error* error) noexcept nogil:
    if failure.status == Status.OK:
        return True
    cdef Wording words = wording(failure)
    refuse(error, words.text, failure.figures[0], failure.figures[1])
    error.status = words.fault
    return False


cdef inline bint report(Error* error, Status status) noexcept nogil:
    """One that has no figures."""
    cdef Failure failure = success(0).failure
    failure.status = status
    return went_well(&failure, error)


cdef inline bint refuse_number(
    Error* error, const char* name, double x, const char* allowed, double a, double b
) noexcept nogil:
    refuse(error, name, 0.0, 0.0)
    go_on(error, " must be ", 0.0, 0.0)
    go_on(error, allowed, a, b)
    return go_on(error, ", got {a}", x, 0.0)


cdef inline bint require(
    Error* error, const char* name, double x, bint good, const char* allowed
) noexcept nogil:
    return good or refuse_number(error, name, x, allowed, 0.0, 0.0)


cdef inline bint finite(Error* error, const char* name, double x) noexcept nogil:
    return require(error, name, x, libm.fabs(x) < INFINITY, "a finite number")


cdef inline bint positive(Error* error, const char* name, double x) noexcept nogil:
    return require(error, name, x, 0.0 < x < INFINITY, "a finite number above 0")


cdef inline bint non_negative(Error* error, const char* name, double x) noexcept nogil:
    return require(error, name, x, 0.0 <= x < INFINITY, "a finite number, 0 or more")


cdef inline bint width(Error* error, const char* name, double x) noexcept nogil:
    return require(error, name, x, x >= 0.0, "0 or more, or inf for no limit")


cdef inline bint probability(Error* error, const char* name, double x) noexcept nogil:
    return require(error, name, x, 0.0 <= x <= 1.0, "a probability from 0 to 1")


cdef inline bint amount(Error* error, const char* name, double x) noexcept nogil:
    return require(error, name, x, not libm.isnan(x), "a number")


cdef inline bint whole(
    Error* error, const char* name, double x, double low, double high
) noexcept nogil:
    if low <= x <= high and x == libm.floor(x):
        return True
    return refuse_number(error, name, x, "a whole number from {a} to {b:,.0f}", low, high)


cdef inline bint given(Error* error, const char* name, const void* pointer) noexcept nogil:
    if pointer != NULL:
        return True
    refuse(error, name, 0.0, 0.0)
    return go_on(error, " must not be NULL", 0.0, 0.0)


cdef inline bint at_index(Error* error, size_t index) noexcept nogil:
    error.element = index
    return go_on(error, " at index {a}", <double>index, 0.0)


cdef inline bint each(
    Error* error, Check check, const char* name, const double* values, size_t length
) noexcept nogil:
    """An empty list may be NULL."""
    cdef size_t i
    if length and not given(error, name, values):
        return False
    for i in range(length):
        if not check(error, name, values[i]):
            return at_index(error, i)
    return True
