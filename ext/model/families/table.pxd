"""Any law, as a table of its quantiles. _model/sizes/table.py makes the table.

The quantile is min(lower + exp(p(y)), upper), where y is the log of the odds of a smaller claim
and p a piecewise polynomial. The hazard is its inverse, and the rate comes from its slope.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.size cimport Family, Size, Tail
from runtime.buffer cimport Buffer, push
from vector.bracket cimport Bracket, narrow, next_guess
from vector.elementary cimport exp
from vector.lookup cimport Rows, pick, rows_up_to
from vector.vec cimport (
    above, below, fma, lt, mask, only, some, splat, vabs, vec, vmax, vmin, where,
)
from vector.whole_range cimport any_log, finite, log_odds, scalar_softplus, softplus


cdef extern from *:
    const double LEAST_LOG "(-800.0)"  # stands for the log of 0
    const double FAR_ODDS "1e25"  # stands for an infinite y: its powers do not overflow
    const double FLAT "1e-15"  # an amount this near to an atom, in its log, is that atom
    const double GAP "1e-9"  # pieces that meet no better than this have a gap between
    const double UNIT_SLOPE "1e-3"  # a first slope this near to 1 is 1, but for rounding
    const double CLEARANCE "1e-9"  # of `lower`: a smaller excess over it has too few digits


cdef enum:
    TERMS = 12
    ROW = 2 + TERMS  # a centre, a factor, and the coefficients from the highest power down


cdef struct Header:
    double lower
    double upper
    double index
    double exists_below
    double fails_from
    double unsettled_from


cdef struct Pieces:  # these follow the header. The first and the last piece are lines.
    int64_t size
    const double* edges  # one more than the pieces, from -inf to inf
    const double* starts  # p at the left edge of each
    const double* rows


cdef inline const Header* header(const Size* size) noexcept nogil:
    return <const Header*>size.table


cdef inline Pieces pieces_of(const Size* size) noexcept nogil:
    cdef const double* edges = <const double*>(header(size) + 1)
    cdef int64_t count = (size.table + size.table_size - edges - 1) // (ROW + 2)
    return Pieces(count, edges, edges + count + 1, edges + 2 * count + 1)


cdef inline double first_slope(const Size* size) noexcept nogil:
    """Of the line on which the smallest claims lie. It is 0 where `lower` is an atom."""
    return pieces_of(size).rows[ROW - 2]


cdef inline void prepare(Size* size) noexcept nogil:
    cdef const Header* own = header(size)
    size.tail = Tail(own.index, 1.0, own.exists_below, own.fails_from, own.unsettled_from)


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    cdef Pieces pieces = pieces_of(size)
    cdef vec y = vmin(splat(FAR_ODDS), vmax(splat(-FAR_ODDS), log_odds(hazard)))
    cdef Rows row = rows_up_to(pieces.edges + 1, pieces.size - 1, y)
    cdef vec value = pick(pieces.rows + 2, ROW, &row)
    cdef int j
    y = (y - pick(pieces.rows, ROW, &row)) * pick(pieces.rows + 1, ROW, &row)
    for j in range(3, ROW):
        value = fma(value, y, pick(pieces.rows + j, ROW, &row))
    value = header(size).lower + only(above(hazard, 0.0), exp(value))
    return where(finite(hazard), vmin(splat(header(size).upper), value), splat(header(size).upper))


cdef inline vec value_and_slope(const vec* terms, vec x, vec* slope) noexcept nogil:
    cdef vec value = terms[0]
    cdef int j
    slope[0] = splat(0.0)
    for j in range(1, TERMS):
        slope[0] = fma(slope[0], x, value)
        value = fma(value, x, terms[j])
    return value


cdef inline vec invert(const Size* size, vec level, vec* growth) noexcept nogil:
    """The last y at which p is at most the level, and there the derivative of y in p."""
    cdef Pieces pieces = pieces_of(size)
    cdef vec reach = fma(splat(FLAT), vabs(level) + 1.0, level)
    cdef Rows row = rows_up_to(pieces.starts + 1, pieces.size - 1, reach)
    cdef vec centre = pick(pieces.rows, ROW, &row), factor = pick(pieces.rows + 1, ROW, &row)
    cdef vec[TERMS] terms
    cdef Bracket bracket
    cdef vec slope, residual, newton
    cdef int j, step = 0
    for j in range(TERMS):
        terms[j] = pick(pieces.rows + 2 + j, ROW, &row)
    bracket.low = vmax((pick(pieces.edges, 1, &row) - centre) * factor, splat(-FAR_ODDS))
    bracket.high = vmin((pick(pieces.edges + 1, 1, &row) - centre) * factor, splat(FAR_ODDS))
    cdef vec end = value_and_slope(terms, bracket.high, &slope)
    cdef mask active = lt(reach, end)
    cdef vec x = (level - terms[TERMS - 1]) / terms[TERMS - 2]
    x = where(active, vmin(vmax(x, bracket.low), bracket.high), bracket.high)
    cdef vec last_slope = slope
    while some(active):
        residual = value_and_slope(terms, x, &slope) - level
        last_slope = where(active, slope, last_slope)
        narrow(&bracket, x, residual)
        newton = x - residual / slope
        step += 1
        reach = 1e-15 * (1.0 + vabs(x))
        newton = where(
            lt(vabs(newton - x), 1e3 * reach) | ~lt(bracket.low + reach, bracket.high),
            vmin(vmax(newton, bracket.low), bracket.high),
            next_guess(&bracket, step, newton, 0.5 * (bracket.low + bracket.high)),
        )
        residual = vabs(newton - x)
        x = where(active, newton, x)
        active = active & lt(1e3 * reach, residual)
    growth[0] = only(
        above(last_slope, 0.0) & below(level - end, GAP), splat(1.0) / (last_slope * factor)
    )
    return where(below(x, FAR_ODDS), centre + x / factor, splat(INFINITY))


cdef inline vec hazard_and_rate(const Size* size, vec x, vec* rate) noexcept nogil:
    cdef vec level = vmax(any_log(x - header(size).lower), splat(LEAST_LOG))
    cdef vec y = invert(size, vmin(level, splat(-LEAST_LOG)), rate)
    cdef mask reached = ~below(x, header(size).lower)
    rate[0] = only(reached & above(rate[0], 0.0), rate[0] * exp(-softplus(-y) - level))
    if first_slope(size) > 0.0:
        reached = reached & above(level, LEAST_LOG)
    return where(below(x, header(size).upper), only(reached, softplus(y)), splat(INFINITY))


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    cdef vec unused
    return hazard_and_rate(size, x, &unused)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    """At `lower` the density is 0, finite or infinite, as the first slope is below, at or above 1.

    A finite one is read a little further in, as the line would magnify its slope's rounding.
    """
    cdef double lower = header(size).lower, slope = first_slope(size)
    cdef mask inside = ~below(x, lower)
    cdef vec value
    if libm.fabs(slope - 1.0) < UNIT_SLOPE:
        hazard_and_rate(size, vmax(x, splat(lower * (1.0 + CLEARANCE))), &value)
    else:
        hazard_and_rate(size, x, &value)
        value = where(above(x, lower), value, splat(INFINITY if slope > 1.0 else 0.0))
    return only(inside, value)


cdef inline void add_breaks(Size* size, Buffer* breaks) noexcept nogil:
    cdef Pieces pieces = pieces_of(size)
    cdef int64_t i
    for i in range(1, pieces.size):
        push(breaks, scalar_softplus(pieces.edges[i]))


cdef inline Family table() noexcept nogil:
    return Family("table", prepare, hazard, quantile, rate, NULL, add_breaks, NULL, 3)
