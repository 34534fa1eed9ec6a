"""exp(G / alpha). The parameters are alpha and a shape, and the part is G, gamma of that shape."""
from model.size cimport Family, Size, hazard_of, power_tail, quantile_of, rate_of
from vector.elementary cimport exp
from vector.vec cimport below, only, splat, vec
from vector.whole_range cimport any_log


cdef inline void prepare(Size* size) noexcept nogil:
    size.tail = power_tail(size.parameters[0])
    size.tail.log_shape = size.parameters[1]


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    return hazard_of(size.parts, size.parameters[0] * any_log(x))


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    return exp(quantile_of(size.parts, hazard) / splat(size.parameters[0]))


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef double alpha = size.parameters[0]
    return only(~below(x, 1.0), rate_of(size.parts, alpha * any_log(x)) * alpha / x)


cdef inline Family log_gamma() noexcept nogil:
    return Family("log_gamma", prepare, hazard, quantile, rate, NULL, NULL, NULL, 1)
