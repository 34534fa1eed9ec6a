"""A cover, and what it pays on one claim.

A cover is a list of bands. A band takes the ranks after the band before it, up to its `last`.
On each of those claims it pays the share `inside` of one layer and the share `outside` of the
rest. The last band has no end. In a sum of covers, a band may pay on more layers below its own.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t, uintptr_t

from vector.vec cimport above, only, splat, vabs, vec, vmax, vmin


cdef extern from *:
    const double CANCELLED "1e-14"  # of a term: what rounding may leave of a sum that is 0


cdef struct Layer:
    double share
    double attachment
    double limit


cdef struct Band:
    double last
    double inside
    double outside
    double attachment
    double limit
    uint64_t more  # 0, or the address of ascending layers, which end with a share of 0


cdef enum Form:  # what the closed forms need to know of a cover, as in _model/structures.py
    BANDED  # nothing more
    TOTAL
    UNLIMITED_LAYER
    PER_CLAIM  # any other layer of every claim, or what one leaves
    LARGEST  # whole claims
    RETAINED_LARGEST
    ECOMOR
    NTH_LARGEST


cdef struct Cover:
    Form form
    const Band* bands
    int64_t size


cdef inline Band layer_band(double share, double attachment, double limit) noexcept nogil:
    """For every rank."""
    return Band(INFINITY, share, 0.0, attachment, limit, 0)


cdef inline const Layer* lower_layers(const Band* band) noexcept nogil:
    return <const Layer*><uintptr_t>band.more


cdef inline int64_t lower_count(const Band* band) noexcept nogil:
    cdef int64_t count = 0
    while band.more and lower_layers(band)[count].share != 0.0:
        count += 1
    return count


cdef inline int64_t kink_count(const Band* band) noexcept nogil:
    return 2 * lower_count(band) + 2


cdef inline double kink_of(const Band* band, int64_t number, int64_t count) noexcept nogil:
    """The ends of its layers, in ascending order. They may be 0 or inf."""
    cdef Layer layer = Layer(band.inside, band.attachment, band.limit)
    if number < count - 2:
        layer = lower_layers(band)[number // 2]
    return layer.attachment + (layer.limit if number % 2 else 0.0)


cdef inline double far_share(const Band* band) noexcept nogil:
    """Of what the largest amounts have more."""
    return band.outside if band.limit < INFINITY else band.inside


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
    cdef vec payment = splat(0.0), lower = splat(0.0)
    cdef const Layer* layer = lower_layers(band)
    if band.inside != 0.0:
        payment = band.inside * layer_part(x, splat(band.attachment), splat(band.limit))
    if layer != NULL:
        while layer.share != 0.0:
            lower = lower + layer.share * layer_part(x, splat(layer.attachment), splat(layer.limit))
            layer += 1
        payment = lower + payment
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
    """A cover's neighbouring bands share their lower layers, if those are the same."""
    return (
        a.inside == b.inside and a.outside == b.outside
        and a.attachment == b.attachment and a.limit == b.limit and a.more == b.more
    )


cdef inline bint pays(const Band* band) noexcept nogil:
    return band.inside != 0.0 or band.outside != 0.0


cdef inline const Band* band_of_rank(const Cover* cover, double rank) noexcept nogil:
    cdef int64_t middle, low = 0, high = cover.size - 1
    while low < high:
        middle = (low + high) // 2
        if cover.bands[middle].last < rank:
            low = middle + 1
        else:
            high = middle
    return &cover.bands[low]
