"""What one solver found on one range of amounts, and the error of an integral over that.

An integral is far more accurate than the function in it, so it is judged by its own change from
level to level. That change may be small by chance, and does not show what lies between the knots at
a span's ends. Both are allowed for.
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.integrand cimport Estimate, Integral, Span, distorted, weight_at
from aggregate.solver cimport Solver, knot_count, knot_errors, knots, whole_curve
from aggregate.survival cimport Survival, area_of, by_cells, fill_survival, release_survival
from model.cover cimport CANCELLED
from runtime.buffer cimport Buffer, release
from solvers.curve cimport Curve
from solvers.loops.all cimport Loops
from solvers.loops.distortion cimport Principle
from solvers.table cimport Sum, value_at
from solvers.task cimport SAME, Task, room


cdef extern from *:
    const double FORMULA_SHARE "0.025"  # of the tolerance: the error of the years on one claim
    const double ROUNDING_NOISE "1e-13"  # in a distribution function
    const double FASTEST_FALL "16.0"  # of the change, from one level to the next
    const double UNCANCELLED "0.05"  # the share of the knots' errors that may add up
    const double EDGE_WIDTH "0.5"  # of what a curve resolves


cdef enum:
    CURVES = 3


cdef struct Sheet:
    double low
    double high
    int64_t curves  # 0 if it holds nothing yet, and 1 if it needs no refinement
    Survival[CURVES] levels  # the finest first
    double safety
    double floor  # an error that no level removes
    double drift
    double resolution
    Buffer errors  # of the knots, less the floor: their running sums from the top
    double first_knot
    double step


cdef struct Reading:
    Estimate estimate
    double floor  # the part of its error that is the floor's


cdef inline void release_sheet(Sheet* sheet) noexcept nogil:
    cdef int i
    for i in range(CURVES):
        release_survival(&sheet.levels[i])
    release(&sheet.errors)


cdef inline void take_table(Task* task, Sheet* sheet, double error) noexcept nogil:
    """The task's result, which has that error everywhere."""
    cdef Sum total
    total.size, total.parts[0] = 1, &task.memory.result
    sheet.floor, sheet.drift, sheet.errors.size = error, 0.0, 0
    sheet.curves = fill_survival(task, &total, sheet.low, sheet.high, &sheet.levels[0])


cdef inline void take_curves(
    Task* task, Sheet* sheet, const Solver* solver, const Curve* older
) noexcept nogil:
    """`older` is the curve before the solver's two, if it has made one."""
    cdef const Curve* curve
    cdef int64_t i, count = knot_count(solver), curves = min(solver.curves, <int>CURVES)
    cdef double* sums = room(task, &sheet.errors, count + 1)
    cdef Sum total
    sheet.curves = 0
    for i in range(curves):
        curve = &solver.fine if i == 0 else &solver.coarse if i == 1 else older
        total = whole_curve(task, solver, curve)
        if sums == NULL or not fill_survival(task, &total, sheet.low, sheet.high, &sheet.levels[i]):
            return
        sheet.levels[i].lost_area = 0.0 if sheet.low else curve.lost_area
    sheet.floor, sums[count] = solver.fine.floor + solver.lost, 0.0
    for i in range(count - 1, -1, -1):
        sums[i] = sums[i + 1] + max(knot_errors(solver)[i] - sheet.floor, 0.0)
    sheet.floor += FORMULA_SHARE * task.tolerance + (0.0 if task.relative else ROUNDING_NOISE)
    sheet.curves, sheet.safety, sheet.drift = curves, solver.safety, solver.fine.drift
    sheet.first_knot = knots(solver).left + task.shift
    sheet.step = knots(solver)[1].left - knots(solver).left
    sheet.resolution = max(sheet.step, 1.0 / solver.fine.passband)


cdef inline double chance_at(const Sheet* sheet, double x) noexcept nogil:
    return value_at(&sheet.levels[0].table, x)


cdef inline double mean_error(const Sheet* sheet, double low, double high) noexcept nogil:
    """Of the knots around a range, less the floor."""
    if not sheet.errors.size or high < sheet.first_knot:
        return 0.0
    cdef double most = sheet.errors.size - 2
    low *= 1.0 + SAME
    low, high = (low - sheet.first_knot) / sheet.step, (high - sheet.first_knot) / sheet.step
    cdef int64_t first = <int64_t>min(libm.fmax(low, 0.0), most)
    cdef int64_t end = max(<int64_t>libm.fmin(high + 1.0, most), first) + 1
    return (sheet.errors.data[first] - sheet.errors.data[end]) / (end - first)


