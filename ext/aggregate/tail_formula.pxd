"""Integrals of a survival function that has a formula: one rank's claim, or an exponential.

They are found in the logarithm of the chance, so they hold however remote the amounts are.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from aggregate.integrand cimport POWERS, Integral, Span, weight_at, weight_bound
from model.size cimport Tail
from runtime.buffer cimport Buffer, count_up_to
from runtime.workspace cimport carry_on
from solvers.loops.all cimport Loops
from solvers.loops.laws cimport ClaimValue, CountValue
from solvers.loops.transforms cimport FULL_PANEL, Rule
from solvers.task cimport (
    BESIDE_ATOM, LARGEST, SAME, Task, chance, claim_value, to_chances, to_claim_values,
)


cdef extern from *:
    const double SINGLE_CLAIM "36.0"  # a hazard from which a rank's rises in proportion
    const double PANEL_RATIO "4.0"  # between a panel's ends
    const double PANEL_FALL "6.0"  # the most by which the hazard may rise over a panel,
    const double PANEL_SHARE "0.05"  # or this share of itself,
    const double PANEL_FACTOR "20.0"  # and the most that it may be multiplied by
    const double NEARLY_SURE "1e-13"  # a hazard
    const double NOTHING_LEFT "1e-16"  # of an integral
    const double POWER_LAW_FROM "1e60"  # times the largest of the claim's breaks
    const double FAR_GROWTH "1.3"  # of the panels in the logarithm of the amount


cdef enum:
    HALVINGS = 60
    FAR_PANELS = 160
    PANEL_WORK = 30


cdef struct Decay:  # the payment is `shift` and so many `copies` of the claim of one rank
    Task* task
    const Buffer* breaks  # of the claim: ascending amounts between which it is smooth
    double rank
    double copies
    double shift
    # If this is not 0, the hazard rises at that rate instead, from its value at `shift`.
    double rate
    double hazard


cdef inline double rarest_hazard(const Task* task) noexcept nogil:
    return SINGLE_CLAIM + libm.log1p(task.count.t) + libm.log(max(task.count.spread, 1.0))


cdef inline void to_hazards(const Decay* decay, double* x, int64_t size) noexcept nogil:
    """Of at most a panel of amounts."""
    cdef double[FULL_PANEL] further
    cdef double rarest = rarest_hazard(decay.task)
    cdef int64_t i
    for i in range(size):
        x[i] -= decay.shift
        x[i] = decay.hazard + decay.rate * x[i] if decay.rate else max(x[i], 0.0) / decay.copies
    if decay.rate:
        return
    to_claim_values(decay.task, ClaimValue.HAZARD, x, size)
    for i in range(size):
        further[i], x[i] = max(x[i] - rarest, 0.0), min(x[i], rarest)
    to_chances(decay.task, CountValue.AT_LEAST, decay.rank, x, size)
    for i in range(size):
        x[i] = decay.rank * further[i] - libm.log(min(x[i], 1.0))


cdef inline double claim_with(const Decay* decay, double probability) noexcept nogil:
    """The amount that the rank's claim passes with that chance."""
    cdef double middle, low = 0.0, high = rarest_hazard(decay.task)
    cdef double rarest = chance(decay.task, CountValue.AT_LEAST, decay.rank, high)
    cdef int _step
    if probability < rarest:
        low = high + libm.log(rarest / probability) / decay.rank
    for _step in range(0 if probability < rarest else HALVINGS):
        middle = 0.5 * (low + high)
        if chance(decay.task, CountValue.AT_LEAST, decay.rank, middle) > probability:
            low = middle
        else:
            high = middle
    return claim_value(decay.task, ClaimValue.QUANTILE, low)


cdef inline double next_break(const Decay* decay, double x) noexcept nogil:
    if decay.rate:
        return x + PANEL_FALL / decay.rate
    cdef double claim = (x * (1.0 + SAME) - decay.shift) / decay.copies
    cdef int64_t i = count_up_to(decay.breaks.data, decay.breaks.size, claim)
    cdef double end = decay.breaks.data[i] if i < decay.breaks.size else INFINITY
    return decay.shift + decay.copies * (min(end, PANEL_RATIO * claim) if i else end)


