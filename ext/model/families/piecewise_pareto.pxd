"""A Pareto whose index changes at each threshold. The parameters are the alphas and thresholds.

The size's memory holds the hazard at each threshold.
"""
from libc cimport math as libm
from libc.stdint cimport int64_t

from model.size cimport Family, Size, power_tail
from runtime.buffer cimport Buffer, push
from vector.elementary cimport exp
from vector.lookup cimport Rows, pick, rows_up_to
from vector.vec cimport fma, le, only, splat, vec
from vector.whole_range cimport any_log1p, positive_part


cdef inline int64_t pieces(const Size* size) noexcept nogil:
    return size.parameter_count // 2


cdef inline const double* thresholds(const Size* size) noexcept nogil:
    return size.parameters + pieces(size)


cdef inline void prepare(Size* size) noexcept nogil:
    cdef const double* x = thresholds(size)
    cdef double start = 0.0
    cdef int64_t i
    size.tail = power_tail(size.parameters[pieces(size) - 1])
    size.memory.size = 0
    for i in range(pieces(size)):
        if i:
            start += size.parameters[i - 1] * libm.log1p((x[i] - x[i - 1]) / x[i - 1])
        push(&size.memory, start)


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    cdef Rows piece = rows_up_to(thresholds(size) + 1, pieces(size) - 1, x)
    cdef vec threshold = pick(thresholds(size), 1, &piece)
    cdef vec growth = any_log1p(positive_part(x - threshold) / threshold)
    return fma(pick(size.parameters, 1, &piece), growth, pick(size.memory.data, 1, &piece))


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    cdef Rows piece = rows_up_to(size.memory.data + 1, pieces(size) - 1, hazard)
    hazard = hazard - pick(size.memory.data, 1, &piece)
    return pick(thresholds(size), 1, &piece) * exp(hazard / pick(size.parameters, 1, &piece))


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef Rows piece = rows_up_to(thresholds(size) + 1, pieces(size) - 1, x)
    return only(le(splat(thresholds(size)[0]), x), pick(size.parameters, 1, &piece) / x)


cdef inline void add_breaks(Size* size, Buffer* breaks) noexcept nogil:
    cdef int64_t i
    for i in range(1, pieces(size)):
        push(breaks, size.memory.data[i])


cdef inline Family piecewise_pareto() noexcept nogil:
    return Family("piecewise_pareto", prepare, hazard, quantile, rate, NULL, add_breaks, NULL, 2)
