"""Finds an integral to a relative accuracy, by refining whichever part of a ladder errs most."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport (
    Ladder, add_rung, can_grow, expect, leading_claim, list_breaks, open_ladder,
)
from aggregate.integrand cimport Accuracy, Estimate, Integral, add_to, allowed_for, excess_of
from aggregate.range cimport Rung, next_work, read_with, refine_rung
from aggregate.tail cimport Beyond, beyond_ladder
from aggregate.tail_formula cimport Decay, decay_area
from runtime.workspace cimport carry_on


cdef extern from *:
    const double CLIMBING_BUDGET "6e9"  # of work, for one integral,
    const double POLISHING_BUDGET "5e7"  # or, within the lenience, this much times the excess
    const double WORTH_REFINING "0.02"  # of the error
    const double FORMULA_ERROR "1e-13"  # of a quadrature over one rank's law


cdef struct Survey:
    Estimate total
    Beyond beyond
    Rung* worst  # of those that can be refined. NULL stands for what lies above the ladder.
    double worst_error


cdef inline Survey survey(Ladder* ladder, const Integral* integral) noexcept nogil:
    cdef Survey found
    cdef Estimate part
    cdef Rung* rung
    cdef int64_t i
    for i in range(ladder.size):
        ladder.rungs[i].pull = 0.0
    found.total, found.beyond = integral.constant, beyond_ladder(ladder, integral)
    found.worst, found.worst_error = NULL, found.beyond.estimate.error if can_grow(ladder) else 0.0
    if found.beyond.unclear != NULL:
        found.worst = found.beyond.unclear
        found.worst_error = 0.0 if found.worst.stuck else INFINITY
    add_to(&found.total, 1.0, found.beyond.estimate)
    for i in range(ladder.size):
        rung = ladder.rungs[i]
        part = read_with(rung, &rung.best, integral, ladder.setting.loops).estimate
        add_to(&found.total, 1.0, part)
        if part.error > found.worst_error and not rung.stuck:
            found.worst, found.worst_error = rung, part.error
        elif part.error == INFINITY and rung.stuck:
            found.worst_error = -1.0  # nothing else is worth refining
            break
    return found


cdef inline Estimate climb(
    Ladder* ladder, const Integral* integral, const Accuracy* accuracy
) noexcept nogil:
    cdef Estimate best = Estimate(NAN, INFINITY)
    cdef double work, reach, excess, least = INFINITY, before = ladder.setting.spent
    cdef Survey found
    cdef int64_t i
    for i in range(ladder.size):
        ladder.rungs[i].stuck = False
    if not ladder.size:
        add_rung(ladder, integral, accuracy.rtol, 0.0)
    while carry_on(ladder.setting.space, integral.size):
        found = survey(ladder, integral)
        excess = excess_of(accuracy, found.total)
        if excess <= least:
            best, least = found.total, excess
        if excess <= 1.0 or not found.worst_error >= WORTH_REFINING * found.total.error:
            break
        reach = libm.fabs(found.total.value) + found.total.error
        if integral.constant.error > accuracy.lenience * allowed_for(accuracy, reach):
            break
        work = ladder.setting.spent - before
        if work > CLIMBING_BUDGET or (
            least <= accuracy.lenience and work + next_work(found.worst) > POLISHING_BUDGET * least
        ):
            break
        if found.worst == NULL:
            add_rung(ladder, integral, accuracy.rtol, found.beyond.wanted)
        else:
            refine_rung(
                found.worst, &ladder.setting, integral, allowed_for(accuracy, found.total.value)
            )
    return best


cdef inline Estimate integrate(
    Ladder* ladder, const Integral* integral, Accuracy accuracy
) noexcept nogil:
    """The best that can be had, which may miss the accuracy."""
    cdef Estimate total = integral.constant
    cdef double area, end = 0.0
    cdef Decay rank
    cdef int64_t i
    if not (integral.size and open_ladder(ladder)):
        return total
    if ladder.task.shape.is_one_rank:
        if list_breaks(ladder):
            rank = leading_claim(ladder)
            area = decay_area(&rank, integral, 0.0)
            add_to(&total, 1.0, Estimate(area, FORMULA_ERROR * libm.fabs(area)))
        return total
    for i in range(integral.size):
        area = integral.spans[i].high
        end = max(end, area if area < INFINITY else 0.0)
    expect(ladder, end)
    return climb(ladder, integral, &accuracy)
