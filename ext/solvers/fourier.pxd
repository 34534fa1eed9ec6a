"""FFTs in the task's memory, and the transforms of laws on a lattice.

Such a law is tilted exponentially before its FFT, so that little of a heavy tail wraps round
(Gruebel and Hermesmeier, 1999). The tilt also makes a quarter turn, which sends what wraps round
once into the imaginary part. So n complex points have the period of 2 n real ones.
"""
from libc cimport math as libm
from libc.stdint cimport int64_t

from solvers.loops.transforms cimport Compound
from solvers.task cimport Task, power_of_two, room, spend, zeros
from vector.fft cimport FEWEST_POINTS, Signal


cdef extern from *:
    const double LONG_PERIOD_BELOW "1e-8"  # a tolerance
    const double WRAPPED_SHARE "0.01"  # of the tolerance
    const double BUTTERFLY_WORK "1.0"  # for each point and doubling of the size


cdef enum:
    STAGGER = 40  # doubles between arrays, which must not lie a power of two apart in the cache
    POINT_WORK = 12  # of a complex exponential and what goes with it
    SIGNALS = 4


cdef struct Fourier:
    int64_t size
    Signal tilt
    Signal values
    Signal sums
    Signal spare


cdef inline int64_t windows_in_period(double tolerance) noexcept nogil:
    """Undoing the damping multiplies rounding errors, so a fine tolerance takes a longer period."""
    return 4 if tolerance < LONG_PERIOD_BELOW else 2


cdef inline double fft_work(double size) noexcept nogil:
    return size * (BUTTERFLY_WORK * libm.log2(size) + <double>POINT_WORK)


cdef inline Signal signal_in(double* data, int64_t size, int64_t number) noexcept nogil:
    data += 2 * number * (size + STAGGER)
    return Signal(data, data + size + STAGGER)


cdef inline bint open_points(Task* task, Fourier* fourier, double least) noexcept nogil:
    """With all its signals 0."""
    cdef int64_t size = power_of_two(max(least, <double>FEWEST_POINTS))
    if not spend(task, size * <double>POINT_WORK):
        return False
    cdef double* data = zeros(task, &task.memory.fourier, 2.0 * SIGNALS * (size + STAGGER))
    cdef double* roots = room(task, &task.memory.roots, 2 * (size // 4 + STAGGER))
    if data == NULL or roots == NULL:
        return False
    if task.root_count != size:
        task.loops.fill_exponentials(signal_in(roots, size // 4, 0), size // 4, 0.0, -1.0 / size)
        task.root_count = size
    fourier[0] = Fourier(
        size, signal_in(data, size, 0), signal_in(data, size, 1), signal_in(data, size, 2),
        signal_in(data, size, 3),
    )
    return True


cdef inline bint run_fft(Task* task, const Fourier* fourier, Signal data) noexcept nogil:
    cdef Signal roots = signal_in(task.memory.roots.data, fourier.size // 4, 0)
    if not spend(task, fft_work(fourier.size)):
        return False
    task.loops.fft(data, fourier.spare, roots, fourier.size)
    return True


cdef inline bint run_inverse_fft(Task* task, const Fourier* fourier, Signal data) noexcept nogil:
    """The result is `size` times too large."""
    return run_fft(task, fourier, Signal(data.im, data.re))


cdef inline bint open_tilted(Task* task, Fourier* fourier, int64_t length) noexcept nogil:
    """For laws on so many points."""
    if not open_points(task, fourier, length * windows_in_period(task.tolerance) // 2):
        return False
    cdef double decay = -libm.log(WRAPPED_SHARE * task.tolerance) / (2 * fourier.size)
    task.loops.fill_exponentials(fourier.tilt, fourier.size, decay, 0.25 / fourier.size)
    return True


cdef inline bint take_claim(
    Task* task, const Fourier* fourier, const double* masses, int64_t length
) noexcept nogil:
    """Find the transform of one claim, less 1. What its masses lack lies beyond the lattice."""
    cdef int64_t i
    for i in range(length):
        fourier.values.re[i] = masses[i] * fourier.tilt.re[i]
        fourier.values.im[i] = masses[i] * fourier.tilt.im[i]
    for i in range(length, fourier.size):
        fourier.values.re[i] = fourier.values.im[i] = 0.0
    fourier.values.re[0] -= 1.0
    return run_fft(task, fourier, fourier.values)


cdef inline bint add_claims(
    Task* task, const Fourier* fourier, double mean, double dispersion, double weight, double* law
) noexcept nogil:
    """A compound sum of that claim goes to the FFT's sums, but for a part that goes to `law`."""
    cdef Compound claims = Compound(mean, dispersion, weight, 0.0, 0.0)
    if not spend(task, fourier.size * <double>POINT_WORK):
        return False
    task.loops.add_compound(&claims, fourier.values, 0, fourier.size, fourier.sums)
    law[0] += weight
    return True


cdef inline bint add_sums(
    Task* task, const Fourier* fourier, double* law, int64_t length
) noexcept nogil:
    cdef double re, im
    cdef int64_t i
    if not run_inverse_fft(task, fourier, fourier.sums):
        return False
    for i in range(length):
        re, im = fourier.tilt.re[i], fourier.tilt.im[i]
        law[i] += (fourier.sums.re[i] * re + fourier.sums.im[i] * im) / (
            (re * re + im * im) * fourier.size
        )
    return True
