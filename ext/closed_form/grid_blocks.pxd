"""One block of a grid: a box of ranks by some columns, cut into runs and loose points."""
from libc.math cimport isnan
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t
from libc.stdlib cimport qsort

from closed_form.kernels cimport NTH_VAR, RETAINED_MEAN, RETAINED_VAR
from closed_form.poisson_pareto cimport MAX_RANK
from closed_form.runs cimport FORM_INPUTS, RunCell, Columns, Run, RunSolver, rank_inputs
from special.gamma_recurrence cimport FROM_ONE, MOST_SHAPES
from vector.elementwise cimport BLOCK, Call, Kernel, element


cdef enum:
    BOX_SIDE = 32  # ranks along an axis that are planned together
    STEPS_IN_POINT = 6  # steps of a recurrence that cost as much as a point kernel at its fastest
    POINTS_IN_RUN = 2  # what a run costs beside its steps; one more if it starts deep


cdef struct GridBlock:
    int form
    const Kernel* kernel
    RunSolver solve_run
    double* out
    bint undefined  # whether a form with a least alpha has given NaN
    Columns columns
    Columns points  # waiting for the point kernel
    int cell_count
    RunCell[BOX_SIDE * BOX_SIDE] cells


cdef inline void solve_strided(GridBlock* block, Call* call) noexcept nogil:
    """The first block of a call to the point kernel."""
    cdef int inputs = block.kernel.inputs
    cdef int64_t i
    block.kernel.run_block(call, 0, NULL)
    if block.form in (RETAINED_MEAN, RETAINED_VAR, NTH_VAR):
        for i in range(min(call.count, call.block)):
            if isnan((<double*>element(call, inputs, i))[0]):
                block.undefined = True


cdef inline void solve_points(GridBlock* block, Columns* points, bint ascending) noexcept nogil:
    """`ascending` says whether the offsets are known to be in order."""
    cdef int i, inputs = block.kernel.inputs, count = points.count
    cdef double[BLOCK] results
    cdef char* data[FORM_INPUTS + 1]
    cdef ptrdiff_t[FORM_INPUTS + 1] strides
    if not count:
        return
    cdef bint adjacent = ascending and points.offsets[count - 1] - points.offsets[0] == count - 1
    for i in range(inputs):
        data[i], strides[i] = <char*>&points.inputs[i][0], sizeof(double)
    data[inputs] = <char*>(block.out + points.offsets[0] if adjacent else &results[0])
    strides[inputs] = sizeof(double)
    cdef Call call = Call(block.kernel, &data[0], &strides[0], count, BLOCK, 1, False)
    solve_strided(block, &call)
    for i in range(0 if adjacent else count):
        block.out[points.offsets[i]] = results[i]
    points.count = 0


cdef inline void solve_cell(GridBlock* block, const double* ranks, int64_t offset) noexcept nogil:
    """One cell in columns that are adjacent in the output, with no copying."""
    cdef int i, inputs = block.kernel.inputs, count = block.columns.count
    cdef char* data[FORM_INPUTS + 1]
    cdef ptrdiff_t[FORM_INPUTS + 1] strides
    for i in range(inputs):
        if i < rank_inputs(block.form):
            data[i], strides[i] = <char*>&ranks[i], 0
        else:
            data[i], strides[i] = <char*>&block.columns.inputs[i][0], sizeof(double)
    data[inputs] = <char*>(block.out + offset + block.columns.offsets[0])
    strides[inputs] = sizeof(double)
    cdef Call call = Call(block.kernel, &data[0], &strides[0], count, BLOCK, 1, False)
    solve_strided(block, &call)


