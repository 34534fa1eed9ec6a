"""A payoff: a broken line from the origin, for what is paid of one claim or of a year's total."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.cover cimport CANCELLED
from runtime.arena cimport Arena, take


cdef struct Leg:
    double start
    double slope


cdef struct Payoff:  # the first piece starts at 0, and the last has no end. With none, it is 0.
    Leg* pieces
    int64_t size


cdef inline double snapped_sum(double a, double b) noexcept nogil:
    return 0.0 if libm.fabs(a + b) < CANCELLED * libm.fabs(a) else a + b


cdef inline double end_of(Payoff f, int64_t i) noexcept nogil:
    return f.pieces[i + 1].start if i + 1 < f.size else INFINITY


cdef inline double last_slope(Payoff f) noexcept nogil:
    return f.pieces[f.size - 1].slope if f.size else 0.0


cdef inline double last_kink(Payoff f) noexcept nogil:
    return f.pieces[f.size - 1].start if f.size else 0.0


cdef inline bint never_falls(Payoff f) noexcept nogil:
    cdef int64_t i
    for i in range(f.size):
        if f.pieces[i].slope < 0.0:
            return False
    return True


cdef inline double height_at(Payoff f, double x) noexcept nogil:
    cdef double height = 0.0
    cdef int64_t i
    for i in range(f.size):
        if f.pieces[i].slope and x > f.pieces[i].start:
            height += f.pieces[i].slope * (min(x, end_of(f, i)) - f.pieces[i].start)
    return height


cdef inline Leg piece_at(Payoff f, double x, double* end) noexcept nogil:
    """The one that holds x and what lies just above it."""
    cdef int64_t i = 0
    while end_of(f, i) <= x and i + 1 < f.size:
        i += 1
    end[0] = end_of(f, i)
    return f.pieces[i] if f.size else Leg(0.0, 0.0)


cdef inline Payoff open_payoff(Arena* arena, int64_t pieces) noexcept nogil:
    """With room for so many calls of `bend`. After a failure they do nothing."""
    return Payoff(<Leg*>take(arena, (pieces + 1) * sizeof(Leg)), 0)


cdef inline void bend(Payoff* f, double x, double slope) noexcept nogil:
    """From x on. A piece that only rounding has left is dropped."""
    if f.pieces == NULL or x == INFINITY:
        return
    if f.size and not snapped_sum(x, -last_kink(f[0])) > 0.0:
        x = last_kink(f[0])
        f.size -= 1
    if snapped_sum(slope, -last_slope(f[0])) or (not f.size and slope):
        if not f.size and x > 0.0:
            f.pieces[0], f.size = Leg(0.0, 0.0), 1
        f.pieces[f.size] = Leg(x, slope)
        f.size += 1
    elif f.size == 1 and not slope:
        f.size = 0


cdef inline Payoff straight(Arena* arena, double slope) noexcept nogil:
    cdef Payoff f = open_payoff(arena, 1)
    bend(&f, 0.0, slope)
    return f


cdef inline Payoff combined(Arena* arena, double a, Payoff f, double b, Payoff g) noexcept nogil:
    """a f + b g."""
    cdef Payoff total = open_payoff(arena, f.size + g.size + 1)
    cdef double first, second, x = 0.0
    cdef int64_t i = 0, j = 0
    while x < INFINITY:
        first = a * f.pieces[i].slope if f.size else 0.0
        second = b * g.pieces[j].slope if g.size else 0.0
        bend(&total, x, snapped_sum(first, second))
        x = min(end_of(f, i), end_of(g, j))
        i, j = i + (end_of(f, i) == x), j + (end_of(g, j) == x)
    return total


cdef inline Payoff between(
    Arena* arena, Payoff f, double low, double high, double move
) noexcept nogil:
    """What it gains from one amount to another, with all amounts then moved up."""
    cdef Payoff part = open_payoff(arena, f.size + 1)
    cdef int64_t i
    for i in range(f.size):
        if max(f.pieces[i].start, low) < min(end_of(f, i), high):
            bend(&part, move + max(f.pieces[i].start, low), f.pieces[i].slope)
    bend(&part, move + high, 0.0)
    return part


cdef inline double amount_for(Payoff f, double height) noexcept nogil:
    """The first at which a payoff that never falls passes that height, or inf."""
    cdef double rise
    cdef int64_t i
    for i in range(f.size if height < INFINITY else 0):
        rise = f.pieces[i].slope and f.pieces[i].slope * (end_of(f, i) - f.pieces[i].start)
        if height < rise:
            return f.pieces[i].start + height / f.pieces[i].slope
        height -= rise
    return INFINITY


cdef inline Payoff layer_of(Arena* arena, Payoff f, double deductible, double limit) noexcept nogil:
    """Of the heights of a payoff that never falls."""
    return between(arena, f, amount_for(f, deductible), amount_for(f, deductible + limit), 0.0)


cdef inline Payoff within(Payoff f, double most) noexcept nogil:
    """Without the kinks that no amount up to `most` passes."""
    while f.size and most < INFINITY and not snapped_sum(most, -last_kink(f)) > 0.0:
        f.size -= 1
    if f.size == 1 and not f.pieces[0].slope:
        f.size = 0
    return f
