"""The gamma moments at every rank of a run, for one vector of columns.

Each lane evaluates them at the deepest rank, and descends by special/gamma_recurrence.pxd.
A table is refilled only when its input differs from that of the vector before, which hoists
whatever an axis does not change.
"""
from libc.math cimport NAN

cimport closed_form.poisson_pareto as pp
from closed_form.kernels cimport NTH_MOMENT, PRODUCT_MOMENT, RETAINED_VAR, XL_COV
from closed_form.runs cimport Run, has_layer, is_retained, is_top, order_of
from special.gamma_ratio cimport complete_power
from special.gamma_recurrence cimport (
    MOST_SHAPES, Gains, Recurrence, Shapes, Weights, cut_at_shape, descend, fill_weights,
    list_shapes,
)
from special.incomplete_gamma cimport NEGLIGIBLE_CUT, Cut, power_moment, shared_cut
from special.plain_cut cimport plain_cut
from vector.elementary cimport rough_log2_ratio
from vector.vec cimport above, below, eq, le, lt, mask, some, splat, vec, vmax, within


cdef extern from *:
    const double RUN_MAX_ALPHA "1e3"  # beyond it a variance can be all in a tail that cancels
    const double RUN_MAX_BITS "800.0"  # of the largest claim's power, which must not overflow
    const double RUN_MIN_MASS "1e-280"  # at the deepest rank, on whose digits all others rest
    const double RUN_MAX_GAP "4000.0"  # of that rank above t: its mass loses as many roundings


cdef struct Chain:
    # One recurrence, at delta = lift - power / alpha, with the inputs of its tables.
    int order
    double lift
    vec power
    vec alpha
    vec t
    Weights* weights
    Gains gains
    Recurrence recurrence


cdef struct Factors:
    # E X_i X_j = E X_j^2 shallow_factor(i) / shallow_factor(j), a ratio that is free of t.
    vec alpha
    vec[MOST_SHAPES] shallow
    vec[MOST_SHAPES] inverse  # at the deep ranks


cdef struct Tables:
    Shapes shapes
    int chains
    Chain[2] chain
    Weights[2] weights
    Factors factors


cdef inline bint differ(vec a, vec b) noexcept nogil:
    return some(~eq(a, b))


cdef inline void start_tables(Tables* tables, int form, const Run* run) noexcept nogil:
    cdef int shift = is_top(form)
    cdef int i
    list_shapes(&tables.shapes, run.cells[0].deep + shift, run.cells[run.count - 1].deep + shift)
    tables.chains = 2 if has_layer(form) or form == RETAINED_VAR else 1
    tables.factors.alpha = splat(NAN)
    for i in range(2):
        tables.chain[i].order = 0 if form in (NTH_MOMENT, PRODUCT_MOMENT) else order_of(form)
        tables.chain[i].lift = is_retained(form)
        tables.chain[i].power = tables.chain[i].alpha = tables.chain[i].t = splat(NAN)
        tables.chain[i].weights = &tables.weights[i if has_layer(form) else 0]
    if form in (RETAINED_VAR, XL_COV):
        tables.chain[0].order = 1


cdef inline vec moved_shape(const Chain* chain, pp.Params m, vec s, double steps) noexcept nogil:
    """s + steps * delta."""
    return pp.reduced(m, s + steps * chain.lift, steps * chain.power)


cdef inline void fill_gains(Chain* chain, const Shapes* shapes, pp.Params m) noexcept nogil:
    cdef vec s, once, twice
    cdef int i
    for i in range(shapes.count - 1):
        s = splat(shapes.low + i)
        once = moved_shape(chain, m, s, 1.0)
        if chain.order < 2:
            chain.gains.once[i] = s / once
        else:
            twice = moved_shape(chain, m, s, 2.0)
            s = s / (once * twice)
            chain.gains.once[i], chain.gains.twice[i] = s * twice, s * once


