"""The few shapes of cover that have a distribution.

Each turns on the claim of one rank, the pivot. A year too short to have a pivot pays on each
claim as on one above it.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from distribution.claim cimport is_whole
from model.cover cimport (
    Band, Cover, layer_band, lower_count, lower_layers, pay, pays, same_payment, simplest,
)
from vector.vec cimport first, splat


cdef enum ShapeName:
    EACH  # every claim, with no pivot
    RANK  # the pivot alone
    TOP  # the pivot and the claims above it
    EXCESS  # the claims above the pivot, less the pivot from each
    REST  # some copies of the pivot, and the claims below it
    LAYERED  # the pivot, the claims below it, and what a layer leaves of those above
    ALL_BUT  # every claim but the pivot


cdef struct Shape:
    ShapeName name
    double rank  # of the pivot, or 0
    double copies  # of the pivot that are paid, which for EXCESS is negative
    bint pays_above
    bint pays_below
    Band part  # of each claim, which stands for the claim in all of the above
    Band upper  # what is paid on a claim above the pivot, if anything is


cdef enum:
    MOST_RUNS = 3  # of ranks that are paid alike, in any shape


cdef inline Band whole_band() noexcept nogil:
    return layer_band(1.0, 0.0, INFINITY)


cdef inline Shape shape_named(ShapeName name, double rank, double copies, Band part) noexcept nogil:
    cdef bint pays_above = name == TOP or name == EXCESS or name == LAYERED or name == ALL_BUT
    cdef bint pays_below = name == EACH or name == REST or name == LAYERED or name == ALL_BUT
    return Shape(name, rank, copies, pays_above, pays_below, part, whole_band())


cdef inline bint is_part(const Band* band) noexcept nogil:
    """Whether it pays all of its layer and no more, or all of the rest, or on several layers."""
    cdef int64_t i
    for i in range(lower_count(band)):
        if lower_layers(band)[i].share < 0.0:
            return False
    if band.more:
        return band.inside > 0.0
    return band.inside + band.outside == 1.0 and band.inside * band.outside == 0.0


cdef inline bint is_all(const Band* band) noexcept nogil:
    return is_part(band) and is_whole(band)


cdef inline Band as_outside(Band part) noexcept nogil:
    """A layer from 0, or one with no limit, is also what another layer leaves."""
    if part.inside == 0.0 or part.more or (part.attachment > 0.0) == (part.limit < INFINITY):
        return part
    if part.attachment:
        return Band(part.last, 0.0, 1.0, 0.0, part.attachment, 0)
    return Band(part.last, 0.0, 1.0, part.limit, INFINITY, 0)


cdef inline int64_t find_runs(const Cover* cover, Band* runs) noexcept nogil:
    """The bands, without empty ones and with equal neighbours joined. 0 if they are too many."""
    cdef int64_t i, count = 0
    cdef Band band
    for i in range(cover.size):
        band = simplest(cover.bands[i])
        if band.last <= (runs[count - 1].last if count else 0.0):
            continue
        if not (count and same_payment(&band, &runs[count - 1])):
            if count == MOST_RUNS:
                return 0
            count += 1
        runs[count - 1] = band
    return count


cdef inline bint find_shape(const Cover* cover, Shape* shape) noexcept nogil:
    cdef Band[MOST_RUNS] runs
    cdef int64_t count = find_runs(cover, runs)
    if not count:
        return False
    cdef Band top = runs[0], middle = runs[count // 2], tail = runs[count - 1], whole = whole_band()
    cdef double n = top.last
    if count == 1 and (is_part(&top) or not pays(&top)):
        shape[0] = shape_named(EACH, 0.0, 1.0, top)
    elif count == 2 and is_part(&top) and not pays(&tail):
        shape[0] = shape_named(RANK if n == 1.0 else TOP, n, 1.0, top)
    elif count == 2 and not pays(&top) and is_all(&tail):
        shape[0] = shape_named(REST, n + 1.0, 1.0, whole)
    elif count == 2 and is_part(&top) and as_outside(top).outside != 0.0 and is_all(&tail):
        shape[0] = shape_named(LAYERED, n + 1.0, 1.0, whole)
        shape.upper = as_outside(top)
    elif count < 3 or middle.last != n + 1.0:
        return False
    elif not pays(&top) and is_part(&middle) and not pays(&tail):
        shape[0] = shape_named(RANK, n + 1.0, 1.0, middle)
    elif is_all(&top) and is_whole(&middle) and middle.inside == -n and not pays(&tail):
        shape[0] = shape_named(EXCESS, n + 1.0, -n, whole)
    elif not pays(&top) and is_whole(&middle) and middle.inside == n + 1.0 and is_all(&tail):
        shape[0] = shape_named(REST, n + 1.0, n + 1.0, whole)
    elif is_all(&top) and not pays(&middle) and is_all(&tail):
        shape[0] = shape_named(ALL_BUT, n + 1.0, 0.0, whole)
    else:
        return False
    return True


cdef inline Shape without_pivot(const Shape* shape) noexcept nogil:
    """For a count under which every year is too short."""
    cdef Band part = shape.upper if shape.name == LAYERED else shape.part
    if not shape.pays_above:
        part = layer_band(0.0, 0.0, INFINITY)
    return shape_named(EACH, 0.0, 1.0, part)


cdef inline double paid_above(const Shape* shape, double x) noexcept nogil:
    """On a claim above the pivot."""
    return first(pay(&shape.upper, splat(x))) if shape.pays_above else 0.0


cdef inline double paid_on_ties(
    const Shape* shape, double before, double ties, double x, double upper
) noexcept nogil:
    """On so many claims of the amount x, after some larger ones. `upper` is `paid_above`."""
    cdef double above = min(max(shape.rank - 1.0 - before, 0.0), ties)
    cdef bint has_pivot = before < shape.rank <= before + ties
    cdef double wholes = has_pivot * shape.copies + shape.pays_below * (ties - above - has_pivot)
    return (above * upper if above else 0.0) + (wholes * x if wholes else 0.0)
