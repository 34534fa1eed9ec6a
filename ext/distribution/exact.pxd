"""The laws that need no windows."""
from libc.math cimport INFINITY

from distribution.enumeration cimport enumerate_years
from distribution.formulas cimport tabulate_rank
from distribution.shape cimport ShapeName
from distribution.stretches cimport is_discrete
from distribution.table cimport add_cell, level_cell
from distribution.task cimport LARGEST, Task
from distribution.year cimport NEVER, pays_nothing


cdef extern from *:
    """
    #define LC_RANK_SHARE 0.25 /* of the tolerance */
    #define LC_BRIEF_LISTING 3e6 /* work. A longer enumeration competes with the other solvers. */
    """
    const double RANK_SHARE "LC_RANK_SHARE"
    const double BRIEF_LISTING "LC_BRIEF_LISTING"


cdef inline double exact_table(Task* task) noexcept nogil:
    """As the task's result. Returns its error, or 1 if there is none."""
    cdef double error = 1.0
    if pays_nothing(task):
        add_cell(task, &task.memory.result, level_cell(0.0, 1.0))
        return 10.0 * NEVER
    if task.shape.name == ShapeName.RANK:
        if tabulate_rank(task, RANK_SHARE * task.tolerance, &task.memory.result):
            error = RANK_SHARE * task.tolerance + 2.0 * task.small
    elif is_discrete(task):
        task.allowance = task.spent + BRIEF_LISTING
        error = enumerate_years(task, LARGEST, False, &task.memory.result)
        task.allowance = INFINITY
    return error
