"""The part of an integral that lies above a ladder.

Far out, a heavy-tailed payment is its leading claim plus a constant. The constant is matched at two
amounts, and their difference is the error. A light tail falls no slower than an exponential
through the same two, and must be negligible.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from distribution.claim cimport ClaimValue
from distribution.task cimport claim_value
from treaties.decay cimport Decay, claim_with, decay_area
from treaties.integral cimport Estimate, Integral
from treaties.ladder cimport Ladder, leading_claim, list_breaks, rung_at, top_of
from treaties.rung cimport Rung
from treaties.sheet cimport Sheet, chance_at, mean_error


cdef extern from *:
    """
    #define LC_CLEAR_OF_FLOOR 100.0 /* the least chance that is matched: so many floors, */
    #define LC_CLEAR_OF_ERROR 2.0   /* and errors of the knots */
    #define LC_MATCH_SAFETY 2.0
    #define LC_PLATEAU_SAFETY 20.0  /* for a light tail, which may fall in steps */
    #define LC_LIGHT_FALL 16.0      /* in its hazard, past where it is first needed */
    #define LC_NO_VARIANCE 2.0      /* below this tail index, a second large claim has its say */
    """
    const double CLEAR_OF_FLOOR "LC_CLEAR_OF_FLOOR"
    const double CLEAR_OF_ERROR "LC_CLEAR_OF_ERROR"
    const double MATCH_SAFETY "LC_MATCH_SAFETY"
    const double PLATEAU_SAFETY "LC_PLATEAU_SAFETY"
    const double LIGHT_FALL "LC_LIGHT_FALL"
    const double NO_VARIANCE "LC_NO_VARIANCE"


cdef enum:
    HALVINGS = 20


cdef struct Beyond:
    Estimate estimate
    double wanted  # how far the integral needs a light tail, or 0
    Rung* unclear  # one that is too rough for any match, or NULL


cdef inline double clear_chance(const Ladder* ladder, double x) noexcept nogil:
    """0 where it is lost in the errors."""
    cdef const Sheet* sheet = &rung_at(ladder, x).best
    if not sheet.curves:
        return 0.0
    cdef double chance = min(chance_at(sheet, x), 1.0)
    cdef double least = CLEAR_OF_FLOOR * sheet.floor + CLEAR_OF_ERROR * mean_error(sheet, x, x)
    return chance if chance > least else 0.0


cdef inline double last_clear(const Ladder* ladder) noexcept nogil:
    cdef double middle, low = ladder.start, high = top_of(ladder)
    cdef int _step
    if clear_chance(ladder, high):
        return high
    for _step in range(HALVINGS):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if clear_chance(ladder, middle) else (low, middle)
    return low


cdef inline double matched_area(
    Decay* decay, const Integral* integral, double start, double x, double chance
) noexcept nogil:
    decay.shift = x - decay.copies * claim_with(decay, chance)
    return decay_area(decay, integral, start)


cdef inline double first_wanted(const Integral* integral, double top) noexcept nogil:
    """From that amount on, or inf."""
    cdef double start = INFINITY
    cdef int64_t i
    for i in range(integral.size):
        if integral.spans[i].high > top:
            start = min(start, max(integral.spans[i].low, top))
    return start


cdef inline Beyond beyond_ladder(Ladder* ladder, const Integral* integral) noexcept nogil:
    """It also tells the rung whose chance is matched how much depends on that."""
    cdef double top = top_of(ladder), start = first_wanted(integral, top)
    if start >= ladder.most:
        return Beyond(Estimate(0.0, 0.0), 0.0, NULL)
    cdef double far = last_clear(ladder), near = 0.5 * (ladder.start + far)
    cdef double chance = clear_chance(ladder, far), before = clear_chance(ladder, near)
    cdef Rung* rung = rung_at(ladder, far if before else near)
    if not (chance and before):
        rung.probe, rung.pull = near, top
        return Beyond(Estimate(0.0, INFINITY), 0.0, rung)
    if not (chance < before and list_breaks(ladder)):
        return Beyond(Estimate(0.0, INFINITY), 0.0, NULL)

    cdef double noise = rung.best.floor + mean_error(&rung.best, far, far)
    cdef Decay decay = leading_claim(ladder), exponential = decay
    exponential.shift, exponential.hazard = far, -libm.log(min(chance + noise, 1.0))
    exponential.rate = libm.log(before / chance) / (far - near)
    cdef double light = decay_area(&exponential, integral, top)
    cdef double heavy = matched_area(&decay, integral, top, far, chance), others = 0.0
    if libm.fabs(light) >= libm.fabs(heavy) and (
        libm.fabs(light) > MATCH_SAFETY * libm.fabs(heavy) or not heavy
    ):
        start += min(LIGHT_FALL / exponential.rate, start - ladder.start)
        return Beyond(Estimate(light, PLATEAU_SAFETY * libm.fabs(light)), start, NULL)
    if ladder.task.claim.size.tail.index < NO_VARIANCE:
        start = (start - decay.shift) / decay.copies
        others = claim_value(&ladder.task, ClaimValue.SURVIVAL, start)
        others = min(ladder.task.count.t * max(ladder.task.count.spread, 1.0) * others, 1.0)
    cdef double error = libm.fabs(matched_area(&decay, integral, top, near, before) - heavy)
    if noise:
        rung.probe = far
        rung.pull = matched_area(&decay, integral, top, far, min(chance + noise, 1.0)) - heavy
        rung.pull = libm.fabs(rung.pull) / noise
    return Beyond(Estimate(heavy, MATCH_SAFETY * (error + others * libm.fabs(heavy))), 0.0, NULL)
