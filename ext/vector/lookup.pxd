"""A row of a table for each lane."""
from libc.stdint cimport int64_t

from runtime.buffer cimport count_up_to
from vector.vec cimport LANES, MOST_LANES, load, store, vec


cdef struct Rows:
    int64_t[MOST_LANES] of_lane


cdef inline Rows rows_up_to(const double* ascending, int64_t size, vec x) noexcept nogil:
    """How many of the list are at most each lane."""
    cdef double[LANES] lanes
    cdef Rows rows
    cdef int i
    store(lanes, x)
    for i in range(LANES):
        rows.of_lane[i] = count_up_to(ascending, size, lanes[i])
    return rows


cdef inline vec pick(const double* column, int64_t stride, const Rows* rows) noexcept nogil:
    cdef double[LANES] lanes
    cdef int i
    for i in range(LANES):
        lanes[i] = column[rows.of_lane[i] * stride]
    return load(lanes)
