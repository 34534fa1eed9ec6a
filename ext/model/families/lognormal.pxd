"""exp(mu + sigma Z), of mu and sigma."""
from libc.stdint cimport int64_t

from model.size cimport Family, Size, apply_in_place, light_tail
from special.normal cimport normal_hazard, normal_quantile
from vector.elementary cimport exp
from vector.vec cimport above, fma, only, splat, vec
from vector.whole_range cimport any_log


cdef inline vec score(const Size* size, vec x) noexcept nogil:
    return (any_log(x) - size.parameters[0]) / splat(size.parameters[1])


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    cdef vec unused
    return normal_hazard(score(size, x), &unused)


cdef inline vec logarithm(const Size* size, vec hazard) noexcept nogil:
    return fma(splat(size.parameters[1]), normal_quantile(hazard), splat(size.parameters[0]))


cdef inline vec exponential(const Size* size, vec logarithm) noexcept nogil:
    return exp(logarithm)


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    return exp(logarithm(size, hazard))


cdef inline void quantiles(const Size* size, double* values, int64_t vectors) noexcept nogil:
    """In two loops, whose turns the processor can overlap."""
    apply_in_place(logarithm, size, values, vectors)
    apply_in_place(exponential, size, values, vectors)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef vec slope
    normal_hazard(score(size, x), &slope)
    return only(above(x, 0.0), slope / splat(size.parameters[1]) / x)


cdef inline Family lognormal() noexcept nogil:
    return Family("lognormal", light_tail, hazard, quantile, rate, quantiles, NULL, NULL, 2)
