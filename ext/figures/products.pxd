"""The mean of a product of up to three payoffs of one payment, each less a constant.

With p that product and S the payment, E p(S) is p(0) plus the integral of p'(x) P(S > x).
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport Aggregate, cumulant_of
from aggregate.integral cimport integrate
from aggregate.integrand cimport (
    POWERS, Accuracy, Integral, Span, excess_of, move_origin, undistorted,
)
from contract.payoff cimport Payoff, height_at, last_kink, last_slope, piece_at
from model.cover cimport CANCELLED
from model.question cimport MOMENT_ERROR, Estimate
from runtime.arena cimport Arena, take


cdef extern from *:
    const double MOST_CANCELLED "1e-2"  # a result that is a smaller part of its terms is remote


cdef struct Product:
    int order
    Payoff[POWERS - 1] factors
    double[POWERS - 1] centres


cdef inline Product power_of(Payoff f, double centre, int order) noexcept nogil:
    cdef Product product
    cdef int i
    product.order = order
    for i in range(POWERS - 1):
        product.factors[i], product.centres[i] = f, centre
    return product


cdef inline double expand(const Product* product, double x, double* c) noexcept nogil:
    """Its coefficients about x. Returns the amount up to which they hold."""
    cdef double height, slope, own_end, end = INFINITY
    cdef int i, k
    c[0], c[1], c[2], c[3] = 1.0, 0.0, 0.0, 0.0
    for i in range(product.order):
        height = height_at(product.factors[i], x) - product.centres[i]
        slope = piece_at(product.factors[i], x, &own_end).slope
        end = min(end, own_end)
        for k in range(POWERS - 1, -1, -1):
            c[k] = c[k] * height + (c[k - 1] * slope if k else 0.0)
    return end


cdef inline double last_bend(const Product* product) noexcept nogil:
    cdef double x = 0.0
    cdef int i
    for i in range(product.order):
        x = max(x, last_kink(product.factors[i]))
    return x


cdef inline Integral integral_of(
    Arena* arena, const Product* product, bint less_last
) noexcept nogil:
    """`less_last` takes off the polynomial that the product ends as, so every span has an end."""
    cdef Integral integral = Integral(NULL, 0, undistorted(), Estimate(0.0, 0.0))
    cdef double[POWERS] own, last
    cdef double end, x = 0.0, final = last_bend(product)
    cdef int64_t k, pieces = 1
    for k in range(product.order):
        pieces += product.factors[k].size
    cdef Span* span = <Span*>take(arena, pieces * sizeof(Span))
    integral.spans = span
    while span != NULL and x < (final if less_last else INFINITY):
        end = expand(product, x, own)
        if less_last:
            expand(product, final, last)
            move_origin(last, x - final)
            for k in range(POWERS):
                own[k] -= last[k]
        if not x:
            integral.constant.value = own[0]
        if own[1] or own[2] or own[3]:
            span.low, span.high = x, end
            for k in range(POWERS):
                span.weight[k] = (k + 1) * own[k + 1] if k + 1 < POWERS else 0.0
            span, integral.size = span + 1, integral.size + 1
        x = end
    return integral


cdef inline Estimate mean_of_last(Aggregate* law, const Product* product) noexcept nogil:
    """Of the polynomial that the product ends as, from the payment's exact moments."""
    cdef double[POWERS] c
    cdef double term, final = last_bend(product), mean = cumulant_of(law, 1).value
    cdef int k
    expand(product, final, c)
    for k in range(POWERS - 1, 0, -1):
        if c[k] and libm.isinf(cumulant_of(law, k).value):
            return Estimate(libm.copysign(INFINITY, c[k]), 0.0)
    move_origin(c, mean - final)
    cdef Estimate total = Estimate(c[0], MOMENT_ERROR * libm.fabs(c[1] * mean))
    for k in range(2, POWERS):
        term = c[k] and c[k] * cumulant_of(law, k).value
        total = Estimate(total.value + term, total.error + MOMENT_ERROR * libm.fabs(term))
    return total


cdef inline Estimate better(const Accuracy* accuracy, Estimate a, Estimate b) noexcept nogil:
    return a if excess_of(accuracy, a) <= excess_of(accuracy, b) else b


cdef inline Estimate mean_of_product(
    Arena* arena, Aggregate* law, const Product* product, Accuracy accuracy
) noexcept nogil:
    """An unlimited one is taken from the exact moments, unless it is a small part of them."""
    cdef bint unlimited = False
    cdef int i
    if law == NULL:
        return Estimate(NAN, INFINITY)
    for i in range(product.order):
        unlimited = unlimited or last_slope(product.factors[i]) != 0.0
    cdef Integral direct = integral_of(arena, product, False)
    if not unlimited:
        return integrate(law, &direct, accuracy)
    cdef Estimate found = mean_of_last(law, product)
    if libm.isinf(found.value):
        return found
    cdef Integral rest = integral_of(arena, product, True)
    cdef Accuracy rough = accuracy
    found.error += CANCELLED * libm.fabs(found.value)
    cdef double size = found.error / MOMENT_ERROR
    rest.constant = Estimate(rest.constant.value + found.value, found.error)
    rough.atol = max(accuracy.atol, accuracy.rtol * MOST_CANCELLED * size)
    found = integrate(law, &rest, rough)
    cdef bint remote = libm.fabs(found.value) < MOST_CANCELLED * size
    if excess_of(&accuracy, found) > (1.0 if remote else accuracy.lenience):
        found = better(&accuracy, found, integrate(law, &direct, accuracy))
        if remote and excess_of(&accuracy, found) > accuracy.lenience:
            found = better(&accuracy, found, integrate(law, &rest, accuracy))
    return found
