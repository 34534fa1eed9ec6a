"""A whole distribution as an array of cells, and the functions of such an array."""
cimport numpy as cnp
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from distribution.loops cimport Loops
from distribution.table cimport (
    Cell, Cubic, cell_at, cell_count, cells, cubic_area, cubic_of, quantile_of_table, share_of,
    value_in,
)
from distribution.task cimport Task, going, release_task
from faces.arrays cimport doubles, new_array
from model.contract cimport Terms
from model.question cimport Model
from runtime.buffer cimport Buffer
from runtime.workspace cimport Workspace
from treaties.whole cimport Solution, solve_contract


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


cdef inline void find_areas(
    const Buffer* table, double* x, int64_t size, double* running
) noexcept nogil:
    cdef const Cell* cell = cells(table)
    cdef int64_t i, k, count = cell_count(table)
    cdef Cubic cubic
    running[0] = 0.0
    for i in range(count):
        cubic = cubic_of(&cell[i])
        running[i + 1] = running[i] + cubic_area(&cubic, 1.0)
    for k in range(size):
        i = cell_at(table, x[k])
        if i < count:
            cubic = cubic_of(&cell[i])
        x[k] = running[i] + (cubic_area(&cubic, share_of(&cell[i], x[k])) if i < count else 0.0)


cdef inline int read_table(cnp.ndarray array, str function, cnp.ndarray values) except -1:
    """In place."""
    cdef int64_t i, k, size = cnp.PyArray_SIZE(values), numbers = cnp.PyArray_SIZE(array)
    cdef Buffer table = Buffer(doubles(array, numbers), numbers, numbers, False)
    cdef double* x = doubles(values, size)
    cdef cnp.ndarray running
    cdef bint slopes = function == "slope"
    cdef double value, slope
    if cell_count(&table) < 0:
        raise ValueError("expected a table")
    if function == "area":
        running = new_array((cell_count(&table) + 1,))
        find_areas(&table, x, size, <double*>cnp.PyArray_DATA(running))
    elif function == "quantile":
        with nogil:
            for k in range(size):
                x[k] = quantile_of_table(&table, x[k])
    else:
        with nogil:
            for k in range(size):
                i = cell_at(&table, x[k])
                value = value_in(&table, i, x[k], &slope)
                value = min(max(value, cells(&table)[i].start), cells(&table)[i].end)
                x[k] = max(slope, 0.0) if slopes else value
    return 0
