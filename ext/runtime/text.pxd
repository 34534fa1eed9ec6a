"""Writes a message with its figures, the same for Python and for C, whatever the locale."""
from libc cimport math as libm
from libc.stdio cimport snprintf
from libc.stdlib cimport atoi, strtod
from libc.string cimport memcpy, strchr, strcspn, strlen, strspn


cdef enum:
    MESSAGE_BYTES = 400  # as in largeclaims/api.h


cdef inline void add_bytes(char* message, const char* text, size_t length) noexcept nogil:
    cdef size_t used = strlen(message)
    length = min(length, <size_t>MESSAGE_BYTES - 1 - used)
    memcpy(message + used, text, length)
    message[used + length] = 0


cdef inline void add_text(char* message, const char* text) noexcept nogil:
    add_bytes(message, text, strlen(text))


cdef inline void add_digits(char* message, const char* digits, bint grouped) noexcept nogil:
    """With a point, whatever the locale has."""
    cdef size_t i, whole = strspn(digits, "+-0123456789e")
    for i in range(whole):
        if grouped and i and (whole - i) % 3 == 0 and digits[i - 1] != c"-":
            add_text(message, ",")
        add_bytes(message, digits + i, 1)
    if digits[whole]:
        add_text(message, ".")
        add_text(message, digits + whole + strcspn(digits + whole, "0123456789"))


cdef inline void add_figure(char* message, double x, const char* field) noexcept nogil:
    """`field` follows the name in a format string: "}" for all the digits, or such as ":,.0f}"."""
    cdef const char* end = strchr(field, c"}")
    cdef const char* point = strchr(field, c".")
    cdef int places = atoi(point + 1) if point != NULL and point < end else 6
    cdef char[48] digits
    cdef char style = (end - 1)[0]
    if not libm.isfinite(x):
        add_bytes(message, "-", x < 0.0)
        add_text(message, <const char*>"inf" if libm.isinf(x) else <const char*>"nan")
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
    add_digits(message, digits, field[1] == c"," and strchr(digits, c"e") == NULL)


cdef inline void add_format(
    char* message, const char* text, double a, double b, const char* simulate
) noexcept nogil:
    """Of a text as messages.pxd has them, with its two figures."""
    cdef size_t plain
    while True:
        plain = strcspn(text, "{")
        add_bytes(message, text, plain)
        text += plain
        if not text[0]:
            return
        if text[1] == c"s":
            add_text(message, simulate)
        else:
            add_figure(message, b if text[1] == c"b" else a, text + 2)
        text = strchr(text, c"}") + 1
