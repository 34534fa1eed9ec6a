"""Chooses which solver takes the next step on a window, within a budget of work.

The next step is the one that seems nearest to the goal for its work. What a level takes is not
modelled: it is foreseen from what the level before took, and it is given up if it takes far more.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from aggregate.periodicity cimport Periodicity, find_periodicity
from aggregate.plans cimport Team, enlist_all, enlist_relative
from aggregate.solver cimport (
    METHODS, Method, Solver, is_judged, judge, knot_count, knot_errors, knot_values, knots,
    next_level, release_solver,
)
from runtime.buffer cimport release
from runtime.status cimport Status, fail
from runtime.workspace cimport has_failed
from solvers.curve cimport Curve, Window
from solvers.task cimport Task, going, shed_memory


cdef extern from *:
    const double PATIENCE "6.0"  # a level may take so many times the work foreseen,
    const double LEAST_PATIENCE "2e6"  # or this much,
    const double OVERDRAFT "1.1"  # and may pass the budget by this factor
    const double LAST_RESORT "30.0"  # budgets, for a window that has no curve at all yet
    const double LEAST_GROWTH "2.0"  # of the work, from one level to the next
    const double MOST_GROWTH "4.0"
    const double MOST_DOUBT "16.0"  # the factors by which a solver's next work is weighed
    const double BEATEN_DOUBT "4.0"
    const double STALLED "0.85"  # a level that leaves this share of the error
    const double SMOOTH_CLAIMS "12.0"  # with so many paid claims, a spectrum is tried first
    const double EMPTY_SHARE "0.125"  # of the error allowed
    const double HEAVY_INDEX "4.0"  # a window from 0 is widened faster below this tail index
    const double HEAVY_WIDENING "4.0"
    const double LIGHT_WIDENING "1.5"


cdef enum:
    FAIR_TRIAL = 5  # curves, after which a solver that is far off is doubted the more


cdef struct Search:
    Task* task
    double plenty  # the budget, before any rations that follow it
    double budget
    bint periodicity_known  # they take milliseconds, so they are found only once a curve may hide some
    Periodicity periodicity
    Window window
    Method leader  # it served last, and is tried first
    bint[METHODS] beaten  # tried on an earlier window, where another served
    bint settling  # the former solver's curve covers the window, and can be fallen back on
    bint insisting  # on the tolerance, so that a last resort is taken
    Team team
    Solver former  # the one that served last
    Curve spare


cdef inline void disband(Search* search) noexcept nogil:
    cdef int64_t i
    for i in range(search.team.size):
        release_solver(&search.team.solvers[i])
    search.team.size = 0


cdef inline void release_search(Search* search) noexcept nogil:
    disband(search)
    release_solver(&search.former)
    release(&search.spare.table)


cdef inline void open_search(Search* search, Task* task, double budget) noexcept nogil:
    """It must be released."""
    cdef double claims = task.count.t - task.shape.rank
    if not task.shape.pays_below:
        claims = min(task.count.t, task.shape.rank)
    memset(search, 0, sizeof(Search))
    search.task, task.allowance = task, INFINITY
    search.budget = search.plenty = budget
    search.leader = Method.SPECTRAL if claims > SMOOTH_CLAIMS else Method.LATTICE


cdef inline const Solver* note_leader(Search* search, Solver* solver) noexcept nogil:
    """It has served this window, and leaves the team. Returns its new place."""
    cdef int64_t i
    for i in range(search.team.size):
        if search.team.solvers[i].level or search.team.solvers[i].resting:
            search.beaten[<int>search.team.solvers[i].method] = True
    search.leader, search.beaten[<int>solver.method] = solver.method, False
    search.former, solver[0] = solver[0], search.former
    return &search.former


cdef inline void open_window(Search* search, Window window) noexcept nogil:
    disband(search)
    search.window = window
    if search.task.relative:
        enlist_relative(search.task, window.high, &search.team)
    else:
        enlist_all(search.task, window, &search.team)


cdef inline double priority(const Search* search, const Solver* solver, bint begun) noexcept nogil:
    """Lowest first. A solver that has begun goes on until its error is known."""
    cdef double least = MOST_DOUBT if solver.stalls else 1.0
    cdef double most = MOST_DOUBT * (MOST_DOUBT if solver.curves > FAIR_TRIAL else 1.0)
    if is_judged(solver):
        return solver.next_work * min(max(libm.sqrt(solver.excess), least), most)
    if solver.level and not solver.resting:
        return 0.0
    if not begun and solver.method == search.leader and solver.next_work < LEAST_PATIENCE:
        return solver.next_work / LEAST_PATIENCE
    if solver.promising:
        return solver.next_work
    if search.beaten[<int>solver.method]:
        return solver.next_work * MOST_DOUBT * BEATEN_DOUBT
    return solver.next_work * MOST_DOUBT


cdef inline Solver* choose(Search* search, double* limit) noexcept nogil:
    """NULL if none can go on. `limit` gets the budget that holds."""
    cdef Solver* best = NULL
    cdef Solver* solver
    cdef bint begun = False, judged = search.settling
    cdef int64_t i
    for i in range(search.team.size):
        solver = &search.team.solvers[i]
        begun, judged = begun or solver.level or solver.resting, judged or is_judged(solver)
    limit[0] = search.budget * (1.0 if judged else LAST_RESORT)
    for i in range(search.team.size):
        solver = &search.team.solvers[i]
        if search.task.spent + solver.next_work <= limit[0] and (
            best == NULL or priority(search, solver, begun) < priority(search, best, begun)
        ):
            best = solver
    for i in range(search.team.size if search.insisting else 0):
        solver = &search.team.solvers[i]
        if solver.last_resort and not (solver.resting or is_judged(solver)):
            if best == NULL or solver.level:
                limit[0] = INFINITY
                return solver
    if best == NULL and not judged:
        fail(&search.task.space.failure, Status.TOO_MUCH_WORK, 0.0, 0.0)
    return best


cdef inline bint judge_in(Search* search, Solver* solver) noexcept nogil:
    """False if the task has failed."""
    cdef Task* task = search.task
    cdef bint blurs = solver.fine.passband < INFINITY and not task.relative
    if blurs and not search.periodicity_known:
        search.periodicity_known = find_periodicity(task, &search.periodicity)
    if going(task) and judge(task, solver, &search.periodicity if blurs else NULL):
        return True
    fail(&task.space.failure, Status.TOO_MUCH_WORK, 0.0, 0.0)
    return False


cdef inline Solver* attempt(Search* search) noexcept nogil:
    """A solver with a newly judged curve. NULL if the task has failed, or the budget is spent."""
    cdef Task* task = search.task
    cdef Solver* solver
    cdef double limit, before, granted, work, growth
    while not has_failed(task.space):
        solver = choose(search, &limit)
        if solver == NULL:
            break
        before, granted = task.spent, max(PATIENCE * solver.next_work, LEAST_PATIENCE)
        task.allowance = min(before + granted, OVERDRAFT * limit)
        solver.resting = not next_level(task, solver, search.window, &search.spare)
        task.allowance, work = INFINITY, task.spent - before
        if solver.resting:
            solver.next_work, solver.promising = granted, False
            shed_memory(task)
            continue
        growth = work / (solver.last_work or work)
        solver.next_work = work * min(max(growth, LEAST_GROWTH), MOST_GROWTH)
        solver.last_work = work
        if solver.curves >= 2:
            return solver if judge_in(search, solver) else NULL
    return NULL


cdef inline void note_excess(Solver* solver, double excess) noexcept nogil:
    """By what factor the curve's error is still too large."""
    cdef bint stalled = solver.curves > 2 and excess > STALLED * solver.excess
    solver.stalls = solver.stalls + 1 if stalled else 0
    solver.excess = libm.fmin(excess, 1e300)


cdef inline double empty_up_to(
    const Search* search, const Solver* solver, double end, double error
) noexcept nogil:
    """Where a next window that ends at `end` may start, as hardly any probability lies below."""
    cdef int64_t i = 0
    while i + 1 < knot_count(solver) and (
        libm.fabs(knot_values(solver)[i]) + knot_errors(solver)[i] < EMPTY_SHARE * error
    ):
        i += 1
    # In a window narrower than one claim, the damping would take all of a claim's digits.
    return max(search.window.low, min(knots(solver)[max(i - 1, 0)].left, end - search.task.lowest))


cdef inline double wider_top(const Search* search) noexcept nogil:
    cdef bint heavy = search.task.claim.size.tail.index < HEAVY_INDEX and not search.window.low
    cdef double widening = HEAVY_WIDENING if heavy else LIGHT_WIDENING
    return search.window.low + (search.window.high - search.window.low) * widening
