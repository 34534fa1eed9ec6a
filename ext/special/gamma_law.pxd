"""The gamma law of scale 1: the logarithms of both its tails, and their inverse.

P is the probability below x and Q that above. Each lane takes one of four regimes:

    x < shape + 2.5              the rising series for P
    the same, for shape < 0.5    the alternating series for log P, which keeps the digits of Q
    x above that                 the continued fraction for Q
    shape >= 128, x near it      Gauss quadrature over the side that leads away from the shape
"""
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, NAN

from special.fraction cimport Fraction, begin_fraction, extend_fraction
from special.gamma_ratio cimport log_density, raised_log_power, rising_eight, rising_eight_slope
from special.gamma_sums cimport rising_series, side_integral
from special.incomplete_gamma cimport CENTRAL_FROM, CENTRAL_TO, QUADRATURE_FROM
from special.normal cimport normal_quantile
from vector.elementary cimport exp, log, log1p
from vector.vec cimport (
    above, below, first, fma, lt, mask, only, some, splat, sqrt, vabs, vec, vmax, vmin, where,
    within,
)
from vector.whole_range cimport any_log, any_log_ratio, exact_other_hazard, finite


cdef extern from *:
    const double SERIES_REACH "2.5"  # past the shape; from there the fraction takes under 40 terms
    const double ALTERNATING_BELOW "0.5"
    const double LAST_STEP "3e-6"  # of Halley's method, in deviations: its cube is nothing
    const double NARROW "1e32"  # from this shape on, the first guess is right to an ulp


cdef enum:
    ALTERNATING_TERMS = 28  # enough for x < 3
    MOST_STEPS = 60  # three or four are usual


cdef struct GammaLaw:
    double shape
    double log_peak  # of x^shape exp(-x) / Gamma(shape), at x = shape
    double log_factorial  # log Gamma(shape + 1), with all its digits for a small shape
    double middle  # the hazard at shape + 1


cdef struct GammaTails:
    vec log_below
    vec hazard
    vec log_height  # of the density of log x
    vec rate  # the derivative of the hazard in log x


cdef inline vec alternating_series(const GammaLaw* law, vec x) noexcept nogil:
    """log P, by DLMF 8.7.1."""
    cdef vec terms = splat(0.0)
    cdef int k
    for k in range(ALTERNATING_TERMS, 0, -1):
        terms = (terms + 1.0 / (law.shape + k)) * x * (-1.0 / k)
    return law.shape * any_log(x) - law.log_factorial + log1p(law.shape * terms)


cdef inline vec upper_fraction(double shape, vec x, mask active) noexcept nogil:
    """The height over Q, by the even part of DLMF 8.9.2."""
    cdef vec gap = x - shape
    cdef Fraction f = begin_fraction(gap + 1.0, splat(shape - 1.0), gap + 3.0, active)
    cdef double k = 1.0
    while some(f.active):
        k += 1.0
        extend_fraction(&f, splat(k * (shape - k)), gap + (2.0 * k + 1.0))
    return f.value


cdef inline GammaTails gamma_tails(const GammaLaw* law, vec x, mask live) noexcept nogil:
    """For finite x >= 0 in the live lanes."""
    cdef vec shape = splat(law.shape)
    cdef mask lower = below(x, law.shape + SERIES_REACH)
    cdef mask central = (
        live & above(shape, QUADRATURE_FROM) & within(x / shape, CENTRAL_FROM, CENTRAL_TO)
    )
    cdef mask m = live & lower & ~central
    cdef vec ratio = splat(1.0)  # of the height to the tail that is summed
    cdef GammaTails tails
    cdef bint alternates = law.shape < ALTERNATING_BELOW
    if some(m) and not alternates:
        ratio = where(m, ratio / rising_series(0, shape, splat(0.0), shape, x, m).zeroth, ratio)
    m = live & ~lower & ~central
    if some(m):
        ratio = where(m, upper_fraction(law.shape, x, m), ratio)
    if some(central):
        ratio = where(
            central, splat(1.0) / side_integral(0, shape, splat(1.0), x, ~lower).zeroth, ratio
        )
    tails.log_height = fma(shape, any_log_ratio(x, law.shape), shape - x) + law.log_peak
    cdef vec depth = log(ratio) - tails.log_height
    if alternates and some(lower):
        depth = where(lower, -alternating_series(law, x), depth)
    cdef vec other = exact_other_hazard(depth)
    tails.log_below, tails.hazard = -where(lower, depth, other), where(lower, other, depth)
    tails.rate = where(lower, exp(tails.log_height + other), ratio)
    return tails