cdef inline double fit_panel(
    const Decay* decay, double x, double right, double* ends
) noexcept nogil:
    """Where a panel from x ends, if it is to be smooth. `ends` gets the hazards there."""
    cdef int _step
    for _step in range(HALVINGS):
        ends[0], ends[1] = x * (1.0 + BESIDE_ATOM), right * (1.0 - BESIDE_ATOM)
        to_hazards(decay, ends, 2)
        if right - x <= SAME * right or ends[0] == INFINITY or (
            ends[1] - ends[0] <= max(PANEL_FALL, PANEL_SHARE * ends[0])
            and ends[1] <= PANEL_FACTOR * max(ends[0], NEARLY_SURE)
        ):
            break
        right = 0.5 * (x + right)
    return right


cdef inline double power_law_area(
    const Decay* decay, const Integral* integral, const Span* span, double x, double hazard
) noexcept nogil:
    """From an amount with that hazard on, in the logarithm of the amount, which cannot overflow."""
    cdef const Loops* loops = decay.task.loops
    cdef const Rule* rule = &loops.full_rule
    cdef const Tail* tail = &decay.task.claim.size.tail
    cdef double[FULL_PANEL] logs, hazards
    cdef double part, total = 0.0, left = 0.0, width = 1.0
    cdef int j, _panel, power = POWERS
    while power > 1 and not span.weight[power - 1]:
        power -= 1
    cdef double scale = libm.log(x) + libm.log(libm.fabs(weight_at(span, x)))
    for _panel in range(FAR_PANELS):
        for j in range(FULL_PANEL):
            logs[j] = left + width * rule.nodes[j]
            part = (tail.log_shape - 1.0) * libm.log1p(logs[j] / max(libm.log(x), 1.0))
            hazards[j] = hazard + decay.rank * (tail.index * logs[j] - part)
        loops.distort_hazards(integral.distortion, hazards, FULL_PANEL)
        part = 0.0
        for j in range(FULL_PANEL):
            part += width * rule.weights[j] * libm.exp(scale + power * logs[j] - hazards[j])
        total, left, width = total + part, left + width, width * FAR_GROWTH
        if part <= NOTHING_LEFT * total:
            break
    return libm.copysign(total, weight_at(span, x))


cdef inline double span_area(
    const Decay* decay, const Integral* integral, const Span* span, double x
) noexcept nogil:
    cdef const Loops* loops = decay.task.loops
    cdef const Rule* rule = &loops.full_rule
    cdef double[FULL_PANEL] values
    cdef double[2] ends
    cdef double right, part, width = INFINITY, total = 0.0, size = 0.0
    cdef double far = max(decay.breaks.data[decay.breaks.size - 1], x)
    cdef int j
    far = min(POWER_LAW_FROM * far, LARGEST)
    while x < span.high and carry_on(decay.task.space, PANEL_WORK):
        right = min(next_break(decay, x), x + PANEL_RATIO * width, span.high)
        right = fit_panel(decay, x, min(max(right, x * (1.0 + SAME)), span.high, LARGEST), ends)
        if ends[0] == INFINITY:
            break
        if x >= far and span.high == INFINITY or x >= LARGEST:
            if decay.task.claim.size.tail.index < INFINITY and not decay.rate:
                total += power_law_area(decay, integral, span, x, ends[0])
            break
        width, part = right - x, 0.0
        for j in range(FULL_PANEL):
            values[j] = x + width * rule.nodes[j]
        to_hazards(decay, values, FULL_PANEL)
        loops.distort_hazards(integral.distortion, values, FULL_PANEL)
        for j in range(FULL_PANEL):
            values[j] = libm.exp(-values[j])
            part += width * rule.weights[j] * weight_at(span, x + width * rule.nodes[j]) * values[j]
        total, size, x = total + part, size + libm.fabs(part), right
        if values[FULL_PANEL - 1] * weight_bound(span, x) * x <= NOTHING_LEFT * size:
            break
    return total


cdef inline double decay_area(
    const Decay* decay, const Integral* integral, double start
) noexcept nogil:
    """Of the spans' parts from that amount on."""
    cdef double total = 0.0
    cdef int64_t i
    for i in range(integral.size):
        total += span_area(decay, integral, integral.spans + i, max(integral.spans[i].low, start))
    return total
