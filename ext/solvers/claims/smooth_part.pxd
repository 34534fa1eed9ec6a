"""The smooth part of a claim's law, in pieces on which a low Gauss rule serves.

Its survival function, C(x), leaves out every atom.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from runtime.buffer cimport entries
from solvers.claims.pivot cimport LAST_ODDS
from solvers.claims.stretches cimport Stretch, is_atom, stretch_count, stretches
from solvers.loops.laws cimport RUN, ClaimValue
from solvers.loops.transforms cimport Rule
from solvers.task cimport (
    LARGEST, Task, added, first_odds, going, room, size_work, spend, to_claim_values, zeros,
)


cdef extern from *:
    const double PIECE_RATIO "2.0"  # between a piece's distances from the smallest claim
    const double LINEAR_ODDS "12.0"  # z past which a claim's exact amount hardly matters


cdef enum:
    MOST_SPLITS = 6  # of one step in z
    LONG_RUN = 6  # whole cells in a piece, which can share their points
    CELL_WORK = 4


cdef struct Piece:  # on it, C(x) = live * P(X > x) + offset
    double left
    double live
    double offset


cdef inline const Piece* pieces(const Task* task) noexcept nogil:
    return <const Piece*>task.memory.pieces.data


cdef inline int64_t piece_count(const Task* task) noexcept nogil:
    return entries(&task.memory.pieces, sizeof(Piece))


cdef inline void add_piece(Task* task, double left, double live, double offset) noexcept nogil:
    """It replaces any piece that starts no earlier."""
    while piece_count(task) and pieces(task)[piece_count(task) - 1].left >= left:
        task.memory.pieces.size -= sizeof(Piece) // sizeof(double)
    if left < LARGEST:
        (<Piece*>added(task, &task.memory.pieces, sizeof(Piece)))[0] = Piece(left, live, offset)


cdef inline void add_pieces_to(Task* task, double least, double x, double offset) noexcept nogil:
    """A piece at x, and before it those that keep the ratio of distances from `least` low."""
    cdef double before = pieces(task)[piece_count(task) - 1].left - least
    cdef double ratio = (min(x, LARGEST) - least) / before
    cdef double logs = libm.log(ratio) if before > 0.0 and ratio > 1.0 else 0.0
    cdef int64_t i, parts = <int64_t>min(logs / libm.log(PIECE_RATIO), <double>MOST_SPLITS) + 1
    for i in range(1, parts):
        add_piece(task, least + before * libm.exp(logs * i / parts), 1.0, offset)
    add_piece(task, x, 1.0, offset)


cdef inline bint find_pieces(Task* task) noexcept nogil:
    """They end at the stretches' ends, and at every whole z."""
    if piece_count(task):
        return True
    cdef double first = min(first_odds(task), 0.0) - 1.0
    cdef int64_t i, level = 0, levels = <int64_t>(LINEAR_ODDS - first) + 2
    cdef double* amounts = room(task, &task.memory.scratch[0], 3 * levels)
    if amounts == NULL:
        return False
    for i in range(levels):
        amounts[i] = LINEAR_ODDS + 1.0 - i if i else LAST_ODDS
    task.loops.from_odds(amounts, amounts + levels, amounts + 2 * levels, levels)
    to_claim_values(task, ClaimValue.QUANTILE, amounts, levels)

    cdef int64_t count = stretch_count(task)
    cdef const Stretch* stretch = stretches(task)
    cdef double* smooth = room(task, &task.memory.scratch[1], 2 * (count + 1))
    if smooth == NULL:
        return False
    cdef double* atoms = smooth + count + 1  # both are the masses above each stretch
    smooth[0] = atoms[0] = 0.0
    for i in range(count):
        atoms[i + 1] = atoms[i] + is_atom(&stretch[i]) * stretch[i].mass
        smooth[i + 1] = smooth[i] + (not is_atom(&stretch[i])) * stretch[i].mass
    add_piece(task, 0.0, 0.0, smooth[count])
    for i in range(count - 1, -1, -1):
        if is_atom(&stretch[i]):
            continue
        add_piece(task, stretch[i].low, 1.0, -atoms[i])
        while level < levels and amounts[level] < stretch[i].high and going(task):
            if amounts[level] > stretch[i].low:
                add_pieces_to(task, stretch[count - 1].low, amounts[level], -atoms[i])
            level += 1
        add_piece(task, stretch[i].high, 0.0, smooth[i])
    if not going(task):
        task.memory.pieces.size = 0
    return going(task)


cdef inline double smooth_start(const Task* task) noexcept nogil:
    """The amount at which the smooth part begins, or inf."""
    cdef int64_t i
    for i in range(piece_count(task)):
        if pieces(task)[i].live:
            return pieces(task)[i].left
    return INFINITY


cdef inline double smooth_end(const Task* task) noexcept nogil:
    cdef const Piece* last = pieces(task) + piece_count(task) - 1
    return INFINITY if last.live else last.left


cdef struct Gathered:  # points of the survival function that wait to be evaluated
    int64_t size
    double[RUN] x
    double[RUN] weight
    double* target[RUN]


cdef inline void flush(const Task* task, Gathered* points) noexcept nogil:
    cdef int64_t i
    to_claim_values(task, ClaimValue.SURVIVAL, points.x, points.size)
    for i in range(points.size):
        points.target[i][0] += points.weight[i] * points.x[i]
    points.size = 0


cdef inline void add_part_cell(
    const Task* task, Gathered* points, double left, double width, double weight, double* target
) noexcept nogil:
    cdef const Rule* rule = &task.loops.short_rule
    cdef int64_t j
    if points.size + rule.order > RUN:
        flush(task, points)
    for j in range(rule.order):
        points.x[points.size] = left + width * rule.nodes[j]
        points.weight[points.size], points.target[points.size] = weight * rule.weights[j], target
        points.size += 1


cdef inline double* cell_averages(
    Task* task, double origin, double step, double length
) noexcept nogil:
    """Of C over even cells. Their differences share each claim between the two nearest points
    so as to keep its mean.
    """
    if not (find_pieces(task) and spend(task, length * (CELL_WORK + 1.5 * size_work(task)))):
        return NULL
    cdef double* averages = zeros(task, &task.memory.averages, length)
    cdef const Piece* piece
    cdef Gathered points
    cdef double low, high, share
    cdef int64_t i, j, first, end, count = piece_count(task)
    points.size = 0
    for i in range(count if averages != NULL else 0):
        piece = pieces(task) + i
        low = max((piece.left - origin) / step, 0.0)
        high = min((piece[1].left - origin) / step, length) if i + 1 < count else length
        if low >= length:
            break
        while low < high:
            first, end = <int64_t>low, <int64_t>high
            if first == low and (end - first >= LONG_RUN or (end > first and not piece.live)):
                for j in range(first, end):
                    averages[j] += piece.offset
                if piece.live:
                    task.loops.add_whole_cells(&task.claim, origin, step, first, end, averages)
                low = end
                continue
            share = min(high, first + 1.0) - low
            averages[first] += share * piece.offset
            if piece.live:
                add_part_cell(
                    task, &points, origin + low * step, share * step, share, &averages[first]
                )
            low = min(high, first + 1.0)
    flush(task, &points)
    return averages if going(task) else NULL
