"""The goal of a quantile and the average beyond it, to a tolerance on the amount.

With r that tolerance, an amount v serves for the level p if
    P(payment <= v (1 + r)) >= p - r (1 - p)   and   P(payment < v (1 - r)) <= p + r (1 - p).
That can be had however rough the law is. One window is solved, and it is judged at v alone.
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport Aggregate, cumulant_of, headroom
from aggregate.refinement cimport note_excess, refine
from aggregate.search cimport (
    EARNEST, LAST_RESORT, Search, note_leader, offer_all, open_search, open_window, release_search,
    reopen_search,
)
from aggregate.windows cimport empty_up_to, first_window, guess_top, wider_top
from runtime.buffer cimport Buffer, entries, push_all
from runtime.options cimport Method
from runtime.status cimport Failure, Status, fail
from runtime.workspace cimport note_method
from solvers.solver cimport Curve, Solver, Window, knots, needs_grid, whole_curve
from solvers.table cimport (
    MOST_PARTS, Cell, Sum, add_cell, add_sum, area_to, cell_at, cell_count, cells, last_knot,
    level_cell, make_monotone, next_sum, quantile_of_table, value_at,
)
from solvers.task cimport FINEST, LARGEST, SMALLEST, Task, going


cdef extern from *:
    const double PROMISED_RTOL "1e-4"  # the promised tolerances go down to these
    const double PROMISED_SLACK "1e-10"
    const double TOO_FAR "0.01"  # of the finest tolerance: a slack that is not even tried
    const double HALF "0.5"  # of each tolerance is used, so that together they make one
    const double LOWEST_LEVEL "1e-3"  # the slack is relative to a low level too, down to this
    const double BLUR_SHARE "0.9"  # of the tolerance on the amount
    const double ZOOM "0.5"  # a window is narrowed if it then keeps no more than this,
    const double HEADROOM "0.1"  # with so much of it above the amount


cdef enum:
    MOST_WINDOWS = 4096  # enough to widen one across all the doubles. More go round in a circle.


cdef struct Wanted:
    double level
    double rtol
    double amount_rtol  # at most that, which then holds for the level alone
    double slack  # in the probability
    bint average
    bint promised  # so it is worth more work


cdef struct Quantile:
    Wanted wanted
    double amount  # NaN if the level lies beyond the table
    double average
    double error  # of the amount, or of a frozen average


cdef struct QuantileGoal:  # its amounts are less the task's shift
    double level
    double rtol
    double slack
    double mean  # NaN if no average is wanted
    double most  # that can be paid
    double ceiling  # a window that reaches it is wide enough, as some curve showed
    int64_t windows
    Quantile found


cdef inline Wanted wanted_at(double level, double rtol, bint average) noexcept nogil:
    cdef double slack = HALF * rtol * min(1.0 - level, max(level, LOWEST_LEVEL))
    return Wanted(level, rtol, rtol, slack, average, rtol >= PROMISED_RTOL)


cdef inline Quantile read_off(
    Task* task, const QuantileGoal* goal, const Solver* solver, const Curve* curve
) noexcept nogil:
    """The average is the amount, plus what the exact mean leaves above it."""
    cdef Sum total = whole_curve(solver, curve)
    cdef const Cell* knot = cells(total.parts[0])
    cdef int64_t[MOST_PARTS] places
    cdef int64_t i, j, count = cell_count(total.parts[0])
    cdef Quantile reading = Quantile(goal.found.wanted, NAN, NAN, NAN)
    cdef double value, reached = 0.0
    cdef int64_t first = 0  # the level stays reached from this knot on. Earlier ones may overshoot.
    for i in range(count + 1):
        value = next_sum(&total, i, places)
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
        add_sum(task, &total, knot[first - 1].left, knot[first].left, last)
        add_cell(task, last, level_cell(knot[first].left, reached))
        if going(task):
            make_monotone(last, 0.0)
            reading.amount = min(quantile_of_table(last, goal.level), goal.most)
    if reading.amount >= 0.0 and not libm.isnan(goal.mean):
        value = curve.lost_area - (total.size - 1) * reading.amount
        for j in range(total.size):
            value += area_to(total.parts[j], reading.amount)
        reading.average = reading.amount + (goal.mean - value) / (1.0 - goal.level)
    return reading


cdef inline double error_near(const Solver* solver, double x) noexcept nogil:
    cdef int64_t i = cell_at(&solver.fine.table, x)
    return max(solver.errors.data[i], solver.errors.data[min(i + 1, solver.errors.size - 1)])


cdef inline double excess_on_side(
    const Task* task, const QuantileGoal* goal, const Solver* solver, double amount, double side
) noexcept nogil:
    """The error just above or below the amount, over what the level's clearance there allows."""
    cdef Sum total = whole_curve(solver, &solver.fine)
    cdef double reach = goal.rtol * (amount + task.shift), x = amount + side * HALF * reach
    cdef double clearance = goal.slack - side * goal.level, error = error_near(solver, x)
    cdef int64_t j, smooth = total.size - (solver.jumps.size > 0)
    if x < 0.0 or x >= goal.most:
        return 0.0
    for j in range(smooth):
        clearance += side * value_at(total.parts[j], x)
    if smooth < total.size:
        if not solver.plan.blur < reach and amount:
            return INFINITY
        reach = max(min(HALF * reach, reach - solver.plan.blur), 0.0)
        clearance += side * value_at(&solver.jumps, amount + side * reach)
    return error / clearance if clearance > 0.0 else max(error / goal.slack, 1.0 / HALF)


