"""A growing array of doubles. It starts as all zero bytes.

A failed allocation is remembered, and later pushes do nothing, so a loop need only look at
`failed` when it is done.
"""
from libc.stdint cimport int64_t
from libc.stdlib cimport free, qsort, realloc
from libc.string cimport memcpy


cdef enum:
    FIRST_ROOM = 120  # doubles, which most lists never outgrow


cdef struct Buffer:
    double* data
    int64_t size
    int64_t capacity
    bint failed


cdef inline int64_t grown(int64_t size) noexcept nogil:
    return max(size + size // 2, <int64_t>FIRST_ROOM)


cdef inline bint reserve(Buffer* buffer, int64_t size) noexcept nogil:
    """Whether there is now room for that many."""
    cdef double* data
    if size > buffer.capacity:
        size = grown(size)
        data = <double*>realloc(buffer.data, size * sizeof(double))
        if data == NULL:
            buffer.failed = True
            return False
        buffer.data, buffer.capacity = data, size
    return True


cdef inline void push(Buffer* buffer, double value) noexcept nogil:
    if buffer.size < buffer.capacity or reserve(buffer, buffer.size + 1):
        buffer.data[buffer.size] = value
        buffer.size += 1


cdef inline int64_t entries(const Buffer* buffer, size_t width) noexcept nogil:
    """Of a list of structs, each of which must be a whole number of doubles wide."""
    return buffer.size * sizeof(double) // width


cdef inline void* append(Buffer* buffer, size_t width, int64_t count) noexcept nogil:
    """Room for more structs, until the buffer next grows. NULL if there is no memory."""
    cdef int64_t start = buffer.size
    cdef int64_t doubles = count * (width // sizeof(double))
    if not reserve(buffer, start + doubles + 1):
        return NULL
    buffer.size += doubles
    return buffer.data + start


cdef inline void push_all(
    Buffer* buffer, const void* items, size_t width, int64_t count
) noexcept nogil:
    cdef void* room = append(buffer, width, count)
    if room != NULL and count:
        memcpy(room, items, width * count)


cdef inline void release(Buffer* buffer) noexcept nogil:
    free(buffer.data)


cdef inline int ascending(const void* a, const void* b) noexcept nogil:
    cdef double x = (<const double*>a)[0], y = (<const double*>b)[0]
    return (x > y) - (x < y)


cdef inline void sort_distinct(
    Buffer* buffer, int64_t start, double low, double high
) noexcept nogil:
    """From `start` on, keep one of each value strictly between two bounds, in ascending order."""
    cdef double* x = buffer.data
    cdef int64_t i, kept = start
    cdef bint ordered = True
    for i in range(start, buffer.size):
        if low < x[i] < high:
            ordered = ordered and (kept == start or x[kept - 1] <= x[i])
            x[kept] = x[i]
            kept += 1
    if not ordered:
        qsort(x + start, kept - start, sizeof(double), ascending)
    buffer.size = start
    for i in range(start, kept):
        if i == start or x[i] != x[buffer.size - 1]:
            x[buffer.size] = x[i]
            buffer.size += 1


cdef inline int64_t count_up_to(const double* x, int64_t size, double value) noexcept nogil:
    """How many of an ascending list are at most the value."""
    cdef int64_t low = 0, span = size + 1
    while span > 1:
        low += span // 2 if x[low + span // 2 - 1] <= value else 0
        span -= span // 2
    return low
