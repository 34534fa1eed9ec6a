"""A contract's whole distribution as a table that a caller keeps, and the functions of that table.

Pickles hold it, so its layout never changes: the `Facts`, the cells, and the area between the
table and 1 up to each knot.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memmove

from aggregate.cdf cimport solve_cdf
from aggregate.distribution cimport Aggregate
from aggregate.integrand cimport Accuracy, add_to, excess_of
from aggregate.quantile cimport HALF, PROMISED_RTOL, PROMISED_SLACK, Wanted, wanted_at
from contract.payoff cimport Payoff, amount_for, height_at
from contract.programme cimport growth_at
from contract.support cimport Support
from figures.valuation cimport LENIENCE, TREATY_RTOL, Valuation, forgive, single_law
from figures.value_at_risk cimport at_risk, excess_between
from model.question cimport Estimate, Model, Points
from runtime.buffer cimport Buffer, append, reserve
from runtime.status cimport Failure, Status, demand, fail, fail_with
from runtime.workspace cimport Workspace, has_failed
from solvers.table cimport (
    ROUNDED_CHANCE, Cell, area_in, cell_at, cell_count, cells, level_cell, quantile_of_table,
    value_in,
)
from solvers.task cimport FINEST


cdef extern from *:
    const double USUAL_TOL "1e-6"
    const double COARSEST_TOL "0.01"
    # A coarse tolerance can favour a solver that blurs a jump, where a finer one would not.
    const double COARSE "1e-5"
    const double SECOND_TRY "0.1"
    const double CLEARANCE "100.0"  # errors between a quantile's probability and either end
    const double NEARLY "(1.0 - 1e-9)"


cdef struct Facts:
    double error
    double tol  # as it was given, or else the usual one or the error rounded up
    double atom  # the chance of paying nothing
    double index  # of the payment's tail, with which what is left above the table falls
    Support support


cdef enum:
    FACTS = 6
    KNOT_NUMBERS = 6  # a cell's, and its area


cdef struct Stored:
    const Facts* facts
    Buffer table
    double top  # the amount at which the table ends
    double left  # the probability above it


cdef inline double rounded_up(double x) noexcept nogil:
    """To one digit."""
    cdef double unit = libm.round(libm.pow(10.0, -libm.floor(libm.log10(x))))
    return libm.ceil(x * unit) / unit


cdef inline Estimate distribution(Valuation* job) noexcept nogil:
    """The argument is the tolerance, or 0 for the usual one if that is within reach."""
    cdef Buffer* kept = job.space.options.kept
    cdef Failure* failure = &job.space.failure
    cdef double tol = job.arguments[0], aim = max(tol or USUAL_TOL, FINEST)
    cdef Facts facts = Facts(0.0, tol or USUAL_TOL, 1.0, INFINITY, Support(0.0, 0.0))
    cdef Payoff f
    cdef Aggregate* law = single_law(job, &f) if demand(
        failure, 0.0 <= tol <= COARSEST_TOL, "tol must be above 0 and at most 0.01, got {a}", tol
    ) else NULL
    if law != NULL:
        facts.error = solve_cdf(&law.setting, f, aim, kept)
        if facts.error > aim >= COARSE and not has_failed(job.space):
            facts.error = solve_cdf(&law.setting, f, SECOND_TRY * aim, kept)
        facts.index = growth_at(&job.source, 0).rank * job.source.model.size.tail.index
        facts.support = Support(height_at(f, law.support.least), height_at(f, law.support.most))
    elif append(kept, sizeof(Cell), 1) != NULL:
        cells(kept)[0] = level_cell(0.0, 1.0)
    cdef int64_t i, count = cell_count(kept), size = kept.size
    if has_failed(job.space) or not reserve(kept, FACTS + KNOT_NUMBERS * (count + 1)) or count < 0:
        return Estimate(fail(failure, Status.NO_MEMORY, 0.0, 0.0), 0.0)
    for i in range(size):
        if not libm.isfinite(kept.data[i]):
            fail(failure, Status.OUT_OF_RANGE, 0.0, 0.0)
    if facts.error > facts.tol:
        facts.tol = rounded_up(max(facts.error, FINEST) * (2.0 if tol else 1.0))
    if tol and facts.error > tol:
        fail_with(failure, Status.UNREACHED, <const char*>(
            "tol={a:g} cannot be reached within the work limit; tol={b:g} can be. With no tol you "
            "get what can be reached, and a value at risk needs no such accuracy"
        ) if facts.tol <= COARSEST_TOL else <const char*>(
            "tol={a:g} cannot be reached within the work limit; use {simulate}. With no tol you "
            "get what can be reached, and a value at risk needs no such accuracy"
        ), tol, facts.tol)
    cdef double* areas = kept.data + size
    areas[0], facts.atom = 0.0, cells(kept).start
    for i in range(count):
        areas[i + 1] = areas[i] + area_in(cells(kept) + i, INFINITY)
    memmove(kept.data + <int>FACTS, kept.data, (size + count + 1) * sizeof(double))
    (<Facts*>kept.data)[0], kept.size = facts, FACTS + size + count + 1
    return Estimate(facts.error, 0.0)


cdef inline Stored stored_in(const Workspace* space) noexcept nogil:
    cdef const Buffer* kept = space.options.kept
    cdef int64_t size = (kept.size - FACTS) // KNOT_NUMBERS * (KNOT_NUMBERS - 1)
    cdef Buffer table = Buffer(kept.data + <int>FACTS, size, size, False)
    cdef const Cell* last = cells(&table) + cell_count(&table)
    return Stored(<const Facts*>kept.data, table, last.left, 1.0 - last.start)


cdef inline double value_of(const Stored* law, double x, double* slope) noexcept nogil:
    cdef double value = law.left * libm.pow(x / law.top, -law.facts.index) if x > law.top else 0.0
    slope[0] = value and value * law.facts.index / x
    if not 0.0 <= x <= law.top:
        return 1.0 - value if x > 0.0 else 0.0
    cdef int64_t i = cell_at(&law.table, x)
    value = value_in(&law.table, i, x, slope)
    cdef const Cell* cell = cells(&law.table) + i
    return min(max(value, cell.start if cell.left <= x else 0.0), cell.end)


cdef inline double inverse_of(const Stored* law, double p) noexcept nogil:
    if 1.0 - p < law.left - ROUNDED_CHANCE:
        return law.top * libm.pow(law.left / (1.0 - p), 1.0 / law.facts.index)
    return 0.0 if p <= law.facts.atom else quantile_of_table(&law.table, p)


cdef inline void read_points(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    """The answer of the functions that need no model. The tools are the function's name."""
    cdef Stored law = stored_in(space)
    cdef char name = (<const char*>points.tools)[0]
    cdef double x, slope
    cdef int64_t i
    for i in range(points.size):
        x = points.columns[i]
        x = inverse_of(&law, x) if name == c"i" else value_of(&law, x, &slope)
        points.out[i] = 1.0 - x if name == c"s" else max(slope, 0.0) if name == c"p" else x