cdef inline double excess_at(
    const Task* task, const QuantileGoal* goal, const Solver* solver, double amount
) noexcept nogil:
    """At most 1 if the amount serves."""
    cdef double above = excess_on_side(task, goal, solver, amount, 1.0)
    return max(above, excess_on_side(task, goal, solver, amount, -1.0))


cdef inline double average_excess(
    Task* task, const QuantileGoal* goal, const Solver* solver, Quantile reading
) noexcept nogil:
    if libm.isnan(goal.mean) or reading.amount >= goal.most or solver.curves < 2:
        return 0.0
    cdef double change = reading.average - read_off(task, goal, solver, &solver.coarse).average
    cdef double unseen = (solver.fine.floor + solver.lost) * reading.amount + solver.fine.drift
    cdef double error = solver.safety * libm.fabs(change) + unseen / (1.0 - goal.level)
    return libm.fmin(error / (HALF * goal.rtol * libm.fabs(reading.average + task.shift)), 1e300)


cdef inline Search* accept(
    QuantileGoal* goal, Task* task, const Solver* solver, Quantile reading
) noexcept nogil:
    """The amount's error is the tolerance, unless the level's own slack is worth more there. A
    frozen curve may not serve, and then adds to the average's error.
    """
    cdef QuantileGoal strict = goal[0]
    strict.slack, strict.rtol = 0.0, goal.rtol / HALF
    while strict.rtol < 1.0 / HALF and excess_at(task, &strict, solver, reading.amount) > 1.0:
        strict.rtol *= 2.0
    reading.error = HALF * strict.rtol * (reading.amount + task.shift)
    cdef bint frozen = task.space.options.frozen
    cdef bint misses = frozen and excess_at(task, goal, solver, reading.amount) > 1.0
    if misses and strict.rtol >= 1.0 / HALF:
        return NULL
    if not libm.isnan(goal.mean):
        reading.error = misses * reading.error + HALF * goal.rtol * (
            average_excess(task, goal, solver, reading) * (reading.average + task.shift)
            if frozen else 0.0
        )
    goal.found = reading
    note_method(task.space, solver.method)
    return NULL


cdef inline double surely_above(const QuantileGoal* goal, const Solver* solver) noexcept nogil:
    """The first knot that is, for all the curve's error; or inf."""
    cdef int64_t i
    for i in range(solver.errors.size - 1):
        if solver.values.data[i] - solver.errors.data[i] >= goal.level:
            return knots(solver)[i + 1].left
    return INFINITY


cdef inline Window around_amount(
    const Search* search, const QuantileGoal* goal, const Solver* solver
) noexcept nogil:
    """The narrowest window that surely holds it, and the tolerance above it."""
    cdef double high = surely_above(goal, solver)
    if not search.choice.window.low < high < INFINITY:
        return search.choice.window
    cdef double low = empty_up_to(&search.task, search.choice.window, solver, high, goal.slack)
    high += headroom(search.task.space, high - low)
    high += max(HEADROOM * (high - low), goal.rtol * (high + search.task.shift))
    return Window(low, min(high, search.choice.window.high))


