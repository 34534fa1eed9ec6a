"""One range of amounts, whose survival function is refined as far as the integrals over it need.

The usual solvers serve while an absolute error will do. Where the chances are too small for that,
a lattice takes over whose arithmetic never subtracts, so that its error is relative.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdlib cimport free

from aggregate.integrand cimport Integral
from aggregate.refinement cimport note_excess
from aggregate.search cimport BUDGET, Search, choose, open_search, open_window, release_search
from aggregate.solution cimport (
    Area, Solution, mean_error, read_solution, release_solution, take_curves,
)
from aggregate.windows cimport first_window
from solvers.loops.distortion cimport Principle
from solvers.solver cimport Solver, Window, needs_grid
from solvers.task cimport FINEST, Setting, Task


cdef extern from *:
    const double COARSEST_RANGE "1e-4"  # tolerances
    const double FINEST_RANGE "1e-270"
    const double LEAST_CUT "1e-25"  # by which a tolerance is lowered at once
    const double FLOOR_ALLOWED "0.3"  # of the error allowed: a higher floor is lowered,
    const double FLOOR_WANTED "0.05"  # to this,
    const double FLOOR_SHOWS "0.1"  # if it is this much of the error
    const double COSTLY "0.1"  # of its budget: a relative lattice of so much work is given up
    const double UNAFFORDABLE "20.0"  # if it would need so many to reach the goal


cdef struct Range:
    Solution best
    Solution trial
    Search search  # it has no setting until it is opened
    bint searching  # it has no exact table
    bint current  # the best solution is the search's
    bint[2] used_up  # the absolute way, and the relative one
    # For the integral at hand:
    bint stuck
    double probe  # an amount whose chance the tail is matched to,
    double pull  # and how much the integral moves with that chance


cdef inline void release_range(Range* part) noexcept nogil:
    if part.search.setting != NULL:
        release_search(&part.search)
    release_solution(&part.best)
    release_solution(&part.trial)
    free(part)


cdef inline Area read_with(
    const Range* part, const Solution* solution, const Integral* integral
) noexcept nogil:
    cdef Area area = read_solution(solution, integral, part.search.task.loops)
    if part.pull and solution.curves:
        area.floor += part.pull * solution.floor
        area.estimate.error += part.pull * (
            solution.floor + mean_error(solution, part.probe, part.probe)
        )
    return area


cdef inline Search* open_range(
    Range* part, Setting* setting, double tolerance, bint relative, double budgets
) noexcept nogil:
    cdef Search* search = &part.search
    if search.setting != NULL:
        release_search(search)
    part.searching = part.current = False
    tolerance = min(libm.fmax(tolerance, FINEST_RANGE if relative else FINEST), COARSEST_RANGE)
    if open_search(search, setting, tolerance, relative, budgets):
        if part.best.high <= search.task.shift:
            open_window(search, Window(0.0, 0.0))
    search.settling = True
    return search


cdef inline void take_curve(
    Range* part, Solver* solver, const Integral* integral, double allowed
) noexcept nogil:
    """What its search has given. That becomes the best solution unless it is worse."""
    cdef Search* search = &part.search
    cdef Task* task = &search.task
    if not (needs_grid(search.choice.window) or solver != NULL and (
        solver.fine.floor <= task.tolerance
    )):
        open_window(search, first_window(task, part.best.high - task.shift))
        part.searching = True
        return
    if solver == NULL:
        part.used_up[task.relative] = True
        return
    take_curves(search, &part.trial, solver)
    cdef double error = read_with(part, &part.trial, integral).estimate.error
    if part.trial.curves and (
        not part.best.curves or error <= read_with(part, &part.best, integral).estimate.error
    ):
        part.best, part.trial, part.current = part.trial, part.best, True
    note_excess(solver, error / allowed)
    # Such a lattice's work goes as the square of its points, and its error at best as their fourth.
    if task.relative and solver.next_work > COSTLY * search.budget:
        if solver.next_work * libm.sqrt(solver.excess) > UNAFFORDABLE * search.budget:
            solver.next_work = INFINITY


cdef inline double next_work(Range* part) noexcept nogil:
    """As far as it is foreseen."""
    cdef double unused
    cdef Solver* solver = choose(&part.search, &unused) if part != NULL and part.searching else NULL
    return solver.next_work if solver != NULL else 0.0


cdef inline Search* next_step(Range* part, const Integral* integral, double allowed) noexcept nogil:
    """To a lower floor, a finer level, or the other way. NULL if it is stuck."""
    cdef Area area = read_with(part, &part.best, integral)
    cdef Search* search = &part.search
    cdef bint relative = search.task.relative
    cdef bint floored = area.floor > max(FLOOR_ALLOWED * allowed, FLOOR_SHOWS * area.estimate.error)
    cdef double cut = FLOOR_WANTED * allowed / area.floor, tolerance = search.task.tolerance
    if floored and (part.current or not part.searching):
        if integral.distortion.principle == Principle.PROPORTIONAL_HAZARDS:
            cut = libm.pow(cut, 1.0 + integral.distortion.loading)
        relative = relative or tolerance <= FINEST
        part.stuck = tolerance <= FINEST_RANGE or part.used_up[relative]
        tolerance *= max(cut, LEAST_CUT)
    elif part.searching and not part.used_up[relative]:
        return search
    else:
        part.stuck = not part.searching or part.used_up[not relative] or (
            relative and area.floor * FINEST > area.estimate.error * part.best.floor
        )
        relative = not relative
    if part.stuck:
        return NULL
    return open_range(part, search.setting, tolerance, relative, search.budget / BUDGET)
