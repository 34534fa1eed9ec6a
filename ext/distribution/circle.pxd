"""FFTs in the task's memory, and the transforms of laws on a lattice.

Such a law is weighted by a spiral before its FFT. The spiral shrinks, so that little of a heavy
tail wraps round. It also makes a quarter turn, which sends what wraps round once into the
imaginary part. So n complex points have the period of 2 n real ones.
"""
from libc cimport math as libm
from libc.stdint cimport int64_t

from distribution.task cimport Task, power_of_two, room, spend, zeros
from distribution.transforms cimport Compound
from vector.fft cimport FEWEST_POINTS, Signal


cdef extern from *:
    """
    #define LC_LONG_PERIOD_BELOW 1e-8 /* a tolerance */
    #define LC_WRAPPED_SHARE 0.01     /* of the tolerance */
    #define LC_BUTTERFLY_WORK 1.0     /* for each point and doubling of the size */
    """
    const double LONG_PERIOD_BELOW "LC_LONG_PERIOD_BELOW"
    const double WRAPPED_SHARE "LC_WRAPPED_SHARE"
    const double BUTTERFLY_WORK "LC_BUTTERFLY_WORK"


cdef enum:
    STAGGER = 40  # doubles between arrays, which must not lie a power of two apart in the cache
    POINT_WORK = 12  # of a complex exponential and what goes with it
    SIGNALS = 4


cdef struct Circle:
    int64_t size
    Signal spiral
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


cdef inline bint open_points(Task* task, Circle* circle, double least) noexcept nogil:
    """With all its signals 0."""
    cdef int64_t size = power_of_two(max(least, <double>FEWEST_POINTS))
    if not spend(task, size * <double>POINT_WORK):
        return False
    cdef double* data = zeros(task, &task.memory.circle, 2.0 * SIGNALS * (size + STAGGER))
    cdef double* roots = room(task, &task.memory.roots, 2 * (size // 4 + STAGGER))
    if data == NULL or roots == NULL:
        return False
    if task.root_count != size:
        task.loops.fill_spiral(signal_in(roots, size // 4, 0), size // 4, 0.0, -1.0 / size)
        task.root_count = size
    circle[0] = Circle(
        size, signal_in(data, size, 0), signal_in(data, size, 1), signal_in(data, size, 2),
        signal_in(data, size, 3),
    )
    return True


cdef inline bint run_fft(Task* task, const Circle* circle, Signal data) noexcept nogil:
    cdef Signal roots = signal_in(task.memory.roots.data, circle.size // 4, 0)
    if not spend(task, fft_work(circle.size)):
        return False
    task.loops.fft(data, circle.spare, roots, circle.size)
    return True


cdef inline bint run_inverse_fft(Task* task, const Circle* circle, Signal data) noexcept nogil:
    """The result is `size` times too large."""
    return run_fft(task, circle, Signal(data.im, data.re))


cdef inline bint open_circle(Task* task, Circle* circle, int64_t length) noexcept nogil:
    """For laws on so many points."""
    if not open_points(task, circle, length * windows_in_period(task.tolerance) // 2):
        return False
    cdef double decay = -libm.log(WRAPPED_SHARE * task.tolerance) / (2 * circle.size)
    task.loops.fill_spiral(circle.spiral, circle.size, decay, 0.25 / circle.size)
    return True


cdef inline bint take_claim(
    Task* task, const Circle* circle, const double* masses, int64_t length
) noexcept nogil:
    """Find the transform of one claim, less 1. What its masses lack lies beyond the lattice."""
    cdef int64_t i
    for i in range(length):
        circle.values.re[i] = masses[i] * circle.spiral.re[i]
        circle.values.im[i] = masses[i] * circle.spiral.im[i]
    for i in range(length, circle.size):
        circle.values.re[i] = circle.values.im[i] = 0.0
    circle.values.re[0] -= 1.0
    return run_fft(task, circle, circle.values)


cdef inline bint add_claims(
    Task* task, const Circle* circle, double mean, double dispersion, double weight, double* law
) noexcept nogil:
    """A compound sum of that claim goes to the circle's sums, but for a part that goes to `law`."""
    cdef Compound claims = Compound(mean, dispersion, weight, 0.0, 0.0)
    if not spend(task, circle.size * <double>POINT_WORK):
        return False
    task.loops.add_compound(&claims, circle.values, 0, circle.size, circle.sums)
    law[0] += weight
    return True


cdef inline bint add_sums(
    Task* task, const Circle* circle, double* law, int64_t length
) noexcept nogil:
    cdef double re, im
    cdef int64_t i
    if not run_inverse_fft(task, circle, circle.sums):
        return False
    for i in range(length):
        re, im = circle.spiral.re[i], circle.spiral.im[i]
        law[i] += (circle.sums.re[i] * re + circle.sums.im[i] * im) / (
            (re * re + im * im) * circle.size
        )
    return True
