"""Adds the top run to the state, and then each rank up to the pivot."""
from libc.stdint cimport int64_t
from libc.string cimport memset

from model.cover cimport pays
from moments.cumulants cimport Slots, add, times, to_cumulants, to_raw
from moments.jumps cimport jump_to
from moments.problem cimport LEAST_JUMP, Problem, Segment
from moments.state cimport (
    PANEL_WORK, Pass, integrate_from_left, keep_slots, payments, payments_at, read, recentre,
    shift, splat_slots, write,
)
from runtime.workspace cimport carry_on
from vector.elementary cimport exp
from vector.panels cimport NODES
from vector.vec cimport LANES, load, reciprocal, splat, store, vec


cdef inline int64_t typical_node(const Pass* work, int64_t rank, int64_t node) noexcept nogil:
    """The first node from that one at which `rank` points are to be expected."""
    cdef int64_t last = work.grid.active * NODES - 1
    cdef double u = rank / work.problem.count.t
    while node + NODES < last and work.u[node + NODES] < u:
        node += NODES
    while node < last and work.u[node] < u:
        node += 1
    return node


cdef inline void start_with_top(int order, Pass* work, double* claim) noexcept nogil:
    """Set the state to the top run. `claim` gets the cumulants of one claim of that run."""
    cdef const Problem* problem = work.problem
    cdef int64_t node = typical_node(work, problem.top + 1, 0)
    cdef double[3][NODES] buffer
    cdef double* f[3]
    cdef double[3] carry = [0.0, 0.0, 0.0]
    cdef double[2] less
    cdef Slots s
    cdef int64_t i, k, panel
    f[0], f[1], f[2] = buffer[0], buffer[1], buffer[2]
    payments_at(order, work, problem.segments, node, less)
    for panel in range(work.grid.active):
        if problem.top and (pays(&problem.segments.a) or pays(&problem.segments.b)):
            for k in range(NODES // LANES):
                i = panel * NODES + k * LANES
                s = payments(order, work, problem.segments, load(&work.amounts[i]), less)
                write(f, order, k * LANES, times(load(&work.du[i]), to_raw(order, s)))
            integrate_from_left(order, work, f, panel, carry)
        else:
            memset(buffer, 0, sizeof(buffer))
        for k in range(NODES // LANES):
            i = panel * NODES + k * LANES
            s = times(reciprocal(load(&work.u[i])), read(f, order, k * LANES))
            write(work.state, order, i, times(splat(problem.top), to_cumulants(order, s)))
    keep_slots(claim, add(to_cumulants(order, splat_slots(carry)), shift(order, less, 1.0)))
    work.centre[0], work.centre[1] = problem.top * less[0], problem.top * less[1]
    recentre(order, work, node)


cdef inline void average_over_point(
    int order, Pass* work, int64_t rank, int64_t first_panel
) noexcept nogil:
    """From the state given that rank's point to the state given the next rank's.

    Given the next point u, this one has the density rank v^(rank - 1) / u^rank on (0, u).
    Powers are taken relative to each panel's last node.
    """
    cdef double[3][NODES] buffer
    cdef double* f[3]
    cdef double[NODES] powers
    cdef double[3] carry = [0.0, 0.0, 0.0]
    cdef double hazard = work.hazards[first_panel * NODES]
    cdef double previous
    cdef vec power
    cdef Slots s
    cdef int64_t i, k, panel
    f[0], f[1], f[2] = buffer[0], buffer[1], buffer[2]
    for panel in range(first_panel, work.grid.active):
        previous, hazard = hazard, work.hazards[panel * NODES + NODES - 1]
        keep_slots(carry, times(exp(splat(rank * (hazard - previous))), splat_slots(carry)))
        for k in range(NODES // LANES):
            i = panel * NODES + k * LANES
            power = exp(<double>rank * (hazard - load(&work.hazards[i])))
            store(&powers[k * LANES], power)
            power = power * load(&work.du[i]) * (splat(rank) / load(&work.u[i]))
            write(f, order, k * LANES, times(power, to_raw(order, read(work.state, order, i))))
        integrate_from_left(order, work, f, panel, carry)
        for k in range(NODES // LANES):
            s = times(reciprocal(load(&powers[k * LANES])), read(f, order, k * LANES))
            write(work.state, order, panel * NODES + k * LANES, to_cumulants(order, s))
    s = to_cumulants(order, times(exp(splat(-rank * hazard)), splat_slots(carry)))
    keep_slots(
        &work.short_years[3 * (rank - work.problem.top - 1)], add(s, shift(order, work.centre, 1.0))
    )


cdef inline int64_t add_ranks(int order, Pass* work) noexcept nogil:
    """Add the ranks up to the pivot. Returns its first panel, or -1 after a failure."""
    cdef const Problem* problem = work.problem
    cdef const Segment* segment = problem.segments
    cdef int64_t panel = 0, node = 0
    cdef int64_t i, target, rank = problem.top + 1
    cdef double[2] less
    cdef Slots s
    while True:
        target = rank  # a jump is tried once in each run
        while segment.last < rank:
            segment += 1
            target = <int64_t>segment.last
        while work.panels[panel].deepest < rank:
            panel += 1
        node = typical_node(work, rank, max(node, panel * NODES))
        payments_at(order, work, segment, node, less)
        work.centre[0] += less[0]
        work.centre[1] += less[1]
        for i in range(panel * (NODES // LANES), work.grid.active * (NODES // LANES)):
            s = payments(order, work, segment, load(&work.amounts[i * LANES]), less)
            write(work.state, order, i * LANES, add(read(work.state, order, i * LANES), s))
        if rank == problem.pivot:
            return panel
        if target - rank > LEAST_JUMP and jump_to(
            work, segment, rank, target, typical_node(work, target, node), panel
        ):
            rank = target
        else:
            average_over_point(order, work, rank, panel)
            rank += 1
        if not carry_on(work.space, (work.grid.active - panel) * PANEL_WORK):
            return -1
