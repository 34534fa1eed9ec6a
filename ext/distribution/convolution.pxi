# Truncated convolutions on a lattice, built up one claim size at a time.
#
# Row j of `powers` is the j-fold convolution of the sizes taken so far. Before a size is taken,
# the years whose pivot has that size are read off from those rows. Both steps are a few
# shifted multiply-adds, so no truncation point needs a transform of its own.
from libc.stdint cimport int64_t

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


def add_sizes(
    cnp.ndarray law, cnp.ndarray powers, cnp.ndarray sizes, cnp.ndarray weights,
    cnp.ndarray copies, double lowest, double highest,
):
    """Take some sizes in turn, adding their years to `law` and themselves to `powers`.

    sizes     four rows: the lattice point, the probability, how far up a row of `powers` can
              still count, and how many claims may tie there
    weights   by size, row j and tie i: the weight of row j with copies[j] + i of that size
    lowest, highest   the range of the sizes taken before
    """
    global local_work
    cdef int64_t rows = cnp.PyArray_DIM(powers, 0), length = cnp.PyArray_DIM(powers, 1)
    cdef int64_t count = cnp.PyArray_DIM(sizes, 1), ties = cnp.PyArray_DIM(weights, 2)
    cdef double* out = doubles(law, length)
    cdef double* table = doubles(powers, rows * length)
    cdef const double* size = doubles(sizes, 4 * count)
    cdef const double* weight = doubles(weights, count * rows * ties)
    cdef const double* base = doubles(copies, rows)
    cdef int64_t low = <int64_t>lowest, high = <int64_t>highest
    cdef int64_t c, i, j, point, shift, reach
    cdef double factor
    with nogil:
        for c in range(count):
            point, reach = <int64_t>size[c], min(<int64_t>size[2 * count + c], length)
            for j in range(rows):
                for i in range(ties):
                    factor = weight[(c * rows + j) * ties + i]
                    shift = <int64_t>min((base[j] + i) * point, length)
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
            local_work += rows * length // 64
            if interrupted():
                break
        clear_flags()
    raise_pending()
