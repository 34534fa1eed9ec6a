"""Berliner's (25), term by term: Cov(L, T) = Var L + the sum over j > n of Cov(L, X_j).

By his (12), E[L X_j] = whole * deep_j, where `whole` is what E L would be with no threshold
and deep_j is deep_factor. So Cov(L, X_j) = whole (deep_j - E X_j) + (whole - E L) E X_j.
Both E X_j and the small difference follow recurrences (DLMF 8.8.1) that are stable downwards.
The sum starts at the rank past which a bound on the remainder is below 1e-20 of Var L.
"""
from libc.float cimport DBL_MIN

from vector.elementary cimport nearest
from special.gamma_ratio cimport complete_mean, log_density
from closed_form.poisson_pareto cimport (
    Params, Top, correlation, model, shallow_factor, top_claims, top_pays, top_variance,
    total_corr_from,
)
from vector.vec cimport above, fma, lt, mask, reciprocal, some, splat, vec, vmax, where


cdef extern from *:
    const double MAX_SERIES_MEAN "1e6"  # the series has about t terms


cdef inline vec last_rank(Params m, vec allowed, vec* mass, mask active) noexcept nogil:
    """The first rank j whose successors' E X and deep factors sum to less than `allowed`.

    Past t, P(N = j) falls at least by r = t / (j - 1) a step, as do both sequences, and for
    alpha > 2 each is at most 2 (1 + sqrt(j / t)) P(N = j) / (1 - r). `mass` gets P(N = j).
    """
    cdef vec j = vmax(m.n + 1.0, nearest(m.t) + 3.0)
    cdef vec slack
    mass[0] = log_density(j, m.t) / j
    while some(active):
        slack = 1.0 - m.t / (j - 1.0)
        active = active & lt(allowed * slack * slack, 4.0 * mass[0] * (j / m.t))
        j = where(active, j + 1.0, j)
        mass[0] = where(active, mass[0] * m.t / j, mass[0])
    return j


cdef inline vec total_corr_series(const vec* x) noexcept nogil:
    cdef Params m = model(x[0], x[1], x[2], 0.0)
    cdef mask live = top_pays(m) & above(m.alpha, 2.0) & ~above(m.t, MAX_SERIES_MEAN)
    cdef Top top = top_claims(2, m, m.t, live, True)
    cdef vec variance = top_variance(m, top, False)
    cdef vec whole = top.a * m.n * shallow_factor(m, m.n + 1.0)
    # whole - E L, in the upper lanes from the side above t alone.
    cdef vec lost = top.a * where(
        top.cut.upper,
        m.n * (top.cut.above - m.e * top.cut.overshoot) - top.short,
        whole / top.a - top.first - top.short,
    )
    cdef vec mass
    cdef vec j = last_rank(m, 1e-20 * variance / (whole + m.n * top.a + m.t), &mass, live)

    # The weight of deep_j is P(N = j - e), continued in j. It is (1 + tilt) P(N = j).
    cdef vec power
    cdef vec tilt = -m.e * complete_mean(j + 1.0, -m.e, j + 1.0 - m.e, m.t, &power)
    tilt = tilt / power

    cdef vec zero = splat(0.0)
    cdef vec mean = zero, difference = zero, means = zero, differences = zero
    cdef vec step = reciprocal(m.t)
    cdef vec inverse1, inverse2
    cdef mask active = live
    while some(active):
        inverse1 = m.e / (j - m.e)
        inverse2 = m.e / (j - 2.0 * m.e)
        mean = mean + mass
        difference = fma(tilt, mass, difference)
        difference = difference + inverse2 * fma(inverse1, mean, difference)
        mean = fma(mean, inverse1, mean)
        means = where(active, means + mean, means)
        differences = where(active, differences + difference, differences)
        tilt = tilt - m.e / j * (1.0 + tilt)
        mass = where(above(mass, 1e10 * DBL_MIN), mass * j * step, zero)
        j = j - 1.0
        active = active & lt(m.n, j)
    cdef vec covariance = variance + fma(whole, differences, lost * means)
    return correlation(live, total_corr_from(m, top, covariance, variance))
