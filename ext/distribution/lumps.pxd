"""A claim's law as a descending list of amounts, and how many of a year's claims each one takes.

Amounts are in steps of a lattice. An atom keeps its own place, so ranks and ties are exact.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from distribution.formulas cimport chance_of_one, claims_for_one
from distribution.loops cimport CountValue
from distribution.pieces cimport cell_averages, find_pieces, smooth_end, smooth_start
from distribution.shape cimport ShapeName, paid_above
from distribution.stretches cimport Stretch, is_atom, stretch_count, stretches
from distribution.task cimport Task, add_number, added, going, spend
from model.batch cimport entries
from model.count cimport Count, spread_of
from runtime.buffer cimport Buffer


cdef extern from *:
    """
    #define LC_ON_POINT 1e-13 /* of the lattice's length */
    #define LC_MOST_MOVED 1e4 /* claims that may each lose so much */
    #define LC_NO_TRIALS 1e-12 /* are left to a binomial count */
    #define LC_FROM_NONE 30.0  /* ties are counted from 0 if -log P(none) is below this */
    #define LC_MOSTLY_ROUNDING 1e-4 /* a chance below this is not taken as 1 less the others */
    """
    const double MOSTLY_ROUNDING "LC_MOSTLY_ROUNDING"
    const double ON_POINT "LC_ON_POINT"
    const double MOST_MOVED "LC_MOST_MOVED"
    const double NO_TRIALS "LC_NO_TRIALS"
    const double FROM_NONE "LC_FROM_NONE"


cdef enum:
    TIES_AT_ONCE = 4096  # between two reports of work
    TIE_WORK = 20


cdef struct Lump:
    double place  # inf for claims that end a year's place on the lattice if they are paid
    double upper  # what is paid on it above the pivot
    double mass
    double above  # the masses of the lumps before it and after it
    double rest


cdef enum Sharing:  # of a payment that falls between two points
    KEEP_MEAN
    BLUR  # it matters only that it moves by less than a step
    DROP  # every atom that matters is on a point, so this one lies beyond the window


cdef struct Grid:
    double step
    int64_t length
    bint atoms_only  # of the years that pay on nothing but atoms
    Sharing sharing


cdef inline Lump* lumps(const Task* task) noexcept nogil:
    return <Lump*>task.memory.lumps.data


cdef inline int64_t lump_count(const Task* task) noexcept nogil:
    return entries(&task.memory.lumps, sizeof(Lump))


cdef inline double place_on(const Task* task, const Grid* grid, double x) noexcept nogil:
    """What misses a point by rounding alone is on it. Tiny claims are not, if they add up."""
    cdef double place = x / grid.step, point = libm.floor(place + 0.5)
    cdef double repeats = 1.0
    if not point and task.shape.pays_below:
        repeats = max(task.count.t / MOST_MOVED, 1.0)
    if repeats * libm.fabs(place - point) <= ON_POINT * (grid.length + place):
        return point
    return INFINITY if grid.sharing == DROP else place


cdef inline void add_lump(
    Task* task, const Grid* grid, double x, double mass
) noexcept nogil:
    if mass > 0.0:
        (<Lump*>added(task, &task.memory.lumps, sizeof(Lump)))[0] = Lump(
            place_on(task, grid, x), place_on(task, grid, paid_above(&task.shape, x)), mass, 0.0,
            0.0,
        )


cdef struct Progress:  # down a claim's law
    int64_t stretch  # the first whose atom is not yet listed
    double listed  # of the smooth mass


cdef inline void add_atoms_from(
    Task* task, const Grid* grid, double x, Progress* done
) noexcept nogil:
    """Those that are still to come, down to that amount."""
    cdef const Stretch* stretch
    while done.stretch < stretch_count(task):
        stretch = stretches(task) + done.stretch
        if is_atom(stretch):
            if stretch.low < x:
                return
            add_lump(task, grid, stretch.low, stretch.mass)
        done.stretch += 1


cdef inline void add_smooth_claims(
    Task* task, const Grid* grid, double x, double reached, Progress* done
) noexcept nogil:
    """At x, all that the smooth mass lacks of `reached`."""
    add_atoms_from(task, grid, x, done)
    add_lump(task, grid, x, reached - done.listed)
    done.listed = max(reached, done.listed)


cdef inline void add_points(
    Task* task, const Grid* grid, double origin, double high, double beyond, Progress* done
) noexcept nogil:
    """From past `high` down to one step above the origin. Larger claims count as `beyond`."""
    cdef double length = max(libm.floor((high - origin) / grid.step), 0.0) + 2.0
    cdef const double* averages = cell_averages(
        task, origin, grid.step, length, &task.memory.averages
    )
    cdef int64_t j
    if averages == NULL:
        return
    add_smooth_claims(task, grid, beyond, averages[<int64_t>length - 1], done)
    for j in range(<int64_t>length - 1, 0, -1):
        add_smooth_claims(task, grid, origin + j * grid.step, averages[j - 1], done)


cdef inline void list_rounded_claims(
    Task* task, const Grid* grid, double last_pivot
) noexcept nogil:
    """The smooth part goes to the nearest points, over the range that can leave a year there."""
    cdef double top = grid.step * grid.length, beyond = INFINITY
    cdef double low = smooth_start(task), high = top
    cdef double least = stretches(task)[stretch_count(task) - 1].low
    cdef double attachment = task.shape.upper.attachment, limit = task.shape.upper.limit
    cdef Progress done = Progress(0, 0.0)
    if not task.shape.pays_below and task.short < task.small:
        low = max(low, task.lowest_pivot)
    if task.shape.name == ShapeName.REST or task.shape.name == ShapeName.TOP:
        if chance_of_one(task):  # the years that are left pay on a second claim
            high -= grid.step * libm.floor(min(least, top) / grid.step)
        high /= task.shape.copies
    elif task.shape.name == ShapeName.EXCESS:
        high = top + last_pivot
    elif task.shape.name == ShapeName.LAYERED and attachment < top and limit < INFINITY:
        high = top + limit
        if attachment + limit > top + 2.0 * grid.step:  # the layer's inside needs no points
            add_points(task, grid, attachment + limit, high, beyond, &done)
            high, beyond = top, attachment + limit
    high = min(high, smooth_end(task))
    low = grid.step * libm.floor(min(low, high) / grid.step)
    add_points(task, grid, low, high, beyond, &done)
    add_smooth_claims(task, grid, low, task.continuous_mass, &done)
    add_atoms_from(task, grid, 0.0, &done)


cdef inline void list_atoms(Task* task, const Grid* grid) noexcept nogil:
    """A smooth stretch is paid off the lattice, unless a layer takes all that varies in it."""
    cdef double attachment = task.shape.upper.attachment, limit = task.shape.upper.limit
    cdef const Stretch* stretch
    cdef double middle
    cdef Lump* lump
    cdef int64_t i
    for i in range(stretch_count(task)):
        stretch = stretches(task) + i
        if is_atom(stretch):
            add_lump(task, grid, stretch.low, stretch.mass)
            continue
        lump = <Lump*>added(task, &task.memory.lumps, sizeof(Lump))
        lump[0] = Lump(INFINITY, INFINITY if task.shape.pays_above else 0.0, stretch.mass, 0, 0)
        middle = 0.5 * (stretch.low + stretch.high)
        if task.shape.name == ShapeName.LAYERED and attachment < middle <= attachment + limit:
            lump.upper = place_on(task, grid, attachment)


cdef inline bint list_lumps(Task* task, const Grid* grid, double last_pivot) noexcept nogil:
    """`last_pivot` is the highest that an ECOMOR is to be followed for."""
    task.memory.lumps.size = 0
    if grid.atoms_only:
        list_atoms(task, grid)
    elif find_pieces(task):
        list_rounded_claims(task, grid, last_pivot)
    cdef Lump* lump = lumps(task)
    cdef int64_t i, count = lump_count(task)
    for i in range(1, count):
        lump[i].above = lump[i - 1].above + lump[i - 1].mass
        lump[count - 1 - i].rest = lump[count - i].rest + lump[count - i].mass
    return going(task)


cdef inline double share_of_one(const Task* task, const Lump* lump, double* before) noexcept nogil:
    """Of the years that pay on one claim, the share in which it is this lump. Asked of each in
    turn, with `before` at first 0.
    """
    cdef double earlier = before[0]
    before[0] = lump.above + lump.mass
    if claims_for_one(task) > 1.0:
        before[0] = libm.pow(before[0], claims_for_one(task))
    return before[0] - earlier


cdef inline Count ties_given(const Count* count, const Lump* lump, double before) noexcept nogil:
    """The law of the number of claims at a lump, given so many larger ones."""
    cdef double growth = 1.0 + count.dispersion * before
    cdef double spread = spread_of(count, lump.above, lump.rest + lump.mass)
    if growth < NO_TRIALS or not spread > 0.0:
        return Count(0.0, 0.0, 1.0, 0.0)
    return Count(
        count.t * lump.mass * growth / spread, count.dispersion / growth,
        spread_of(count, lump.above + lump.mass, lump.rest) / spread, INFINITY,
    )


cdef inline double tie_ratio(const Count* ties, double m) noexcept nogil:
    """P(m + 1) / P(m)."""
    cdef double growth = 1.0 + ties.dispersion * m
    return ties.t / ties.spread * growth / (m + 1.0) if growth > NO_TRIALS else 0.0


cdef inline bint count_step(Task* task, int64_t* steps) noexcept nogil:
    """Of a list of ties, which costs next to nothing unless the count is extreme."""
    steps[0] += 1
    return going(task) if steps[0] % TIES_AT_ONCE else spend(task, TIE_WORK * TIES_AT_ONCE)


cdef inline double chance_of_more(
    Task* task, const Count* ties, double m, double chance
) noexcept nogil:
    """Of m or more, from that of m."""
    cdef double total = 0.0
    cdef int64_t steps = 0
    while total + chance > total and count_step(task, &steps):
        total, chance, m = total + chance, chance * tie_ratio(ties, m), m + 1.0
    return total


cdef inline double list_ties(
    Task* task, const Lump* lump, double before, double least
) noexcept nogil:
    """The chances of each number of them, but for tails of about `least`. Returns the first.

    Where more claims pay no more, the last chance is that of so many or more.
    """
    cdef Count ties = ties_given(&task.count, lump, before)
    cdef Buffer* chances = &task.memory.ties
    cdef double most = INFINITY if task.shape.pays_below else task.shape.rank - before
    cdef double m = 0.0, none = ties.t, left = 1.0, chance, ratio, first
    cdef int64_t steps = 0
    chances.size = 0
    if not ties.spread > 0.0:
        add_number(task, chances, 1.0)
        return libm.round(ties.t)
    if ties.dispersion:
        none = ties.dispersion * ties.t
        none = (libm.log1p(none) if none > -0.5 else libm.log(ties.spread)) / ties.dispersion
    chance = libm.exp(-none)
    if none > FROM_NONE:
        chance = m = min(libm.floor(ties.t), most)
        task.loops.count_values(&ties, CountValue.EXACTLY, 0.0, True, &chance, 1)
        while m > 0.0 and chance * libm.sqrt(ties.t * ties.spread + 1.0) > least:
            if not count_step(task, &steps):
                return m
            m -= 1.0
            chance /= tie_ratio(&ties, m)
    cdef double slowest = max(ties.dispersion, 0.0) * ties.t / ties.spread  # the ratios' limit
    first = m
    while count_step(task, &steps):
        if m >= most and task.relative and left < MOSTLY_ROUNDING:
            left = chance_of_more(task, &ties, m, chance)
        add_number(task, chances, chance if m < most else max(left, 0.0))
        ratio, left = tie_ratio(&ties, m), left - chance
        chance, m = chance * ratio, m + 1.0
        if m > most or not chance > least * (1.0 - max(ratio, slowest)):
            break
    return first


cdef inline double last_row(const Task* task) noexcept nogil:
    """The number of claims so far from which more make no difference to what is still to come."""
    return INFINITY if task.shape.pays_below and task.count.dispersion else task.shape.rank