cdef inline double excess_over(const Stored* law, double retention, double mean) noexcept nogil:
    """The exact mean gives what lies above the table, however heavy the tail is."""
    cdef double x = min(max(retention, 0.0), law.top)
    cdef int64_t i = cell_at(&law.table, x)
    cdef double area = law.table.data[law.table.size + i]
    if retention >= law.facts.support.most:
        return 0.0
    area += area_in(cells(&law.table) + i, x) if i < cell_count(&law.table) else 0.0
    if retention > x:
        return max(mean - area, 0.0) * libm.pow(retention / x, min(1.0 - law.facts.index, 0.0))
    return max(mean - area, 0.0) + max(-retention, 0.0)


cdef inline Estimate remote_excess(
    Valuation* job, Aggregate* law, Payoff f, double x
) noexcept nogil:
    """The tail is the costly part to read. So the last one that was found serves while it can."""
    cdef Accuracy as_solved = job.accuracy
    cdef double low = min(x, job.retention), high = max(x, job.retention)
    cdef Estimate own = job.excess
    as_solved.budgets = -1.0
    if job.retention:
        add_to(&own, 1.0 if x < high else -1.0, excess_between(job, law, f, low, high, as_solved))
    if not job.retention or excess_of(&job.accuracy, own) > LENIENCE:
        own = excess_between(job, law, f, x, INFINITY, as_solved if job.gave_up else job.accuracy)
        job.retention, job.excess = x, own
        job.gave_up = job.gave_up or excess_of(&job.accuracy, own) > CLEARANCE
    return own


cdef inline Estimate stop_loss(Valuation* job) noexcept nogil:
    """The arguments are the retention and the mean. One that the table's error would swamp is found
    as a treaty's mean is. Once that has failed, the other points refine nothing.
    """
    cdef Stored law = stored_in(job.space)
    cdef double retention = job.arguments[0], value = excess_over(&law, retention, job.arguments[1])
    cdef Estimate own, found = Estimate(value, law.facts.error * retention)
    cdef Payoff f
    if value * CLEARANCE >= retention or retention >= law.facts.support.most:
        return found
    cdef Aggregate* solved = single_law(job, &f)
    job.accuracy.rtol, job.accuracy.budgets = max(law.facts.error, TREATY_RTOL), 1.0
    own = found if solved == NULL else remote_excess(job, solved, f, amount_for(f, retention))
    return found if forgive(job.space) or not own.error < min(found.error, own.value) else own


cdef inline Estimate at_probability(Valuation* job, bint average) noexcept nogil:
    """The arguments are that and the mean. One too near to 0 or 1 for the table is solved alone."""
    cdef Stored law = stored_in(job.space)
    cdef double unused, x, p = job.arguments[0], most = law.facts.support.most
    cdef double tail = min(p, 1.0 - p), error = law.facts.error
    if p == 1.0 or most < INFINITY and p > value_of(&law, NEARLY * most, &unused) + error:
        return Estimate(most, 0.0)
    if p <= law.facts.atom or tail >= CLEARANCE * error * NEARLY:
        x = inverse_of(&law, p) if p else law.facts.support.least
        if average:
            x = min(x + excess_over(&law, x, job.arguments[1]) / (1.0 - p), most)
        return Estimate(x, 0.0)
    cdef double rtol = min(max(PROMISED_SLACK / (1.0 - p), PROMISED_RTOL), 1.0 / CLEARANCE)
    cdef Wanted wanted = wanted_at(p, rtol, average)
    wanted.slack = min(wanted.slack, max(HALF * p / CLEARANCE, FINEST))
    cdef Estimate found = at_risk(job, wanted)
    if forgive(job.space):
        found = at_risk(job, wanted_at(p, 1.0 / CLEARANCE, average))
    if forgive(job.space):
        fail_with(
            &job.space.failure, Status.UNREACHED, "a tail probability of {a:.3g} is too far out",
            tail, 0.0,
        )
    return found


cdef inline Estimate ppf(Valuation* job) noexcept nogil:
    return at_probability(job, False)


cdef inline Estimate tvar(Valuation* job) noexcept nogil:
    return at_probability(job, True)
