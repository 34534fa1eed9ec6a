"""Scales a grid's results, and copies them along the axes that the kernel does not see."""
from libc.math cimport sqrt
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t

from closed_form.grid_plan cimport (
    OUT, THRESHOLD, Grid, GridPlan, any_moves, pieces, read, read_strides, tracks_used,
)
from closed_form.kernels cimport in_units
from closed_form.runs cimport FORM_INPUTS
from runtime.pool cimport share
from runtime.walk cimport TRACKS, Cursor, add_axis, left_in_row, move_on, seek, start_walk
from runtime.work cimport Caller, Worker


cdef enum:
    SOURCE = 0  # the track of a copy's original, in place of the inputs
    COPIES = 1 << 14  # in a chunk
    COPIES_IN_UNIT = 32  # of work


cdef inline double finished(double value, double threshold, int degree, bint root) noexcept nogil:
    value = in_units(value, threshold, degree)
    return sqrt(value) if root else value


cdef inline void copy_row(const GridPlan* plan, const Cursor* cursor, int64_t count) noexcept nogil:
    cdef const ptrdiff_t* strides = &plan.copies.strides[plan.copies.axes - 1][0]
    cdef ptrdiff_t source = cursor.offsets[<int>SOURCE], target = cursor.offsets[<int>OUT]
    cdef ptrdiff_t unit = cursor.offsets[<int>THRESHOLD]
    cdef double threshold = read(plan, THRESHOLD, unit)
    cdef double* out = plan.grid.out
    cdef int degree = plan.grid.degree
    cdef bint root = plan.grid.root
    cdef int64_t i, _element
    if plan.originals and strides[<int>OUT] == 1 and not strides[<int>THRESHOLD]:
        for i in range(target, target + count):  # the usual case, which the compiler vectorises
            out[i] = finished(out[i], threshold, degree, root)
        return
    for _element in range(count):
        if plan.originals or source != target:
            out[target] = finished(out[source], read(plan, THRESHOLD, unit), degree, root)
        source += strides[<int>SOURCE]
        target += strides[<int>OUT]
        unit += strides[<int>THRESHOLD]


cdef inline void copy_chunk(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    """Scale the computed values into their copies, or at last into their own places."""
    cdef const GridPlan* plan = <const GridPlan*>context
    cdef int64_t count, left = min(<int64_t>COPIES, plan.copies.size - chunk * COPIES)
    cdef Cursor cursor
    seek(&plan.copies, chunk * COPIES, &cursor)
    while left:
        count = min(left_in_row(&plan.copies, &cursor), left)
        copy_row(plan, &cursor, count)
        move_on(&plan.copies, &cursor, count)
        left -= count


cdef inline void spread(GridPlan* plan, bint originals, Caller* caller) noexcept nogil:
    cdef const Grid* grid = plan.grid
    cdef ptrdiff_t[TRACKS] strides
    cdef bint computed
    cdef int axis, i
    start_walk(&plan.copies)
    for axis in range(grid.layout.axes):
        read_strides(grid, axis, strides)
        computed = any_moves(strides, 0, tracks_used(grid))
        for i in range(FORM_INPUTS):
            strides[i] = strides[<int>OUT] if computed else 0
        if grid.layout.lengths[axis] > 1 and (computed or not originals):
            add_axis(&plan.copies, grid.layout.lengths[axis], strides)
    plan.originals = originals
    share(copy_chunk, plan, pieces(plan.copies.size, COPIES), COPIES // COPIES_IN_UNIT, caller)
