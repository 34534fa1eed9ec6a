"""The functions of gamma_ratio.pxd at small whole shapes, tabulated from them at start-up.

For delta from -1/2 to 0, a shape's row holds two polynomials in x = 4 delta + 1, each as its even
and its odd part:

    drift  = log(Gamma(s + delta) / Gamma(s)) / delta - log(s + 8)
    spread = (s + 2 delta) relative_variance

At s = 2 their nearest singularities are at delta = -2 and -3/2, so 16 terms reach 1e-16.
"""
from libc.math cimport M_PI, cos

from special.gamma_ratio cimport (
    density_factor, raised_log_power, relative_variance, rising_eight, rising_eight_slope, stirling,
)
from vector.elementary cimport LOG2_E, ROUNDER, exp, line, log_ratio_given, reduced_expm1
from vector.rows cimport ROW_TERMS, row_entry, row_polynomials
from vector.vec cimport (
    LANES, first, fma, load, reciprocal, splat, store, times_power_of_two, vec, vmax, vmin,
)


cdef extern from *:
    """
    #define LC_TABLED 127 /* the last shape in the table, whose first is 2 */
    static _Alignas(64) double lc_shape_rows[LC_TABLED + 1][LC_ROW_TERMS][4];
    static double lc_shape_factors[LC_TABLED + 1];
    """
    enum:
        TABLED "LC_TABLED"
        TERMS "(2 * LC_ROW_TERMS)"
    double[TABLED + 1][ROW_TERMS][4] ROWS "lc_shape_rows"
    double[TABLED + 1] FACTORS "lc_shape_factors"


cdef inline vec drift(vec s, vec delta) noexcept nogil:
    cdef vec end = s + delta
    cdef vec lowered = log_ratio_given(
        rising_eight(s), rising_eight(end), -delta * rising_eight_slope(s, end)
    )
    return (raised_log_power(s, delta, end, s + 8.0) + lowered) / delta


cdef inline void interpolate(const double* x, double* y) noexcept nogil:
    """Replace the values by the polynomial's coefficients: Bjorck and Pereyra's algorithm."""
    cdef int i, k
    for k in range(1, TERMS):
        for i in range(TERMS - 1, k - 1, -1):
            y[i] = (y[i] - y[i - 1]) / (x[i] - x[i - k])
    for k in range(TERMS - 2, -1, -1):
        for i in range(k, TERMS - 1):
            y[i] -= x[k] * y[i + 1]


cdef inline void make_gamma_table() noexcept nogil:
    cdef double[TERMS] nodes
    cdef double[2][TERMS] values
    cdef vec s, delta
    cdef int shape, i, j
    for i in range(TERMS):
        nodes[i] = cos(M_PI * (i + 0.5) / <int>TERMS)
    for shape in range(2, TABLED + 1):
        s = splat(shape)
        FACTORS[shape] = first(density_factor(s) * exp(-stirling(reciprocal(s + 8.0))))
        for i in range(TERMS // LANES):
            delta = 0.25 * (load(&nodes[i * LANES]) - 1.0)
            store(&values[0][i * LANES], drift(s, delta))
            store(
                &values[1][i * LANES],
                (s + 2.0 * delta) * relative_variance(s, delta, s + 2.0 * delta),
            )
        for j in range(2):
            interpolate(nodes, values[j])
            for i in range(TERMS):
                ROWS[shape][i // 2][2 * j + i % 2] = values[j][i]


cdef inline vec table_row(vec s) noexcept nogil:
    """Some row for any s, NaN included."""
    return vmin(vmax(s, splat(2.0)), splat(<int>TABLED))


cdef inline vec tabled_density(vec s, vec t, vec logarithm) noexcept nogil:
    """log_density, given log(t / (s + 8))."""
    return row_entry(FACTORS, table_row(s)) * exp(fma(s, logarithm, (s + 8.0) - t))


cdef inline vec tabled_moments(
    vec s, vec delta, vec end, vec logarithm, vec* power, vec* variance
) noexcept nogil:
    """complete_mean, and the variance of which it is the mean. `end` is s + 2 delta."""
    cdef vec[4] parts
    cdef vec x = fma(delta, splat(4.0), splat(1.0))
    row_polynomials(&ROWS[0][0][0], table_row(s), x * x, parts)
    cdef vec exponent = fma(-delta, logarithm, delta * fma(parts[1], x, parts[0]))
    # It is within 400 of 0, so its exponential needs no guard.
    cdef vec rounded = line(exponent, ROUNDER, LOG2_E)
    cdef vec scale = times_power_of_two(splat(1.0), rounded - ROUNDER, rounded)
    cdef vec part = reduced_expm1(exponent, rounded - ROUNDER)
    power[0] = fma(part, scale, scale)
    variance[0] = power[0] * (fma(parts[3], x, parts[2]) / end) * power[0]
    return fma(part, scale, scale - 1.0) * (splat(-1.0) / delta)
