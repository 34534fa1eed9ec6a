"""The claims of the one part that are at most the parameter, `upper`."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.size cimport (
    Family, Integrator, Size, breaks_of_part, hazard_at, hazard_of, layer_given, power_tail,
    quantile_of, rate_of,
)
from runtime.buffer cimport Buffer, push
from vector.elementary cimport expm1, log1p
from vector.vec cimport below, first, mask, some, splat, vec, vmin, where
from vector.whole_range cimport any_log, finite, log_sum


cdef inline vec cut_hazard(vec hazard, double top) noexcept nogil:
    """The hazard among the claims whose hazard is below `top`."""
    if top == INFINITY:
        return hazard
    # S' = (S - S_top) / (1 - S_top), and (1 - S') / S' is formed without a difference.
    cdef vec odds = expm1(hazard) / -expm1(hazard - top)
    return where(below(hazard, top), where(finite(odds), log1p(odds), hazard), splat(INFINITY))


cdef inline vec uncut_hazard(vec hazard, double top) noexcept nogil:
    """The inverse of cut_hazard."""
    if top == INFINITY:
        return hazard
    cdef vec kept = -expm1(splat(-top))
    cdef vec under = -expm1(-hazard) * kept
    cdef mask far = ~below(under, 0.5)
    cdef vec near = -log1p(-under)
    return where(far, -log_sum(splat(-top), any_log(kept) - hazard), near) if some(far) else near


cdef inline double top(const Size* size) noexcept nogil:
    """The part's hazard at `upper`."""
    return size.derived[0]


cdef inline void prepare(Size* size) noexcept nogil:
    size.derived[0] = hazard_at(size.parts, size.parameters[0])
    size.tail = power_tail(INFINITY) if size.parameters[0] < INFINITY else size.parts.tail


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    return cut_hazard(hazard_of(size.parts, x), top(size))


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    return vmin(splat(size.parameters[0]), quantile_of(size.parts, uncut_hazard(hazard, top(size))))


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    return rate_of(size.parts, x) / -expm1(hazard_of(size.parts, x) - top(size))


cdef inline void add_breaks(Size* size, Buffer* breaks) noexcept nogil:
    cdef const Buffer* own = breaks_of_part(size.parts, breaks)
    cdef int64_t i
    for i in range(own.size):
        push(breaks, first(cut_hazard(splat(own.data[i]), top(size))))
    # Near the top's own hazard the tail bends over, from its old growth to none.
    for i in range(-6, 7, 4):
        push(breaks, top(size) + i)


cdef inline double layer(
    Size* size, double attachment, double limit, const Integrator* integrator
) noexcept nogil:
    if top(size) < INFINITY:
        return integrator.layer(integrator.context, size, attachment, limit)
    limit = min(max(size.parameters[0] - attachment, 0.0), limit)
    return layer_given(size.parts, attachment, limit, integrator)


cdef inline Family truncated() noexcept nogil:
    return Family("truncated", prepare, hazard, quantile, rate, NULL, add_breaks, layer, 3)