# The routine is long, so its users call one copy of it through a pointer.
ctypedef GammaTails (*GammaRoutine)(const GammaLaw* law, vec x, mask live) noexcept nogil


cdef inline GammaTails tails_at(const GammaLaw* law, vec x, mask live) noexcept nogil:
    cdef volatile GammaRoutine one_copy = gamma_tails
    return one_copy(law, x, live)


cdef inline GammaLaw gamma_law(double shape) noexcept nogil:
    cdef vec s = splat(shape), one = splat(1.0)
    cdef GammaLaw law
    law.shape, law.log_peak = shape, first(any_log(log_density(s, s)))
    if shape < ALTERNATING_BELOW:
        s = raised_log_power(one, s, one + s, one) - log1p(
            s * rising_eight_slope(one, one + s) / rising_eight(one)
        )
    else:
        s = fma(s + 1.0, log(s), -s) - law.log_peak
    law.log_factorial = first(s)
    law.middle = first(tails_at(&law, splat(shape + 1.0), above(one, 0.0)).hazard)
    return law


cdef inline vec first_guess(const GammaLaw* law, vec hazard, vec least, mask lower) noexcept nogil:
    """Wilson and Hilferty's cube, or for a small shape the ends' own asymptotes."""
    cdef vec root, beyond = law.shape + 1.0 + (hazard - law.middle)
    if law.shape < 1.0:
        beyond = beyond - (1.0 - law.shape) * log((beyond + 1.0) / splat(law.shape + 2.0))
        return where(lower, least * (1.0 + least / splat(law.shape + 1.0)), beyond)
    root = splat(1.0 / (9.0 * law.shape))
    root = fma(normal_quantile(hazard), sqrt(root), 1.0 - root)
    root = law.shape * root * root * root
    return where(lower, vmax(root, least), vmin(root, law.shape + 2.0 * (hazard + law.shape)))


cdef inline vec gamma_quantile(const GammaLaw* law, vec hazard) noexcept nogil:
    """Halley's method on log P in log x up to shape + 1, and on the hazard in x above that.

    Each of those is concave or convex throughout, so the steps close in from one side. A lane
    that has not converged is NaN.
    """
    cdef mask lower = below(hazard, law.middle)
    cdef vec log_below = -exact_other_hazard(hazard)
    cdef vec least = exp((log_below + law.log_factorial) / splat(law.shape))  # exact as x goes to 0
    cdef mask tiny = lower & below(least, 1e-17)
    cdef mask active = finite(hazard) & ~tiny
    cdef vec x = where(active, first_guess(law, hazard, least, lower), only(tiny, least))
    active = active & below(splat(law.shape), NARROW)
    cdef vec last = vmax(splat(LAST_STEP) / sqrt(splat(law.shape + 1.0)), splat(1e-15))
    cdef vec slope, bend, step
    cdef GammaTails at
    cdef int _step
    for _step in range(MOST_STEPS):
        if not some(active):
            break
        at = tails_at(law, vmax(x, splat(DBL_MIN)), active)
        slope = where(lower, exp(at.log_height - at.log_below), at.rate)
        bend = (law.shape - x) + where(lower, -slope, slope - 1.0)
        step = where(lower, log_below - at.log_below, hazard - at.hazard) / slope  # relative to x
        step = step / vmin(vmax(fma(0.5 * step, bend, splat(1.0)), splat(0.5)), splat(2.0))
        x = where(
            active,
            where(lower, vmax(x * exp(step), least), vmax(fma(x, step, x), splat(law.shape))),
            x,
        )
        active = active & ~lt(vabs(step), last)
    return where(finite(hazard), where(active, splat(NAN), x), hazard * INFINITY)
