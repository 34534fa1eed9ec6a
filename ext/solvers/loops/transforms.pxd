"""Laplace transforms of a year's payment, at s = damping + 2 pi i k / period for k = 0, 1, ...

The lanes run over k. Every transform is held less 1, which keeps its digits under a high power.
"""
from libc.stdint cimport int64_t

from vector.complex_vec cimport TURN, Complex, complex_expm1, complex_log1p, polar_less_one
from vector.elementary cimport expm1
from vector.fft cimport Signal, read, write
from vector.gauss cimport gauss_rule, running_share
from vector.vec cimport LANES, counting, fma, load_up_to, only, splat, store_up_to, vec, where
from vector.whole_range cimport finite


cdef enum:
    BLOCK = 32  # frequencies that are found together
    VECTORS = BLOCK // LANES
    SHORT_PANEL = 4  # nodes
    FULL_PANEL = 16


cdef struct Rule:  # Gauss's, on [0, 1]
    int64_t order
    double[FULL_PANEL] nodes
    double[FULL_PANEL] weights
    double[FULL_PANEL * FULL_PANEL] running  # row i: node i's share of the integral to each node


cdef union ListedRule:  # as wide as a double, even where a pointer is narrower
    const Rule* rule
    double unused


cdef struct Payments:  # a law in weighted points
    const double* mass
    double* turns  # comes as the payment x, and `start_terms` makes it -x / period
    double* damped  # exp(-damping x) - 1
    Signal step  # from one vector of frequencies to the next, less 1


cdef struct Transform:
    int64_t nodes  # from the largest claims down
    int64_t first  # the pivot has weight from this node to before `end`
    int64_t end
    Payments above  # with no masses if the claims above the pivot are not paid
    Payments below
    double count_above
    double dispersion  # of the count below the pivot
    # The rest are of the pivot's panels and nodes alone.
    const ListedRule* rules
    const double* weight
    const double* own  # payment, less the window's start
    const double* share_above  # 1 / u
    const double* rate_below  # the mean count below the pivot, per unit of u
    double damping
    double period


cdef inline void make_rule(Rule* rule, int order) noexcept nogil:
    cdef int i, j
    rule.order = order
    gauss_rule(order, rule.nodes, rule.weights)
    for i in range(order):
        for j in range(order):
            rule.running[i * order + j] = running_share(order, rule.nodes[i], rule.nodes[j])


