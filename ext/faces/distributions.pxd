"""A whole distribution as an array of cells, and the functions of such an array."""
cimport numpy as cnp
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from aggregate.reading cimport add_up_areas, read_area, read_slope, read_value
from faces.arrays cimport doubles, new_array
from figures.distribution cimport Solution, solve_contract
from model.contract cimport Terms
from model.question cimport Model
from runtime.buffer cimport Buffer
from runtime.workspace cimport Workspace
from solvers.loops.all cimport Loops
from solvers.table cimport Cell, cell_count, quantile_of_table
from solvers.task cimport Task, going, release_task


cdef inline object whole_law(
    const Model* model, const Terms* terms, const Loops* loops, double tolerance, Workspace* space
):
    """The cells, their error and the chance of paying nothing. None if the task has failed."""
    cdef Task task
    cdef Solution solution
    cdef cnp.ndarray table
    try:
        with nogil:
            solution = solve_contract(&task, model, terms, loops, tolerance, space)
        if not going(&task):
            return None
        table = new_array((cell_count(&task.memory.result) + 1, sizeof(Cell) // sizeof(double)))
        memcpy(cnp.PyArray_DATA(table), task.memory.result.data, cnp.PyArray_NBYTES(table))
        return table, solution.error, solution.zero
    finally:
        release_task(&task)


cdef inline int read_table(cnp.ndarray array, str function, cnp.ndarray values) except -1:
    """In place."""
    cdef int64_t k, size = cnp.PyArray_SIZE(values), numbers = cnp.PyArray_SIZE(array)
    cdef Buffer table = Buffer(doubles(array, numbers), numbers, numbers, False)
    cdef double* x = doubles(values, size)
    cdef cnp.ndarray running
    cdef bint slopes = function == "slope"
    if cell_count(&table) < 0:
        raise ValueError("expected a table")
    if function == "area":
        running = new_array((cell_count(&table) + 1,))
        add_up_areas(&table, <double*>cnp.PyArray_DATA(running))
        for k in range(size):
            x[k] = read_area(&table, <double*>cnp.PyArray_DATA(running), x[k])
    elif function == "quantile":
        with nogil:
            for k in range(size):
                x[k] = quantile_of_table(&table, x[k])
    else:
        with nogil:
            for k in range(size):
                x[k] = read_slope(&table, x[k]) if slopes else read_value(&table, x[k])
    return 0
