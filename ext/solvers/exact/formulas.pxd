"""Tables of the laws that have a formula: one rank's, and that of years with one paid claim."""
from libc cimport math as libm
from libc.math cimport NAN
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer, sort_distinct
from solvers.claims.smooth_part cimport find_pieces, piece_count, pieces
from solvers.claims.stretches cimport is_atom, stretch_count, stretches
from solvers.loops.laws cimport ClaimValue, CountValue
from solvers.table cimport (
    Cell, Cubic, add_cell, cell_count, cells, cubic_of, cubic_value, level_cell, limit_slopes,
)
from solvers.task cimport (
    BESIDE_ATOM, LARGEST, SAME, SMALLEST, Task, add_number, chance, claim_value, exchange, going,
    last_hazard, room, size_work, spend, to_chances, to_claim_values,
)


cdef extern from *:
    const double NARROWEST_CELL "1e-14"  # of its amount
    const double TOWARDS_ZERO "16.0"  # the ratio by which cells close in on 0
    const double ONE_CLAIM_SHARE "0.02"  # of the tolerance


cdef enum:
    PROBES = 5  # in a cell: its ends, and three between
    FORMULA_WORK = 100


# Turns hazards into the distribution function. `slopes` has the same hazards, and gets the
# derivative in the hazard.
ctypedef void (*CdfFormula)(const Task*, double* values, double* slopes, int64_t) noexcept nogil


cdef inline void rank_formula(
    const Task* task, double* values, double* slopes, int64_t size
) noexcept nogil:
    """Berliner's (2): the pivot is at most x when fewer claims than its rank are above x."""
    cdef int64_t i
    to_chances(task, CountValue.FEWER, task.shape.rank, values, size)
    to_chances(task, CountValue.EXACTLY, task.shape.rank, slopes, size)
    for i in range(size):
        slopes[i] *= task.shape.rank


cdef inline double chance_of_one(const Task* task) noexcept nogil:
    """0 where those years are not worth a table of their own, or have none."""
    cdef double mass = chance(task, CountValue.EXACTLY, task.shape.first_rank, 0.0)
    if task.relative or task.shape.cedes:
        return 0.0
    return mass if mass > task.small else 0.0


cdef inline void one_claim_formula(
    const Task* task, double* values, double* slopes, int64_t size
) noexcept nogil:
    cdef double claims = task.shape.first_rank, mass = chance_of_one(task)
    cdef int64_t i
    for i in range(size):
        values[i] = -mass * libm.expm1(-claims * values[i])
        slopes[i] = claims * (mass - values[i])


cdef inline void lay_knots(Task* task, double low, double high, Buffer* table) noexcept nogil:
    """Open cells from 0 to `high`, with every atom and kink from `low` on among their ends."""
    cdef Buffer* knots = &task.memory.scratch[0]
    cdef int64_t i
    knots.size = table.size = 0
    for i in range(stretch_count(task) - 1, -1, -1):
        if is_atom(&stretches(task)[i]):
            add_number(task, knots, stretches(task)[i].low)
    for i in range(piece_count(task)):
        add_number(task, knots, pieces(task)[i].left)
    high = min(high, LARGEST) * (1.0 + 10.0 * SAME) + SMALLEST
    sort_distinct(knots, 0, low * (1.0 - SAME), high)
    add_cell(task, table, level_cell(0.0, NAN))
    for i in range(knots.size):
        add_cell(task, table, level_cell(knots.data[i], NAN))
    add_cell(task, table, level_cell(high, 0.0))


cdef inline bint close_cell(
    Cell* cell, const double* values, const double* slopes, double tolerance
) noexcept nogil:
    """Whether the cubic between its ends is good enough at the other probes."""
    cdef double width = cell[1].left - cell.left
    cell.start, cell.end = values[0], values[PROBES - 1]
    cell.start_slope, cell.end_slope = slopes[0], slopes[PROBES - 1]
    limit_slopes(cell, width)
    cdef Cubic cubic = cubic_of(cell)
    cdef int j
    if width <= NARROWEST_CELL * cell[1].left or cell[1].left <= SMALLEST:
        return True
    tolerance += 2.0 * BESIDE_ATOM * cell[1].left * (cell.end - cell.start) / width
    for j in range(1, PROBES - 1):
        if libm.fabs(cubic_value(&cubic, j / (PROBES - 1.0)) - values[j]) > 0.5 * tolerance:
            return False
    return True


