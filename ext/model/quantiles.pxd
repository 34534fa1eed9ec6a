"""Claim amounts from the hazard H = -log S, for the sizes whose speed matters most."""
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, NAN

from vector.elementary cimport exp, expm1, log
from vector.vec cimport above, below, fma, mask, only, some, splat, sqrt, vec, vmax, where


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
    """
    const double[12] NORMAL_P "lc_normal_p"
    const double[12] NORMAL_Q "lc_normal_q"


cdef inline vec other_hazard(vec hazard) noexcept nogil:
    """-log(1 - S)."""
    return -log(vmax(-expm1(-hazard), splat(DBL_MIN)))


cdef inline vec pareto_quantile(const vec* x) noexcept nogil:
    """Of hazard, 1 / alpha and threshold."""
    return x[2] * exp(x[0] * x[1])


cdef inline vec lognormal_quantile(const vec* x) noexcept nogil:
    """Of hazard, mu and sigma."""
    cdef mask low = below(x[0], 0.6931471805599453)
    cdef vec hazard = x[0]
    if some(low):
        hazard = where(low, other_hazard(hazard), hazard)
    cdef vec r = sqrt(hazard + hazard) - 1.1774100225154747
    cdef vec p = splat(NORMAL_P[11])
    cdef vec q = splat(NORMAL_Q[11])
    cdef int i
    for i in range(10, -1, -1):
        p = fma(p, r, splat(NORMAL_P[i]))
        q = fma(q, r, splat(NORMAL_Q[i]))
    cdef vec amount = exp(fma(where(low, -x[2], x[2]), r * p / q, x[1]))
    amount = where(above(hazard, 1800.0), splat(NAN), amount)
    return where(below(x[0], INFINITY), only(above(x[0], 0.0), amount), x[0])
