"""A claim from one of the parts, whose probabilities are the parameters.

The quantile has no formula. So the size's memory holds knots: amounts, with the hazard just
below and at each. They include every atom and kink, and a spread of each part's own quantiles.
Between two knots the hazard is smooth and changes little, however far apart the parts lie.
"""
from libc cimport math as libm
from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.size cimport (
    Family, Integrator, Size, Tail, breaks_of_part, hazard_at, hazard_of, layer_given, power_tail,
    quantile_at, quantile_of, rate_of, to_amounts,
)
from runtime.buffer cimport Buffer, push, reserve, sort_distinct
from vector.bracket cimport Bracket, narrow, next_guess
from vector.elementary cimport exp, expm1, log1p
from vector.lookup cimport Rows, pick, rows_up_to
from vector.vec cimport (
    LANES, above, below, fma, from_bits, load, lt, mask, only, some, splat, sqrt, store, to_bits,
    vabs, vec, vmax, vmin, where,
)
from vector.whole_range cimport any_log, any_log1p, finite


cdef extern from *:
    """
    /* In the log of a part's odds, on each side of its median. */
    static const double lc_knot_odds[15] = {
        0.75, 2.25, 3.75, 5.25, 6.75, 8.25, 10.0, 12.0, 14.0, 16.5, 19.0, 22.0, 26.0, 31.0, 37.0};
    #define LC_BESIDE 1e-12 /* how near to a break a knot is taken, on each side */
    #define LC_NUDGE 2e-15  /* a probability this far past an atom's own is taken for rounding */
    #define LC_MOST_NUDGE 1e-10 /* of a tail's probability, so that very rare claims keep theirs */
    #define LC_LEAST_ATOM 1e-14 /* of the hazard: a smaller jump is rounding */
    #define LC_LAST_MOVE 1e-9   /* of Newton's method, relative: its square is nothing */
    """
    const double[15] KNOT_ODDS "lc_knot_odds"
    const double BESIDE "LC_BESIDE"
    const double MOST_NUDGE "LC_MOST_NUDGE"
    const double NUDGE "LC_NUDGE"
    const double LEAST_ATOM "LC_LEAST_ATOM"
    const double LAST_MOVE "LC_LAST_MOVE"


cdef enum:
    ODDS_COUNT = 15


cdef struct Knots:  # each list has one entry before the first knot and one after the last
    int64_t size
    double* amounts
    double* under  # the hazard just below each
    double* at
    double* reach  # the last hazard whose quantile is each: at an atom, a little past its own


cdef inline Knots knots_of(const Size* size) noexcept nogil:
    cdef int64_t count = size.memory.size, room = count + 2 + LANES
    cdef double* start = size.memory.data + 1
    return Knots(count, start, start + room, start + 2 * room, start + 3 * room)


cdef inline bint is_atom(const Knots* knots, int64_t i) noexcept nogil:
    return knots.under[i] < knots.at[i] * (1.0 - LEAST_ATOM)


cdef inline vec hazard_and_rate(const Size* size, vec x, vec* rate) noexcept nogil:
    """`rate` may be NULL."""
    cdef vec least = splat(DBL_MAX)  # of the parts' hazards so far: the sums are relative to it
    cdef vec under = splat(0.0), over = under, density = under
    cdef vec own, weight, fall
    cdef mask lower
    cdef int64_t i
    for i in range(size.part_count):
        if size.parameters[i] == 0.0:
            continue
        own = hazard_of(&size.parts[i], x)
        under = under - size.parameters[i] * expm1(-own)
        lower, fall = lt(own, least), exp(-vabs(own - least))
        weight = size.parameters[i] * where(lower, splat(1.0), fall)
        fall, least = where(lower, fall, splat(1.0)), vmin(own, least)
        over = fma(over, fall, weight)
        if rate != NULL:
            density = density * fall + only(above(weight, 0.0), weight * rate_of(&size.parts[i], x))
    if rate != NULL:
        rate[0] = density / over
    return where(below(under, 0.5), -log1p(-under), least - any_log(over))


