"""Integration over one panel of 16 Gauss nodes: running integrals, total and error at once.

An integrand comes with the panel's width already in it.
"""
from libc.math cimport fabs

from vector.gauss cimport gauss_rule, legendre, running_share
from vector.vec cimport LANES, fma, load, splat, store, vec


cdef extern from *:
    """
    enum { LC_NODES = 16, LC_COLUMNS = 24 };
    static double lc_panel_nodes[LC_NODES];
    static double lc_from_left[LC_NODES * LC_COLUMNS], lc_from_right[LC_NODES * LC_COLUMNS];
    """
    enum:
        NODES "LC_NODES"
        COLUMNS "LC_COLUMNS"
    double* PANEL_NODES "lc_panel_nodes"
    # Row k is what node k adds to each column: the 16 integrals from that edge to a node, the
    # total, and the Legendre coefficients 10, 11, 14 and 15. Zeros fill the last vector.
    double* FROM_LEFT "lc_from_left"
    double* FROM_RIGHT "lc_from_right"


cdef inline void make_panel_rules() noexcept nogil:
    cdef double[NODES] weights
    cdef double x, unused
    cdef int i, k, n
    gauss_rule(NODES, PANEL_NODES, weights)
    for k in range(NODES):
        x = 2.0 * PANEL_NODES[k] - 1.0
        for i in range(NODES):
            FROM_LEFT[k * COLUMNS + i] = weights[k] * running_share(
                NODES, PANEL_NODES[k], PANEL_NODES[i]
            )
        FROM_LEFT[k * COLUMNS + NODES] = weights[k]
        for i in range(4):
            n = 10 + i if i < 2 else 12 + i
            FROM_LEFT[k * COLUMNS + NODES + 1 + i] = (
                (2 * n + 1) * weights[k] * legendre(n, x, &unused)
            )
    for k in range(NODES):
        for i in range(COLUMNS):
            FROM_RIGHT[k * COLUMNS + i] = FROM_LEFT[
                (NODES - 1 - k) * COLUMNS + (NODES - 1 - i if i < NODES else i)
            ]


cdef inline double apply_rule(
    const double* rule, int start, const double* f, double* running, double* error
) noexcept nogil:
    """Columns from `start` on. Returns the total, and adds its estimated error to `error`.

    The estimate carries the fall from coefficients 10 and 11 to 14 and 15 on to degree 27.
    The rule is exact to degree 31.
    """
    cdef vec[COLUMNS] sums
    cdef double[COLUMNS - NODES] last
    cdef int c, k
    for c in range(start // LANES, COLUMNS // LANES):
        sums[c] = f[0] * load(&rule[c * LANES])
    for k in range(1, NODES):
        for c in range(start // LANES, COLUMNS // LANES):
            sums[c] = fma(splat(f[k]), load(&rule[k * COLUMNS + c * LANES]), sums[c])
    for c in range(start // LANES, NODES // LANES):
        store(&running[c * LANES], sums[c])
    for c in range(NODES // LANES, COLUMNS // LANES):
        store(&last[c * LANES - NODES], sums[c])
    cdef double earlier = fabs(last[1]) + fabs(last[2])
    cdef double latest = fabs(last[3]) + fabs(last[4])
    cdef double fall = latest / earlier if latest < earlier else 1.0
    error[0] += latest * fall * fall * fall
    return last[0]
