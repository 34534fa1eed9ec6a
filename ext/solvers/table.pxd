"""A distribution function as cubic pieces, which may jump at the knots.

A table is a buffer of cells. The last cell only closes it: it holds the last knot, and the value
from there on.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer, entries
from solvers.task cimport SAME, Task, added


cdef extern from *:
    const double ROUNDED_CHANCE "1e-15"


cdef enum:
    MOST_PARTS = 3  # tables in a sum
    NEWTON_STEPS = 60  # bisection alone would by then have exhausted a double


cdef struct Cell:
    double left
    double start  # values
    double end
    double start_slope
    double end_slope


cdef struct Cubic:  # in the share of a cell's width
    double width
    double[4] terms


cdef struct Sum:  # of tables
    int64_t size
    const Buffer* parts[MOST_PARTS]


cdef inline Cell* cells(const Buffer* table) noexcept nogil:
    return <Cell*>table.data


cdef inline int64_t cell_count(const Buffer* table) noexcept nogil:
    """Without the closing one."""
    return entries(table, sizeof(Cell)) - 1


cdef inline double last_knot(const Buffer* table) noexcept nogil:
    return cells(table)[cell_count(table)].left


cdef inline void add_cell(Task* task, Buffer* table, Cell cell) noexcept nogil:
    (<Cell*>added(task, table, sizeof(Cell)))[0] = cell


cdef inline Cell level_cell(double left, double value) noexcept nogil:
    return Cell(left, value, value, 0.0, 0.0)


cdef inline Cubic cubic_of(const Cell* cell) noexcept nogil:
    cdef Cubic cubic
    cubic.width = cell[1].left - cell.left
    cdef double rise = cell.end - cell.start
    cdef double first = cell.start_slope * cubic.width, last = cell.end_slope * cubic.width
    cubic.terms[0], cubic.terms[1] = cell.start, first
    cubic.terms[2], cubic.terms[3] = 3.0 * rise - 2.0 * first - last, first + last - 2.0 * rise
    return cubic


cdef inline double cubic_value(const Cubic* cubic, double s) noexcept nogil:
    return cubic.terms[0] + s * (cubic.terms[1] + s * (cubic.terms[2] + s * cubic.terms[3]))


cdef inline double cubic_slope(const Cubic* cubic, double s) noexcept nogil:
    return (cubic.terms[1] + s * (2.0 * cubic.terms[2] + 3.0 * s * cubic.terms[3])) / cubic.width


cdef inline double share_of(const Cell* cell, double x) noexcept nogil:
    return min(max((x - cell.left) / (cell[1].left - cell.left), 0.0), 1.0)


cdef inline double area_in(const Cell* cell, double x) noexcept nogil:
    """Between a cell and 1, up to x."""
    cdef Cubic cubic = cubic_of(cell)
    cdef const double* c = &cubic.terms[0]
    cdef double s = share_of(cell, x)
    return cubic.width * s * (1.0 - c[0] - s * (c[1] / 2.0 + s * (c[2] / 3.0 + s * c[3] / 4.0)))


cdef inline int64_t cell_at(const Buffer* table, double x) noexcept nogil:
    """A jump counts from just before its knot. Before the table, it is the first cell."""
    cdef int64_t low = 0, span = cell_count(table) + 1
    x *= 1.0 + SAME
    while span > 1:
        low += span // 2 if cells(table)[low + span // 2].left <= x else 0
        span -= span // 2
    return low


cdef inline double value_in(const Buffer* table, int64_t i, double x, double* slope) noexcept nogil:
    """If x is just before that cell, only the jumps on the way there count, and not the rise."""
    cdef const Cell* cell = cells(table)
    cdef double jumps = 0.0
    while i and x < cell[i].left:
        i, jumps = i - 1, jumps + (cell[i].start - cell[i - 1].end)
    cell += i
    slope[0] = 0.0
    if i == cell_count(table):
        return cell.start
    cdef Cubic cubic = cubic_of(cell)
    cdef double s = share_of(cell, x)
    slope[0] = cubic_slope(&cubic, s)
    return cubic_value(&cubic, s) + jumps


cdef inline double value_at(const Buffer* table, double x) noexcept nogil:
    cdef double unused
    return value_in(table, cell_at(table, x), x, &unused)


cdef inline double next_value(const Buffer* table, int64_t* i, double x) noexcept nogil:
    """For ascending amounts. `i` starts at 0, and keeps the place."""
    cdef int64_t count = cell_count(table)
    cdef double unused
    while i[0] < count and cells(table)[i[0] + 1].left <= x * (1.0 + SAME):
        i[0] += 1
    return value_in(table, i[0], x, &unused)


cdef inline Sum sum_of(const Buffer* table) noexcept nogil:
    cdef Sum total
    total.size, total.parts[0], total.parts[1], total.parts[2] = 1, table, NULL, NULL
    return total


cdef inline double next_sum(const Sum* total, int64_t knot, int64_t* places) noexcept nogil:
    """At each knot of its first table in turn, from 0. `places` has room for MOST_PARTS."""
    cdef const Cell* cell = cells(total.parts[0]) + knot
    cdef double value = cell.start
    cdef int64_t j
    for j in range(1, total.size):
        places[j] = places[j] if knot else 0
        value += next_value(total.parts[j], &places[j], cell.left)
    return value


cdef inline double area_to(const Buffer* table, double x) noexcept nogil:
    """Between the table and 1, from 0 to x. It is taken as 0 before its first knot."""
    cdef const Cell* cell = cells(table)
    cdef double area = min(cell.left, x)
    cdef int64_t i, count = cell_count(table)
    for i in range(count):
        if cell[i].left >= x:
            return area
        area += area_in(&cell[i], x)
    return area + max(x - cell[count].left, 0.0) * (1.0 - cell[count].start)


cdef inline double quantile_of_table(const Buffer* table, double p) noexcept nogil:
    """Of one that never falls, by Newton's method in a bracket. The last knot if p is beyond it."""
    cdef int64_t _step, i = 0, span = cell_count(table) + 1
    while span > 1:
        i += span // 2 if cells(table)[i + span // 2 - 1].end < p - ROUNDED_CHANCE else 0
        span -= span // 2
    cdef const Cell* cell = cells(table) + i
    if i == cell_count(table) or p <= cell.start + ROUNDED_CHANCE:
        return cell.left
    cdef Cubic cubic = cubic_of(cell)
    cdef double miss, low = 0.0, high = 1.0
    cdef double s = min((p - cell.start) / (cell.end - cell.start), 1.0)
    for _step in range(NEWTON_STEPS):
        miss = cubic_value(&cubic, s) - p
        if libm.fabs(miss) <= ROUNDED_CHANCE:
            break
        low, high = (s, high) if miss < 0.0 else (low, s)
        s -= miss / (cubic_slope(&cubic, s) * cubic.width)
        if not low < s < high:
            s = 0.5 * (low + high)
    return cell.left + s * cubic.width


