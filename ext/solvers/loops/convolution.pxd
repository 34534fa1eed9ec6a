"""One step of a truncated convolution: a row becomes a weighted sum of shifted rows."""
from libc.stdint cimport int64_t

from vector.vec cimport LANES, MOST_LANES, fma, load, splat, store, vec


cdef enum:
    SUMS = 8  # vectors that stay in registers
    MARGIN = SUMS * MOST_LANES  # zeros on each side of a row


cdef struct Tap:
    const double* source  # 0 outside its own range
    double weight
    int64_t shift
    int64_t low  # the range of the target that it reaches
    int64_t high


cdef inline void gather_taps(
    double* target, int64_t low, int64_t high, const Tap* taps, int64_t count
) noexcept nogil:
    """From `high` down, so that a tap may shift the target itself upwards."""
    cdef vec[SUMS] sums
    cdef const double* source
    cdef int64_t i, j, start = high
    while start > low:
        start -= SUMS * LANES
        for j in range(SUMS):
            sums[j] = splat(0.0)
        for i in range(count):
            if taps[i].low < start + SUMS * LANES and taps[i].high > start:
                source = taps[i].source + (start - taps[i].shift)
                for j in range(SUMS):
                    sums[j] = fma(splat(taps[i].weight), load(&source[j * LANES]), sums[j])
        for j in range(SUMS):
            store(&target[start + j * LANES], sums[j])
