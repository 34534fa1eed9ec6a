"""The incomplete beta function, by the even part of its continued fraction (DLMF 8.17.22).

In this form nothing cancels, even for a parameter so large that the law is a gamma law.
"""
from special.fraction cimport Fraction, begin_fraction, extend_fraction
from vector.vec cimport fma, lt, mask, some, splat, vec


cdef inline mask converges_below(vec a, vec b, vec x, vec y) noexcept nogil:
    """Whether the fraction is quick for the side below x. If not, it is for the other side."""
    return lt((b + 1.0) * x, (a + 1.0) * y)


cdef inline vec beta_fraction(vec a, vec b, vec x, vec y, mask active) noexcept nogil:
    """x^a y^b / (B(a, b) I_x(a, b)), where y = 1 - x."""
    cdef vec slope = fma(a, y, -b * x) + 1.0
    cdef vec m = splat(1.0)
    cdef vec share = (b - 1.0) * x / (a + 1.0)
    cdef Fraction f = begin_fraction(
        a * slope / (a + 1.0),
        a / (a + 1.0) * (a + b) * x * share,
        1.0 + share + (a + 1.0) / (a + 3.0) * (slope + 1.0 + y),
        active,
    )
    cdef vec odd
    while some(f.active):
        m = m + 1.0
        odd = a + (m + m - 1.0)
        share = m * (b - m) * x / odd
        extend_fraction(
            &f,
            (a + (m - 1.0)) / odd * (a + b + (m - 1.0)) * x * share,
            m + share + (a + m) / (odd + 2.0) * fma(m, 1.0 + y, slope),
        )
    return f.value
