"""The premiums that need a distribution: for reinstatements, and under a distortion."""
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport Aggregate
from aggregate.integral cimport integrate
from aggregate.integrand cimport Accuracy, Integral, add_to, scaled
from contract.payoff cimport Payoff, height_at, snapped_sum
from contract.programme cimport growth_at
from contract.terms cimport is_annual, is_charged
from figures.moments cimport mean, mean_of
from figures.products cimport Product, integral_of, power_of
from figures.valuation cimport Valuation, share_rtol, single_law, vouched
from model.question cimport Estimate, Model
from model.size cimport Tail
from moments.existence cimport Growth, claim_hazard, tail_doubt
from runtime.status cimport Failure, Status, demand, fail
from runtime.workspace cimport has_failed
from solvers.loops.distortion cimport Distortion, Principle


cdef extern from *:
    const double DISTORTED_LENIENCE "10.0"  # times a moment's, if no rtol is given


cdef inline Estimate premium_of(Valuation* job, int64_t number, bint initial) noexcept nogil:
    """The initial premium pays for the mean recovery, with the reinstatement premiums that it is
    expected to bring (Sundt, 1991). The parts of a programme are priced one by one.
    """
    cdef const Model* model = job.source.model
    cdef Estimate rate, total = Estimate(0.0, 0.0)
    cdef int64_t part = number + 1
    if not (model.node_count and is_charged(&job.source, number, True)):
        return mean_of(job, number, False) if initial else total
    if is_charged(&job.source, number, False):
        total, rate = mean_of(job, number, False), mean_of(job, number, True)
        rate.error *= total.value / ((1.0 + rate.value) * (1.0 + rate.value))
        total = scaled((1.0 if initial else rate.value) / (1.0 + rate.value), total)
        return Estimate(total.value, total.error + rate.error)
    while part < model.nodes[number].end and demand(
        &job.space.failure, not is_annual(job.source.terms + number),
        "the cover puts annual terms over paid reinstatements, so it is not clear what is "
        "reinstated: give the terms and the reinstatements to one treaty", 0.0,
    ):
        add_to(&total, job.source.terms[number].share, premium_of(job, part, initial))
        part = model.nodes[part].end
    return total


cdef inline Estimate initial_premium(Valuation* job) noexcept nogil:
    share_rtol(job, 2.0)
    return premium_of(job, 0, True)


cdef inline Estimate reinstatement_premium(Valuation* job) noexcept nogil:
    share_rtol(job, 2.0)
    return premium_of(job, 0, False)


cdef inline Estimate distorted_mean(Valuation* job, Principle principle) noexcept nogil:
    """Wang's (1995, 2000) premiums. The argument is the loading."""
    cdef double loading = job.arguments[0], t = job.source.model.count.t
    cdef Accuracy accuracy = job.accuracy
    cdef Failure* failure = &job.space.failure
    cdef const char* rule = "loading must be a finite number, 0 or more, got {a}"
    if not (demand(failure, 0.0 <= loading < INFINITY, rule, loading) and loading and t):
        return Estimate(NAN, 0.0) if has_failed(job.space) else mean(job)
    cdef const Tail* tail = &job.source.model.size.tail
    cdef Growth growth = growth_at(&job.source, 0)
    cdef double order = 1.0 + loading if principle == Principle.PROPORTIONAL_HAZARDS else 1.0
    if not snapped_sum(growth.rank * tail.fails_from, -order) > 0.0:
        return Estimate(INFINITY * growth.sign, 0.0)
    accuracy.lenience *= 1.0 if job.space.options.has_rtol else DISTORTED_LENIENCE
    order /= growth.rank
    cdef double doubt = tail_doubt(tail, order, claim_hazard(t, growth, growth)) if order else 0.0
    if doubt > accuracy.lenience * accuracy.rtol:
        return Estimate(fail(failure, Status.UNSETTLED_TAIL, order, doubt), 0.0)

    cdef Payoff f
    cdef Aggregate* law = single_law(job, &f)
    if law == NULL:
        return Estimate(0.0, 0.0)
    cdef Product product = power_of(f, 0.0, 1)
    cdef Integral integral = integral_of(&job.arena, &product, False)
    integral.distortion = Distortion(principle, loading)
    cdef Estimate found = vouched(job, accuracy, integrate(law, &integral, accuracy))
    cdef double most = height_at(f, law.support.most)
    return Estimate(min(found.value, most), max(found.error, doubt and doubt * found.value))


cdef inline Estimate proportional_hazards(Valuation* job) noexcept nogil:
    return distorted_mean(job, Principle.PROPORTIONAL_HAZARDS)


cdef inline Estimate wang(Valuation* job) noexcept nogil:
    return distorted_mean(job, Principle.WANG)
