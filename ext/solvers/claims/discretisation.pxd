"""A claim's law as a descending list of amounts, and how many of a year's claims each one takes.

Amounts are in steps of a lattice. An atom keeps its own place, so ranks and ties are exact.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from contract.shape cimport paid_above
from model.count cimport Count, spread_of
from runtime.buffer cimport Buffer, entries
from solvers.claims.smooth_part cimport cell_averages, find_pieces, smooth_end, smooth_start
from solvers.claims.stretches cimport Stretch, is_atom, stretch_count, stretches
from solvers.exact.formulas cimport chance_of_one
from solvers.loops.laws cimport CountValue
from solvers.task cimport Task, add_number, added, going, spend


cdef extern from *:
    const double ON_POINT "1e-13"  # of the lattice's length
    const double MOST_MOVED "1e4"  # claims that may each lose so much
    const double NO_TRIALS "1e-12"  # are left to a binomial count
    const double FROM_NONE "30.0"  # ties are counted from 0 if -log P(none) is below this
    const double MOSTLY_ROUNDING "1e-4"  # a chance below this is not taken as 1 less the others


cdef enum:
    TIES_AT_ONCE = 4096  # between two reports of work
    TIE_WORK = 20


cdef struct Group:
    double place  # inf for claims that end a year's place on the lattice if they are paid
    double upper  # what is paid on it above the pivot
    double mass
    double above  # the masses of the groups before it and after it
    double rest


cdef enum Sharing:  # of a payment that falls between two points
    KEEP_MEAN
    BLUR  # it matters only that it moves by less than a step
    DROP  # every atom that matters is on a point, so this one lies beyond the window


cdef struct Lattice:
    double step
    int64_t length
    bint atoms_only  # of the years that pay on nothing but atoms
    Sharing sharing
    double lightest  # atom that then counts as one


cdef inline Group* groups(const Task* task) noexcept nogil:
    return <Group*>task.memory.groups.data


cdef inline int64_t group_count(const Task* task) noexcept nogil:
    return entries(&task.memory.groups, sizeof(Group))


cdef inline double place_on(const Task* task, const Lattice* lattice, double x) noexcept nogil:
    """What misses a point by rounding alone is on it. Tiny claims are not, if they add up."""
    cdef double place = x / lattice.step, point = libm.floor(place + 0.5)
    cdef double repeats = 1.0
    if not point and task.shape.pays_below:
        repeats = max(task.count.t / MOST_MOVED, 1.0)
    if repeats * libm.fabs(place - point) <= ON_POINT * (lattice.length + place):
        return point
    return INFINITY if lattice.sharing == DROP else place


cdef inline void add_group(
    Task* task, const Lattice* lattice, double x, double mass
) noexcept nogil:
    if mass > 0.0:
        (<Group*>added(task, &task.memory.groups, sizeof(Group)))[0] = Group(
            place_on(task, lattice, x), place_on(task, lattice, paid_above(&task.shape, x)), mass,
            0.0, 0.0,
        )


cdef struct Progress:  # down a claim's law
    int64_t stretch  # the first whose atom is not yet listed
    double listed  # of the smooth mass


cdef inline void add_atoms_from(
    Task* task, const Lattice* lattice, double x, Progress* done
) noexcept nogil:
    """Those that are still to come, down to that amount."""
    cdef const Stretch* stretch
    while done.stretch < stretch_count(task):
        stretch = stretches(task) + done.stretch
        if is_atom(stretch):
            if stretch.low < x:
                return
            add_group(task, lattice, stretch.low, stretch.mass)
        done.stretch += 1


cdef inline void add_smooth_claims(
    Task* task, const Lattice* lattice, double x, double reached, Progress* done
) noexcept nogil:
    """At x, all that the smooth mass lacks of `reached`."""
    add_atoms_from(task, lattice, x, done)
    add_group(task, lattice, x, reached - done.listed)
    done.listed = max(reached, done.listed)


cdef inline void add_points(
    Task* task, const Lattice* lattice, double origin, double high, double beyond, Progress* done
) noexcept nogil:
    """From past `high` down to one step above the origin. Larger claims count as `beyond`."""
    cdef double length = max(libm.floor((high - origin) / lattice.step), 0.0) + 2.0
    cdef const double* averages = cell_averages(task, origin, lattice.step, length)
    cdef int64_t j
    if averages == NULL:
        return
    add_smooth_claims(task, lattice, beyond, averages[<int64_t>length - 1], done)
    for j in range(<int64_t>length - 1, 0, -1):
        add_smooth_claims(task, lattice, origin + j * lattice.step, averages[j - 1], done)


cdef inline void list_rounded_claims(
    Task* task, const Lattice* lattice, double last_pivot
) noexcept nogil:
    """The smooth part goes to the nearest points, over the range that can leave a year there."""
    cdef double top = lattice.step * lattice.length, beyond = INFINITY
    cdef double low = smooth_start(task), high = top
    cdef double least = stretches(task)[stretch_count(task) - 1].low
    cdef double attachment = task.shape.upper.attachment, limit = task.shape.upper.limit
    cdef Progress done = Progress(0, 0.0)
    if not task.shape.pays_below and task.short < task.small:
        low = max(low, task.lowest_pivot)
    if task.shape.rank and task.shape.copies > 0.0 and not task.shape.cedes:
        if chance_of_one(task) and not task.shape.is_one_rank:  # the others pay on a second claim
            high -= lattice.step * libm.floor(min(least, top) / lattice.step)
        high /= task.shape.copies
    elif task.shape.deducts:
        high = top + last_pivot
    elif task.shape.cedes and attachment < top and limit < INFINITY:
        high = top + limit
        if attachment + limit > top + 2.0 * lattice.step:  # the layer's inside needs no points
            add_points(task, lattice, attachment + limit, high, beyond, &done)
            high, beyond = top, attachment + limit
    high = min(high, smooth_end(task))
    low = lattice.step * libm.floor(min(low, high) / lattice.step)
    add_points(task, lattice, low, high, beyond, &done)
    add_smooth_claims(task, lattice, low, task.continuous_mass, &done)
    add_atoms_from(task, lattice, 0.0, &done)


cdef inline void list_atoms(Task* task, const Lattice* lattice) noexcept nogil:
    """A smooth stretch is paid off the lattice, unless a layer takes all that varies in it."""
    cdef double attachment = task.shape.upper.attachment, limit = task.shape.upper.limit
    cdef const Stretch* stretch
    cdef double middle
    cdef Group* group
    cdef int64_t i
    for i in range(stretch_count(task)):
        stretch = stretches(task) + i
        if is_atom(stretch) and stretch.mass >= lattice.lightest:
            add_group(task, lattice, stretch.low, stretch.mass)
            continue
        group = <Group*>added(task, &task.memory.groups, sizeof(Group))
        group[0] = Group(INFINITY, INFINITY if task.shape.pays_above else 0.0, stretch.mass, 0, 0)
        middle = 0.5 * (stretch.low + stretch.high)
        if task.shape.cedes and attachment < middle <= attachment + limit:
            group.upper = place_on(task, lattice, attachment)


cdef inline bint list_groups(Task* task, const Lattice* lattice, double last_pivot) noexcept nogil:
    """`last_pivot` is the highest that an ECOMOR is to be followed for."""
    task.memory.groups.size = 0
    if lattice.atoms_only:
        list_atoms(task, lattice)
    elif find_pieces(task):
        list_rounded_claims(task, lattice, last_pivot)
    cdef Group* group = groups(task)
    cdef int64_t i, count = group_count(task)
    for i in range(1, count):
        group[i].above = group[i - 1].above + group[i - 1].mass
        group[count - 1 - i].rest = group[count - i].rest + group[count - i].mass
    return going(task)


cdef inline double share_of_one(const Task* task, const Group* group) noexcept nogil:
    """Of the years that pay on one claim, the share in which it is this group."""
    cdef double rank = task.shape.first_rank, up_to = group.above + group.mass
    return libm.pow(up_to, rank) - libm.pow(group.above, rank) if rank > 1 else up_to - group.above


cdef inline Count ties_given(const Count* count, const Group* group, double before) noexcept nogil:
    """The law of the number of claims at a group, given so many larger ones."""
    cdef double growth = 1.0 + count.dispersion * before
    cdef double spread = spread_of(count, group.above, group.rest + group.mass)
    if growth < NO_TRIALS or not spread > 0.0:
        return Count(0.0, 0.0, 1.0, 0.0)
    return Count(
        count.t * group.mass * growth / spread, count.dispersion / growth,
        spread_of(count, group.above + group.mass, group.rest) / spread, INFINITY,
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
    Task* task, const Group* group, double before, double least
) noexcept nogil:
    """The chances of each number of them, but for tails of about `least`. Returns the first.

    Where more claims pay no more, the last chance is that of so many or more.
    """
    cdef Count ties = ties_given(&task.count, group, before)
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
