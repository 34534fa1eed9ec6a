"""P(X > x) = exp(-(x / scale)^shape), of the shape and the scale."""
from model.size cimport Family, Size, light_tail
from vector.elementary cimport exp
from vector.vec cimport below, only, splat, vec
from vector.whole_range cimport any_log, any_log_ratio


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    return exp(size.parameters[0] * any_log_ratio(x, size.parameters[1]))


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    return size.parameters[1] * exp(any_log(hazard) / splat(size.parameters[0]))


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef double shape = size.parameters[0], scale = size.parameters[1]
    cdef vec power = exp((shape - 1.0) * any_log_ratio(x, scale)) if shape != 1.0 else splat(1.0)
    return only(~below(x, 0.0), shape / scale * power)


cdef inline Family weibull() noexcept nogil:
    return Family("weibull", light_tail, hazard, quantile, rate, NULL, NULL, NULL, 2)
