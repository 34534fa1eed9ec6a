"""One integral of the quadrature engine.

The claims are Q(u) at the points u of a process on (0, 1), where Q is the size's inverse
survival function. So the largest claim has the smallest u, and a tie is a flat piece of Q.
The ranks fall into three runs:

    1 to top        one payment for all. Given the next point they are independent.
    up to pivot     each is added by one running integral over u.
    the rest        one payment for all. Given the pivot's point they are a compound sum.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.count cimport Count
from model.cover cimport Band, pays, same_payment, simplest
from model.size cimport Size


cdef struct Segment:  # ranks on which each of the two covers has one band
    double last
    Band a
    Band b


cdef struct Problem:
    int order
    Count count
    Size* size
    double offset  # only the claims beyond this hazard count, as if they were all
    double alpha  # the tail index, or inf where no payment grows with the claim
    Segment* segments
    Segment* rest
    int64_t top
    int64_t pivot  # 0 where the payments do not depend on rank


cdef inline void set_ranks(
    Problem* problem, const Band* a, const Band* b, Segment* segments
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
        if reached >= problem.count.most:
            reached = INFINITY
        segment = Segment(reached, simplest(a[0]), simplest(b[0]))
        if not (
            n and same_payment(&segment.a, &segments[n - 1].a)
            and same_payment(&segment.b, &segments[n - 1].b)
        ):
            n += 1
        segments[n - 1] = segment
    problem.segments, problem.rest = segments, &segments[n - 1]
    problem.pivot = <int64_t>segments[n - 2].last if n > 1 else 0
    problem.top = <int64_t>min(segments[0].last, problem.pivot - 1.0) if n > 1 else 0


cdef inline bint has_rest(const Problem* problem) noexcept nogil:
    return pays(&problem.rest.a) or pays(&problem.rest.b)


cdef inline int64_t step_count(const Problem* problem) noexcept nogil:
    return max(problem.pivot - problem.top - 1, 0)
