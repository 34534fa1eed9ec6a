"""The chances of fewer than n claims and of n or more, each with all its digits."""
from model.count cimport Law, law_at, mass
from special.incomplete_beta cimport beta_fraction, converges_below
from vector.elementary cimport expm1, log, log1p
from vector.vec cimport above, below, lt, mask, only, some, splat, vec, where


cdef extern from *:
    const double SMALL_SHAPE "0.02"  # of a negative binomial: n or more claims are then always rare


cdef struct Tails:
    vec fewer
    vec more


cdef inline vec rare_claims(vec n, vec shape, vec x, vec spread, mask active) noexcept nogil:
    """P(N >= n) for a small shape, from the logarithm of the finite sum P(N < n)."""
    cdef vec k = splat(1.0), term = splat(1.0), terms = splat(0.0)
    active = active & lt(k, n)
    while some(active):
        term = term * (shape + (k - 1.0)) * x / k
        terms = terms + only(active, term)
        k = k + 1.0
        active = active & lt(k, n)
    return -expm1(log1p(terms) - shape * log(spread))


cdef inline Tails count_tails(vec n, vec mean, vec dispersion, vec spread) noexcept nogil:
    """For n >= 1. P(N >= n) is I_x(n, b), by DLMF 8.17.5 and 8.17.24."""
    cdef Law law = law_at(n, dispersion)
    cdef mask binomial = below(law.shape, 0.0)
    cdef vec b = where(binomial, 1.0 - law.shape - n, law.shape)
    cdef vec x = mean / where(binomial, -law.shape, law.shape * spread)
    cdef vec y = where(binomial, spread, splat(1.0) / spread)
    cdef vec power = n * mass(n, mean, dispersion, spread) * where(binomial, y, splat(1.0))
    cdef mask possible = above(b, 0.0)
    cdef mask live = possible & above(power, 0.0)
    cdef mask rare = converges_below(n, b, x, y) | ~possible
    cdef vec side = only(live, power / beta_fraction(
        where(rare, n, b), where(rare, b, n), where(rare, x, y), where(rare, y, x), live
    ))
    cdef Tails tails
    tails.fewer, tails.more = where(rare, 1.0 - side, side), where(rare, side, 1.0 - side)
    live = live & ~rare & ~binomial & below(b, SMALL_SHAPE)
    if some(live):
        tails.more = where(live, rare_claims(n, b, x, spread, live), tails.more)
    return tails
