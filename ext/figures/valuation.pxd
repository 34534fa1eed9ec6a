"""What a figure is found with: the contracts at one point, and the laws that its points share."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t
from libc.string cimport memcmp, memset

from aggregate.distribution cimport Aggregate, expect, release_aggregate
from aggregate.frozen cimport freeze, thaw
from aggregate.integrand cimport Accuracy, excess_of
from aggregate.search cimport EARNEST
from contract.payoff cimport Payoff, last_kink, never_falls
from contract.plain cimport copy_of, same_cover
from contract.programme cimport HAS_LAW, Programme, Recovery, is_nothing, on_one_law, programme_of
from contract.shape cimport find_shape, whole_band
from contract.support cimport support_of
from contract.terms cimport Contracts
from model.contract cimport Terms
from model.count cimport Count
from model.cover cimport Cover
from model.question cimport Estimate, Model, Points, argument
from runtime.arena cimport Arena, release_arena, take
from runtime.messages cimport Fault, wording
from runtime.options cimport Options
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, carry_on, has_failed
from solvers.loops.all cimport Loops
from solvers.loops.laws cimport Claim, ClaimValue
from solvers.task cimport LARGEST


cdef extern from *:
    const double TREATY_RTOL "1e-6"  # of a moment under annual terms, unless another is given
    const double LENIENCE "10.0"  # and so many times that will then do
    const double COARSEST_FROZEN "0.01"  # relative error that a frozen solution still gives
    const double UNDERFLOWED "1e-250"  # an error that is always allowed. It can make a figure 0.


cdef enum:
    MOST_LAWS = 16  # that are kept from one point to the next


cdef struct Valuation:
    Contracts source
    const Loops* loops
    Workspace* space
    Accuracy accuracy  # of an integral
    const double* arguments
    Arena arena  # lasts for one point
    Arena lasting  # as long as the laws
    Aggregate* laws  # the newest first
    int64_t law_count
    double retention  # of the last stop loss of a distribution that was solved, or 0
    Estimate excess  # that stop loss
    bint gave_up


ctypedef Estimate (*FindFigure)(Valuation* job) noexcept nogil


cdef struct Tools:  # of a question that is a figure
    const Loops* loops
    FindFigure figure


cdef inline Estimate without_law(Valuation* job) noexcept nogil:
    return Estimate(fail(&job.space.failure, Status.NO_SINGLE_LAW, 0.0, 0.0), 0.0)


cdef inline Estimate vouched(Valuation* job, Accuracy accuracy, Estimate found) noexcept nogil:
    cdef const Options* options = job.space.options
    if options.frozen and options.kept.size:  # it cannot be refined to meet the accuracy again
        accuracy.lenience = max(accuracy.lenience, COARSEST_FROZEN / accuracy.rtol)
    if excess_of(&accuracy, found) <= accuracy.lenience and not libm.isnan(found.value):
        if libm.fabs(found.value) * accuracy.rtol > UNDERFLOWED:
            return found
        return Estimate(0.0, found.error + libm.fabs(found.value))
    cdef double error = found.error / libm.fabs(found.value)
    fail(&job.space.failure, Status.TREATY_TOO_ROUGH, error, accuracy.rtol * accuracy.lenience)
    return Estimate(NAN, INFINITY)


cdef inline bint forgive(Workspace* space) noexcept nogil:
    """A tolerance that could not be reached. Returns whether that was the failure."""
    cdef bint missed = has_failed(space) and wording(&space.failure).fault == Fault.TOLERANCE
    space.failure.status = Status.OK if missed else space.failure.status
    return missed


cdef inline void share_rtol(Valuation* job, double parts) noexcept nogil:
    """Among so many errors that add up, if it must be met."""
    job.accuracy.rtol /= parts if job.space.options.has_rtol else 1.0


cdef inline void find_claim_ends(Valuation* job) noexcept nogil:
    cdef Claim whole = Claim(job.source.model.size, whole_band(), 0.0)
    cdef double* ends = job.source.claim_ends
    if whole.size != NULL and not ends[1]:
        ends[1] = INFINITY
        job.loops.claim_values(&whole, ClaimValue.QUANTILE, ends, 2)
        ends[1] = min(ends[1], LARGEST)


cdef inline Aggregate* law_under(Valuation* job, const Cover* cover, Count count) noexcept nogil:
    """Of a cover that has a shape. NULL after a failure."""
    cdef const Options* options = job.space.options
    cdef Aggregate* law = job.laws
    while law != NULL:
        if not memcmp(&law.count, &count, sizeof(Count)) and same_cover(&law.cover, cover):
            return law
        law = law.next
    cdef Cover kept = copy_of(&job.lasting, cover)
    law = <Aggregate*>take(&job.lasting, sizeof(Aggregate))
    if law == NULL or not kept.size:
        return NULL
    memset(law, 0, sizeof(Aggregate))
    law.next, law.cover, law.count = job.laws, kept, count
    law.setting.model = Model(&law.count, job.source.model.size, &law.cover, 1, NULL, 0, 0)
    law.setting.loops, law.setting.space = job.loops, job.space
    find_shape(&law.cover, &law.setting.shape)
    find_claim_ends(job)
    law.support = support_of(&law.setting.model, job.source.claim_ends)
    law.cumulants[0].error = law.cumulants[1].error = law.cumulants[2].error = NAN
    if options.frozen:
        thaw(law, job.law_count, options.kept)
    job.laws, job.law_count = law, job.law_count + 1
    return law


cdef inline Aggregate* law_of(Valuation* job, const Cover* cover) noexcept nogil:
    return law_under(job, cover, job.source.model.count[0])


cdef inline Aggregate* single_law(Valuation* job, Payoff* f) noexcept nogil:
    """Of which the first contract is a rising payoff. NULL if it pays nothing, or fails."""
    cdef Programme programme = programme_of(&job.source, 0, False)
    cdef Recovery one
    if is_nothing(&programme):
        return NULL
    if not (on_one_law(&job.source, &programme, &one) and never_falls(one.payoff)):
        without_law(job)
        return NULL
    f[0] = one.payoff
    return law_of(job, &one.cover)


cdef inline void release_laws(Valuation* job) noexcept nogil:
    while job.laws != NULL:
        release_aggregate(job.laws)
        job.laws = job.laws.next
    release_arena(&job.lasting)
    job.law_count = 0


cdef inline bint go_to_point(Valuation* job, const Points* points, int64_t point) noexcept nogil:
    """Its arguments go side by side, in the room for them that follows the columns."""
    cdef double* arguments = <double*>argument(points, points.arguments)
    cdef int64_t k
    release_arena(&job.arena)
    for k in range(points.arguments):
        arguments[k] = argument(points, k)[point]
    job.arguments, job.space.failure.point = arguments, point
    job.source.terms = <const Terms*>(arguments + points.arguments) - job.source.model.node_count
    return carry_on(job.space, 1 + job.source.model.node_count)


cdef inline void announce(Valuation* job) noexcept nogil:
    """Tell the laws how far this point will need them."""
    cdef Programme programme = programme_of(&job.source, 0, False)
    cdef Aggregate* law
    cdef int64_t i
    for i in range(programme.size):
        if programme.recoveries[i].node == HAS_LAW and job.law_count < MOST_LAWS:
            law = law_of(job, &programme.recoveries[i].cover)
            if law != NULL:
                expect(law, last_kink(programme.recoveries[i].payoff))


cdef inline void value_points(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    """The answer to every question that is a figure."""
    cdef const Tools* tools = <const Tools*>points.tools
    cdef const Options* options = space.options
    cdef Valuation job
    cdef Estimate found
    cdef int64_t i
    memset(&job, 0, sizeof(Valuation))
    job.loops, job.space, job.source.model, job.source.arena = tools.loops, space, model, &job.arena
    job.arena.failure = job.lasting.failure = &space.failure
    if model.node_count:
        find_claim_ends(&job)
    for i in range(points.size if points.size > 1 and options.kept == NULL else 0):
        if model.node_count and model.size != NULL and go_to_point(&job, points, i):
            announce(&job)
    for i in range(points.size):
        if not go_to_point(&job, points, i):
            break
        job.accuracy = Accuracy(TREATY_RTOL, UNDERFLOWED, LENIENCE, EARNEST)
        if options.has_rtol:
            job.accuracy.rtol, job.accuracy.lenience = options.rtol, 1.0
        found = tools.figure(&job)
        points.out[i], points.errors[i] = found.value, found.error
        if options.frozen and not options.kept.size:
            freeze(job.laws, job.law_count, options.kept)
        if job.law_count > MOST_LAWS or options.frozen:
            release_laws(&job)
        if has_failed(space):
            break
    release_laws(&job)
    release_arena(&job.arena)
