"""Logarithms for every double, 0 and inf included, and the forms in which hazards need them.

A hazard is H = -log S, for a probability S.
"""
from libc cimport math as libm
from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport INFINITY

from vector.elementary cimport LN2, exp, expm1, log1p, log_ratio
from vector.vec cimport above, below, mask, splat, vabs, vec, vmax, where


cdef extern from *:
    const double NORMALISER "18014398509481984.0"  # times it, a subnormal number is normal
    const double NORMALISER_BITS "54.0"


cdef inline mask finite(vec x) noexcept nogil:
    return below(x, INFINITY)


cdef inline vec positive_part(vec x) noexcept nogil:
    """It keeps a NaN."""
    return vmax(splat(0.0), x)


cdef inline vec any_log_ratio(vec a, double b) noexcept nogil:
    """log(a / b) for a finite b > 0. It is -inf for a <= 0."""
    cdef double shift = 0.0
    if b > 0.25 * DBL_MAX:  # log_ratio adds a number of its size to it
        b, shift = 0.25 * b, -2.0 * LN2
    elif b < DBL_MIN:
        b, shift = b * NORMALISER, NORMALISER_BITS * LN2
    cdef mask tiny = below(a, DBL_MIN)
    cdef vec value = log_ratio(where(tiny, a * NORMALISER, a), splat(b))
    value = value + where(tiny, splat(shift - NORMALISER_BITS * LN2), splat(shift))
    return where(finite(a), where(above(a, 0.0), value, splat(-INFINITY)), a)


cdef inline vec any_log(vec x) noexcept nogil:
    return any_log_ratio(x, 1.0)


cdef inline vec any_log1p(vec x) noexcept nogil:
    """It is -inf for x <= -1."""
    return where(finite(x), where(above(x, -1.0), log1p(x), splat(-INFINITY)), x)


cdef inline vec softplus(vec x) noexcept nogil:
    """log(1 + exp(x))."""
    return positive_part(x) + log1p(exp(-vabs(x)))


cdef inline double scalar_softplus(double x) noexcept nogil:
    return max(x, 0.0) + libm.log1p(libm.exp(-libm.fabs(x)))


cdef inline vec log_sum(vec a, vec b) noexcept nogil:
    """log(exp(a) + exp(b))."""
    cdef vec larger = vmax(a, b)
    return where(above(larger, -DBL_MAX), larger + log1p(exp(-vabs(a - b))), larger)


cdef inline vec other_hazard(vec hazard) noexcept nogil:
    """-log(1 - S), to an absolute error of an ulp where S is small."""
    return -any_log(-expm1(-hazard))


cdef inline vec exact_other_hazard(vec hazard) noexcept nogil:
    """The same, with all its digits where S is small."""
    return where(below(hazard, LN2), other_hazard(hazard), -log1p(-exp(-hazard)))


cdef inline vec log_odds(vec hazard) noexcept nogil:
    """log((1 - S) / S), the inverse of softplus."""
    return hazard - other_hazard(hazard)
