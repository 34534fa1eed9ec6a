"""The mean and variance of a total, a layer or what a layer leaves, for Pareto claims."""
from libc cimport math as libm
from libc.math cimport INFINITY

from model.count cimport Count
from model.cover cimport Band, simplest
from model.power_layers cimport Split, decay_integral, exp_curvature, split_layer


cdef struct Moments:  # of the payment on one claim
    double mean
    double square


cdef inline Moments layer_moments(
    int order, double alpha, double threshold, double attachment, double limit
) noexcept nogil:
    """Neither cancels at alpha = 1 or 2. The square is for order 2 alone."""
    cdef Split part = split_layer(threshold, attachment, limit)
    cdef double length = libm.log1p(part.width / part.start) if part.width < INFINITY else INFINITY
    cdef double root = libm.pow(part.start / threshold, -0.5 * alpha)  # of P(X > start)
    cdef double mean = decay_integral(alpha - 1.0, length)
    cdef double square = INFINITY
    if mean < INFINITY:
        mean *= root * part.start * root
    if order == 2 and length < INFINITY:
        square = length * length * exp_curvature((1.0 - alpha) * length, (2.0 - alpha) * length)
    elif alpha > 2.0:
        square = 1.0 / ((alpha - 1.0) * (alpha - 2.0))
    if square < INFINITY:
        square *= 2.0 * (root * part.start) * (root * part.start)
    if part.sure > 0.0:
        square += part.sure * (part.sure + 2.0 * mean)
    return Moments(part.sure + mean, square)


cdef inline double per_claim_moment(
    int order, const Count* count, double alpha, double threshold, const Band* band
) noexcept nogil:
    """For shares of 0 or 1. A binomial count's variance would cancel."""
    cdef Band terms = simplest(band[0])
    cdef Moments one, upper
    if count.t == 0.0 or terms.inside + terms.outside == 0.0:
        return 0.0
    if terms.inside:
        one = layer_moments(order, alpha, threshold, terms.attachment, terms.limit)
    else:
        one = layer_moments(order, alpha, threshold, 0.0, terms.attachment)
        if terms.limit < INFINITY:
            upper = layer_moments(order, alpha, threshold, terms.attachment + terms.limit, INFINITY)
            one.square += upper.square
            if terms.attachment > 0.0:
                one.square += 2.0 * terms.attachment * upper.mean
            one.mean += upper.mean
    if order == 1:
        return count.t * one.mean
    if one.square == INFINITY:
        return INFINITY
    return count.t * (one.square + count.dispersion * count.t * one.mean * one.mean)