cdef inline Search* review_quantile(void* context, Search* search, Solver* solver) noexcept nogil:
    cdef QuantileGoal* goal = <QuantileGoal*>context
    cdef Task* task = &search.task
    cdef Window narrower, window = search.choice.window
    cdef Quantile reading = goal.found if solver == NULL else read_off(
        task, goal, solver, &solver.fine
    )
    cdef double reach = goal.rtol * (reading.amount + task.shift)
    if search.least_level:
        return accept(goal, task, solver, reading) if reading.amount >= 0.0 else NULL
    if not needs_grid(window):
        if solver != NULL and solver.fine.floor <= task.tolerance:
            if reading.amount >= 0.0 and excess_at(task, goal, solver, reading.amount) <= 1.0:
                return accept(goal, task, solver, reading)
            if task.shape.is_one_rank:  # no other solver does better
                if not reading.amount >= 0.0 and last_knot(&solver.fine.table) >= LARGEST:
                    goal.found.amount = goal.found.average = INFINITY
                return NULL
        if not (goal.slack > TOO_FAR * FINEST or goal.most < INFINITY):
            return NULL
        open_window(search, first_window(task, guess_top(task, HALF * (1.0 - goal.level))))
        return search if needs_grid(search.choice.window) else NULL
    if solver == NULL:
        return NULL
    cdef int64_t last = solver.errors.size - 1
    cdef double top = knots(solver)[last].left, doubt = solver.errors.data[last]
    goal.ceiling = min(goal.ceiling, surely_above(goal, solver))
    if libm.isnan(reading.amount) and (
        solver.values.data[last] + doubt > goal.level + goal.slack
        or (goal.ceiling <= top and doubt > goal.slack)
    ):
        note_excess(solver, doubt / goal.slack)  # the amount may lie in the window after all
        return search
    if not reading.amount + headroom(task.space, reading.amount - window.low) + HALF * reach < top:
        if window.high >= LARGEST:
            goal.found.amount = goal.found.average = INFINITY
            return NULL
        window.high = min(wider_top(task, window), LARGEST)
    else:
        doubt = excess_at(task, goal, solver, reading.amount)
        note_excess(solver, max(doubt, average_excess(task, goal, solver, reading)))
        if solver.excess <= 1.0 or window.high < SMALLEST:
            return accept(goal, task, solver, reading)
        narrower = around_amount(search, goal, solver)
        if narrower.high - narrower.low <= ZOOM * (window.high - window.low):
            window = narrower
        elif not solver.plan.blur or solver.plan.blur < reach:
            if not search.choice.blur and reading.amount:
                offer_all(search, Window(reading.amount, narrower.high), BLUR_SHARE * reach)
            return search
    goal.windows += 1
    if goal.windows == MOST_WINDOWS or not (needs_grid(window) and window.low == window.low):
        return NULL
    note_leader(search, solver)
    open_window(search, window)
    return search


cdef inline Quantile solve_quantile(Aggregate* law, Wanted wanted, double mean) noexcept nogil:
    cdef bint promised = wanted.promised and wanted.slack >= HALF * PROMISED_SLACK
    cdef Search search
    cdef bint ready = reopen_search(&search, &law.setting, law.choice, True) if (
        law.is_frozen and law.choice.level
    ) else open_search(
        &search, &law.setting, max(wanted.slack, FINEST), False,
        LAST_RESORT if promised else EARNEST,
    )
    cdef double shift = search.task.shift
    cdef QuantileGoal goal = QuantileGoal(
        wanted.level, wanted.amount_rtol, wanted.slack, mean - shift, law.support.most - shift,
        INFINITY, 0, Quantile(wanted, NAN, NAN, 0.0),
    )
    if ready and wanted.level <= search.zero:
        goal.found, shift = Quantile(wanted, 0.0, mean / (1.0 - wanted.level), 0.0), 0.0
        note_method(law.setting.space, Method.EXACT)
    elif ready:
        refine(&goal, review_quantile, &search)
        law.choice = law.choice if law.is_frozen else search.choice
    release_search(&search)
    return Quantile(wanted, goal.found.amount + shift, goal.found.average + shift, goal.found.error)


cdef inline Quantile quantile_of_law(Aggregate* law, Wanted wanted) noexcept nogil:
    """One that was found before serves, if it is at least as accurate."""
    cdef Quantile* known = <Quantile*>law.quantiles.data
    cdef Failure* failure = &law.setting.space.failure
    cdef int64_t i
    for i in range(entries(&law.quantiles, sizeof(Quantile))):
        if (
            known[i].wanted.level == wanted.level and known[i].wanted.slack == wanted.slack
            and known[i].wanted.amount_rtol <= wanted.amount_rtol
            and known[i].wanted.average == wanted.average
        ):
            return known[i]
    cdef double mean = cumulant_of(law, 1).value if wanted.average else NAN
    cdef Quantile found = Quantile(wanted, law.support.most, law.support.most, 0.0)
    if wanted.level == 0.0:
        found = Quantile(wanted, law.support.least, mean, 0.0)
    elif wanted.level < 1.0 and mean != INFINITY and failure.status == Status.OK:
        found = solve_quantile(law, wanted, mean)
    if libm.isnan(found.amount):
        fail(failure, Status.TOO_ROUGH, wanted.level, wanted.rtol)
    found.amount = min(max(found.amount, law.support.least), law.support.most)
    found.average = min(max(found.average, found.amount), law.support.most)
    push_all(&law.quantiles, &found, sizeof(Quantile), failure.status == Status.OK)
    if law.quantiles.failed:
        fail(failure, Status.NO_MEMORY, 0.0, 0.0)
    return found
