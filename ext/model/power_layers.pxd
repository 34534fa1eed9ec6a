"""The integrals that the layers of a power tail need. None cancels where a power is 0."""
from libc cimport math as libm
from libc.math cimport INFINITY


cdef enum:
    CURVATURE_TERMS = 17  # enough for points within a half of each other


cdef struct Split:  # a layer, against the smallest claim
    double sure  # the part that every claim fills
    double start  # of the other part
    double width


cdef inline Split split_layer(double threshold, double attachment, double limit) noexcept nogil:
    cdef double sure = min(max(threshold - attachment, 0.0), limit)
    return Split(sure, max(attachment, threshold), limit - sure)


cdef inline double exprel(double x) noexcept nogil:
    return libm.expm1(x) / x if x != 0.0 else 1.0


cdef inline double decay_integral(double rate, double length) noexcept nogil:
    """Of exp(-rate y), from 0 to a length."""
    if length == INFINITY:
        return 1.0 / rate if rate > 0.0 else INFINITY
    return length * exprel(-rate * length)


cdef inline double exp_curvature(double p, double q) noexcept nogil:
    """The second divided difference of exp over 0, p and q, for p <= q."""
    cdef double low = min(p, 0.0), middle = min(max(p, 0.0), q), high = max(q, 0.0)
    cdef double series = 0.0, term = 0.5, power = 0.5
    cdef int k
    if high - low >= 0.5:
        return (
            libm.exp(high) * exprel(middle - high) - libm.exp(middle) * exprel(low - middle)
        ) / (high - low)
    for k in range(3, 3 + CURVATURE_TERMS):  # the sum of p^i q^j / (i + j + 2)!
        series += term
        power = power * p / k
        term = term * q / k + power
    return series
