"""Vector exp and log, good to about an ulp.

The polynomials are Chebyshev fits (mpmath.chebyfit) on the reduced ranges, evaluated by
Estrin's scheme for a short dependency chain.
"""
from vector.vec cimport (
    below, bits, eq, fma, from_bits, mask, only, splat, times_power_of_two, to_bits, vec, vmax,
    vmin, where,
)


cdef extern from *:
    const double ROUNDER "6755399441055744.0"  # 1.5 * 2^52: adding it rounds to an integer
    const double LOG2_E "1.4426950408889634"
    const double LN2 "0.6931471805599453"
    const double LN2_HIGH "0.6931471803691238"  # 32 bits, so that k * LC_LN2_HIGH is exact
    const double LN2_LOW "1.9082149292705877e-10"
    const double LEAST_EXPONENT "(-708.0)"  # of a normal exponential
    const double INFINITE_EXPONENT "710.0"


cdef inline vec nearest(vec x) noexcept nogil:
    """The nearest integer, for |x| < 2^51."""
    return (x + ROUNDER) - ROUNDER


cdef inline vec line(vec x, double c0, double c1) noexcept nogil:
    return fma(x, splat(c1), splat(c0))


cdef inline vec cubic(vec x, vec x2, double c0, double c1, double c2, double c3) noexcept nogil:
    return fma(x2, line(x, c2, c3), line(x, c0, c1))


cdef inline vec polynomial(const double* coefficients, int count, vec z) noexcept nogil:
    """From the constant term up."""
    cdef vec value = splat(coefficients[count - 1])
    cdef int i
    for i in range(count - 2, -1, -1):
        value = fma(value, z, splat(coefficients[i]))
    return value


cdef inline vec reduced_expm1(vec x, vec k) noexcept nogil:
    """expm1(x - k log 2), where k is the integer nearest to x / log 2."""
    cdef vec r = fma(k, splat(-LN2_LOW), fma(k, splat(-LN2_HIGH), x))
    cdef vec r2 = r * r
    cdef vec r4 = r2 * r2
    cdef vec low = cubic(
        r, r2, 0.5, 0.1666666666666667, 0.04166666666666667, 0.00833333333332612
    )
    cdef vec middle = cubic(
        r, r2,
        0.0013888888888883737, 0.00019841269874873975, 2.480158732558584e-05, 2.755725533255441e-06
    )
    cdef vec high = fma(
        r2, splat(2.0914707069612355e-09), line(r, 2.7557273594799413e-07, 2.510524515390137e-08)
    )
    return fma(r2, fma(r4, fma(r4, high, middle), low), r)


cdef inline vec exp_rounded(vec* x) noexcept nogil:
    """Clamp x to just past where exp is normal, and return round(x / log 2) + ROUNDER."""
    x[0] = vmin(splat(INFINITE_EXPONENT), vmax(splat(LEAST_EXPONENT), x[0]))
    return line(x[0], ROUNDER, LOG2_E)


cdef inline vec exp(vec x) noexcept nogil:
    """Results below 3e-308 come out as 0."""
    cdef mask gone = below(x, LEAST_EXPONENT)
    cdef vec rounded = exp_rounded(&x)
    cdef vec k = rounded - ROUNDER
    return only(~gone, times_power_of_two(reduced_expm1(x, k) + 1.0, k, rounded))


cdef inline vec exp_and_expm1(vec x, vec* minus_one) noexcept nogil:
    """The exponential stays at 3e-308 where it should be less."""
    cdef vec rounded = exp_rounded(&x)
    cdef vec k = rounded - ROUNDER
    cdef vec p = reduced_expm1(x, k)
    cdef vec half = times_power_of_two(splat(0.5), k, rounded)  # 2^k itself may overflow
    minus_one[0] = 2.0 * fma(p, half, half - 0.5)
    return line(p, 2.0, 2.0) * half


cdef inline vec expm1(vec x) noexcept nogil:
    cdef vec result
    exp_and_expm1(x, &result)
    return result


cdef inline bits exponent_gap(vec a, vec b) noexcept nogil:
    """2048 + k, where a / b is within a factor 1.502 of 2^k."""
    return (to_bits(a) - to_bits(b) + 0x8008000000000000ULL) >> 52


cdef inline vec log_of_ratio(vec a, vec b, bint given, vec difference) noexcept nogil:
    cdef bits gap = exponent_gap(a, b)
    cdef vec k = from_bits(gap | to_bits(splat(ROUNDER))) - (ROUNDER + 2048.0)
    cdef vec scaled = from_bits(to_bits(a) - ((gap - 2048ULL) << 52))
    cdef vec f = scaled - b
    if given:
        f = where(eq(k, splat(0.0)), difference, f)
    f = f / (scaled + b)
    cdef vec z = fma(f, f, splat(1e-40))  # its powers must not go subnormal, which is slow
    cdef vec z2 = z * z
    cdef vec low = cubic(
        z, z2, 0.6666666666666666, 0.40000000000008523, 0.2857142856701462, 0.2222222309164114
    )
    cdef vec high = cubic(
        z, z2, 0.18181734246400322, 0.1538900212516573, 0.13207080082069364, 0.13629110721861268
    )
    # 2 atanh(f) = 2 f + f z (low + z^4 high)
    return fma(f * z, fma(z2 * z2, high, low), fma(k, splat(LN2), f + f))


cdef inline vec log_ratio(vec a, vec b) noexcept nogil:
    """log(a / b) for normal a, b > 0."""
    return log_of_ratio(a, b, False, a)


cdef inline vec log_ratio_given(vec a, vec b, vec difference) noexcept nogil:
    """The same, taking its digits from a - b where a is near b."""
    return log_of_ratio(a, b, True, difference)


cdef inline vec log(vec x) noexcept nogil:
    return log_ratio(x, splat(1.0))


cdef inline vec log1p(vec x) noexcept nogil:
    return log_ratio_given(1.0 + x, splat(1.0), x)


cdef inline vec rough_log2_ratio(vec a, vec b) noexcept nogil:
    """log2(a / b) within 0.09, from the bit patterns alone."""
    cdef bits gap = (to_bits(a) - to_bits(b) + 0x8000000000000000ULL) >> 32
    return (from_bits(gap | to_bits(splat(ROUNDER))) - (ROUNDER + 2147483648.0)) * (1.0 / 1048576.0)
