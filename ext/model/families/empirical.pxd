"""The law of a weighted sample, from a table with an entry for each distinct amount and one more.

model/sample_table.pxd makes the table.
"""
from libc.float cimport DBL_MAX
from libc.stdint cimport int64_t

from model.size cimport Family, Integrator, Size, light_tail
from runtime.buffer cimport Buffer, count_up_to, push
from vector.elementary cimport expm1
from vector.lookup cimport Rows, pick, rows_up_to
from vector.vec cimport LANES, splat, store, vec, vmax, vmin


cdef enum Column:  # each runs the length of the table
    AMOUNTS  # ascending
    EXCEEDING  # the weight at or above each, and then 0
    BEYOND  # the weighted sum of all claims' excess over each
    HAZARDS  # just below each, and then inf
    REACH  # the least hazard whose quantile lies above each
    GUIDE  # at j, how many of REACH lie clearly below the probability j / amounts
    COLUMNS


cdef inline int64_t amounts(const Size* size) noexcept nogil:
    return size.table_size // <int>COLUMNS - 1


cdef inline const double* column(const Size* size, Column which) noexcept nogil:
    return size.table + <int>which * (amounts(size) + 1)


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    cdef Rows rows = rows_up_to(column(size, AMOUNTS), amounts(size), x)
    return pick(column(size, HAZARDS), 1, &rows)


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    """The guide gives a place to start from, which is seldom more than two amounts short."""
    cdef const double* guide = column(size, GUIDE)
    cdef const double* reach = column(size, REACH)
    cdef int64_t place, count = amounts(size)
    cdef double[LANES] lanes, cells
    cdef Rows rows
    cdef int i
    store(lanes, vmin(hazard, splat(DBL_MAX)))
    store(cells, vmax(-expm1(-hazard), splat(0.0)) * <double>count)
    for i in range(LANES):
        place = <int64_t>guide[<int64_t>cells[i]]
        place += reach[place] <= lanes[i]
        place += reach[place] <= lanes[i]
        if reach[place] <= lanes[i]:
            place += count_up_to(reach + place, count - place, lanes[i])
        rows.of_lane[i] = place
    return pick(column(size, AMOUNTS), 1, &rows)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    return splat(0.0)


cdef inline void add_breaks(Size* size, Buffer* breaks) noexcept nogil:
    cdef int64_t i
    for i in range(1, amounts(size)):
        push(breaks, column(size, HAZARDS)[i])


cdef inline double layer(
    Size* size, double attachment, double limit, const Integrator* unused
) noexcept nogil:
    cdef const double* x = column(size, AMOUNTS)
    cdef const double* exceeding = column(size, EXCEEDING)
    cdef int64_t low = count_up_to(x, amounts(size), attachment)
    cdef int64_t high = count_up_to(x, amounts(size), attachment + limit)
    if high == low:
        return limit
    cdef double paid = column(size, BEYOND)[low] - column(size, BEYOND)[high - 1]
    if high < amounts(size):
        paid += (limit - (x[high - 1] - attachment)) * exceeding[high]
    return (x[low] - attachment) + paid / exceeding[low]


cdef inline Family empirical() noexcept nogil:
    return Family("empirical", light_tail, hazard, quantile, rate, NULL, add_breaks, layer, 2)
