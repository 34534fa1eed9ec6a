"""The moments of contracts. They are put together from those of their parts."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.integrand cimport Accuracy, Estimate, add_to, excess_of
from contract.plain cimport Plain
from figures.covariance cimport can_couple, coupled, plain_covariance, plain_cumulant
from figures.laws cimport law_of
from figures.products cimport Product, exactly, mean_of_product, power_of
from figures.programme cimport (
    Programme, Recovery, as_recovery, cancel_far_out, has_laws, is_nothing, on_one_law,
    on_one_payment, programme_of,
)
from figures.valuation cimport Valuation, growth_at, refuse, usual_accuracy, vouched
from model.cover cimport Band
from model.question cimport Model
from moments.existence cimport Growth, infinity_from
from runtime.workspace cimport has_failed


cdef extern from *:
    # Of the squared mean: a smaller variance has only the absolute error of one so large.
    const double LEAST_VARIANCE "1e-6"
    const double TIGHTEST "1e-4"  # the most by which the parts of a sum are made more accurate


cdef inline Estimate central_moment(
    Valuation* valuation, const Recovery* recovery, double centre, int order, Accuracy accuracy
) noexcept nogil:
    cdef Product product = power_of(recovery.payoff, centre, order)
    return mean_of_product(
        &valuation.arena, law_of(&valuation.laws, &recovery.cover, False), &product, accuracy
    )


cdef inline void allow_for_means(Accuracy* accuracy, double product) noexcept nogil:
    """In a covariance."""
    if libm.isfinite(product):
        accuracy.atol = max(accuracy.atol, accuracy.rtol * LEAST_VARIANCE * libm.fabs(product))


cdef inline Estimate joint_moment(
    Valuation* valuation, const Recovery* a, const Recovery* b, Accuracy* accuracy
) noexcept nogil:
    """The covariance of two recoveries of one payment. It may raise the error allowed."""
    cdef Estimate first = central_moment(valuation, a, 0.0, 1, accuracy[0])
    cdef Estimate second = central_moment(valuation, b, 0.0, 1, accuracy[0])
    cdef Product product = power_of(a.payoff, first.value, 2)
    if not first.error + second.error < INFINITY:
        return Estimate(NAN, INFINITY)
    product.factors[1], product.centres[1] = b.payoff, second.value
    allow_for_means(accuracy, first.value * second.value)
    cdef Estimate found = mean_of_product(
        &valuation.arena, law_of(&valuation.laws, &a.cover, False), &product, accuracy[0]
    )
    found.error += first.error * second.error
    return found


cdef inline Estimate with_plain(
    Valuation* valuation, Plain plain, const Recovery* recovery, Accuracy* accuracy
) noexcept nogil:
    """The covariance."""
    cdef Recovery whole
    cdef Band layer
    if not plain.scale:
        return Estimate(0.0, 0.0)
    if as_recovery(&valuation.source, plain, &whole) and on_one_payment(
        &valuation.source, &whole, recovery
    ):
        return joint_moment(valuation, &whole, recovery, accuracy)
    if not can_couple(plain, recovery, &layer):
        return Estimate(refuse(valuation), 0.0)
    cdef double mean = central_moment(valuation, recovery, 0.0, 1, accuracy[0]).value
    allow_for_means(accuracy, mean * plain_cumulant(&valuation.laws, plain, 1))
    return coupled(&valuation.arena, &valuation.laws, plain, recovery, layer, accuracy[0])


cdef inline Estimate sum_of_means(
    Valuation* valuation, const Programme* a, const Programme* b, Accuracy* accuracy
) noexcept nogil:
    """Of the first programme's parts."""
    cdef Estimate total = exactly(plain_cumulant(&valuation.laws, a.plain, 1))
    cdef int64_t i
    for i in range(a.size):
        add_to(&total, 1.0, central_moment(valuation, &a.recoveries[i], 0.0, 1, accuracy[0]))
    return total


