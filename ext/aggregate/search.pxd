"""The solvers that compete for a window, and which of them takes the next step.

That is the one that seems nearest to the goal for its work.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from aggregate.periodicity cimport Periodicity
from aggregate.windows cimport safe_start, take_off_floor
from runtime.buffer cimport release
from runtime.options cimport METHODS, Method
from runtime.status cimport Status, fail
from runtime.workspace cimport may_use
from solvers.all cimport interface_of
from solvers.claims.stretches cimport stretch_count
from solvers.solver cimport Candidates, Curve, Solver, Window, is_judged, needs_grid, release_solver
from solvers.task cimport Setting, Task, release_task, start_task
from solvers.year cimport describe_year


cdef extern from *:
    # A search's budget is a multiple of this work, which takes about a second. It gets one for the
    # best that can be had, EARNEST for a tolerance, and LAST_RESORT for one that is promised. It
    # gets LAST_RESORT times its own while it has no curve at all.
    const double BUDGET "6.5e8"
    const double EARNEST "3.0"
    const double LAST_RESORT "45.0"
    const double QUICK "2e6"  # work that is never grudged
    const double MOST_DOUBT "16.0"  # the factors by which a solver's next work is weighed
    const double BEATEN_DOUBT "4.0"
    const double SMOOTH_CLAIMS "12.0"  # with so many paid claims, a spectrum is tried first


cdef enum:
    JUDGED_CURVES = 3  # the most that an error is found from
    FAIR_TRIAL = 5  # curves, after which a solver that is far off is doubted the more


cdef struct Choice:  # all that a frozen solution needs to get one curve again
    double tolerance
    int64_t relative
    Window window
    Window blurred  # as it was offered with this blur, if it was
    double blur
    int64_t candidate
    int64_t level  # 0 if there is no curve


cdef struct Search:
    Setting* setting
    Task task
    double zero  # the chance of paying nothing, whatever the task's shift
    double budget
    bint periodicity_known  # it takes milliseconds, so it is found only once a curve may hide some
    Periodicity periodicity
    Choice choice  # the window, and the last curve that was judged
    int least_level  # of a curve that is judged
    Method leader  # it served last, and is tried first
    bint[METHODS] beaten  # tried on an earlier window, where another served
    bint settling  # there is something to fall back on, so a first curve is not insisted on
    bint insisting  # on the tolerance, so that a last resort is taken
    Candidates candidates
    Solver former  # the one that served last
    Curve spare


cdef inline void offer_all(Search* search, Window window, double blur) noexcept nogil:
    cdef int method
    for method in range(<int>Method.EXACT, METHODS):
        if method == Method.EXACT or stretch_count(&search.task) and may_use(
            search.task.space, method
        ):
            interface_of(method).offer(&search.task, window, blur, &search.candidates)
    search.choice.blurred, search.choice.blur = window, blur


cdef inline void open_window(Search* search, Window window) noexcept nogil:
    cdef int64_t i
    for i in range(search.candidates.size):
        release_solver(&search.candidates.solvers[i])
    search.candidates.size, search.choice.window = 0, window
    offer_all(search, window, 0.0)


cdef inline bint open_search(
    Search* search, Setting* setting, double tolerance, bint relative, double budgets
) noexcept nogil:
    """For a law that needs no grid, until it is given a window. It must be released."""
    cdef Task* task = &(<Search*>memset(search, 0, sizeof(Search))).task
    start_task(task, setting, tolerance)
    cdef bint ready = describe_year(task, &setting.model)
    search.setting, search.zero, search.budget = setting, task.zero, budgets * BUDGET
    search.choice.tolerance, search.choice.relative = tolerance, relative
    if not (ready and take_off_floor(task, &setting.model)):
        fail(&task.space.failure, Status.TOO_MUCH_WORK, 0.0, 0.0)
        return False
    cdef double claims = task.count.t - task.shape.rank
    if not task.shape.pays_below:
        claims = min(task.count.t, task.shape.rank)
    search.leader = Method.SPECTRAL if claims > SMOOTH_CLAIMS else Method.LATTICE
    task.relative, setting.spent = relative, setting.spent + task.spent
    open_window(search, Window(0.0, INFINITY))
    return True


cdef inline void release_search(Search* search) noexcept nogil:
    open_window(search, Window(0.0, 0.0))
    release_solver(&search.former)
    release(&search.spare.table)
    release_task(&search.task)


cdef inline bint reopen_search(
    Search* search, Setting* setting, Choice choice, bint slides
) noexcept nogil:
    """With the one solver of a frozen solution, a few levels before its curve. A window that starts
    above 0 starts where the law now does, and its top moves as far if it `slides`.
    """
    cdef Window window = choice.window
    cdef Solver* solver
    cdef int64_t i
    if not open_search(search, setting, choice.tolerance, choice.relative, INFINITY):
        return False
    if window.low:
        window.low = safe_start(&search.task, window.high * (1.0 + slides))
        window.high += slides * (window.low - choice.window.low)
    open_window(search, window)
    if choice.blur:
        offer_all(search, choice.blurred, choice.blur)
    search.least_level, search.settling = choice.level, True
    for i in range(search.candidates.size):
        solver = &search.candidates.solvers[i]
        solver.level = max(choice.level - JUDGED_CURVES - solver.plan.regular, 0)
        solver.next_work = INFINITY if i != min(choice.candidate, search.candidates.size - 1) else (
            LAST_RESORT * BUDGET
        )
    return True


cdef inline const Solver* note_leader(Search* search, Solver* solver) noexcept nogil:
    """It has served this window, and is no candidate any more. Returns its new place."""
    cdef int64_t i
    for i in range(search.candidates.size):
        if search.candidates.solvers[i].level or search.candidates.solvers[i].resting:
            search.beaten[<int>search.candidates.solvers[i].method] = True
    search.leader, search.beaten[<int>solver.method] = solver.method, False
    search.former, solver[0] = solver[0], search.former
    return &search.former


cdef inline double priority(const Search* search, const Solver* solver, bint begun) noexcept nogil:
    """Lowest first. A solver that has begun goes on until its error is known."""
    cdef double least = MOST_DOUBT if solver.stalls else 1.0
    cdef double most = MOST_DOUBT * (MOST_DOUBT if solver.curves > FAIR_TRIAL else 1.0)
    if is_judged(solver):
        return solver.next_work * min(max(libm.sqrt(solver.excess), least), most)
    if solver.level and not solver.resting:
        return 0.0
    if not begun and solver.method == search.leader and solver.next_work < QUICK:
        return solver.next_work / QUICK
    if solver.promising:
        return solver.next_work
    if search.beaten[<int>solver.method]:
        return solver.next_work * MOST_DOUBT * BEATEN_DOUBT
    return solver.next_work * MOST_DOUBT


cdef inline Solver* choose(Search* search, double* limit) noexcept nogil:
    """NULL if none can go on. `limit` gets the budget that holds."""
    cdef Solver* best = NULL
    cdef Solver* solver
    cdef bint begun = False, judged = search.settling or not needs_grid(search.choice.window)
    cdef int64_t i
    for i in range(search.candidates.size):
        solver = &search.candidates.solvers[i]
        begun, judged = begun or solver.level or solver.resting, judged or is_judged(solver)
    limit[0] = search.budget * (1.0 if judged else LAST_RESORT)
    for i in range(search.candidates.size):
        solver = &search.candidates.solvers[i]
        if search.task.spent + solver.next_work < limit[0] and (
            best == NULL or priority(search, solver, begun) < priority(search, best, begun)
        ):
            best = solver
    for i in range(search.candidates.size if search.insisting else 0):
        solver = &search.candidates.solvers[i]
        if solver.last_resort and not (solver.resting or is_judged(solver)):
            if best == NULL or solver.level:
                limit[0] = INFINITY
                return solver
    if best == NULL and not judged:
        fail(&search.task.space.failure, Status.TOO_MUCH_WORK, 0.0, 0.0)
    return best
