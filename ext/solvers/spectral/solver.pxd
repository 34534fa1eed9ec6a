"""The solvers that invert the payment's transform.

One takes a few frequencies, and suits a smooth law. The other is for an arithmetic law, whose
amounts are multiples of one step, and takes every frequency of that lattice.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from runtime.options cimport Method
from solvers.claims.pivot cimport zone_end, zone_start
from solvers.claims.stretches cimport (
    OVERRUN, grid_step, is_discrete, list_exact_payments, stretch_count, stretches,
)
from solvers.fourier cimport Fourier, fft_work, open_points, run_inverse_fft, windows_in_period
from solvers.loops.transforms cimport BLOCK, SHORT_PANEL
from solvers.solver cimport (
    JUMP_CAUTION, MOST_CELLS, TYPICAL_NODES, UNSEEN_SHARE, Candidates, Curve, Solver, Window,
    needs_grid, offer,
)
from solvers.spectral.inversion cimport find_transform, frame_for, invert, set_pair, spectrum_room
from solvers.spectral.spectrum cimport PIVOT_WORK, TERM_WORK, Frame
from solvers.table cimport add_cell, level_cell
from solvers.task cimport Task, going, power_of_two
from vector.fft cimport Signal


cdef extern from *:
    # An error is so many times the change from the level before, for the slowest convergence. At
    # a kink the error halves. At a jump it stays half of it, and two levels differ by a fifth.
    const double KINK_SAFETY "2.0"
    const double SPECTRAL_JUMP_SAFETY "5.0"
    const double LAST_RESORT_WORK "2e9"  # for one level of an arithmetic law,
    const double LAST_RESORT_TOLERANCE "1e-10"  # down to this


cdef enum:
    FIRST_FREQUENCIES = 64
    LAST_NARROW_LEVEL = 3


cdef inline double spectrum_work(const Task* task, double frequencies) noexcept nogil:
    cdef double pivots = TYPICAL_NODES if task.shape.rank else 0.0
    cdef int64_t i
    for i in range(stretch_count(task) if task.shape.rank else 0):
        pivots += <double>SHORT_PANEL * (zone_start(task) < stretches(task)[i].end < zone_end(task))
    return frequencies * (PIVOT_WORK * pivots + TERM_WORK * (TYPICAL_NODES + stretch_count(task)))


cdef inline void offer_spectral(
    Task* task, Window window, double blur, Candidates* to
) noexcept nogil:
    if blur or task.relative or not needs_grid(window):
        return
    cdef double work = spectrum_work(task, FIRST_FREQUENCIES)
    cdef Solver* solver = offer(to, Method.SPECTRAL, KINK_SAFETY, work)
    if task.atom_mass or task.shape.cedes:
        solver.safety, solver.caution = SPECTRAL_JUMP_SAFETY, JUMP_CAUTION


cdef inline bint refine_spectral(
    Task* task, Solver* solver, Window window, Curve* curve
) noexcept nogil:
    cdef bint widened = solver.level > LAST_NARROW_LEVEL and window.low > 0.0
    if widened:  # it may be what lies below the window that keeps the levels apart
        window.low = max(2.0 * window.low - window.high, 0.0)
    cdef Frame frame = frame_for(window, solver.level, task.tolerance)
    frame.frequencies <<= widened
    cdef Signal values = spectrum_room(task, frame.frequencies)
    cdef double doubt, zero = 0.0 if window.low else task.zero
    cdef int64_t count = find_transform(task, frame, True, values, &doubt)
    if not (count and invert(task, &frame, values, count, zero, curve)):
        return False
    curve.floor += doubt
    return True


cdef inline double arithmetic_points(const Task* task, Window window, double unit) noexcept nogil:
    return windows_in_period(task.tolerance) * ((window.high - window.low) / unit + 2.0)


cdef inline void offer_arithmetic(
    Task* task, Window window, double blur, Candidates* to
) noexcept nogil:
    if blur or task.relative or not (needs_grid(window) and is_discrete(task)):
        return
    cdef double top = OVERRUN * window.high
    cdef double finest = (window.high - window.low) / <double>MOST_CELLS
    cdef double unit = grid_step(task, list_exact_payments(task, top), finest)
    # Its transform follows claims further than that, and one between the points would blur all.
    top += 2.0 * unit + (task.middle_pivot if task.shape.pays_below and task.shape.rank else 0.0)
    unit = unit and grid_step(task, list_exact_payments(task, top), finest)
    if not unit:
        return
    cdef double points = arithmetic_points(task, window, unit)
    cdef Solver* solver = offer(to, Method.ARITHMETIC, KINK_SAFETY, spectrum_work(task, points))
    solver.plan.unit, solver.promising, points = unit, True, power_of_two(points)
    cdef double work = 0.5 * points * TERM_WORK * stretch_count(task)
    if task.shape.rank:
        work = spectrum_work(task, 0.5 * points)
    solver.last_resort = (
        work + fft_work(points) <= LAST_RESORT_WORK and points <= <double>MOST_CELLS
        and task.tolerance >= LAST_RESORT_TOLERANCE
    )


cdef inline bint refine_arithmetic(
    Task* task, Solver* solver, Window window, Curve* curve
) noexcept nogil:
    cdef double unit = solver.plan.unit
    cdef int64_t k, points = power_of_two(max(arithmetic_points(task, window, unit), 2.0 * BLOCK))
    cdef double first = libm.floor(window.low / unit), doubt
    cdef int64_t size = <int64_t>(window.high / unit - first) + 2
    cdef Frame frame = frame_for(Window(first * unit, window.high), solver.level, task.tolerance)
    frame.damping *= frame.period / (points * unit)
    frame.period, frame.frequencies, frame.reach = points * unit, points // 2 + BLOCK, size * unit
    cdef Signal values = spectrum_room(task, frame.frequencies)
    cdef Fourier fourier
    if not find_transform(task, frame, False, values, &doubt):
        return False
    if not open_points(task, &fourier, points):
        return False
    for k in range(points // 2 + 1):
        set_pair(&fourier, k, values.re[k], values.im[k], 0.0, 0.0)
    if not run_inverse_fft(task, &fourier, fourier.values):
        return False
    cdef double total = 0.0 if first else task.zero
    for k in range(size, points):  # the end of the period holds what lies below the window
        total += fourier.values.re[k] * libm.exp(frame.damping * unit * (k - points)) / points
    curve.table.size = 0
    for k in range(size):
        total += fourier.values.re[k] * libm.exp(frame.damping * unit * k) / points
        add_cell(task, &curve.table, level_cell((first + k) * unit, total))
    curve.floor, curve.passband = doubt + 2.0 * UNSEEN_SHARE * task.tolerance, INFINITY
    curve.lost_area, curve.drift, curve.reach = 0.0, 0.0, 1
    return going(task)
