"""What a cover pays on one claim. _covers.py describes the bands."""
from libc.math cimport INFINITY

from vector.vec cimport above, only, splat, vabs, vec, vmax, vmin


cdef struct Band:
    double last
    double inside
    double outside
    double attachment
    double limit


cdef inline vec layer_part(vec x, vec attachment, vec limit) noexcept nogil:
    return vmin(limit, vmax(splat(0.0), x - attachment))


cdef inline vec other_part(vec x, vec attachment, vec limit) noexcept nogil:
    cdef vec top = attachment + limit
    return vmin(attachment, x) + only(above(x - top, 0.0), x - top)


cdef inline vec band_payment(const vec* x) noexcept nogil:
    """The ufunc of amount, inside, outside, attachment and limit."""
    return only(above(vabs(x[1]), 0.0), x[1] * layer_part(x[0], x[3], x[4])) + only(
        above(vabs(x[2]), 0.0), x[2] * other_part(x[0], x[3], x[4])
    )


cdef inline vec pay(const Band* band, vec x) noexcept nogil:
    """A share of 0 pays 0 even on a claim that has overflowed."""
    cdef vec payment = splat(0.0)
    if band.inside != 0.0:
        payment = band.inside * layer_part(x, splat(band.attachment), splat(band.limit))
    if band.outside != 0.0:
        payment = payment + band.outside * other_part(x, splat(band.attachment), splat(band.limit))
    return payment


cdef inline Band simplest(Band band) noexcept nogil:
    """The one form of a band that pays the same share of every amount."""
    if band.limit == 0.0:
        band.inside = band.outside
    elif band.attachment == 0.0 and band.limit == INFINITY:
        band.outside = band.inside
    if band.inside == band.outside:
        band.outside, band.attachment, band.limit = 0.0, 0.0, INFINITY
    return band


cdef inline bint same_payment(const Band* a, const Band* b) noexcept nogil:
    return (
        a.inside == b.inside and a.outside == b.outside
        and a.attachment == b.attachment and a.limit == b.limit
    )


cdef inline bint pays(const Band* band) noexcept nogil:
    return band.inside != 0.0 or band.outside != 0.0
