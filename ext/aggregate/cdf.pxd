"""The goal of a whole distribution function: windows cover the amounts, from the top down.

The amounts above the last place where a window's error is too large are kept, and the next window
is what remains. So a heavy tail takes a few wide windows, and fine steps are spent only where the
law is rough. Where the budget does not reach the tolerance, the error allowed is raised.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from aggregate.refinement cimport note_excess, refine
from aggregate.search cimport BUDGET, Search, note_leader, open_search, open_window, release_search
from aggregate.windows cimport empty_up_to, first_window, guess_top, wider_top
from contract.payoff cimport Payoff, amount_for, end_of, height_at, last_kink, last_slope
from runtime.buffer cimport Buffer
from runtime.workspace cimport note_method
from solvers.solver cimport Solver, Window, is_judged, knots, needs_grid, whole_curve
from solvers.table cimport (
    Cell, Sum, add_cell, add_sum, cell_at, cell_count, cells, last_knot, level_cell, make_monotone,
    quantile_of_table, sum_of, value_at, value_in,
)
from solvers.task cimport BESIDE_ATOM, LARGEST, SAME, SMALLEST, Setting, Task, exchange, going


cdef extern from *:
    const double RATION "0.03"  # of the budget: for each window once it is spent,
    const double LAST_CALL "1.25"  # until so many budgets are
    const double CLOSE "20.0"  # tolerances: an error that is still falling from there
    const double EXTENSION "5.0"  # gets so many budgets
    const double PROGRESS "0.65"  # the most of a window that may be left for the next
    const double COUNTLESS "1e20"  # claims, whose sum has no jump. If all of it but the tails
    const double TAILS "0.01"  # lies within this share of its size, it cannot be read:
    const double UNREADABLE "1e-11"
    const double TOP_SHARE "0.25"  # of the tolerance: the chance beyond the first guess of a top


cdef enum:
    SPARE_KNOTS = 2  # past the last bad one
    HOPELESS = 4  # stalls, which show a jump that the solver blurs
    HOPELESS_FROM = 7  # level


cdef struct CdfGoal:
    Window wanted  # less the task's shift
    double allowed  # the error, which starts as the tolerance
    double plenty  # the budget, before any rations that follow it
    double error
    Buffer* table  # it holds its cells from the top down, until it is turned round


cdef inline double worst_error(const Solver* solver, double low, double high) noexcept nogil:
    cdef int64_t i, last = cell_at(&solver.fine.table, high)
    cdef double worst = 0.0
    for i in range(cell_at(&solver.fine.table, low), last + 1):
        worst = max(worst, solver.errors.data[i])
    return worst


cdef inline double upper_error(const Search* search, const Solver* solver) noexcept nogil:
    """Over the part of the window that a curve must settle."""
    cdef Window window = search.choice.window
    cdef int64_t i = cell_at(&solver.fine.table, window.low + PROGRESS * (window.high - window.low))
    return worst_error(solver, knots(solver)[max(i - SPARE_KNOTS, 0)].left, window.high)


cdef inline Window unsettled(
    const Search* search, const Solver* solver, double allowed
) noexcept nogil:
    cdef Window window = search.choice.window
    cdef int64_t i, first = cell_at(&solver.fine.table, window.low)
    for i in range(cell_at(&solver.fine.table, window.high), first - 1, -1):
        if solver.errors.data[i] > allowed:
            first = min(i + SPARE_KNOTS, solver.errors.size - 1)
            window.high = min(knots(solver)[first].left, window.high)
            return Window(
                empty_up_to(&search.task, window, solver, window.high, allowed), window.high
            )
    return Window(window.low, window.low)


cdef inline Solver* make_do(CdfGoal* goal, Search* search) noexcept nogil:
    """The best curve that there is, with the error allowed raised to suit it."""
    cdef bint last = search.task.spent > LAST_CALL * goal.plenty
    cdef Window window = search.choice.window
    cdef Solver* best = &search.former
    cdef Solver* solver
    cdef double error, least = INFINITY
    cdef int64_t i
    if search.settling:
        least = worst_error(best, window.low, window.high)
    for i in range(search.candidates.size):
        solver = &search.candidates.solvers[i]
        if is_judged(solver):
            error = upper_error(search, solver)
            error = worst_error(solver, window.low, window.high) if last else error
            if error < least:
                best, least = solver, error
    goal.allowed = max(goal.allowed, least)
    return best


cdef inline void turn_round(Buffer* table) noexcept nogil:
    cdef Cell* cell = cells(table)
    cdef int64_t i, count = cell_count(table)
    for i in range((count + 1) // 2):
        cell[i], cell[count - i] = cell[count - i], cell[i]


cdef inline bint extend(CdfGoal* goal, Search* search) noexcept nogil:
    """Raise the budget, once, if a solver is closing in on the tolerance."""
    cdef const Solver* solver
    cdef int64_t i
    for i in range(search.candidates.size if search.insisting and goal.plenty == BUDGET else 0):
        solver = &search.candidates.solvers[i]
        if is_judged(solver) and solver.excess < CLOSE and not solver.stalls:
            search.budget = goal.plenty = EXTENSION * BUDGET
            return True
    return False


cdef inline Search* move_on(CdfGoal* goal, Search* search, Window window) noexcept nogil:
    open_window(search, window)
    search.insisting = False
    if search.task.spent < LAST_CALL * goal.plenty:
        search.budget = max(search.budget, search.task.spent + RATION * BUDGET)
        search.insisting = goal.allowed <= search.task.tolerance
    return search


cdef inline Search* keep(
    CdfGoal* goal, Search* search, const Solver* solver, Window left
) noexcept nogil:
    """The part of the window that a curve has settled, which is all above `left`."""
    cdef Task* task = &search.task
    cdef Window window = search.choice.window
    cdef Sum total = whole_curve(solver, &solver.fine)
    cdef Buffer* part = &task.memory.scratch[0]
    cdef int64_t i = cell_at(&solver.fine.table, window.high)
    cdef double last, ceiling = min(goal.wanted.high, LARGEST)
    if not goal.table.size and window.high != goal.wanted.high:  # is enough of the tail in?
        goal.error = 1.0 - solver.values.data[i] + solver.errors.data[i]
        if (left.high >= window.high or goal.error > goal.allowed) and window.high < ceiling and (
            task.spent < 2.0 * LAST_CALL * goal.plenty
        ):
            return move_on(goal, search, Window(window.low, min(wider_top(task, window), ceiling)))
    if left.high < window.high or not goal.table.size:
        part.size = 0
        last = add_sum(task, &total, left.high, window.high, part)
        if not goal.table.size:
            add_cell(task, goal.table, level_cell(window.high, last))
        for i in range(cell_count(part), -1, -1):
            add_cell(task, goal.table, cells(part)[i])
        goal.error = max(goal.error, worst_error(solver, left.high, window.high))
        note_method(task.space, solver.method)
    # What lies below is settled too once there is too little of it to matter.
    i = min(cell_at(&solver.fine.table, left.high * (1.0 - 2.0 * SAME)) + 1, solver.errors.size - 1)
    cdef double below = solver.values.data[i] + solver.errors.data[i] - task.zero
    if left.high <= left.low:
        below = min(below, goal.allowed)
    if left.high < goal.wanted.low * (1.0 - 2.0 * SAME):
        below = 0.0
    if not (below <= goal.allowed or left.high < SMALLEST) and going(task):
        search.settling = True
        return move_on(goal, search, left)
    if left.high:
        add_cell(task, goal.table, level_cell(0.0, task.zero))
        goal.error = max(goal.error, below)
    turn_round(goal.table)
    return NULL


cdef inline Search* review_cdf(void* context, Search* search, Solver* solver) noexcept nogil:
    cdef CdfGoal* goal = <CdfGoal*>context
    cdef Task* task = &search.task
    cdef Window window = search.choice.window
    cdef double top, most = PROGRESS * (window.high - window.low)
    if not needs_grid(window):
        if solver != NULL and solver.fine.floor <= task.tolerance:
            exchange(goal.table, &solver.fine.table)
            goal.error = solver.fine.floor
            note_method(task.space, solver.method)
            return NULL
        top = min(guess_top(task, TOP_SHARE * goal.allowed), goal.wanted.high)
        return move_on(goal, search, first_window(task, top))
    if solver == NULL and extend(goal, search):
        return search
    if solver == NULL:
        solver, most = make_do(goal, search), INFINITY
    window = unsettled(search, solver, goal.allowed)
    if window.high - window.low <= most:
        return keep(goal, search, note_leader(search, solver), window)
    note_excess(solver, upper_error(search, solver) / goal.allowed)
    if task.atom_mass and not solver.plan.atoms:
        if solver.stalls >= HOPELESS and solver.level >= HOPELESS_FROM:
            solver.next_work = INFINITY
    return search


cdef inline void level_off(Task* task, Buffer* table) noexcept nogil:
    """Where a cell starts below what came before, it is level until it regains that.

    Raising its start alone would raise all of it, and add to its error.
    """
    cdef Buffer* levelled = &task.memory.scratch[0]
    cdef Cell[2] one
    cdef Buffer alone = Buffer(<double*>&one[0], sizeof(one) // sizeof(double), 0, False)
    cdef double x, slope, reached = 0.0
    cdef int64_t i, count = cell_count(table)
    levelled.size = 0
    for i in range(count + 1):
        one[0] = cells(table)[i]
        if i < count and one[0].start + task.small < reached < one[0].end:
            one[1] = level_cell(cells(table)[i + 1].left, one[0].end)
            x = quantile_of_table(&alone, reached)
            if one[0].left < x < one[1].left:
                add_cell(task, levelled, level_cell(one[0].left, reached))
                value_in(&alone, 0, x, &slope)
                one[0].left, one[0].start, one[0].start_slope = x, reached, slope
        add_cell(task, levelled, one[0])
        reached = max(reached, one[0].start, one[0].end)
    if going(task):
        exchange(levelled, table)


cdef inline void apply_payoff(Task* task, Payoff f, Buffer* table) noexcept nogil:
    """To a table that lacks the task's shift. Where f is level, the probability becomes an atom."""
    cdef Buffer* part = &task.memory.scratch[0]
    cdef Buffer* moved = &task.memory.scratch[1]
    cdef double start, slope, height, top = last_knot(table)
    cdef Sum total = sum_of(table)
    cdef int64_t i, k
    cdef Cell cell
    moved.size = 0
    add_cell(task, moved, level_cell(0.0, 0.0))
    for k in range(f.size + 1):
        part.size = 0
        if k == f.size:  # the closing cell
            start, slope = top, 1.0
            height = value_at(table, top) if last_slope(f) or top + task.shift < last_kink(f) else 1
            add_cell(task, part, level_cell(top, height))
        else:
            start, slope = max(f.pieces[k].start - task.shift, 0.0), f.pieces[k].slope
            add_sum(
                task, &total, start, min(end_of(f, k) - task.shift, top) if slope else 0.0, part
            )
        height = height_at(f, start + task.shift)
        for i in range(cell_count(part) + 1):
            cell = cells(part)[i]
            cell.left = height + slope * (cell.left - start)
            cell.start_slope, cell.end_slope = cell.start_slope / slope, cell.end_slope / slope
            if last_knot(moved) >= cell.left:  # the one before has rounded away
                moved.size -= sizeof(Cell) // sizeof(double)
            add_cell(task, moved, cell)
    exchange(moved, table)