cdef inline void start_terms(
    const Payments* law, int64_t size, double damping, double period
) noexcept nogil:
    """An infinite payment has the transform 0."""
    cdef int64_t k, at
    cdef Complex step
    cdef vec x, turns
    for k in range((size + LANES - 1) // LANES):
        at = k * LANES
        x = load_up_to(&law.turns[at], size - at)
        turns = only(finite(x), x * (-1.0 / period))
        step = polar_less_one(splat(0.0), turns * <double>LANES)
        x = where(finite(x), expm1(x * -damping), splat(-1.0))
        store_up_to(&law.turns[at], size - at, turns)
        store_up_to(&law.damped[at], size - at, x)
        store_up_to(&law.step.re[at], size - at, step.re)
        store_up_to(&law.step.im[at], size - at, step.im)


cdef inline Complex first_term(const Payments* law, int64_t i, vec k) noexcept nogil:
    """A point's mass times exp(-s x) - 1."""
    cdef Complex z = polar_less_one(splat(law.damped[i]), k * law.turns[i])
    return Complex(z.re * law.mass[i], z.im * law.mass[i])


cdef inline Complex next_term(const Payments* law, int64_t i, Complex term) noexcept nogil:
    cdef vec re = splat(law.step.re[i]), im = splat(law.step.im[i])
    cdef vec whole = term.re + law.mass[i]
    return Complex(
        fma(whole, re, fma(-term.im, im, term.re)), fma(whole, im, fma(term.im, re, term.im))
    )


cdef inline void sum_payments(
    const Payments* law, int64_t first, int64_t end, int64_t frequency, Signal out
) noexcept nogil:
    """The transform of some points, at one block of frequencies."""
    cdef Complex[VECTORS] sums
    cdef Complex term
    cdef vec k = counting(frequency)
    cdef int64_t i, v
    for v in range(VECTORS):
        sums[v] = Complex(splat(0.0), splat(0.0))
    for i in range(first, end):
        term = first_term(law, i, k)
        for v in range(VECTORS):
            sums[v] = Complex(sums[v].re + term.re, sums[v].im + term.im)
            term = next_term(law, i, term)
    for v in range(VECTORS):
        write(out, v * LANES, sums[v])


cdef inline void run_through_panel(
    const Payments* law, int64_t node, const Rule* rule, Complex* terms, double sign,
    Signal carry, int64_t at, Complex* running,
) noexcept nogil:
    """The running integrals at a panel's nodes, from `carry` at its edge. The terms move on."""
    cdef Complex[4] sums
    cdef Complex edge = read(carry, at), whole = Complex(splat(0.0), splat(0.0))
    cdef int64_t i, j, group
    cdef vec share
    for group in range(rule.order // 4):  # four columns at a time stay in registers
        for j in range(4):
            sums[j] = Complex(splat(0.0), splat(0.0))
        for i in range(rule.order):
            for j in range(4):
                share = splat(rule.running[i * rule.order + 4 * group + j])
                sums[j].re = fma(share, terms[i].re, sums[j].re)
                sums[j].im = fma(share, terms[i].im, sums[j].im)
        for j in range(4):
            running[4 * group + j].re = fma(splat(sign), sums[j].re, edge.re)
            running[4 * group + j].im = fma(splat(sign), sums[j].im, edge.im)
    for i in range(rule.order):
        whole = Complex(whole.re + terms[i].re, whole.im + terms[i].im)
        terms[i] = next_term(law, node + i, terms[i])
    write(carry, at, Complex(edge.re + sign * whole.re, edge.im + sign * whole.im))


cdef inline Complex log_count_transform(double dispersion, vec re, vec im) noexcept nogil:
    """log (1 - d z)^(-1 / d), with the imaginary part in turns."""
    if dispersion == 0.0:
        return Complex(re, im * (1.0 / TURN))
    cdef Complex z = complex_log1p(-dispersion * re, -dispersion * im)
    return Complex(z.re * (-1.0 / dispersion), z.im * (-1.0 / dispersion))


cdef inline Complex sum_over_panel(
    const Transform* job, int64_t pivot, int64_t order, vec k, const Complex* above,
    const Complex* below, Complex sums,
) noexcept nogil:
    """Given the pivot, the claims above are independent, and those below a compound sum."""
    cdef Complex[FULL_PANEL] logs
    cdef Complex z
    cdef double factor
    cdef int64_t i
    for i in range(order):
        factor = job.own[pivot + i]
        logs[i] = Complex(splat(-job.damping * factor), k * (-factor / job.period))
    for i in range(order if job.above.mass != NULL else 0):
        factor = job.share_above[pivot + i]
        z = complex_log1p(factor * above[i].re, factor * above[i].im)
        logs[i] = Complex(logs[i].re + job.count_above * z.re, logs[i].im + job.count_above * z.im)
    for i in range(order if job.below.mass != NULL else 0):
        factor = job.rate_below[pivot + i]
        z = log_count_transform(job.dispersion, factor * below[i].re, factor * below[i].im)
        logs[i] = Complex(logs[i].re + z.re, logs[i].im + z.im)
    for i in range(order):
        z = complex_expm1(logs[i].re, logs[i].im)
        sums.re = fma(splat(job.weight[pivot + i]), z.re, sums.re)
        sums.im = fma(splat(job.weight[pivot + i]), z.im, sums.im)
    return sums


cdef inline void add_pivot_years(
    const Transform* job, int64_t frequency, Signal upper, Signal lower, Signal out
) noexcept nogil:
    """At one block of frequencies.

    `upper` and `lower` come as the transforms of the claims on each side of the first node. They
    are run through the nodes, so no truncation point costs more than one term.
    """
    cdef Complex[FULL_PANEL] above_terms, below_terms, above, below
    cdef const ListedRule* listed = job.rules
    cdef const Rule* rule
    cdef int64_t i, v, at, node = job.first
    while node < job.end:
        rule = listed.rule
        for i in range(rule.order if job.above.mass != NULL else 0):
            above_terms[i] = first_term(&job.above, node + i, counting(frequency))
        for i in range(rule.order if job.below.mass != NULL else 0):
            below_terms[i] = first_term(&job.below, node + i, counting(frequency))
        for v in range(VECTORS):
            at = v * LANES
            if job.above.mass != NULL:
                run_through_panel(&job.above, node, rule, above_terms, 1.0, upper, at, above)
            if job.below.mass != NULL:
                run_through_panel(&job.below, node, rule, below_terms, -1.0, lower, at, below)
            write(out, at, sum_over_panel(
                job, node - job.first, rule.order, counting(frequency + at), above, below,
                read(out, at),
            ))
        node += rule.order
        listed += 1


cdef struct Compound:  # a sum of claims. A fixed number n of them has the dispersion -1 / n.
    double mean
    double dispersion
    double weight
    # It is moved by a constant: the exponent gains this, and so many turns for each frequency.
    double exponent
    double turns


cdef inline void add_compound(
    const Compound* law, Signal claim, int64_t frequency, int64_t size, Signal out
) noexcept nogil:
    """From one claim's transform, at whole blocks of frequencies from that one on."""
    cdef Complex z, sums
    cdef int64_t k
    for k in range(size // LANES):
        z, sums = read(claim, k * LANES), read(out, k * LANES)
        z = log_count_transform(law.dispersion, law.mean * z.re, law.mean * z.im)
        z = complex_expm1(z.re + law.exponent, z.im + law.turns * counting(frequency + k * LANES))
        write(out, k * LANES, Complex(sums.re + law.weight * z.re, sums.im + law.weight * z.im))
