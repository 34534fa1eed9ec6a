"""The chance that the average payment of some years lies near its mean.

The transform of y years' payments is the y-th power of one year's, so the work does not grow
with y.
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from model.question cimport Model
from runtime.buffer cimport Buffer, release
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace
from solvers.curve cimport Curve, Window
from solvers.loops.all cimport Loops
from solvers.loops.transforms cimport BLOCK, Compound
from solvers.spectral.inversion cimport frame_for, invert, spectrum_room, unpaid_apart
from solvers.spectral.spectrum cimport Frame, Spectrum, find_block, open_spectrum
from solvers.table cimport value_at
from solvers.task cimport Task, release_task
from solvers.year cimport open_task, pays_nothing, small_for
from vector.fft cimport Signal


cdef extern from *:
    const double WINDOW_GROWTH "1.3"  # below the mean, from one level to the next
    const double INVERSION_SHARE "0.1"  # of the tolerance
    # Jumps and kinks settle slowly. Their average is near enough for a number of years.
    const double ROUGH_YEARS "2000.0"  # tolerances
    const double LEAST_SMALL "1e-19"


cdef enum:
    LEVELS = 7


cdef struct Experience:  # the question's arguments
    double years
    double mean  # of one
    double k  # the relative distance from it
    double spread  # the window starts so many such distances below the mean
    double tolerance


cdef inline double curve_of_years(
    Task* task, Window window, int level, double years, Curve* curve
) noexcept nogil:
    """Returns the probability that may be misplaced, or NaN if the task has failed."""
    cdef Frame frame = frame_for(window, level, task.tolerance), own = frame
    cdef Signal values = spectrum_room(task, frame.frequencies)
    cdef double zero = 0.0 if window.low else libm.pow(task.zero, years)
    cdef double[2 * BLOCK] data
    cdef Signal year = Signal(&data[0], &data[<int>BLOCK]), out
    cdef Spectrum spectrum
    cdef int64_t i, k, block
    own.start /= years  # one year is moved by its share of the start
    cdef Compound power = Compound(years, -1.0 / years, 1.0, 0.0, 0.0)
    cdef Compound nothing = Compound(
        0.0, 0.0, unpaid_apart(task), own.damping * own.start, own.start / own.period
    )
    if values.re == NULL or not open_spectrum(task, &spectrum, own):
        return NAN
    for block in range(frame.frequencies // BLOCK):
        k = block * BLOCK
        if not find_block(task, &spectrum, k, year):
            return NAN
        out = Signal(values.re + k, values.im + k)
        for i in range(BLOCK):
            out.re[i], out.im[i] = 1.0 - zero, 0.0
        task.loops.add_compound(&nothing, out, k, BLOCK, year)
        task.loops.add_compound(&power, year, k, BLOCK, out)
    if not invert(task, &frame, values, frame.frequencies, task.tolerance, zero, curve):
        return NAN
    return years * spectrum.beyond if task.shape.deducts else 0.0


cdef inline double by_levels(Task* task, Experience asked, Curve* curve) noexcept nogil:
    cdef double total = asked.years * asked.mean, distance = asked.k * total
    cdef double doubt, within, before = INFINITY, change = INFINITY
    cdef Window window = Window(0.0, total + 2.0 * distance)
    cdef int level
    for level in range(LEVELS):
        window.low = max(total - distance * asked.spread * libm.pow(WINDOW_GROWTH, level), 0.0)
        doubt = curve_of_years(task, window, level, asked.years, curve)
        if libm.isnan(doubt):
            break
        within = value_at(&curve.table, total + distance)
        within -= value_at(&curve.table, total - distance) if distance < total else 0.0
        change, before = libm.fabs(within - before) + doubt, within
        if change <= asked.tolerance:
            break
    if not change <= ROUGH_YEARS * asked.tolerance:
        return fail(&task.space.failure, Status.YEARS_TOO_ROUGH, asked.years, change)
    return min(max(before, 0.0), 1.0)


cdef inline double find_coverage(
    const Model* model, const Loops* loops, Experience asked, Workspace* space
) noexcept nogil:
    """For a cover that pays something."""
    cdef double chance = NAN
    cdef Curve curve
    cdef Task task
    curve.table = Buffer(NULL, 0, 0, False)
    if open_task(
        &task, model, loops, space, INVERSION_SHARE * asked.tolerance,
        max(small_for(asked.tolerance / asked.years), LEAST_SMALL),
    ):
        chance = 1.0 if pays_nothing(&task) else by_levels(&task, asked, &curve)
    release(&curve.table)
    release_task(&task)
    return chance