cdef inline void fill_recurrence(
    Chain* chain, const Shapes* shapes, pp.Params m, bint plain, mask live
) noexcept nogil:
    cdef vec s = splat(shapes.low + shapes.count - 1)
    cdef vec delta = (chain.lift * m.alpha - chain.power) * m.e
    cdef vec end = moved_shape(chain, m, s, max(chain.order, 1))
    cdef vec negligible = splat(NEGLIGIBLE_CUT)
    cdef Cut last
    if chain.order == 0:
        last.power = last.below = last.mean = last.variance = power_moment(
            s, delta, end, chain.t, live
        )
    elif not plain:
        last = shared_cut(chain.order, s, delta, end, chain.t, negligible, False, live)
    elif chain.order == 1:
        last = plain_cut(1, s, delta, end, chain.t, negligible, False, live)
    else:
        last = plain_cut(2, s, delta, end, chain.t, negligible, False, live)
    if chain.order == 0:
        descend(0, &chain.recurrence, shapes, chain.weights, &chain.gains, last)
    elif chain.order == 1:
        descend(1, &chain.recurrence, shapes, chain.weights, &chain.gains, last)
    else:
        descend(2, &chain.recurrence, shapes, chain.weights, &chain.gains, last)


cdef inline void fill_factors(Factors* factors, const Run* run, pp.Params m) noexcept nogil:
    """Berliner's (16), downwards. m.n is the deepest rank."""
    cdef int side, rank, low, high
    cdef vec s, value
    factors.alpha = m.alpha
    for side in range(2):
        low = run.cells[0].deep if side else run.shallowest
        high = run.cells[run.count - 1].deep if side else run.least_shallow
        s = splat(high)
        value = complete_power(s, -m.e, pp.reduced(m, s, splat(1.0)), m.n)
        for rank in range(high, low - 1, -1):
            if side:
                factors.inverse[rank - low] = splat(1.0) / value
            else:
                factors.shallow[rank - low] = value
            s = s - 1.0
            value = value * (s / pp.reduced(m, s, splat(1.0)))


cdef inline mask finite_at(int form, pp.Params m, vec order) noexcept nogil:
    if is_top(form):
        return lt(order, m.alpha)
    return pp.exists(m, m.n + <double>is_retained(form), order)


cdef inline mask in_range(int form, pp.Params m, vec order) noexcept nogil:
    """The columns whose recurrences can neither overflow nor lose digits to a large alpha."""
    cdef mask good = m.claims & within(m.alpha, pp.MIN_ALPHA, RUN_MAX_ALPHA)
    cdef vec bits = rough_log2_ratio(vmax(m.t, m.n), splat(0.5)) * (order * m.e)
    return good if is_top(form) else good & within(bits, 0.0, RUN_MAX_BITS)


cdef inline mask keeps_digits(int form, const Tables* tables, pp.Params m) noexcept nogil:
    """The columns whose deepest moment has its digits, or whose moments have all underflowed."""
    cdef const vec* mass = &tables.weights[0].mass[0]
    cdef mask good = le(m.n, m.t) | above(mass[tables.shapes.count - 1], RUN_MIN_MASS)
    good = good & below(m.n - m.t, RUN_MAX_GAP)
    return good if form == PRODUCT_MOMENT else good | ~above(mass[0], 0.0)


cdef inline mask fill_tables(
    Tables* tables, int form, const Run* run, pp.Params m, vec order, vec tau, mask good
) noexcept nogil:
    """Returns those of the good columns that the tables serve."""
    cdef Chain* chain
    cdef vec t, power
    cdef bint new_t, new_delta
    cdef int i
    for i in range(tables.chains):
        chain = &tables.chain[i]
        t = tau if i else m.t
        power = order if chain.order == 0 or (chain.lift and i == 0) else splat(1.0)
        new_t = differ(t, chain.t)
        new_delta = differ(m.alpha, chain.alpha) or differ(power, chain.power)
        chain.t, chain.alpha, chain.power = t, m.alpha, power
        if new_t and (i == 0 or has_layer(form)):
            fill_weights(chain.weights, &tables.shapes, t)
        if new_delta:
            fill_gains(chain, &tables.shapes, m)
        if i == 0 and not is_top(form):
            good = good & keeps_digits(form, tables, m)
        if new_t or new_delta:
            fill_recurrence(
                chain, &tables.shapes, m, is_top(form), good & finite_at(form, m, order)
            )
    if form == PRODUCT_MOMENT and differ(m.alpha, tables.factors.alpha):
        fill_factors(&tables.factors, run, m)
    return good


cdef inline Cut cut_at(const Tables* tables, int chain, int shape) noexcept nogil:
    return cut_at_shape(
        &tables.chain[chain].recurrence, &tables.shapes, tables.chain[chain].weights, shape
    )


cdef inline void forget_recurrences(Tables* tables) noexcept nogil:
    """After a vector of which they left some lanes out."""
    tables.chain[0].alpha = tables.chain[1].alpha = splat(NAN)