cdef inline double add_sum(
    Task* task, const Sum* total, double low, double high, Buffer* out
) noexcept nogil:
    """Add the cells of a sum from `low` to `high`, and no closing one. Returns its last value."""
    cdef int64_t[MOST_PARTS] at
    cdef const Buffer* part
    cdef double right, slope
    cdef Cell cell = level_cell(low, 0.0)
    cdef int64_t j
    for j in range(total.size):
        at[j] = cell_at(total.parts[j], low)
    while low < high:
        cell, right = level_cell(low, 0.0), high
        for j in range(total.size):
            part = total.parts[j]
            while at[j] < cell_count(part) and cells(part)[at[j] + 1].left <= low:
                at[j] += 1
            if at[j] < cell_count(part):
                right = min(right, cells(part)[at[j] + 1].left)
        for j in range(total.size):
            cell.start += value_in(total.parts[j], at[j], low, &slope)
            cell.start_slope += slope
            cell.end += value_in(total.parts[j], at[j], right, &slope)
            cell.end_slope += slope
        add_cell(task, out, cell)
        low = right
    return cell.end


cdef inline void limit_slopes(Cell* cell, double width) noexcept nogil:
    """So that its cubic never falls, by the bound of Fritsch and Carlson (1980)."""
    cdef double steepest = 3.0 * max(cell.end - cell.start, 0.0) / width
    cell.start_slope = libm.fmin(libm.fmax(cell.start_slope, 0.0), steepest)
    cell.end_slope = libm.fmin(libm.fmax(cell.end_slope, 0.0), steepest)


cdef inline void make_monotone(Buffer* table, double lowest) noexcept nogil:
    """Within [lowest, 1] and never falling."""
    cdef Cell* cell = cells(table)
    cdef int64_t i, count = cell_count(table)
    for i in range(count + 1):
        cell[i].start = lowest = libm.fmin(libm.fmax(cell[i].start, lowest), 1.0)
        cell[i].end = lowest = libm.fmin(libm.fmax(cell[i].end, lowest), 1.0)
        limit_slopes(&cell[i], cell[i + 1].left - cell[i].left if i < count else INFINITY)


cdef inline void add_steps(
    Task* task, Buffer* table, double step, const double* masses, int64_t size
) noexcept nogil:
    """Of atoms at even steps, from 0. Empty points take no cell."""
    cdef double total = 0.0
    cdef int64_t i
    for i in range(size):
        total += masses[i]
        if masses[i] != 0.0 or not i:
            add_cell(task, table, level_cell(i * step, total))
