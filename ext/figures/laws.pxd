"""The laws that one question has needed so far. Its points share them."""
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport int64_t

from aggregate.distribution cimport Ladder, release_ladder, start_ladder
from contract.plain cimport copy_of, same_cover
from model.count cimport Count
from model.cover cimport Cover
from model.question cimport Model, model_of
from runtime.arena cimport Arena, release_arena, take
from runtime.buffer cimport Buffer, release
from runtime.workspace cimport Workspace
from solvers.loops.all cimport Loops


cdef struct Law:
    Law* next
    bint beside_one  # it is that of the year's other claims, given that there is one
    Cover cover
    Count count
    Model model
    Ladder ladder
    double[3] cumulants  # NaN until they are needed
    Buffer quantiles


cdef struct Laws:
    const Model* model
    const Loops* loops
    Workspace* space
    Arena arena
    Law* first
    int64_t size


cdef inline Laws no_laws(const Model* model, const Loops* loops, Workspace* space) noexcept nogil:
    return Laws(model, loops, space, Arena(&space.failure, NULL, 0), NULL, 0)


cdef inline void release_laws(Laws* laws) noexcept nogil:
    """They can then be used again."""
    while laws.first != NULL:
        release_ladder(&laws.first.ladder)
        release(&laws.first.quantiles)
        laws.first = laws.first.next
    release_arena(&laws.arena)
    laws.size = 0


cdef inline Count other_claims(const Count* count) noexcept nogil:
    """One trial fewer for a binomial count, and a shape higher by one for a negative binomial."""
    cdef double growth = 1.0 + count.dispersion
    if count.most <= 1.0:
        return Count(0.0, 0.0, 1.0, INFINITY)
    return Count(count.t * growth, count.dispersion / growth, count.spread, count.most - 1.0)


cdef inline Law* law_of(Laws* laws, const Cover* cover, bint beside_one) noexcept nogil:
    """NULL after a failure."""
    cdef Law* law = laws.first
    beside_one = beside_one and laws.model.count.dispersion != 0.0
    while law != NULL:
        if law.beside_one == beside_one and same_cover(&law.cover, cover):
            return law
        law = law.next
    cdef Cover kept = copy_of(&laws.arena, cover)
    law = <Law*>take(&laws.arena, sizeof(Law))
    if law == NULL or not kept.size:
        return NULL
    law.next, law.beside_one, law.cover = laws.first, beside_one, kept
    law.count = other_claims(laws.model.count) if beside_one else laws.model.count[0]
    law.model, law.quantiles = model_of(laws.model, &law.cover), Buffer(NULL, 0, 0, False)
    law.model.count = &law.count
    law.cumulants[0] = law.cumulants[1] = law.cumulants[2] = NAN
    start_ladder(&law.ladder, &law.model, laws.loops, laws.space)
    laws.first, laws.size = law, laws.size + 1
    return law


cdef inline double cumulant_of(Law* law, int order) noexcept nogil:
    if isnan(law.cumulants[order - 1]):
        law.cumulants[order - 1] = law.ladder.setting.loops.cumulant(
            &law.model, &law.cover, order, law.ladder.setting.space
        )
    return law.cumulants[order - 1]
