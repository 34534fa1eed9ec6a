# One integral of the quadrature engine, and the growing arrays that hold such things.
#
# The claims are Q(u) at the points u of a process on (0, 1), where Q is the size's inverse
# survival function. So the largest claim has the smallest u, and a tie is a flat piece of Q.
# The ranks fall into three runs:
#
#     1 to top        one payment for all. Given the next point they are independent.
#     up to pivot     each is added by one running integral over u.
#     the rest        one payment for all. Given the pivot's point they are a compound sum.
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport free, realloc

from model.bands cimport Band, pays, same_payment, simplest


cdef struct Buffer:
    double* data
    int64_t size
    int64_t capacity


cdef int reserve(Buffer* buffer, int64_t size) except -1 nogil:
    cdef double* data
    if size > buffer.capacity:
        data = <double*>realloc(buffer.data, (size + size // 2) * sizeof(double))
        if data == NULL:
            with gil:
                raise MemoryError()
        buffer.data, buffer.capacity = data, size + size // 2
    return 0


cdef inline int push(Buffer* buffer, double value) except -1 nogil:
    if buffer.size == buffer.capacity:
        reserve(buffer, buffer.size + 64)
    buffer.data[buffer.size] = value
    buffer.size += 1
    return 0


cdef void release(Buffer* buffer) noexcept nogil:
    free(buffer.data)


cdef struct CountModel:  # a row that Python passes in
    double t
    double dispersion
    double spread
    double most
    double alpha  # the tail index, or inf where no payment grows with the claim


cdef struct Segment:  # ranks on which each of the two covers has one band
    double last
    Band a
    Band b


cdef struct Problem:
    int order
    CountModel count
    Segment* segments
    Segment* rest
    int64_t top
    int64_t pivot  # 0 where the payments do not depend on rank


cdef Problem pose(
    int order, const CountModel* count, const Band* a, const Band* b, Segment* segments
) noexcept nogil:
    """Merge two covers' bands into as few segments as will do."""
    cdef Segment segment
    cdef double reached = 0.0
    cdef int64_t n = 0
    while reached < INFINITY:
        while a.last <= reached:
            a += 1
        while b.last <= reached:
            b += 1
        reached = min(a.last, b.last)
        if reached >= count.most:
            reached = INFINITY
        segment = Segment(reached, simplest(a[0]), simplest(b[0]))
        if not (
            n and same_payment(&segment.a, &segments[n - 1].a)
            and same_payment(&segment.b, &segments[n - 1].b)
        ):
            n += 1
        segments[n - 1] = segment
    cdef int64_t pivot = <int64_t>segments[n - 2].last if n > 1 else 0
    cdef int64_t top = <int64_t>min(segments[0].last, pivot - 1.0) if n > 1 else 0
    return Problem(order, count[0], segments, &segments[n - 1], top, pivot)


cdef inline bint has_rest(const Problem* problem) noexcept nogil:
    return pays(&problem.rest.a) or pays(&problem.rest.b)


cdef inline int64_t step_count(const Problem* problem) noexcept nogil:
    return max(problem.pivot - problem.top - 1, 0)