cdef inline double error_at(
    const Sheet* sheet, const Integral* integral, const Loops* loops, double x, double error
) noexcept nogil:
    """What an error in the chance at x is, once that is distorted."""
    if integral.distortion.principle == Principle.PURE or not error:
        return error
    cdef double chance = min(max(chance_at(sheet, x), 0.0), 1.0 - error)
    return distorted(integral, loops, chance + error) - distorted(integral, loops, chance)


cdef inline double edge_error(
    const Sheet* sheet, const Integral* integral, const Loops* loops, double x, double jump
) noexcept nogil:
    """Where the weight jumps."""
    if not (jump and x > 0.0):
        return 0.0
    cdef double error = error_at(sheet, integral, loops, x, mean_error(sheet, x, x))
    return EDGE_WIDTH * sheet.resolution * libm.fabs(jump) * error


cdef struct Tally:
    double[CURVES] values
    double size  # of their terms
    double floor
    double knots  # the error if none of theirs cancelled
    double edges
    double drift


cdef inline void add_span(
    const Sheet* sheet, const Integral* integral, const Span* span, const Loops* loops, double low,
    double high, Tally* tally,
) noexcept nogil:
    cdef const Survival* level
    cdef double area, finest = 0.0, gain = 1.0
    cdef int64_t i
    for i in range(sheet.curves):
        level = &sheet.levels[i]
        area = area_of(level, integral, span, loops, low, high)
        finest = finest if i else area
        if low <= level.origin < high:
            area += level.lost_area * weight_at(span, level.origin)
        tally.values[i] += area
    tally.size += libm.fabs(finest)
    cdef double start = min(max(low, sheet.levels[0].origin), high)
    cdef double weight = max(
        libm.fabs(weight_at(span, start)), libm.fabs(weight_at(span, high)),
        libm.fabs(weight_at(span, 0.5 * (start + high))),
    )
    cdef double mass = weight * (high - start)
    if integral.distortion.principle != Principle.PURE and mass * sheet.floor:
        area = by_cells(&sheet.levels[0], integral, span, loops, low, high, sheet.floor)
        gain = libm.fabs(area - finest) / (mass * sheet.floor)
    tally.floor += gain * mass * sheet.floor
    tally.knots += max(gain, 1.0) * mass * mean_error(sheet, start, high)
    if sheet.drift:
        area = distorted(integral, loops, chance_at(sheet, low))
        area -= distorted(integral, loops, chance_at(sheet, high))
        tally.drift += weight * libm.fabs(sheet.drift * area)


cdef inline Reading read_sheet(
    const Sheet* sheet, const Integral* integral, const Loops* loops
) noexcept nogil:
    cdef Tally tally
    cdef const Span* span
    cdef double low, high, edge = NAN, jump = 0.0
    cdef int64_t i
    tally.size = tally.floor = tally.knots = tally.edges = tally.drift = 0.0
    tally.values[0] = tally.values[1] = tally.values[2] = 0.0
    for i in range(integral.size):
        span = integral.spans + i
        low, high = max(span.low, sheet.low), min(span.high, sheet.high)
        if not low < high:
            continue
        if not sheet.curves:
            return Reading(Estimate(0.0, INFINITY), 0.0)
        add_span(sheet, integral, span, loops, low, high, &tally)
        if low != edge:
            tally.edges += edge_error(sheet, integral, loops, edge, jump)
            jump = 0.0
        tally.edges += edge_error(sheet, integral, loops, low, jump - weight_at(span, low))
        edge, jump = high, weight_at(span, high)
    tally.edges += edge_error(sheet, integral, loops, edge, jump)

    cdef double change = 0.0, missed = UNCANCELLED * tally.knots
    if sheet.curves > 1:
        change = sheet.safety * libm.fabs(tally.values[0] - tally.values[1])
    if sheet.curves > 2:
        missed = min(
            missed, sheet.safety * libm.fabs(tally.values[1] - tally.values[2]) / FASTEST_FALL
        )
    change = max(change, missed) + min(tally.edges, tally.knots) + tally.drift + tally.floor
    change += CANCELLED * tally.size
    return Reading(Estimate(tally.values[0], libm.fmin(change, INFINITY)), tally.floor)
