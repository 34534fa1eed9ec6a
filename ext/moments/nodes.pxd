"""What a pass needs at each node of its grid: u, the hazard, the claim and the pivot's weight.

Each loop holds one exponential or logarithm. The processor then overlaps its turns, which it
cannot do where a turn is one long chain.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

cimport model.count as count_law
from model.count cimport Count
from model.size cimport to_amounts
from moments.cumulants cimport slot_count
from moments.problem cimport step_count
from moments.state cimport PANEL_WORK, Pass
from runtime.buffer cimport Buffer, reserve
from runtime.workspace cimport carry_on
from vector.elementary cimport cubic, exp, log1p, log_ratio
from vector.panels cimport NODES, PANEL_NODES
from vector.vec cimport LANES, below, fma, load, splat, store, vabs, vec, where
from vector.whole_range cimport positive_part


cdef extern from *:
    const double FAR_LEFT "(-9.3)"  # from this z on, u^4 is below an ulp of 1


cdef enum:
    VECTORS = NODES // LANES  # in a panel
    SLICE = 64  # panels that are filled at once, in the first-level cache
    SHALLOW = 32  # up to this rank, k log(k / mean) loses no digits if taken from the hazard


cdef struct OddsNode:
    vec u
    vec v  # 1 - u
    vec hazard


cdef inline OddsNode node_at(vec z, vec odds, bint far_left) noexcept nogil:
    """`odds` is exp(-|z|)."""
    cdef OddsNode node
    cdef vec larger
    if far_left:
        larger = cubic(odds, odds * odds, 1.0, -1.0, 1.0, -1.0)
        node.hazard = fma(odds, cubic(odds, odds * odds, 1.0, -0.5, 1.0 / 3.0, -0.25), -z)
    else:
        larger = splat(1.0) / (1.0 + odds)
        node.hazard = positive_part(-z) + log1p(odds)
    node.u = where(below(z, 0.0), odds * larger, larger)
    node.v = where(below(z, 0.0), larger, odds * larger)
    return node


cdef inline bint find_room(Pass* work, Buffer* memory) noexcept nogil:
    cdef int64_t every = work.grid.panels * NODES, active = work.grid.active * NODES
    cdef int64_t k, slots = slot_count(work.problem.order)
    cdef int64_t totals = 6 * work.grid.active
    if not reserve(
        memory, 5 * every + (1 + 2 * slots) * active + totals + 3 * step_count(work.problem)
    ):
        return False
    work.hazards, work.amounts = memory.data, memory.data + every
    work.u, work.v = memory.data + 2 * every, memory.data + 3 * every
    work.du, work.weight = memory.data + 4 * every, memory.data + 5 * every
    for k in range(slots):
        work.state[k] = work.weight + (1 + k) * active
        work.rest[k] = work.weight + (1 + slots + k) * active
    work.rest_totals = work.weight + (1 + 2 * slots) * active
    work.short_years = work.rest_totals + totals
    return True


cdef inline void place_nodes(const Pass* work, int64_t start, int64_t stop) noexcept nogil:
    """The amounts get the hazards at which the size is to be asked."""
    cdef double* hazards = work.hazards
    cdef double* amounts = work.amounts
    cdef double* us = work.u
    cdef double* vs = work.v
    cdef double* dus = work.du
    cdef double left, width, offset = work.problem.offset
    cdef vec z
    cdef OddsNode node
    cdef int64_t i, k, panel
    for panel in range(start, stop):
        left, width = work.panels[panel].left, work.panels[panel].width
        for k in range(VECTORS):
            z = left + width * load(&PANEL_NODES[k * LANES])
            store(&hazards[panel * NODES + k * LANES], z)
            store(&us[panel * NODES + k * LANES], exp(-vabs(z)))
    for panel in range(start, stop):
        left, width = work.panels[panel].left, work.panels[panel].width
        for k in range(VECTORS):
            i = panel * NODES + k * LANES
            node = node_at(load(&hazards[i]), load(&us[i]), left + width < FAR_LEFT)
            store(&us[i], node.u)
            store(&vs[i], node.v)
            store(&dus[i], node.u * node.v * width)
            store(&hazards[i], node.hazard)
            store(&amounts[i], node.hazard + offset)


cdef inline void weigh_nodes(const Pass* work) noexcept nogil:
    """In log u, the density of the k-th point is k times the chance of k points before u."""
    cdef Count count = work.problem.count
    cdef count_law.Law law = count_law.law_at(splat(work.problem.pivot), splat(count.dispersion))
    cdef vec height = law.k * count_law.common_peak(law)
    cdef bint shallow = work.problem.pivot <= SHALLOW
    cdef vec offset = log_ratio(law.k, splat(max(count.t, 1e-300)))
    cdef double* weights = work.weight
    cdef const double* hazards = work.hazards
    cdef const double* us = work.u
    cdef const double* vs = work.v
    cdef vec u, spread, depth, scale
    cdef int64_t i, k, panel
    for k in range(work.grid.active * VECTORS):
        i = k * LANES
        u = load(&us[i])
        spread, u = fma(u, splat(count.spread), load(&vs[i])), count.t * u
        if shallow:
            depth = count_law.deviance_from(law, u, spread, offset + load(&hazards[i]))
        else:
            depth = count_law.deviance(law, u, spread)
        store(&weights[i], -depth)
    for panel in range(work.grid.active):
        scale = height * work.panels[panel].width
        for k in range(VECTORS):
            i = panel * NODES + k * LANES
            store(&weights[i], load(&vs[i]) * scale * exp(load(&weights[i])))


cdef inline bint set_nodes(Pass* work, Buffer* memory) noexcept nogil:
    """False after a failure."""
    cdef int64_t start, stop = 0
    if not find_room(work, memory):
        return carry_on(work.space, 0)
    while stop < work.grid.panels:
        start, stop = stop, min(stop + SLICE, work.grid.panels)
        place_nodes(work, start, stop)
        to_amounts(work.problem.size, work.amounts + start * NODES, (stop - start) * VECTORS)
        if not carry_on(work.space, (stop - start) * PANEL_WORK * work.problem.size.family.cost):
            return False
    cdef double typical = work.amounts[work.grid.mode * NODES]
    work.unit = 1.0
    if work.problem.alpha < INFINITY and 1.0 < typical < INFINITY:
        work.unit = libm.ldexp(1.0, -<int>libm.log2(typical))
    if work.grid.active:
        weigh_nodes(work)
    return True
