"""The whole distribution function: windows cover the amounts, from the top down.

The amounts above the last place where a window's error is too large are kept, and the next window
is what remains. So a heavy tail takes a few wide windows, and fine steps are spent only where the
law is rough. Where the budget does not reach the tolerance, the error allowed is raised.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from aggregate.search cimport (
    Search, attempt, empty_up_to, note_excess, note_leader, open_search, open_window,
    release_search, wider_top,
)
from aggregate.solver cimport (
    Solver, is_judged, knot_count, knot_errors, knot_values, knots, whole_curve,
)
from aggregate.windows cimport guess_top, safe_start, take_off_floor
from model.question cimport Model
from runtime.buffer cimport Buffer
from runtime.workspace cimport has_failed
from solvers.curve cimport Window
from solvers.exact.solver cimport exact_table
from solvers.table cimport (
    Cell, Sum, add_cell, add_sum, cell_at, cell_count, cells, level_cell, make_monotone,
    quantile_of_table, value_in,
)
from solvers.task cimport LARGEST, SAME, SMALLEST, Task, exchange, going


cdef extern from *:
    const double WHOLE_BUDGET "6.5e8"
    const double RATION "0.03"  # of the budget: for each window once it is spent,
    const double LAST_CALL "1.25"  # until so many budgets are
    const double CLOSE "20.0"  # tolerances: an error that is still falling from there
    const double EXTENSION "5.0"  # gets so many budgets
    const double PROGRESS "0.65"  # the most of a window that may be left for the next
    const double TOP_SHARE "0.25"  # of the tolerance: the chance beyond the first guess of a top
    # A coarse tolerance can favour a solver that blurs a jump, where a finer one would not.
    const double COARSE "1e-5"
    const double SECOND_TRY "0.1"


cdef enum:
    SPARE_KNOTS = 2  # past the last bad one
    HOPELESS = 4  # stalls, which show a jump that the solver blurs
    HOPELESS_FROM = 7  # level


cdef inline double worst_error(const Solver* solver, double low, double high) noexcept nogil:
    cdef int64_t i, last = cell_at(&solver.fine.table, high)
    cdef double worst = 0.0
    for i in range(cell_at(&solver.fine.table, low), last + 1):
        worst = max(worst, knot_errors(solver)[i])
    return worst


cdef inline double upper_error(const Search* search, const Solver* solver) noexcept nogil:
    """Over the part of the window that a curve must settle."""
    cdef Window window = search.window
    cdef int64_t i = cell_at(&solver.fine.table, window.low + PROGRESS * (window.high - window.low))
    return worst_error(solver, knots(solver)[max(i - SPARE_KNOTS, 0)].left, window.high)


cdef inline Window unsettled(
    const Search* search, const Solver* solver, double allowed
) noexcept nogil:
    cdef Window window = search.window
    cdef int64_t i, first = cell_at(&solver.fine.table, window.low)
    for i in range(cell_at(&solver.fine.table, window.high), first - 1, -1):
        if knot_errors(solver)[i] > allowed:
            first = min(i + SPARE_KNOTS, knot_count(solver) - 1)
            window.high = min(knots(solver)[first].left, window.high)
            return Window(empty_up_to(search, solver, window.high, allowed), window.high)
    return Window(window.low, window.low)


cdef inline Solver* make_do(Search* search, double* allowed) noexcept nogil:
    """The best curve that there is, with the error allowed raised to suit it."""
    cdef bint last = search.task.spent > LAST_CALL * search.plenty
    cdef Solver* best = &search.former
    cdef Solver* solver
    cdef double error, least = INFINITY
    cdef int64_t i
    if search.settling:
        least = worst_error(best, search.window.low, search.window.high)
    for i in range(search.team.size):
        solver = &search.team.solvers[i]
        if is_judged(solver):
            error = upper_error(search, solver)
            error = worst_error(solver, search.window.low, search.window.high) if last else error
            if error < least:
                best, least = solver, error
    allowed[0] = max(allowed[0], least)
    return best


cdef inline bint extend(Search* search) noexcept nogil:
    """Raise the budget, once, if a solver is closing in on the tolerance."""
    cdef const Solver* solver
    cdef int64_t i
    for i in range(search.team.size if search.insisting and search.plenty == WHOLE_BUDGET else 0):
        solver = &search.team.solvers[i]
        if is_judged(solver) and solver.excess < CLOSE and not solver.stalls:
            search.budget = search.plenty = EXTENSION * WHOLE_BUDGET
            return True
    return False


cdef inline const Solver* settle(Search* search, double* allowed, Window* left) noexcept nogil:
    """A solver whose curve settles a good part of the window. NULL if the task has failed."""
    cdef double most = PROGRESS * (search.window.high - search.window.low)
    cdef Solver* solver
    search.insisting = False
    if search.task.spent < LAST_CALL * search.plenty:
        search.budget = max(search.budget, search.task.spent + RATION * WHOLE_BUDGET)
        search.insisting = allowed[0] <= search.task.tolerance
    while True:
        solver = attempt(search)
        if has_failed(search.task.space):
            return NULL
        if solver == NULL and extend(search):
            continue
        if solver == NULL:
            solver, most = make_do(search, allowed), INFINITY
        left[0] = unsettled(search, solver, allowed[0])
        if left.high - left.low <= most:
            return note_leader(search, solver)
        note_excess(solver, upper_error(search, solver) / allowed[0])
        if search.task.atom_mass and not solver.plan.atoms:
            if solver.stalls >= HOPELESS and solver.level >= HOPELESS_FROM:
                solver.next_work = INFINITY


cdef inline void keep(Task* task, const Solver* solver, double low, double high) noexcept nogil:
    """The result holds its cells from the top down, until it is turned round."""
    cdef Sum total = whole_curve(task, solver, &solver.fine)
    cdef Buffer* part = &task.memory.scratch[0]
    cdef int64_t i
    part.size = 0
    cdef double last = add_sum(task, &total, low, high, part)
    if not task.memory.result.size:
        add_cell(task, &task.memory.result, level_cell(high, last))
    for i in range(cell_count(part), -1, -1):
        add_cell(task, &task.memory.result, cells(part)[i])


cdef inline void turn_round(Buffer* table) noexcept nogil:
    cdef Cell* cell = cells(table)
    cdef int64_t i, count = cell_count(table)
    for i in range((count + 1) // 2):
        cell[i], cell[count - i] = cell[count - i], cell[i]


cdef inline double by_windows(Search* search, Window wanted) noexcept nogil:
    """Returns the error."""
    cdef Task* task = search.task
    cdef double allowed = task.tolerance, error = 0.0, below = 0.0
    cdef double ceiling = min(wanted.high, LARGEST) if wanted.high > 0.0 else LARGEST
    cdef double top = min(guess_top(task, TOP_SHARE * allowed), ceiling)
    cdef Window left, window = Window(safe_start(task, top), top)
    cdef const Solver* solver
    cdef int64_t i = 0
    while True:
        open_window(search, window)
        solver = settle(search, &allowed, &left)
        if solver == NULL:
            return 1.0
        if not task.memory.result.size and window.high != wanted.high:  # is enough of the tail in?
            i = cell_at(&solver.fine.table, window.high)
            error = 1.0 - knot_values(solver)[i] + knot_errors(solver)[i]
            if (left.high >= window.high or error > allowed) and window.high < ceiling and (
                task.spent < 2.0 * LAST_CALL * search.plenty
            ):
                window.high = min(wider_top(search), ceiling)
                continue
        if left.high < window.high or not task.memory.result.size:
            keep(task, solver, left.high, window.high)
            error = max(error, worst_error(solver, left.high, window.high))
        # What lies below is settled too once there is too little of it to matter.
        i = min(
            cell_at(&solver.fine.table, left.high * (1.0 - 2.0 * SAME)) + 1, knot_count(solver) - 1
        )
        below = knot_values(solver)[i] + knot_errors(solver)[i] - task.zero
        if left.high <= left.low:
            below = min(below, allowed)
        if left.high < wanted.low * (1.0 - 2.0 * SAME):
            below = 0.0
        if below <= allowed or left.high < SMALLEST or not going(task):
            break
        window, search.settling = left, True
    if left.high:
        add_cell(task, &task.memory.result, level_cell(0.0, task.zero))
        error = max(error, below)
    turn_round(&task.memory.result)
    return error


cdef inline double search_windows(Task* task, Window wanted) noexcept nogil:
    cdef Search search
    task.memory.result.size = 0
    open_search(&search, task, WHOLE_BUDGET)
    cdef double error = by_windows(
        &search, Window(wanted.low - task.shift, wanted.high - task.shift)
    )
    release_search(&search)
    return error


cdef inline void move_up(Task* task) noexcept nogil:
    """By the task's shift, without any cell that rounds away."""
    cdef Buffer* moved = &task.memory.scratch[0]
    cdef Cell* cell = cells(&task.memory.result)
    cdef int64_t i, count = cell_count(&task.memory.result)
    moved.size = 0
    add_cell(task, moved, level_cell(0.0, 0.0))
    for i in range(count + 1):
        cell[i].left += task.shift
        if i == count or cell[i].left < cell[i + 1].left + task.shift:
            add_cell(task, moved, cell[i])
    exchange(moved, &task.memory.result)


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


cdef inline double solve_whole(Task* task, const Model* model, Window wanted) noexcept nogil:
    """The table becomes the task's result. Returns a bound on its error where it is wanted."""
    cdef double zero = task.zero, error = 1.0
    if not take_off_floor(task, model):
        return error
    error = exact_table(task)
    if error > task.tolerance and going(task):
        error = search_windows(task, wanted)
    if error > task.tolerance >= COARSE and going(task):
        task.tolerance, task.spent = SECOND_TRY * task.tolerance, 0.0
        error = search_windows(task, wanted)
    if task.shift and going(task):
        move_up(task)
        error += 2.0 * task.small
    if going(task):
        cells(&task.memory.result).start = zero
        level_off(task, &task.memory.result)
    if going(task):
        make_monotone(&task.memory.result, zero)
    return libm.fmin(error, 1.0)
