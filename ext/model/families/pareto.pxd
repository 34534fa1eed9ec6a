"""P(X > x) = (x / threshold)^-alpha. The parameters are alpha and the threshold."""
from libc cimport math as libm
from libc.stdint cimport int64_t

from model.power_layers cimport Split, decay_integral, split_layer
from model.size cimport Family, Integrator, Size, apply_in_place, power_tail
from vector.elementary cimport exp
from vector.vec cimport le, only, splat, vec, vmax
from vector.whole_range cimport any_log_ratio


cdef inline void prepare(Size* size) noexcept nogil:
    size.tail = power_tail(size.parameters[0])
    size.derived[0] = 1.0 / size.parameters[0]


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    cdef double threshold = size.parameters[1]
    return size.parameters[0] * any_log_ratio(vmax(splat(threshold), x), threshold)


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    return size.parameters[1] * exp(hazard * size.derived[0])


cdef inline void quantiles(const Size* size, double* values, int64_t vectors) noexcept nogil:
    apply_in_place(quantile, size, values, vectors)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    return only(le(splat(size.parameters[1]), x), splat(size.parameters[0]) / x)


cdef inline double layer(
    Size* size, double attachment, double limit, const Integrator* unused
) noexcept nogil:
    cdef Split part = split_layer(size.parameters[1], attachment, limit)
    cdef double length = libm.log1p(part.width / part.start)
    return part.sure + part.start * decay_integral(size.parameters[0] - 1.0, length)


cdef inline Family pareto() noexcept nogil:
    return Family("pareto", prepare, hazard, quantile, rate, quantiles, NULL, layer, 1)
