"""The joint cumulant of any covers under any count and size, refined until its error is small."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from model.count cimport Count
from model.cover cimport Band, Cover, kink_count, kink_of
from model.question cimport Estimate, exactly
from model.size cimport Size, breaks_of_part, hazard_at
from moments.existence cimport (
    Growth, claim_hazard, claim_order, growth_of, infinity_from, tail_doubt,
)
from moments.grid cimport UNDERFLOW, Panel, PanelGrid, is_out_of_reach, is_stuck, lay_grid
from moments.integration cimport estimate
from moments.nodes cimport set_nodes
from moments.problem cimport Problem, Segment, set_ranks
from moments.smooth_mean cimport smooth_mean
from moments.state cimport Pass
from runtime.buffer cimport Buffer, push, reserve, sort_distinct
from runtime.options cimport Method
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, carry_on, has_failed, note_method


cdef extern from *:
    # the estimates are cautious, so results are well inside the promise
    const double WANTED "3e-11"
    const double PROMISED "1e-9"
    const double LEAST_BREAK "1e-250"  # as a hazard


cdef enum:
    LEVELS = 7
    MOST_PANELS = 1 << 22  # of one problem


cdef enum:  # the workspace's buffers
    SEGMENTS, BREAKS, MARKS, PANELS, NODE_VALUES


cdef struct Cumulant:
    int order
    const Cover* a
    const Cover* b  # a again, unless it is a covariance
    double offset  # only the claims beyond this hazard count, as if they were all
    # A covariance that is 0 by independence has no terms of its own to be judged by. So past the
    # first level its error is judged against this. If it is NaN, there is only that level.
    double floor


cdef inline double add_kinks(
    const Problem* problem, const Band* band, Buffer* breaks, double last
) noexcept nogil:
    """Returns the highest hazard so far."""
    cdef int64_t i, count = kink_count(band)
    cdef double x, hazard
    for i in range(count):
        x = kink_of(band, i, count)
        if 0.0 < x < INFINITY:
            hazard = hazard_at(problem.size, x)
            last = max(last, hazard) if hazard < INFINITY else last
            push(breaks, problem.offset - hazard)
    return last


cdef inline double find_breaks(
    const Problem* problem, const Cumulant* request, Buffer* breaks
) noexcept nogil:
    """Those of the payments and of Q, in z. Returns the hazard at the payments' last."""
    cdef const Segment* segment = problem.segments
    cdef double last = 0.0
    cdef int64_t i
    breaks.size = 0
    while True:
        for i in range(1 if request.a == request.b else 2):
            last = add_kinks(problem, &segment.b if i else &segment.a, breaks, last)
        if segment == problem.rest:
            break
        segment += 1
    cdef const Buffer* own = breaks_of_part(problem.size, breaks)
    for i in range(own.size - 1, -1, -1):
        push(breaks, problem.offset - own.data[i])
    sort_distinct(breaks, 0, 5.0 - UNDERFLOW, -LEAST_BREAK)
    for i in range(breaks.size):
        breaks.data[i] = -libm.log(libm.expm1(-breaks.data[i]))
    return last


cdef inline double refine(
    const Problem* problem, double floor, Workspace* space, double* reached
) noexcept nogil:
    """Halve the panels until the error `reached` is small. NaN with no failure asks for a floor."""
    cdef Buffer* panels = &space.buffers[<int>PANELS]
    cdef double[2] measures  # the error, and the scale to judge it by
    cdef double value = NAN, error = NAN
    cdef PanelGrid grid
    cdef Pass work
    cdef int level, _power
    cdef bint laid
    work.problem, work.grid, work.space = problem, &grid, space
    for level in range(LEVELS):
        if level and libm.isnan(floor):
            return NAN
        laid = lay_grid(
            problem, &space.buffers[<int>BREAKS], level, &space.buffers[<int>MARKS], panels, &grid
        )
        if carry_on(space, 0) and is_stuck(&space.buffers[<int>MARKS], &space.buffers[<int>BREAKS]):
            return fail(&space.failure, Status.OUT_OF_RANGE, 0.0, 0.0)
        if has_failed(space) or not laid:
            return fail(&space.failure, Status.RANKS_TOO_FAR_APART, problem.top + 1, problem.pivot)
        work.panels = <const Panel*>panels.data
        if not set_nodes(&work, &space.buffers[<int>NODE_VALUES]):
            return NAN
        value = estimate(&work, measures)
        for _power in range(problem.order):
            value, measures[0], measures[1] = (
                value / work.unit, measures[0] / work.unit, measures[1] / work.unit
            )
        error = measures[0] / (max(measures[1], floor if level else 0.0) + 1e-280)
        if error <= WANTED or has_failed(space) or 2 * grid.panels > MOST_PANELS:
            break
    if libm.isnan(error):
        return fail(&space.failure, Status.OVERFLOWED, 0.0, 0.0)
    if error > PROMISED:
        return fail(&space.failure, Status.NOT_CONVERGED, error, PROMISED)
    reached[0] = max(measures[0], WANTED * measures[1])
    return value


