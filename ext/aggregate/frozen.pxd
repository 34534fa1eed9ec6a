"""A frozen solution: the choices that gave a figure, so that nearby models get the same grids.

An adaptive figure jumps wherever a choice changes. A frozen one is smooth in the parameters, but
for steps far below its error. That error is still found, and grows as the model moves away.
"""
from libc.stdint cimport int64_t
from libc.string cimport memset

from aggregate.distribution cimport Aggregate, new_range
from aggregate.range cimport Range
from aggregate.refinement cimport next_curve
from aggregate.search cimport Choice, reopen_search
from aggregate.solution cimport take_curves
from runtime.buffer cimport Buffer, entries, push_all
from solvers.solver cimport Solver


cdef struct FrozenCurve:
    int64_t law  # its number among the question's, from the first that was needed
    double high  # the end of its range, or 0 for the curve of a quantile
    Choice choice


cdef inline void freeze(const Aggregate* law, int64_t count, Buffer* kept) noexcept nogil:
    """A list of so many laws, the newest first. A figure that needed none still gets a record."""
    cdef FrozenCurve curve
    cdef int64_t i
    push_all(kept, memset(&curve, -1, sizeof(curve)), sizeof(curve), 1)
    while law != NULL:
        count -= 1
        curve = FrozenCurve(count, 0.0, law.choice)
        push_all(kept, &curve, sizeof(curve), 1)
        for i in range(law.size):
            curve = FrozenCurve(count, law.ranges[i].best.high, law.ranges[i].best.choice)
            push_all(kept, &curve, sizeof(curve), 1)
        law = law.next


cdef inline void thaw(Aggregate* law, int64_t number, const Buffer* kept) noexcept nogil:
    """Solve a new law's ranges as they were solved for the one with that number."""
    cdef const FrozenCurve* curve
    cdef Solver* solver
    cdef Range* part
    cdef int64_t i
    for i in range(entries(kept, sizeof(FrozenCurve))):
        curve = <const FrozenCurve*>kept.data + i
        if curve.law == number and not curve.high:
            law.choice, law.is_frozen = curve.choice, True
        elif curve.law == number and curve.choice.level:
            part = new_range(law, curve.high)
            if part != NULL and reopen_search(&part.search, &law.setting, curve.choice, False):
                solver = next_curve(&part.search)
                if solver != NULL:
                    take_curves(&part.search, &part.best, solver)
