"""P(X > x) = (1 + (x / scale)^gamma)^-alpha, of alpha, gamma and the scale."""
from libc.float cimport DBL_MIN

from model.size cimport Family, Size, power_tail
from vector.elementary cimport exp
from vector.vec cimport below, only, splat, vec
from vector.whole_range cimport any_log_ratio, log_odds, softplus


cdef inline void prepare(Size* size) noexcept nogil:
    size.tail = power_tail(max(size.parameters[0] * size.parameters[1], DBL_MIN))


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    return size.parameters[0] * softplus(size.parameters[1] * any_log_ratio(x, size.parameters[2]))


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    cdef vec y = log_odds(hazard / splat(size.parameters[0])) / splat(size.parameters[1])
    return size.parameters[2] * exp(y)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef double gamma = size.parameters[1], scale = size.parameters[2]
    cdef vec y = any_log_ratio(x, scale)
    cdef vec growth = (gamma - 1.0) * y if gamma != 1.0 else splat(0.0)
    return only(~below(x, 0.0), size.tail.index / scale * exp(growth - softplus(gamma * y)))


cdef inline Family burr() noexcept nogil:
    return Family("burr", prepare, hazard, quantile, rate, NULL, NULL, NULL, 3)
