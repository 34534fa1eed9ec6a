"""Ratios of gamma functions, and the gamma density, without forming a gamma function.

Every argument is raised by 8 through the recurrence, so that Stirling's series (DLMF 5.11.1)
holds to 1e-16. Differences in the shape are taken analytically, as divided differences, so
they keep their relative accuracy as the step `delta` goes to 0.

G is a gamma variable of shape s. `end` is the last shape reached, s + delta or s + 2 delta.
The caller passes it in because near a pole it has digits that the sum would lose.
"""
from vector.elementary cimport cubic, exp, exp_and_expm1, expm1, log_ratio, log_ratio_given
from vector.vec cimport fma, reciprocal, splat, sqrt, vec


cdef extern from *:
    """
    static const double lc_stirling[8] = { /* B(2k) / (2k (2k - 1)) */
        1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680,
        1.0 / 1188, -691.0 / 360360, 1.0 / 156, -3617.0 / 122400};
    /* With y = x (x + 7), x (x + 1) ... (x + 7) is the product of y + lc_pairs[i]. */
    static const double lc_pairs[4] = {0.0, 6.0, 10.0, 12.0};
    """
    const double[8] STIRLING "lc_stirling"
    const double[4] PAIRS "lc_pairs"


cdef inline vec rising_eight(vec x) noexcept nogil:
    """Gamma(x + 8) / Gamma(x)."""
    cdef vec y = x * (x + 7.0)
    return (y * (y + PAIRS[1])) * ((y + PAIRS[2]) * (y + PAIRS[3]))


cdef inline vec rising_eight_slope(vec x0, vec x1) noexcept nogil:
    """The divided difference of rising_eight."""
    cdef vec y0 = x0 * (x0 + 7.0)
    cdef vec y1 = x1 * (x1 + 7.0)
    cdef vec ys = y0 + y1
    return (x0 + x1 + 7.0) * fma(
        y0 * (y0 + PAIRS[1]),
        ys + (PAIRS[2] + PAIRS[3]),
        (ys + PAIRS[1]) * ((y1 + PAIRS[2]) * (y1 + PAIRS[3])),
    )


cdef inline vec stirling(vec y) noexcept nogil:
    """log Gamma(x) less its leading terms, at y = 1 / x."""
    cdef vec z = y * y
    cdef vec z2 = z * z
    return y * fma(
        z2 * z2,
        cubic(z, z2, STIRLING[4], STIRLING[5], STIRLING[6], STIRLING[7]),
        cubic(z, z2, STIRLING[0], STIRLING[1], STIRLING[2], STIRLING[3]),
    )


cdef inline vec stirling_slope(vec y0, vec y1) noexcept nogil:
    """The divided difference of `stirling` over x = 1 / y0, 1 / y1."""
    cdef vec z0 = y0 * y0
    cdef vec z1 = y1 * y1
    cdef vec value = splat(STIRLING[7])
    cdef vec slope = splat(0.0)
    cdef int i
    for i in range(6, -1, -1):
        slope = fma(slope, z1, value)
        value = fma(value, z0, splat(STIRLING[i]))
    return -(y0 * y1) * fma(y1 * (y0 + y1), slope, value)


cdef inline vec stirling_curvature(vec y0, vec y1, vec y2) noexcept nogil:
    """The second divided difference of `stirling` over x = 1 / y0, 1 / y1, 1 / y2."""
    cdef vec z0 = y0 * y0
    cdef vec z1 = y1 * y1
    cdef vec z2 = y2 * y2
    cdef vec value = splat(STIRLING[7])
    cdef vec slope = splat(0.0)
    cdef vec curvature = splat(0.0)
    cdef int i
    for i in range(6, -1, -1):
        slope = fma(slope, z1, value)
        curvature = fma(curvature, z2, slope)
        value = fma(value, z0, splat(STIRLING[i]))
    slope = fma(slope, z1, value)
    return y0 * y1 * y2 * fma(curvature, (y0 + y2) * (y1 + y2), slope)