cdef inline double deepest_possible(const Count* count, const Cumulant* request) noexcept nogil:
    """The first rank at which a band ends, and past which a year's claims have no chance."""
    cdef double last, deepest = count.most
    cdef const Cover* cover
    cdef int64_t i, k
    for k in range(2):
        cover = request.b if k else request.a
        for i in range(cover.size - 1):
            last = cover.bands[i].last
            if last >= deepest or is_out_of_reach(count, last):
                deepest = min(deepest, last)
                break
    return deepest


cdef inline double find_integral(
    const Count* count, Size* size, const Cumulant* request, Workspace* space, double* error
) noexcept nogil:
    cdef int order = request.order
    cdef Growth a = growth_of(request.a, count.most), b = growth_of(request.b, count.most)
    if not (count.t > 0.0 and a.pays and b.pays):
        return 0.0
    cdef double infinite = infinity_from(order, a, b, &size.tail)
    if infinite:
        return infinite

    cdef Problem problem
    cdef Buffer* segments = &space.buffers[<int>SEGMENTS]
    problem.order, problem.count, problem.size = order, count[0], size
    problem.offset = request.offset
    problem.alpha = size.tail.index if min(a.rank, b.rank) < INFINITY else INFINITY
    if not reserve(segments, (request.a.size + request.b.size) * sizeof(Segment) // sizeof(double)):
        return fail(&space.failure, Status.NO_MEMORY, 0.0, 0.0)
    problem.count.most = deepest_possible(count, request)
    set_ranks(&problem, request.a.bands, request.b.bands, <Segment*>segments.data)
    cdef double reach = find_breaks(&problem, request, &space.buffers[<int>BREAKS])
    cdef double doubt
    if space.buffers[<int>BREAKS].failed:
        return fail(&space.failure, Status.NO_MEMORY, 0.0, 0.0)
    problem.broken = space.buffers[<int>BREAKS].size > 0
    if size.tail.unsettled_from < INFINITY:
        reach = max(reach, request.offset, claim_hazard(count.t, a, b))
        doubt = tail_doubt(&size.tail, claim_order(order, a, b), reach)
        if doubt > PROMISED:
            return fail(&space.failure, Status.UNSETTLED_TAIL, claim_order(order, a, b), doubt)
    cdef double value = smooth_mean(&problem, WANTED) if order == 1 else NAN
    if libm.isnan(value):
        value = refine(&problem, request.floor, space, error)
    # A variance of 0 may round below it.
    return 0.0 if value < 0.0 and order == 2 and request.a == request.b else value


ctypedef double (*FindIntegral)(
    const Count*, Size*, const Cumulant*, Workspace*, double*
) noexcept nogil


cdef inline Estimate integrate(
    const Count* count, Size* size, Cumulant request, Workspace* space
) noexcept nogil:
    """The mean of one cover, the covariance of two, or one's third cumulant."""
    cdef volatile FindIntegral one_copy = find_integral
    cdef double error = 0.0
    cdef Estimate found = exactly(one_copy(count, size, &request, space, &error))
    note_method(space, Method.QUADRATURE)
    return Estimate(found.value, max(found.error, error))
