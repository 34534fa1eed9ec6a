"""One integral of the quadrature engine.

The claims are Q(u) at the points u of a process on (0, 1), where Q is the size's inverse
survival function. So the largest claim has the smallest u, and a tie is a flat piece of Q.
The ranks fall into three runs:

    1 to top        one payment for all. Given the next point they are independent.
    up to pivot     each is added by one running integral over u, or a long run by one jump.
    the rest        one payment for all. Given the pivot's point they are a compound sum.
"""
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t

from model.count cimport Count
from model.cover cimport Band, pays, same_payment, simplest
from model.size cimport Size


cdef enum:
    LEAST_JUMP = 64  # with fewer claims between two ranks, the panels are too wide for a jump
    JUMP_STEPS = 600  # a jump from a shallow rank is at most as much work as so many steps
    JUMP_STEPS_A_ROOT = 50  # and so many more for the square root of a deep one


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
    bint broken  # whether a payment or Q has a break
    double steps  # what the ranks after the top run cost, in running integrals
    int64_t pivot  # 0 where the payments do not depend on rank


cdef inline void set_ranks(
    Problem* problem, const Band* a, const Band* b, Segment* segments
) noexcept nogil:
    """Merge two covers' bands into as few segments as will do."""
    cdef Segment segment
    cdef double reached = 0.0
    cdef int64_t i, n = 0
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
    problem.steps = 0.0
    for i in range(1, n - 1):
        reached = segments[i - 1].last
        problem.steps += min(
            segments[i].last - reached, JUMP_STEPS + JUMP_STEPS_A_ROOT * sqrt(reached)
        )


cdef inline bint has_rest(const Problem* problem) noexcept nogil:
    return pays(&problem.rest.a) or pays(&problem.rest.b)


cdef inline int64_t step_count(const Problem* problem) noexcept nogil:
    return max(problem.pivot - problem.top - 1, 0)
