"""The solver of laws that need no grid: those that have a formula, or whose years can be listed."""
from libc.math cimport INFINITY

from runtime.options cimport Method
from runtime.workspace cimport may_use
from solvers.claims.stretches cimport is_discrete, stretch_count
from solvers.exact.enumeration cimport enumerate_years
from solvers.exact.formulas cimport tabulate_rank
from solvers.solver cimport Candidates, Curve, Solver, Window, needs_grid, offer
from solvers.table cimport add_cell, level_cell
from solvers.task cimport LARGEST, Task, going
from solvers.year cimport NEVER, pays_nothing


cdef extern from *:
    const double RANK_SHARE "0.25"  # of the tolerance
    const double UNPROBED "1.2"  # a cell that rises only at its end is that much further off
    const double BRIEF_LISTING "3e6"  # work. A longer enumeration is left to the other solvers,
    const double LONG_LISTING "3e9"  # if there are any


cdef inline bint is_constant(const Task* task, Window window) noexcept nogil:
    """Whether the payment is surely above the window, or surely 0."""
    if task.relative and window.high > 0.0:
        return not (stretch_count(task) and task.count.t)
    return window.high <= 0.0 or pays_nothing(task)


cdef inline void offer_exact(Task* task, Window window, double blur, Candidates* to) noexcept nogil:
    if not needs_grid(window) and (is_constant(task, window) or (
        not task.relative and (task.shape.is_one_rank or is_discrete(task))
        and may_use(task.space, Method.EXACT)
    )):
        offer(to, Method.EXACT, 0.0, 0.0)


cdef inline bint refine_exact(
    Task* task, Solver* solver, Window window, Curve* curve
) noexcept nogil:
    curve[0] = Curve(curve.table, 2.0 * task.small, 0.0, INFINITY, 0, 0.0)
    curve.table.size, task.allowance = 0, INFINITY
    if is_constant(task, window):
        add_cell(task, &curve.table, level_cell(0.0, <double>(window.high > 0.0) - task.relative))
        if window.high > 0.0 and not task.relative:
            curve.floor = 10.0 * NEVER
    elif task.shape.is_one_rank:
        tabulate_rank(task, RANK_SHARE * task.tolerance, &curve.table)
        curve.floor += RANK_SHARE * task.tolerance * UNPROBED
    else:
        task.allowance = task.spent + (
            LONG_LISTING if task.space.options.excluded else BRIEF_LISTING
        )
        curve.floor = enumerate_years(task, LARGEST, 0.0, False, &curve.table)
    return going(task)
