"""One range of amounts, whose survival function is refined as far as the integrals over it need.

The usual solvers serve while an absolute error will do. Where the chances are too small for that,
a lattice takes over whose arithmetic never subtracts, so that its error is relative.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.string cimport memset

from aggregate.integrand cimport Integral
from aggregate.range_error cimport (
    Reading, Sheet, mean_error, read_sheet, release_sheet, take_curves, take_table,
)
from aggregate.search cimport (
    Search, attempt, choose, note_excess, open_search, open_window, release_search,
)
from aggregate.solver cimport Solver
from aggregate.windows cimport safe_start, take_off_floor
from model.question cimport Model
from runtime.workspace cimport Workspace, has_failed
from solvers.claims.stretches cimport stretch_count
from solvers.curve cimport Window
from solvers.exact.solver cimport exact_table
from solvers.loops.all cimport Loops
from solvers.loops.distortion cimport Principle
from solvers.table cimport add_cell, level_cell
from solvers.task cimport FINEST, Task, going, release_task
from solvers.year cimport open_task, small_for


cdef extern from *:
    const double RUNG_BUDGET "2e9"  # of work, for each of the two ways
    const double COARSEST_RUNG "1e-4"  # tolerances
    const double FINEST_RUNG "1e-270"
    const double LEAST_CUT "1e-25"  # by which a tolerance is lowered at once
    const double FLOOR_ALLOWED "0.3"  # of the error allowed: a higher floor is lowered,
    const double FLOOR_WANTED "0.05"  # to this,
    const double FLOOR_SHOWS "0.1"  # if it is this much of the error
    const double COSTLY "0.1"  # budgets: a sweep of so much work is given up
    const double HOPELESS "20.0"  # if it would need so many to reach the goal


cdef struct Setting:
    const Model* model
    const Loops* loops
    Workspace* space
    double spent  # by all the rungs


cdef struct Rung:
    Sheet best
    Sheet trial
    Task task
    Search search
    bint opened
    bint searching  # the task is no exact table
    bint current  # the best sheet is the task's
    bint[2] used_up  # the absolute way, and the relative one
    # For the integral at hand:
    bint stuck
    double probe  # an amount whose chance the tail is matched to,
    double pull  # and how much the integral moves with that chance


cdef inline void close_rung(Rung* rung) noexcept nogil:
    if rung.opened:
        rung.task.allowance = rung.task.spent  # a search that was given up is no failure
        release_search(&rung.search)
        release_task(&rung.task)
    rung.opened = rung.searching = rung.current = False


cdef inline void release_rung(Rung* rung) noexcept nogil:
    close_rung(rung)
    release_sheet(&rung.best)
    release_sheet(&rung.trial)


cdef inline void start_rung(Rung* rung, double low, double high) noexcept nogil:
    memset(rung, 0, sizeof(Rung))
    rung.best.low, rung.best.high = rung.trial.low, rung.trial.high = low, high


cdef inline Reading read_with(
    const Rung* rung, const Sheet* sheet, const Integral* integral, const Loops* loops
) noexcept nogil:
    cdef Reading reading = read_sheet(sheet, integral, loops)
    if rung.pull and sheet.curves:
        reading.floor += rung.pull * sheet.floor
        reading.estimate.error += rung.pull * (
            sheet.floor + mean_error(sheet, rung.probe, rung.probe)
        )
    return reading


cdef inline double weigh_trial(
    Rung* rung, const Integral* integral, const Loops* loops
) noexcept nogil:
    """It becomes the best sheet unless it is worse. Returns its error."""
    cdef double error = read_with(rung, &rung.trial, integral, loops).estimate.error
    if rung.trial.curves and (
        not rung.best.curves or error <= read_with(rung, &rung.best, integral, loops).estimate.error
    ):
        rung.best, rung.trial, rung.current = rung.trial, rung.best, True
    return error


cdef inline double simple_table(Task* task, double top) noexcept nogil:
    """As the task's result. Returns its error, or 1 if there is none."""
    if top <= 0.0:  # the chance of paying so little is 0, and a relative table holds that less 1
        add_cell(task, &task.memory.result, level_cell(0.0, 0.0 - task.relative))
    elif not task.relative:
        return exact_table(task)
    elif stretch_count(task) and task.count.t:
        return 1.0
    else:
        add_cell(task, &task.memory.result, level_cell(0.0, 0.0))
    return 2.0 * task.small


