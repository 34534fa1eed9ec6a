"""What a question about contracts works with at one of its points."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from aggregate.distribution cimport expect
from aggregate.integrand cimport Accuracy, Estimate, excess_of
from contract.payoff cimport last_kink
from contract.plain cimport Plain
from figures.laws cimport Law, Laws, law_of, no_laws, release_laws
from figures.programme cimport HAS_LAW, Contracts, Programme, far_out, programme_of
from model.contract cimport TERMS, Terms
from model.question cimport Model, Points, argument
from moments.existence cimport Growth, growth_of
from runtime.arena cimport Arena, release_arena, take
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, carry_on
from solvers.loops.all cimport Loops


cdef extern from *:
    const double TREATY_RTOL "1e-6"
    const double MOMENT_LENIENCE "10.0"
    const double UNDERFLOWED "1e-250"  # an error that is always allowed. It can make a figure 0.


cdef enum:
    MOST_LAWS = 16  # that are kept from one point to the next
    MOST_ARGUMENTS = 5  # of a question, beside the terms
    POINT_WORK = 20


cdef struct Valuation:
    Contracts source
    Laws laws
    Arena arena  # lasts for one point
    int64_t argument_count
    double[MOST_ARGUMENTS] arguments


ctypedef double (*AtPoint)(Valuation* valuation) noexcept nogil


cdef inline Accuracy usual_accuracy() noexcept nogil:
    return Accuracy(TREATY_RTOL, UNDERFLOWED, MOMENT_LENIENCE)


cdef inline double refuse(Valuation* valuation) noexcept nogil:
    return fail(&valuation.laws.space.failure, Status.NO_SINGLE_LAW, 0.0, 0.0)


cdef inline double vouched(
    Valuation* valuation, const Accuracy* accuracy, Estimate found
) noexcept nogil:
    if excess_of(accuracy, found) <= accuracy.lenience and not libm.isnan(found.value):
        return found.value if libm.fabs(found.value) * accuracy.rtol > UNDERFLOWED else 0.0
    return fail(
        &valuation.laws.space.failure, Status.TREATY_TOO_ROUGH, found.error / libm.fabs(found.value),
        accuracy.rtol * accuracy.lenience,
    )


cdef inline Growth growth_at(Valuation* valuation, int64_t number) noexcept nogil:
    """Of a contract's payment with the claims."""
    cdef Plain far = far_out(&valuation.source, number)
    cdef Growth growth = Growth(False, INFINITY, 1.0, 0.0)
    if far.scale:
        growth = growth_of(&far.cover, valuation.source.model.count.most)
        growth.sign *= libm.copysign(1.0, far.scale)
    return growth


cdef inline bint move_desk(
    Valuation* valuation, const Points* points, int64_t point
) noexcept nogil:
    cdef int64_t k, size = TERMS * valuation.source.model.node_count
    release_arena(&valuation.arena)
    cdef double* terms = <double*>take(&valuation.arena, size * sizeof(double))
    if not carry_on(valuation.laws.space, POINT_WORK):
        return False
    valuation.source.terms, valuation.argument_count = <const Terms*>terms, points.arguments - size
    for k in range(min(valuation.argument_count, <int64_t>MOST_ARGUMENTS)):
        valuation.arguments[k] = argument(points, k)[point]
    for k in range(size):
        terms[k] = argument(points, valuation.argument_count + k)[point]
    return True


cdef inline void announce(Valuation* valuation) noexcept nogil:
    """Tell the laws how far this point will need them."""
    cdef Programme programme = programme_of(&valuation.source, 0)
    cdef Law* law
    cdef int64_t i
    for i in range(programme.size):
        if programme.recoveries[i].node == HAS_LAW and valuation.laws.size < MOST_LAWS:
            law = law_of(&valuation.laws, &programme.recoveries[i].cover, False)
            if law != NULL:
                expect(&law.ladder, last_kink(programme.recoveries[i].payoff))


cdef inline void open_desk(
    Valuation* valuation, const Model* model, const Loops* loops, Workspace* space
) noexcept nogil:
    valuation.arena, valuation.laws = Arena(&space.failure, NULL, 0), no_laws(model, loops, space)
    valuation.source = Contracts(model, NULL, loops, &valuation.arena)


cdef inline void close_desk(Valuation* valuation) noexcept nogil:
    release_laws(&valuation.laws)
    release_arena(&valuation.arena)


cdef inline void answer_each(
    AtPoint at_point, const Model* model, const Loops* loops, const Points* points, Workspace* space
) noexcept nogil:
    cdef Valuation valuation
    cdef int64_t i
    open_desk(&valuation, model, loops, space)
    for i in range(points.size if points.size > 1 and model.size != NULL else 0):
        if model.node_count and move_desk(&valuation, points, i):
            announce(&valuation)
    for i in range(points.size):
        if not move_desk(&valuation, points, i):
            break
        space.failure.point, points.out[i] = i, at_point(&valuation)
        if valuation.laws.size > MOST_LAWS:
            release_laws(&valuation.laws)
    close_desk(&valuation)
