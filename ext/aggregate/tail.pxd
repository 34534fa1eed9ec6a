"""The part of an integral that lies above the ranges that are solved.

Far out, a heavy-tailed payment is its leading claim plus a constant. The constant is matched at two
amounts, and their difference is one error. Another is that the year's other claims are no constant,
which matters beside a gap or an atom of the claim. A light tail falls no slower than an exponential
through the same two amounts, and must be negligible. So must what several rare claims add up to,
where one alone falls short.
"""
from libc cimport math as libm
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from aggregate.distribution cimport Aggregate, leading_claim, list_breaks, range_at, top_of
from aggregate.integrand cimport Integral, Span
from aggregate.range cimport Range
from aggregate.solution cimport Solution, chance_at, mean_error
from aggregate.tail_formula cimport Decay, claim_with, decay_area, span_area, to_hazards
from model.question cimport Estimate
from solvers.loops.laws cimport ClaimValue
from solvers.task cimport claim_value


cdef extern from *:
    const double CLEAR_OF_FLOOR "100.0"  # the least chance that is matched: so many floors,
    const double CLEAR_OF_ERROR "2.0"  # and errors of the knots
    const double MATCH_SAFETY "2.0"
    const double PLATEAU_SAFETY "20.0"  # for a light tail, which may fall in steps
    const double LIGHT_FALL "16.0"  # in its hazard, past where it is first needed
    const double MOST_MISMATCH "0.5"  # between two constants, over that between their amounts
    const double SPAN_TRIED "16.0"  # times its start: the part of a span that is tried for gaps
    const double USUAL_REST "0.5"  # of the years that pay
    const double UNSEEN_FROM "2.0"  # times the solved width: the claims that it cannot show
    const double UNSEEN_STEP "1.1"


cdef enum:
    HALVINGS = 20
    SPREADS = 64  # each is half the one before


cdef struct Beyond:
    Estimate estimate
    double wanted  # how far the integral needs a light tail, or 0
    Range* unclear  # one that is too rough for any match, or NULL


cdef inline double clear_chance(const Aggregate* law, double x) noexcept nogil:
    """0 where it is lost in the errors."""
    cdef const Solution* own = &range_at(law, x).best
    if not own.curves:
        return 0.0
    cdef double chance = min(chance_at(own, x), 1.0)
    cdef double least = CLEAR_OF_FLOOR * own.floor + CLEAR_OF_ERROR * mean_error(own, x, x)
    return chance if chance > least else 0.0


cdef inline double last_clear(const Aggregate* law) noexcept nogil:
    cdef double middle, low = law.start, high = top_of(law)
    cdef int _step
    if clear_chance(law, high):
        return high
    for _step in range(HALVINGS):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if clear_chance(law, middle) else (low, middle)
    return low


cdef inline Decay matched(Decay decay, double x, double chance) noexcept nogil:
    decay.shift = x - decay.copies * claim_with(&decay, chance)
    return decay


cdef inline double another_claim(const Decay* decay, double amount) noexcept nogil:
    """A bound on the chance that one of the other claims adds that much."""
    cdef double one = claim_value(decay.task, ClaimValue.SURVIVAL, max(amount, 0.0) / decay.copies)
    return min(decay.task.count.t * max(decay.task.count.spread, 1.0) * one, 1.0)


cdef inline double spread_error(
    const Aggregate* law, const Decay* decay, const Integral* integral, Span span
) noexcept nogil:
    """How the area bends as the constant moves, times the chance that the rest is that far off."""
    cdef double bend, chance, start = max(span.low, top_of(law)), error = 0.0
    cdef double spread = 0.5 * (start - decay.shift)
    cdef Decay up = decay[0], down = decay[0]
    cdef int _step
    if not (start < span.high and spread > 0.0):
        return 0.0
    span.high = min(span.high, SPAN_TRIED * start)
    cdef double area = span_area(decay, integral, &span, start)
    for _step in range(SPREADS):
        up.shift, down.shift = decay.shift + spread, decay.shift - spread
        bend = span_area(&up, integral, &span, start) + span_area(&down, integral, &span, start)
        spread *= 0.5
        chance = another_claim(decay, spread)
        if decay.shift + spread < top_of(law):
            chance = max(chance, clear_chance(law, max(decay.shift + spread, 0.0)))
        error += chance * libm.fabs(0.5 * bend - area)
        if chance >= USUAL_REST * law.paying:
            break
    return error


