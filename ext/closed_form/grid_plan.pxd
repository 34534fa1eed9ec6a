"""A closed form over arrays that broadcast, and what each axis changes.

An axis changes the ranks, or the kernel's other inputs, or neither. Where one axis changes both a
rank and another input, nothing is shared, and every element is a column of its own.
"""
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t

from closed_form.runs cimport FORM_INPUTS, RunSolver, has_layer, rank_inputs
from runtime.broadcast cimport Layout, Operand
from runtime.walk cimport TRACKS, Walk, add_axis, start_walk
from vector.elementwise cimport Kernel


cdef enum:
    THRESHOLD = FORM_INPUTS  # the tracks of a walk, after those of the inputs
    OUT  # whose strides are in doubles
    LEAST_COLUMNS = 4  # with fewer, a recurrence's lanes are too empty to pay


cdef struct Grid:
    int form
    const Kernel* kernel
    RunSolver solve_run
    const Layout* layout
    const Operand* inputs[FORM_INPUTS]
    const Operand* threshold  # or NULL for 1. An attachment is divided by it,
    int degree  # and the result multiplied by it this many times
    bint root  # whether the square root of that is wanted
    double* out  # C-contiguous
    int64_t whole_columns  # of the larger grid that this is a piece of, or 0


cdef struct GridPlan:
    const Grid* grid
    const char* data[TRACKS]
    bint ranked  # whether the ranks are apart from the columns
    bint divided  # whether there is an attachment, and a threshold other than 1
    Walk ranks
    Walk columns
    int64_t boxes
    int64_t boxes_in_chunk
    int64_t block  # columns
    int64_t blocks
    int64_t undefined
    Walk copies
    bint originals  # whether `copies` is over the elements that were computed


cdef inline int64_t pieces(int64_t size, int64_t piece) noexcept nogil:
    return (size + piece - 1) // piece


cdef inline bint any_moves(const ptrdiff_t* strides, int start, int stop) noexcept nogil:
    cdef int track
    for track in range(start, stop):
        if strides[track]:
            return True
    return False


cdef inline void read_strides(const Grid* grid, int axis, ptrdiff_t* strides) noexcept nogil:
    cdef int i
    for i in range(FORM_INPUTS):
        strides[i] = grid.inputs[i].strides[axis] if i < grid.kernel.inputs else 0
    strides[<int>THRESHOLD] = grid.threshold.strides[axis] if grid.threshold != NULL else 0
    strides[<int>OUT] = 1
    for i in range(axis + 1, grid.layout.axes):
        strides[<int>OUT] *= grid.layout.lengths[i]


cdef inline int tracks_used(const Grid* grid) noexcept nogil:
    """Those that the kernel's result depends on."""
    return FORM_INPUTS + has_layer(grid.form)


cdef inline bint split_axes(GridPlan* plan, bint ranked) noexcept nogil:
    """Returns whether ranks can be shared along this split."""
    cdef const Grid* grid = plan.grid
    cdef int axis, ranks = rank_inputs(grid.form) if ranked else 0
    cdef ptrdiff_t[TRACKS] strides
    start_walk(&plan.ranks)
    start_walk(&plan.columns)
    for axis in range(grid.layout.axes):
        read_strides(grid, axis, strides)
        if any_moves(strides, ranks, tracks_used(grid)):
            if any_moves(strides, 0, ranks):
                return False
            add_axis(&plan.columns, grid.layout.lengths[axis], strides)
        elif any_moves(strides, 0, ranks):
            add_axis(&plan.ranks, grid.layout.lengths[axis], strides)
    return plan.ranks.size > 1 and max(plan.columns.size, grid.whole_columns) >= LEAST_COLUMNS


cdef inline double read(const GridPlan* plan, int track, ptrdiff_t offset) noexcept nogil:
    return (<const double*>(plan.data[track] + offset))[0]


cdef inline bint has_threshold(const Grid* grid) noexcept nogil:
    """Other than 1."""
    if grid.threshold == NULL:
        return False
    return (<const double*>grid.threshold.data)[0] != 1.0 or any_moves(
        grid.threshold.strides, 0, grid.layout.axes
    )