cdef inline vec hazard(const Size* size, vec x) noexcept nogil:
    return hazard_and_rate(size, x, NULL)


cdef inline vec rate(const Size* size, vec x) noexcept nogil:
    cdef vec value
    hazard_and_rate(size, x, &value)
    return value


cdef inline Tail heaviest_tail(const Size* size) noexcept nogil:
    cdef Tail tail = power_tail(INFINITY)
    cdef const Tail* own
    cdef int64_t i
    for i in range(size.part_count):
        own = &size.parts[i].tail
        if size.parameters[i] == 0.0:
            continue
        if own.index < tail.index or (own.index == tail.index and own.log_shape > tail.log_shape):
            tail.index, tail.log_shape = own.index, own.log_shape
        tail.exists_below = min(tail.exists_below, own.exists_below)
        tail.fails_from = min(tail.fails_from, own.fails_from)
    for i in range(size.part_count):
        own = &size.parts[i].tail
        if size.parameters[i] > 0.0 and own.exists_below < tail.fails_from:
            tail.unsettled_from = min(
                tail.unsettled_from, own.unsettled_from - libm.log(size.parameters[i])
            )
    return tail


cdef inline void add_knots_of(Size* part, Buffer* knots) noexcept nogil:
    cdef const Buffer* breaks = breaks_of_part(part, knots)
    cdef int64_t i, start = knots.size
    for i in range(breaks.size):
        push(knots, breaks.data[i] * (1.0 - BESIDE))
        push(knots, breaks.data[i] * (1.0 + BESIDE))
    for i in range(ODDS_COUNT):
        push(knots, libm.log1p(libm.exp(-KNOT_ODDS[i])))
        push(knots, libm.log1p(libm.exp(KNOT_ODDS[i])))
    push(knots, INFINITY)
    push(knots, 0.0)
    while (knots.size - start) % LANES and not knots.failed:
        push(knots, 0.0)
    if not knots.failed:
        to_amounts(part, knots.data + start, (knots.size - start) // LANES)


cdef inline void prepare(Size* size) noexcept nogil:
    cdef int64_t i
    cdef vec x
    size.tail = heaviest_tail(size)
    size.memory.size = 0
    size.derived[0] = 0.0  # becomes the largest claim
    for i in range(size.part_count):
        if size.parameters[i] > 0.0:
            size.derived[0] = max(size.derived[0], quantile_at(&size.parts[i], INFINITY))
            add_knots_of(&size.parts[i], &size.memory)
    sort_distinct(&size.memory, 0, -1.0, INFINITY)
    if not reserve(&size.memory, 4 * (size.memory.size + 2 + LANES)) or size.memory.failed:
        return
    cdef Knots knots = knots_of(size)
    for i in range(knots.size - 1, -1, -1):
        knots.amounts[i] = knots.amounts[i - 1]
    store(&knots.amounts[knots.size], splat(INFINITY))
    for i in range((knots.size + LANES - 1) // LANES):
        x = load(&knots.amounts[i * LANES])
        store(&knots.at[i * LANES], hazard_of(size, x))
        x = where(above(x, 0.0), from_bits(to_bits(x) - 1ULL), splat(-1.0))
        store(&knots.under[i * LANES], hazard_of(size, x))
    (knots.amounts - 1)[0] = (knots.at - 1)[0] = (knots.reach - 1)[0] = knots.under[0] = 0.0
    knots.under[knots.size] = knots.at[knots.size] = INFINITY
    for i in range(knots.size):  # rounding must not make them fall
        knots.under[i] = max(knots.under[i], knots.at[i - 1])
        knots.reach[i] = knots.at[i] = max(knots.at[i], knots.under[i])
        if is_atom(&knots, i):
            knots.reach[i] += min(NUDGE * libm.expm1(knots.at[i]), MOST_NUDGE)
        knots.reach[i] = max(knots.reach[i], knots.reach[i - 1])


cdef inline void close_bracket(const Size* size, vec hazard, Bracket* bracket) noexcept nogil:
    """The quantile lies among the parts' own."""
    cdef vec low = splat(DBL_MAX), high = splat(DBL_MIN), x
    cdef int64_t i
    for i in range(size.part_count):
        if size.parameters[i] > 0.0:
            x = quantile_of(&size.parts[i], hazard)
            low, high = vmin(x, low), vmax(x, high)
    bracket.low = where(above(bracket.low, 0.0), bracket.low, vmax(low, splat(DBL_MIN)))
    bracket.high = where(finite(bracket.high), bracket.high, vmin(high, splat(DBL_MAX)))


cdef inline vec solve(
    const Size* size, vec hazard, Bracket bracket, vec x, mask active
) noexcept nogil:
    """Newton's method on the log of the hazard, in the log of the amount.

    A bracket that closes gives its lower end. That is the knot itself where a part's density is
    infinite there, so that a mixture which holds this one finds the same knot.
    Subnormal amounts lie too far apart for a bracket to close, so it counts as closed among them.
    """
    cdef vec last = LAST_MOVE * vmin(bracket.high / bracket.low - 1.0, splat(1.0))
    cdef vec reached, slope, residual, move, newton, closed
    cdef mask done
    cdef int step = 0
    while some(active):
        reached = hazard_and_rate(size, x, &slope)
        residual = any_log1p((reached - hazard) / hazard)
        narrow(&bracket, x, residual)
        move = -residual * reached / (slope * x)
        newton = fma(x, expm1(move), x)
        done = lt(vabs(move), last) & finite(slope)
        x = where(active & done, vmin(vmax(newton, bracket.low), bracket.high), x)
        active = active & ~done & above(vabs(residual), 1e-16)
        done = ~lt(vmax(bracket.low * (1.0 + 5e-16), splat(DBL_MIN)), bracket.high)
        step += 1
        newton = next_guess(&bracket, step, newton, sqrt(bracket.low) * sqrt(bracket.high))
        closed = where(below(bracket.high, DBL_MAX), bracket.low, bracket.high)
        x = where(active, where(done, closed, newton), x)
        active = active & ~done
    return x


cdef inline vec quantile(const Size* size, vec hazard) noexcept nogil:
    cdef Knots knots = knots_of(size)
    cdef Rows row = rows_up_to(knots.reach, knots.size, hazard * (1.0 - 2e-16) - DBL_MIN)
    cdef vec start = pick(knots.at - 1, 1, &row), end = pick(knots.under, 1, &row)
    cdef Bracket bracket
    bracket.low, bracket.high = pick(knots.amounts - 1, 1, &row), pick(knots.amounts, 1, &row)
    cdef vec knot = bracket.high
    cdef mask between = lt(hazard, end)
    cdef mask outer = between & ~(above(bracket.low, 0.0) & finite(bracket.high))
    if some(outer):
        close_bracket(size, hazard, &bracket)
    cdef vec x = fma((hazard - start) / (end - start), bracket.high - bracket.low, bracket.low)
    x = where(outer, where(finite(knot), bracket.low, bracket.high), x)
    x = solve(size, hazard, bracket, where(between, x, splat(1.0)), between)
    x = where(below(x, DBL_MAX), x, splat(INFINITY))
    return where(between, x, where(finite(hazard), knot, splat(size.derived[0])))


cdef inline void add_breaks(Size* size, Buffer* breaks) noexcept nogil:
    cdef Knots knots = knots_of(size)
    cdef int64_t i
    for i in range(knots.size):
        if is_atom(&knots, i):
            push(breaks, knots.under[i])
        push(breaks, knots.at[i])


cdef inline double layer(
    Size* size, double attachment, double limit, const Integrator* integrator
) noexcept nogil:
    cdef double start = hazard_at(size, attachment)
    cdef double share, paid = 0.0
    cdef int64_t i
    for i in range(size.part_count):
        share = size.parameters[i] * libm.exp(start - hazard_at(&size.parts[i], attachment))
        if share > 0.0:
            paid += share * layer_given(&size.parts[i], attachment, limit, integrator)
    return paid


cdef inline Family mixture() noexcept nogil:
    return Family("mixture", prepare, hazard, quantile, rate, NULL, add_breaks, layer, 20)
