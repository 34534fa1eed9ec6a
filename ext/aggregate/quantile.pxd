"""The value at risk and the average beyond it, to a tolerance on the amount.

With r that tolerance, an amount v serves for the level p if
    P(payment <= v (1 + r)) >= p - r (1 - p)   and   P(payment < v (1 - r)) <= p + r (1 - p).
That can be had however rough the law is. One window is solved, and it is judged at v alone.
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.plans cimport enlist_blurred
from aggregate.search cimport (
    Search, attempt, empty_up_to, note_excess, note_leader, open_search, open_window,
    release_search, wider_top,
)
from aggregate.solver cimport Solver, knot_count, knot_errors, knot_values, knots, whole_curve
from aggregate.windows cimport Support, guess_top, safe_start, support_of, take_off_floor
from model.question cimport Model
from runtime.buffer cimport Buffer
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, has_failed
from solvers.curve cimport Curve, Window
from solvers.exact.solver cimport exact_table
from solvers.loops.all cimport Loops
from solvers.table cimport (
    MOST_PARTS, Cell, Sum, add_cell, add_sum, area_to, cell_at, cell_count, cells, last_knot,
    level_cell, make_monotone, next_sum, quantile_of_table, value_at,
)
from solvers.task cimport FINEST, LARGEST, SMALLEST, Task, going, release_task
from solvers.year cimport open_task, small_for


cdef extern from *:
    const double RISK_BUDGET "3e10"  # at the promised tolerances, which go down to these:
    const double PROMISED_RTOL "1e-4"
    const double PROMISED_SLACK "1e-10"
    const double TRIAL_BUDGET "1.5e9"  # and at finer ones
    const double TOO_FAR "0.01"  # of the finest tolerance: a slack that is not even tried
    const double HALF "0.5"  # of each tolerance is used, so that together they make one
    const double LOWEST_LEVEL "1e-3"  # the slack is relative to a low level too, down to this
    const double BLUR_SHARE "0.9"  # of the tolerance on the amount
    const double ZOOM "0.5"  # a window is narrowed if it then keeps no more than this,
    const double HEADROOM "0.1"  # with so much of it above the amount


cdef enum:
    MOST_WINDOWS = 4096  # enough to widen one across all the doubles. More go round in a fourier.


cdef struct Wanted:
    double level
    double rtol
    double amount_rtol  # at most that, which then holds for the level alone
    bint average


cdef struct Goal:
    double level
    double rtol
    double budget
    double slack  # in the probability
    double mean  # less the task's shift; NaN if only the value at risk is wanted
    double most  # that can be paid, less the same


cdef struct Reading:
    double amount  # NaN if the level lies beyond the table
    double average


cdef inline Reading read_off(
    Task* task, const Goal* goal, const Sum* total, double lost_area
) noexcept nogil:
    """The average is that amount, plus what the exact mean leaves above it."""
    cdef const Cell* knot = cells(total.parts[0])
    cdef int64_t[MOST_PARTS] places
    cdef int64_t i, j, count = cell_count(total.parts[0])
    cdef Reading reading = Reading(NAN, NAN)
    cdef double value, reached = 0.0
    cdef int64_t first = 0  # the level stays reached from this knot on. Earlier ones may overshoot.
    for i in range(count + 1):
        value = next_sum(total, i, places)
        if not value >= goal.level:
            first = i + 1
        elif first == i:
            reached = value
    if first <= count:
        reading.amount = knot[first].left
    elif knot[count].left >= goal.most:
        reading.amount = goal.most
    cdef Buffer* last = &task.memory.scratch[0]
    if 0 < first <= count:
        last.size = 0
        add_sum(task, total, knot[first - 1].left, knot[first].left, last)
        add_cell(task, last, level_cell(knot[first].left, reached))
        if going(task):
            make_monotone(last, 0.0)
            reading.amount = min(quantile_of_table(last, goal.level), goal.most)
    if reading.amount >= 0.0 and not libm.isnan(goal.mean):
        value = lost_area - (total.size - 1) * reading.amount
        for j in range(total.size):
            value += area_to(total.parts[j], reading.amount)
        reading.average = reading.amount + (goal.mean - value) / (1.0 - goal.level)
    return reading


cdef inline double error_near(const Solver* solver, double x) noexcept nogil:
    cdef int64_t i = cell_at(&solver.fine.table, x)
    return max(knot_errors(solver)[i], knot_errors(solver)[min(i + 1, knot_count(solver) - 1)])


cdef inline double excess_on_side(
    const Task* task, const Goal* goal, const Sum* total, const Solver* solver, double error,
    double amount, double side,
) noexcept nogil:
    """The error just above or below the amount, over what the level's clearance there allows."""
    cdef double reach = goal.rtol * (amount + task.shift), x = amount + side * HALF * reach
    cdef double clearance = goal.slack - side * goal.level
    cdef int64_t j, smooth = total.size - (solver != NULL and solver.jumps.size > 0)
    if x < 0.0 or x >= goal.most:
        return 0.0
    for j in range(smooth):
        clearance += side * value_at(total.parts[j], x)
    if smooth < total.size:
        if not solver.plan.blur < reach and amount:
            return INFINITY
        reach = max(min(HALF * reach, reach - solver.plan.blur), 0.0)
        clearance += side * value_at(&solver.jumps, amount + side * reach)
    if solver != NULL:
        error = error_near(solver, x)
    return error / clearance if clearance > 0.0 else max(error / goal.slack, 1.0 / HALF)


