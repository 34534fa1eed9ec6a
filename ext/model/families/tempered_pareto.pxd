"""A Pareto tail that bends over into a Weibull's, of alpha, the threshold, the scale and a power.

With y = log(x / threshold) and c = (threshold / scale)^power, the hazard is
alpha y + c (exp(power y) - 1).
"""
from model.size cimport Family, Size, light_tail
from runtime.buffer cimport Buffer, push
from vector.elementary cimport exp, expm1
from vector.vec cimport above, first, le, lt, mask, only, some, splat, vec, vmax, vmin, where
from vector.whole_range cimport any_log, any_log_ratio, finite, softplus


cdef extern from *:
    """
    /* The logs of the Weibull's hazard rate over the Pareto's, at which panels should end. */
    static const double lc_bend[10] = {-24.0, -14.0, -8.0, -4.5, -2.0, -0.5, 1.0, 2.0, 3.0, 4.0};
    """
    const double[10] BEND "lc_bend"


cdef inline void prepare(Size* size) noexcept nogil:
    cdef const double* p = size.parameters
    light_tail(size)
    size.derived[0] = p[3] * first(any_log_ratio(splat(p[1]), p[2]))  # log c, as c may underflow


cdef inline vec hazard_in_log(const Size* size, vec y, vec* slope) noexcept nogil:
    cdef double alpha = size.parameters[0], power = size.parameters[3]
    cdef vec growth = exp(power * y + size.derived[0])
    slope[0] = alpha + power * growth
    return alpha * y - only(above(y, 0.0), growth * expm1(-power * y))


cdef inline vec log_amount(const Size* size, vec x) noexcept nogil:
    return any_log_ratio(vmax(splat(size.parameters[1]), x), size.parameters[1])


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    cdef vec unused
    return hazard_in_log(size, log_amount(size, x), &unused)


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    """Newton's method falls to the root from where either term alone reaches the hazard.

    The hazard is convex in y, so the steps shrink until rounding stops them.
    """
    cdef double power = size.parameters[3]
    cdef vec y = softplus(any_log(hazard) - size.derived[0]) / splat(power)
    y = vmin(hazard / splat(size.parameters[0]), y)
    cdef mask active = above(hazard, 0.0) & finite(hazard)
    cdef vec slope, step
    while some(active):
        step = hazard_in_log(size, y, &slope) - hazard
        step = step / slope
        y = where(active, y - step, y)
        active = active & above(power * step, 1e-9) & lt(1e-15 * y, step)
    return size.parameters[1] * exp(y)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef vec slope
    hazard_in_log(size, log_amount(size, x), &slope)
    return only(le(splat(size.parameters[1]), x), slope / x)


cdef inline void add_breaks(Size* size, Buffer* breaks) noexcept nogil:
    cdef double power = size.parameters[3]
    cdef vec even = any_log(splat(size.parameters[0] / power)) - size.derived[0]
    cdef vec unused
    cdef int i
    for i in range(10):
        push(breaks, first(hazard_in_log(size, (even + BEND[i]) / splat(power), &unused)))


cdef inline Family tempered_pareto() noexcept nogil:
    return Family("tempered_pareto", prepare, hazard, quantile, rate, NULL, add_breaks, NULL, 10)
