"""The distribution of the sum of several years' payments.

Its transform is a power of one year's, so the work does not grow with their number.
"""
from libc cimport math as libm
from libc.math cimport NAN
from libc.stdint cimport int64_t

from solvers.loops.transforms cimport BLOCK, Compound
from solvers.solver cimport Curve, Window
from solvers.spectral.inversion cimport frame_for, invert, spectrum_room, unpaid_apart
from solvers.spectral.spectrum cimport Frame, Spectrum, find_block, open_spectrum
from solvers.task cimport Task
from vector.fft cimport Signal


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
    if not invert(task, &frame, values, frame.frequencies, zero, curve):
        return NAN
    return years * spectrum.beyond if task.shape.deducts else 0.0
