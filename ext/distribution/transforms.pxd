"""Laplace transforms of a year's payment, at s = damping + 2 pi i k / period for k = 0, 1, ...

The lanes run over k, and the threads share the vectors of k. A payment x comes as the pair
exp(-damping x) - 1 and -x / period. Every result is the transform less 1.
"""
from libc.stdint cimport int64_t

from runtime.work cimport Worker
from vector.complex_vec cimport TURN, Complex, complex_expm1, complex_log1p, spiral
from vector.panels cimport COLUMNS, FROM_LEFT, NODES
from vector.vec cimport LANES, counting, fma, load, splat, store, vec


cdef struct Claims:  # a law in weighted points
    int64_t size
    const double* mass
    const double* damped
    const double* turns


cdef struct Pivots:  # the nodes of the panels on which the pivot has weight, in order of u
    int64_t size
    const double* weight  # of the pivot, Gauss weight included
    const double* exponent  # -damping times its own payment, less the window's start
    const double* turns
    const double* du  # without the Gauss weight
    const double* share_above  # 1 / u
    const double* rate_below  # the mean count below the pivot, per unit of u


cdef struct Transform:
    int64_t frequencies
    double* out  # real and imaginary parts in turn
    Claims claims
    Pivots pivots
    Claims above_start  # the claims before the first panel
    Claims above  # at the pivots' nodes
    Claims below
    double count_above
    double dispersion  # of the count below the pivot


cdef inline Complex claim_sum(const Claims* claims, vec k) noexcept nogil:
    cdef Complex z, sums
    cdef int64_t i
    sums.re = sums.im = splat(0.0)
    for i in range(claims.size):
        z = spiral(splat(claims.damped[i]), k * claims.turns[i])
        sums.re = fma(splat(claims.mass[i]), z.re, sums.re)
        sums.im = fma(splat(claims.mass[i]), z.im, sums.im)
    return sums


cdef inline void put(const Transform* job, int64_t start, Complex z) noexcept nogil:
    cdef double[LANES] re, im
    cdef int64_t i
    store(re, z.re)
    store(im, z.im)
    for i in range(min(LANES, job.frequencies - start)):
        job.out[2 * (start + i)], job.out[2 * (start + i) + 1] = re[i], im[i]


cdef inline void claim_task(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    cdef const Transform* job = <const Transform*>context
    cdef int64_t start = chunk * LANES
    put(job, start, claim_sum(&job.claims, counting(start)))


cdef inline void run_through_panel(
    const Claims* claims, const double* du, int64_t start, vec k, Complex* carry, Complex* running
) noexcept nogil:
    """The running integrals of exp(-s x) - 1 at a panel's nodes, from `carry` at its edge."""
    cdef Complex[NODES] f
    cdef Complex[4] sums
    cdef int i, j, group
    cdef vec entry
    for i in range(NODES):
        f[i] = spiral(splat(claims.damped[start + i]), k * claims.turns[start + i])
        f[i].re, f[i].im = du[start + i] * f[i].re, du[start + i] * f[i].im
    for group in range(NODES // 4):  # four columns at a time stay in registers
        for j in range(4):
            sums[j] = carry[0]
        for i in range(NODES):
            for j in range(4):
                entry = splat(FROM_LEFT[i * COLUMNS + 4 * group + j])
                sums[j].re = fma(entry, f[i].re, sums[j].re)
                sums[j].im = fma(entry, f[i].im, sums[j].im)
        for j in range(4):
            running[4 * group + j] = sums[j]
    for i in range(NODES):
        entry = splat(FROM_LEFT[i * COLUMNS + NODES])
        carry.re, carry.im = fma(entry, f[i].re, carry.re), fma(entry, f[i].im, carry.im)


cdef inline Complex log_count_transform(double dispersion, vec re, vec im) noexcept nogil:
    """log (1 - d z)^(-1 / d), with the imaginary part in turns."""
    cdef Complex z
    if dispersion == 0.0:
        z.re, z.im = re, im * (1.0 / TURN)
        return z
    z = complex_log1p(-dispersion * re, -dispersion * im)
    z.re, z.im = z.re * (-1.0 / dispersion), z.im * (-1.0 / dispersion)
    return z


cdef inline void pivot_task(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    """Given the pivot, the claims above are independent, and those below a compound sum.

    Both laws are running integrals over the pivot's place, so no truncation point costs more
    than one term.
    """
    cdef const Transform* job = <const Transform*>context
    cdef const Pivots* pivots = &job.pivots
    cdef int64_t start = chunk * LANES
    cdef vec k = counting(start)
    cdef Complex[NODES] above, below
    cdef Complex above_carry = claim_sum(&job.above_start, k)
    cdef Complex below_carry = claim_sum(&job.claims, k)
    cdef Complex z, sums
    cdef vec re, turns
    cdef int64_t i, node, panel
    below_carry.re, below_carry.im = -below_carry.re, -below_carry.im
    sums.re = sums.im = splat(0.0)
    for panel in range(pivots.size // NODES):
        if job.above.size:
            run_through_panel(&job.above, pivots.du, panel * NODES, k, &above_carry, above)
        if job.below.size:
            run_through_panel(&job.below, pivots.du, panel * NODES, k, &below_carry, below)
        for i in range(NODES):
            node = panel * NODES + i
            re, turns = splat(pivots.exponent[node]), k * pivots.turns[node]
            if job.above.size:
                z = complex_log1p(
                    pivots.share_above[node] * above[i].re, pivots.share_above[node] * above[i].im
                )
                re, turns = re + job.count_above * z.re, turns + job.count_above * z.im
            if job.below.size:
                z = log_count_transform(
                    job.dispersion,
                    -pivots.rate_below[node] * below[i].re,
                    -pivots.rate_below[node] * below[i].im,
                )
                re, turns = re + z.re, turns + z.im
            z = complex_expm1(re, turns)
            sums.re = fma(splat(pivots.weight[node]), z.re, sums.re)
            sums.im = fma(splat(pivots.weight[node]), z.im, sums.im)
    put(job, start, sums)


cdef inline void compound_transform(
    const Transform* job, const double* claim, double exponent, double turns
) noexcept nogil:
    """Of a compound sum, from its mean count times the claim's, and moved by a constant."""
    cdef double[LANES] re, im
    cdef Complex z
    cdef int64_t i, k, last
    for k in range((job.frequencies + LANES - 1) // LANES):
        for i in range(LANES):
            last = min(k * LANES + i, job.frequencies - 1)
            re[i], im[i] = claim[2 * last], claim[2 * last + 1]
        z = log_count_transform(job.dispersion, load(re), load(im))
        put(job, k * LANES, complex_expm1(z.re + exponent, z.im + turns * counting(k * LANES)))
