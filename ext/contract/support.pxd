"""The least and the most that a plain cover can pay in a year."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.cover cimport Cover, pay
from model.question cimport Model
from vector.vec cimport first, splat


cdef extern from *:
    const double UNBOUNDED "1e280"  # a payment so large comes from claims that have no end


cdef struct Support:
    double least
    double most


cdef inline double paid_on_two_sizes(
    const Cover* cover, const double* amounts, double large, double small
) noexcept nogil:
    """On so many claims of the second amount, and of the first."""
    cdef double before = 0.0, total = 0.0
    cdef double[2] numbers
    cdef double each
    cdef int64_t i, j
    for i in range(cover.size):
        numbers[1] = max(min(cover.bands[i].last, large) - before, 0.0)
        numbers[0] = max(min(cover.bands[i].last, large + small) - before, 0.0) - numbers[1]
        for j in range(2):
            each = first(pay(&cover.bands[i], splat(amounts[j])))
            if each != 0.0 and numbers[j] > 0.0:
                total += each * numbers[j]
        before = cover.bands[i].last
    return total


cdef inline Support support_of(const Model* model, const double* ends) noexcept nogil:
    """The extremes are paid in a year of equal claims, or with one gap. `ends` are a claim's."""
    cdef const Cover* cover = model.covers
    cdef double most = model.count.most if model.count.t else 0.0
    cdef double depth = cover.bands[cover.size - 2].last if cover.size > 1 else 0.0
    cdef double few = min(max(depth - 1.0, 0.0), most)
    cdef bint fixed = model.count.spread == 0.0
    cdef double highest = max(
        paid_on_two_sizes(cover, ends, most, 0.0),
        paid_on_two_sizes(cover, ends, few, most - few if fixed else 0.0),
    )
    return Support(
        max(paid_on_two_sizes(cover, ends, 0.0, most), 0.0) if fixed else 0.0,
        highest if highest < UNBOUNDED else INFINITY,
    )
