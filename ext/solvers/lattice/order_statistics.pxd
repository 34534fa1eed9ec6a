"""The law of a year's payment on a lattice, by taking the claims from the largest down.

Row k holds the years that have had k claims so far, by what has been paid on them. Each group
turns every row into a few shifted multiples of the rows before it, so no truncation point needs a
transform of its own. A payment between two points is shared between them so as to keep its mean.

An ECOMOR's rows hold the claims' excess over the point that the sweep has reached.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from contract.shape cimport paid_on_ties
from runtime.buffer cimport Buffer, entries, release
from solvers.claims.discretisation cimport (
    Group, Lattice, Sharing, group_count, groups, last_row, list_ties,
)
from solvers.loops.convolution cimport MARGIN, Tap
from solvers.task cimport MOST_DOUBLES, Task, added, going, room, spend


cdef extern from *:
    const double SWEPT_AWAY "0.005"  # of the tolerance, by all the moves that are too unlikely
    const double BLURRED_SHARED "1e-3"  # the least weight of a move that a blurred lattice shares
    const double TAP_WORK "0.15"  # for each point that a tap reaches


cdef enum:
    MOVE_WORK = 20
    ROW_WORK = 50
    NARROW = 4  # points: a row of no more is added without vectors


cdef struct Extent:
    int64_t low
    int64_t high
    double mass  # or more


cdef struct Row:
    Buffer memory  # 0 outside its extent
    Extent now
    Extent next  # once the moves to it are made
    int64_t moves  # one more than the number of the last of them


cdef struct Move:
    int64_t source
    Tap tap
    int64_t before  # the same for the move before it


cdef struct Sweep:
    int64_t length
    double last  # row
    bint closing  # the last row takes the years on which nothing more is paid
    int64_t low  # the range of the rows that hold something, or have a move
    int64_t high
    double frame  # the point from which an ECOMOR's excesses are measured
    int64_t lead  # points before 0 in an ECOMOR's last row, as sharing can overshoot
    double held  # doubles
    double least_shared  # a move of less weight goes to the nearest point


cdef inline Row* rows(const Task* task) noexcept nogil:
    return <Row*>task.memory.rows.data


cdef inline double* points(const Row* row) noexcept nogil:
    return row.memory.data + <int>MARGIN


cdef inline bint grow(Task* task, Buffer* buffer, double size) noexcept nogil:
    """With zeros."""
    cdef int64_t before = buffer.size
    if size > before:
        if room(task, buffer, size) == NULL:
            return False
        memset(buffer.data + before, 0, (buffer.size - before) * sizeof(double))
    return True


cdef inline bint reach_row(Task* task, double k) noexcept nogil:
    return grow(task, &task.memory.rows, (k + 1.0) * (sizeof(Row) // sizeof(double)))


cdef inline bint widen(Task* task, Sweep* sweep, Row* row, int64_t high) noexcept nogil:
    cdef double more = high + 2 * MARGIN - row.memory.size
    if more <= 0.0:
        return True
    sweep.held += more
    if 2.0 * sweep.held > <double>MOST_DOUBLES:
        task.allowance = -1.0
    return spend(task, more) and grow(task, &row.memory, row.memory.size + more)


cdef inline void empty_row(Sweep* sweep, Row* row) noexcept nogil:
    sweep.held -= row.memory.size
    release(&row.memory)
    memset(row, 0, sizeof(Row))


cdef inline bint sum_row(Task* task, int64_t k) noexcept nogil:
    """From each point up, for `mass_from`."""
    cdef const Row* row = rows(task) + k
    cdef int64_t i, size = row.now.high - row.now.low
    cdef double* sums = room(task, &task.memory.overflows, size + 1)
    cdef double total = 0.0
    if sums == NULL or not spend(task, size):
        return False
    for i in range(size, 0, -1):
        sums[i] = total
        total += points(row)[row.now.low + i - 1]
    sums[0] = total
    return True


cdef inline double mass_from(const Task* task, int64_t k, int64_t point) noexcept nogil:
    cdef Extent own = rows(task)[k].now
    return task.memory.overflows.data[min(max(point, own.low), own.high) - own.low]


cdef inline void add_move(
    Task* task, Sweep* sweep, int64_t source, int64_t target, double weight, int64_t shift
) noexcept nogil:
    cdef Extent own = rows(task)[source].now
    cdef Row* row = rows(task) + target
    cdef int64_t low = own.low + shift, high = min(own.high + shift, sweep.length)
    if task.relative:
        task.beyond += weight * mass_from(task, source, sweep.length - shift)
    if low >= high:
        return
    cdef Move* move = <Move*>added(task, &task.memory.moves, sizeof(Move))
    move.source, move.before = source, row.moves
    move.tap.weight, move.tap.shift, move.tap.low, move.tap.high = weight, shift, low, high
    row.next.low = min(row.next.low, low) if row.moves else low
    row.next.high, row.next.mass = max(row.next.high, high), row.next.mass + weight * own.mass
    row.moves, sweep.high = entries(&task.memory.moves, sizeof(Move)), max(sweep.high, target + 1)


cdef inline void add_payment(
    Task* task, Sweep* sweep, int64_t source, double target, double weight, double shift
) noexcept nogil:
    cdef int64_t whole
    if -INFINITY < shift < sweep.length and reach_row(task, target):
        shift = max(shift, 0.0)  # it is less only by rounding
        shift = <int64_t>(shift + 0.5) if weight < sweep.least_shared else shift
        whole = <int64_t>shift
        add_move(task, sweep, source, <int64_t>target, weight * (1.0 - (shift - whole)), whole)
        if shift > whole:
            add_move(task, sweep, source, <int64_t>target, weight * (shift - whole), whole + 1)
    elif task.relative:
        task.beyond += weight * mass_from(task, source, 0)


cdef inline void list_moves(
    Task* task, Sweep* sweep, const Group* group, int64_t k, double m, double frame, double least,
    bint pivots,
) noexcept nogil:
    """From row k, by the task's ties from m on. Without `pivots`, the years whose pivot is at this
    group are dropped.
    """
    cdef const double* ties = task.memory.ties.data
    cdef double shift, closed = 0.0
    cdef int64_t i, end = task.memory.ties.size
    while end > 1 and ties[end - 1] < least and not task.count.dispersion and not m:
        end -= 1
    for i in range(end):
        if sweep.closing and k + m >= sweep.last:
            closed += ties[i]
        elif ties[i] > least * SWEPT_AWAY:
            shift = paid_on_ties(&task.shape, k, m, group.place, group.upper)
            shift += k * (sweep.frame - frame) - m * frame
            add_payment(task, sweep, k, min(k + m, sweep.last), ties[i], shift)
        m += 1.0
    if closed and pivots:
        shift = paid_on_ties(&task.shape, k, sweep.last - k, group.place, group.upper)
        add_payment(task, sweep, k, sweep.last, closed, shift + k * sweep.frame + sweep.lead)


cdef inline void update_row(Task* task, Sweep* sweep, int64_t k) noexcept nogil:
    """The rows before it are still as they were.

    The wide sources are gathered, and so is the row's own, which the result overwrites.
    """
    cdef Row* row = rows(task) + k
    cdef bint kept = sweep.closing and k == sweep.last and row.now.mass
    if not row.moves:
        if not kept:
            empty_row(sweep, row)
        return
    if kept:
        row.next.low = min(row.next.low, row.now.low)
        row.next.high = max(row.next.high, row.now.high)
        row.next.mass += row.now.mass
    cdef int64_t i, j, wide = 0, last = entries(&task.memory.moves, sizeof(Move)), narrow = last
    cdef Tap* taps = <Tap*>task.memory.taps.data
    if not widen(task, sweep, row, row.next.high):
        return
    cdef int64_t low = sweep.length, high = 0, number = row.moves, work = 0
    cdef const Move* move
    cdef const Row* source
    if row.now.mass and not kept:
        low, high = row.now.low, row.now.high
    while number:
        move = <const Move*>task.memory.moves.data + number - 1
        source, number = rows(task) + move.source, move.before
        if source == row or source.now.high - source.now.low > NARROW:
            i, wide = wide, wide + 1
            low, high = min(low, move.tap.low), max(high, move.tap.high)
            work += move.tap.high - move.tap.low
        else:
            i, narrow = narrow, narrow - 1
        taps[i] = move.tap
        taps[i].source = points(source)
    if kept:
        taps[wide], wide = Tap(points(row), 1.0, 0, row.now.low, row.now.high), wide + 1
    task.spent += TAP_WORK * (work + max(high - low, 0))
    task.loops.gather_taps(points(row), low, high, taps, wide)
    for j in range(narrow + 1, last + 1):
        for i in range(taps[j].low, taps[j].high):
            points(row)[i] += taps[j].weight * taps[j].source[i - taps[j].shift]
    row.now, row.next, row.moves = row.next, Extent(0, 0, 0.0), 0


cdef inline void take_group(
    Task* task, Sweep* sweep, const Group* group, bint pivots
) noexcept nogil:
    cdef int64_t k, end = sweep.high - (sweep.closing and sweep.high > sweep.last)
    cdef double least = SWEPT_AWAY * task.tolerance / (group_count(task) * (end - sweep.low))
    cdef double mass, first = 0.0, frame = sweep.frame
    if task.shape.deducts and group.place < INFINITY:
        frame = libm.floor(group.place)
    task.memory.moves.size = 0
    for k in range(sweep.low, end):
        mass = rows(task)[k].now.mass
        if task.count.dispersion and mass > least:
            first = list_ties(task, group, k, least / mass)
        elif k == sweep.low:  # a Poisson count forgets
            first = list_ties(task, group, k, least)
        if mass > least and (not task.relative or sum_row(task, k)):
            list_moves(task, sweep, group, k, first, frame, least / mass, pivots)
    cdef int64_t moves = entries(&task.memory.moves, sizeof(Move))
    room(task, &task.memory.taps, (moves + 1) * (sizeof(Tap) // sizeof(double)))
    spend(task, ROW_WORK * (sweep.high - sweep.low) + MOVE_WORK * moves)
    for k in range(sweep.high - 1, sweep.low - 1, -1):
        if going(task) and (rows(task)[k].moves or rows(task)[k].now.mass):
            update_row(task, sweep, k)
    while sweep.low < sweep.high and not rows(task)[sweep.low].now.mass:
        sweep.low += 1
    while sweep.low < sweep.high and not rows(task)[sweep.high - 1].now.mass:
        sweep.high -= 1
    sweep.frame = frame


cdef inline void add_rows(
    Task* task, const Sweep* sweep, int64_t length, double* law
) noexcept nogil:
    cdef const Row* row
    cdef double shift
    cdef int64_t i, k
    for k in range(sweep.low, sweep.high):
        row, shift = rows(task) + k, -sweep.lead if k == sweep.last else k * sweep.frame
        for i in range(row.now.low, row.now.high):
            if i + shift < length:
                law[max(i + <int64_t>shift, 0)] += points(row)[i]
            else:
                task.beyond += points(row)[i]


cdef inline bint add_swept_years(
    Task* task, const Lattice* lattice, int64_t first_pivot, double* law
) noexcept nogil:
    """Those whose pivot is at that group or a later one, and those with none."""
    cdef int64_t i, lead = 0
    if task.shape.deducts:
        lead = <int64_t>min(task.shape.rank, lattice.length)
    cdef Sweep sweep = Sweep(
        lattice.length + 2 * lead, last_row(task), not task.shape.pays_below, 0, 1, 0.0, lead, 0.0,
        BLURRED_SHARED * (lattice.sharing == Sharing.BLUR),
    )
    task.memory.rows.size, task.beyond = 0, 0.0
    if reach_row(task, 0.0) and widen(task, &sweep, rows(task), 1):
        points(rows(task))[0], rows(task).now = 1.0, Extent(0, 1, 1.0)
    for i in range(group_count(task)):
        if (
            not going(task) or sweep.low == sweep.high
            or (sweep.closing and sweep.low == sweep.last)
        ):
            break
        take_group(task, &sweep, groups(task) + i, i >= first_pivot)
    if going(task):
        add_rows(task, &sweep, lattice.length, law)
    for i in range(entries(&task.memory.rows, sizeof(Row))):
        release(&rows(task)[i].memory)
    return going(task)
