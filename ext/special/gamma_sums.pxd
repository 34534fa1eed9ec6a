"""Three ways to integrate over one side of t under a gamma law.

G has shape s, and phi = |1 - (G / t)^delta| / |delta|, which tends to |log(G / t)| with delta.
Each function returns E[phi^j; one side of t] / log_density(s, t) for j = 0 to `order`.
These are the divided differences in the shape of the incomplete gamma function. They are
summed as such, so nothing cancels and delta = 0 is no special case.

`end` is s + order * delta. A lane's result is latched when that lane converges, so it does
not depend on how long its neighbours take. Lanes outside `active` are garbage.
"""
from libc.math cimport INFINITY, NAN

from vector.elementary cimport exp, expm1
from vector.gauss cimport NODES_32, WEIGHTS_32
from vector.vec cimport (
    LANES, above, fma, le, lt, mask, only, reciprocal, some, splat, sqrt, store, vabs, vec, vmax,
    where,
)


cdef extern from *:
    const double CONVERGED "2e15"  # a sum over its last term; the rest is under an ulp or two
    const double ONE_GROUP "1e-5"  # a t below which four terms will do, and more might overflow
    const double SIDE_FALL "44.0"  # of the log of an integrand, over the range of its quadrature


cdef struct Sums:
    vec zeroth
    vec first
    vec second


cdef inline Sums choose(mask m, Sums a, Sums b) noexcept nogil:
    b.zeroth = where(m, a.zeroth, b.zeroth)
    b.first = where(m, a.first, b.first)
    b.second = where(m, a.second, b.second)
    return b


cdef inline Sums same_sums(double value) noexcept nogil:
    cdef Sums sums
    sums.zeroth = splat(value)
    sums.first = sums.zeroth
    sums.second = sums.zeroth
    return sums


cdef inline vec rising_step(vec end, vec t) noexcept nogil:
    """1 / t, with a floor on t. Below it only the first term counts, and the rest overflow."""
    return reciprocal(vmax(t, 1e-17 * (end + 1.0)))


cdef inline Sums rising_series(
    int order, vec s, vec delta, vec end, vec t, mask active
) noexcept nogil:
    """Below t, by DLMF 8.7.1: term k is t^k / (s (s + 1) ... (s + k)).

    Its differences follow v = (t v + u) / (s + k + delta) and w = (t w + 2 v) / (end + k).
    Numerators and denominators are carried apart, which keeps division out of the loop.
    All terms are positive and end by falling faster than geometrically, so there is no cap.
    """
    cdef vec step = rising_step(end, t)
    cdef vec start0 = s * step
    cdef vec start1 = (s + delta) * step
    cdef vec start2 = end * step
    if order == 1:
        start1 = start2
    cdef Sums top = same_sums(0.0)
    cdef Sums bottom = same_sums(1.0)
    cdef Sums final_top = top
    cdef Sums final_bottom = bottom
    cdef vec v = splat(0.0)
    cdef vec w = v
    cdef vec k = v
    cdef vec c0 = v, c1 = v, c2 = v
    cdef int term
    while some(active):
        for term in range(4):
            c0 = fma(k, step, start0) if term == 0 else c0 + step
            top.zeroth = fma(top.zeroth, c0, splat(1.0))
            bottom.zeroth = bottom.zeroth * c0
            if order >= 1:
                c1 = fma(k, step, start1) if term == 0 else c1 + step
                v = fma(v, c0, bottom.first)
                top.first = fma(top.first, c0 * c1, v)
                bottom.first = bottom.first * c1
            if order == 2:
                c2 = fma(k, step, start2) if term == 0 else c2 + step
                w = fma(w, c0 * c1, v * bottom.second)
                top.second = fma(top.second, c0 * c1 * c2, w)
                bottom.second = bottom.second * c2
        k = k + 4.0
        final_top = choose(active, top, final_top)
        final_bottom = choose(active, bottom, final_bottom)
        # The highest difference is the last to converge.
        if order == 0:
            active = active & lt(top.zeroth, splat(CONVERGED))
        elif order == 1:
            active = active & lt(top.first, CONVERGED * v)
        else:
            active = active & lt(top.second, CONVERGED * w)
    c0 = step / final_bottom.zeroth
    c1 = c0 * step / final_bottom.first
    c2 = c1 * (step + step) / final_bottom.second
    final_top.zeroth = final_top.zeroth * c0
    final_top.first = final_top.first * c1
    final_top.second = final_top.second * c2
    return final_top


cdef inline vec counted_terms(vec s, vec t) noexcept nogil:
    """Past so many, the rising series adds less than 1e-18 of min(t, 1) to a probability.

    The bound on the Poisson tail is a fit, for t up to 128.
    """
    return only(above(t, ONE_GROUP), fma(sqrt(t), splat(8.9), t + 10.5) - s)


