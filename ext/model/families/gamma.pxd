"""The gamma law, of a shape and a scale."""
from libc.math cimport INFINITY

from model.size cimport Family, Size, light_tail
from special.gamma_law cimport GammaLaw, gamma_law, gamma_quantile, tails_at
from vector.vec cimport above, below, mask, only, splat, vec, where
from vector.whole_range cimport finite, positive_part


cdef inline const GammaLaw* law_of(const Size* size) noexcept nogil:
    return <const GammaLaw*>size.derived


cdef inline void prepare(Size* size) noexcept nogil:
    light_tail(size)
    (<GammaLaw*>size.derived)[0] = gamma_law(size.parameters[0])


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    x = positive_part(x) / splat(size.parameters[1])
    cdef mask live = above(x, 0.0) & finite(x)
    return where(live, tails_at(law_of(size), x, live).hazard, x)


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    return size.parameters[1] * gamma_quantile(law_of(size), hazard)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef double shape = size.parameters[0], scale = size.parameters[1]
    cdef double at_zero = INFINITY if shape < 1.0 else 0.0 if shape > 1.0 else 1.0 / scale
    cdef vec reduced = x / splat(scale)
    cdef mask live = above(reduced, 0.0) & finite(reduced)
    cdef vec inside = tails_at(law_of(size), reduced, live).rate / x
    return where(live, inside, only(~below(x, 0.0), splat(at_zero)))


cdef inline Family gamma() noexcept nogil:
    return Family("gamma", prepare, hazard, quantile, rate, NULL, NULL, NULL, 20)