cdef inline void open_rung(
    Rung* rung, Setting* setting, const Integral* integral, double tolerance, bint relative
) noexcept nogil:
    cdef Task* task = &rung.task
    close_rung(rung)
    memset(&rung.search, 0, sizeof(Search))
    tolerance = min(libm.fmax(tolerance, FINEST_RUNG if relative else FINEST), COARSEST_RUNG)
    rung.opened = True
    cdef bint ready = open_task(
        task, setting.model, setting.loops, setting.space, tolerance, small_for(tolerance)
    ) and take_off_floor(task, setting.model)
    task.relative = relative
    cdef double top = rung.best.high - task.shift, error = simple_table(task, top) if ready else 1.0
    if error <= tolerance and going(task):
        take_table(task, &rung.trial, error)
        weigh_trial(rung, integral, setting.loops)
    elif ready and going(task):
        open_search(&rung.search, task, RUNG_BUDGET)
        rung.searching = rung.search.settling = True  # so that it never insists on a first curve
        open_window(&rung.search, Window(0.0 if relative else safe_start(task, top), top))
    setting.spent += task.spent


cdef inline double next_work(Rung* rung) noexcept nogil:
    """As far as it is foreseen."""
    cdef double unused
    cdef Solver* solver = choose(&rung.search, &unused) if rung != NULL and rung.searching else NULL
    return solver.next_work if solver != NULL else 0.0


cdef inline bint next_sheet(
    Rung* rung, Setting* setting, const Integral* integral, double allowed
) noexcept nogil:
    """False if the search has no more to give."""
    cdef double before = rung.task.spent
    cdef Solver* solver = attempt(&rung.search) if rung.searching else NULL
    if solver != NULL:
        take_curves(&rung.task, &rung.trial, solver, &rung.search.spare)
        note_excess(solver, weigh_trial(rung, integral, setting.loops) / allowed)
        # A sweep's work goes as the square of its points, and its error at best as their fourth.
        if rung.task.relative and solver.next_work > COSTLY * RUNG_BUDGET:
            if solver.next_work * libm.sqrt(solver.excess) > HOPELESS * RUNG_BUDGET:
                solver.next_work = INFINITY
    setting.spent += rung.task.spent - before
    return solver != NULL


cdef inline void refine_rung(
    Rung* rung, Setting* setting, const Integral* integral, double allowed
) noexcept nogil:
    """One step: a lower floor, a finer level, or the other way."""
    cdef Reading reading = read_with(rung, &rung.best, integral, setting.loops)
    cdef bint relative = rung.task.relative
    cdef bint floored = reading.floor > max(
        FLOOR_ALLOWED * allowed, FLOOR_SHOWS * reading.estimate.error
    )
    cdef double cut = FLOOR_WANTED * allowed / reading.floor, tolerance = rung.task.tolerance
    if floored and (rung.current or not rung.searching):
        if integral.distortion.principle == Principle.PROPORTIONAL_HAZARDS:
            cut = libm.pow(cut, 1.0 + integral.distortion.loading)
        relative = relative or tolerance <= FINEST
        rung.stuck = tolerance <= FINEST_RUNG or rung.used_up[relative]
        if not rung.stuck:
            open_rung(rung, setting, integral, tolerance * max(cut, LEAST_CUT), relative)
    elif not next_sheet(rung, setting, integral, allowed) and not has_failed(setting.space):
        rung.used_up[relative] = rung.searching
        rung.stuck = not rung.searching or rung.used_up[not relative] or (
            relative and reading.floor * FINEST > reading.estimate.error * rung.best.floor
        )
        if not rung.stuck:
            open_rung(rung, setting, integral, tolerance, not relative)