cdef inline double slowest_rate(
    const Aggregate* law, const Decay* decay, double far, double start
) noexcept nogil:
    """Of a sum's hazard, if it reaches `start` by repeating one claim from beyond `far`."""
    cdef double hazard, rate = INFINITY, width = UNSEEN_FROM * (far - law.start)
    while 0.0 < width < start - law.start:
        hazard = law.start + width
        to_hazards(decay, &hazard, 1)
        rate, width = min(rate, hazard / width), max(UNSEEN_STEP * width, DBL_MIN)
    return rate


cdef inline double first_wanted(const Integral* integral, double top) noexcept nogil:
    """From that amount on, or inf."""
    cdef double start = INFINITY
    cdef int64_t i
    for i in range(integral.size):
        if integral.spans[i].high > top:
            start = min(start, max(integral.spans[i].low, top))
    return start


cdef inline Beyond beyond_ranges(Aggregate* law, const Integral* integral) noexcept nogil:
    """It also tells the range whose chance is matched how much depends on that."""
    cdef double top = top_of(law), start = first_wanted(integral, top)
    if start >= law.support.most:
        return Beyond(Estimate(0.0, 0.0), 0.0, NULL)
    cdef double far = last_clear(law), near = 0.5 * (law.start + far)
    cdef double chance = clear_chance(law, far), before = clear_chance(law, near)
    cdef Range* part = range_at(law, far if before else near)
    if not (chance and before):
        part.probe, part.pull = near, top
        return Beyond(Estimate(0.0, INFINITY), 0.0, part)
    if not (chance < before and list_breaks(law)):
        return Beyond(Estimate(0.0, INFINITY), 0.0, NULL)

    cdef double noise = part.best.floor + mean_error(&part.best, far, far)
    cdef Decay decay = matched(leading_claim(law), far, chance), exponential = decay
    exponential.shift, exponential.hazard = far, -libm.log(min(chance + noise, 1.0))
    exponential.rate = libm.log(before / chance) / (far - near)
    cdef double heavy = decay_area(&decay, integral, top)
    if not heavy:
        exponential.rate = min(exponential.rate, slowest_rate(law, &decay, far, start))
    cdef double light = decay_area(&exponential, integral, top)
    if libm.fabs(light) >= libm.fabs(heavy) and (
        libm.fabs(light) > MATCH_SAFETY * libm.fabs(heavy) or not heavy
    ):
        start += min(LIGHT_FALL / exponential.rate, start - law.start)
        return Beyond(Estimate(light, PLATEAU_SAFETY * libm.fabs(light)), start, NULL)
    cdef Decay other = matched(decay, near, before)
    cdef double error = libm.fabs(decay_area(&other, integral, top) - heavy)
    cdef int64_t i
    error += another_claim(&decay, start - decay.shift) * libm.fabs(heavy)
    if libm.fabs(decay.shift - other.shift) > MOST_MISMATCH * (far - near):
        error += libm.fabs(heavy) + libm.fabs(light)  # no single claim explains these chances
    for i in range(integral.size):
        error += spread_error(law, &decay, integral, integral.spans[i])
    if noise:
        other, part.probe = matched(decay, far, min(chance + noise, 1.0)), far
        part.pull = libm.fabs(decay_area(&other, integral, top) - heavy) / noise
    return Beyond(Estimate(heavy, MATCH_SAFETY * error), 0.0, NULL)
