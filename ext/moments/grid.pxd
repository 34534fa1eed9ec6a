"""Lays the panels of one problem along z = log(u / (1 - u)).

In z every integrand falls exponentially at both ends. The panels start at the mode of the
pivot's point and widen as they go out, as fast as the integrands' slopes and weight allow.
Every break of a payment or of Q is an edge. The widths here are only a good first guess,
fitted so that everyday models take the least work. The integration estimates its own error, and
the next level halves every panel.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.count cimport Count, spread_of
from moments.problem cimport Problem, has_rest, step_count
from runtime.buffer cimport Buffer, push


cdef extern from *:
    const double WEIGHT_RANGE "42.0"  # a weight below exp(-42) of the largest is left out
    const double MEAN_WEIGHT_RANGE "32.0"  # a mean needs less, on the side of the small claims
    const double UNDERFLOW "705.0"
    const double MAX_STEP_WORK "1e8"  # running integrals, times panels: about half a minute


cdef enum:
    MOST_MARKS = 1 << 22  # beside those of the breaks


cdef struct PanelGrid:
    int64_t panels
    int64_t active  # panels on which the pivot has weight; the others serve the rest alone
    int64_t mode  # the panel whose left edge is the pivot's mode
    bint widest  # no higher level reaches further towards u = 1
    bint complete  # the active panels reach u = 1, so years without a pivot count


cdef struct Panel:
    double left
    double width
    double deepest  # of the ranks whose point may lie on it


cdef struct Point:
    double u
    double v  # 1 - u
    double mean  # t u
    double spread


cdef inline bint is_stuck(const Buffer* marks, const Buffer* breaks) noexcept nogil:
    """Whether a march gets nowhere, as when the count's spread overflows its formulas."""
    return marks.failed or marks.size > MOST_MARKS + 2 * breaks.size


cdef inline Point point_at(const Count* count, double z) noexcept nogil:
    cdef double odds = libm.exp(z)
    cdef double v = 1.0 / (1.0 + odds)
    return Point(odds * v, v, count.t * odds * v, spread_of(count, odds * v, v))


cdef inline double rough_deviance(const Count* count, double k, Point at) noexcept nogil:
    """The deviance of model/count.pxd as a scalar, which is quicker where each step waits."""
    cdef double d = count.dispersion
    cdef double first = k * (libm.log(k / max(at.mean, 1e-300)))
    if libm.fabs(d) * (k + at.mean) < 1e-7:
        return first - (k - at.mean)
    return first - (1.0 / d + k) * libm.log((1.0 + d * k) / at.spread)


cdef inline bint is_out_of_reach(const Count* count, double k) noexcept nogil:
    """Whether the chance of k claims or more underflows, by Chernoff's bound."""
    cdef Point whole = Point(1.0, 0.0, count.t, count.spread)
    return k > count.t and rough_deviance(count, k, whole) > 2.0 * UNDERFLOW


cdef inline double rough_hazard(Point at) noexcept nogil:
    """-log(1 - u)."""
    return at.u if at.u < 0.2 else -libm.log(at.v)


cdef inline double mode_of(const Count* count, double k) noexcept nogil:
    """Where the density in z of the k-th point peaks: a root of a quadratic in u."""
    cdef double t = count.t
    cdef double root = libm.sqrt(
        (k - t) * (k - t) + 2.0 * (k + t) + 1.0 + 4.0 * k * t * count.dispersion
    )
    return libm.log(2.0 * k / ((t - k + 1.0) + root))


cdef inline double widest(
    const Count* count, double k, Point at, double z, double direction, double depth
) noexcept nogil:
    """The width that the k-th point's density allows, `depth` below its largest in the log."""
    # The logistic function has poles at z = +-pi i.
    cdef double width = 2.5 + libm.fabs(z) * (1.5 if z * direction >= 0.0 else 0.45)
    if depth > WEIGHT_RANGE:
        return width
    cdef double pull = (k - at.mean) / at.spread
    cdef double slope = libm.fabs(at.v * pull - at.u)
    cdef double curvature = at.u * at.v * (
        1.0 + libm.fabs(pull)
        + at.v * count.t * (1.0 + count.dispersion * k) / (at.spread * at.spread)
    )
    cdef double ease = 1.0 + max(depth, 0.0) / 7.0
    return min(width, 3.1 * libm.sqrt(ease / curvature), 8.4 * ease / slope)


