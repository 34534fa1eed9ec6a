"""The chance that the average payment of some years lies near its mean."""
from libc cimport math as libm
from libc.math cimport INFINITY

from aggregate.distribution cimport Aggregate
from contract.payoff cimport Payoff, last_slope
from figures.valuation cimport Valuation, single_law, without_law
from model.question cimport Estimate
from runtime.buffer cimport Buffer, release
from runtime.status cimport Status, fail
from solvers.solver cimport Curve, Window
from solvers.spectral.years cimport curve_of_years
from solvers.table cimport value_at
from solvers.task cimport SMALL_SHARE, Task, release_task, start_task
from solvers.year cimport describe_year, pays_nothing


cdef extern from *:
    const double WINDOW_GROWTH "1.3"  # below the mean, from one level to the next
    const double INVERSION_SHARE "0.1"  # of the tolerance
    # Jumps and kinks settle slowly. Their average is near enough for a number of years.
    const double ROUGH_YEARS "2000.0"  # tolerances
    const double LEAST_SMALL "1e-19"


cdef enum:
    LEVELS = 7


cdef struct Experience:  # the question's arguments
    double years
    double mean  # of one
    double k  # the relative distance from it
    double spread  # the window starts so many such distances below the mean
    double tolerance


cdef inline double by_levels(Task* task, Experience asked, Curve* curve) noexcept nogil:
    cdef double total = asked.years * asked.mean, distance = asked.k * total
    cdef double doubt, within, before = INFINITY, change = INFINITY
    cdef Window window = Window(0.0, total + 2.0 * distance)
    cdef int level
    for level in range(LEVELS):
        window.low = max(total - distance * asked.spread * libm.pow(WINDOW_GROWTH, level), 0.0)
        doubt = curve_of_years(task, window, level, asked.years, curve)
        if libm.isnan(doubt):
            break
        within = value_at(&curve.table, total + distance)
        within -= value_at(&curve.table, total - distance) if distance < total else 0.0
        change, before = libm.fabs(within - before) + doubt, within
        if change <= asked.tolerance:
            break
    if not change <= ROUGH_YEARS * asked.tolerance:
        return fail(&task.space.failure, Status.YEARS_TOO_ROUGH, asked.years, change)
    return min(max(before, 0.0), 1.0)


cdef inline Estimate coverage(Valuation* job) noexcept nogil:
    """The arguments are an `Experience`. The cover pays something, and has no annual terms."""
    cdef Experience asked = (<const Experience*>job.arguments)[0]
    cdef double within = 1.0
    cdef Curve curve
    cdef Task task
    cdef Payoff f
    cdef Aggregate* law = single_law(job, &f)
    if law == NULL or f.size > 1:
        return without_law(job)
    asked.mean, curve.table = asked.mean / last_slope(f), Buffer(NULL, 0, 0, False)
    start_task(&task, &law.setting, INVERSION_SHARE * asked.tolerance)
    task.small = max(SMALL_SHARE * (asked.tolerance / asked.years), LEAST_SMALL)
    if describe_year(&task, &law.setting.model) and not pays_nothing(&task):
        within = by_levels(&task, asked, &curve)
    release(&curve.table)
    release_task(&task)
    return Estimate(within, asked.tolerance)
