"""The one driver: it refines until a goal is met, or the goal's budget is spent.

A goal says what a figure needs: quantile.pxd, integral.pxd and cdf.pxd each fill one. What a level
takes is not modelled. It is foreseen from the level before, and given up if it takes far more.
"""
from libc cimport math as libm
from libc.math cimport INFINITY

from aggregate.curve_error cimport judge
from aggregate.periodicity cimport find_periodicity
from aggregate.search cimport QUICK, Search, choose
from runtime.options cimport Method
from runtime.status cimport Status, fail
from runtime.workspace cimport has_failed
from solvers.all cimport interface_of
from solvers.solver cimport Solver
from solvers.task cimport Task, going, shed_memory


cdef extern from *:
    const double PATIENCE "6.0"  # a level may take so many times the work foreseen,
    const double OVERDRAFT "1.1"  # and may pass the budget by this factor
    const double LEAST_GROWTH "2.0"  # of the work, from one level to the next
    const double MOST_GROWTH "4.0"
    const double STALLED "0.85"  # a level that leaves this share of the error


# It is given a solver with a newly judged curve, or NULL if the search has no more. It may move
# the window. Returns the search that goes next, or NULL if the goal needs or can have no more.
ctypedef Search* (*Review)(void* goal, Search* search, Solver* solver) noexcept nogil


cdef inline void note_excess(Solver* solver, double excess) noexcept nogil:
    """By what factor the curve's error is still too large."""
    cdef bint stalled = solver.curves > 2 and excess > STALLED * solver.excess
    solver.stalls = solver.stalls + 1 if stalled else 0
    solver.excess = libm.fmin(excess, 1e300)


cdef inline bint judge_in(Search* search, Solver* solver) noexcept nogil:
    """False if the task has failed."""
    cdef Task* task = &search.task
    cdef bint blurs = solver.fine.passband < INFINITY and not task.relative
    if blurs and not search.periodicity_known:
        search.periodicity_known = find_periodicity(task, &search.periodicity)
    if going(task) and judge(task, solver, &search.periodicity if blurs else NULL):
        return True
    fail(&task.space.failure, Status.TOO_MUCH_WORK, 0.0, 0.0)
    return False


cdef inline Solver* next_curve(Search* search) noexcept nogil:
    cdef Task* task = &search.task
    cdef Solver* solver
    cdef double limit, before, granted, work, growth
    while not has_failed(task.space):
        solver = choose(search, &limit)
        if solver == NULL:
            break
        before, granted = task.spent, max(PATIENCE * solver.next_work, QUICK)
        task.allowance = min(before + granted, OVERDRAFT * limit)
        solver.resting = not interface_of(solver.method).refine(
            task, solver, search.choice.window, &search.spare
        )
        task.allowance, work = INFINITY, task.spent - before
        search.setting.spent += work
        if solver.resting:
            solver.next_work, solver.promising = granted, False
            shed_memory(task)
        else:
            growth = min(max(work / (solver.last_work or work), LEAST_GROWTH), MOST_GROWTH)
            solver.next_work = solver.next_work if search.least_level else work * growth
            solver.last_work, solver.level = work, solver.level + 1
        if solver.method == Method.EXACT or (solver.resting and search.least_level):
            solver.next_work = INFINITY
        if solver.resting or not search.spare.table.size:
            continue
        solver.coarse, solver.fine, search.spare = solver.fine, search.spare, solver.coarse
        solver.curves += 1
        if solver.curves > (solver.method != Method.EXACT) and solver.level >= search.least_level:
            search.choice.candidate = solver - &search.candidates.solvers[0]
            search.choice.level = solver.level
            return solver if judge_in(search, solver) else NULL
    return NULL


cdef inline void refine(void* goal, Review review, Search* search) noexcept nogil:
    cdef Solver* solver
    while search != NULL:
        solver = next_curve(search)
        search = NULL if has_failed(search.task.space) else review(goal, search, solver)
