"""What is known of a year's payment without solving it."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from contract.shape cimport without_pivot
from model.count cimport spread_of
from model.cover cimport pays
from model.question cimport Model
from runtime.buffer cimport Buffer
from solvers.claims.pivot cimport find_zone
from solvers.claims.stretches cimport Stretch, find_stretches, is_atom, stretch_count, stretches
from solvers.loops.laws cimport Claim, ClaimValue, CountValue
from solvers.task cimport Task, chance, claim_value, last_hazard, room


cdef extern from *:
    const double NEVER "1e-17"  # a chance that is lost beside 1
    const double FEWEST_DEVIATIONS "9.0"  # no count lies this far below its mean


cdef inline bint pays_nothing(const Task* task) noexcept nogil:
    return task.zero == 1.0


cdef inline void take_claims(Task* task, const Model* model) noexcept nogil:
    """Leave out the claims whose part is 0."""
    task.claim = Claim(model.size, task.shape.part, 0.0)
    task.claim.unpaid = claim_value(task, ClaimValue.HAZARD, 0.0)
    cdef double share = libm.exp(-task.claim.unpaid) if pays(&task.shape.part) else 0.0
    task.count = model.count[0]
    task.count.t *= share
    task.count.spread = spread_of(model.count, share, -libm.expm1(-task.claim.unpaid))


cdef inline double list_short_years(Task* task) noexcept nogil:
    """The chances of the likely numbers of claims short of the pivot. Returns the first number."""
    cdef Buffer* masses = &task.memory.short_years
    cdef double deviation = libm.sqrt(task.count.t * task.count.spread)
    cdef double fewest = max(1.0, libm.floor(task.count.t - FEWEST_DEVIATIONS * deviation))
    cdef int64_t i
    masses.size = 0
    if task.short > task.small and room(task, masses, max(task.shape.rank - fewest, 0.0)) != NULL:
        for i in range(masses.size):
            masses.data[i] = fewest + i
        task.loops.count_values(
            &task.count, CountValue.EXACTLY, 0.0, True, masses.data, masses.size
        )
    return fewest


cdef inline double largest_is_atom(const Task* task, double ties) noexcept nogil:
    """The chance that the largest claim is an atom, which at least so many claims share."""
    cdef const Stretch* stretch = stretches(task)
    cdef double none, share, total = 0.0, above = INFINITY
    cdef int64_t i
    for i in range(stretch_count(task)):
        if is_atom(&stretch[i]):
            none = chance(task, CountValue.EXACTLY, 0.0, above)
            if none < 1e-3 * NEVER:
                break
            # Given none above it, the claims at the atom are this share of the count.
            share = stretch[i].mass / spread_of(&task.count, libm.exp(-above), -libm.expm1(-above))
            total += none * chance(task, CountValue.AT_LEAST, ties, max(-libm.log(share), 0.0))
        above = stretch[i].hazard
    return total


cdef inline double chance_of_nothing(Task* task) noexcept nogil:
    cdef double unpaid, fewest, total = chance(task, CountValue.EXACTLY, 0.0, 0.0)
    cdef int64_t i
    if task.shape.rank and not task.shape.pays_above:
        return task.short
    if task.shape.deducts:
        return total + largest_is_atom(task, task.shape.rank)
    if task.shape.cedes and task.shape.upper.attachment == 0.0:
        unpaid = -libm.expm1(-claim_value(task, ClaimValue.HAZARD, task.shape.upper.limit))
        fewest = list_short_years(task)
        for i in range(task.memory.short_years.size):
            total += task.memory.short_years.data[i] * libm.pow(unpaid, fewest + i)
    return total


cdef inline bint describe_year(Task* task, const Model* model) noexcept nogil:
    """All that follows from the task's shape."""
    cdef double never = min(NEVER, task.small)
    take_claims(task, model)
    if task.shape.rank and chance(task, CountValue.AT_LEAST, task.shape.rank, 0.0) < never:
        task.shape = without_pivot(&task.shape)
        take_claims(task, model)
    task.zero = 1.0
    if not task.count.t > never:
        return True
    task.short = chance(task, CountValue.FEWER, task.shape.rank, 0.0) if task.shape.rank else 0.0
    if not (find_stretches(task) and (not task.shape.rank or find_zone(task))):
        return False
    task.highest = claim_value(task, ClaimValue.QUANTILE, last_hazard(task))
    task.zero = min(chance_of_nothing(task), 1.0)
    return True
