"""The functions of a finished table, at one amount."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from distribution.table cimport (
    Cubic, cell_at, cell_count, cells, cubic_area, cubic_of, share_of, value_in,
)
from runtime.buffer cimport Buffer


cdef inline bint is_endless(const Buffer* table, int64_t i) noexcept nogil:
    """The closing cell is, and so is one before a payment that has overflowed."""
    return i == cell_count(table) or cells(table)[i + 1].left == INFINITY


cdef inline double read_value(const Buffer* table, double x) noexcept nogil:
    cdef int64_t i = cell_at(table, x)
    if is_endless(table, i):
        return cells(table)[i].start
    cdef double slope, value = value_in(table, i, x, &slope)
    return min(max(value, cells(table)[i].start), cells(table)[i].end)


cdef inline double read_slope(const Buffer* table, double x) noexcept nogil:
    cdef int64_t i = cell_at(table, x)
    cdef double slope = 0.0
    if not is_endless(table, i):
        value_in(table, i, x, &slope)
    return max(slope, 0.0)


cdef inline void add_up_areas(const Buffer* table, double* running) noexcept nogil:
    """Between the table and 1, up to each knot."""
    cdef Cubic cubic
    cdef int64_t i
    running[0] = 0.0
    for i in range(cell_count(table)):
        cubic = cubic_of(&cells(table)[i])
        running[i + 1] = running[i] + cubic_area(&cubic, 1.0)


cdef inline double read_area(const Buffer* table, const double* running, double x) noexcept nogil:
    cdef int64_t i = cell_at(table, x)
    if i == cell_count(table):
        return running[i]
    if is_endless(table, i):
        return running[i] + (x - cells(table)[i].left) * (1.0 - cells(table)[i].start)
    cdef Cubic cubic = cubic_of(&cells(table)[i])
    return running[i] + cubic_area(&cubic, share_of(&cells(table)[i], x))
