"""The proportional hazards premium and Wang's: the mean under a distorted survival function."""
from libc.math cimport INFINITY, NAN

from aggregate.integral cimport integrate
from aggregate.integrand cimport Accuracy, Integral
from contract.payoff cimport never_falls, snapped_sum
from figures.laws cimport Law, law_of
from figures.moments cimport mean_of
from figures.products cimport Product, integral_of, power_of
from figures.programme cimport Programme, Recovery, is_nothing, on_one_law, programme_of
from figures.valuation cimport Valuation, growth_at, refuse, usual_accuracy, vouched
from model.size cimport Tail
from moments.existence cimport Growth, claim_hazard, tail_doubt
from runtime.status cimport Status, fail
from solvers.loops.distortion cimport Distortion, Principle


cdef extern from *:
    const double PREMIUM_LENIENCE "100.0"


cdef inline double distorted_mean(Valuation* valuation, Principle principle) noexcept nogil:
    """The argument is the loading."""
    cdef double loading = valuation.arguments[0], t = valuation.source.model.count.t
    cdef Accuracy accuracy = usual_accuracy()
    cdef Programme programme = programme_of(&valuation.source, 0)
    if not (loading and t) or is_nothing(&programme):
        return mean_of(valuation, 0, accuracy)
    cdef const Tail* tail = &valuation.source.model.size.tail
    cdef Growth growth = growth_at(valuation, 0)
    cdef double order = 1.0 + loading if principle == Principle.PROPORTIONAL_HAZARDS else 1.0
    if not snapped_sum(growth.rank * tail.fails_from, -order) > 0.0:
        return INFINITY * growth.sign
    accuracy.lenience, order = PREMIUM_LENIENCE, order / growth.rank
    cdef double doubt = tail_doubt(tail, order, claim_hazard(t, growth, growth))
    if order and doubt > accuracy.lenience * accuracy.rtol:
        return fail(&valuation.laws.space.failure, Status.UNSETTLED_TAIL, order, doubt)

    cdef Recovery one
    if not (on_one_law(&valuation.source, &programme, &one) and never_falls(one.payoff)):
        return refuse(valuation)
    cdef Product product = power_of(one.payoff, 0.0, 1)
    cdef Integral integral = integral_of(&valuation.arena, &product, False)
    cdef Law* law = law_of(&valuation.laws, &one.cover, False)
    if law == NULL:
        return NAN
    integral.distortion = Distortion(principle, loading)
    return vouched(valuation, &accuracy, integrate(&law.ladder, &integral, accuracy))


cdef inline double proportional_hazards(Valuation* valuation) noexcept nogil:
    return distorted_mean(valuation, Principle.PROPORTIONAL_HAZARDS)


cdef inline double wang(Valuation* valuation) noexcept nogil:
    return distorted_mean(valuation, Principle.WANG)
