"""A plain cover as the data that a solver needs. No other file looks at a cover's bands for this.

A cover with a distribution turns on the claim of one rank, the pivot. Given the pivot, the claims
above it are independent, and those below it are a compound sum. A year too short to have a pivot
pays on each claim as on one above it.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.cover cimport (
    Band, Cover, layer_band, lower_count, lower_layers, pay, pays, same_payment, simplest,
)
from vector.vec cimport first, splat


cdef struct Shape:
    double rank  # of the pivot, or 0 if every claim is paid alike
    double copies  # of the pivot that are paid
    bint pays_above
    bint pays_below
    Band part  # of each claim, which stands for the claim in all of the above
    Band upper  # what is paid on a claim above the pivot, if anything is
    # These follow from the rest.
    bint deducts  # the pivot from each claim above it, as an ECOMOR does
    bint cedes  # a layer of each claim above the pivot
    bint is_one_rank
    double first_rank  # a year pays from so many claims on,
    double first_copies  # and then so many copies of its smallest
    double leading_rank  # the first on which the payment grows without bound, if the part does
    double growth  # of the payment with the pivot, at the most


cdef enum:
    MOST_RUNS = 3  # of ranks that are paid alike, in any shape


cdef inline Band whole_band() noexcept nogil:
    return layer_band(1.0, 0.0, INFINITY)


cdef inline bint is_whole(const Band* band) noexcept nogil:
    return band.attachment == 0.0 and band.limit == INFINITY


cdef inline Shape shape_of(
    Band part, double rank, bint above, double copies, bint below, Band upper
) noexcept nogil:
    cdef double least = 1.0 if above or not rank else rank
    cdef bint cedes = not is_whole(&upper)
    return Shape(
        rank, copies, above, below, part, upper, copies < 0.0, cedes, not (above or below), least,
        1.0 if above else copies, rank if cedes and upper.limit == INFINITY else least,
        1.0 if copies < 0.0 or cedes else copies + above * (rank - 1.0),
    )


cdef inline Shape every_claim(Band part) noexcept nogil:
    return shape_of(part, 0.0, False, 1.0, True, whole_band())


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
        shape[0] = every_claim(top)
    elif count == 2 and is_part(&top) and not pays(&tail):
        shape[0] = shape_of(top, n, n > 1.0, 1.0, False, whole)  # Largest
    elif count == 2 and not pays(&top) and is_all(&tail):
        shape[0] = shape_of(whole, n + 1.0, False, 1.0, True, whole)  # what that leaves
    elif count == 2 and is_part(&top) and as_outside(top).outside != 0.0 and is_all(&tail):
        shape[0] = shape_of(whole, n + 1.0, True, 1.0, True, as_outside(top))  # or a layer of it
    elif count < 3 or middle.last != n + 1.0:
        return False
    elif not pays(&top) and is_part(&middle) and not pays(&tail):
        shape[0] = shape_of(middle, n + 1.0, False, 1.0, False, whole)  # NthLargest
    elif is_all(&top) and is_whole(&middle) and middle.inside == -n and not pays(&tail):
        shape[0] = shape_of(whole, n + 1.0, True, -n, False, whole)  # Ecomor
    elif not pays(&top) and is_whole(&middle) and middle.inside == n + 1.0 and is_all(&tail):
        shape[0] = shape_of(whole, n + 1.0, False, n + 1.0, True, whole)  # what that leaves
    elif is_all(&top) and not pays(&middle) and is_all(&tail):
        shape[0] = shape_of(whole, n + 1.0, True, 0.0, True, whole)  # what NthLargest leaves
    else:
        return False
    return True


cdef inline Shape without_pivot(const Shape* shape) noexcept nogil:
    """For a count under which every year is too short."""
    if not shape.pays_above:
        return every_claim(layer_band(0.0, 0.0, INFINITY))
    return every_claim(shape.upper if shape.cedes else shape.part)


cdef inline bint is_one_layer(const Shape* shape) noexcept nogil:
    """Of every claim."""
    return not (shape.rank or shape.part.more) and shape.part.inside == 1.0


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
