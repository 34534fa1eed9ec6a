"""What a question about contracts works with at one of its points."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from distribution.loops cimport Loops
from model.contract cimport TERMS, Terms
from model.question cimport Model, Points, argument
from moments.existence cimport Growth, growth_of
from runtime.arena cimport Arena, release_arena, take
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, carry_on
from treaties.integral cimport Accuracy, Estimate, excess_of
from treaties.ladder cimport expect
from treaties.laws cimport Law, Laws, law_of, no_laws, release_laws
from treaties.plain cimport Plain
from treaties.profile cimport last_kink
from treaties.programme cimport HAS_LAW, Contracts, Programme, far_out, programme_of


cdef extern from *:
    """
    #define LC_TREATY_RTOL 1e-6
    #define LC_MOMENT_LENIENCE 10.0
    #define LC_UNDERFLOWED 1e-250 /* an error that is always allowed. It can make a figure 0. */
    """
    const double TREATY_RTOL "LC_TREATY_RTOL"
    const double MOMENT_LENIENCE "LC_MOMENT_LENIENCE"
    const double UNDERFLOWED "LC_UNDERFLOWED"


cdef enum:
    MOST_LAWS = 16  # that are kept from one point to the next
    MOST_ARGUMENTS = 5  # of a question, beside the terms
    POINT_WORK = 20


cdef struct Desk:
    Contracts source
    Laws laws
    Arena arena  # lasts for one point
    int64_t argument_count
    double[MOST_ARGUMENTS] arguments


ctypedef double (*AtPoint)(Desk* desk) noexcept nogil


cdef inline Accuracy usual_accuracy() noexcept nogil:
    return Accuracy(TREATY_RTOL, UNDERFLOWED, MOMENT_LENIENCE)


cdef inline double refuse(Desk* desk) noexcept nogil:
    return fail(&desk.laws.space.failure, Status.NO_SINGLE_LAW, 0.0, 0.0)


cdef inline double vouched(Desk* desk, const Accuracy* accuracy, Estimate found) noexcept nogil:
    if excess_of(accuracy, found) <= accuracy.lenience and not libm.isnan(found.value):
        return found.value if libm.fabs(found.value) * accuracy.rtol > UNDERFLOWED else 0.0
    return fail(
        &desk.laws.space.failure, Status.TREATY_TOO_ROUGH, found.error / libm.fabs(found.value),
        accuracy.rtol * accuracy.lenience,
    )


cdef inline Growth growth_at(Desk* desk, int64_t number) noexcept nogil:
    """Of a contract's payment with the claims."""
    cdef Plain far = far_out(&desk.source, number)
    cdef Growth growth = Growth(False, INFINITY, 1.0, 0.0)
    if far.scale:
        growth = growth_of(&far.cover, desk.source.model.count.most)
        growth.sign *= libm.copysign(1.0, far.scale)
    return growth


cdef inline bint move_desk(Desk* desk, const Points* points, int64_t point) noexcept nogil:
    cdef int64_t k, size = TERMS * desk.source.model.node_count
    release_arena(&desk.arena)
    cdef double* terms = <double*>take(&desk.arena, size * sizeof(double))
    if not carry_on(desk.laws.space, POINT_WORK):
        return False
    desk.source.terms, desk.argument_count = <const Terms*>terms, points.arguments - size
    for k in range(min(desk.argument_count, <int64_t>MOST_ARGUMENTS)):
        desk.arguments[k] = argument(points, k)[point]
    for k in range(size):
        terms[k] = argument(points, desk.argument_count + k)[point]
    return True


cdef inline void announce(Desk* desk) noexcept nogil:
    """Tell the laws how far this point will need them."""
    cdef Programme programme = programme_of(&desk.source, 0)
    cdef Law* law
    cdef int64_t i
    for i in range(programme.size):
        if programme.recoveries[i].node == HAS_LAW and desk.laws.size < MOST_LAWS:
            law = law_of(&desk.laws, &programme.recoveries[i].cover, False)
            if law != NULL:
                expect(&law.ladder, last_kink(programme.recoveries[i].profile))


cdef inline void open_desk(
    Desk* desk, const Model* model, const Loops* loops, Workspace* space
) noexcept nogil:
    desk.arena, desk.laws = Arena(&space.failure, NULL, 0), no_laws(model, loops, space)
    desk.source = Contracts(model, NULL, loops, &desk.arena)


cdef inline void close_desk(Desk* desk) noexcept nogil:
    release_laws(&desk.laws)
    release_arena(&desk.arena)


cdef inline void answer_each(
    AtPoint at_point, const Model* model, const Loops* loops, const Points* points, Workspace* space
) noexcept nogil:
    cdef Desk desk
    cdef int64_t i
    open_desk(&desk, model, loops, space)
    for i in range(points.size if points.size > 1 and model.size != NULL else 0):
        if model.node_count and move_desk(&desk, points, i):
            announce(&desk)
    for i in range(points.size):
        if not move_desk(&desk, points, i):
            break
        space.failure.point, points.out[i] = i, at_point(&desk)
        if desk.laws.size > MOST_LAWS:
            release_laws(&desk.laws)
    close_desk(&desk)
