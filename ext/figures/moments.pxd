"""The moments of covers and contracts. They are put together from those of their parts."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport Aggregate
from aggregate.integrand cimport Accuracy, add_to, excess_of
from contract.plain cimport Plain
from contract.programme cimport (
    Programme, Recovery, as_recovery, cancel_far_out, growth_at, has_laws, is_nothing, on_one_law,
    on_one_payment, programme_of,
)
from contract.shape cimport is_one_layer
from figures.covariance cimport coupled, plain_covariance, plain_cumulant
from figures.products cimport Product, mean_of_product, power_of
from figures.valuation cimport UNDERFLOWED, Valuation, law_of, share_rtol, vouched, without_law
from model.question cimport Estimate, Model, exactly
from moments.existence cimport Growth, infinity_from
from moments.quadrature cimport PROMISED
from runtime.workspace cimport has_failed


cdef extern from *:
    # Of the squared mean: a smaller variance has only the absolute error of one so large.
    const double LEAST_VARIANCE "1e-6"
    const double TIGHTEST "1e-4"  # the most by which the parts of a sum are made more accurate


cdef struct Pair:  # of programmes
    const Programme* a
    const Programme* b
    double scale  # the product of their standard deviations, or NaN


ctypedef Estimate (*SumOfParts)(Valuation*, Pair, Accuracy*) noexcept nogil


cdef inline Estimate central_moment(
    Valuation* job, const Recovery* recovery, double centre, int order, Accuracy accuracy
) noexcept nogil:
    cdef Product product = power_of(recovery.payoff, centre, order)
    return mean_of_product(&job.arena, law_of(job, &recovery.cover), &product, accuracy)


cdef inline void allow_for_means(Accuracy* accuracy, double product) noexcept nogil:
    """In a covariance."""
    if libm.isfinite(product):
        accuracy.atol = max(accuracy.atol, accuracy.rtol * LEAST_VARIANCE * libm.fabs(product))


cdef inline Estimate joint_moment(
    Valuation* job, const Recovery* a, const Recovery* b, Accuracy* accuracy
) noexcept nogil:
    """The covariance of two recoveries of one payment. It may raise the error allowed."""
    cdef Estimate first = central_moment(job, a, 0.0, 1, accuracy[0])
    cdef Estimate second = central_moment(job, b, 0.0, 1, accuracy[0])
    cdef Product product = power_of(a.payoff, first.value, 2)
    if not first.error + second.error < INFINITY:
        return Estimate(NAN, INFINITY)
    product.factors[1], product.centres[1] = b.payoff, second.value
    allow_for_means(accuracy, first.value * second.value)
    cdef Estimate found = mean_of_product(&job.arena, law_of(job, &a.cover), &product, accuracy[0])
    found.error += first.error * second.error
    return found


cdef inline Estimate with_plain(
    Valuation* job, Plain plain, const Recovery* recovery, Accuracy* accuracy
) noexcept nogil:
    """The covariance."""
    cdef Recovery whole
    if not plain.scale:
        return Estimate(0.0, 0.0)
    if as_recovery(&job.source, plain, &whole) and on_one_payment(&job.source, &whole, recovery):
        return joint_moment(job, &whole, recovery, accuracy)
    cdef Aggregate* law = law_of(job, &recovery.cover)
    if law == NULL or plain.cover.size != 1 or not is_one_layer(&law.setting.shape):
        return without_law(job)
    cdef double mean = central_moment(job, recovery, 0.0, 1, accuracy[0]).value
    allow_for_means(accuracy, mean * plain_cumulant(job, plain, 1).value)
    return coupled(job, plain, recovery, law, accuracy[0])


cdef inline Estimate sum_of_means(Valuation* job, Pair of, Accuracy* accuracy) noexcept nogil:
    """Of the first programme's parts."""
    cdef Estimate total = plain_cumulant(job, of.a.plain, 1)
    cdef int64_t i
    for i in range(of.a.size):
        add_to(&total, 1.0, central_moment(job, &of.a.recoveries[i], 0.0, 1, accuracy[0]))
    return total


