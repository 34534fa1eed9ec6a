"""The value at risk of a contract, which is its profile at that of the payment under it."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from distribution.risk cimport HALF, Wanted, find_risk
from distribution.task cimport SAME
from model.batch cimport append, entries
from runtime.status cimport Status, fail
from runtime.workspace cimport has_failed
from treaties.desk cimport Desk, refuse, usual_accuracy, vouched
from treaties.integral cimport Accuracy
from treaties.laws cimport Law, law_of
from treaties.moments cimport central_moment
from treaties.profile cimport Profile, between, height_at, last_slope, never_falls
from treaties.programme cimport Programme, Recovery, is_nothing, on_one_law, programme_of


cdef extern from *:
    """
    #define LC_FINEST_RTOL 1e-8
    #define LC_FINER 10.0 /* by which a tolerance is divided, where a kink is near */
    """
    const double FINEST_RTOL "LC_FINEST_RTOL"
    const double FINER "LC_FINER"


cdef struct Quantile:
    Wanted wanted
    double value


cdef inline double law_at_risk(Law* law, Wanted wanted) noexcept nogil:
    """An earlier point's serves, if it is at least as accurate."""
    cdef Quantile* known = <Quantile*>law.quantiles.data
    cdef int64_t i
    for i in range(entries(&law.quantiles, sizeof(Quantile))):
        if (
            known[i].wanted.level == wanted.level and known[i].wanted.rtol == wanted.rtol
            and known[i].wanted.amount_rtol <= wanted.amount_rtol
            and known[i].wanted.average == wanted.average
        ):
            return known[i].value
    cdef double value = find_risk(
        &law.model, law.ladder.setting.loops, wanted, law.ladder.setting.space
    )
    known = <Quantile*>append(&law.quantiles, sizeof(Quantile), 1)
    if known == NULL:
        return fail(&law.ladder.setting.space.failure, Status.NO_MEMORY, 0.0, 0.0)
    known[0] = Quantile(wanted, value)
    return value


cdef inline double on_kink(Profile f, double x) noexcept nogil:
    """An atom that misses one only by rounding is on it."""
    cdef int64_t i
    for i in range(f.size):
        if libm.fabs(x - f.pieces[i].start) <= SAME * f.pieces[i].start:
            return f.pieces[i].start
    return x


cdef inline bint resolves(Profile f, double x, double amount_rtol, double rtol) noexcept nogil:
    cdef double height = height_at(f, x)
    return not (
        height_at(f, x * (1.0 + amount_rtol)) - height > rtol * height * (1.0 + SAME / rtol)
        or height - height_at(f, x * (1.0 - amount_rtol)) > rtol * height * (1.0 + SAME / rtol)
    )


cdef inline double amount_at_risk(Law* law, Profile f, Wanted wanted) noexcept nogil:
    """So accurate that the profile's height there has the tolerance, though it be near a kink."""
    cdef double x = NAN, solved = INFINITY
    while wanted.amount_rtol < solved and not has_failed(law.ladder.setting.space):
        x, solved = on_kink(f, law_at_risk(law, wanted)), wanted.amount_rtol
        while wanted.amount_rtol > FINER * FINEST_RTOL * (1.0 - SAME) and not resolves(
            f, x, wanted.amount_rtol, wanted.rtol
        ):
            wanted.amount_rtol /= FINER
    return x


cdef inline double at_risk(Desk* desk, bint average) noexcept nogil:
    """The arguments are the level and the tolerance."""
    cdef Wanted wanted = Wanted(desk.arguments[0], desk.arguments[1], desk.arguments[1], average)
    cdef Programme programme = programme_of(&desk.source, 0)
    cdef Recovery one
    if is_nothing(&programme):
        return 0.0
    if not (on_one_law(&desk.source, &programme, &one) and never_falls(one.profile)):
        return refuse(desk)
    cdef Law* law = law_of(&desk.laws, &one.cover, False)
    if law == NULL or one.profile.size == 1:
        return NAN if law == NULL else last_slope(one.profile) * law_at_risk(law, wanted)
    wanted.average = False
    cdef double x = amount_at_risk(law, one.profile, wanted), edge = height_at(one.profile, x)
    if not average or wanted.level == 1.0 or not x < INFINITY:
        return edge
    cdef double most = height_at(one.profile, INFINITY)
    cdef Accuracy accuracy = usual_accuracy()
    accuracy.rtol, accuracy.lenience = HALF * HALF * wanted.rtol, 1.0 / HALF
    accuracy.atol = max(accuracy.atol, accuracy.rtol * edge * (1.0 - wanted.level))
    one.profile = between(&desk.arena, one.profile, x, INFINITY, 0.0)
    x = vouched(desk, &accuracy, central_moment(desk, &one, 0.0, 1, accuracy))
    return min(edge + max(x, 0.0) / (1.0 - wanted.level), most)


cdef inline double value_at_risk(Desk* desk) noexcept nogil:
    return at_risk(desk, False)


cdef inline double tail_value_at_risk(Desk* desk) noexcept nogil:
    return at_risk(desk, True)