cdef inline double rounding_error(const Task* task, const Buffer* table) noexcept nogil:
    """What the rounding of amounts is worth where the table is steepest."""
    cdef double steepest = 0.0
    cdef int64_t i
    if task.shape.pays_below and task.count.t > COUNTLESS and (
        quantile_of_table(table, TAILS) * (1.0 + UNREADABLE) > quantile_of_table(table, 1 - TAILS)
    ):
        return 1.0
    for i in range(cell_count(table)):
        steepest = max(steepest, (cells(table)[i].left + task.shift) * cells(table)[i].start_slope)
    return BESIDE_ATOM * steepest


cdef inline double solve_cdf(
    Setting* setting, Payoff f, double tolerance, Buffer* table
) noexcept nogil:
    """Of a payoff of the payment, which never falls. Returns a bound on the table's error."""
    cdef CdfGoal goal = CdfGoal(Window(0.0, 0.0), tolerance, BUDGET, 0.0, table)
    cdef Search search
    cdef Task* task = &search.task
    table.size = 0
    if open_search(&search, setting, tolerance, False, 1.0):
        goal.wanted.low = amount_for(f, 0.0) - task.shift
        goal.wanted.high = last_kink(f) - task.shift
        if last_slope(f) or not goal.wanted.high > 0.0:
            goal.wanted.high = INFINITY
        refine(&goal, review_cdf, &search)
    if going(task):
        cells(table).start = cells(table).start if task.shift else search.zero
        level_off(task, table)
        make_monotone(table, cells(table).start)
        goal.error = max(goal.error, rounding_error(task, table))
    if going(task) and (task.shift or f.size > 1 or last_slope(f) != 1.0):
        apply_payoff(task, f, table)
    goal.error += 2.0 * task.small if task.shift else 0.0
    release_search(&search)
    return libm.fmin(goal.error, 1.0)