cdef inline void add_points(
    GridBlock* block, const double* ranks, int64_t offset, int start, int count
) noexcept nogil:
    """Leave one cell of some adjacent columns to the point kernel."""
    cdef Columns* points = &block.points
    cdef int i, j
    if count == BLOCK and block.columns.offsets[BLOCK - 1] - block.columns.offsets[0] == BLOCK - 1:
        solve_cell(block, ranks, offset)
        return
    if points.count + count > BLOCK:
        solve_points(block, points, False)
    cdef int at = points.count
    for j in range(rank_inputs(block.form)):
        for i in range(count):
            points.inputs[j][at + i] = ranks[j]
    for j in range(rank_inputs(block.form), block.kernel.inputs):
        for i in range(count):
            points.inputs[j][at + i] = block.columns.inputs[j][start + i]
    for i in range(count):
        points.offsets[at + i] = offset + block.columns.offsets[start + i]
    points.count += count


cdef inline void add_run_as_points(
    GridBlock* block, const Run* run, int start, int count
) noexcept nogil:
    cdef double[2] ranks
    cdef int i
    for i in range(run.count):
        ranks[0], ranks[1] = run.cells[i].deep, run.cells[i].shallow
        add_points(block, ranks, run.cells[i].offset, start, count)


cdef inline bint has_recurrence(double rank) noexcept nogil:
    return 1.0 <= rank <= MAX_RANK and <int>rank == rank


cdef inline void add_cell(GridBlock* block, const double* ranks, int64_t offset) noexcept nogil:
    cdef bint paired = rank_inputs(block.form) == 2
    cdef double other = ranks[paired]
    if has_recurrence(ranks[0]) and has_recurrence(other):
        block.cells[block.cell_count] = RunCell(
            <int>max(ranks[0], other), <int>min(ranks[0], other) if paired else 0, offset
        )
        block.cell_count += 1
    else:
        add_points(block, ranks, offset, 0, block.columns.count)


cdef inline int by_rank(const void* first, const void* second) noexcept nogil:
    cdef const RunCell* a = <const RunCell*>first
    cdef const RunCell* b = <const RunCell*>second
    return a.deep - b.deep if a.deep != b.deep else a.shallow - b.shallow


cdef inline void sort_cells(GridBlock* block) noexcept nogil:
    cdef int i
    for i in range(1, block.cell_count):
        if by_rank(&block.cells[i - 1], &block.cells[i]) > 0:
            qsort(block.cells, block.cell_count, sizeof(RunCell), by_rank)
            return


cdef inline Run longest_run(const RunCell* cells, int count) noexcept nogil:
    """The first cells that one recurrence reaches, with no gap that costs more than a new run."""
    cdef Run run = Run(cells, 1, cells[0].shallow, cells[0].shallow)
    cdef const RunCell* cell
    cdef int low, high
    while run.count < count:
        cell = &cells[run.count]
        low, high = min(run.shallowest, cell.shallow), max(run.least_shallow, cell.shallow)
        if max(cell.deep - cells[0].deep, high - low) >= MOST_SHAPES:
            break
        if cell.deep - cells[run.count - 1].deep > POINTS_IN_RUN * STEPS_IN_POINT:
            break
        run = Run(cells, run.count + 1, low, high)
    return run


cdef inline bint beats_points(const Run* run) noexcept nogil:
    """Whether a recurrence is quicker for it than the point kernel."""
    cdef int low = run.cells[0].deep
    cdef int steps = run.cells[run.count - 1].deep - low + run.least_shallow - run.shallowest
    cdef int fixed = POINTS_IN_RUN + (low >= FROM_ONE)
    return STEPS_IN_POINT * (run.count - fixed) >= steps


cdef inline void solve_cells(GridBlock* block) noexcept nogil:
    """Every cell in every column. Some may be left among the points."""
    cdef int[BLOCK + 1] refused
    cdef int i, start, refusals, done = 0
    cdef Run run
    sort_cells(block)
    while done < block.cell_count:
        run = longest_run(&block.cells[done], block.cell_count - done)
        done += run.count
        if not beats_points(&run):
            add_run_as_points(block, &run, 0, block.columns.count)
            continue
        refusals = block.solve_run(block.form, &run, &block.columns, block.out, refused)
        start = 0
        for i in range(1, refusals + 1):
            if i == refusals or refused[i] != refused[i - 1] + 1:
                add_run_as_points(block, &run, refused[start], i - start)
                start = i
    block.cell_count = 0
