"""Complex exp and log for vectors, in the forms that keep their digits near 0 and 1.

Angles are in turns, so that reducing a large one is exact.
"""
from libc.float cimport DBL_MIN

from vector.elementary cimport exp_and_expm1, log_ratio_given, nearest, polynomial
from vector.vec cimport above, below, fma, lt, mask, only, splat, vabs, vec, vmax, vmin, where


cdef extern from *:
    """
    /* Chebyshev fits in z = f^2: sin(pi f) / f and cos(pi f) for |f| <= 1/2, and
     * atan(f) / f for |f| <= tan(pi / 8). */
    static const double lc_sine[9] = {
        3.141592653589793, -5.167712780049969, 2.5501640398773007, -0.5992645293189447,
        0.0821458865731029, -0.007370430505916944, 0.0004662998161898394,
        -2.1903497074626018e-05, 7.697826768224191e-07};
    static const double lc_cosine[9] = {
        1.0, -4.934802200544676, 4.058712126416497, -1.335262768843447, 0.23533063012953284,
        -0.025806888737002202, 0.0019295562724817132, -0.00010456655338748738,
        4.149564353942586e-06};
    static const double lc_arctangent[11] = {
        1.0, -0.3333333333332843, 0.19999999998853618, -0.14285714180856576,
        0.11111106175584769, -0.09090772961650327, 0.07689951902451446, -0.0664022008540203,
        0.056882767804654844, -0.0434784293457331, 0.021132810313338496};
    #define LC_TURN 6.283185307179586
    """
    const double[9] SINE "lc_sine"
    const double[9] COSINE "lc_cosine"
    const double[11] ARCTANGENT "lc_arctangent"
    const double TURN "LC_TURN"


cdef struct Complex:
    vec re
    vec im


cdef inline Complex product(Complex a, Complex b) noexcept nogil:
    return Complex(fma(a.re, b.re, -a.im * b.im), fma(a.re, b.im, a.im * b.re))


cdef inline Complex polar_less_one(vec radius_less_one, vec turns) noexcept nogil:
    """radius * exp(2 pi i turns) - 1."""
    cdef vec f = turns - nearest(turns)
    cdef vec sine = f * polynomial(SINE, 9, f * f)
    cdef vec twice = fma(splat(2.0), radius_less_one, splat(2.0)) * sine
    cdef Complex z
    z.re = fma(-twice, sine, radius_less_one)
    z.im = twice * polynomial(COSINE, 9, f * f)
    return z


cdef inline Complex complex_expm1(vec re, vec turns) noexcept nogil:
    cdef vec radius_less_one
    exp_and_expm1(re, &radius_less_one)
    return polar_less_one(radius_less_one, turns)


cdef inline vec angle(vec x, vec y) noexcept nogil:
    """atan2(y, x) in turns."""
    cdef vec low = vmin(vabs(x), vabs(y))
    cdef vec high = vmax(vmax(vabs(x), vabs(y)), splat(DBL_MIN))
    cdef mask wide = lt(0.41421356237309503 * high, low)
    cdef vec f = (low - only(wide, high)) / (high + only(wide, low))
    cdef vec turns = only(wide, splat(0.125))
    turns = fma(f * (1.0 / TURN), polynomial(ARCTANGENT, 11, f * f), turns)
    turns = where(lt(vabs(x), vabs(y)), 0.25 - turns, turns)
    turns = where(below(x, 0.0), 0.5 - turns, turns)
    return where(above(-y, 0.0), -turns, turns)


cdef inline Complex complex_log1p(vec re, vec im) noexcept nogil:
    """Its imaginary part is in turns."""
    cdef vec x = 1.0 + re
    cdef vec square = vmax(fma(x, x, im * im), splat(DBL_MIN))
    cdef Complex z
    z.re = 0.5 * log_ratio_given(square, splat(1.0), fma(re, 2.0 + re, im * im))
    z.im = angle(x, im)
    return z
