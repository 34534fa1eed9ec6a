"""The vector type of vec.h. Cython takes it for a double, and C does the rest.

A literal on its own needs `splat`, as does a scalar on either side of a division.
"""
from libc.stdint cimport int64_t, uint16_t, uint64_t


cdef extern from "vector/vec.h" nogil:
    enum:
        LANES "LC_LANES"
        MOST_LANES "LC_MOST_LANES"

    ctypedef double vec "lc_vec"
    ctypedef uint64_t bits "lc_bits"
    ctypedef int mask "lc_mask"

    vec load "lc_load"(const double* p)
    void store "lc_store"(double* p, vec v)
    vec gather "lc_gather"(const double* p, const uint16_t* at)
    void scatter "lc_scatter"(double* p, const uint16_t* at, vec v)
    void prefetch "lc_prefetch"(const void* p)
    vec splat "lc_splat"(double x)
    bits to_bits "lc_to_bits"(vec v)
    vec from_bits "lc_from_bits"(bits b)

    mask lt "lc_lt"(vec a, vec b)
    mask le "lc_le"(vec a, vec b)
    mask eq "lc_eq"(vec a, vec b)
    bint some "lc_any"(mask m)
    vec where "lc_where"(mask m, vec a, vec b)

    vec vmin "lc_min"(vec a, vec b)
    vec vmax "lc_max"(vec a, vec b)
    vec sqrt "lc_sqrt"(vec a)
    vec fma "lc_fma"(vec a, vec b, vec c)
    vec times_power_of_two "lc_scale"(vec p, vec k, vec rounded)


cdef inline vec reciprocal(vec a) noexcept nogil:
    return splat(1.0) / a


cdef inline mask above(vec a, double b) noexcept nogil:
    return lt(splat(b), a)


cdef inline mask below(vec a, double b) noexcept nogil:
    return lt(a, splat(b))


cdef inline mask within(vec a, double low, double high) noexcept nogil:
    return le(splat(low), a) & le(a, splat(high))


cdef inline vec only(mask m, vec a) noexcept nogil:
    """a in the lanes of m, and 0 in the others."""
    return where(m, a, splat(0.0))


cdef inline vec vabs(vec a) noexcept nogil:
    return from_bits(to_bits(a) & 0x7FFFFFFFFFFFFFFFULL)


cdef inline double total(vec a) noexcept nogil:
    """The sum over the lanes."""
    cdef double[LANES] lanes
    cdef int i, _fold, half = LANES
    store(lanes, a)
    for _fold in range(3):  # enough halvings for MOST_LANES
        half //= 2
        for i in range(half):
            lanes[i] += lanes[i + half]
    return lanes[0]


cdef inline double first(vec a) noexcept nogil:
    cdef double[LANES] lanes
    store(lanes, a)
    return lanes[0]


cdef inline vec load_up_to(const double* p, int64_t left) noexcept nogil:
    """Where fewer than a vector are left, the last is repeated."""
    cdef double[LANES] lanes
    cdef int i
    if left >= LANES:
        return load(p)
    for i in range(LANES):
        lanes[i] = p[min(i, left - 1)]
    return load(lanes)


cdef inline void store_up_to(double* p, int64_t left, vec v) noexcept nogil:
    cdef double[LANES] lanes
    cdef int i
    if left >= LANES:
        store(p, v)
        return
    store(lanes, v)
    for i in range(left):
        p[i] = lanes[i]


cdef inline vec counting(double start) noexcept nogil:
    """start, start + 1, ... across the lanes."""
    cdef double[LANES] lanes
    cdef int i
    for i in range(LANES):
        lanes[i] = i
    return load(lanes) + start