cdef inline double excess_at(
    const Task* task, const Goal* goal, const Sum* total, const Solver* solver, double error,
    double amount,
) noexcept nogil:
    """At most 1 if the amount serves. Without a solver, the table has that error everywhere."""
    return max(
        excess_on_side(task, goal, total, solver, error, amount, 1.0),
        excess_on_side(task, goal, total, solver, error, amount, -1.0),
    )


cdef inline Reading read_curve(
    Task* task, const Goal* goal, const Solver* solver, const Curve* curve
) noexcept nogil:
    cdef Sum total = whole_curve(task, solver, curve)
    return read_off(task, goal, &total, curve.lost_area)


cdef inline double excess_of(
    Task* task, const Goal* goal, const Solver* solver, Reading reading
) noexcept nogil:
    cdef Sum total = whole_curve(task, solver, &solver.fine)
    cdef double excess = excess_at(task, goal, &total, solver, 0.0, reading.amount)
    if libm.isnan(goal.mean) or reading.amount >= goal.most:
        return excess
    cdef double change = reading.average - read_curve(task, goal, solver, &solver.coarse).average
    cdef double error = solver.safety * libm.fabs(change)
    cdef double unseen = (solver.fine.floor + solver.lost) * reading.amount + solver.fine.drift
    error += unseen / (1.0 - goal.level)
    error /= HALF * goal.rtol * libm.fabs(reading.average + task.shift)
    return max(excess, libm.fmin(error, 1e300))


cdef inline double surely_above(const Goal* goal, const Solver* solver) noexcept nogil:
    """The first knot that is, for all the curve's error; or inf."""
    cdef int64_t i
    for i in range(knot_count(solver) - 1):
        if knot_values(solver)[i] - knot_errors(solver)[i] >= goal.level:
            return knots(solver)[i + 1].left
    return INFINITY


cdef inline Window around_amount(
    const Search* search, const Goal* goal, const Solver* solver
) noexcept nogil:
    """The narrowest window that surely holds it, and the tolerance above it."""
    cdef double high = surely_above(goal, solver)
    if not search.window.low < high < INFINITY:
        return search.window
    cdef double low = empty_up_to(search, solver, high, goal.slack)
    high += max(HEADROOM * (high - low), goal.rtol * (high + search.task.shift))
    return Window(low, min(high, search.window.high))


