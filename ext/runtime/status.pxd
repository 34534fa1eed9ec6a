"""Why a question has no answer. messages.pxd puts each into words."""
from libc.math cimport NAN
from libc.stdint cimport int64_t


cdef enum Status:
    OK
    NO_MEMORY
    INTERRUPTED
    OVERFLOWED  # the moment exists, but its integrand is too large for a double
    OUT_OF_RANGE  # of a double, at some other step
    NOT_CONVERGED  # figures: the relative error reached, and that promised
    UNSETTLED_TAIL  # figures: the order of the claim's moment, and its relative error
    RANKS_TOO_FAR_APART  # figures: the first and last rank to be added one at a time
    ALPHA_TOO_SMALL  # figures: alpha, and the least allowed
    TOO_MANY_TERMS  # figures: those needed, and the most allowed
    TOO_MANY_CLAIMS  # figures: the same
    NO_SINGLE_LAW  # the figure needs a joint law, or one with none of the shapes that are solved
    TOO_MUCH_WORK  # for even the coarsest curve of a distribution
    TOO_ROUGH  # for the work allowed. Figures: the level, and the rtol asked for
    YEARS_TOO_ROUGH  # figures: the years, and the error reached
    TREATY_TOO_ROUGH  # figures: the relative error reached, and that promised
    OVERLAP  # figures: a claim that may be paid more than in full, or inf for any large one
    REFUSED  # a term or an argument, in the words of the rule that it breaks
    UNREACHED  # a tolerance, likewise


cdef struct Failure:
    Status status
    double[2] figures
    const char* text  # of the last two statuses
    int64_t point  # of the question, where its points may fail apart


cdef inline double fail(Failure* failure, Status status, double a, double b) noexcept nogil:
    """The first failure stands. Returns NaN, for a function to return in its turn."""
    if failure.status == OK:
        failure.status, failure.figures[0], failure.figures[1] = status, a, b
    return NAN


cdef inline bint fail_with(
    Failure* failure, Status status, const char* text, double a, double b
) noexcept nogil:
    """In words of its own, which are formatted as those of messages.pxd are. Returns False."""
    if failure.status == OK:
        failure.text = text
    fail(failure, status, a, b)
    return False


cdef inline bint demand(Failure* failure, bint good, const char* text, double a) noexcept nogil:
    return good or fail_with(failure, REFUSED, text, a, 0.0)