cdef inline Estimate sum_of_covariances(Valuation* job, Pair of, Accuracy* accuracy) noexcept nogil:
    """Of programmes whose recoveries all rest on one payment, if both have any."""
    cdef const Programme* a = of.a
    cdef const Programme* b = of.b
    cdef Estimate total = Estimate(0.0, 0.0)
    cdef int64_t i
    for i in range(a.size):
        add_to(&total, 1.0 + (a == b), with_plain(job, b.plain, &a.recoveries[i], accuracy))
    for i in range(0 if a == b else b.size):
        add_to(&total, 1.0, with_plain(job, a.plain, &b.recoveries[i], accuracy))
    if not has_failed(job.space):
        add_to(&total, 1.0, plain_covariance(job, a.plain, b.plain, of.scale))
    if a.size and b.size and not has_failed(job.space):
        add_to(&total, 1.0, joint_moment(job, a.recoveries, b.recoveries, accuracy))
    if a == b:  # a variance below 0 is wrong by that much at least
        total.error = max(total.error, -total.value)
    return total


cdef inline Estimate add_up(Valuation* job, SumOfParts parts, Pair of) noexcept nogil:
    """Where the parts cancel, they are found again more accurately."""
    cdef Accuracy accuracy = job.accuracy
    cdef Estimate total = parts(job, of, &accuracy)
    if not (of.a.size or of.b.size):  # a quadrature has vouched for all but the finest rtol
        accuracy.rtol = job.space.options.rtol
        return vouched(job, accuracy, total) if 0.0 < accuracy.rtol < PROMISED else total
    cdef double excess = excess_of(&accuracy, total)
    cdef Accuracy tighter = accuracy
    cdef bint several = of.a.size + of.b.size > 2 or of.a.plain.scale or of.b.plain.scale
    if (1.0 if several else accuracy.lenience) < excess < INFINITY and (
        several or parts == sum_of_covariances  # whose means may be too rough to centre it
    ):
        tighter.rtol *= max(0.5 / excess, TIGHTEST)
        total = parts(job, of, &tighter)
    return vouched(job, accuracy, total)


cdef inline Programme simplest_of(Valuation* job, int64_t number, bint premium) noexcept nogil:
    """A single recovery if it can be that. Otherwise none of its parts cancels another far out."""
    cdef Programme programme = programme_of(&job.source, number, premium)
    cdef Recovery one
    if programme.size and on_one_law(&job.source, &programme, &one):
        programme.plain.scale, programme.recoveries[0] = 0.0, one
    elif has_laws(&programme):
        cancel_far_out(&job.source, &programme)
    return programme


cdef inline double infinity_of(Valuation* job, int order, int64_t a, int64_t b) noexcept nogil:
    """With its sign, if the tail index leaves no such moment of two contracts. Otherwise 0."""
    cdef const Model* model = job.source.model
    cdef Growth first = growth_at(&job.source, a)
    cdef Growth second = first if a == b else growth_at(&job.source, b)
    return infinity_from(order, first, second, &model.size.tail) if model.count.t else 0.0


cdef inline Estimate mean_of(Valuation* job, int64_t number, bint premium) noexcept nogil:
    """Of what a node pays, or of its reinstatement premium."""
    cdef Programme programme = simplest_of(job, number, premium)
    cdef double infinite = infinity_of(job, 1, number, number) if programme.size else 0.0
    if infinite or not has_laws(&programme):
        return Estimate(infinite, 0.0) if infinite else without_law(job)
    return add_up(job, sum_of_means, Pair(&programme, &programme, NAN))


cdef inline Estimate covariance_of(
    Valuation* job, int64_t one, int64_t other, double scale
) noexcept nogil:
    cdef Programme a = simplest_of(job, one, False)
    cdef Programme b = a if one == other else simplest_of(job, other, False)
    cdef Estimate found = Estimate(
        infinity_of(job, 2, one, other) if a.size or b.size else 0.0, 0.0
    )
    if found.value or is_nothing(&a) or is_nothing(&b):
        return found
    if not (has_laws(&a) and has_laws(&b)) or (a.size and b.size and not (
        a.size == b.size == 1 and on_one_payment(&job.source, a.recoveries, b.recoveries)
    )):
        return without_law(job)
    cdef const Programme* second = &a if one == other else &b
    found = add_up(job, sum_of_covariances, Pair(&a, second, scale))
    return Estimate(0.0, found.error) if one == other and found.value < 0.0 else found


