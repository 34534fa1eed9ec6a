"""The value at risk of a contract, which is its payoff at that of the payment under it."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.integrand cimport Accuracy
from aggregate.quantile cimport HALF, Wanted, find_risk
from contract.payoff cimport Payoff, between, height_at, last_slope, never_falls
from figures.laws cimport Law, law_of
from figures.moments cimport central_moment
from figures.programme cimport Programme, Recovery, is_nothing, on_one_law, programme_of
from figures.valuation cimport Valuation, refuse, usual_accuracy, vouched
from model.batch cimport append, entries
from runtime.status cimport Status, fail
from runtime.workspace cimport has_failed
from solvers.task cimport SAME


cdef extern from *:
    const double FINEST_RTOL "1e-8"
    const double FINER "10.0"  # by which a tolerance is divided, where a kink is near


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


cdef inline double on_kink(Payoff f, double x) noexcept nogil:
    """An atom that misses one only by rounding is on it."""
    cdef int64_t i
    for i in range(f.size):
        if libm.fabs(x - f.pieces[i].start) <= SAME * f.pieces[i].start:
            return f.pieces[i].start
    return x


cdef inline bint resolves(Payoff f, double x, double amount_rtol, double rtol) noexcept nogil:
    cdef double height = height_at(f, x)
    return not (
        height_at(f, x * (1.0 + amount_rtol)) - height > rtol * height * (1.0 + SAME / rtol)
        or height - height_at(f, x * (1.0 - amount_rtol)) > rtol * height * (1.0 + SAME / rtol)
    )


cdef inline double amount_at_risk(Law* law, Payoff f, Wanted wanted) noexcept nogil:
    """So accurate that the payoff's height there has the tolerance, though it be near a kink."""
    cdef double x = NAN, solved = INFINITY
    while wanted.amount_rtol < solved and not has_failed(law.ladder.setting.space):
        x, solved = on_kink(f, law_at_risk(law, wanted)), wanted.amount_rtol
        while wanted.amount_rtol > FINER * FINEST_RTOL * (1.0 - SAME) and not resolves(
            f, x, wanted.amount_rtol, wanted.rtol
        ):
            wanted.amount_rtol /= FINER
    return x


cdef inline double at_risk(Valuation* valuation, bint average) noexcept nogil:
    """The arguments are the level and the tolerance."""
    cdef Wanted wanted = Wanted(
        valuation.arguments[0], valuation.arguments[1], valuation.arguments[1], average
    )
    cdef Programme programme = programme_of(&valuation.source, 0)
    cdef Recovery one
    if is_nothing(&programme):
        return 0.0
    if not (on_one_law(&valuation.source, &programme, &one) and never_falls(one.payoff)):
        return refuse(valuation)
    cdef Law* law = law_of(&valuation.laws, &one.cover, False)
    if law == NULL or one.payoff.size == 1:
        return NAN if law == NULL else last_slope(one.payoff) * law_at_risk(law, wanted)
    wanted.average = False
    cdef double x = amount_at_risk(law, one.payoff, wanted), edge = height_at(one.payoff, x)
    if not average or wanted.level == 1.0 or not x < INFINITY:
        return edge
    cdef double most = height_at(one.payoff, INFINITY)
    cdef Accuracy accuracy = usual_accuracy()
    accuracy.rtol, accuracy.lenience = HALF * HALF * wanted.rtol, 1.0 / HALF
    accuracy.atol = max(accuracy.atol, accuracy.rtol * edge * (1.0 - wanted.level))
    one.payoff = between(&valuation.arena, one.payoff, x, INFINITY, 0.0)
    x = vouched(valuation, &accuracy, central_moment(valuation, &one, 0.0, 1, accuracy))
    return min(edge + max(x, 0.0) / (1.0 - wanted.level), most)


cdef inline double value_at_risk(Valuation* valuation) noexcept nogil:
    return at_risk(valuation, False)


cdef inline double tail_value_at_risk(Valuation* valuation) noexcept nogil:
    return at_risk(valuation, True)