cdef inline Sums counted_series(
    int order, vec s, vec delta, vec end, vec t, mask active
) noexcept nogil:
    """The rising series to `counted_terms`, at order 1 or 2, for s >= 2 and end >= 1.

    Knowing the last term lets it run backwards, with fewer products and no test. With
    c_j = (s + j delta + k) / t, the sums from term k on follow S_j = (S_j + S_(j-1)) / c_j.
    Their numerators share one denominator. A lane is reset until its own last term is reached.
    """
    cdef vec terms = only(active, vmax(counted_terms(s, t), splat(0.0)))
    cdef double most = 0.0, least = INFINITY
    cdef double[LANES] lanes
    cdef int term
    store(lanes, terms)
    for term in range(LANES):
        most, least = max(most, lanes[term]), min(least, lanes[term])
    cdef int groups = <int>(0.25 * most) + 1, common = <int>(0.25 * least)
    cdef vec step = rising_step(end, t)
    cdef vec start0 = s * step
    cdef vec start1 = (s + delta if order == 2 else end) * step
    cdef vec start2 = end * step
    cdef vec k = splat(4.0 * groups)
    cdef vec one = splat(1.0)
    cdef vec x = one, y = one, z = one, bottom = one, c0 = one, c1 = one, c2 = one
    cdef vec base0, base1, base2, both
    cdef mask begun
    while groups:
        if groups > common:
            begun = le(k, terms)
            x, y, z = only(begun, x), only(begun, y), only(begun, z)
            bottom = where(begun, bottom, one)
        groups -= 1
        k = k - 4.0
        base0, base1, base2 = fma(k, step, start0), fma(k, step, start1), fma(k, step, start2)
        for term in range(3, -1, -1):
            c0 = base0 + <double>term * step if term else base0
            x = fma(x, c1 * c2, bottom)
            y = fma(y, c2 * c0, x)
            c1 = base1 + <double>term * step if term else base1
            both = c0 * c1
            if order == 2:
                c2 = base2 + <double>term * step if term else base2
                z = fma(z, both, y)
            bottom = bottom * (both * c2)
    cdef vec scale = step / bottom
    return Sums(x * (c1 * c2) * scale, y * (c2 * step) * scale, z * (2.0 * step * step) * scale)


cdef inline Sums falling_series(
    int order, vec s, vec delta, vec t, vec tolerance0, vec tolerance, mask active
) noexcept nogil:
    """Above t, by DLMF 8.11.2: term k is (s - 1) ... (s - k) / t^(k + 1).

    The series is finite for whole s, and otherwise asymptotic: its smallest term is about
    exp(-2 t) of the complete integral. It stops once the terms of the zeroth sum are within
    `tolerance0`, and those of the others within `tolerance`. A lane that passes its smallest
    term without meeting them gets NaN.
    """
    cdef vec step = reciprocal(t)
    cdef vec shift = delta * step
    cdef vec u = step
    cdef vec v = splat(0.0)
    cdef vec w = v
    cdef Sums sums = same_sums(0.0)
    cdef Sums final = same_sums(NAN)
    cdef vec c0, c1
    cdef mask going
    cdef int _term
    tolerance = tolerance * t
    sums.zeroth = u
    while some(active):
        for _term in range(4):
            s = s - 1.0
            c0 = s * step
            if order >= 1:
                c1 = c0 + shift
                if order == 2:
                    w = fma(w, c1 + shift, v)
                    sums.second = sums.second + w
                v = fma(v, c1, u)
                sums.first = sums.first + v
            u = u * c0
            sums.zeroth = sums.zeroth + u
        going = lt(tolerance0, vabs(u))
        if order >= 1:
            going = going | lt(tolerance, fma(vabs(w), step + step, vabs(v)))
        final = choose(active & ~going, sums, final)
        active = active & going & above(s + t, 0.0)
    final.first = final.first * step
    final.second = final.second * (2.0 * step * step)
    return final


cdef inline vec side_width(vec slope, vec curvature) noexcept nogil:
    """The y at which slope y + curvature y^2 / 2 reaches SIDE_FALL."""
    return splat(2.0 * SIDE_FALL) / (slope + sqrt(fma(slope, slope, 2.0 * SIDE_FALL * curvature)))


cdef inline Sums side_integral(int order, vec s, vec delta, vec t, mask upper) noexcept nogil:
    """Either side of t, by 32 Gauss nodes in y = log(G / t).

    For large s near t, where the series need some 9 sqrt(s) terms. The side must lead away
    from s, and order * |delta| be at most sqrt(s). The range ends where the integrand, about
    exp(-slope |y| - t y^2 / 2), has fallen by SIDE_FALL. delta must not be 0.
    """
    cdef vec slope = vabs(s - t) - order * vabs(delta)
    cdef vec width = side_width(slope, t)
    # Below t the curvature t exp(y) eases off, so the range is longer.
    width = side_width(slope, t / (1.0 + only(~upper, 0.4 * width)))
    cdef vec reach = where(upper, width, -width)
    cdef vec scale = reciprocal(delta)
    cdef Sums sums = same_sums(0.0)
    cdef vec y, weight, phi
    cdef int i
    for i in range(32):
        y = reach * NODES_32[i]
        weight = exp(fma(s - t, y, t * (y - expm1(y)))) * (width * WEIGHTS_32[i])
        sums.zeroth = sums.zeroth + weight
        if order >= 1:
            phi = vabs(expm1(delta * y) * scale)
            sums.first = fma(weight, phi, sums.first)
            sums.second = fma(weight * phi, phi, sums.second)
    return sums