cdef inline bint split_cells(
    Task* task, CdfFormula formula, double tolerance, Buffer* table
) noexcept nogil:
    """Close each open cell, or cut it in two. Returns whether any was cut."""
    cdef Buffer* probes = &task.memory.scratch[0]
    cdef Buffer* finer = &task.memory.scratch[1]
    cdef Cell* cell = cells(table)
    cdef double left, right
    cdef int64_t i, j, at = 0, count = cell_count(table)
    probes.size = finer.size = 0
    for i in range(count):
        left, right = cell[i].left * (1.0 + BESIDE_ATOM), cell[i + 1].left * (1.0 - BESIDE_ATOM)
        right = max(left, right)  # or a cell of one rounding would fall across an atom
        for j in range(PROBES if libm.isnan(cell[i].start) else 0):
            add_number(task, probes, left + (right - left) * j / (PROBES - 1.0))
    cdef int64_t size = probes.size
    cdef double* values = room(task, probes, 3 * size)
    if values == NULL or not spend(task, size * (FORMULA_WORK + 2.0 * size_work(task))):
        return False
    cdef double* slopes = values + size
    cdef double* rates = slopes + size
    for i in range(size):
        rates[i] = values[i]
    to_claim_values(task, ClaimValue.RATE, rates, size)
    to_claim_values(task, ClaimValue.HAZARD, values, size)
    for i in range(size):
        slopes[i] = values[i]
    formula(task, values, slopes, size)
    for i in range(size):
        slopes[i] = slopes[i] * rates[i] if slopes[i] > 0.0 else 0.0

    for i in range(count):
        if libm.isnan(cell[i].start):
            at += PROBES
            if not close_cell(&cell[i], values + at - PROBES, slopes + at - PROBES, tolerance):
                left, right = cell[i].left, cell[i + 1].left
                add_cell(task, finer, level_cell(left, NAN))
                left = libm.sqrt(left) * libm.sqrt(right) if left else right / TOWARDS_ZERO
                add_cell(task, finer, level_cell(left, NAN))
                continue
        add_cell(task, finer, cell[i])
    add_cell(task, finer, level_cell(cell[count].left, cell[count - 1].end))
    exchange(table, finer)
    return cell_count(table) > count


cdef inline bint tabulate(
    Task* task, CdfFormula formula, double low, double hazard, double tolerance, Buffer* table
) noexcept nogil:
    """Up to that hazard's amount. Hardly any probability may lie between 0 and `low`."""
    if find_pieces(task):
        lay_knots(task, low, claim_value(task, ClaimValue.QUANTILE, hazard), table)
    while going(task) and split_cells(task, formula, tolerance, table):
        pass
    if not going(task):
        table.size = 0
    return going(task)


cdef inline bint tabulate_rank(Task* task, double tolerance, Buffer* table) noexcept nogil:
    return tabulate(task, rank_formula, task.lowest_pivot, last_hazard(task), tolerance, table)


cdef inline bint tabulate_one_claim(Task* task) noexcept nogil:
    """Those years have the worst kinks, so a lattice leaves them to this table."""
    cdef Buffer* table = &task.memory.one_claim
    cdef double mass = chance_of_one(task), copies = task.shape.first_copies
    cdef double hazard = libm.log(max(mass / task.small, 2.0)) / task.shape.first_rank
    cdef Cell* cell
    cdef int64_t i
    if table.size or not mass:
        return True
    if not tabulate(task, one_claim_formula, 0.0, hazard, ONE_CLAIM_SHARE * task.tolerance, table):
        return False
    for i in range(cell_count(table) + 1):
        cell = cells(table) + i
        cell.left, cell.start_slope = cell.left * copies, cell.start_slope / copies
        cell.end_slope /= copies
    return True