cdef inline Estimate deviation_of(Valuation* job, int64_t number) noexcept nogil:
    cdef Estimate variance = covariance_of(job, number, number, NAN)
    cdef double value = libm.sqrt(variance.value), least = libm.sqrt(variance.error)
    return Estimate(value, variance.error / (2.0 * value - least) if value > least else least)


cdef inline int64_t second_contract(const Model* model) noexcept nogil:
    if model.node_count:
        return model.nodes.end if model.contract_count > 1 else 0
    return model.cover_count - 1


cdef inline Estimate mean(Valuation* job) noexcept nogil:
    return mean_of(job, 0, False)


cdef inline Estimate rough_mean(Valuation* job) noexcept nogil:
    """The arguments are the relative and the absolute error to aim for."""
    job.accuracy.rtol, job.accuracy.atol = job.arguments[0], max(job.arguments[1], UNDERFLOWED)
    return mean(job)


cdef inline Estimate var(Valuation* job) noexcept nogil:
    return covariance_of(job, 0, 0, NAN)


cdef inline Estimate std(Valuation* job) noexcept nogil:
    return deviation_of(job, 0)


cdef inline Estimate cov(Valuation* job) noexcept nogil:
    return covariance_of(job, 0, second_contract(job.source.model), NAN)


cdef inline Estimate corr(Valuation* job) noexcept nogil:
    cdef int64_t other = second_contract(job.source.model)
    cdef double value
    if not job.source.model.node_count and job.loops.closed_correlation(job.source.model, &value):
        return exactly(value)
    if infinity_of(job, 2, 0, 0) or infinity_of(job, 2, other, other):
        return Estimate(NAN, 0.0)
    share_rtol(job, 3.0)
    cdef Estimate joint = cov(job) if job.source.model.node_count else Estimate(NAN, 0.0)
    if has_failed(job.space):  # a contract's is the likeliest to be refused, so it goes first
        return joint
    cdef Estimate a = deviation_of(job, 0), b = deviation_of(job, other) if other else a
    cdef double scale = a.value * b.value
    if not (0.0 < scale < INFINITY and other):
        return Estimate(1.0 if 0.0 < scale < INFINITY else NAN, 0.0)
    if not job.source.model.node_count:
        joint = covariance_of(job, 0, other, scale)
    value = min(max(joint.value / scale, -1.0), 1.0)
    return Estimate(
        value, joint.error / scale + libm.fabs(value) * (a.error / a.value + b.error / b.value)
    )


cdef inline Estimate skewness(Valuation* job) noexcept nogil:
    """Its error is judged against 1 where it is smaller than that."""
    cdef Programme programme = simplest_of(job, 0, False)
    cdef const Recovery* recovery = programme.recoveries
    cdef Estimate variance, miss, third = Estimate(infinity_of(job, 3, 0, 0), 0.0)
    cdef Accuracy asked = job.accuracy, own
    cdef double centre
    if third.value:
        return third
    if programme.size and (programme.size > 1 or programme.plain.scale or not has_laws(&programme)):
        return without_law(job)
    share_rtol(job, 6.0)
    if programme.size:
        own, centre = job.accuracy, central_moment(job, recovery, 0.0, 1, job.accuracy).value
        variance = central_moment(job, recovery, centre, 2, own)
        if variance.value <= 0.0 and variance.error < INFINITY:
            return Estimate(NAN, 0.0)
        own.atol = own.rtol * libm.sqrt(variance.value)
        miss = central_moment(job, recovery, centre, 1, own)
        own.atol *= variance.value
        third = central_moment(job, recovery, centre + miss.value, 3, own)
        third.error += 3.0 * variance.value * miss.error
        variance.error += miss.value * miss.value
    else:
        third = plain_cumulant(job, programme.plain, 3)
        variance = plain_cumulant(job, programme.plain, 2)
        if not variance.value > 0.0:
            return Estimate(NAN, 0.0)
    third.error += 1.5 * libm.fabs(third.value) * variance.error / variance.value
    centre = libm.sqrt(variance.value)
    third = Estimate(third.value / variance.value / centre, third.error / variance.value / centre)
    asked.atol, asked.lenience = asked.rtol, asked.lenience**2  # it is read to few digits
    return vouched(job, asked, third) if programme.size else third
