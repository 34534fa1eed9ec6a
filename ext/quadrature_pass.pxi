# One pass over a problem's grid, giving its cumulant.
#
# `state` holds, at each node, the cumulants of what has been paid so far, given that the
# current rank's point is there. Means are kept less a `centre`, a typical value of theirs, so
# that a small variance is never the difference of large numbers.
from libc.stdint cimport int64_t

cimport count_law
from bands cimport pay
from cumulants cimport (
    Slots, add, compound, constant, slot_count, times, to_cumulants, to_raw,
)
from elementary cimport exp, exp_and_expm1, log_ratio
from panels cimport FROM_LEFT, FROM_RIGHT, NODES, apply_rule, left_remainder
from vec cimport (
    LANES, above, below, counting, first, fma, le, load, mask, only, reciprocal, splat, store,
    total, vec, where,
)


cdef struct Pass:
    const Problem* problem
    const Grid* grid
    const double* panels  # left edge, width and deepest rank of each
    const double* hazards  # -log u at each node
    const double* amounts  # Q(u)
    double unit  # payments are multiplied by it, to keep their powers in range
    bint rough  # add each integral's error estimate to it
    double errors  # the sum of those estimates
    double[2] centre
    double[2] least  # the payments on the smallest claim of the rest
    # On the active nodes:
    double* u
    double* du  # du / dz times the panel's width
    double* v  # 1 - u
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