cdef inline bint matters(
    const Problem* problem, int64_t rank, Point at, Point limit
) noexcept nogil:
    """Whether a rank's point can lie as far left as `at`, or past a break at `limit`."""
    cdef double k = rank - problem.order * max(1.0, 1.0 / problem.alpha)
    if k < 0.5 or at.mean >= k:
        return True
    cdef double allowed = WEIGHT_RANGE
    cdef double pivot = problem.pivot
    cdef double pivot_mean = limit.mean
    if rough_deviance(&problem.count, pivot, limit) > UNDERFLOW:
        pivot_mean = problem.count.t
    if pivot_mean < pivot:  # a rare pivot at that point squeezes the other ranks before it
        pivot_mean = at.mean * pivot / pivot_mean
        if pivot_mean >= k or k * libm.log(k / pivot_mean) - (k - pivot_mean) < allowed:
            return True
    if limit.mean < k:
        allowed += min(rough_deviance(&problem.count, k, limit), UNDERFLOW)
    return rough_deviance(&problem.count, k, at) < allowed


cdef inline int64_t deepest_rank(
    const Problem* problem, int64_t high, Point at, Point limit
) noexcept nogil:
    """The last rank up to `high` that matters at a point, or `top` if no added rank does."""
    cdef int64_t low = problem.top
    cdef int64_t middle
    while low < high:
        middle = (low + high + 1) // 2
        if matters(problem, middle, at, limit):
            low = middle
        else:
            high = middle - 1
    return low


cdef inline double step_width(int64_t rank, Point at) noexcept nogil:
    """u^rank may grow by exp(8) across a panel."""
    return libm.log1p(8.0 / (rank * at.v))


cdef inline double left_end(
    const Problem* problem, double start, double mode, int level
) noexcept nogil:
    """Far enough left that what remains is nothing, or a pure power that left_remainder sums."""
    cdef double e = 1.0 / problem.alpha
    cdef double depth = 40.0 * problem.order - 4.0
    if e > 0.0:
        depth = 36.0 / max(1.0 - (problem.order - 1) * e, min(e, 1.0))
    cdef double end = max(start - depth * (1.0 + level * level), -UNDERFLOW)
    if e > 0.0:  # before the claims, or their powers, overflow
        end = max(end, mode - 640.0 / (problem.order * e), -660.0 / e)
    return min(end, start - 1.0)


cdef inline void march_left(
    const Problem* problem, const Count* count, double k, double mode, const Buffer* breaks,
    int level, Buffer* marks,
) noexcept nogil:
    """Push (left edge, deepest rank) for each panel from the mode leftwards."""
    cdef bint steps = step_count(problem) > 0
    cdef int64_t i = breaks.size - 1
    cdef double largest = min(mode, -libm.log(max(count.t, 1.0)))  # where the largest claim is
    cdef double last_break = breaks.data[0] if breaks.size else INFINITY
    cdef double end = left_end(problem, min(largest, last_break), mode, level)
    cdef Point limit = point_at(count, min(last_break, 40.0))
    cdef int64_t deepest = problem.pivot
    cdef double z = mode, restart = mode, base = 0.0
    cdef double depth, width
    # A higher moment squares running integrals, which then need their own digits at every node.
    cdef double widening = 1.7 if problem.order == 1 else 0.35 if problem.alpha == INFINITY else 0.0
    cdef Point at
    while z > end and marks.size * problem.steps <= 2.0 * MAX_STEP_WORK:
        if is_stuck(marks, breaks):
            break
        while i >= 0 and breaks.data[i] >= z:
            i -= 1
        at = point_at(count, z)
        depth = rough_deviance(count, k, at) + rough_hazard(at)
        if z == restart:  # all of a payment's variance may lie past a break
            base = depth if z == mode or depth < UNDERFLOW else -INFINITY
        depth -= base + (restart - z) * problem.order / problem.alpha
        width = min(
            widest(count, k, at, z, -1.0, depth),
            1.9 + 1.1 * (mode - z),
            11.0 + widening * max(min(restart, largest) - z, 0.0),
        )
        if steps:
            deepest = deepest_rank(problem, deepest, at, limit)
            if deepest > problem.top:
                width = min(width, step_width(deepest, at))
        if problem.alpha < INFINITY:  # wide enough for a slope, and no nearer to overflow
            width = min(width, max(z - end, 1.0))
        z = max(z - width, -UNDERFLOW - 2.0)
        if i >= 0 and breaks.data[i] >= z:
            z = restart = breaks.data[i]
        push(marks, z)
        push(marks, deepest)


