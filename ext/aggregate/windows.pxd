"""Where a window begins and ends: as first guessed, and from what a curve has shown."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.cover cimport Band
from model.question cimport Model
from solvers.claims.nodes cimport Nodes, place_nodes
from solvers.claims.pivot cimport zone_end
from solvers.loops.laws cimport ClaimValue, CountValue
from solvers.solver cimport Solver, Window, knots
from solvers.task cimport LARGEST, Task, to_chances, to_claim_values
from solvers.year cimport describe_year


cdef extern from *:
    const double GUESS_END "8.0"  # z at which the guess's scan ends
    const double GUESS_MARGIN "1.02"
    const double GUESS_OVERLAP "0.3"  # between a year's largest claim and its spread adding up
    const double GUESS_MIXING "0.7"  # of the exponential tail that overdispersion brings
    const double EMPTY_SHARE "0.125"  # of the error allowed
    const double HEAVY_INDEX "4.0"  # a window from 0 is widened faster below this tail index
    const double HEAVY_WIDENING "4.0"
    const double LIGHT_WIDENING "1.5"
    const double NARROW_TOP "3.0"  # the top over the floor, below which the floor is taken off


cdef enum:
    GUESS_POINTS = 96
    MANY_CLAIMS = 64  # with fewer, a window may as well start at 0
    MOST_DOUBLINGS = 40


cdef inline double guess_top(const Task* task, double rarity) noexcept nogil:
    """Roughly the payment that is exceeded with that chance: one large claim, or many."""
    cdef double[GUESS_POINTS] x, u, v, chances
    cdef double start = libm.log(rarity / max(task.count.t, 1.0)) - 1.0
    cdef double step = (GUESS_END - start) / (GUESS_POINTS - 1)
    cdef int64_t i, deep = 0
    for i in range(GUESS_POINTS):
        x[i] = start + i * step
    task.loops.from_odds(x, u, v, GUESS_POINTS)
    for i in range(GUESS_POINTS):
        chances[i] = x[i]
    to_chances(task, CountValue.AT_LEAST, task.shape.leading_rank, chances, GUESS_POINTS)
    to_claim_values(task, ClaimValue.QUANTILE, x, GUESS_POINTS)
    while deep + 1 < GUESS_POINTS and chances[deep + 1] < rarity:
        deep += 1

    cdef double scale = min(x[deep], LARGEST), pivot = 0.0, mean = 0.0, square = 0.0, paid
    cdef double one = scale * max(task.shape.copies, 1.0)
    if task.shape.cedes:
        one += task.shape.rank * min(task.shape.upper.attachment, task.highest)
    if not task.shape.pays_below and task.count.t > task.shape.rank:
        pivot = task.middle_pivot
        one += task.shape.rank * pivot if not task.shape.deducts else 0.0
    for i in range(GUESS_POINTS if scale > 0.0 else 0):
        paid = max(min(x[i], scale) - pivot, 0.0) / scale
        mean += task.count.t * step * u[i] * v[i] * paid
        square += task.count.t * step * u[i] * v[i] * paid * paid
    cdef double mixing = max(task.count.dispersion, 0.0), logs = -libm.log(rarity)
    cdef double many = libm.sqrt(2.0 * logs * (square + mixing * mean * mean))
    many = scale * (many + GUESS_MIXING * mixing * mean * logs)
    paid = scale * mean + libm.hypot(one, many) + GUESS_OVERLAP * min(one, many)
    return min(max(GUESS_MARGIN * paid, task.lowest), LARGEST)


cdef inline double safe_start(Task* task, double top) noexcept nogil:
    """Less is paid with only a small chance, by Chernoff's bound on the claims below any pivot."""
    cdef double z = zone_end(task) if task.shape.rank else -INFINITY
    cdef double t = task.count.t, d = task.count.dispersion, logs = -libm.log(task.small)
    cdef double best = 0.0, decay = logs / top, lost, bound
    cdef Nodes nodes
    cdef int64_t i, _doubling
    if not (task.shape.pays_below and t / (1.0 + libm.exp(z)) > <double>MANY_CLAIMS):
        return 0.0
    if task.space.options.frozen:  # so that it does not depend on the top
        decay = libm.ldexp(1.0, libm.ilogb(decay))
    task.memory.edges.size = 0
    if not place_nodes(task, 0, z, z, False, &task.memory.nodes, &nodes):
        return 0.0
    for _doubling in range(MOST_DOUBLINGS):
        decay, lost = 2.0 * decay, 0.0
        for i in range(nodes.end, nodes.size):
            lost -= t * nodes.mass[i] * libm.expm1(-decay * nodes.x[i])
        bound = ((libm.log1p(max(d * lost, -1.0 + 1e-9)) / d if d else lost) - logs) / decay
        if bound < best and (best > 0.0 or decay * task.lowest > logs):
            break
        best = max(best, bound)
    return best if best < top else 0.0


cdef inline bint take_off_floor(Task* task, const Model* model) noexcept nogil:
    """Largest claims that differ by little beside their size are measured from the least."""
    cdef const Band* part = &task.shape.part
    cdef bint largest = task.shape.pays_above and not (task.shape.pays_below or task.shape.deducts)
    if not largest or part.outside or part.more or task.short >= task.small:
        return True
    cdef double floor = task.lowest_pivot
    cdef bint frozen = task.space.options.frozen  # so its windows must not move
    if frozen or NARROW_TOP * floor * task.shape.rank < guess_top(task, task.tolerance):
        return True
    task.shift = floor * task.shape.rank
    task.shape.part.attachment += floor
    task.shape.part.limit = max(task.shape.part.limit - floor, 0.0)
    return describe_year(task, model)


cdef inline Window first_window(Task* task, double top) noexcept nogil:
    return Window(0.0 if task.relative else safe_start(task, top), top)


cdef inline double empty_up_to(
    const Task* task, Window window, const Solver* solver, double end, double error
) noexcept nogil:
    """Where a next window that ends at `end` may start, as hardly any probability lies below."""
    cdef int64_t i = 0
    if task.space.options.frozen:  # a nearby model could not tell whether that still holds
        return window.low
    while i + 1 < solver.errors.size and (
        libm.fabs(solver.values.data[i]) + solver.errors.data[i] < EMPTY_SHARE * error
    ):
        i += 1
    # In a window narrower than one claim, the damping would take all of a claim's digits.
    return max(window.low, min(knots(solver)[max(i - 1, 0)].left, end - task.lowest))


cdef inline double wider_top(const Task* task, Window window) noexcept nogil:
    cdef bint heavy = task.claim.size.tail.index < HEAVY_INDEX and not window.low
    cdef double widening = HEAVY_WIDENING if heavy else LIGHT_WIDENING
    return window.low + (window.high - window.low) * widening
