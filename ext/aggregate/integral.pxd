"""The goal of an integral to a relative accuracy: whichever range errs most is refined."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport (
    MOST_RANGES, Aggregate, expect, first_top, headroom, leading_claim, list_breaks, new_range,
    next_top, open_outline, top_of,
)
from aggregate.integrand cimport Accuracy, Integral, add_to, allowed_for, excess_of
from aggregate.range cimport Range, next_step, next_work, open_range, read_with, take_curve
from aggregate.refinement cimport refine
from aggregate.search cimport BUDGET, Search
from aggregate.solution cimport Solution, chance_at
from aggregate.tail cimport Beyond, beyond_ranges
from aggregate.tail_formula cimport Decay, decay_area
from model.question cimport Estimate
from runtime.options cimport Method
from runtime.workspace cimport Workspace, carry_on, may_use, note_method
from solvers.solver cimport Solver
from solvers.task cimport FINEST, LARGEST


cdef extern from *:
    const double POLISHING "0.08"  # budgets times the excess, once that is within the lenience
    const double WORTH_REFINING "0.02"  # of the error
    const double FORMULA_ERROR "1e-13"  # of a quadrature over one rank's law
    const double FIRST_RANGE_SHARE "0.1"  # of the chance at its start, times rtol: its tolerance
    const double LATER_RANGE_SHARE "0.01"
    const double HOPELESS_RANGE "1e-8"  # of the finest absolute tolerance
    const double MOST_SEARCHES "3.0"  # whose budgets one integral may spend


cdef struct IntegralGoal:
    Aggregate* law
    const Integral* integral
    Accuracy accuracy
    double before  # the work that the law had taken
    Range* part  # that is being refined, or NULL for what lies above them all
    double allowed  # the error
    Estimate best


cdef inline Search* add_range(IntegralGoal* goal, double wanted) noexcept nogil:
    cdef Aggregate* law = goal.law
    cdef const Solution* below = &law.ranges[law.size - 1].best if law.size else NULL
    cdef double high = next_top(law, wanted) if law.size else first_top(law)
    cdef double tolerance = goal.accuracy.rtol * FIRST_RANGE_SHARE * law.paying
    if below != NULL and below.curves:
        tolerance = max(chance_at(below, below.high), below.floor)
        tolerance *= goal.accuracy.rtol * LATER_RANGE_SHARE
    if high != law.ends.high:
        high = min(high, law.support.most + headroom(law.setting.space, law.support.most), LARGEST)
    goal.part, goal.allowed = new_range(law, high), INFINITY
    return NULL if goal.part == NULL else open_range(
        goal.part, &law.setting, tolerance, tolerance < HOPELESS_RANGE * FINEST,
        goal.accuracy.budgets,
    )


cdef inline bint survey(IntegralGoal* goal, double* wanted) noexcept nogil:
    """Find the integral, and what errs most. Returns whether that is worth refining."""
    cdef Aggregate* law = goal.law
    cdef const Accuracy* accuracy = &goal.accuracy
    cdef Estimate own, total = goal.integral.constant
    cdef int64_t i
    for i in range(law.size):
        law.ranges[i].pull = 0.0
    cdef Beyond beyond = beyond_ranges(law, goal.integral)
    cdef bint grows = law.size < MOST_RANGES and top_of(law) < min(law.support.most, LARGEST)
    cdef double worst = beyond.estimate.error if grows else 0.0
    goal.part, wanted[0] = beyond.unclear, beyond.wanted
    if goal.part != NULL:
        worst = 0.0 if goal.part.stuck else INFINITY
    add_to(&total, 1.0, beyond.estimate)
    for i in range(law.size):
        own = read_with(law.ranges[i], &law.ranges[i].best, goal.integral).estimate
        add_to(&total, 1.0, own)
        if own.error > worst and not law.ranges[i].stuck:
            goal.part, worst = law.ranges[i], own.error
        elif own.error == INFINITY and law.ranges[i].stuck:
            worst = -1.0  # nothing else is worth refining
            break
    if excess_of(accuracy, total) <= excess_of(accuracy, goal.best):
        goal.best = total
    goal.allowed = allowed_for(accuracy, total.value)
    cdef double least = excess_of(accuracy, goal.best), reach = libm.fabs(total.value) + total.error
    cdef double work = (law.setting.spent - goal.before) / BUDGET
    return not (
        law.is_frozen or least <= 1.0 or not worst >= WORTH_REFINING * total.error
        or goal.integral.constant.error > accuracy.lenience * allowed_for(accuracy, reach)
        or work > MOST_SEARCHES * accuracy.budgets
        or least <= accuracy.lenience and work + next_work(goal.part) / BUDGET > POLISHING * least
    )


cdef inline Search* next_search(IntegralGoal* goal) noexcept nogil:
    cdef Search* search = NULL
    cdef double wanted
    while search == NULL and carry_on(goal.law.setting.space, goal.integral.size):
        if goal.part == NULL or goal.part.best.curves or goal.part.stuck:  # else it needs a first
            if not survey(goal, &wanted):
                break
            if goal.part == NULL:
                return add_range(goal, wanted)
        search = next_step(goal.part, goal.integral, goal.allowed)
    return search


cdef inline Search* review_integral(void* context, Search* search, Solver* solver) noexcept nogil:
    cdef IntegralGoal* goal = <IntegralGoal*>context
    take_curve(goal.part, solver, goal.integral, goal.allowed)
    return next_search(goal)


cdef inline Estimate integrate(
    Aggregate* law, const Integral* integral, Accuracy accuracy
) noexcept nogil:
    """The best that can be had, which may miss the accuracy."""
    cdef IntegralGoal goal = IntegralGoal(
        law, integral, accuracy, law.setting.spent, NULL, INFINITY, integral.constant
    )
    cdef Workspace* space = law.setting.space
    cdef double area, end = 0.0
    cdef Decay rank
    cdef int64_t i
    if not (integral.size and open_outline(law)):
        return goal.best
    if law.task.shape.is_one_rank and may_use(space, Method.EXACT):
        if list_breaks(law):
            rank = leading_claim(law)
            area = decay_area(&rank, integral, 0.0)
            add_to(&goal.best, 1.0, Estimate(area, FORMULA_ERROR * libm.fabs(area)))
        note_method(space, Method.EXACT)
        return goal.best
    for i in range(integral.size):
        end = max(end, integral.spans[i].high if integral.spans[i].high < INFINITY else 0.0)
    expect(law, end)
    for i in range(law.size):
        law.ranges[i].stuck = False
    if law.is_frozen and law.size and not law.body:
        first_top(law)  # for where the law starts
    goal.best = Estimate(NAN, INFINITY)
    refine(&goal, review_integral, next_search(&goal) if law.size else add_range(&goal, 0.0))
    for i in range(law.size):
        note_method(space, law.ranges[i].best.method)
    return goal.best
