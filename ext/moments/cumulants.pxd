"""The algebra of the joint moments that one cumulant needs. Three slots hold them:

    order 1    A
    order 2    A, B, A B
    order 3    A, A^2, A^3

They hold raw moments, which can be averaged, or cumulants, which add.
"""
from vector.vec cimport fma, splat, vec


cdef struct Slots:
    vec a
    vec b
    vec c


cdef inline int slot_count(int order) noexcept nogil:
    return 1 if order == 1 else 3


cdef inline Slots constant(int order, vec a, vec b) noexcept nogil:
    """The cumulants of sure payments."""
    cdef Slots s
    s.a = a
    s.b = b if order == 2 else splat(0.0)
    s.c = splat(0.0)
    return s


cdef inline Slots add(Slots p, Slots q) noexcept nogil:
    p.a, p.b, p.c = p.a + q.a, p.b + q.b, p.c + q.c
    return p


cdef inline Slots times(vec factor, Slots s) noexcept nogil:
    s.a, s.b, s.c = factor * s.a, factor * s.b, factor * s.c
    return s


cdef inline Slots to_raw(int order, Slots s) noexcept nogil:
    if order == 2:
        s.c = fma(s.a, s.b, s.c)
    elif order == 3:
        s.c = fma(s.a, fma(s.a, s.a, 3.0 * s.b), s.c)
        s.b = fma(s.a, s.a, s.b)
    return s


cdef inline Slots to_cumulants(int order, Slots s) noexcept nogil:
    if order == 2:
        s.c = fma(-s.a, s.b, s.c)
    elif order == 3:
        s.b = fma(-s.a, s.a, s.b)
        s.c = fma(-s.a, fma(s.a, s.a, 3.0 * s.b), s.c)
    return s


cdef inline Slots compound(
    int order, vec count, vec dispersion, vec spread, Slots least, Slots s
) noexcept nogil:
    """The cumulants of a sum over a count of that mean, dispersion and variance over mean.

    `s` is the mean count times the raw moments of a payment less a constant, `least`. The
    constant's terms all have the spread as a factor, so a fixed count cancels nothing.
    """
    cdef vec c = least.a
    cdef vec skew
    if order == 2:
        s.c = fma(dispersion * s.a, s.b, s.c)
        s.b = fma(count, least.b, s.b)
        s.c = s.c + spread * fma(c, s.b, least.b * s.a)
    elif order == 3:
        skew = c * (2.0 * spread - 1.0) * fma(count, c, 3.0 * s.a)
        s.c = fma(dispersion * s.a, fma(2.0 * dispersion * s.a, s.a, 3.0 * s.b), s.c)
        s.c = s.c + spread * c * (3.0 * fma(2.0 * dispersion * s.a, s.a, s.b) + skew)
        s.b = fma(dispersion * s.a, s.a, s.b) + spread * c * fma(count, c, 2.0 * s.a)
    s.a = fma(count, c, s.a)
    return s
