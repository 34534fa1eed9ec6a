"""P(X > x) = (1 + xi (x - threshold) / scale)^(-1 / xi), of xi, the scale and the threshold."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.power_layers cimport Split, decay_integral, split_layer
from model.size cimport Family, Integrator, Size, apply_in_place, power_tail
from vector.elementary cimport expm1
from vector.vec cimport first, le, only, splat, vec
from vector.whole_range cimport any_log1p, positive_part


cdef inline bint is_exponential(const Size* size) noexcept nogil:
    return libm.fabs(size.parameters[0]) < 1e-300


cdef inline void prepare(Size* size) noexcept nogil:
    cdef double xi = size.parameters[0]
    size.tail = power_tail(INFINITY if xi < 0.0 or is_exponential(size) else 1.0 / xi)


cdef inline vec reduced_hazard(const Size* size, vec excess_over_scale) noexcept nogil:
    if is_exponential(size):
        return excess_over_scale
    return any_log1p(size.parameters[0] * excess_over_scale) / splat(size.parameters[0])


cdef inline vec local_scale(const Size* size, vec x) noexcept nogil:
    if is_exponential(size):
        return splat(size.parameters[1])
    return size.parameters[1] + size.parameters[0] * positive_part(x - size.parameters[2])


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    return reduced_hazard(size, positive_part(x - size.parameters[2]) / splat(size.parameters[1]))


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    if not is_exponential(size):
        hazard = expm1(size.parameters[0] * hazard) / splat(size.parameters[0])
    return size.parameters[2] + size.parameters[1] * hazard


cdef inline void quantiles(const Size* size, double* values, int64_t vectors) noexcept nogil:
    apply_in_place(quantile, size, values, vectors)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    return only(le(splat(size.parameters[2]), x), splat(1.0) / local_scale(size, x))


cdef inline double layer(
    Size* size, double attachment, double limit, const Integrator* unused
) noexcept nogil:
    cdef Split part = split_layer(size.parameters[2], attachment, limit)
    cdef double scale = first(local_scale(size, splat(part.start)))
    cdef double length = first(reduced_hazard(size, splat(part.width / scale)))
    return part.sure + scale * decay_integral(1.0 - size.parameters[0], length)


cdef inline Family generalized_pareto() noexcept nogil:
    return Family("generalized_pareto", prepare, hazard, quantile, rate, quantiles, NULL, layer, 1)
