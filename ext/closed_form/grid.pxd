"""A closed form over arrays that broadcast, with the work shared along the axes.

The ranks are cut into boxes and the columns into blocks, and a thread takes some boxes of one
block. A result's bits depend on its inputs and on the ranks in its box, and on nothing else.
"""
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from closed_form.grid_blocks cimport (
    BOX_SIDE, STEPS_IN_POINT, GridBlock, add_cell, solve_cells, solve_points, solve_strided,
)
from closed_form.grid_copies cimport spread
from closed_form.grid_plan cimport (
    OUT, THRESHOLD, Grid, GridPlan, has_threshold, pieces, read, split_axes,
)
from closed_form.kernels cimport TOTAL_CORR_SERIES
from closed_form.runs cimport FORM_INPUTS, Columns, has_layer, rank_inputs
from runtime.platform cimport atomic_swap
from runtime.pool cimport share
from runtime.walk cimport Cursor, Walk, left_in_row, move_on, seek
from runtime.work cimport Caller, Worker
from vector.elementwise cimport BLOCK, Call
from vector.vec cimport MOST_LANES


cdef inline void read_row(
    const GridPlan* plan, int track, ptrdiff_t offset, ptrdiff_t stride, int count, double* row
) noexcept nogil:
    """The first two cases are the last, in forms that are vectorised."""
    cdef double value = read(plan, track, offset)
    cdef int i
    if stride == 0:
        for i in range(count):
            row[i] = value
    elif stride == sizeof(double):
        memcpy(row, plan.data[track] + offset, count * sizeof(double))
    else:
        for i in range(count):
            row[i] = read(plan, track, offset + i * stride)


cdef inline void read_columns(
    const GridPlan* plan, Cursor* cursor, int total, Columns* columns
) noexcept nogil:
    cdef const Walk* walk = &plan.columns
    cdef const ptrdiff_t* strides = walk.strides[walk.axes - 1]
    cdef int inputs = plan.grid.kernel.inputs
    cdef int i, j, count, at = 0
    cdef int64_t offset, step = strides[<int>OUT]
    columns.count = total
    while at < total:
        count = <int>min(left_in_row(walk, cursor), total - at)
        for j in range(rank_inputs(plan.grid.form) if plan.ranked else 0, inputs):
            read_row(plan, j, cursor.offsets[j], strides[j], count, &columns.inputs[j][at])
        if plan.divided:
            j = THRESHOLD
            for i in range(count):
                columns.inputs[3][at + i] /= read(plan, j, cursor.offsets[j] + i * strides[j])
        offset = cursor.offsets[<int>OUT]
        for i in range(count):
            columns.offsets[at + i] = offset + i * step
        move_on(walk, cursor, count)
        at += count
    for j in range(inputs):
        for i in range(at, pieces(at, MOST_LANES) * MOST_LANES):
            columns.inputs[j][i] = columns.inputs[j][at - 1]


cdef inline int64_t side(const Walk* ranks, int from_end) noexcept nogil:
    return ranks.lengths[ranks.axes - from_end] if ranks.axes >= from_end else 1


cdef inline int64_t count_boxes(const Walk* ranks) noexcept nogil:
    """A box is a square of the last two axes."""
    cdef int64_t height = side(ranks, 2), width = side(ranks, 1)
    return ranks.size // (height * width) * pieces(height, BOX_SIDE) * pieces(width, BOX_SIDE)