cdef inline Estimate sum_of_covariances(
    Valuation* valuation, const Programme* a, const Programme* b, Accuracy* accuracy
) noexcept nogil:
    """Of programmes whose recoveries all rest on one payment, if both have any."""
    cdef Estimate total = Estimate(0.0, 0.0)
    cdef int64_t i
    for i in range(a.size):
        add_to(&total, 1.0 + (a == b), with_plain(valuation, b.plain, &a.recoveries[i], accuracy))
    for i in range(0 if a == b else b.size):
        add_to(&total, 1.0, with_plain(valuation, a.plain, &b.recoveries[i], accuracy))
    if not has_failed(valuation.laws.space):
        add_to(&total, 1.0, exactly(plain_covariance(&valuation.laws, a.plain, b.plain)))
    if a.size and b.size and not has_failed(valuation.laws.space):
        add_to(&total, 1.0, joint_moment(valuation, a.recoveries, b.recoveries, accuracy))
    if a == b:  # a variance below 0 is wrong by that much at least
        total.error = max(total.error, -total.value)
    return total


ctypedef Estimate (*SumOfParts)(Valuation*, const Programme*, const Programme*, Accuracy*) noexcept nogil


cdef inline double add_up(
    Valuation* valuation, SumOfParts parts, const Programme* a, const Programme* b,
    Accuracy accuracy,
) noexcept nogil:
    """Where the parts cancel, they are found again more accurately."""
    cdef Estimate total = parts(valuation, a, b, &accuracy)
    cdef double excess = excess_of(&accuracy, total)
    cdef Accuracy tighter = accuracy
    if not (a.size or b.size):
        return total.value
    if 1.0 < excess < INFINITY and (a.size + b.size > 2 or a.plain.scale or b.plain.scale):
        tighter.rtol *= max(0.5 / excess, TIGHTEST)
        total = parts(valuation, a, b, &tighter)
    return vouched(valuation, &accuracy, total)


cdef inline Programme simplest_of(Valuation* valuation, int64_t number) noexcept nogil:
    """A single recovery if it can be that. Otherwise none of its parts cancels another far out."""
    cdef Programme programme = programme_of(&valuation.source, number)
    cdef Recovery one
    if programme.size and on_one_law(&valuation.source, &programme, &one):
        programme.plain.scale, programme.recoveries[0] = 0.0, one
    elif has_laws(&programme):
        cancel_far_out(&valuation.source, &programme)
    return programme


cdef inline double infinity_of(
    Valuation* valuation, int order, int64_t a, int64_t b
) noexcept nogil:
    """With its sign, if the tail index leaves no such moment of two contracts. Otherwise 0."""
    cdef Growth first = growth_at(valuation, a), second = first if a == b else growth_at(valuation, b)
    cdef const Model* model = valuation.source.model
    return infinity_from(order, first, second, &model.size.tail) if model.count.t else 0.0


cdef inline double mean_of(Valuation* valuation, int64_t number, Accuracy accuracy) noexcept nogil:
    cdef Programme programme = simplest_of(valuation, number)
    cdef double infinite = infinity_of(valuation, 1, number, number) if programme.size else 0.0
    if infinite or not has_laws(&programme):
        return infinite or refuse(valuation)
    return add_up(valuation, sum_of_means, &programme, &programme, accuracy)


cdef inline double covariance_of(Valuation* valuation, int64_t one, int64_t other) noexcept nogil:
    cdef Programme a = simplest_of(valuation, one), b = a if one == other else simplest_of(valuation, other)
    if is_nothing(&a) or is_nothing(&b):
        return 0.0
    cdef double value = infinity_of(valuation, 2, one, other) if a.size or b.size else 0.0
    if value:
        return value
    if not (has_laws(&a) and has_laws(&b)) or (a.size and b.size and not (
        a.size == b.size == 1 and on_one_payment(&valuation.source, a.recoveries, b.recoveries)
    )):
        return refuse(valuation)
    value = add_up(valuation, sum_of_covariances, &a, &a if one == other else &b, usual_accuracy())
    return max(value, 0.0) if one == other and value < 0.0 else value