cdef inline vec measure(const Pass* work, int64_t i, vec* u, vec* v) noexcept nogil:
    """du at a vector of nodes, and u and 1 - u."""
    u[0] = exp_and_expm1(-load(&work.hazards[i]), v)
    v[0] = -v[0]
    return u[0] * v[0] * work.panels[3 * (i // NODES) + 1]


cdef void weigh_nodes(Pass* work) noexcept nogil:
    """In log u, the density of the k-th point is k times the chance of k points before u."""
    cdef const CountModel* count = &work.problem.count
    cdef count_law.Law law = count_law.law_at(splat(work.problem.pivot), splat(count.dispersion))
    cdef vec height = law.k * count_law.common_peak(law)
    # Where k is small, k log(k / mean) loses no digits that count if taken from the hazard.
    cdef bint shallow = work.problem.pivot <= 32
    cdef vec offset = log_ratio(law.k, splat(max(count.t, 1e-300)))
    cdef vec u, v, spread, logarithm
    cdef int64_t i, k
    for k in range(work.grid.active * (NODES // LANES)):
        i = k * LANES
        store(&work.du[i], measure(work, i, &u, &v))
        spread = fma(u, splat(count.spread), v)
        store(&work.u[i], u)
        store(&work.v[i], v)
        v = v * height * work.panels[3 * (i // NODES) + 1]
        u = count.t * u
        logarithm = offset + load(&work.hazards[i]) if shallow else count_law.log_gap(law, u)
        store(&work.weight[i], v * exp(-count_law.deviance(law, u, spread, logarithm)))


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
    cdef double value = left_remainder(
        f, work.panels[1], work.problem.count.alpha, work.problem.order, &error
    )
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


cdef int64_t typical_node(const Pass* work, int64_t rank, int64_t node) noexcept nogil:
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

    for k in range(2 if order == 2 else 1):
        carry[k] = work.state[k][node]
        work.centre[k] = problem.top * less[k] + carry[k]
        for i in range(work.grid.active * (NODES // LANES)):
            store(&work.state[k][i * LANES], load(&work.state[k][i * LANES]) - carry[k])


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
    """Add the ranks up to the pivot. Returns its first panel, or -1 after Ctrl-C."""
    global local_work
    cdef const Problem* problem = work.problem
    cdef const Segment* segment = problem.segments
    cdef int64_t panel = 0, node = 0
    cdef int64_t i, rank
    cdef double[2] less
    cdef Slots s
    for rank in range(problem.top + 1, problem.pivot + 1):
        while segment.last < rank:
            segment += 1
        while work.panels[3 * panel + 2] < rank:
            panel += 1
        node = typical_node(work, rank, max(node, panel * NODES))
        payments_at(order, work, segment, node, less)
        work.centre[0] += less[0]
        work.centre[1] += less[1]
        for i in range(panel * (NODES // LANES), work.grid.active * (NODES // LANES)):
            s = payments(order, work, segment, load(&work.amounts[i * LANES]), less)
            write(work.state, order, i * LANES, add(read(work.state, order, i * LANES), s))
        if rank < problem.pivot:
            average_over_point(order, work, rank, panel)
            local_work += (work.grid.active - panel) * NODES
            if interrupted():
                return -1
    return panel


cdef inline void integrate_rest(
    int order, Pass* work, int64_t first_panel, double* beyond
) noexcept nogil:
    """The rest's moments about `least` in each active panel, and in `beyond` over the others."""
    cdef double[3][NODES] buffer
    cdef double* f[3]
    cdef vec u, v, du
    cdef Slots s
    cdef int64_t i, k, panel
    f[0], f[1], f[2] = buffer[0], buffer[1], buffer[2]
    beyond[0] = beyond[1] = beyond[2] = 0.0
    payments_at(order, work, work.problem.rest, work.grid.panels * NODES - 1, work.least)
    for panel in range(work.grid.panels - 1, first_panel - 1, -1):
        for k in range(NODES // LANES):
            i = panel * NODES + k * LANES
            du = load(&work.du[i]) if panel < work.grid.active else measure(work, i, &u, &v)
            s = payments(order, work, work.problem.rest, load(&work.amounts[i]), work.least)
            write(f, order, k * LANES, times(du, to_raw(order, s)))
        for k in range(slot_count(order)):
            if panel < work.grid.active:
                work.rest_totals[3 * panel + k] = panel_integral(
                    work, FROM_RIGHT, f[k], &work.rest[k][panel * NODES]
                )
            else:
                beyond[k] += panel_integral(work, FROM_LEFT, f[k], NULL)
                beyond[k] += start_value(work, f[k], panel)


cdef inline void add_rest(int order, Pass* work, int64_t first_panel) noexcept nogil:
    """Given the pivot at u, the rest are a compound sum with mean count rate(u) (1 - u).

    Their mean is taken as its change from the mode, which for a large t is a tiny part of it.
    """
    cdef const CountModel* count = &work.problem.count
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
    cdef double mode_spread = mode_v + mode_u * count.spread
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


cdef inline void add_weighted(int order, vec weight, Slots s, double* sums) noexcept nogil:
    s = weighted(order, weight, s)
    sums[0] += total(s.a)
    sums[1] += total(s.b)
    sums[2] += total(s.c)


cdef inline Slots weighted(int order, vec weight, Slots s) noexcept nogil:
    """Raw moments times a weight, where a weight of 0 outranks an overflow."""
    s = times(weight, to_raw(order, s))
    cdef mask counts = above(weight, 0.0)
    s.a, s.b, s.c = only(counts, s.a), only(counts, s.b), only(counts, s.c)
    return s


cdef inline void add_short_years(
    int order, const Pass* work, const double* claim, const double* base, double* sums
) noexcept nogil:
    """The years with fewer claims than the pivot's rank."""
    cdef const Problem* problem = work.problem
    cdef const CountModel* count = &problem.count
    cdef vec claims, mass
    cdef Slots s
    cdef int64_t k = 0
    while k < problem.pivot:
        if k <= problem.top:
            claims = counting(k)
            s = times(claims, splat_slots(claim))
        else:  # one at a time: the other lanes lie past the pivot
            claims = <double>k + counting(0.0) * <double>problem.pivot
            s = splat_slots(&work.short_years[3 * (k - problem.top - 1)])
        mass = count_law.mass(claims, splat(count.t), splat(count.dispersion), splat(count.spread))
        if k > count.t and first(mass) == 0.0:
            break
        mass = only(le(claims, splat(max(k, problem.top))), mass)
        add_weighted(order, mass, add(s, shift(order, base, -1.0)), sums)
        k = min(k + LANES, problem.top + 1) if k <= problem.top else k + 1


cdef inline double finish(int order, Slots s, double* size) noexcept nogil:
    """The wanted cumulant. `size` gets the scale against which to judge its error."""
    cdef double value = first(s.a if order == 1 else s.c)
    size[0] += libm.fabs(value)
    if order == 3:
        size[0] += 1e-3 * libm.fabs(first(s.b)) ** 1.5
    return value


cdef inline double run_pass_of(int order, Pass* work, double* size) noexcept nogil:
    cdef const Problem* problem = work.problem
    cdef const CountModel* count = &problem.count
    cdef double[3] sums = [0.0, 0.0, 0.0]
    cdef double[3] claim
    cdef Slots s
    size[0] = 0.0
    if problem.pivot == 0:
        integrate_rest(order, work, 0, sums)
        s = times(splat(count.t), splat_slots(sums))
        size[0] = 1e-6 * libm.fabs(first(s.c))
        s = compound(
            order, splat(count.t), splat(count.dispersion), splat(count.spread),
            shift(order, work.least, 1.0), s,
        )
        return finish(order, s, size)

    work.errors = work.centre[1] = 0.0
    start_with_top(order, work, claim)
    work.errors *= count.t  # what an error in one claim's mean can do to the year's
    cdef int64_t first_panel = add_ranks(order, work)
    if first_panel < 0:
        return NAN
    if has_rest(problem):
        add_rest(order, work, first_panel)

    # Raw moments are taken about the payments of a typical year.
    cdef double[2] base, offset
    cdef int64_t i, k, panel
    cdef int64_t typical = <int64_t>min(count.t, problem.pivot)
    for k in range(2):
        if typical == problem.pivot or not work.grid.complete:
            base[k] = work.centre[k]
        elif typical <= problem.top:
            base[k] = typical * claim[k]
        else:
            base[k] = work.short_years[3 * (typical - problem.top - 1) + k]
        offset[k] = work.centre[k] - base[k]

    cdef double[3][NODES] buffer
    cdef double* f[3]
    cdef double part
    f[0], f[1], f[2] = buffer[0], buffer[1], buffer[2]
    for panel in range(first_panel, work.grid.active):
        for k in range(NODES // LANES):
            i = panel * NODES + k * LANES
            s = add(read(work.state, order, i), shift(order, offset, 1.0))
            write(f, order, k * LANES, weighted(order, load(&work.weight[i]), s))
        for k in range(slot_count(order)):
            part = panel_integral(work, FROM_LEFT, f[k], NULL) + start_value(work, f[k], panel)
            sums[k] += part
        size[0] += 1e-3 * libm.fabs(part)
    if work.grid.complete:
        add_short_years(order, work, claim, base, sums)
    return finish(order, add(to_cumulants(order, splat_slots(sums)), shift(order, base, 1.0)), size)


cdef double estimate(Pass* work, double* errors) noexcept nogil:
    """The cumulant, with its error and the scale to judge that by in `errors`.

    The error is how far it moves when every integral is off by its own. For the mean of a top
    run and its pivot, the sum of those errors bounds that already.
    """
    cdef const Problem* problem = work.problem
    cdef double size, unused
    work.rough = False
    cdef double value = run_pass(work, &size)
    cdef double error = work.errors
    cdef bint direct = problem.order == 1 and problem.pivot == problem.top + 1
    if not (direct and not has_rest(problem) and error <= 1e-11 * size):
        work.rough = True
        error = libm.fabs(run_pass(work, &unused) - value)
    # A payment that is constant over the pivot's usual range may vary in the rarest years.
    if value == 0.0 and problem.order > 1 and problem.pivot and not work.grid.widest:
        error = INFINITY
    errors[0], errors[1] = error, size
    return value


cdef double run_pass(Pass* work, double* size) noexcept nogil:
    if work.problem.order == 1:
        return run_pass_of(1, work, size)
    return run_pass_of(work.problem.order, work, size)
