"""The distribution function from a lattice, for the places where it is rough.

Sharing each claim between two points keeps its mean (Gerber, 1982), so the cumulative law on the
lattice is the true one's average over each cell, to second order. Richardson's rule removes that
order (Gruebel and Hermesmeier, 2000). The years that pay on one claim are left to a formula. Those
that pay on atoms alone can be left to a lattice of their own.
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer
from solvers.claims.discretisation cimport Lattice, Sharing
from solvers.claims.smooth_part cimport cell_averages, smooth_end
from solvers.claims.stretches cimport is_discrete
from solvers.exact.enumeration cimport enumerate_years
from solvers.lattice.probabilities cimport lattice_law
from solvers.solver cimport LISTED, UNSEEN_SHARE, Curve, Plan
from solvers.table cimport (
    Cell, Cubic, add_steps, area_to, cell_count, cells, cubic_of, cubic_slope, cubic_value,
    level_cell,
)
from solvers.task cimport SAME, Task, going, room, spend


cdef extern from *:
    const double RESOLVED_PIVOT "0.5"  # of a usual one. With a wider step, Richardson's rule may
    const double OVERSHOOT "0.25"  # miss by so much of it, and by as much at the level before.


cdef enum:
    STENCIL = 4  # cells whose averages make one cubic
    MOST_SPLIT = 16
    RANKS_RESOLVED = 2  # with so many claims at the first step for each rank, the drift shows
    BLURRING_CLAIMS = 12  # so many damp a wave of one radian a step by the factor e
    NODE_LAG = 2  # levels by which any Gauss nodes may be coarser
    KNOT_WORK = 100  # to make a cell of a table, and to judge it


cdef inline int64_t split_of(const Task* task) noexcept nogil:
    """A pivot that is paid c times lands on every c-th point, so c points make one cell."""
    cdef double copies = libm.fabs(task.shape.copies)
    if task.shape.deducts and not task.atom_mass:  # the claims above fill the gaps
        return 1
    return <int64_t>copies if 1.0 <= copies <= <double>MOST_SPLIT else 1


cdef inline double find_jumps(Task* task, const Plan* plan, Buffer* jumps) noexcept nogil:
    """Returns the probability that they lack."""
    cdef double top = plan.step * plan.cells, lost = 0.0, length
    cdef const double* law
    cdef Lattice lattice
    if plan.atoms == LISTED:
        lost = enumerate_years(task, top * (1.0 + 2.0 * SAME), plan.lightest, True, jumps)
    else:
        length = libm.floor(top / plan.atom_step) + 2.0
        if spend(task, length * <double>STENCIL):
            lattice = Lattice(plan.atom_step, <int64_t>length, True, Sharing.DROP, 0.0)
            if plan.blur:
                lattice.sharing = Sharing.BLUR
            law = lattice_law(task, lattice, 0, 0.0, &task.memory.law)
            if law != NULL:
                add_steps(task, jumps, plan.atom_step, law, <int64_t>length)
    if not going(task):
        jumps.size = 0
    return lost


cdef inline double third_difference(const double* a) noexcept nogil:
    return a[3] - a[0] + 3.0 * (a[1] - a[2])


cdef inline int64_t best_stencil(
    const double* averages, int64_t cell, int64_t first, int64_t last
) noexcept nogil:
    """The central one, unless one is far smoother, as by a kink (Harten and others, 1987)."""
    cdef int64_t[4] backs = [1, 2, 0, 3]
    cdef double[4] handicaps = [1.0, 3.0, 9.0, 9.0]
    cdef double score, least = INFINITY
    cdef int64_t i, start, best = first
    for i in range(STENCIL):
        start = min(max(cell - backs[i], first), last)
        score = handicaps[i] * libm.fabs(third_difference(averages + start))
        if score < least:
            best, least = start, score
    return best


cdef inline double cubic_of_averages(const double* a, double s, double* slope) noexcept nogil:
    """At s cells into the four: the derivative of Newton's form of their running sum."""
    cdef double first = a[1] - a[0], second = a[2] - 2.0 * a[1] + a[0]
    cdef double third = third_difference(a)
    slope[0] = first + second * (s - 1.0) + third * ((6.0 * s - 18.0) * s + 11.0) / 12.0
    return (
        a[0] + first * (s - 0.5) + second * ((3.0 * s - 6.0) * s + 2.0) / 6.0
        + third * (((2.0 * s - 9.0) * s + 11.0) * s - 3.0) / 12.0
    )