cdef inline vec density_factor(vec s) noexcept nogil:
    """The part of log_density that is outside its exponential."""
    cdef vec y = reciprocal(s + 8.0)
    cdef vec y4 = (y * y) * (y * y)
    return sqrt((s + 8.0) * 0.15915494309189535) * rising_eight(s) * (y4 * y4)


cdef inline vec log_density(vec s, vec t) noexcept nogil:
    """The density of log G at log t: t^s exp(-t) / Gamma(s), or s P(Poisson(t) = s)."""
    cdef vec x = s + 8.0
    return density_factor(s) * exp(fma(s, log_ratio(t, x), (x - t) - stirling(reciprocal(x))))


cdef inline vec stirling_log_power(vec x0, vec delta, vec x1, vec t, vec correction) noexcept nogil:
    """log(t^-delta Gamma(x1) / Gamma(x0)), given the change of `stirling` from x0 to x1."""
    return fma(
        x0 - 0.5, log_ratio_given(x1, x0, delta), fma(delta, log_ratio(x1, t), correction - delta)
    )


cdef inline vec raised_log_power(vec s, vec delta, vec end, vec t) noexcept nogil:
    """log(t^-delta Gamma(end + 8) / Gamma(s + 8)), with an error proportional to delta."""
    cdef vec slope = stirling_slope(reciprocal(s + 8.0), reciprocal(end + 8.0))
    return stirling_log_power(s + 8.0, delta, end + 8.0, t, delta * slope)


cdef inline vec complete_power(vec s, vec delta, vec end, vec t) noexcept nogil:
    """E (G / t)^delta = t^-delta Gamma(s + delta) / Gamma(s)."""
    cdef vec x0 = s + 8.0
    cdef vec x1 = end + 8.0
    cdef vec correction = stirling(splat(1.0) / x1) - stirling(splat(1.0) / x0)
    cdef vec raised = exp(stirling_log_power(x0, delta, x1, t, correction))
    return rising_eight(s) / rising_eight(end) * raised


cdef inline vec complete_mean(vec s, vec delta, vec end, vec t, vec* power) noexcept nogil:
    """(1 - power) / delta, where power is complete_power. delta must not be 0."""
    cdef vec minus_one
    cdef vec raised = exp_and_expm1(raised_log_power(s, delta, end, t), &minus_one)
    cdef vec inverse = reciprocal(rising_eight(end))
    power[0] = rising_eight(s) * inverse * raised
    return fma(rising_eight_slope(s, end) * inverse, raised, -minus_one / delta)


cdef inline vec relative_variance(vec s, vec delta, vec end) noexcept nogil:
    """(Gamma(s) Gamma(s + 2 delta) / Gamma(s + delta)^2 - 1) / delta^2, for delta other than 0."""
    cdef vec middle = s + delta
    cdef vec square = delta * delta
    cdef vec x0 = s + 8.0
    cdef vec x1 = middle + 8.0
    cdef vec x2 = end + 8.0
    cdef vec exponent = fma(
        x1 - 0.5,
        log_ratio_given(x0 * x2, x1 * x1, -square),
        fma(
            delta,
            log_ratio_given(x2, x0, delta + delta),
            2.0 * square * stirling_curvature(reciprocal(x0), reciprocal(x1), reciprocal(x2)),
        ),
    )
    # The eight factors of the recurrence multiply the ratio by 1 + square * excess / product.
    cdef vec y0 = s * (s + 7.0)
    cdef vec y1 = middle * (middle + 7.0)
    cdef vec y2 = end * (end + 7.0)
    cdef vec slopes = (s + middle + 7.0) * (middle + end + 7.0)
    cdef vec excess = fma(splat(-2.0), y1, slopes)
    cdef vec product = y0 * y2
    cdef vec y
    cdef int i
    for i in range(1, 4):
        y = y1 + PAIRS[i]
        excess = fma(excess, y * y, product * fma(splat(-2.0), y, slopes))
        product = product * ((y0 + PAIRS[i]) * (y2 + PAIRS[i]))
    excess = excess / product
    cdef vec inverse = reciprocal(delta)
    return fma(expm1(exponent), fma(inverse, inverse, excess), excess)
