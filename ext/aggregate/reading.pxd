"""The functions of a finished table, at one amount."""
from libc.math cimport isfinite
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer
from solvers.table cimport (
    Cubic, cell_at, cell_count, cells, cubic_area, cubic_of, share_of, value_in,
)


cdef inline bint is_readable(const Buffer* table) noexcept nogil:
    """It is not where the payment has overflowed."""
    cdef int64_t i
    for i in range(table.size):
        if not isfinite(table.data[i]):
            return False
    return True


cdef inline double read_value(const Buffer* table, double x) noexcept nogil:
    cdef int64_t i = cell_at(table, x)
    cdef double slope, value = value_in(table, i, x, &slope)
    return min(max(value, cells(table)[i].start), cells(table)[i].end)


cdef inline double read_slope(const Buffer* table, double x) noexcept nogil:
    cdef double slope
    value_in(table, cell_at(table, x), x, &slope)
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
    cdef Cubic cubic = cubic_of(&cells(table)[i])
    return running[i] + cubic_area(&cubic, share_of(&cells(table)[i], x))
