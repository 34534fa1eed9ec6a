"""Which moments exist, from the tail index alone.

The k-th largest claim has the tail index k alpha. A payment has that of its first rank that
grows with the claim. A product of payments whose first such ranks are r1 <= r2 <= ... has a
mean when j < r_j alpha for every j.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.cover cimport Band, Cover, far_share, pays, simplest
from model.size cimport Tail


cdef struct Growth:  # of a cover's payment with the claims
    bint pays  # on a rank that a year can have
    double rank  # the first whose payment is unbounded, or inf
    double sign  # of that payment
    double last  # the last such rank, or 0


cdef inline Growth growth_of(const Cover* cover, double most) noexcept nogil:
    cdef Growth growth = Growth(False, INFINITY, 1.0, 0.0)
    cdef double slope, rank = 1.0
    cdef Band band
    cdef int64_t i
    for i in range(cover.size):
        band = simplest(cover.bands[i])
        if rank > band.last or rank > most:
            continue
        if pays(&band):
            growth.pays = True
            slope = far_share(&band)
            if slope != 0.0:
                if growth.rank == INFINITY:
                    growth.rank, growth.sign = rank, libm.copysign(1.0, slope)
                growth.last = band.last
        rank = band.last + 1.0
    return growth


cdef inline double infinity_from(int order, Growth a, Growth b, const Tail* tail) noexcept nogil:
    """With its sign, if the moment does not exist. Otherwise 0.

    The rounded products make an alpha of 0.1 a pole at rank 10.
    """
    cdef double index = tail.fails_from
    if min(a.rank, b.rank) * index > 1.0 and max(a.rank, b.rank) * index > order:
        return 0.0
    return INFINITY * (a.sign * b.sign if order == 2 else a.sign)


cdef inline double claim_order(int order, Growth a, Growth b) noexcept nogil:
    """The moment of one claim that has to exist."""
    return max(1.0 / min(a.rank, b.rank), order / max(a.rank, b.rank))


cdef inline double claim_hazard(double t, Growth a, Growth b) noexcept nogil:
    """About that of the least claim on which both payments are unbounded."""
    return libm.log1p(t / max(min(a.last, b.last), 1.0))


cdef inline double tail_doubt(const Tail* tail, double order, double hazard) noexcept nogil:
    """The relative error that a table's extrapolation may bring to a moment.

    The moment needs the claim's of that order, and is made up by claims from that hazard on. Its
    integrand falls at a rate between 1 - order / exists_below and 1 - order / fails_from. If the
    slower is no fall, nothing tells whether the moment exists. Otherwise it gives the share that
    lies in the extrapolation, and the two rates say how wrong that share may be.
    """
    if tail.exists_below == tail.fails_from:
        return 0.0
    cdef double slowest = 1.0 - order / tail.exists_below, fastest = 1.0 - order / tail.fails_from
    if slowest <= 0.0:
        return INFINITY
    return libm.exp(-slowest * max(tail.unsettled_from - hazard, 0.0)) * (1.0 - slowest / fastest)