cdef inline int64_t second_contract(const Valuation* valuation) noexcept nogil:
    return valuation.source.model.contract_count - 1


cdef inline double mean(Valuation* valuation) noexcept nogil:
    """It may be given the relative and the absolute error that are allowed."""
    cdef Accuracy accuracy = usual_accuracy()
    if valuation.argument_count:
        accuracy.rtol, accuracy.atol = valuation.arguments[0], max(
            valuation.arguments[1], accuracy.atol
        )
    return mean_of(valuation, 0, accuracy)


cdef inline double var(Valuation* valuation) noexcept nogil:
    return covariance_of(valuation, 0, 0)


cdef inline double std(Valuation* valuation) noexcept nogil:
    return libm.sqrt(var(valuation))


cdef inline double cov(Valuation* valuation) noexcept nogil:
    return covariance_of(valuation, 0, second_contract(valuation))


cdef inline double corr(Valuation* valuation) noexcept nogil:
    cdef int64_t other = second_contract(valuation)
    if infinity_of(valuation, 2, 0, 0) or infinity_of(valuation, 2, other, other):
        return NAN
    cdef double joint = cov(valuation)
    if has_failed(valuation.laws.space):
        return NAN
    cdef double scale = std(valuation) * libm.sqrt(covariance_of(valuation, other, other))
    return min(max(joint / scale, -1.0), 1.0) if scale > 0.0 else NAN


cdef inline double skewness_of(Valuation* valuation, const Recovery* recovery) noexcept nogil:
    """Its error is judged against 1 where it is smaller than that."""
    cdef Accuracy accuracy = usual_accuracy(), own = accuracy
    cdef double centre = central_moment(valuation, recovery, 0.0, 1, accuracy).value
    cdef Estimate variance = central_moment(valuation, recovery, centre, 2, accuracy)
    cdef double deviation = libm.sqrt(variance.value)
    if not (variance.value or variance.error):
        return NAN
    own.atol = accuracy.rtol * deviation
    cdef Estimate miss = central_moment(valuation, recovery, centre, 1, own)
    own.atol *= variance.value
    cdef Estimate third = central_moment(valuation, recovery, centre + miss.value, 3, own)
    third.error += 3.0 * variance.value * miss.error
    third.error += 1.5 * libm.fabs(third.value) * variance.error / variance.value
    own.lenience *= own.lenience  # its error is a sum of three, and it is read to few digits
    return vouched(valuation, &own, third) / variance.value / deviation


cdef inline double skewness(Valuation* valuation) noexcept nogil:
    cdef Programme programme = simplest_of(valuation, 0)
    cdef double third = infinity_of(valuation, 3, 0, 0), variance
    if third:
        return third
    if not programme.size:
        third = plain_cumulant(&valuation.laws, programme.plain, 3)
        variance = plain_cumulant(&valuation.laws, programme.plain, 2)
        return third / variance / libm.sqrt(variance) if variance > 0.0 else NAN
    if programme.size > 1 or programme.plain.scale or not has_laws(&programme):
        return refuse(valuation)
    return skewness_of(valuation, programme.recoveries)


cdef inline double initial_premium(Valuation* valuation) noexcept nogil:
    """The second contract pays the first's reinstatement premium, for an initial premium of 1."""
    return mean_of(valuation, 0, usual_accuracy()) / (1.0 + mean_of(valuation, 1, usual_accuracy()))


cdef inline double reinstatement_premium(Valuation* valuation) noexcept nogil:
    cdef double recovery = mean_of(valuation, 0, usual_accuracy())
    cdef double rate = mean_of(valuation, 1, usual_accuracy())
    return recovery * rate / (1.0 + rate)