cdef inline void read_box(const GridPlan* plan, int64_t box, GridBlock* block) noexcept nogil:
    cdef int64_t height = side(&plan.ranks, 2), width = side(&plan.ranks, 1)
    cdef int64_t across = pieces(width, BOX_SIDE), down = pieces(height, BOX_SIDE)
    cdef int64_t left = box % across * BOX_SIDE, top = box // across % down * BOX_SIDE
    cdef int64_t row, _column
    cdef double[2] ranks
    cdef Cursor cursor
    cdef int j
    for row in range(top, min(top + BOX_SIDE, height)):
        seek(&plan.ranks, (box // (across * down) * height + row) * width + left, &cursor)
        for _column in range(min(<int64_t>BOX_SIDE, width - left)):
            for j in range(rank_inputs(block.form)):
                ranks[j] = read(plan, j, cursor.offsets[j])
            add_cell(block, ranks, cursor.offsets[<int>OUT])
            move_on(&plan.ranks, &cursor, 1)


cdef inline void solve_row(
    const GridPlan* plan, const Cursor* cursor, int threads, GridBlock* block
) noexcept nogil:
    """A block of points within one row, which the kernel reads where they are."""
    cdef const ptrdiff_t* along = &plan.columns.strides[plan.columns.axes - 1][0]
    cdef int i, inputs = block.kernel.inputs
    cdef char* data[FORM_INPUTS + 1]
    cdef ptrdiff_t[FORM_INPUTS + 1] strides
    for i in range(inputs):
        data[i], strides[i] = <char*>plan.data[i] + cursor.offsets[i], along[i]
    data[inputs] = <char*>(block.out + cursor.offsets[<int>OUT])
    strides[inputs] = along[<int>OUT] * <ptrdiff_t>sizeof(double)
    cdef int64_t left = left_in_row(&plan.columns, cursor)
    cdef Call call = Call(block.kernel, &data[0], &strides[0], left, plan.block, threads, False)
    solve_strided(block, &call)


cdef inline void solve_chunk(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    cdef GridPlan* plan = <GridPlan*>context
    cdef const Grid* grid = plan.grid
    cdef int64_t box, first = chunk // plan.blocks * plan.boxes_in_chunk
    cdef int64_t start = chunk % plan.blocks * plan.block
    cdef int count = <int>min(plan.block, plan.columns.size - start)
    cdef Cursor cursor
    cdef GridBlock block
    block.form, block.kernel, block.solve_run = grid.form, grid.kernel, grid.solve_run
    block.out, block.points.count, block.cell_count, block.undefined = grid.out, 0, 0, False
    seek(&plan.columns, start, &cursor)
    if plan.ranked:
        read_columns(plan, &cursor, count, &block.columns)
        for box in range(first, min(first + plan.boxes_in_chunk, plan.boxes)):
            read_box(plan, box, &block)
            solve_cells(&block)
        solve_points(&block, &block.points, False)
    elif count <= left_in_row(&plan.columns, &cursor) and not plan.divided:
        solve_row(plan, &cursor, <int>worker.caller.threads, &block)
    else:
        read_columns(plan, &cursor, count, &block.columns)
        solve_points(&block, &block.columns, True)
    if block.undefined:
        atomic_swap(&plan.undefined, 1)


cdef inline bint solve_grid(const Grid* grid, Caller* caller) noexcept nogil:
    """Fill `out`, unless the caller is interrupted. Returns whether an alpha may be too small."""
    cdef double one = 1.0
    cdef GridPlan plan
    cdef int64_t work
    cdef int i
    if not grid.layout.size:
        return False
    plan.grid, plan.undefined = grid, 0
    for i in range(grid.kernel.inputs):
        plan.data[i] = grid.inputs[i].data
    plan.data[<int>THRESHOLD] = grid.threshold.data if grid.threshold != NULL else <char*>&one
    plan.divided = has_layer(grid.form) and has_threshold(grid)
    plan.ranked = grid.form != TOTAL_CORR_SERIES and split_axes(&plan, True)
    if not plan.ranked:
        split_axes(&plan, False)
    plan.boxes = count_boxes(&plan.ranks)
    plan.block = max(BLOCK // grid.kernel.cost, <int64_t>grid.kernel.lanes)
    plan.blocks = pieces(plan.columns.size, plan.block)
    work = min(plan.block, plan.columns.size)
    plan.boxes_in_chunk = min(plan.block // work, plan.boxes)
    work *= plan.boxes_in_chunk * (plan.ranks.size // plan.boxes) * grid.kernel.cost
    share(
        solve_chunk, &plan, plan.blocks * pieces(plan.boxes, plan.boxes_in_chunk),
        pieces(work, STEPS_IN_POINT if plan.ranked else 1), caller,
    )
    if plan.ranks.size * plan.columns.size < grid.layout.size:
        spread(&plan, False, caller)
    if grid.root or (grid.degree and has_threshold(grid)):
        spread(&plan, True, caller)
    return plan.undefined
