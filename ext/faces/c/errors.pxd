"""Writes a status and its message for a C caller. A function that fails returns False or NULL."""
from libc cimport math as libm
from libc.stdio cimport snprintf
from libc.stdlib cimport atoi, strtod
from libc.string cimport memcpy, strchr, strcspn, strlen, strspn

from faces.c.header cimport Error
from model.crew cimport success
from runtime.messages cimport Fault, Wording, wording
from runtime.status cimport Failure, Status


cdef inline void add_bytes(Error* error, const char* text, size_t length) noexcept nogil:
    cdef size_t used = strlen(error.message)
    length = min(length, sizeof(error.message) - 1 - used)
    memcpy(&error.message[used], text, length)
    error.message[used + length] = 0


cdef inline void add_text(Error* error, const char* text) noexcept nogil:
    add_bytes(error, text, strlen(text))


cdef inline void add_digits(Error* error, const char* digits, bint grouped) noexcept nogil:
    """With a point, whatever the locale has."""
    cdef size_t i, whole = strspn(digits, "+-0123456789e")
    for i in range(whole):
        if grouped and i and (whole - i) % 3 == 0 and digits[i - 1] != c"-":
            add_text(error, ",")
        add_bytes(error, digits + i, 1)
    if digits[whole]:
        add_text(error, ".")
        add_text(error, digits + whole + strcspn(digits + whole, "0123456789"))


cdef inline void add_number(Error* error, double x, const char* field) noexcept nogil:
    """`field` follows the name in a format string: "}" for all the digits, or such as ":,.0f}"."""
    cdef const char* end = strchr(field, c"}")
    cdef const char* point = strchr(field, c".")
    cdef int places = atoi(point + 1) if point != NULL and point < end else 6
    cdef char[48] digits
    cdef char style = (end - 1)[0]
    if not libm.isfinite(x):
        add_bytes(error, "-", x < 0.0)
        add_text(error, <const char*>"inf" if libm.isinf(x) else <const char*>"nan")
        return
    if end == field:
        for places in range(15, 18):
            snprintf(digits, sizeof(digits), "%.*g", places, x)
            if strtod(digits, NULL) == x:
                break
    elif style == c"e":
        snprintf(digits, sizeof(digits), "%.*e", places, x)
    elif style == c"f" and libm.fabs(x) < 1e20:
        snprintf(digits, sizeof(digits), "%.*f", places, x)
    else:
        snprintf(digits, sizeof(digits), "%.*g", places, x)
    add_digits(error, digits, field[1] == c"," and strchr(digits, c"e") == NULL)


cdef inline void add_format(Error* error, const char* text, double a, double b) noexcept nogil:
    """Of a text as runtime/messages.pxd has them."""
    cdef size_t plain
    while True:
        plain = strcspn(text, "{")
        add_bytes(error, text, plain)
        text += plain
        if not text[0]:
            return
        if text[1] == c"s":
            add_text(error, "lc_simulate")
        else:
            add_number(error, b if text[1] == c"b" else a, text + 2)
        text = strchr(text, c"}") + 1


ctypedef void (*Format)(Error*, const char*, double, double) noexcept nogil


cdef inline bint go_on(Error* error, const char* text, double a, double b) noexcept nogil:
    """With the message that has been begun."""
    cdef volatile Format one_copy = add_format
    one_copy(error, text, a, b)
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