cdef inline void from_averages(
    Cell* cell, const double* averages, int64_t count, double step, int64_t span, double zero
) noexcept nogil:
    """A continuous function that starts at `zero`. A kink may sit on every `span`-th knot.

    If `zero` is NaN, so may a jump.
    """
    cdef bint jumps = libm.isnan(zero)
    cdef int64_t i, start, piece = 0
    for i in range(count):
        piece += span if i == piece + span else 0
        start = best_stencil(averages, i, piece, min(piece + span, count) - STENCIL)
        cell[i].left = i * step
        cell[i].start = cubic_of_averages(averages + start, i - start, &cell[i].start_slope)
        cell[i].end = cubic_of_averages(averages + start, i - start + 1.0, &cell[i].end_slope)
        cell[i].start_slope /= step
        cell[i].end_slope /= step
        if i and not (jumps and i == piece):
            cell[i].start = cell[i - 1].end = 0.5 * (cell[i].start + cell[i - 1].end)
    cell[0].start = cell[0].start if jumps else zero
    cell[count] = level_cell(count * step, cell[count - 1].end)


cdef inline void average_from_top(
    const double* law, double beyond, int64_t split, double* averages, int64_t count
) noexcept nogil:
    """Of the distribution function less 1."""
    cdef int64_t i, j
    for i in range(count - 1, -1, -1):
        averages[i] = 0.0
        for j in range((i + 1) * split - 1, i * split - 1, -1):
            averages[i] -= beyond / split
            beyond += law[j]


cdef inline double drift_from_below(Task* task, const Plan* plan, double step) noexcept nogil:
    """Claims far below a step keep their sum, but it goes to a few, which then rank too high."""
    cdef const double* a = cell_averages(task, 0.0, step, 4)
    if a == NULL or task.count.t * (a[0] - a[1]) > RANKS_RESOLVED * (task.shape.rank + 1.0):
        return OVERSHOOT * step * (plan.regular and step > RESOLVED_PIVOT * task.middle_pivot)
    cdef double fine = a[0] - a[1], coarse = a[0] + a[1] - a[2] - a[3]
    return step * min(task.count.t * max(2.0 * fine - coarse, 0.0), task.shape.rank)


cdef inline double drift_past_end(Task* task, double step, double top) noexcept nogil:
    """Claims that are rounded past the end of the smooth part outrank all that are not."""
    cdef double end = smooth_end(task), last = step * libm.floor(end / step)
    if not end < top:
        return 0.0
    cdef const double* past = cell_averages(task, last, step, 1)
    return (
        0.0 if past == NULL else min(task.count.t * past[0], task.shape.rank) * (last + step - end)
    )


cdef inline double drift_of(Task* task, const Plan* plan, double step) noexcept nogil:
    """How far rounding may move a payment on ranks, and move it as far at the level before."""
    cdef double top = plan.step * plan.cells
    if task.shape.deducts:
        if not (plan.swept or task.atom_mass or task.relative):
            return 0.0
        top += task.highest_pivot
    if not (task.shape.rank and task.continuous_mass):
        return 0.0
    cdef double drift = drift_from_below(task, plan, step)
    return drift + drift_past_end(task, step, top) if going(task) else 0.0


cdef inline double passband_of(const Task* task, const Plan* plan, double step) noexcept nogil:
    """Sharing each claim between two points blurs their sum, the more so the more they are."""
    cdef bint on_points = plan.regular and plan.atoms  # so the atoms are not shared
    cdef double claims = task.count.t * (task.continuous_mass if on_points else 1.0)
    if not task.shape.pays_below:
        claims = min(claims, task.shape.rank)
    if on_points and claims <= <double>BLURRING_CLAIMS:
        return INFINITY
    return 1.0 / (step * libm.sqrt(max(claims / <double>BLURRING_CLAIMS, 1.0)))


