"""Continued fractions b0 + a1 / (b1 + a2 / (b2 + ...)), by Steed's algorithm (DLMF 3.10.17).

Each lane stops when it has converged, so its result does not depend on its neighbours.
"""
from vector.vec cimport fma, lt, mask, only, reciprocal, vabs, vec


cdef struct Fraction:
    vec value
    vec change
    vec ratio  # of the last two denominators
    mask active


cdef inline void add_change(Fraction* f) noexcept nogil:
    f.value = f.value + only(f.active, f.change)
    f.active = f.active & lt(5e-17 * vabs(f.value), vabs(f.change))


cdef inline Fraction begin_fraction(vec b0, vec a1, vec b1, mask active) noexcept nogil:
    cdef Fraction f
    f.value, f.ratio, f.active = b0, reciprocal(b1), active
    f.change = a1 * f.ratio
    add_change(&f)
    return f


cdef inline void extend_fraction(Fraction* f, vec a, vec b) noexcept nogil:
    cdef vec part = a * f.ratio
    f.ratio = reciprocal(fma(a, f.ratio, b))
    f.change = only(f.active, -f.change * part * f.ratio)
    add_change(f)
