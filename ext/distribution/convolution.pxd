"""Truncated convolutions on a lattice, built up one claim size at a time.

Row j of `powers` is the j-fold convolution of the sizes taken so far. Before a size is taken,
the years whose pivot has that size are read off from those rows. Both steps are a few
shifted multiply-adds, so no truncation point needs a transform of its own.
"""
from libc.stdint cimport int64_t

from runtime.work cimport Worker, keep_going
from vector.vec cimport LANES, fma, load, splat, store


cdef inline void add_shifted(
    double* target, const double* source, double factor, int64_t shift, int64_t low, int64_t high
) noexcept nogil:
    """target[i + shift] += factor * source[i], for i from low to before high."""
    cdef int64_t i = low
    target += shift
    while i + LANES <= high:
        store(&target[i], fma(splat(factor), load(&source[i]), load(&target[i])))
        i += LANES
    while i < high:
        target[i] += factor * source[i]
        i += 1


cdef struct Convolution:
    int64_t length  # of the lattice
    double* law
    int64_t rows
    double* powers
    int64_t count  # of the sizes to take
    # Four rows: the lattice point, the probability, how far up a row of `powers` can still
    # count, and how many claims may tie there.
    const double* sizes
    int64_t ties
    const double* weights  # by size, row j and tie i: of row j with copies[j] + i of that size
    const double* copies
    int64_t lowest  # the range of the sizes taken before
    int64_t highest


cdef inline void add_sizes(const Convolution* job, Worker* worker) noexcept nogil:
    """Take some sizes in turn, adding their years to the law and themselves to the powers."""
    cdef int64_t rows = job.rows, length = job.length, count = job.count, ties = job.ties
    cdef double* out = job.law
    cdef double* table = job.powers
    cdef const double* size = job.sizes
    cdef int64_t low = job.lowest, high = job.highest
    cdef int64_t c, i, j, point, shift, reach
    cdef double factor
    for c in range(count):
        point, reach = <int64_t>size[c], min(<int64_t>size[2 * count + c], length)
        for j in range(rows):
            for i in range(ties):
                factor = job.weights[(c * rows + j) * ties + i]
                shift = <int64_t>min((job.copies[j] + i) * point, length)
                if factor != 0.0:
                    add_shifted(
                        out, table + j * length, factor, shift, j * low,
                        min(j * high + 1, length - shift),
                    )
        for j in range(rows - 1, 0, -1):
            factor = 1.0
            for i in range(1, min(j, <int64_t>size[3 * count + c]) + 1):  # ties among the j
                factor *= size[count + c] * (j - i + 1) / i
                if i * point >= reach:
                    break
                add_shifted(
                    table + j * length, table + (j - i) * length, factor, i * point,
                    (j - i) * low, min((j - i) * high + 1, reach - i * point),
                )
        low, high = min(low, point), max(high, point)
        if not keep_going(worker, rows * length // 64):
            return
