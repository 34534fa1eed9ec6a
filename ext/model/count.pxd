"""The probabilities of a Poisson, negative binomial or binomial count, in one form.

All three have the generating function (1 - d w (s - 1))^(-1 / d), with mean w and a dispersion d
that is 0 for Poisson, positive for the negative binomial and -1 / trials for the binomial. The
claims above any amount have the same law with a smaller mean.

The mass at k is the mass that the count would have with mean k, times exp(-deviance). That is
the saddle-point form, which keeps its digits for large k.
"""
from libc.float cimport DBL_MIN

from vector.elementary cimport exp, log_ratio_given, nearest
from special.gamma_ratio cimport log_density
from vector.vec cimport (
    LANES, above, below, counting, eq, fma, mask, only, splat, store, vabs, vec, vmax, where,
)


cdef struct Count:
    double t  # the mean
    double dispersion
    double spread  # the variance over the mean, 1 + d t, with all its digits
    double most  # claims in a year


cdef inline double spread_of(const Count* count, double share, double others) noexcept nogil:
    """The variance over the mean, of the claims in a part of the sizes. The two shares make 1."""
    return others + share * count.spread


cdef struct Law:
    vec k
    vec dispersion  # never 0
    vec shape  # 1 / d, which is minus the trials of a binomial


cdef inline Law law_at(vec k, vec dispersion) noexcept nogil:
    cdef Law law
    law.k = k
    law.dispersion = where(below(vabs(dispersion), 1e-32), splat(1e-32), dispersion)
    law.shape = splat(1.0) / law.dispersion
    law.shape = where(below(dispersion, 0.0), nearest(law.shape), law.shape)
    return law


cdef inline vec log_spreads(Law law, vec mean, vec spread) noexcept nogil:
    """The log of the spread that the count would have with mean k, over its own."""
    return log_ratio_given(
        vmax((law.shape + law.k) * law.dispersion, splat(DBL_MIN)),
        vmax(spread, splat(DBL_MIN)),
        law.dispersion * (law.k - mean),
    )


cdef inline vec deviance_from(Law law, vec mean, vec spread, vec gap) noexcept nogil:
    """Given `gap`, which is log(k / mean). For a large k and spread its two terms cancel."""
    return fma(law.k, gap, -(law.shape + law.k) * log_spreads(law, mean, spread))


cdef inline vec deviance(Law law, vec mean, vec spread) noexcept nogil:
    """For a negative binomial, the terms in k are taken as one logarithm."""
    cdef mask mixed = above(law.shape, 0.0)
    cdef vec one = splat(1.0), k = vmax(law.k, one)
    cdef vec gap = log_ratio_given(
        k * where(mixed, spread, one),
        vmax(mean * where(mixed, fma(k, law.dispersion, one), one), splat(DBL_MIN)),
        k - mean,
    )
    return fma(law.k, gap, -(law.shape + only(~mixed, law.k)) * log_spreads(law, mean, spread))


cdef inline vec poisson_peak(vec s) noexcept nogil:
    return where(above(s, 0.0), log_density(s, s) / s, splat(1.0))


cdef inline vec peak_from(Law law, vec own, vec of_shape, vec of_after) noexcept nogil:
    cdef vec after = law.shape + law.k
    cdef vec ratio = of_shape / of_after
    cdef vec binomial = only(~above(after, 0.0), splat(1.0) / ratio)
    return own * where(above(law.shape, 0.0), ratio * law.shape / after, binomial)


cdef inline vec peak(Law law) noexcept nogil:
    """The mass at k when the mean is k."""
    return peak_from(
        law, poisson_peak(law.k), poisson_peak(vabs(law.shape)),
        poisson_peak(vabs(law.shape + law.k)),
    )


cdef inline vec common_peak(Law law) noexcept nogil:
    """`peak` where all lanes hold one law, with its three parts side by side instead."""
    cdef double[3] peaks
    cdef double[LANES] lanes
    cdef vec place, s
    cdef int i, k
    for k in range((2 + LANES) // LANES):
        place = counting(k * LANES)
        s = where(below(place, 1.5), law.shape, law.shape + law.k)
        store(lanes, poisson_peak(vabs(where(below(place, 0.5), law.k, s))))
        for i in range(min(LANES, 3 - k * LANES)):
            peaks[k * LANES + i] = lanes[i]
    return peak_from(law, splat(peaks[0]), splat(peaks[1]), splat(peaks[2]))


cdef inline vec mass(vec k, vec mean, vec dispersion, vec spread) noexcept nogil:
    cdef Law law = law_at(k, dispersion)
    cdef vec certain = only(eq(k, mean), splat(1.0))
    cdef vec height = peak(law)
    cdef vec value = height * exp(-deviance(law, mean, spread))
    value = only(above(height, 0.0), value)
    return where(above(mean, 0.0) & above(spread, 0.0), value, certain)
