"""The laws of the ranked claims themselves.

The k-th largest claim is at most x exactly when fewer than k claims are above x (Franckx). The
arguments of each question are some ascending ranks, and then an amount for each.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.count cimport Count, mass
from model.count_tails cimport Tails, count_tails
from model.question cimport Model, Points, argument
from model.size cimport hazard_at, hazard_of, rate_of
from runtime.buffer cimport Buffer, reserve
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, carry_on
from vector.elementary cimport exp, expm1
from vector.vec cimport (
    LANES, above, below, counting, first, fma, le, load, mask, only, splat, store, total, vec, vmax,
    where,
)
from vector.whole_range cimport finite, positive_part


cdef extern from *:
    const double MOST_TERMS "1e8"  # of a joint probability


cdef struct Thinned:  # a count of which only some claims are kept
    vec mean
    vec dispersion
    vec spread


cdef inline Thinned thin(vec mean, vec dispersion, vec spread, vec hazard) noexcept nogil:
    """Each claim is kept with the probability exp(-hazard)."""
    cdef vec kept = exp(-hazard)
    return Thinned(mean * kept, dispersion, fma(kept, spread, -expm1(-hazard)))


cdef inline Thinned claims_beyond(const Count* count, vec hazard) noexcept nogil:
    return thin(splat(count.t), splat(count.dispersion), splat(count.spread), hazard)


cdef inline Thinned kept_of(vec claims, vec hazard) noexcept nogil:
    """Of a fixed number of claims."""
    cdef Thinned law = thin(claims, splat(-1.0) / vmax(claims, splat(1.0)), splat(0.0), hazard)
    law.spread = where(above(claims, 0.0), law.spread, splat(1.0))
    return law


cdef inline vec find_mass(const Thinned* law, vec k) noexcept nogil:
    return mass(k, law.mean, law.dispersion, law.spread)


cdef inline Tails find_tails(const Thinned* law, vec k) noexcept nogil:
    return count_tails(k, law.mean, law.dispersion, law.spread)


ctypedef vec (*MassRoutine)(const Thinned* law, vec k) noexcept nogil
ctypedef Tails (*TailsRoutine)(const Thinned* law, vec k) noexcept nogil


cdef inline vec mass_of(Thinned law, vec k) noexcept nogil:
    cdef volatile MassRoutine one_copy = find_mass
    return one_copy(&law, k)


cdef inline Tails tails_of(Thinned law, vec k) noexcept nogil:
    cdef volatile TailsRoutine one_copy = find_tails
    return one_copy(&law, k)


cdef inline void rank_tail(const Model* model, const Points* points, bint upper) noexcept nogil:
    """Berliner's (2)."""
    cdef Tails tails
    cdef vec x
    cdef int64_t k
    for k in range((points.size + LANES - 1) // LANES):
        x = load(&argument(points, 1)[k * LANES])
        tails = tails_of(
            claims_beyond(model.count, hazard_of(model.size, x)),
            load(&argument(points, 0)[k * LANES]),
        )
        x = where(below(x, 0.0), splat(upper), tails.more if upper else tails.fewer)
        store(&points.out[k * LANES], x)


cdef inline void rank_cdf(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    rank_tail(model, points, False)


cdef inline void rank_sf(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    rank_tail(model, points, True)


cdef inline void joint_pdf(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    """Berliner's (8) and (19).

    In the hazard, the density of the k-th claim is k times the chance of k claims above it.
    Given that claim, those above it are k - 1 independent ones, and the same holds among them.
    """
    cdef int64_t ranks = points.arguments // 2
    cdef vec rank, x, hazard, density
    cdef vec next_rank = splat(0.0), next_x = next_rank, next_hazard = next_rank
    cdef mask possible
    cdef Thinned law
    cdef int64_t i, k
    for k in range((points.size + LANES - 1) // LANES):
        density = splat(1.0)
        for i in range(ranks - 1, -1, -1):
            rank = load(&argument(points, i)[k * LANES])
            x = load(&argument(points, ranks + i)[k * LANES])
            hazard = hazard_of(model.size, x)
            possible = finite(hazard)
            if i == ranks - 1:
                law = claims_beyond(model.count, hazard)
            else:
                law = kept_of(next_rank - 1.0, positive_part(hazard - next_hazard))
                possible = possible & le(next_x, x)
            density = density * rank * mass_of(law, rank)
            density = only(possible & above(density, 0.0), density * rate_of(model.size, x))
            next_rank, next_x, next_hazard = rank, x, hazard
        store(&points.out[k * LANES], density)
        if not carry_on(space, ranks):
            return


cdef inline double weigh(
    const double* masses, int64_t size, double gap, double k, bint fewer
) noexcept nogil:
    """The chance that k claims, or else fewer than k, survive a thinning of a count's masses."""
    cdef vec sums = splat(0.0)
    cdef vec claims, chance
    cdef int64_t i
    for i in range(0 if fewer else <int64_t>k // LANES, (size + LANES - 1) // LANES):
        claims = counting(i * LANES)
        chance = only(below(claims, size), load(&masses[i * LANES]))
        if total(chance) == 0.0:
            continue
        if fewer:
            chance = chance * where(
                below(claims, k), splat(1.0), tails_of(kept_of(claims, splat(gap)), splat(k)).fewer
            )
        else:
            chance = chance * mass_of(kept_of(claims, splat(gap)), splat(k))
            chance = only(~below(claims, k), chance)
        sums = sums + chance
    return total(sums)


cdef inline double joint_probability(
    const Model* model, const double* ranks, const double* hazards, int64_t count, double* masses,
    Workspace* space,
) noexcept nogil:
    """Berliner's (4): the counts above the amounts thin one another. `masses` is scratch."""
    cdef Thinned law = claims_beyond(model.count, splat(hazards[count - 1]))
    cdef int64_t i, k, size = <int64_t>ranks[count - 1]
    if count == 1:
        return first(tails_of(law, splat(ranks[0])).fewer)
    for k in range((size + LANES - 1) // LANES):
        store(&masses[k * LANES], mass_of(law, counting(k * LANES)))
    for i in range(count - 2, 0, -1):
        for k in range(<int64_t>ranks[i]):  # in place, as the k-th needs none before it
            masses[k] = weigh(masses, size, hazards[i] - hazards[i + 1], k, False)
            if not carry_on(space, size):
                return 0.0
        size = <int64_t>ranks[i]
    return min(weigh(masses, size, hazards[0] - hazards[1], ranks[0], True), 1.0)


cdef inline void joint_cdf(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    cdef int64_t count = points.arguments // 2
    cdef Buffer* memory = &space.buffers[0]
    cdef double level, terms
    cdef double* ranks
    cdef int64_t i, point, deepest
    for point in range(points.size):
        deepest = <int64_t>argument(points, count - 1)[point]
        reserve(memory, 2 * count + deepest + LANES)
        if not carry_on(space, deepest):
            return
        ranks, level, terms = memory.data, INFINITY, 0.0
        for i in range(count):
            ranks[i] = argument(points, i)[point]
            level = min(level, argument(points, count + i)[point])
            ranks[count + i] = libm.fmin(hazard_at(model.size, level), 1e300)
            terms += ranks[i - 1] * ranks[i] if i > 1 else 0.0
        if terms > MOST_TERMS:
            fail(&space.failure, Status.TOO_MANY_TERMS, terms, MOST_TERMS)
            return
        points.out[point] = 0.0 if level < 0.0 else joint_probability(
            model, ranks, ranks + count, count, ranks + 2 * count, space
        )
