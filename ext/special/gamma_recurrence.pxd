"""The moments of incomplete_gamma.pxd at consecutive whole shapes, from those at the last.

With p = P(Poisson(t) = s), B = P(G < t), A = 1 - B, and a prime for the shape s + 1, DLMF 8.8.1
gives

    power     M = (M' + p) s / (s + delta)
    mean      m = (m' + B / s) s / (s + delta)
    variance  v = (v' + (M / s)^2 + 2 m A / s) s / (s + 2 delta)

B = B' + p runs downwards with them, and A and p run upwards. Every term is positive, so each
step costs a rounding or two and no more. The Poisson terms depend on t alone, and the gains
s / (s + j delta) on delta alone, so each has a table of its own.
"""
from special.gamma_ratio cimport log_density
from special.incomplete_gamma cimport Cut, upper_tail
from vector.elementary cimport exp
from vector.vec cimport above, fma, splat, vec


cdef extern from *:
    const double NO_TAIL "1e-17"  # a P(G > t) below which the overshoot is dropped


cdef enum:
    MOST_SHAPES = 64  # in one recurrence
    FROM_ONE = 16  # up to this shape, counting up from 1 is cheaper than a series


cdef struct Shapes:
    int low
    int count
    double[MOST_SHAPES] inverse


cdef struct Weights:
    vec[MOST_SHAPES] mass  # p
    vec[MOST_SHAPES] above  # A


cdef struct Gains:
    vec[MOST_SHAPES] once  # s / (s + delta)
    vec[MOST_SHAPES] twice  # s / (s + 2 delta)


cdef struct Recurrence:
    vec[MOST_SHAPES] below
    vec[MOST_SHAPES] mean  # or the power, at order 0
    vec[MOST_SHAPES] variance


cdef inline void list_shapes(Shapes* shapes, int low, int high) noexcept nogil:
    cdef int i
    shapes.low, shapes.count = low, high - low + 1
    for i in range(shapes.count):
        shapes.inverse[i] = 1.0 / (low + i)


cdef inline void fill_weights(Weights* weights, const Shapes* shapes, vec t) noexcept nogil:
    cdef vec mass, tail
    cdef int i
    if shapes.low <= FROM_ONE:
        mass = tail = exp(-t)
        for i in range(1, shapes.low):
            mass = mass * (t * (1.0 / i))
            tail = tail + mass
        mass = mass * t
    else:
        mass = log_density(splat(shapes.low), t)
        tail = upper_tail(splat(shapes.low), t, mass, above(t, 0.0))
    mass = weights.mass[0] = mass * shapes.inverse[0]
    weights.above[0] = tail
    for i in range(1, shapes.count):
        tail = weights.above[i] = tail + mass
        mass = weights.mass[i] = mass * (t * shapes.inverse[i])


cdef inline void descend(
    int order, Recurrence* recurrence, const Shapes* shapes, const Weights* weights,
    const Gains* gains, Cut last,
) noexcept nogil:
    """Fill the power at order 0, and else B and the first `order` moments of phi."""
    cdef vec below = last.below, power = last.power, mean = last.mean, variance = last.variance
    cdef vec gain, inverse, share
    cdef int i = shapes.count - 1
    while True:
        recurrence.mean[i] = mean if order else power
        if order:
            recurrence.below[i] = below
        if order == 2:
            recurrence.variance[i] = variance
        i -= 1
        if i < 0:
            return
        gain, inverse = gains.once[i], splat(shapes.inverse[i])
        below = below + weights.mass[i]
        power = fma(power, gain, weights.mass[i] * gain)
        mean = fma(mean, gain, below * (inverse * gain))
        share = power * inverse
        share = fma(share, share, mean * (weights.above[i] * (inverse + inverse)))
        variance = fma(variance, gains.twice[i], share * gains.twice[i])


cdef inline Cut cut_at_shape(
    const Recurrence* recurrence, const Shapes* shapes, const Weights* weights, int shape
) noexcept nogil:
    """The cut at one shape, with the power at order 0 alone.

    A lane counts as upper only where its overshoot is negligible.
    """
    cdef int i = shape - shapes.low
    cdef Cut cut
    cut.below, cut.above = recurrence.below[i], weights.above[i]
    cut.density = weights.mass[i] * <double>shape
    cut.mean, cut.variance = recurrence.mean[i], recurrence.variance[i]
    cut.power = cut.mean
    cut.overshoot = splat(0.0)
    cut.upper = ~above(cut.above, NO_TAIL)
    return cut
