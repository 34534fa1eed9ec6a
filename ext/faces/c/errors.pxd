"""Writes a status and its message for a C caller. A function that fails returns False or NULL."""
from faces.c.header cimport Error
from model.crew cimport success
from runtime.messages cimport Fault, Wording, wording
from runtime.status cimport Failure, Status
from runtime.text cimport add_format


ctypedef void (*Format)(char*, const char*, double, double, const char*) noexcept nogil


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