cdef inline bint lattice_curve(
    Task* task, const Plan* plan, int level, Curve* curve
) noexcept nogil:
    """Of the years that are not left to a formula, or to the atoms' lattice."""
    cdef bint empty = plan.atoms and not plan.lightest and is_discrete(task)
    cdef double cell_number = libm.ldexp(plan.cells, level), step = libm.ldexp(plan.step, -level)
    cdef double* data = NULL
    if spend(task, cell_number * <double>KNOT_WORK):
        data = room(task, &curve.table, (cell_number + 1.0) * (sizeof(Cell) // sizeof(double)))
    if data == NULL:
        return False
    cdef int64_t i, j, count = <int64_t>cell_number, split = split_of(task)
    cdef Lattice lattice = Lattice(
        step / split, count * split, False, Sharing.KEEP_MEAN, plan.lightest
    )
    cdef double* law = NULL
    cdef const double* atomic = NULL
    if not empty:
        law = lattice_law(task, lattice, level - NODE_LAG, plan.swept, &task.memory.law)
        if law != NULL and plan.atoms:
            lattice.atoms_only = True
            atomic = lattice_law(task, lattice, 0, 0.0, &task.memory.atomic_law)
    curve.drift = 0.0 if empty else drift_of(task, plan, lattice.step)
    cdef double* averages = room(task, &task.memory.averages, count)
    if not going(task):
        return False

    cdef double running = 0.0, area = count * step
    cdef double zero = NAN if task.relative else 0.0 if plan.atoms else task.zero
    if task.relative:
        average_from_top(law, task.beyond, split, averages, count)
    for i in range(0 if task.relative else count):
        averages[i] = 0.0
        for j in range(i * split, 0 if empty else (i + 1) * split):
            running += law[j] - (atomic[j] if plan.atoms else 0.0)
            averages[i] += running / split
        area -= averages[i] * step
    cdef double span = min(libm.round(plan.unit / step), count) if plan.unit else count
    from_averages(<Cell*>data, averages, count, step, <int64_t>span, zero)
    curve.lost_area = 0.0 if task.relative else area - area_to(&curve.table, count * step)
    curve.floor = UNSEEN_SHARE * task.tolerance
    # Wide steps can move each claim above the pivot the same way, and do so at every level.
    curve.reach = STENCIL
    if step * task.shape.rank > task.highest_pivot - task.lowest_pivot:
        curve.reach = <int64_t>min(max(task.shape.rank, <double>STENCIL), cell_number)
    if task.relative and plan.regular:  # before a jump, the chances may be far larger
        curve.reach = 0
    curve.passband = INFINITY if empty else passband_of(task, plan, step)
    return True


cdef inline bint extrapolate(
    Task* task, const Curve* fine, const Curve* coarse, Curve* out
) noexcept nogil:
    """Richardson's rule, which removes an error in the step squared."""
    cdef Cell* better = <Cell*>room(task, &out.table, fine.table.size)
    cdef const Cell* cell = cells(&fine.table)
    cdef int64_t i, count = cell_count(&fine.table)
    cdef Cubic cubic
    cdef double s
    if better == NULL:
        return False
    for i in range(count):
        cubic, s = cubic_of(cells(&coarse.table) + i // 2), 0.5 * (i % 2)
        better[i] = Cell(
            cell[i].left, richardson(cell[i].start, cubic_value(&cubic, s)),
            richardson(cell[i].end, cubic_value(&cubic, s + 0.5)),
            richardson(cell[i].start_slope, cubic_slope(&cubic, s)),
            richardson(cell[i].end_slope, cubic_slope(&cubic, s + 0.5)),
        )
    better[count] = level_cell(cell[count].left, better[count - 1].end)
    cdef double lost_area = richardson(fine.lost_area, coarse.lost_area)
    out[0] = Curve(out.table, fine.floor, fine.drift, fine.passband, fine.reach, lost_area)
    return True


cdef inline double richardson(double fine, double coarse) noexcept nogil:
    return fine + (fine - coarse) / 3.0
