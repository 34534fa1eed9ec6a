"""An integral of a payment's survival function, which every figure of a treaty comes down to.

The survival function may first be distorted. It is then weighted by a cubic on each of some spans.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.question cimport Estimate
from solvers.loops.all cimport Loops
from solvers.loops.distortion cimport Distortion, Principle


cdef enum:
    POWERS = 4


cdef struct Span:
    double low
    double high  # may be inf
    double[POWERS] weight  # by powers of the distance from `low`


cdef struct Integral:
    const Span* spans
    int64_t size
    Distortion distortion
    Estimate constant  # is added


cdef struct Accuracy:  # the error allowed is the larger of the two
    double rtol
    double atol
    double lenience  # so many times that will do, if it is hard to get
    double budgets  # of work, for each search


cdef inline double allowed_for(const Accuracy* accuracy, double value) noexcept nogil:
    return libm.fmax(accuracy.rtol * libm.fabs(value), accuracy.atol)


cdef inline double excess_of(const Accuracy* accuracy, Estimate found) noexcept nogil:
    """By what factor its error is too large."""
    if not found.error or (libm.isinf(found.value) and found.error < INFINITY):
        return 0.0
    return libm.fmin(found.error / allowed_for(accuracy, found.value), INFINITY)


cdef inline Estimate scaled(double factor, Estimate x) noexcept nogil:
    return Estimate(factor * x.value, libm.fabs(factor) * x.error)


cdef inline void add_to(Estimate* total, double factor, Estimate part) noexcept nogil:
    total.value += factor * part.value
    total.error += libm.fabs(factor) * part.error


cdef inline Distortion undistorted() noexcept nogil:
    return Distortion(Principle.PURE, 0.0)


cdef inline double weight_at(const Span* span, double x) noexcept nogil:
    cdef const double* c = &span.weight[0]
    x -= span.low
    return c[0] + x * (c[1] + x * (c[2] + x * c[3]))


cdef inline double weight_bound(const Span* span, double x) noexcept nogil:
    """On the weight's size, up to x."""
    cdef double bound = 0.0
    cdef int k
    for k in range(POWERS - 1, -1, -1):
        bound = bound * (x - span.low) + libm.fabs(span.weight[k])
    return bound


cdef inline void move_origin(double* c, double distance) noexcept nogil:
    """A cubic's coefficients become those about a point so much higher."""
    cdef int i, k
    for i in range(POWERS - 1):
        for k in range(POWERS - 2, i - 1, -1):
            c[k] += distance * c[k + 1]


cdef inline double distorted(
    const Integral* integral, const Loops* loops, double chance
) noexcept nogil:
    if integral.distortion.principle != Principle.PURE:
        loops.distort_chances(integral.distortion, &chance, 1)
    return chance
