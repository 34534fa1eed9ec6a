"""The whole distribution of a contract, from that of the payment under it."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from aggregate.cdf cimport solve_whole
from aggregate.reading cimport is_readable
from contract.payoff cimport (
    Payoff, amount_for, end_of, height_at, last_kink, last_slope, never_falls,
)
from figures.programme cimport Programme, Recovery, is_nothing, on_one_law, programme_of
from figures.valuation cimport Valuation, close_desk, open_desk, refuse
from model.contract cimport Terms
from model.question cimport Model, model_of
from runtime.buffer cimport Buffer
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, has_failed
from solvers.curve cimport Window
from solvers.loops.all cimport Loops
from solvers.table cimport (
    Cell, Sum, add_cell, add_sum, cell_count, cells, last_knot, level_cell, value_at,
)
from solvers.task cimport FINEST, Task, exchange, going, start_task
from solvers.year cimport open_task, small_for


cdef struct Solution:  # beside the table
    double error
    double zero  # the chance of paying nothing


cdef inline void add_moved(Task* task, Buffer* table, Cell cell) noexcept nogil:
    """It replaces a cell that has rounded away."""
    if table.size and last_knot(table) >= cell.left:
        table.size -= sizeof(Cell) // sizeof(double)
    add_cell(task, table, cell)


cdef inline void apply_payoff(Task* task, Payoff f) noexcept nogil:
    """To the task's result. Where the payoff is level, the probability gathers in an atom."""
    cdef Buffer* part = &task.memory.scratch[0]
    cdef Buffer* moved = &task.memory.scratch[1]
    cdef double start, slope, height, top = last_knot(&task.memory.result)
    cdef int64_t i, k
    cdef Cell cell
    cdef Sum total
    total.size, total.parts[0], moved.size = 1, &task.memory.result, 0
    for k in range(f.size):
        start, slope, part.size = f.pieces[k].start, f.pieces[k].slope, 0
        height = height_at(f, start)
        if slope and start < top:
            add_sum(task, &total, start, min(end_of(f, k), top), part)
        for i in range(cell_count(part) + 1):
            cell = cells(part)[i]
            add_moved(task, moved, Cell(
                height + slope * (cell.left - start), cell.start, cell.end,
                cell.start_slope / slope, cell.end_slope / slope,
            ))
    cdef bint exhausted = not last_slope(f) and top >= last_kink(f)
    add_moved(task, moved, level_cell(
        height_at(f, top), 1.0 if exhausted else value_at(&task.memory.result, top)
    ))
    exchange(moved, &task.memory.result)


cdef inline Solution solve_contract(
    Task* task, const Model* model, const Terms* terms, const Loops* loops, double tolerance,
    Workspace* space,
) noexcept nogil:
    """Of the model's first contract or cover. The table is left as the task's result, if the task
    is still going. The task must be released, whatever the outcome.
    """
    cdef Solution solution = Solution(0.0, 1.0)
    cdef Recovery one
    cdef Model own = model_of(model, &one.cover)
    cdef Valuation valuation
    open_desk(&valuation, model, loops, space)
    valuation.source.terms, tolerance = terms, max(tolerance, FINEST)
    start_task(task, loops, space)
    cdef Programme programme = programme_of(&valuation.source, 0)
    if is_nothing(&programme):
        add_cell(task, &task.memory.result, level_cell(0.0, 1.0))
    elif not (on_one_law(&valuation.source, &programme, &one) and never_falls(one.payoff)):
        refuse(&valuation)
    elif not has_failed(space) and open_task(
        task, &own, loops, space, tolerance, small_for(tolerance)
    ):
        solution.zero = task.zero
        solution.error = solve_whole(task, &own, Window(
            amount_for(one.payoff, 0.0),
            INFINITY if last_slope(one.payoff) else last_kink(one.payoff),
        ))
        if going(task) and (one.payoff.size > 1 or last_slope(one.payoff) != 1.0):
            apply_payoff(task, one.payoff)
            solution.zero = cells(&task.memory.result).start if going(task) else 1.0
    if going(task) and not is_readable(&task.memory.result):
        fail(&space.failure, Status.OUT_OF_RANGE, 0.0, 0.0)
    close_desk(&valuation)
    return solution
