"""How a job's figures are to be found, and the methods by which they were."""
from runtime.buffer cimport Buffer


cdef enum Method:  # from the most exact. A figure is named after the last that it used.
    CLOSED_FORM
    QUADRATURE
    EXACT
    SPECTRAL
    ARITHMETIC  # the spectrum of a law whose amounts have a common step
    LATTICE


cdef enum:
    METHODS = 6


cdef struct Options:  # all zero bytes for the usual ones
    bint has_rtol
    double rtol  # is met, by a value at risk perhaps in its level, or the figure is refused
    bint errors  # are wanted, after the values
    int excluded  # a bit for each method that may not be used, so that a test can force another
    bint frozen  # `kept` has the grids of a frozen solution, or gets them if it is empty
    Buffer* kept  # or else a distribution's table. Only a job of one element may write to it.


cdef inline const char* method_name(int method) noexcept nogil:
    if method == CLOSED_FORM:
        return "closed form"
    if method == QUADRATURE:
        return "quadrature"
    if method == EXACT:
        return "exact"
    if method == LATTICE:
        return "lattice"
    return "spectral"
