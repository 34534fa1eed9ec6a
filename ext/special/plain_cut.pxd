"""cut_moments for the claim after the largest: s >= 2, and delta between -1 / order and 0.

Three things make it faster there. The shapes are mostly small enough for gamma_table.pxd. No pole
is near. And where G is seldom below t, the moments need only be good beside min(t, 1), and not
beside themselves, so the length of the series is known beforehand.
"""
from special.gamma_ratio cimport complete_mean
from special.gamma_sums cimport (
    Sums, choose, counted_series, counted_terms, falling_series, same_sums,
)
from special.gamma_table cimport TABLED, tabled_density, tabled_moments
from special.incomplete_gamma cimport (
    NEGLIGIBLE_CUT, Cut, Regimes, add_exact_above, add_side, falling_tolerance, regimes, shared_cut,
    whole_cut, work_class,
)
from vector.elementary cimport log_ratio
from vector.vec cimport above, fma, mask, only, reciprocal, some, splat, vec, vmax, vmin, where


cdef extern from *:
    """
    #define LC_SPARE 6.0 /* of `negligible`: at a tabled shape a tail is far below its bound */
    #define LC_PLAIN_TOLERANCE 1e-19 /* of P(G > t), over delta^2 */
    """
    const double SPARE "LC_SPARE"
    const double PLAIN_TOLERANCE "LC_PLAIN_TOLERANCE"
    bint seldom "unlikely"(bint) nogil


cdef inline vec plain_work_class(vec s, vec t) noexcept nogil:
    """work_class for plain_cut, in [0, 32).

    The lower lanes go by their groups of four terms. Shapes past the table take the last ten.
    """
    cdef Regimes r = regimes(s, splat(0.0), t, splat(NEGLIGIBLE_CUT - SPARE), above(t, 0.0))
    cdef vec rising = vmin(fma(counted_terms(s, t), splat(0.25), splat(-0.5)), splat(15.0))
    cdef vec falling = vmin(fma(t - s, splat(0.1), splat(15.6)), splat(20.0))
    cdef vec key = where(r.lower, vmax(rising, splat(0.0)), where(r.tail, falling, splat(21.0)))
    cdef vec deep
    if seldom(some(above(s, <int>TABLED))):
        deep = work_class(s, t)
        deep = where(above(deep, 10.5), deep + 16.0, fma(deep, splat(0.4), splat(22.0)))
        key = where(above(s, <int>TABLED), deep, key)
    return key


cdef inline Cut tabled_cut(
    int order, vec s, vec delta, vec end, vec t, vec negligible, bint exact_above, mask live
) noexcept nogil:
    """The table ends below the shapes that take quadrature."""
    cdef Regimes r = regimes(s, splat(0.0), t, negligible - SPARE, live)
    cdef vec logarithm = log_ratio(t, s + 8.0)
    cdef Cut cut = whole_cut(r)
    cdef Sums sums = same_sums(0.0)
    cdef vec tolerance0
    if some(r.upper):
        if order == 1:
            cut.mean = complete_mean(s, delta, end, t, &cut.power)
        else:
            cut.mean = tabled_moments(s, delta, end, logarithm, &cut.power, &cut.variance)
    if not some(r.lower | r.tail):
        return cut
    cut.density = only(r.lower | r.tail, tabled_density(s, t, logarithm))
    if some(r.lower):
        sums = choose(r.lower, counted_series(order, s, delta, end, t, r.lower), sums)
    if some(r.tail):
        tolerance0 = PLAIN_TOLERANCE * (delta * delta) * reciprocal(cut.density)
        sums = choose(
            r.tail, falling_series(order, s, delta, t, tolerance0, falling_tolerance(cut), r.tail),
            sums,
        )
    add_side(&cut, order, delta, sums, r)
    if exact_above:
        add_exact_above(&cut, s, t, r)
    return cut


cdef inline Cut plain_cut(
    int order, vec s, vec delta, vec end, vec t, vec negligible, bint exact_above, mask live
) noexcept nogil:
    cdef mask deep = live & above(s, <int>TABLED)
    if seldom(not some(live & ~deep)):
        return shared_cut(order, s, delta, end, t, negligible, exact_above, deep)
    cdef Cut cut = tabled_cut(order, s, delta, end, t, negligible, exact_above, live & ~deep)
    cdef Cut other
    if seldom(some(deep)):
        other = shared_cut(order, s, delta, end, t, negligible, exact_above, deep)
        cut.below = where(deep, other.below, cut.below)
        cut.above = where(deep, other.above, cut.above)
        cut.density = where(deep, other.density, cut.density)
        cut.mean = where(deep, other.mean, cut.mean)
        cut.variance = where(deep, other.variance, cut.variance)
        cut.overshoot = where(deep, other.overshoot, cut.overshoot)
        cut.power = where(deep, other.power, cut.power)
        cut.upper = cut.upper | other.upper
    return cut
