"""The incomplete gamma function, as moments of a gamma variable G of shape s cut off at t.

Each lane takes one of four regimes, all of bounded cost:

    t < max(s, 20)           the rising series for the side below t
    t above that             the complete moment, less the falling series for the side above
    t far above              the complete moment alone
    s >= 128 and t near s    Gauss quadrature over the side of t that leads away from s

Lanes outside `live` cost nothing, and are garbage.
"""
from special.gamma_ratio cimport complete_mean, complete_power, log_density, relative_variance
from special.gamma_sums cimport (
    Sums, choose, falling_series, rising_series, same_sums, side_integral,
)
from vector.elementary cimport rough_log2_ratio
from vector.vec cimport (
    above, fma, le, lt, mask, only, reciprocal, some, splat, vabs, vec, vmax, vmin, where,
)


cdef extern from *:
    const double FALLING_FROM "20.0"  # the falling series reaches exp(-2 t) = 4e-18
    const double QUADRATURE_FROM "128.0"  # the series would take 100 terms
    const double CENTRAL_FROM "0.7"  # t over s, where quadrature is taken
    const double CENTRAL_TO "1.45"
    const double NEGLIGIBLE "40.0"  # a side of probability exp(-40) is dropped,
    const double NEGLIGIBLE_CUT "44.0"  # or of less for a cut, whose moments weigh that side more
    const double VANISHING "745.0"  # exp(-745) is the least double
    const double FALLING_TOLERANCE "2e-16"


cdef struct Regimes:
    mask lower  # these two split the live lanes
    mask upper
    mask tail  # the upper lanes whose side above t counts
    mask central  # the lower and tail lanes that take quadrature


cdef inline Regimes regimes(vec s, vec spread, vec t, vec negligible, mask live) noexcept nogil:
    """`spread` is how far the shape is moved, and exp(-negligible) a probability to drop."""
    cdef Regimes r
    cdef vec gap = t - s
    r.lower = live & lt(t, vmax(s, splat(FALLING_FROM)))
    r.upper = live & ~r.lower
    # Bernstein's bound: -log P(G > t) >= 3 (t - s)^2 / (2 (2 t + s)).
    r.tail = r.upper & lt(1.5 * gap * gap, negligible * (t + t + s))
    r.central = (
        (r.lower | r.tail)
        & le(vmax(splat(QUADRATURE_FROM), spread * spread), s)
        & lt(CENTRAL_FROM * s, t)
        & lt(t, CENTRAL_TO * s)
    )
    return r


cdef inline vec work_class(vec s, vec t) noexcept nogil:
    """A number in [0, 16) that is equal for lanes of one regime and like series length."""
    cdef vec zero = splat(0.0)
    cdef Regimes r = regimes(s, zero, t, splat(NEGLIGIBLE_CUT), above(t, 0.0))
    cdef vec ratio = rough_log2_ratio(t, s + 8.0)
    cdef vec rising = vmin(vmax(fma(ratio, splat(2.0), splat(8.5)), zero), splat(10.0))
    cdef vec falling = vmin(vmax(fma(ratio, splat(1.5), splat(11.5)), splat(11.0)), splat(13.0))
    falling = where(r.tail, falling, splat(14.0))
    return where(r.central, splat(15.0), where(r.lower, rising, falling))


cdef inline Sums side_sums(
    int order, vec s, vec delta, vec end, vec t, Regimes r, vec tolerance0, vec tolerance
) noexcept nogil:
    """The sums below t in the lower lanes, above t in the tail lanes, and 0 in the others."""
    cdef Sums sums = same_sums(0.0)
    cdef mask m = r.lower & ~r.central
    if some(m):
        sums = choose(m, rising_series(order, s, delta, end, t, m), sums)
    m = r.tail & ~r.central
    if some(m):
        sums = choose(m, falling_series(order, s, delta, t, tolerance0, tolerance, m), sums)
    if some(r.central):
        sums = choose(r.central, side_integral(order, s, delta, t, r.upper), sums)
    return sums


cdef inline vec power_moment(vec s, vec delta, vec end, vec t, mask live) noexcept nogil:
    """E[(G / t)^delta; G < t] = t^-delta gamma(end, t) / Gamma(s), where end = s + delta > 0.

    With delta = 0 it is the regularised lower incomplete gamma function.
    """
    cdef vec zero = splat(0.0)
    cdef Regimes r = regimes(end, zero, t, splat(NEGLIGIBLE), live)
    cdef vec whole = zero
    cdef vec density, tolerance, side
    if some(r.upper):
        whole = complete_power(s, delta, end, t)
    if not some(r.lower | r.tail):
        return whole
    density = log_density(s, t)
    tolerance = zero
    if some(r.tail):
        tolerance = FALLING_TOLERANCE * whole / density
    side = density * side_sums(0, end, zero, end, t, r, tolerance, tolerance).zeroth
    return where(r.lower, side, whole - only(r.tail, side))


