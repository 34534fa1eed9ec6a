"""What a pass over a problem's grid works on, and its integrals over one panel.

`state` holds, at each node, the cumulants of what has been paid so far, given that the
current rank's point is there. Means are kept less a `centre`, a typical value of theirs, so
that a small variance is never the difference of large numbers.
"""
from libc.stdint cimport int64_t

from model.cover cimport pay
from moments.cumulants cimport Slots, constant, slot_count, times, to_raw
from moments.grid cimport PanelGrid, Panel
from moments.problem cimport Problem, Segment
from moments.remainder cimport left_remainder
from runtime.workspace cimport Workspace
from vector.panels cimport FROM_LEFT, NODES, apply_rule
from vector.vec cimport LANES, above, first, load, mask, only, splat, store, vec


cdef enum:
    PANEL_WORK = 8


cdef struct Pass:
    const Problem* problem
    const PanelGrid* grid
    Workspace* space
    const Panel* panels
    double* hazards  # -log u at each node
    double* amounts  # Q(u)
    double unit  # payments are multiplied by it, to keep their powers in range
    bint rough  # add each integral's error estimate to it
    double errors  # the sum of those estimates
    double[2] centre
    double[2] least  # the payments on the smallest claim of the rest
    double* u
    double* du  # du / dz times the panel's width
    double* v  # 1 - u
    # On the active nodes:
    double* weight  # the density of the pivot's point, times the width
    double* state[3]
    double* rest[3]
    double* rest_totals  # three a panel
    double* short_years  # three a rank: the cumulants of a year with that many claims


cdef inline Slots read(double** slots, int order, int64_t i) noexcept nogil:
    cdef Slots s = constant(1, load(&slots[0][i]), splat(0.0))
    if order > 1:
        s.b, s.c = load(&slots[1][i]), load(&slots[2][i])
    return s


cdef inline void write(double** slots, int order, int64_t i, Slots s) noexcept nogil:
    store(&slots[0][i], s.a)
    if order > 1:
        store(&slots[1][i], s.b)
        store(&slots[2][i], s.c)


cdef inline Slots splat_slots(const double* values) noexcept nogil:
    cdef Slots s
    s.a, s.b, s.c = splat(values[0]), splat(values[1]), splat(values[2])
    return s


cdef inline void keep_slots(double* values, Slots s) noexcept nogil:
    values[0], values[1], values[2] = first(s.a), first(s.b), first(s.c)


cdef inline Slots payments(
    int order, const Pass* work, const Segment* segment, vec x, const double* less
) noexcept nogil:
    """The cumulants of a claim's payments, less two constants."""
    cdef vec b = splat(0.0)
    if order == 2:
        b = pay(&segment.b, x) * work.unit - less[1]
    return constant(order, pay(&segment.a, x) * work.unit - less[0], b)


cdef inline void payments_at(
    int order, const Pass* work, const Segment* segment, int64_t node, double* out
) noexcept nogil:
    cdef double[2] nothing = [0.0, 0.0]
    cdef Slots s = payments(order, work, segment, splat(work.amounts[node]), nothing)
    out[0], out[1] = first(s.a), first(s.b)


cdef inline Slots shift(int order, const double* by, double sign) noexcept nogil:
    return constant(order, splat(sign * by[0]), splat(sign * by[1]))


cdef inline Slots weighted(int order, vec weight, Slots s) noexcept nogil:
    """Raw moments times a weight, where a weight of 0 outranks an overflow."""
    s = times(weight, to_raw(order, s))
    cdef mask counts = above(weight, 0.0)
    s.a, s.b, s.c = only(counts, s.a), only(counts, s.b), only(counts, s.c)
    return s


cdef inline void recentre(int order, Pass* work, int64_t node) noexcept nogil:
    """Move the state's means at a node into the centre."""
    cdef double mean
    cdef int64_t i, k
    for k in range(2 if order == 2 else 1):
        mean = work.state[k][node]
        work.centre[k] += mean
        for i in range(work.grid.active * (NODES // LANES)):
            store(&work.state[k][i * LANES], load(&work.state[k][i * LANES]) - mean)


cdef inline double counted(Pass* work, double value, double error) noexcept nogil:
    work.errors += error
    return value + error if work.rough else value


cdef inline double panel_integral(
    Pass* work, const double* rule, const double* f, double* running
) noexcept nogil:
    """A panel's total, and its running integrals unless `running` is NULL."""
    cdef double error = 0.0
    cdef double value = apply_rule(rule, NODES if running == NULL else 0, f, running, &error)
    return counted(work, value, error)


cdef inline double start_value(Pass* work, const double* f, int64_t panel) noexcept nogil:
    """What lies to the left of the first panel of an integral."""
    if panel:
        return 0.0
    cdef double error = 0.0
    cdef double value = left_remainder(work.problem, f, work.amounts, work.panels[0].width, &error)
    return counted(work, value, error)


cdef inline void integrate_from_left(
    int order, Pass* work, double** f, int64_t panel, double* carry
) noexcept nogil:
    """Replace a panel's integrands by their running integrals, and move `carry` past it."""
    cdef double[NODES] running
    cdef double before
    cdef int s, k
    for s in range(slot_count(order)):
        before = carry[s] + start_value(work, f[s], panel)
        carry[s] = before + panel_integral(work, FROM_LEFT, f[s], running)
        for k in range(NODES // LANES):
            store(&f[s][k * LANES], before + load(&running[k * LANES]))
