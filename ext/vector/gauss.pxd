"""Gauss-Legendre rules on [0, 1]."""
from libc.math cimport M_PI, cos


cdef extern from *:
    """
    static double lc_gauss32_nodes[32], lc_gauss32_weights[32];
    """
    double[32] NODES_32 "lc_gauss32_nodes"
    double[32] WEIGHTS_32 "lc_gauss32_weights"


cdef inline double legendre(int degree, double x, double* previous) noexcept nogil:
    """The Legendre polynomial of a degree >= 1, and the one before it (DLMF 18.9.1)."""
    cdef double value = x
    cdef int k
    previous[0] = 1.0
    for k in range(1, degree):
        previous[0], value = value, ((2 * k + 1) * x * value - k * previous[0]) / (k + 1)
    return value


cdef inline double running_share(int size, double node, double end) noexcept nogil:
    """What part of a node's weight falls before `end`, in the rule's interpolating polynomial."""
    cdef double share = end, before, after, unused
    cdef int n
    for n in range(1, size):  # (2 n + 1) P_n integrates to P_(n+1) - P_(n-1)
        legendre(n, 2.0 * end - 1.0, &before)
        after = legendre(n + 1, 2.0 * end - 1.0, &unused)
        share += 0.5 * legendre(n, 2.0 * node - 1.0, &unused) * (after - before)
    return share


cdef inline void gauss_rule(int size, double* nodes, double* weights) noexcept nogil:
    """Newton's method from Tricomi's guess, which has two digits: six steps exhaust a double."""
    cdef double x, value, previous, slope = 1.0
    cdef int i, _step
    for i in range(size):
        x = -cos(M_PI * (i + 0.75) / (size + 0.5))
        for _step in range(6):
            value = legendre(size, x, &previous)
            slope = size * (previous - x * value) / ((1.0 - x) * (1.0 + x))
            x -= value / slope
        nodes[i] = 0.5 * (1.0 + x)
        weights[i] = 1.0 / ((1.0 - x) * (1.0 + x) * slope * slope)