cdef struct Cut:
    # With phi = (1 - (G / t)^delta) / delta, which is positive below t and negative above:
    vec below  # P(G < t)
    vec above  # P(G > t)
    vec density  # log_density(s, t)
    vec mean  # of phi 1{G < t}
    vec variance  # of phi 1{G < t}, at order 2
    vec overshoot  # E[-phi; G > t], in the upper lanes
    vec power  # E[(G / t)^delta; G < t]
    mask upper


cdef inline Cut whole_cut(Regimes r) noexcept nogil:
    """What is known of a cut where t is far above, before its complete moments."""
    cdef Cut cut
    cut.below, cut.upper = splat(1.0), r.upper
    cut.above = cut.density = cut.mean = cut.variance = cut.overshoot = cut.power = splat(0.0)
    return cut


cdef inline vec falling_tolerance(Cut whole) noexcept nogil:
    cdef vec size = vmax(splat(1.0), vmax(whole.power, whole.variance))
    return FALLING_TOLERANCE * size * reciprocal(whole.density)


cdef inline void add_side(Cut* cut, int order, vec delta, Sums sums, Regimes r) noexcept nogil:
    """Turn the complete moments into those below t, given side_sums."""
    cdef vec side = cut.density * sums.zeroth
    cdef vec first = cut.density * sums.first
    cdef vec second = cut.density * sums.second
    cut.below = where(r.lower, side, 1.0 - side)
    cut.above = where(r.lower, 1.0 - side, side)
    cut.overshoot = first
    cut.power = where(r.lower, fma(-delta, first, side), cut.power - fma(delta, first, side))
    if order == 2:
        cut.variance = where(
            r.lower,
            second - first * first,
            cut.variance - only(r.tail, fma(first, fma(splat(2.0), cut.mean, first), second)),
        )
    cut.mean = where(r.lower, first, cut.mean + first)


cdef inline void add_exact_above(Cut* cut, vec s, vec t, Regimes r) noexcept nogil:
    cdef vec zero = splat(0.0)
    cdef mask m = r.lower & lt(s, t)
    if some(m):
        cut.above = where(
            m, cut.density * falling_series(0, s, zero, t, zero, zero, m).zeroth, cut.above
        )


cdef inline Cut cut_moments(
    int order, vec s, vec delta, vec end, vec t, vec negligible, bint exact_above, mask live
) noexcept nogil:
    """The first `order` moments of phi, for whole s, delta <= 1 and end = s + order * delta > 0.

    `above` is 1 - `below` in the lower lanes, unless `exact_above` asks for all its digits.
    """
    cdef Regimes r = regimes(s, order * delta, t, negligible, live)
    cdef Cut cut = whole_cut(r)
    cdef vec tolerance = splat(0.0)
    delta = where(above(vabs(delta), 0.0), delta, splat(1e-100))
    if some(r.upper):
        if order == 1:
            cut.mean = complete_mean(s, delta, end, t, &cut.power)
        else:
            cut.mean = complete_mean(s, delta, s + delta, t, &cut.power)
            cut.variance = cut.power * relative_variance(s, delta, end) * cut.power
    if not some(r.lower | r.tail):
        return cut
    cut.density = only(r.lower | r.tail, log_density(s, t))
    if some(r.tail):
        tolerance = falling_tolerance(cut)
    cdef Sums sums = side_sums(order, s, delta, end, t, r, splat(1e-17) / t, tolerance)
    add_side(&cut, order, delta, sums, r)
    if exact_above:
        add_exact_above(&cut, s, t, r)
    return cut


ctypedef Cut (*CutOfOrder)(vec, vec, vec, vec, vec, bint, mask) noexcept nogil


cdef inline Cut first_cut(
    vec s, vec delta, vec end, vec t, vec negligible, bint exact_above, mask live
) noexcept nogil:
    return cut_moments(1, s, delta, end, t, negligible, exact_above, live)


cdef inline Cut second_cut(
    vec s, vec delta, vec end, vec t, vec negligible, bint exact_above, mask live
) noexcept nogil:
    return cut_moments(2, s, delta, end, t, negligible, exact_above, live)


cdef inline Cut shared_cut(
    int order, vec s, vec delta, vec end, vec t, vec negligible, bint exact_above, mask live
) noexcept nogil:
    """cut_moments by a call to one copy, which keeps the build short."""
    cdef volatile CutOfOrder one_copy = &first_cut if order == 1 else &second_cut
    return one_copy(s, delta, end, t, negligible, exact_above, live)


cdef inline vec upper_tail(vec s, vec t, vec density, mask live) noexcept nogil:
    """P(G > t) with all its digits, for whole s. `density` is log_density(s, t)."""
    cdef vec zero = splat(0.0)
    cdef Regimes r = regimes(s, zero, t, splat(VANISHING), live)
    r.tail = r.tail | (r.lower & lt(s, t))
    r.lower = r.lower & ~r.tail
    cdef vec side = density * side_sums(0, s, zero, s, t, r, splat(1e-17) / t, zero).zeroth
    return where(r.lower, 1.0 - side, side)
