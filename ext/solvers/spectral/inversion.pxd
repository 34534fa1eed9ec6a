"""The distribution function from a few damped frequencies of its transform.

Damping keeps a heavy tail from wrapping round. Where the transform has not died away by the
last frequency, a smooth filter confines the error to the places where the law is rough. This is
the Fourier-series method of Abate and Whitt (1992), with a filter as in Gottlieb and Shu (1997).
"""
from libc cimport math as libm
from libc.stdint cimport int64_t

from solvers.fourier cimport Fourier, open_points, run_inverse_fft, windows_in_period
from solvers.loops.laws cimport CountValue
from solvers.loops.transforms cimport BLOCK
from solvers.solver cimport UNSEEN_SHARE, Curve, Window
from solvers.spectral.spectrum cimport Frame, Spectrum, find_block, open_spectrum
from solvers.table cimport Cell, add_cell, area_to, level_cell
from solvers.task cimport Task, chance, going, room
from vector.complex_vec cimport TURN
from vector.fft cimport Signal


cdef extern from *:
    const double REACH "1.35"  # claims are followed so many windows: their cut is not felt inside
    const double DAMPING_STEP "0.3"  # between levels, so that comparing them shows what wraps round
    const double START_ROUNDING "1e-15"  # of a window's start: how far the phases may move it
    const double DEAD_SHARE "0.2"  # of the tolerance: a transform with less left needs no filter
    const double FILTER_DEPTH "2000.0"  # over the tolerance: how far the filter falls
    const double KNOTS_A_WAVE "8.0"  # at the highest frequency, for this tolerance:
    const double KNOTS_TOLERANCE "1e-6"


cdef enum:
    QUIET = 8  # the last 8 frequencies, or the last eighth, show that a transform has died away


cdef inline Frame frame_for(Window window, int level, double tolerance) noexcept nogil:
    cdef int64_t windows = windows_in_period(tolerance)
    cdef double width = window.high - window.low, period = windows * width
    cdef double damping = (DAMPING_STEP * level - libm.log(UNSEEN_SHARE * tolerance)) / period
    return Frame(window.low, REACH * width, period, damping, BLOCK * windows << level, level)


