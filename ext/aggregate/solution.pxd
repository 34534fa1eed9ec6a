"""What one solver found on one range of amounts, and the error of an integral over that.

An integral is far more accurate than the function in it, so it is judged by its own change from
level to level. That change may be small by chance, and does not show what lies between the knots at
a span's ends. Both are allowed for.
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t
from libc.string cimport memset

from aggregate.integrand cimport Integral, Span, distorted, weight_at
from aggregate.search cimport JUDGED_CURVES, Choice, Search
from aggregate.survival cimport Survival, area_of, by_cells, fill_survival
from model.cover cimport CANCELLED
from model.question cimport Estimate
from runtime.buffer cimport Buffer, release
from runtime.options cimport Method
from solvers.loops.all cimport Loops
from solvers.loops.distortion cimport Principle
from solvers.solver cimport Curve, Solver, knots, whole_curve
from solvers.table cimport Sum, value_at
from solvers.task cimport SAME, Task, room


cdef extern from *:
    const double FORMULA_SHARE "0.025"  # of the tolerance: the error of the years on one claim
    const double ROUNDING_NOISE "1e-13"  # in a distribution function
    const double FASTEST_FALL "16.0"  # of the change, from one level to the next
    const double UNCANCELLED "0.05"  # the share of the knots' errors that may add up
    const double EDGE_WIDTH "0.5"  # of what a curve resolves


cdef struct Solution:
    double low
    double high
    Choice choice
    Method method
    int64_t curves  # 0 if it holds nothing yet, and 1 if it needs no refinement
    Survival[JUDGED_CURVES] levels  # the finest first
    double safety
    double floor  # an error that no level removes
    double shift  # the chance of paying less is taken as 0,
    double dropped  # though it may be this
    double drift
    double resolution
    Buffer errors  # of the knots, less the floor: their running sums from the top
    double first_knot
    double step


cdef struct Area:
    Estimate estimate
    double floor  # the part of its error that is the floor's


cdef inline void release_solution(Solution* solution) noexcept nogil:
    cdef int i
    for i in range(JUDGED_CURVES):
        release(&solution.levels[i].table)
        release(&solution.levels[i].sums)
    release(&solution.errors)


cdef inline void take_curves(
    Search* search, Solution* solution, const Solver* solver
) noexcept nogil:
    """The search's spare curve is the one before the solver's two, if it has made one."""
    cdef Task* task = &search.task
    cdef const Curve* curve
    cdef int64_t i, count = solver.errors.size, curves = min(solver.curves, <int>JUDGED_CURVES)
    cdef double* sums = room(task, &solution.errors, count + 1)
    cdef Sum total
    solution.curves, solution.choice, solution.method = 0, search.choice, solver.method
    for i in range(curves):
        curve = &solver.fine if i == 0 else &solver.coarse if i == 1 else &search.spare
        total = whole_curve(solver, curve)
        if sums == NULL or not fill_survival(
            task, &total, solution.low, solution.high, &solution.levels[i]
        ):
            return
        solution.levels[i].lost_area = 0.0 if solution.low else curve.lost_area
    solution.floor, sums[count] = solver.fine.floor + solver.lost, 0.0
    for i in range(count - 1, -1, -1):
        sums[i] = sums[i + 1] + max(solver.errors.data[i] - solution.floor, 0.0)
    solution.curves, solution.safety, solution.drift = curves, solver.safety, solver.fine.drift
    solution.shift, solution.dropped = task.shift, 2.0 * task.small
    if solver.method == Method.EXACT:
        solution.errors.size = 0
        return
    solution.floor += FORMULA_SHARE * task.tolerance + (0.0 if task.relative else ROUNDING_NOISE)
    solution.first_knot = knots(solver).left + task.shift
    solution.step = knots(solver)[1].left - knots(solver).left
    solution.resolution = max(solution.step, 1.0 / solver.fine.passband)


cdef inline double chance_at(const Solution* solution, double x) noexcept nogil:
    return value_at(&solution.levels[0].table, x)


cdef inline double mean_error(const Solution* solution, double low, double high) noexcept nogil:
    """Of the knots around a range, less the floor."""
    if not solution.errors.size or high < solution.first_knot:
        return 0.0
    cdef double most = solution.errors.size - 2
    low = (low * (1.0 + SAME) - solution.first_knot) / solution.step
    high = (high - solution.first_knot) / solution.step
    cdef int64_t first = <int64_t>min(libm.fmax(low, 0.0), most)
    cdef int64_t end = max(<int64_t>libm.fmin(high + 1.0, most), first) + 1
    return (solution.errors.data[first] - solution.errors.data[end]) / (end - first)


cdef inline double edge_error(
    const Solution* solution, const Integral* integral, const Loops* loops, double x, double jump
) noexcept nogil:
    """Where the weight jumps."""
    if not (jump and x > 0.0):
        return 0.0
    cdef double chance, error = mean_error(solution, x, x)
    if integral.distortion.principle != Principle.PURE and error:
        chance = min(max(chance_at(solution, x), 0.0), 1.0 - error)
        error = distorted(integral, loops, chance + error) - distorted(integral, loops, chance)
    return EDGE_WIDTH * solution.resolution * libm.fabs(jump) * error


cdef struct Tally:
    double[JUDGED_CURVES] values
    double size  # of their terms
    double floor
    double knots  # the error if none of theirs cancelled
    double edges
    double drift


cdef inline void add_span(
    const Solution* solution, const Integral* integral, const Span* span, const Loops* loops,
    double low, double high, Tally* tally,
) noexcept nogil:
    cdef const Survival* level
    cdef double area, finest = 0.0, gain = 1.0
    cdef int64_t i
    for i in range(solution.curves):
        level = &solution.levels[i]
        area = area_of(level, integral, span, loops, low, high)
        finest = finest if i else area
        if low <= level.origin < high:
            area += level.lost_area * weight_at(span, level.origin)
        tally.values[i] += area
    tally.size += libm.fabs(finest)
    cdef double start = min(max(low, solution.levels[0].origin), high)
    cdef double weight = max(
        libm.fabs(weight_at(span, start)), libm.fabs(weight_at(span, high)),
        libm.fabs(weight_at(span, 0.5 * (start + high))),
    )
    cdef double mass = weight * (high - start)
    if integral.distortion.principle != Principle.PURE and mass * solution.floor:
        # A distortion is concave, so a lower chance moves it more, unless there is too little left.
        area = finest - by_cells(solution.levels, integral, span, loops, low, high, -solution.floor)
        if chance_at(solution, high) < solution.floor:
            gain = by_cells(solution.levels, integral, span, loops, low, high, solution.floor)
            area = max(area, gain - finest)
        gain = max(libm.fabs(area) / (mass * solution.floor), 1.0)
    tally.floor += gain * mass * solution.floor
    area = max(min(solution.shift, high) - low, 0.0) * solution.dropped
    tally.floor += area and area * max(libm.fabs(weight_at(span, low)), weight)
    tally.knots += gain * mass * mean_error(solution, start, high)
    if solution.drift:
        area = distorted(integral, loops, chance_at(solution, low))
        area -= distorted(integral, loops, chance_at(solution, high))
        tally.drift += weight * libm.fabs(solution.drift * area)


cdef inline Area read_solution(
    const Solution* solution, const Integral* integral, const Loops* loops
) noexcept nogil:
    cdef Tally tally
    memset(&tally, 0, sizeof(Tally))
    cdef const Span* span
    cdef double low, high, edge = NAN, jump = 0.0
    cdef int64_t i
    for i in range(integral.size):
        span = integral.spans + i
        low, high = max(span.low, solution.low), min(span.high, solution.high)
        if not low < high:
            continue
        if not solution.curves:
            return Area(Estimate(0.0, INFINITY), 0.0)
        add_span(solution, integral, span, loops, low, high, &tally)
        if low != edge:
            tally.edges += edge_error(solution, integral, loops, edge, jump)
            jump = 0.0
        tally.edges += edge_error(solution, integral, loops, low, jump - weight_at(span, low))
        edge, jump = high, weight_at(span, high)
    tally.edges += edge_error(solution, integral, loops, edge, jump)

    cdef double change = 0.0, missed = UNCANCELLED * tally.knots
    if solution.curves > 1:
        change = solution.safety * libm.fabs(tally.values[0] - tally.values[1])
    if solution.curves > 2:
        missed = min(
            missed, solution.safety * libm.fabs(tally.values[1] - tally.values[2]) / FASTEST_FALL
        )
    change = max(change, missed) + min(tally.edges, tally.knots) + tally.drift + tally.floor
    change += CANCELLED * tally.size
    return Area(Estimate(tally.values[0], libm.fmin(change, INFINITY)), tally.floor)
