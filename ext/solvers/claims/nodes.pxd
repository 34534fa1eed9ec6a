"""Gauss nodes over the claims' law, in z. They run from the largest claims down."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer, entries, sort_distinct
from solvers.claims.pivot cimport LAST_ODDS
from solvers.claims.stretches cimport Stretch, is_atom, odds_of, stretches
from solvers.loops.laws cimport ClaimValue, CountValue
from solvers.loops.transforms cimport FULL_PANEL, SHORT_PANEL, ListedRule, Rule
from solvers.task cimport (
    Task, add_number, added, first_odds, going, room, size_work, spend, to_chances, to_claim_values,
)


cdef extern from *:
    const double PANEL_WIDTH "4.0"  # in z, at level 0
    const double PANEL_REFINEMENT "1.3"
    const double SHORT_SHARE "0.08"  # of a panel: what a break cuts off takes few nodes if less
    const double ABOVE_PIVOTS "25.0"  # in z: claims this much rarer than any pivot are dropped
    # The smallest claims have so little mass that these edges serve every level.
    const double[4] LATE_EDGES "((const double[]){6.0, 10.0, 15.0, 22.0})"


cdef enum:
    NODE_WORK = 60  # beside the size's own
    EDGE_WORK = 500  # of sorting. An atom merges its edges, so their nodes do not pay for it.
    FREE_EDGES = 4096


cdef struct NodePanel:
    double left
    double right
    double atom  # its one amount, or NaN
    int64_t order  # 1 for an atom on which the pivot has no weight


cdef struct Nodes:
    int64_t size
    int64_t first  # the pivot's are from here to before `end`
    int64_t end
    double* x
    double* mass
    double* hazard
    double* u
    double* v  # 1 - u


cdef inline void to_edges(Task* task, Buffer* amounts) noexcept nogil:
    cdef int64_t i
    to_claim_values(task, ClaimValue.HAZARD, amounts.data, amounts.size)
    for i in range(amounts.size):
        amounts.data[i] = odds_of(amounts.data[i])


cdef inline bint complete_edges(Task* task, int level, double start, double end) noexcept nogil:
    """Add even steps to the task's edges, so that they span the law and that range."""
    cdef Buffer* edges = &task.memory.edges
    cdef double first = min(first_odds(task), start - ABOVE_PIVOTS)
    cdef double last = max(LAST_ODDS, end), z = LATE_EDGES[0]
    cdef double step = PANEL_WIDTH / libm.pow(PANEL_REFINEMENT, level), steps = (z - first) / step
    cdef int i
    if steps > <double>FREE_EDGES and not spend(task, <double>EDGE_WORK * steps):
        return False
    for i in range(4):
        add_number(task, edges, LATE_EDGES[i])
    while z > first:
        add_number(task, edges, z)
        z -= step
    sort_distinct(edges, 0, first, last)
    add_number(task, edges, first)
    add_number(task, edges, last)
    sort_distinct(edges, 0, -INFINITY, INFINITY)
    return going(task)


cdef inline void list_panels(
    Task* task, int level, double start, double end, bint pivots_only
) noexcept nogil:
    """Cut the stretches at the edges, among which are `start` and `end`."""
    cdef const double* edge = task.memory.edges.data
    cdef const double* last = edge + task.memory.edges.size - 1
    cdef const Stretch* stretch = stretches(task)
    cdef double short = SHORT_SHARE / libm.pow(PANEL_REFINEMENT, level)
    cdef NodePanel* previous = NULL
    cdef bint weighty
    cdef NodePanel panel
    task.memory.panels.size, panel.right = 0, edge[0]
    while edge < last:
        while stretch.end <= panel.right:
            stretch += 1
        panel.left, panel.right = panel.right, min(stretch.end, edge[1])
        panel.atom = stretch.low if is_atom(stretch) else NAN
        weighty = start <= panel.left < end
        panel.order = FULL_PANEL
        if is_atom(stretch) and not weighty:
            panel.order = 1
        elif panel.right - panel.left < short * (edge[1] - edge[0]):
            panel.order = SHORT_PANEL
        if panel.right == edge[1]:
            edge += 1
        if pivots_only and not weighty:
            continue
        if previous != NULL and previous.order == panel.order == 1 and previous.atom == panel.atom:
            if panel.left != start:
                previous.right = panel.right
                continue
        previous = <NodePanel*>added(task, &task.memory.panels, sizeof(NodePanel))
        previous[0] = panel


cdef inline bint place_nodes(
    Task* task, int level, double start, double end, bint pivots_only, Buffer* memory, Nodes* nodes
) noexcept nogil:
    """On the task's edges. The pivot's lie from z = `start` to `end`, and get a list of rules."""
    add_number(task, &task.memory.edges, start)
    add_number(task, &task.memory.edges, end)
    if not complete_edges(task, level, start if start < end else 0.0, end):
        return False
    list_panels(task, level, start, end, pivots_only)
    cdef const NodePanel* panels = <const NodePanel*>task.memory.panels.data
    cdef int64_t i, j, at = 0, count = entries(&task.memory.panels, sizeof(NodePanel)), size = 0
    for i in range(count):
        size += panels[i].order
    cdef double* data = room(task, memory, 5 * size)
    if data == NULL or not spend(task, size * (NODE_WORK + size_work(task))):
        return False
    nodes[0] = Nodes(
        size, 0, 0, data, data + size, data + 2 * size, data + 3 * size, data + 4 * size
    )

    cdef const Rule* rule
    cdef double width
    task.memory.rules.size = 0
    for i in range(count):
        rule = &task.loops.short_rule if panels[i].order == SHORT_PANEL else &task.loops.full_rule
        width = panels[i].right - panels[i].left
        for j in range(panels[i].order):
            nodes.hazard[at + j] = panels[i].left + width * rule.nodes[j]
            nodes.mass[at + j] = width * rule.weights[j]
        at += panels[i].order
        if panels[i].left < start:
            nodes.first = at
        elif panels[i].left < end:
            nodes.end = at
            (<ListedRule*>added(task, &task.memory.rules, sizeof(ListedRule))).rule = rule
    nodes.end = max(nodes.first, nodes.end)
    task.loops.from_odds(nodes.hazard, nodes.u, nodes.v, size)
    for i in range(size):
        nodes.x[i], nodes.mass[i] = nodes.hazard[i], nodes.mass[i] * nodes.u[i] * nodes.v[i]
    to_claim_values(task, ClaimValue.QUANTILE, nodes.x, size)
    at = 0
    for i in range(count):
        for j in range(0 if libm.isnan(panels[i].atom) else panels[i].order):
            nodes.x[at + j] = panels[i].atom
        if panels[i].order == 1:
            nodes.mass[at] = mass_between(panels[i].left, panels[i].right)
        at += panels[i].order
    return going(task)


cdef inline double mass_between(double left, double right) noexcept nogil:
    return -libm.expm1(left - right) / ((1.0 + libm.exp(-right)) * (1.0 + libm.exp(left)))


cdef inline void weigh_pivots(const Task* task, const Nodes* nodes, double* weights) noexcept nogil:
    """The chance that the pivot is at each of its nodes."""
    cdef int64_t i, first = nodes.first
    for i in range(first, nodes.end):
        weights[i - first] = nodes.hazard[i]
    to_chances(task, CountValue.EXACTLY, task.shape.rank, weights, nodes.end - first)
    for i in range(first, nodes.end):
        weights[i - first] *= task.shape.rank * nodes.mass[i] / nodes.u[i]
