"""The part of an integral that lies left of the first panel, among claims too large to hold.

There the integrand is u^j Q(u)^q for whole j and q <= order. Under a power tail that is
exp(rate z) with the rate j - q / alpha, which has all its digits however near 0 it is. The error
is judged by how far the integrand's own slope is from that.
"""
from libc cimport math as libm
from libc.math cimport INFINITY

from moments.problem cimport Problem
from vector.panels cimport COLUMNS, FROM_LEFT, NODES, PANEL_NODES


cdef extern from *:
    const double SLOPE_NOISE "1e-11"  # a slope that is off by more is of a tail that still bends
    const double FAR_GAMMA "40.0"  # so far past twice its shape, a gamma tail is a quick sum
    const double FARTHEST_GAMMA "1e12"  # past this, a step of its integral would not move g
    const double NEGLIGIBLE "1e-17"


cdef enum:
    OTHER_NODE = 7  # the slope is measured from the first node to this one


cdef inline double gamma_series(double shape, double g) noexcept nogil:
    """A gamma law's tail over its density, by DLMF 8.11.2. It diverges after its least term."""
    cdef double term = 1.0, terms = 1.0
    while libm.fabs(term) > NEGLIGIBLE and libm.fabs(shape - 1.0) < g:
        shape -= 1.0
        term *= shape / g
        terms += term
    return terms


cdef inline double slow_factor(double shape, double g, double start) noexcept nogil:
    """The log of a gamma law's tail times exp(g), less that at `start`."""
    return (shape - 1.0) * libm.log(g / start) + libm.log(
        gamma_series(shape, g) / gamma_series(shape, start)
    )


cdef inline double log_gamma_miss(
    double alpha, double shape, const double* amounts, double width
) noexcept nogil:
    """How far the slope of log Q is from a log-gamma tail's, between the first two nodes.

    In a mixture, another part with about the same tail index may still count there.
    """
    cdef double g = alpha * libm.log(amounts[0]), fall = alpha * libm.log(amounts[0] / amounts[1])
    cdef double expected_run = fall - slow_factor(shape, g, g - fall)
    return libm.fabs(expected_run / (width * (PANEL_NODES[1] - PANEL_NODES[0])) - 1.0) / alpha


cdef inline double log_gamma_remainder(
    double shape, double start, double skipped, double j, double rate
) noexcept nogil:
    """The same integral for a log-gamma tail, over g = alpha log Q, which has a gamma law.

    The integrand is 1 at g = `start`, and the integral begins `skipped` further on in the hazard.
    """
    cdef double power = j * (shape - 1.0), g = start, part = 0.0, whole = 0.0
    cdef double width, x
    cdef int i, _step
    for _step in range(5):  # Newton's method, on a hazard that is all but straight
        g += (skipped - (g - start) + slow_factor(shape, g, start)) * gamma_series(shape, g)
    while whole < INFINITY and (part >= NEGLIGIBLE * whole or power > rate * g):
        width = min(0.5 * g, 3.0 * g / libm.sqrt(libm.fabs(power) + 1.0))
        width = min(width, 6.0 / (libm.fabs(power / g - rate) + 1e-300))
        part = 0.0
        for i in range(NODES):
            x = g + width * PANEL_NODES[i]
            part += (
                width * FROM_LEFT[i * COLUMNS + NODES] / gamma_series(shape, x)
                * libm.exp(j * slow_factor(shape, x, start) - rate * (x - start))
            )
        if part == 0.0:
            break
        whole += part
        g += width
    return whole


cdef inline double find_remainder(
    const Problem* problem, const double* f, const double* amounts, double width, double* error
) noexcept nogil:
    cdef double alpha = problem.alpha, shape = problem.size.tail.log_shape
    cdef double run = width * (PANEL_NODES[OTHER_NODE] - PANEL_NODES[0])
    cdef double slope = libm.log(f[OTHER_NODE] / f[0]) / run
    cdef double g = alpha * libm.log(amounts[0]) if shape != 1.0 else 0.0
    cdef bint slow = 2.0 * shape + FAR_GAMMA < g < FARTHEST_GAMMA
    cdef double drift = 0.0  # of the slope of log Q from 1 / alpha
    if slow:
        drift = libm.log(amounts[0] / amounts[OTHER_NODE]) / run - 1.0 / alpha
    cdef double rate = INFINITY, miss = INFINITY, doubt = 0.0, power_of_u = 0.0
    cdef double j, candidate, own_miss, remainder
    cdef int q
    for q in range(problem.order + 1 if alpha < INFINITY else 1):
        j = libm.floor(slope + q * drift + q / alpha + 0.5)
        candidate = libm.fma(j, alpha, -q) / alpha if q else j
        own_miss = libm.fabs(candidate - q * drift - slope)
        if candidate > 0.0 and libm.fabs(candidate - rate) < 1e-13 and not slow:  # no telling
            doubt = libm.fabs(candidate - rate) / candidate
        if candidate > 0.0 and own_miss < miss:
            rate, miss, power_of_u = candidate, own_miss, j
    if rate == INFINITY:  # the integrand is not falling yet, or is rounding noise
        error[0] += 1e3 * libm.fabs(f[0]) / width
        return 0.0
    if slow:
        remainder = log_gamma_remainder(shape, g, width * PANEL_NODES[0], power_of_u, rate)
        miss += problem.order * log_gamma_miss(alpha, shape, amounts, width)
    else:
        remainder = libm.exp(-rate * width * PANEL_NODES[0]) / rate
    remainder *= f[0] / width
    doubt += max(10.0, 2.0 / rate if miss > SLOPE_NOISE else 0.0) * miss
    error[0] += libm.fabs(remainder) * doubt
    return remainder


ctypedef double (*FindRemainder)(
    const Problem*, const double*, const double*, double, double*
) noexcept nogil


cdef inline double left_remainder(
    const Problem* problem, const double* f, const double* amounts, double width, double* error
) noexcept nogil:
    """From the integrand and the claims on the first panel. Adds its estimate to `error`."""
    cdef volatile FindRemainder one_copy = find_remainder
    return one_copy(problem, f, amounts, width, error) if f[0] != 0.0 else 0.0