cdef inline Reading by_one_window(Search* search, const Goal* goal) noexcept nogil:
    cdef Task* task = search.task
    cdef double top = guess_top(task, HALF * (1.0 - goal.level)), blur = 0.0, doubt
    cdef double ceiling = INFINITY  # a window that reaches it is wide enough, as some curve showed
    cdef int64_t last, windows = 0
    cdef Window narrower, window = Window(safe_start(task, top), top)
    cdef Solver* solver
    cdef Reading reading
    open_window(search, window)
    while True:
        if windows == MOST_WINDOWS or libm.isnan(window.high - window.low):
            return Reading(NAN, NAN)
        solver = attempt(search)
        if solver == NULL:
            return Reading(NAN, NAN)
        reading = read_curve(task, goal, solver, &solver.fine)
        last = knot_count(solver) - 1
        top, doubt = knots(solver)[last].left, knot_errors(solver)[last]
        ceiling = min(ceiling, surely_above(goal, solver))
        if libm.isnan(reading.amount) and (
            knot_values(solver)[last] + doubt > goal.level + goal.slack
            or (ceiling <= top and doubt > goal.slack)
        ):
            note_excess(solver, doubt / goal.slack)  # the amount may lie in the window after all
            continue
        if not reading.amount + HALF * goal.rtol * (reading.amount + task.shift) < top:
            if window.high >= LARGEST:
                return Reading(INFINITY, INFINITY)
            window.high = min(wider_top(search), LARGEST)
        else:
            note_excess(solver, excess_of(task, goal, solver, reading))
            if solver.excess <= 1.0 or window.high < SMALLEST:
                return reading
            narrower = around_amount(search, goal, solver)
            if narrower.high - narrower.low <= ZOOM * (window.high - window.low):
                window = narrower
            elif (
                not solver.plan.blur or solver.plan.blur < goal.rtol * (reading.amount + task.shift)
            ):
                if not blur and reading.amount:
                    blur = BLUR_SHARE * goal.rtol * (reading.amount + task.shift)
                    enlist_blurred(task, &search.team, reading.amount, narrower.high, blur)
                continue
        blur, windows = 0.0, windows + 1
        note_leader(search, solver)
        open_window(search, window)


cdef inline Reading solve_risk(Task* task, const Model* model, Goal goal) noexcept nogil:
    cdef Reading reading = Reading(0.0, goal.mean / (1.0 - goal.level))
    if goal.level <= task.zero or not take_off_floor(task, model):
        return reading
    goal.mean, goal.most = goal.mean - task.shift, goal.most - task.shift
    cdef double error = exact_table(task)
    cdef bint exact = error <= task.tolerance and going(task), too_large = False
    cdef Search search
    cdef Sum total
    if exact:
        total.size, total.parts[0] = 1, &task.memory.result
        reading = read_off(task, &goal, &total, 0.0)
        exact = reading.amount >= 0.0
        too_large = not exact and last_knot(&task.memory.result) >= LARGEST
        exact = exact and excess_at(task, &goal, &total, NULL, error, reading.amount) <= 1.0
    if not exact:
        reading = Reading(NAN, NAN)
        if task.shape.is_one_rank:
            return Reading(INFINITY, INFINITY) if too_large else reading
        if not (goal.slack > TOO_FAR * FINEST or goal.most < INFINITY) or has_failed(task.space):
            return reading
        open_search(&search, task, goal.budget)
        reading = by_one_window(&search, &goal)
        release_search(&search)
    return Reading(reading.amount + task.shift, reading.average + task.shift)


cdef inline double find_risk(
    const Model* model, const Loops* loops, Wanted wanted, Workspace* space
) noexcept nogil:
    cdef double level = wanted.level, rtol = wanted.rtol
    cdef bint average = wanted.average
    cdef Support support = support_of(model, loops)
    cdef double slack = HALF * rtol * min(1.0 - level, max(level, LOWEST_LEVEL))
    cdef bint promised = rtol >= PROMISED_RTOL and slack >= HALF * PROMISED_SLACK
    cdef double budget = RISK_BUDGET if promised else TRIAL_BUDGET
    cdef Goal goal = Goal(level, wanted.amount_rtol, budget, slack, NAN, support.most)
    cdef Reading reading = Reading(NAN, NAN)
    cdef Task task
    if open_task(&task, model, loops, space, max(slack, FINEST), small_for(max(slack, FINEST))):
        if average:
            goal.mean = loops.cumulant(model, model.covers, 1, space)
        if level == 1.0 or goal.mean == INFINITY or has_failed(space):
            reading = Reading(support.most, support.most)
        elif level == 0.0:
            reading = Reading(support.least, goal.mean)
        else:
            reading = solve_risk(&task, model, goal)
    release_task(&task)
    if libm.isnan(reading.amount):
        return fail(&space.failure, Status.TOO_ROUGH, level, rtol)
    reading.amount = min(max(reading.amount, support.least), support.most)
    return min(max(reading.average, reading.amount), support.most) if average else reading.amount
