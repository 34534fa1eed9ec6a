"""The laws that need no windows."""
from libc.math cimport INFINITY

from solvers.claims.stretches cimport is_discrete
from solvers.exact.enumeration cimport enumerate_years
from solvers.exact.formulas cimport tabulate_rank
from solvers.table cimport add_cell, level_cell
from solvers.task cimport LARGEST, Task
from solvers.year cimport NEVER, pays_nothing


cdef extern from *:
    const double RANK_SHARE "0.25"  # of the tolerance
    const double BRIEF_LISTING "3e6"  # work. A longer enumeration competes with the other solvers.


cdef inline double exact_table(Task* task) noexcept nogil:
    """As the task's result. Returns its error, or 1 if there is none."""
    cdef double error = 1.0
    if pays_nothing(task):
        add_cell(task, &task.memory.result, level_cell(0.0, 1.0))
        return 10.0 * NEVER
    if task.shape.is_one_rank:
        if tabulate_rank(task, RANK_SHARE * task.tolerance, &task.memory.result):
            error = RANK_SHARE * task.tolerance + 2.0 * task.small
    elif is_discrete(task):
        task.allowance = task.spent + BRIEF_LISTING
        error = enumerate_years(task, LARGEST, False, &task.memory.result)
        task.allowance = INFINITY
    return error
