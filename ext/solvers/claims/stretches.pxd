"""A claim's law as a list of atoms and smooth stretches, from the largest claims down.

A claim's place in the law is z = log(u / (1 - u)), where u is the chance of a larger one.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from contract.shape cimport is_whole, paid_above, whole_band
from model.cover cimport Band, kink_count, kink_of
from model.size cimport breaks_of
from runtime.buffer cimport Buffer, entries, sort_distinct
from runtime.status cimport Status, fail
from solvers.loops.laws cimport Claim, ClaimValue
from solvers.task cimport (
    BESIDE_ATOM, SAME, Task, add_number, added, claim_value, going, room, to_claim_values,
)
from vector.whole_range cimport scalar_softplus


cdef extern from *:
    const double LAST_HAZARD "700.0"
    const double PROBE "0.02"  # of a stretch: if its amounts agree so far in, it is an atom
    const double PROBE_REACH "10.0"  # in the hazard
    const double LIGHTEST_ATOM "1e-15"
    const double OVERRUN "1.0625"  # of a window: how far a lattice may run past it
    const double ON_LATTICE "2e-14"  # of the largest amount


cdef struct Stretch:
    double low  # amounts, which are equal for an atom alone
    double high
    double mass
    double hazard  # at its small end
    double end  # z there


cdef inline Stretch* stretches(const Task* task) noexcept nogil:
    return <Stretch*>task.memory.stretches.data


cdef inline int64_t stretch_count(const Task* task) noexcept nogil:
    return entries(&task.memory.stretches, sizeof(Stretch))


cdef inline bint is_atom(const Stretch* stretch) noexcept nogil:
    return stretch.low == stretch.high


cdef inline double odds_of(double hazard) noexcept nogil:
    return -libm.log(libm.expm1(min(max(hazard, 1e-300), LAST_HAZARD)))


cdef inline double hazard_of_odds(double z) noexcept nogil:
    return scalar_softplus(-z)


cdef inline void list_hazards(Task* task, Buffer* breaks) noexcept nogil:
    """The hazards between the stretches, from 0 to inf. Slivers left by rounding are dropped."""
    cdef const Buffer* own = breaks_of(task.claim.size)
    cdef Claim whole = Claim(task.claim.size, whole_band(), task.claim.unpaid)
    cdef Band layer = task.shape.upper if task.shape.cedes else task.claim.part
    cdef double hazard
    cdef int64_t i, kept = 1, kinks = 0 if is_whole(&layer) else kink_count(&layer)
    if own.failed:
        fail(&task.space.failure, Status.NO_MEMORY, 0.0, 0.0)
    breaks.size = 0
    add_number(task, breaks, 0.0)
    for i in range(own.size):
        add_number(task, breaks, own.data[i] - task.claim.unpaid)
    for i in range(kinks):
        add_number(task, breaks, kink_of(&layer, i, kinks))
    if not going(task):
        return
    task.loops.claim_values(&whole, ClaimValue.HAZARD, breaks.data + breaks.size - kinks, kinks)
    sort_distinct(breaks, 1, 0.0, LAST_HAZARD)
    for i in range(1, breaks.size):
        hazard = breaks.data[i]
        if hazard - breaks.data[kept - 1] > SAME * (hazard + task.claim.unpaid):
            breaks.data[kept] = hazard
            kept += 1
    breaks.size = kept
    add_number(task, breaks, INFINITY)


cdef inline bint find_stretches(Task* task) noexcept nogil:
    cdef Buffer* breaks = &task.memory.scratch[0]
    list_hazards(task, breaks)
    cdef int64_t i, count = breaks.size - 1
    cdef double* probes = room(task, &task.memory.scratch[1], 4 * count) if going(task) else NULL
    if probes == NULL:
        return False
    cdef double* at = breaks.data
    cdef double width, slack
    for i in range(count):  # two well inside each stretch, and two at its ends
        width = min(at[i + 1] - at[i], PROBE_REACH)
        slack = 0.25 * SAME * (at[i] + task.claim.unpaid)
        probes[4 * i], probes[4 * i + 1] = at[i] + PROBE * width, at[i] + (1.0 - PROBE) * width
        probes[4 * i + 2], probes[4 * i + 3] = at[i] + slack, at[i + 1] - slack
    to_claim_values(task, ClaimValue.QUANTILE, probes, 4 * count)

    cdef Stretch one
    cdef Stretch* last = NULL
    task.memory.stretches.size, task.atom_mass, task.continuous_mass = 0, 0.0, 0.0
    for i in range(count - 1, -1, -1):
        one.mass = libm.exp(-at[i]) * -libm.expm1(at[i] - at[i + 1])
        one.hazard, one.end = at[i], odds_of(at[i]) if i else INFINITY
        one.low, one.high = probes[4 * i], probes[4 * i + 1]
        if one.high <= one.low * (1.0 + BESIDE_ATOM) < INFINITY and one.mass > LIGHTEST_ATOM:
            one.low = one.high
            task.atom_mass += one.mass
            if last != NULL and is_atom(last) and last.low <= one.low * (1.0 + 0.25 * SAME):
                last.mass, last.hazard, last.end = last.mass + one.mass, one.hazard, one.end
                continue
        else:
            one.low = min(probes[4 * i + 2], last.low if last != NULL else INFINITY)
            one.high = max(probes[4 * i + 3], libm.nextafter(one.low, INFINITY))
            one.low = min(one.low, libm.nextafter(one.high, 0.0))
            task.continuous_mass += one.mass
        last = <Stretch*>added(task, &task.memory.stretches, sizeof(Stretch))
        last[0] = one
    if not going(task):
        return False
    task.lowest = last.low if is_atom(last) else claim_value(task, ClaimValue.QUANTILE, 1e-15)
    return True


cdef inline bint is_discrete(const Task* task) noexcept nogil:
    return task.continuous_mass * task.count.t < 0.1 * task.small


cdef inline double common_step(const Buffer* amounts, double finest) noexcept nogil:
    """The largest step of which all are multiples. 0 if it is below `finest`, or they are none."""
    cdef double top = 0.0, steps = 1.0
    cdef double ratio, rest, factor, before
    cdef int64_t i
    for i in range(amounts.size):
        top = max(top, amounts.data[i])
    for i in range(amounts.size if top > 0.0 else 0):
        ratio = amounts.data[i] / top * steps
        rest, factor, before = ratio, 1.0, 0.0
        while libm.fabs(ratio * factor - libm.round(ratio * factor)) > ON_LATTICE * steps * factor:
            rest = 1.0 / (rest - libm.floor(rest))  # the next denominator of its continued fraction
            factor, before = libm.floor(rest) * factor + before, factor
            if not top / (steps * factor) >= finest:
                return 0.0
        steps *= factor
    return top / steps if top / steps >= finest else 0.0


cdef inline double grid_step(const Task* task, const Buffer* amounts, double finest) noexcept nogil:
    """A frozen solution may not rest on the common step of several, which nearby models lack."""
    cdef int64_t i
    for i in range(amounts.size if task.space.options.frozen else 0):
        if amounts.data[i] != amounts.data[0]:
            return 0.0
    return common_step(amounts, finest)


cdef inline Buffer* list_exact_payments(Task* task, double top) noexcept nogil:
    """Those up to `top` that one claim brings with a probability of their own."""
    cdef const Stretch* stretch = stretches(task)
    cdef Buffer* amounts = &task.memory.scratch[0]
    cdef double x
    cdef int64_t i
    amounts.size = 0
    if task.shape.deducts:
        top += task.highest_pivot
    for i in range(stretch_count(task)):
        x = stretch[i].low
        if not is_atom(&stretch[i]) or stretch[i].mass * task.count.t < 0.01 * task.small:
            continue
        if not task.shape.pays_below and x < task.lowest_pivot and task.short < task.small:
            break
        if x <= top:
            add_number(task, amounts, x)
        if task.shape.cedes and paid_above(&task.shape, x) <= top:
            add_number(task, amounts, paid_above(&task.shape, x))
    if task.shape.cedes and 0.0 < task.shape.upper.attachment <= top:
        add_number(task, amounts, task.shape.upper.attachment)
    return amounts
