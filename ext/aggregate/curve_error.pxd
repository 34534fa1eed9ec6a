"""The error of a solver's curve at each knot, from how far it moved since the level before."""
from libc cimport math as libm
from libc.stdint cimport int64_t

from aggregate.periodicity cimport Periodicity, find_unseen
from runtime.buffer cimport Buffer
from solvers.solver cimport Solver, knots, whole_curve
from solvers.table cimport MOST_PARTS, Cell, Sum, cell_count, cells, next_sum, next_value
from solvers.task cimport Task, room, zeros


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
    """`periodicity` is NULL if the curves hide none."""
    cdef int64_t i, count = cell_count(&solver.fine.table) + 1, before = 0
    cdef double* changes = room(task, &task.memory.scratch[0], count)
    cdef double* values = room(task, &solver.values, count)
    cdef double* errors = zeros(task, &solver.errors, count)
    if changes == NULL or values == NULL or errors == NULL:
        return False
    cdef const Cell* knot = knots(solver)
    cdef Sum total = whole_curve(solver, &solver.fine)
    cdef int64_t[MOST_PARTS] places
    cdef const Buffer* coarse = &solver.coarse.table if solver.curves > 1 else &solver.fine.table
    cdef double change, first = cells(coarse).left
    for i in range(count):
        values[i] = next_sum(&total, i, places)
        change = libm.fabs(knot[i].start - next_value(coarse, &before, knot[i].left))
        changes[i] = 0.0 if knot[i].left < first else libm.fmin(change, 1.0)
    if periodicity != NULL:
        find_unseen(
            task, periodicity, &solver.fine, solver.jumps.size and not solver.plan.lightest, errors
        )
    spread_largest(changes, count, solver.caution * solver.fine.reach)
    for i in range(count):
        change = solver.safety * changes[i] + solver.fine.floor + solver.lost
        change += solver.fine.drift * libm.fabs(knot[max(min(i, count - 2), 0)].start_slope)
        errors[i] = libm.fmin(errors[i] + change, 1.0)
    return True
