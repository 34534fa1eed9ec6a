"""The claims of the one part, each cut down to the parameter, `limit`."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.size cimport (
    Family, Integrator, Size, breaks_of_part, hazard_at, hazard_of, layer_given, power_tail,
    quantile_of, rate_of,
)
from runtime.buffer cimport Buffer, push
from vector.vec cimport below, only, splat, vec, vmin, where


cdef inline void prepare(Size* size) noexcept nogil:
    size.tail = power_tail(INFINITY) if size.parameters[0] < INFINITY else size.parts.tail


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    return where(below(x, size.parameters[0]), hazard_of(size.parts, x), splat(INFINITY))


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    return vmin(splat(size.parameters[0]), quantile_of(size.parts, hazard))


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    return only(below(x, size.parameters[0]), rate_of(size.parts, x))


cdef inline void add_breaks(Size* size, Buffer* breaks) noexcept nogil:
    cdef const Buffer* own = breaks_of_part(size.parts, breaks)
    cdef double top = hazard_at(size.parts, size.parameters[0])
    cdef int64_t i
    for i in range(own.size):
        push(breaks, min(own.data[i], top))
    push(breaks, top)


cdef inline double layer(
    Size* size, double attachment, double limit, const Integrator* integrator
) noexcept nogil:
    limit = min(max(size.parameters[0] - attachment, 0.0), limit)
    return layer_given(size.parts, attachment, limit, integrator)


cdef inline Family capped() noexcept nogil:
    return Family("capped", prepare, hazard, quantile, rate, NULL, add_breaks, layer, 1)
