"""The value at risk of a contract, which is its payoff at that of the payment under it."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport Aggregate
from aggregate.integrand cimport Accuracy, excess_of, scaled
from aggregate.quantile cimport HALF, PROMISED_RTOL, Quantile, Wanted, quantile_of_law, wanted_at
from contract.payoff cimport Payoff, amount_for, between, height_at, last_slope
from figures.products cimport Product, mean_of_product, power_of
from figures.valuation cimport UNDERFLOWED, Valuation, forgive, single_law, vouched
from model.question cimport Estimate
from runtime.options cimport Options
from runtime.status cimport demand
from runtime.workspace cimport has_failed
from solvers.task cimport SAME


cdef extern from *:
    const double FINEST_RTOL "1e-8"
    const double ROUNDED_RTOL "1e-3"  # of itself
    const double FINER "10.0"  # by which a tolerance is divided, where a kink is near


cdef inline double on_kink(Payoff f, double x) noexcept nogil:
    """An atom that misses one only by rounding is on it."""
    cdef int64_t i
    for i in range(f.size):
        if libm.fabs(x - f.pieces[i].start) <= SAME * f.pieces[i].start:
            return f.pieces[i].start
    return x


cdef inline double height_error(Payoff f, double x, double error) noexcept nogil:
    cdef double height = height_at(f, x)
    return max(height_at(f, x + error) - height, height - height_at(f, x - error))


cdef inline Estimate excess_between(
    Valuation* job, Aggregate* law, Payoff f, double low, double high, Accuracy accuracy
) noexcept nogil:
    """What a payoff gains on average between two amounts of the payment."""
    cdef Product product = power_of(between(&job.arena, f, low, high, 0.0), 0.0, 1)
    return mean_of_product(&job.arena, law, &product, accuracy)


cdef inline Estimate at_risk(Valuation* job, Wanted wanted) noexcept nogil:
    cdef double x = NAN, edge = NAN, rtol = wanted.rtol, solved = INFINITY
    cdef Quantile found = Quantile(wanted, NAN, NAN, NAN)
    cdef Payoff f
    cdef Aggregate* law = single_law(job, &f)
    if law == NULL:
        return Estimate(0.0, 0.0)
    if f.size == 1:
        found = quantile_of_law(law, wanted)
        x = found.average if wanted.average else found.amount
        edge = max(found.error, rtol * x if wanted.average and x < law.support.most else 0.0)
        return scaled(last_slope(f), Estimate(x, edge if x < INFINITY else 0.0))
    cdef bint average = wanted.average
    wanted.average = False
    while wanted.amount_rtol < solved and not has_failed(job.space):  # until the payoff has rtol
        found, solved = quantile_of_law(law, wanted), wanted.amount_rtol
        x = on_kink(f, found.amount)
        edge = height_at(f, x)
        while wanted.amount_rtol > FINER * FINEST_RTOL * (1.0 - SAME) and not law.is_frozen and (
            height_error(f, x, wanted.amount_rtol * x) > edge * (rtol + SAME)
        ):
            wanted.amount_rtol /= FINER
    if x == amount_for(f, 0.0) and found.error <= FINER * FINEST_RTOL * x:
        found.error = 0.0  # it is an atom on the deductible
    if has_failed(job.space) or not average or wanted.level == 1.0 or not x < INFINITY:
        return Estimate(edge, height_error(f, x, found.error) if x < INFINITY else 0.0)
    cdef Accuracy accuracy = Accuracy(HALF * HALF * rtol, 0.0, 1.0 / HALF, job.accuracy.budgets)
    accuracy.atol = max(UNDERFLOWED, accuracy.rtol * edge * (1.0 - wanted.level))
    cdef Estimate excess = excess_between(job, law, f, x, INFINITY, accuracy)
    excess = scaled(1.0 / (1.0 - wanted.level), vouched(job, accuracy, excess))
    excess.error += height_error(f, x, found.error) if law.is_frozen else 0.0
    x = min(edge + max(excess.value, 0.0), height_at(f, INFINITY))
    return Estimate(x, max(rtol * x, excess.error) if x < INFINITY else 0.0)


cdef inline Estimate at_level(Valuation* job, bint average) noexcept nogil:
    """The argument is the level. Where the law is flat, its slack is worth more than a given rtol,
    and is cut. An error that still misses the rtol is never stated.
    """
    cdef const Options* options = job.space.options
    cdef double level = job.arguments[0], rtol = options.rtol if options.has_rtol else PROMISED_RTOL
    cdef const char* rule = "level must be a probability from 0 to 1, got {a}"
    if not demand(&job.space.failure, 0.0 <= level <= 1.0, rule, level):
        return Estimate(NAN, 0.0)
    cdef Wanted wanted = wanted_at(level, rtol, average)
    cdef Estimate again, found = at_risk(job, wanted)
    cdef Accuracy asked = Accuracy(rtol, UNDERFLOWED, 1.0 + ROUNDED_RTOL, 0.0)
    if not options.has_rtol or options.frozen or has_failed(job.space) or (
        excess_of(&asked, found) <= asked.lenience
    ):
        return found
    wanted.slack *= HALF * HALF / min(excess_of(&asked, found), 1.0 / rtol)
    wanted.promised = False
    again = at_risk(job, wanted)
    found = found if forgive(job.space) else again
    return vouched(job, asked, found) if options.errors else found


cdef inline Estimate value_at_risk(Valuation* job) noexcept nogil:
    return at_level(job, False)


cdef inline Estimate tail_value_at_risk(Valuation* job) noexcept nogil:
    return at_level(job, True)
