"""The mean of a few of the largest claims, whole, where the size has no breaks.

A mean is linear in the claims. So it is one integral: t times the claim at u, times the share
that it expects given the number of other claims above it. That integrand is analytic and falls
at both ends. In the variable s, where z = mode + STRETCH sinh(s), the trapezoidal rule therefore
doubles its digits each time that its step is halved, and needs half the nodes of the panels.
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from model.count cimport Count
from model.cover cimport Band
from model.size cimport to_amounts
from moments.grid cimport UNDERFLOW, mode_of, point_at, rough_deviance
from moments.nodes cimport FAR_LEFT, OddsNode, node_at
from moments.problem cimport Problem, Segment, has_rest
from vector.elementary cimport exp, log_ratio_given
from vector.vec cimport (
    LANES, above, below, counting, fma, load, only, some, splat, store, total, vabs, vec,
)


cdef extern from *:
    const double STRETCH "2.5"
    const double FIRST_STEP "0.27"
    const double LEFT_DEPTH "100.0"  # in z, past the largest claim of a light tail
    const double RIGHT_DEPTH "42.0"
    const double NEAR_DEPTH "5.0"  # is enough on the right, for most counts
    # The last change and the one before. The square of the one and the fourth power of the other
    # each estimate the error, and it is unlikely that both are small by chance.
    const double SETTLED "3e-8"
    const double SETTLING "5e-4"
    const double NOTHING "1e-16"  # of the sum: a term this small is dropped


cdef enum:
    MOST_RANKS = 32
    HALVINGS = 4
    FRESH = 8  # vectors of nodes that follow from one exponential
    FIRST_NODES = 48  # more than any range takes
    MOST_NODES = FIRST_NODES << (HALVINGS - 1)


cdef struct Integrand:
    const Problem* problem
    double mode
    # With w = t u / spread, the share that a claim at u expects is the chance of no other claim
    # above it, times this polynomial in w.
    double[MOST_RANKS] shares
    double[MOST_NODES] terms
    double[MOST_NODES] amounts
    double[MOST_NODES] exponents


cdef inline bint set_shares(Integrand* f) noexcept nogil:
    """False for a cover with a layer, or with a negative share, which would cancel."""
    cdef const Segment* segment = f.problem.segments
    cdef const Band* band
    cdef double factor = 1.0
    cdef int64_t k
    for k in range(f.problem.pivot):
        while segment.last <= k:
            segment += 1
        band = &segment.a
        if band.inside < 0.0 or band.attachment > 0.0 or band.limit < INFINITY:
            return False
        f.shares[k] = factor * band.inside
        factor *= (1.0 + f.problem.count.dispersion * (k + 1)) / (k + 1)
    return True


cdef inline double add_terms(Integrand* f, double start, double step, int64_t nodes) noexcept nogil:
    """At so many values of s. Each loop holds one exponential, as in nodes.pxd."""
    cdef Count count = f.problem.count
    cdef int64_t i, k, vectors = (nodes + LANES - 1) // LANES
    cdef vec ratio = exp(splat(LANES * step)), growth = ratio
    cdef vec fall, z, mean, spread, share, sums = splat(0.0)
    cdef OddsNode node
    for k in range(vectors):
        if k % FRESH == 0:
            growth = (0.5 * STRETCH) * exp(fma(counting(k * LANES), splat(step), splat(start)))
        else:
            growth = growth * ratio
        fall = splat(0.25 * STRETCH * STRETCH) / growth
        store(&f.amounts[k * LANES], f.mode + (growth - fall))
        store(&f.terms[k * LANES], only(below(counting(k * LANES), nodes), growth + fall))
    for k in range(vectors):
        store(&f.exponents[k * LANES], exp(-vabs(load(&f.amounts[k * LANES]))))
    for k in range(vectors):
        z = load(&f.amounts[k * LANES])
        node = node_at(z, load(&f.exponents[k * LANES]), not some(above(z, FAR_LEFT)))
        mean, spread = count.t * node.u, fma(node.u, splat(count.spread), node.v)
        z, share = mean / spread, splat(f.shares[f.problem.pivot - 1])
        for i in range(f.problem.pivot - 2, -1, -1):
            share = fma(share, z, splat(f.shares[i]))
        store(&f.terms[k * LANES], load(&f.terms[k * LANES]) * mean * node.v * share)
        store(&f.amounts[k * LANES], node.hazard)
        if count.dispersion:
            mean = log_ratio_given(spread, splat(1.0), count.dispersion * mean)
            mean = mean * (1.0 / count.dispersion + 1.0)
        store(&f.exponents[k * LANES], -mean)
    to_amounts(f.problem.size, f.amounts, vectors)
    for k in range(vectors):
        share = load(&f.terms[k * LANES])
        fall = exp(load(&f.exponents[k * LANES]))
        z = load(&f.amounts[k * LANES])
        share = only(above(share, 0.0) & above(fall, 0.0), share * fall * z)
        store(&f.terms[k * LANES], share)
        sums = sums + share
    return total(sums)


cdef inline double steps_to(double distance) noexcept nogil:
    """The whole first steps within that distance of the mode. log(2 x) is just below asinh(x)."""
    return libm.floor(libm.log(max(2.0 * distance / STRETCH, 1.0)) / FIRST_STEP)


cdef inline double smooth_mean(const Problem* problem, double wanted) noexcept nogil:
    """NaN where this way does not serve, or does not reach the relative error that is wanted."""
    cdef double e = 1.0 / problem.alpha, t = problem.count.t
    cdef Integrand f
    f.problem = problem
    if not (0 < problem.pivot <= MOST_RANKS and e < 1.0 and 1e-3 < t < 1e20):
        return NAN
    if problem.broken or has_rest(problem) or not set_shares(&f):
        return NAN
    f.mode = mode_of(&problem.count, problem.pivot)
    cdef double left = steps_to(min(LEFT_DEPTH / (1.0 - e), 0.9 * UNDERFLOW + f.mode))
    cdef bint steep = (
        rough_deviance(&problem.count, problem.pivot, point_at(&problem.count, f.mode + NEAR_DEPTH))
        > RIGHT_DEPTH + NEAR_DEPTH
    )
    cdef double right = steps_to(NEAR_DEPTH if steep else RIGHT_DEPTH + max(-f.mode, 0.0)) + 1.0
    if not left + right < INFINITY:
        return NAN
    cdef double start = -left * FIRST_STEP, step = FIRST_STEP, gap = step
    cdef double sums = 0.0, before = 0.0, change = 1.0, last_change, small
    cdef int64_t low, nodes = <int64_t>(left + right) + 1
    cdef int halving
    for halving in range(HALVINGS + 1):
        before = 2.0 * sums
        sums += add_terms(&f, start + (step if halving else 0.0), gap, nodes)
        last_change, change = change, libm.fabs(1.0 - before / sums)
        if halving > 1 and (change < wanted or (change < SETTLED and last_change < SETTLING)):
            return sums * step
        if halving:
            nodes, gap = 2 * nodes, step
        else:  # keep the range in which the terms count, if it has its ends within this one
            small, low, nodes = NOTHING * sums, 0, nodes - 1
            if not (1e-250 < sums < INFINITY and max(f.terms[0], f.terms[nodes]) < small):
                return NAN
            while f.terms[low + 1] < small:
                low += 1
            while f.terms[nodes - 1] < small:
                nodes -= 1
            start, nodes = start + low * step, nodes - low
        step *= 0.5
    return NAN
