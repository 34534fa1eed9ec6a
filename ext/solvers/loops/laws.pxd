"""The laws of one claim and of the number of claims, at many points.

What a cover counts as one claim is the part of it in some layers or outside one, given that it is
not 0. That part never falls as the claim grows, so the largest claims have the largest parts.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from contract.shape cimport is_whole
from model.count cimport Count
from model.count_tails cimport Tails
from model.cover cimport Band, Layer, lower_layers, pay
from model.size cimport Size, hazard_of, quantile_of, rate_of
from moments.nodes cimport OddsNode, node_at
from moments.rank_laws cimport Thinned, claims_beyond, mass_of, tails_of
from vector.elementary cimport exp
from vector.vec cimport LANES, below, load_up_to, mask, splat, store_up_to, vabs, vec, vmax, where
from vector.whole_range cimport positive_part


cdef extern from *:
    const double ROUNDED_UP "(1.0 + 5e-16)"  # so that a sum which should reach an atom does
    const double PAST_UNPAID "1e-14"  # of the hazard at which payments begin


cdef enum:
    RUN = 256  # points that are evaluated together


cdef struct Claim:
    Size* size
    Band part  # with a share of 1 inside its layer or outside it, or else with lower layers
    double unpaid  # the size's hazard where the part begins


cdef enum ClaimValue:
    HAZARD
    SURVIVAL
    RATE
    QUANTILE  # of a hazard; the others are of an amount


cdef enum CountValue:  # of the number of claims beyond a hazard, against a given number
    EXACTLY
    FEWER
    AT_LEAST


cdef inline vec claim_in_layers(const Band* part, vec x, vec* share) noexcept nogil:
    cdef const Layer* lower = lower_layers(part)
    cdef vec claim = splat(INFINITY)
    cdef double paid = 0.0
    cdef Layer layer
    cdef mask here
    while True:
        layer = lower[0] if lower.share != 0.0 else Layer(part.inside, part.attachment, part.limit)
        here = below(x, paid + layer.share * layer.limit) & ~below(claim, INFINITY)
        claim = where(here, layer.attachment + (x - paid) / splat(layer.share), claim)
        share[0] = where(here, splat(layer.share), share[0])
        if lower.share == 0.0:
            break
        paid, lower = paid + layer.share * layer.limit, lower + 1
    return claim * ROUNDED_UP


cdef inline vec whole_claim(const Band* part, vec x, vec* share) noexcept nogil:
    """The largest claim whose part is at most x. `share` gets what is paid of a little more."""
    share[0] = splat(1.0)
    if is_whole(part):
        return x
    if part.more:
        return claim_in_layers(part, x, share)
    if part.inside != 0.0:
        return where(below(x, part.limit), part.attachment + x, splat(INFINITY)) * ROUNDED_UP
    return where(below(x, part.attachment), x, x + part.limit) * ROUNDED_UP


cdef inline void claim_values(
    const Claim* claim, ClaimValue which, double* values, int64_t size
) noexcept nogil:
    """In place."""
    cdef int64_t k, left
    cdef vec x, share
    for k in range((size + LANES - 1) // LANES):
        left = size - k * LANES
        x = load_up_to(&values[k * LANES], left)
        if which == QUANTILE:
            x = claim.unpaid + vmax(x, splat(PAST_UNPAID * claim.unpaid))
            x = pay(&claim.part, quantile_of(claim.size, x))
        elif which == RATE:
            x = rate_of(claim.size, whole_claim(&claim.part, x, &share))
            x = x / share
        else:
            x = hazard_of(claim.size, whole_claim(&claim.part, x, &share))
            x = positive_part(x - claim.unpaid)
            if which == SURVIVAL:
                x = exp(-x)
        store_up_to(&values[k * LANES], left, x)


cdef inline void count_values(
    const Count* count, CountValue which, double fixed, bint of_numbers, double* values,
    int64_t size,
) noexcept nogil:
    """In place: of hazards at a fixed number, or of numbers at a fixed hazard."""
    cdef Thinned law
    cdef Tails tails
    cdef vec x, number
    cdef int64_t k
    for k in range((size + LANES - 1) // LANES):
        x = load_up_to(&values[k * LANES], size - k * LANES)
        number = x if of_numbers else splat(fixed)
        x = splat(fixed) if of_numbers else x
        law = claims_beyond(count, x)
        if which == EXACTLY:
            x = mass_of(law, number)
        else:
            tails = tails_of(law, number)
            x = tails.fewer if which == FEWER else tails.more
        store_up_to(&values[k * LANES], size - k * LANES, x)


cdef inline void from_odds(double* z, double* u, double* v, int64_t size) noexcept nogil:
    """z = log(u / v), where v = 1 - u, becomes the hazard -log u."""
    cdef OddsNode node
    cdef vec x
    cdef int64_t k, at
    for k in range((size + LANES - 1) // LANES):
        at = k * LANES
        x = load_up_to(&z[at], size - at)
        node = node_at(x, exp(-vabs(x)), False)
        store_up_to(&u[at], size - at, node.u)
        store_up_to(&v[at], size - at, node.v)
        store_up_to(&z[at], size - at, node.hazard)


cdef inline void extend_quartic(double* x, int way) noexcept nogil:
    x[0] = 5.0 * (x[way] - x[4 * way]) + 10.0 * (x[3 * way] - x[2 * way]) + x[5 * way]


cdef inline void add_whole_cells(
    const Claim* claim, double origin, double step, int64_t first, int64_t end, double* averages
) noexcept nogil:
    """A cell's average is its middle value, and shares of the second and fourth differences."""
    cdef double[RUN + 4] values
    cdef double* x = &values[2]
    cdef int64_t i, size
    while first < end:
        size = end - first if end - first <= RUN else RUN // 2
        for i in range(size):
            x[i] = origin + step * (<double>first + 0.5 + <int>i)
        claim_values(claim, ClaimValue.SURVIVAL, x, size)
        for i in range(2):  # a kink may lie just outside
            extend_quartic(x - 1 - i, 1)
            extend_quartic(x + size + i, -1)
        for i in range(size):
            averages[first + i] += (1.0 / 5760.0) * (
                5178.0 * x[i] + 308.0 * (x[i - 1] + x[i + 1]) - 17.0 * (x[i - 2] + x[i + 2])
            )
        first += size
