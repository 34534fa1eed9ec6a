"""A survival function as cubic cells, and its integrals.

Running sums make an integral's work independent of its length. They run from the top down, so
that the smallest chances keep their digits.
"""
from libc.stdint cimport int64_t

from aggregate.integrand cimport POWERS, Integral, Span, move_origin, weight_at
from runtime.buffer cimport Buffer
from solvers.loops.all cimport Loops
from solvers.loops.distortion cimport Principle
from solvers.loops.transforms cimport SHORT_PANEL, Rule
from solvers.table cimport (
    Cell, Cubic, Sum, add_cell, add_sum, cell_at, cell_count, cells, cubic_of, cubic_value,
    level_cell,
)
from solvers.task cimport Task, going, room


cdef extern from *:
    const double NARROW_SPAN "0.01"  # of the table: the running sums would lose too many digits


cdef enum:
    RUN = 64 * SHORT_PANEL  # chances that are distorted together
    CELL_WORK = 40


cdef struct Survival:
    Buffer table
    Buffer sums  # from each knot up: the integrals of its powers, in the table's widths from:
    double origin  # the chance is 1 below it
    double width
    double lost_area  # which the cells at the origin lack


cdef inline void sum_powers(const Rule* rule, Survival* survival) noexcept nogil:
    cdef const Cell* cell = cells(&survival.table)
    cdef int64_t i, j, k, count = cell_count(&survival.table)
    cdef double* sums = survival.sums.data + POWERS * count
    cdef double term, x, scale = 1.0 / survival.width
    cdef Cubic cubic
    for k in range(POWERS):
        sums[k] = 0.0
    for i in range(count - 1, -1, -1):
        sums, cubic = sums - <int>POWERS, cubic_of(&cell[i])
        for k in range(POWERS):
            sums[k] = sums[k + POWERS]
        for j in range(SHORT_PANEL):
            x = (cell[i].left - survival.origin + cubic.width * rule.nodes[j]) * scale
            term = cubic.width * rule.weights[j] * cubic_value(&cubic, rule.nodes[j])
            for k in range(POWERS):
                sums[k] += term
                term *= x


cdef inline bint fill_survival(
    Task* task, const Sum* total, double low, double high, Survival* survival
) noexcept nogil:
    """From the task's distribution function, between two amounts that include its shift."""
    cdef double start = min(max(low - task.shift, cells(total.parts[0]).left), high - task.shift)
    cdef double last, one = 0.0 if task.relative else 1.0
    cdef Buffer* table = &survival.table
    table.size, survival.lost_area = 0, 0.0
    survival.origin = max(start + task.shift, low) if start > low - task.shift else low
    survival.width = high - survival.origin or high  # it only scales, so it must not be 0
    if low < survival.origin:
        add_cell(task, table, level_cell(low - task.shift, one - 1.0))
    last = add_sum(task, total, start, high - task.shift, table)
    add_cell(task, table, level_cell(high - task.shift, last))
    cdef int64_t i, count = cell_count(table)
    if count < 1 and low < high:  # the curve has no knot that is a number
        return False
    if not going(task) or room(task, &survival.sums, POWERS * (count + 1)) == NULL:
        return False
    cdef Cell* cell = cells(table)
    for i in range(count + 1):
        cell[i] = Cell(
            cell[i].left + task.shift, one - cell[i].start, one - cell[i].end,
            -cell[i].start_slope, -cell[i].end_slope,
        )
    cell[0].left, cell[count].left = low, high
    task.spent += <double>CELL_WORK * count
    sum_powers(&task.loops.short_rule, survival)
    return True


cdef inline double by_cells(
    const Survival* survival, const Integral* integral, const Span* span, const Loops* loops,
    double low, double high, double lift,
) noexcept nogil:
    cdef const Rule* rule = &loops.short_rule
    cdef const Cell* cell = cells(&survival.table) + max(cell_at(&survival.table, low) - 1, 0)
    cdef double[RUN] chances, weights
    cdef double right, x, total = 0.0
    cdef int64_t j, size = 0
    cdef Cubic cubic
    while low < high:
        right = min(cell[1].left, high)
        if right > low:
            cubic = cubic_of(cell)
            for j in range(SHORT_PANEL):
                x = (right - low) * rule.nodes[j]
                chances[size + j] = lift + cubic_value(&cubic, (low - cell.left + x) / cubic.width)
                weights[size + j] = (right - low) * rule.weights[j] * weight_at(span, low + x)
            size, low = size + SHORT_PANEL, right
        cell += 1
        if size == RUN or low == high:
            if integral.distortion.principle != Principle.PURE:
                loops.distort_chances(integral.distortion, chances, size)
            for j in range(size):
                total += weights[j] * chances[j]
            size = 0
    return total


cdef inline double area_of(
    const Survival* survival, const Integral* integral, const Span* span, const Loops* loops,
    double low, double high,
) noexcept nogil:
    """Over a part of the span that lies in the table."""
    cdef int64_t k, first = cell_at(&survival.table, max(low, survival.origin)) + 1
    cdef int64_t last = cell_at(&survival.table, high) - 1
    cdef const Cell* cell = cells(&survival.table)
    if (
        integral.distortion.principle != Principle.PURE or first >= last
        or cell[last].left > high or high - low < NARROW_SPAN * survival.width
    ):
        return by_cells(survival, integral, span, loops, low, high, 0.0)
    cdef const double* sums = survival.sums.data
    cdef Span moved = span[0]
    cdef double total = 0.0
    move_origin(moved.weight, survival.origin - span.low)
    for k in range(POWERS - 1, -1, -1):
        total *= survival.width
        total += moved.weight[k] * (sums[POWERS * first + k] - sums[POWERS * last + k])
    total += by_cells(survival, integral, span, loops, low, cell[first].left, 0.0)
    return total + by_cells(survival, integral, span, loops, cell[last].left, high, 0.0)
