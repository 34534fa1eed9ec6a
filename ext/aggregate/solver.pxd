"""One method on one window. Each level is about twice as fine as the one before, and its error is
judged by how far it moved.
"""
from libc cimport math as libm
from libc.stdint cimport int64_t
from libc.string cimport memset

from aggregate.periodicity cimport Periodicity, find_unseen
from runtime.buffer cimport Buffer, release
from solvers.curve cimport Curve, Window
from solvers.exact.formulas cimport tabulate_one_claim
from solvers.lattice.curve cimport Plan, extrapolate, find_jumps, lattice_curve
from solvers.spectral.inversion cimport comb_curve, spectral_curve
from solvers.table cimport MOST_PARTS, Cell, Sum, cell_count, cells, next_sum, next_value
from solvers.task cimport Task, going, room


cdef enum Method:
    SPECTRAL
    COMB
    LATTICE


cdef enum:
    METHODS = 3


cdef struct Solver:
    Method method
    Plan plan  # a comb uses only its unit
    double safety  # the error is taken as this many times the change
    int64_t caution  # and the change is looked for so many times as far as the curve says
    int level  # the next
    int curves  # made so far, not counting any that only serve to extrapolate
    double next_work
    double last_work
    double excess  # by what factor the error is still too large
    int stalls  # levels in a row that have hardly cut it
    bint promising  # it is made for a law like this, so its first try is likely to serve
    bint last_resort  # it is exact, and worth its two levels even if they pass the budget
    bint resting  # it was given up, or has nothing more to give
    Curve fine
    Curve coarse
    Curve[2] plain  # a lattice's last two, before extrapolation
    Buffer jumps
    double lost  # the probability that they lack
    Buffer judged  # the values at the fine curve's knots, and then their errors


cdef inline void release_solver(Solver* solver) noexcept nogil:
    release(&solver.fine.table)
    release(&solver.coarse.table)
    release(&solver.plain[0].table)
    release(&solver.plain[1].table)
    release(&solver.jumps)
    release(&solver.judged)


cdef inline bint is_judged(const Solver* solver) noexcept nogil:
    return solver.judged.size > 0


cdef inline const Cell* knots(const Solver* solver) noexcept nogil:
    return cells(&solver.fine.table)


cdef inline int64_t knot_count(const Solver* solver) noexcept nogil:
    return solver.judged.size // 2


cdef inline const double* knot_values(const Solver* solver) noexcept nogil:
    return solver.judged.data


cdef inline const double* knot_errors(const Solver* solver) noexcept nogil:
    return solver.judged.data + knot_count(solver)


cdef inline Sum whole_curve(
    const Task* task, const Solver* solver, const Curve* curve
) noexcept nogil:
    """With the parts that a lattice leaves out. The jumps come last."""
    cdef Sum total
    total.size, total.parts[0] = 1, &curve.table
    if solver.method == LATTICE and task.memory.one_claim.size:
        total.parts[total.size] = &task.memory.one_claim
        total.size += 1
    if solver.jumps.size:
        total.parts[total.size] = &solver.jumps
        total.size += 1
    return total


cdef inline void spread_largest(double* x, int64_t count, int64_t reach) noexcept nogil:
    """Each becomes the largest within that reach."""
    cdef int64_t i, step, done = 0
    while done < reach:
        step = min(done + 1, reach - done)
        for i in range(count - step):
            x[i] = max(x[i], x[i + step])
        for i in range(count - 1, step - 1, -1):
            x[i] = max(x[i], x[i - step])
        done += step


cdef inline bint judge(Task* task, Solver* solver, const Periodicity* periodicity) noexcept nogil:
    """Find the error at each knot from its last two curves. `periodicity` is NULL if they hide none."""
    cdef int64_t i, count = cell_count(&solver.fine.table) + 1, before = 0
    cdef double* changes = room(task, &task.memory.scratch[0], count)
    cdef double* values = room(task, &solver.judged, 2 * count) if changes != NULL else NULL
    if values == NULL:
        solver.judged.size = 0
        return False
    cdef double* errors = values + count
    cdef const Cell* knot = knots(solver)
    cdef Sum total = whole_curve(task, solver, &solver.fine)
    cdef int64_t[MOST_PARTS] places
    cdef double change, first = cells(&solver.coarse.table).left
    for i in range(count):
        values[i] = next_sum(&total, i, places)
        change = libm.fabs(knot[i].start - next_value(&solver.coarse.table, &before, knot[i].left))
        changes[i] = 0.0 if knot[i].left < first else libm.fmin(change, 1.0)
    if periodicity == NULL:
        memset(errors, 0, count * sizeof(double))
    else:
        find_unseen(task, periodicity, &solver.fine, solver.jumps.size > 0, errors)
    spread_largest(changes, count, solver.caution * solver.fine.reach)
    for i in range(count):
        change = solver.safety * changes[i] + solver.fine.floor + solver.lost
        change += solver.fine.drift * libm.fabs(knot[min(i, count - 2)].start_slope)
        errors[i] = libm.fmin(errors[i] + change, 1.0)
    return True


cdef inline bint next_lattice_curve(Task* task, Solver* solver, Curve* curve) noexcept nogil:
    cdef const Plan* plan = &solver.plan
    if not tabulate_one_claim(task):
        return False
    if plan.atoms and not solver.jumps.size:
        solver.lost = find_jumps(task, plan, &solver.jumps)
    if not going(task):
        return False
    if not plan.regular:
        return lattice_curve(task, plan, solver.level, curve)
    cdef Curve* plain = &solver.plain[solver.level % 2]
    return lattice_curve(task, plan, solver.level, plain) and (
        not solver.level or extrapolate(task, plain, &solver.plain[1 - solver.level % 2], curve)
    )


cdef inline bint next_level(Task* task, Solver* solver, Window window, Curve* spare) noexcept nogil:
    """False if the task's allowance ran out, and then the solver is as it was."""
    cdef bint done
    if solver.method == SPECTRAL:
        done = spectral_curve(task, window, solver.level, spare)
    elif solver.method == COMB:
        done = comb_curve(task, window, solver.plan.unit, solver.level, spare)
    else:
        done = next_lattice_curve(task, solver, spare)
    if not done:
        return False
    solver.level += 1
    if solver.plan.regular and solver.level == 1:
        return True
    solver.coarse, solver.fine, spare[0] = solver.fine, spare[0], solver.coarse
    solver.curves += 1
    return True
