"""Whether a programme could pay more than a year's claims.

Each recovery is bounded by a plain cover, and the worst year for their sum is then found exactly.
"""
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport int64_t
from libc.string cimport memset

from contract.payoff cimport Payoff, height_at, last_slope, layer_of, never_falls, snapped_sum
from contract.plain cimport Plain, band_of, no_plain, payoff_of, plain_sum
from contract.programme cimport Programme, Recovery, unfolded
from contract.terms cimport Contracts
from model.cover cimport Band, Cover, Form, far_share, pay
from runtime.arena cimport Arena, take
from runtime.buffer cimport Buffer, push, release, reserve, sort_distinct
from runtime.status cimport Status, fail, fail_with
from runtime.workspace cimport Workspace, carry_on
from vector.vec cimport first, splat


cdef inline double steepest_chord(Payoff f) noexcept nogil:
    """From the origin, and at least 0."""
    cdef double slope = max(last_slope(f), 0.0)
    cdef int64_t i
    for i in range(1, f.size):
        slope = max(slope, height_at(f, f.pieces[i].start) / f.pieces[i].start)
    return slope


cdef inline Plain bound_on(Arena* arena, const Recovery* recovery, bint capped) noexcept nogil:
    """If `capped`, it uses that no single claim brings more than the year's limit."""
    cdef Payoff own, f = recovery.payoff
    cdef Plain bound = Plain(steepest_chord(f), recovery.cover)
    if not (capped and bound.scale and never_falls(f)) or last_slope(f):
        return bound
    cdef Band* bands = <Band*>take(arena, bound.cover.size * sizeof(Band))
    cdef double most = height_at(f, INFINITY) / bound.scale
    cdef int64_t i
    if bands == NULL:
        return no_plain()
    for i in range(bound.cover.size):
        own = payoff_of(arena, &bound.cover.bands[i])
        bands[i] = band_of(arena, layer_of(arena, own, 0.0, most if never_falls(own) else 0.0))
        bands[i].last = bound.cover.bands[i].last
    return Plain(bound.scale, Cover(Form.BANDED, bands, bound.cover.size))


cdef inline double surplus_on(const Plain* plain, int64_t band, double x) noexcept nogil:
    return snapped_sum(plain.scale * first(pay(&plain.cover.bands[band], splat(x))), -x)


cdef inline bint list_kinks(Arena* arena, const Plain* plain, Buffer* kinks) noexcept nogil:
    """Returns whether any rank is paid more than its own claim."""
    cdef bint overpaid = False
    cdef Payoff f
    cdef int64_t i, k
    push(kinks, 0.0)
    for k in range(plain.cover.size):
        f = payoff_of(arena, &plain.cover.bands[k])
        overpaid = overpaid or snapped_sum(plain.scale * last_slope(f), -1.0) > 0.0
        for i in range(1, f.size):
            push(kinks, f.pieces[i].start)
            overpaid = overpaid or surplus_on(plain, k, f.pieces[i].start) > 0.0
    sort_distinct(kinks, 0, -INFINITY, INFINITY)
    return overpaid


cdef inline double search_years(
    const Plain* plain, const double* x, double* best, int64_t size, Workspace* space
) noexcept nogil:
    """The worst year has all its claims at kinks, or some at infinity.

    `best` holds, for each kink, the highest surplus on the ranks so far if none lies below it.
    """
    cdef double ranks, surplus, highest, reached = 0.0, far = 0.0
    cdef int64_t i, k
    for k in range(plain.cover.size):
        ranks, highest = plain.cover.bands[k].last - reached, -INFINITY
        if not (ranks > 0.0 and carry_on(space, size)):
            continue
        for i in range(size - 1, -1, -1):
            surplus = surplus_on(plain, k, x[i])
            surplus = snapped_sum(best[i], surplus and ranks * surplus)
            if surplus > 0.0:
                return x[i]
            best[i] = highest = max(highest, surplus)
        surplus = snapped_sum(plain.scale * far_share(&plain.cover.bands[k]), -1.0)
        far, reached = snapped_sum(far, surplus and ranks * surplus), reached + ranks
        if far > 0.0:
            return INFINITY
    return NAN


cdef inline double overpaid_claim(Arena* arena, Plain plain, Workspace* space) noexcept nogil:
    cdef Buffer kinks = Buffer(NULL, 0, 0, False)
    cdef double claim = NAN
    if plain.scale and list_kinks(arena, &plain, &kinks) and reserve(&kinks, 2 * kinks.size):
        memset(kinks.data + kinks.size, 0, kinks.size * sizeof(double))
        claim = search_years(&plain, kinks.data, kinks.data + kinks.size, kinks.size, space)
    if kinks.failed:
        fail(&space.failure, Status.NO_MEMORY, 0.0, 0.0)
    release(&kinks)
    return claim


cdef inline bint has_retention(const Contracts* source, Workspace* space) noexcept nogil:
    cdef Programme programme = unfolded(source, 0, steepest_chord)
    cdef double claim = NAN
    cdef Plain bound
    cdef int64_t i, capped
    for capped in range(2 if programme.size else 1):
        bound = programme.plain
        for i in range(programme.size):
            bound = plain_sum(
                source.arena, bound, bound_on(source.arena, &programme.recoveries[i], capped)
            )
        claim = overpaid_claim(source.arena, bound, space)
        if isnan(claim):
            return True
    return fail_with(&space.failure, Status.OVERLAP, NULL, claim, 0.0)
