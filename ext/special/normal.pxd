"""The standard normal law, in terms of its hazard H = -log P(Z > z)."""
from libc.math cimport INFINITY

from vector.elementary cimport LN2, exp, log, log1p, polynomial
from vector.vec cimport above, below, fma, mask, some, splat, sqrt, vabs, vec, vmin, where
from vector.whole_range cimport finite, other_hazard


cdef extern from *:
    """
    /* The normal quantile z is x P(x) / Q(x) with x = sqrt(2 H) - sqrt(2 log 2), for H from
     * log 2 to 1800. A least-squares fit to mpmath values, with relative error 2.2e-16. */
    static const double lc_normal_p[12] = {
        1.4756646266356055, 4.1586440227292805, 4.82149624420138, 3.01973342954767,
        1.1314374759207144, 0.26449056932084897, 0.038522104683878046, 0.003343821568254062,
        0.00015966598925656043, 3.751323056698841e-06, 3.663543522262192e-08,
        1.04445037362121e-10};
    static const double lc_normal_q[12] = {
        1.0, 2.982193945206161, 3.6625700483718155, 2.4253437385893615,
        0.956074767406452, 0.23372669859319714, 0.035426484498811556, 0.0031792712980689255,
        0.00015551958666619036, 3.709132000363648e-06, 3.6512616221627515e-08,
        1.0444494623167106e-10};
    #define LC_FITTED_HAZARD 1800.0
    /* (1 + z) times Mills' ratio, in (z - 4) / (z + 4): a Chebyshev fit for all z >= 0. */
    static const double lc_mills[26] = {
        1.1832619145678034, -0.24239967052180733, 0.035091880234747914, 0.07169048120135671,
        -0.08070800967904801, 0.04495912907955541, -0.012539103620477497,
        -0.0007159509407866192, 0.001741848774490837, -0.0002367014748458998,
        -0.0002202155799749988, 5.326556670327943e-05, 3.41588296547414e-05,
        -8.601651640082256e-06, -6.553390599432438e-06, 1.009639996211824e-06,
        1.390819617474211e-06, 1.138151603130768e-08, -2.8698921162346257e-07,
        -5.917647193083266e-08, 5.0817532374142885e-08, 2.2665244891167728e-08,
        -6.577270847625486e-09, -4.946772486647929e-09, 4.5048582948286834e-10,
        5.202016939566492e-10};
    #define LC_LOG_ROOT_TWO_PI 0.9189385332046728
    """
    const double FITTED_HAZARD "LC_FITTED_HAZARD"
    const double LOG_ROOT_TWO_PI "LC_LOG_ROOT_TWO_PI"
    const double[26] MILLS "lc_mills"
    const double[12] NORMAL_P "lc_normal_p"
    const double[12] NORMAL_Q "lc_normal_q"


cdef inline vec mills_ratio(vec z) noexcept nogil:
    """P(Z > z) over the density at z, for finite z >= 0."""
    return polynomial(MILLS, 26, (z - 4.0) / (z + 4.0)) / (1.0 + z)


cdef inline vec normal_hazard(vec z, vec* rate) noexcept nogil:
    """`rate` gets its derivative."""
    cdef mask low = below(z, 0.0)
    cdef vec depth = fma(0.5 * z, z, splat(LOG_ROOT_TWO_PI))  # of the density, in the log
    cdef vec ratio = mills_ratio(vmin(vabs(z), splat(1e300)))
    cdef vec hazard = depth - log(ratio)
    cdef vec density
    rate[0] = splat(1.0) / ratio
    if some(low):
        density = exp(-depth)
        hazard = where(low, -log1p(-density * ratio), hazard)
        rate[0] = where(low, density / (1.0 - density * ratio), rate[0])
    return hazard


cdef inline vec far_normal_quantile(vec hazard) noexcept nogil:
    """Past the fit, by iterating DLMF 7.12.1 for z^2. Each step gains three digits."""
    cdef vec square = hazard + hazard
    cdef vec w
    cdef int _step
    for _step in range(5):
        w = splat(1.0) / square
        square = 2.0 * (hazard - LOG_ROOT_TWO_PI - w * (1.0 - w * (2.5 - w * (37.0 / 3.0)))) - log(
            square
        )
    return sqrt(square)


cdef inline vec normal_quantile(vec hazard) noexcept nogil:
    cdef mask low = below(hazard, LN2)
    if some(low):
        hazard = where(low, other_hazard(hazard), hazard)
    cdef vec r = sqrt(hazard + hazard) - 1.1774100225154747  # sqrt(2 log 2)
    cdef vec z = r * polynomial(NORMAL_P, 12, r) / polynomial(NORMAL_Q, 12, r)
    cdef mask far = above(hazard, FITTED_HAZARD)
    if some(far):
        z = where(far, where(finite(hazard), far_normal_quantile(hazard), splat(INFINITY)), z)
    return where(low, -z, z)
