"""The premium principles that raise every chance of paying more, and then take the mean."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from special.normal cimport normal_hazard, normal_quantile
from vector.elementary cimport exp
from vector.vec cimport LANES, above, load_up_to, mask, splat, store_up_to, vec, where
from vector.whole_range cimport any_log, finite, positive_part


cdef enum Principle:
    PURE
    PROPORTIONAL_HAZARDS
    WANG


cdef struct Distortion:
    Principle principle
    double loading


cdef inline void distort_hazards(Distortion by, double* values, int64_t size) noexcept nogil:
    """In place."""
    cdef vec hazard, unused
    cdef mask inner
    cdef int64_t k
    for k in range(0 if by.principle == PURE else (size + LANES - 1) // LANES):
        hazard = load_up_to(&values[k * LANES], size - k * LANES)
        if by.principle == WANG:
            inner = above(hazard, 0.0) & finite(hazard)
            hazard = where(inner, normal_hazard(
                normal_quantile(where(inner, hazard, splat(1.0))) - by.loading, &unused
            ), hazard)
        else:
            hazard = hazard / splat(1.0 + by.loading)
        store_up_to(&values[k * LANES], size - k * LANES, hazard)


ctypedef void (*Distort)(Distortion, double*, int64_t) noexcept nogil


cdef inline void distort_chances(Distortion by, double* values, int64_t size) noexcept nogil:
    """In place. Those that rounding has put outside 0 to 1 are put back."""
    cdef volatile Distort one_copy = distort_hazards
    cdef int64_t k
    cdef vec x
    for k in range((size + LANES - 1) // LANES):
        x = load_up_to(&values[k * LANES], size - k * LANES)
        x = where(above(x, 0.0), positive_part(-any_log(x)), splat(INFINITY))
        store_up_to(&values[k * LANES], size - k * LANES, x)
    one_copy(by, values, size)
    for k in range((size + LANES - 1) // LANES):
        x = exp(-load_up_to(&values[k * LANES], size - k * LANES))
        store_up_to(&values[k * LANES], size - k * LANES, x)
