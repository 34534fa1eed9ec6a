"""Adds the claims below the pivot to the state."""
from libc.stdint cimport int64_t

from model.count cimport Count, spread_of
from moments.cumulants cimport Slots, add, compound, slot_count, times, to_raw
from moments.problem cimport Segment
from moments.state cimport (
    Pass, keep_slots, panel_integral, payments, payments_at, read, shift, splat_slots,
    start_value, write,
)
from vector.panels cimport FROM_LEFT, FROM_RIGHT, NODES
from vector.vec cimport LANES, below, first, fma, load, mask, splat, vec, where


cdef inline void integrate_from_right(
    int order, Pass* work, const Segment* segment, const double* less, int64_t first_panel,
    int64_t end, double* beyond,
) noexcept nogil:
    """Payments' moments about `less` in each active panel, and in `beyond` over the others."""
    cdef double[3][NODES] buffer
    cdef double* f[3]
    cdef Slots s
    cdef int64_t i, k, panel
    f[0], f[1], f[2] = buffer[0], buffer[1], buffer[2]
    beyond[0] = beyond[1] = beyond[2] = 0.0
    for panel in range(end - 1, first_panel - 1, -1):
        for k in range(NODES // LANES):
            i = panel * NODES + k * LANES
            s = payments(order, work, segment, load(&work.amounts[i]), less)
            write(f, order, k * LANES, times(load(&work.du[i]), to_raw(order, s)))
        for k in range(slot_count(order)):
            if panel < work.grid.active:
                work.rest_totals[3 * panel + k] = panel_integral(
                    work, FROM_RIGHT, f[k], &work.rest[k][panel * NODES]
                )
            else:
                beyond[k] += panel_integral(work, FROM_LEFT, f[k], NULL)
                beyond[k] += start_value(work, f[k], panel)


cdef inline void integrate_rest(
    int order, Pass* work, int64_t first_panel, double* beyond
) noexcept nogil:
    cdef const Segment* rest = work.problem.rest
    payments_at(order, work, rest, work.grid.panels * NODES - 1, work.least)
    integrate_from_right(order, work, rest, work.least, first_panel, work.grid.panels, beyond)


cdef inline void add_rest(int order, Pass* work, int64_t first_panel) noexcept nogil:
    """Given the pivot at u, the rest are a compound sum with mean count rate(u) (1 - u).

    Their mean is taken as its change from the mode, which for a large t is a tiny part of it.
    """
    cdef const Count* count = &work.problem.count
    cdef double growth = 1.0 + count.dispersion * work.problem.pivot
    cdef int64_t mode = work.grid.mode
    cdef double[3] after, at_mode, change
    cdef vec u, v, spread, rate, moved
    cdef mask far
    cdef Slots s, local, means
    cdef int64_t i, k, panel
    integrate_rest(order, work, first_panel, after)
    for k in range(3):
        change[k] = 0.0
    keep_slots(at_mode, splat_slots(after))
    for panel in range(work.grid.active - 1, mode - 1, -1):
        for k in range(slot_count(order)):
            at_mode[k] += work.rest_totals[3 * panel + k]
    # Each panel's totals become its right edge's distance from the mode, summed outwards.
    cdef double* edges = work.rest_totals + 3 * work.grid.active
    for panel in range(mode, work.grid.active):
        for k in range(slot_count(order)):
            change[k] -= work.rest_totals[3 * panel + k]
        keep_slots(&edges[3 * panel], splat_slots(change))
    change[0] = change[1] = change[2] = 0.0
    for panel in range(mode - 1, first_panel - 1, -1):
        keep_slots(&edges[3 * panel], splat_slots(change))
        for k in range(slot_count(order)):
            change[k] += work.rest_totals[3 * panel + k]

    cdef double mode_u = work.u[mode * NODES], mode_v = work.v[mode * NODES]
    cdef double mode_spread = spread_of(count, mode_u, mode_v)
    cdef double mode_rate = count.t * growth / mode_spread
    cdef Slots least = shift(order, work.least, 1.0)
    cdef Slots typical = times(
        splat(mode_rate), add(splat_slots(at_mode), times(splat(mode_v), least))
    )
    # What the mean gains as the rate and the room below the pivot change, per unit of `moved`.
    cdef Slots gain = add(
        times(splat(count.dispersion * count.t), splat_slots(at_mode)),
        times(splat(count.spread), least),
    )
    for panel in range(work.grid.active - 1, first_panel - 1, -1):
        for k in range(NODES // LANES):
            i = panel * NODES + k * LANES
            u, v = load(&work.u[i]), load(&work.v[i])
            spread = fma(u, splat(count.spread), v)
            rate = splat(count.t * growth) / spread
            moved = rate * (mode_u - u) / splat(mode_spread)
            local = read(work.rest, order, i)
            s = compound(
                order, rate * v, splat(count.dispersion / growth), splat(count.spread) / spread,
                least, times(rate, add(local, splat_slots(after))),
            )
            means = add(times(rate, add(local, splat_slots(&edges[3 * panel]))), times(moved, gain))
            far = below(spread, 0.5 * mode_spread)  # there the rate may be huge, and they cancel
            s.a = where(far, s.a - typical.a, means.a)
            if order == 2:
                s.b = where(far, s.b - typical.b, means.b)
            write(work.state, order, i, add(read(work.state, order, i), s))
        for k in range(slot_count(order)):
            after[k] += work.rest_totals[3 * panel + k]
    work.centre[0] += first(typical.a)
    if order == 2:
        work.centre[1] += first(typical.b)
