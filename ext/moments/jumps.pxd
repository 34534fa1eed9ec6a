"""Passes a long run of ranks that pay alike in one step, in place of one step for each.

Given the point v of one rank and the point u of a deeper one, the k claims between them are
independent draws from (v, u). Given u alone, v / u has a beta law with the shapes rank and k + 1.
So the state at u is one integral over v, on the nodes that the grid has already.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from moments.cumulants cimport Slots, add, slot_count, times, to_cumulants
from moments.grid cimport MAX_STEP_WORK
from moments.problem cimport Segment
from moments.rest cimport integrate_from_right
from moments.state cimport (
    PANEL_WORK, Pass, keep_slots, panel_integral, payments_at, read, recentre, shift, splat_slots,
    start_value, weighted, write,
)
from runtime.status cimport Status, fail
from runtime.workspace cimport carry_on
from vector.elementary cimport exp, log_ratio_given
from vector.panels cimport FROM_LEFT, NODES, apply_rule
from vector.vec cimport LANES, fma, load, reciprocal, splat, store, vec


cdef extern from *:
    # How far below its peak, in the log, the beta law is followed. Past a break, all of a
    # payment's variance may lie in the rarest years.
    const double SMOOTH_DEPTH "55.0"
    const double BROKEN_DEPTH "700.0"


cdef enum:
    STEPS_A_PANEL = 12  # a panel of v for each u is as much work as so many single ranks


cdef struct Jump:
    Pass* work
    int64_t rank  # the state holds the claims up to it, given its point
    int64_t first_panel  # of that state
    double between  # k
    double peak  # the log of the beta law's largest value
    double[2] range  # of log(v / u), in which the beta law counts
    # For the u at hand:
    int64_t low  # the panels of v
    int64_t high
    double[3] skipped  # the integrals from the last of those to the panel of u
    double[2] near  # the means at the u before. Raw moments are taken about them.


cdef inline double log_beta(const Jump* jump, double y) noexcept nogil:
    """At y = log(v / u), up to a constant."""
    return jump.rank * y + (jump.between * libm.log(-libm.expm1(y)) if jump.between else 0.0)


cdef inline void set_between(Jump* jump, double between) noexcept nogil:
    """To the left, the payments' growth may make up for some of the law's fall."""
    cdef double growth = jump.work.problem.order * max(1.0, 1.0 / jump.work.problem.alpha)
    cdef double mode = -libm.log1p(between / jump.rank)
    cdef double depth = BROKEN_DEPTH if jump.work.problem.broken else SMOOTH_DEPTH
    cdef double inner, outer, y
    cdef int side, _step
    jump.between = between
    jump.peak = log_beta(jump, mode)
    for side in range(2):
        inner, outer = mode, 0.0 if side else mode - 2.0 * BROKEN_DEPTH
        for _step in range(30):
            y = 0.5 * (inner + outer)
            if log_beta(jump, y) + growth * max(mode - y, 0.0) > jump.peak - depth:
                inner = y
            else:
                outer = y
        jump.range[side] = outer


cdef inline int64_t panels_above(const Pass* work, double hazard) noexcept nogil:
    """How many begin at a higher hazard."""
    cdef int64_t middle, low = 0, high = work.grid.active
    while low < high:
        middle = (low + high) // 2
        if work.hazards[middle * NODES] > hazard:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline void find_panels(Jump* jump, int64_t panel) noexcept nogil:
    """Those of v for any u in that panel, or for u = 1 if it is the one after the last."""
    cdef const Pass* work = jump.work
    cdef bint inside = panel < work.grid.active
    cdef double left = work.hazards[panel * NODES] if inside else 0.0
    cdef double right = work.hazards[panel * NODES + NODES - 1] if inside else 0.0
    jump.low = max(panels_above(work, left - jump.range[0]) - 1, jump.first_panel)
    jump.high = min(panels_above(work, right - jump.range[1]) + 1, panel)


cdef inline double jump_work(Jump* jump, int64_t first_panel) noexcept nogil:
    """In panels of a single step, for every u from that panel on."""
    cdef double pairs = 0.0
    cdef int64_t panel
    for panel in range(first_panel, jump.work.grid.active):
        find_panels(jump, panel)
        pairs += max(jump.high - jump.low, 0)
    return STEPS_A_PANEL * pairs


cdef inline void set_panels(Jump* jump, int64_t panel) noexcept nogil:
    cdef const Pass* work = jump.work
    cdef int64_t i, k
    find_panels(jump, panel)
    for k in range(3):
        jump.skipped[k] = 0.0
    for i in range(panel - 1, max(jump.high, jump.first_panel) - 1, -1):
        for k in range(slot_count(work.problem.order)):
            jump.skipped[k] += work.rest_totals[3 * i + k]


cdef inline void average_before(Jump* jump, int64_t node, double* out) noexcept nogil:
    """The state's cumulants with u at a node, or at 1 if it is the one after the last."""
    cdef Pass* work = jump.work
    cdef int order = work.problem.order
    cdef bint inside = node < work.grid.active * NODES
    cdef double hazard = work.hazards[node] if inside else 0.0
    cdef double u = work.u[node] if inside else 1.0, v = work.v[node] if inside else 0.0
    cdef double mass = 0.0, unused = 0.0
    cdef double[3] sums, after
    cdef double[4][NODES] buffer
    cdef double* f[3]
    cdef vec own, gap, weight
    cdef Slots s
    cdef int64_t i, k, panel
    for k in range(3):
        f[k], sums[k], after[k] = buffer[k], 0.0, jump.skipped[k]
        if inside and k < slot_count(order):
            after[k] += work.rest_totals[3 * (node // NODES) + k] - work.rest[k][node]
    for panel in range(jump.high - 1, jump.low - 1, -1):
        for k in range(NODES // LANES):
            i = panel * NODES + k * LANES
            own = load(&work.u[i])
            gap = u - own if u < 0.5 else load(&work.v[i]) - v
            weight = fma(
                splat(jump.between), log_ratio_given(gap, splat(u), -own),
                <double>jump.rank * (hazard - load(&work.hazards[i])) - jump.peak,
            )
            weight = exp(weight) * load(&work.du[i]) / own
            store(&buffer[3][k * LANES], weight)
            s = times(reciprocal(gap), add(read(work.rest, order, i), splat_slots(after)))
            s = add(times(splat(jump.between), to_cumulants(order, s)), read(work.state, order, i))
            s = add(s, shift(order, jump.near, -1.0))
            write(f, order, k * LANES, weighted(order, weight, s))
        mass += apply_rule(FROM_LEFT, NODES, buffer[3], NULL, &unused)
        for k in range(slot_count(order)):
            sums[k] += panel_integral(work, FROM_LEFT, f[k], NULL) + start_value(work, f[k], panel)
            after[k] += work.rest_totals[3 * panel + k]
    # With no mass, u is further left than the deeper rank's point ever counts.
    s = to_cumulants(order, times(splat(1.0 / mass if mass > 0.0 else 0.0), splat_slots(sums)))
    keep_slots(out, add(s, shift(order, jump.near, 1.0)))
    for k in range(2 if order == 2 else 1):
        jump.near[k] = out[k] if libm.fabs(out[k]) < INFINITY else 0.0


cdef inline bint take_jump(
    Pass* work, const Segment* segment, int64_t rank, int64_t target, int64_t node, int64_t panel
) noexcept nogil:
    """From the state given one rank's point to that given the target's, which lacks its claim.

    `node` is typical of the target, and `panel` is the first of the rank. False if single steps
    would be quicker, as where the size has very many breaks or the count is far from Poisson.
    """
    cdef int order = work.problem.order
    cdef int64_t active = work.grid.active, years = target - rank if work.grid.complete else 0
    cdef Jump jump
    jump.work, jump.rank, jump.first_panel = work, rank, panel
    jump.low = jump.high = 0
    set_between(&jump, target - rank - 1)
    while work.panels[panel].deepest < target:
        panel += 1
    cdef double own_work = jump_work(&jump, panel) + years * (active - jump.first_panel) / NODES
    cdef double step_work = <double>(target - rank) * (active - 0.5 * (jump.first_panel + panel))
    if min(own_work, step_work) > MAX_STEP_WORK:
        fail(&work.space.failure, Status.RANKS_TOO_FAR_APART, rank, target)
        return True
    if step_work < own_work:
        return False

    cdef double[2] less
    cdef double[3] state
    cdef int64_t i, k, _again
    payments_at(order, work, segment, node, less)
    integrate_from_right(order, work, segment, less, jump.first_panel, active, state)
    jump.near[0] = jump.near[1] = 0.0
    # The years that end within the run come first, and then the nodes from right to left. Each
    # reads only nodes to its left. The first is done twice, so as to have means near its own.
    for i in range(years + (active - panel) * NODES):
        node = active * NODES - max(i - years + 1, 0)
        if i <= years:
            set_between(&jump, i if i < years else target - rank - 1)
        if i < years or node % NODES == NODES - 1:
            set_panels(&jump, node // NODES)
            if not carry_on(work.space, (jump.high - jump.low + 1) * NODES * PANEL_WORK):
                return True
        for _again in range(1 if i else 2):
            average_before(&jump, node, state)
        for k in range(slot_count(order)):
            if i >= years:
                work.state[k][node] = state[k]
            elif k < (2 if order == 2 else 1):
                state[k] += work.centre[k] + i * less[k]
        if i < years:
            keep_slots(&work.short_years[3 * (rank + i - work.problem.top - 1)], splat_slots(state))
    for k in range(2):
        work.centre[k] += jump.between * less[k]
    return True


ctypedef bint (*FindJumps)(Pass*, const Segment*, int64_t, int64_t, int64_t, int64_t) noexcept nogil


cdef inline bint jump_to(
    Pass* work, const Segment* segment, int64_t rank, int64_t target, int64_t node, int64_t panel
) noexcept nogil:
    cdef volatile FindJumps one_copy = take_jump
    if not one_copy(work, segment, rank, target, node, panel):
        return False
    recentre(work.problem.order, work, node)
    return True
