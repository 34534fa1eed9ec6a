"""The proportional hazards premium and Wang's: the mean under a distorted survival function."""
from libc.math cimport INFINITY, NAN

from distribution.distortion cimport Distortion, Principle
from model.size cimport Tail
from moments.existence cimport Growth, claim_hazard, tail_doubt
from runtime.status cimport Status, fail
from treaties.climbing cimport integrate
from treaties.desk cimport Desk, growth_at, refuse, usual_accuracy, vouched
from treaties.integral cimport Accuracy, Integral
from treaties.laws cimport Law, law_of
from treaties.moments cimport mean_of
from treaties.products cimport Product, integral_of, power_of
from treaties.profile cimport never_falls, snapped_sum
from treaties.programme cimport Programme, Recovery, is_nothing, on_one_law, programme_of


cdef extern from *:
    """
    #define LC_PREMIUM_LENIENCE 100.0
    """
    const double PREMIUM_LENIENCE "LC_PREMIUM_LENIENCE"


cdef inline double distorted_mean(Desk* desk, Principle principle) noexcept nogil:
    """The argument is the loading."""
    cdef double loading = desk.arguments[0], t = desk.source.model.count.t
    cdef Accuracy accuracy = usual_accuracy()
    cdef Programme programme = programme_of(&desk.source, 0)
    if not (loading and t) or is_nothing(&programme):
        return mean_of(desk, 0, accuracy)
    cdef const Tail* tail = &desk.source.model.size.tail
    cdef Growth growth = growth_at(desk, 0)
    cdef double order = 1.0 + loading if principle == Principle.PROPORTIONAL_HAZARDS else 1.0
    if not snapped_sum(growth.rank * tail.fails_from, -order) > 0.0:
        return INFINITY * growth.sign
    accuracy.lenience, order = PREMIUM_LENIENCE, order / growth.rank
    cdef double doubt = tail_doubt(tail, order, claim_hazard(t, growth, growth))
    if order and doubt > accuracy.lenience * accuracy.rtol:
        return fail(&desk.laws.space.failure, Status.UNSETTLED_TAIL, order, doubt)

    cdef Recovery one
    if not (on_one_law(&desk.source, &programme, &one) and never_falls(one.profile)):
        return refuse(desk)
    cdef Product product = power_of(one.profile, 0.0, 1)
    cdef Integral integral = integral_of(&desk.arena, &product, False)
    cdef Law* law = law_of(&desk.laws, &one.cover, False)
    if law == NULL:
        return NAN
    integral.distortion = Distortion(principle, loading)
    return vouched(desk, &accuracy, integrate(&law.ladder, &integral, accuracy))


cdef inline double proportional_hazards(Desk* desk) noexcept nogil:
    return distorted_mean(desk, Principle.PROPORTIONAL_HAZARDS)


cdef inline double wang(Desk* desk) noexcept nogil:
    return distorted_mean(desk, Principle.WANG)
