"""Sums of covers without annual terms. Each is one cover again, with more bands and layers.

Shares that cancel do so here, before anything is integrated. So what a programme leaves has its
moments even where the total has none.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uintptr_t
from libc.string cimport memcmp, memcpy

from contract.payoff cimport Payoff, bend, combined, end_of, open_payoff, snapped_sum
from contract.shape cimport Shape, find_shape
from model.cover cimport (
    CANCELLED, Band, Cover, Form, Layer, band_of_rank, far_share, kink_count, kink_of, layer_band,
    lower_count, lower_layers, pay, pays, simplest,
)
from runtime.arena cimport Arena, take
from vector.vec cimport first, splat


cdef struct Plain:
    double scale  # 0 if nothing is paid, and then there may be no cover
    Cover cover


cdef inline Plain no_plain() noexcept nogil:
    return Plain(0.0, Cover(Form.BANDED, NULL, 0))


cdef inline Payoff payoff_of(Arena* arena, const Band* band) noexcept nogil:
    cdef const Layer* layer = lower_layers(band)
    cdef int64_t i, count = lower_count(band)
    cdef Payoff f = open_payoff(arena, 2 * count + 3)
    bend(&f, 0.0, band.outside)
    for i in range(count):
        bend(&f, layer[i].attachment, layer[i].share)
        bend(&f, layer[i].attachment + layer[i].limit, 0.0)
    bend(&f, band.attachment, band.inside)
    bend(&f, band.attachment + band.limit, band.outside)
    return f


cdef inline Band band_of(Arena* arena, Payoff f) noexcept nogil:
    """For every rank. A share that misses a whole number only by rounding becomes that."""
    cdef Layer* layers = <Layer*>take(arena, (f.size + 1) * sizeof(Layer))
    cdef int64_t i, count = 0
    cdef double share
    for i in range(f.size if layers != NULL else 0):
        share = f.pieces[i].slope
        if share:
            share = share if snapped_sum(share, -libm.round(share)) else libm.round(share)
            layers[count] = Layer(share, f.pieces[i].start, end_of(f, i) - f.pieces[i].start)
            count += 1
    if not count:
        return layer_band(0.0, 0.0, INFINITY)
    cdef Layer top = layers[count - 1]
    if f.size == 3 and count == 2 and not f.pieces[1].slope and top.share == layers[0].share:
        return Band(INFINITY, 0.0, top.share, layers[0].limit, top.attachment - layers[0].limit, 0)
    layers[count - 1].share = 0.0
    return Band(
        INFINITY, top.share, 0.0, top.attachment, top.limit, <uintptr_t>layers if count > 1 else 0
    )


cdef inline bint agrees_at_kinks(const Band* a, const Band* b) noexcept nogil:
    """At those of the first."""
    cdef int64_t i, count = kink_count(a)
    cdef double x, gap
    for i in range(count):
        x = kink_of(a, i, count)
        gap = first(pay(a, splat(x))) - first(pay(b, splat(x)))
        if x < INFINITY and libm.fabs(gap) > CANCELLED * x:
            return False
    return True


cdef inline bint pay_alike(const Band* a, const Band* b) noexcept nogil:
    return (
        not snapped_sum(far_share(a), -far_share(b))
        and agrees_at_kinks(a, b) and agrees_at_kinks(b, a)
    )


cdef inline bint same_cover(const Cover* one, const Cover* other) noexcept nogil:
    cdef const Band* a = one.bands
    cdef const Band* b = other.bands
    cdef double reached = 0.0
    if one.size == other.size and not memcmp(a, b, one.size * sizeof(Band)):
        return True
    while reached < INFINITY:
        a, b = band_of_rank(one, reached + 1.0), band_of_rank(other, reached + 1.0)
        if not pay_alike(a, b):
            return False
        reached = min(a.last, b.last)
    return True


cdef inline Plain merged(Arena* arena, Plain one, Plain other) noexcept nogil:
    """Of two that have covers, band by band."""
    cdef Band* bands = <Band*>take(arena, (one.cover.size + other.cover.size) * sizeof(Band))
    cdef const Band* a = one.cover.bands
    cdef const Band* b = other.cover.bands
    cdef double reached = 0.0
    cdef int64_t size = 0
    while bands != NULL and reached < INFINITY:
        a, b = band_of_rank(&one.cover, reached + 1.0), band_of_rank(&other.cover, reached + 1.0)
        bands[size] = band_of(arena, combined(
            arena, one.scale, payoff_of(arena, a), other.scale, payoff_of(arena, b)
        ))
        size += not (size and pay_alike(&bands[size - 1], &bands[size]))
        bands[size - 1].last = reached = min(a.last, b.last)
    if not size or (size == 1 and not pays(bands)):
        return no_plain()
    return Plain(1.0, Cover(Form.BANDED, bands, size))


cdef inline Plain plain_sum(Arena* arena, Plain one, Plain other) noexcept nogil:
    if one.scale and other.scale:
        return merged(arena, one, other)
    return one if one.scale else other


cdef inline Plain per_claim(Arena* arena, Payoff f) noexcept nogil:
    """The cover that pays so on every claim."""
    cdef Band* band = <Band*>take(arena, sizeof(Band))
    if band == NULL or not f.size:
        return no_plain()
    band[0] = band_of(arena, f)
    return Plain(1.0, Cover(Form.BANDED, band, 1))


cdef inline double unit_of(const Band* band) noexcept nogil:
    """Its lowest share that is not 0."""
    cdef Band own = simplest(band[0])
    if own.more:
        return lower_layers(&own).share
    return own.outside if own.outside and (own.attachment or not own.inside) else own.inside


cdef inline Plain in_standard_form(Arena* arena, Plain plain) noexcept nogil:
    """So scaled that its cover has a shape, if any multiple of it has."""
    cdef const Cover* cover = &plain.cover
    cdef double unit, reached = 0.0
    cdef Shape shape
    cdef int64_t i
    if not plain.scale or find_shape(cover, &shape):
        return plain
    unit = unit_of(&cover.bands[cover.size - 1])
    for i in range(cover.size):
        if not unit and cover.bands[i].last > reached:
            unit = unit_of(&cover.bands[i])
        reached = cover.bands[i].last
    if not unit:
        return no_plain()
    cdef Plain standard = merged(arena, Plain(1.0 / unit, plain.cover), Plain(0.0, plain.cover))
    standard.scale *= unit * plain.scale
    return standard


cdef inline Cover copy_of(Arena* arena, const Cover* cover) noexcept nogil:
    """It has no bands after a failure."""
    cdef Band* bands = <Band*>take(arena, cover.size * sizeof(Band))
    cdef void* layers
    cdef size_t width
    cdef int64_t i
    for i in range(cover.size if bands != NULL else 0):
        bands[i] = cover.bands[i]
        if bands[i].more:
            width = (lower_count(&bands[i]) + 1) * sizeof(Layer)
            layers = take(arena, width)
            if layers == NULL:
                return no_plain().cover
            bands[i].more = <uintptr_t>memcpy(layers, lower_layers(&bands[i]), width)
    return Cover(cover.form, bands, cover.size) if bands != NULL else no_plain().cover
