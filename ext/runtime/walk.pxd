"""A walk over some of the axes of a layout, which follows a few strided arrays row by row."""
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t

from runtime.broadcast cimport MAX_AXES


cdef enum:
    TRACKS = 6  # the arrays that one walk follows


cdef struct Walk:
    int axes  # at least one
    int64_t size
    int64_t[MAX_AXES + 1] lengths
    ptrdiff_t[MAX_AXES + 1][TRACKS] strides


cdef struct Cursor:
    int64_t[MAX_AXES + 1] index
    ptrdiff_t[TRACKS] offsets


cdef inline void start_walk(Walk* walk) noexcept nogil:
    """A walk of one step."""
    cdef int track
    walk.axes = walk.size = walk.lengths[0] = 1
    for track in range(TRACKS):
        walk.strides[0][track] = 0


cdef inline void add_axis(Walk* walk, int64_t length, const ptrdiff_t* strides) noexcept nogil:
    """A new last axis. It joins the one before where every track runs on from row to row."""
    cdef int track, last = walk.axes - 1
    cdef bint joins = True
    for track in range(TRACKS):
        joins = joins and walk.strides[last][track] == length * strides[track]
    if joins or walk.lengths[last] == 1:
        walk.lengths[last] *= length
    else:
        last, walk.axes = last + 1, walk.axes + 1
        walk.lengths[last] = length
    for track in range(TRACKS):
        walk.strides[last][track] = strides[track]
    walk.size *= length


cdef inline void seek(const Walk* walk, int64_t step, Cursor* cursor) noexcept nogil:
    cdef int axis, track
    for track in range(TRACKS):
        cursor.offsets[track] = 0
    for axis in range(walk.axes - 1, -1, -1):
        cursor.index[axis] = step % walk.lengths[axis]
        step //= walk.lengths[axis]
        for track in range(TRACKS):
            cursor.offsets[track] += cursor.index[axis] * walk.strides[axis][track]


cdef inline int64_t left_in_row(const Walk* walk, const Cursor* cursor) noexcept nogil:
    return walk.lengths[walk.axes - 1] - cursor.index[walk.axes - 1]


cdef inline void move_on(const Walk* walk, Cursor* cursor, int64_t steps) noexcept nogil:
    """By at most what is left in the row."""
    cdef int axis, track
    cdef bint ended
    for axis in range(walk.axes - 1, -1, -1):
        ended = cursor.index[axis] + steps == walk.lengths[axis]
        if ended:
            steps = -cursor.index[axis]
        cursor.index[axis] += steps
        for track in range(TRACKS):
            cursor.offsets[track] += steps * walk.strides[axis][track]
        if not ended:
            return
        steps = 1