cdef inline int64_t march_right(
    const Problem* problem, const Count* count, double k, double mode, const Buffer* breaks,
    Buffer* marks, int level, PanelGrid* grid,
) noexcept nogil:
    """Push the right edge of each panel from the mode on. Returns how many are active."""
    cdef int64_t i = 0, active = 0
    cdef double last_break = min(breaks.data[breaks.size - 1], 600.0) if breaks.size else -INFINITY
    cdef double end = max(mode, 0.0, last_break) + 38.0
    cdef double allowed = MEAN_WEIGHT_RANGE if problem.order == 1 else WEIGHT_RANGE
    cdef bint alone = not (has_rest(problem) or step_count(problem))
    cdef double z = mode, restart = mode, base = 0.0
    cdef double fall, width
    cdef bint weighs = problem.pivot > 0
    cdef Point at
    if level and not step_count(problem):
        allowed = UNDERFLOW
    elif last_break > mode:
        allowed += min(rough_deviance(count, k, point_at(count, last_break)), UNDERFLOW)
    while z < end and active * problem.steps <= MAX_STEP_WORK and not is_stuck(marks, breaks):
        while i < breaks.size and breaks.data[i] <= z:
            i += 1
        at = point_at(count, z)
        if weighs:
            fall = rough_deviance(count, k, at)
            weighs = z == mode or at.mean <= k or fall < allowed
            if not (weighs or has_rest(problem)):
                break
            fall += rough_hazard(at)
            if z == restart:
                base = fall
            elif alone and at.mean > k and fall > allowed:  # u is as good as 1
                break
        active += weighs
        width = min(
            widest(count, k, at, z, 1.0, fall - base if weighs else INFINITY),
            6.3 + 1.2 * (z - restart),
            1.35 + (z - mode) * (0.4 if weighs and z < 1.0 else 1.2),
        )
        if weighs and step_count(problem):
            width = min(width, step_width(problem.pivot, at))
        z += width
        if i < breaks.size and breaks.data[i] <= z:
            z = restart = breaks.data[i]
        push(marks, z)
    grid.complete = weighs
    grid.widest = weighs or step_count(problem) or level > 0
    return active


cdef inline void push_panel(
    Buffer* panels, double left, double right, double deepest, int level
) noexcept nogil:
    """The fields of a `Panel`, for each of its 2^level parts."""
    cdef double width = (right - left) / (1 << level)
    cdef int i
    for i in range(1 << level):
        push(panels, left + i * width)
        push(panels, width)
        push(panels, deepest)


cdef inline bint lay_grid(
    const Problem* problem, const Buffer* breaks, int level, Buffer* marks, Buffer* panels,
    PanelGrid* grid,
) noexcept nogil:
    """False if it would be too much work. `breaks` are in z, ascending; `marks` is scratch."""
    cdef Count count = problem.count
    cdef double k = max(problem.pivot, 1)
    if problem.pivot == 0:  # the moments of one claim
        count.t, count.dispersion, count.spread = 1.0, 0.0, 1.0
    cdef double mode = mode_of(&count, k)
    marks.size = panels.size = 0
    march_left(problem, &count, k, mode, breaks, level, marks)
    cdef int64_t left = marks.size // 2
    cdef int64_t active = march_right(problem, &count, k, mode, breaks, marks, level, grid)
    cdef int64_t right = marks.size - 2 * left
    if is_stuck(marks, breaks) or ((left + active) << level) * problem.steps > MAX_STEP_WORK:
        return False
    grid.panels, grid.mode = (left + right) << level, left << level
    grid.active = (left + active) << level if problem.pivot else 0
    cdef const double* mark = marks.data
    cdef int64_t i
    for i in range(left - 1, -1, -1):
        push_panel(panels, mark[2 * i], mark[2 * i - 2] if i else mode, mark[2 * i + 1], level)
    mark += 2 * left
    for i in range(right):
        push_panel(panels, mark[i - 1] if i else mode, mark[i], problem.pivot, level)
    return True