cdef inline double last_heights(const Frame* frame, Signal values, int64_t count) noexcept nogil:
    """What the last frequencies add to the function at the top of the window, at the most."""
    cdef double square = 0.0
    cdef int64_t k
    for k in range(count - max(<int64_t>QUIET, count // QUIET), count):
        square = max(square, values.re[k] * values.re[k] + values.im[k] * values.im[k])
    return libm.sqrt(square) * libm.exp(frame.damping * frame.reach / REACH)


cdef inline bint is_dead(const Task* task, double left) noexcept nogil:
    """A frozen solution keeps all its frequencies, and its filter."""
    return left < DEAD_SHARE * task.tolerance and not task.space.options.frozen


cdef inline Signal spectrum_room(Task* task, int64_t frequencies) noexcept nogil:
    cdef double* data = room(task, &task.memory.spectrum, 2.0 * frequencies)
    return Signal(data, data + frequencies * (data != NULL))


cdef inline double unpaid_apart(const Task* task) noexcept nogil:
    """The chance of the years that pay nothing, and that a spectrum does not hold."""
    if not task.shape.rank:
        return 0.0
    return chance(task, CountValue.EXACTLY, 0.0, 0.0) if task.shape.pays_above else task.short


cdef inline int64_t find_transform(
    Task* task, Frame frame, bint until_dead, Signal values, double* doubt
) noexcept nogil:
    """Without the atom at 0. Returns how many frequencies were needed, or 0 if it was given up.

    `doubt` gets the probability of the years that may be misplaced.
    """
    cdef Spectrum spectrum
    cdef int64_t k, count = 0
    if values.re == NULL or not open_spectrum(task, &spectrum, frame):
        return 0
    cdef double counted = spectrum.counted
    if not frame.start:
        counted -= task.zero - unpaid_apart(task)
    # An ECOMOR year with a pivot far up may still pay little, and that is not followed.
    doubt[0] = spectrum.beyond if task.shape.deducts else 0.0
    while count < frame.frequencies:
        if not find_block(task, &spectrum, count, Signal(values.re + count, values.im + count)):
            return 0
        for k in range(count, count + BLOCK):
            values.re[k] += counted
        count += BLOCK
        if until_dead and is_dead(task, last_heights(&frame, values, count)):
            break
    return count


cdef inline void set_pair(
    const Fourier* fourier, int64_t k, double re, double im, double other_re, double other_im
) noexcept nogil:
    """Frequency k of two real series, which become the real and the imaginary part."""
    cdef int64_t mirror = (fourier.size - k) % fourier.size
    fourier.values.re[k], fourier.values.im[k] = re - other_im, im + other_re
    fourier.values.re[mirror], fourier.values.im[mirror] = re + other_im, other_re - im


cdef inline bint invert(
    Task* task, const Frame* frame, Signal values, int64_t count, double zero, Curve* curve
) noexcept nogil:
    """The function with so many values of its transform, raised by `zero`."""
    cdef double tolerance = task.tolerance
    cdef double knots = KNOTS_A_WAVE * libm.pow(max(KNOTS_TOLERANCE / tolerance / 4.0, 1.0), 0.25)
    cdef Fourier fourier
    if not open_points(task, &fourier, knots * frame.frequencies):
        return False
    cdef double left = last_heights(frame, values, count)
    cdef bint dead = is_dead(task, left)
    cdef double steepness = libm.sqrt(libm.log(FILTER_DEPTH / tolerance))
    cdef int64_t k, quarters, windows = windows_in_period(tolerance), size = fourier.size // windows
    cdef double decay = frame.damping * frame.period, area = 0.0
    cdef double re, im, omega, norm, over_re, over_im, weight
    for k in range(count):  # amounts are in periods here
        weight = 1.0 if dead else 0.5 * libm.erfc(steepness * (2.0 * k / count - 1.0))
        re, im, omega = weight * values.re[k], weight * values.im[k] if k else 0.0, TURN * k
        norm = 1.0 / (decay * decay + omega * omega)
        over_re, over_im = (re * decay + im * omega) * norm, (im * decay - re * omega) * norm
        set_pair(&fourier, k, over_re, over_im, re / fourier.size, im / fourier.size)
        re, im = over_re * decay + over_im * omega, over_im * decay - over_re * omega
        weight = norm * (2.0 if k else 1.0)
        quarters = 4 * k // windows % 4  # of a turn, at the top of the window
        area += weight * (im if quarters % 2 else re) * (-1.0 if 1 <= quarters <= 2 else 1.0)
    if not run_inverse_fft(task, &fourier, fourier.values):
        return False

    cdef double width = frame.period / windows, top = libm.exp(decay / windows)
    cdef double wrapped = fourier.values.re[size] * top * libm.exp(-decay)  # most of it
    cdef double growth = libm.exp(decay / fourier.size), gain = 1.0
    cdef Cell cell = level_cell(frame.start, 0.0)
    curve.table.size = 0
    for k in range(size + 1):
        cell.end = fourier.values.re[k] * gain - wrapped + zero
        cell.end_slope = fourier.values.im[k] * gain * fourier.size / frame.period
        if k:
            add_cell(task, &curve.table, cell)
        cell = Cell(frame.start + width * k / size, cell.end, cell.end, cell.end_slope, 0.0)
        gain *= growth
    add_cell(task, &curve.table, level_cell(cell.left, cell.end))
    if not going(task):
        return False
    area = area * top
    area = (area - libm.exp(-decay) * area - wrapped) * frame.period + zero * width
    area = cell.left - area - area_to(&curve.table, cell.left)
    wrapped = libm.exp(-decay) * frame.period * libm.fabs(1.0 - cell.end)  # may be all of that
    curve.lost_area = area - min(max(area, -wrapped), wrapped)
    curve.drift, curve.reach = START_ROUNDING * frame.start, fourier.size // frame.frequencies // 2
    curve.passband = TURN * (count - 1) / frame.period * (1.0 if dead else 0.5)
    cdef double wrapping = min(1.0, 0.1 + libm.fabs(1.0 - cell.end))
    curve.floor = UNSEEN_SHARE * tolerance * wrapping + (left if dead else 0.0)
    return True
