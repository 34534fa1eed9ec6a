"""The law of a year's payment on a few atoms, by listing every likely year.

The atoms are taken from the largest down. A year is known by its claims and its payment so far.
"""
from libc cimport math as libm
from libc.stdint cimport int64_t

from contract.shape cimport paid_on_ties
from runtime.buffer cimport Buffer, entries
from solvers.claims.discretisation cimport (
    Group, Lattice, Sharing, group_count, groups, last_row, list_groups, list_ties, share_of_one,
)
from solvers.exact.formulas cimport chance_of_one
from solvers.table cimport add_cell, level_cell
from solvers.task cimport LARGEST, SAME, Task, added, exchange, going, room, spend


cdef extern from *:
    const double UNLIKELY_YEAR "2.5e-8"  # of the tolerance
    const double SUMMING "1e-14"  # the rounding error of all their chances


cdef enum:
    YEAR_WORK = 12  # to make one, and for each pass of sorting


cdef struct Year:
    double claims
    double paid
    double chance


cdef inline Year* years(const Buffer* buffer) noexcept nogil:
    return <Year*>buffer.data


cdef inline int64_t year_count(const Buffer* buffer) noexcept nogil:
    return entries(buffer, sizeof(Year))


cdef inline bint precedes(const Year* a, const Year* b) noexcept nogil:
    return a.claims < b.claims or (a.claims == b.claims and a.paid <= b.paid)


cdef inline int64_t run_end(const Year* year, int64_t start, int64_t count) noexcept nogil:
    while start + 1 < count and precedes(&year[start], &year[start + 1]):
        start += 1
    return min(start + 1, count)


cdef inline void sort_years(Task* task, Buffer* listed, Buffer* spare) noexcept nogil:
    """By merging the runs that are in order already. Equal years become one."""
    cdef int64_t i, j, middle, end, kept, count, merges = 2
    cdef const Year* year
    cdef Year* out
    cdef Year one
    while merges > 1 and spend(task, YEAR_WORK * year_count(listed)):
        year, count, out = years(listed), year_count(listed), <Year*>room(task, spare, listed.size)
        end = kept = merges = 0
        if out == NULL:
            return
        while end < count:
            i = end
            j = middle = run_end(year, i, count)
            end, merges = run_end(year, middle, count), merges + 1
            while i < middle or j < end:
                if j == end or (i < middle and precedes(&year[i], &year[j])):
                    one, i = year[i], i + 1
                else:
                    one, j = year[j], j + 1
                if kept and out[kept - 1].claims == one.claims and (
                    libm.fabs(one.paid - out[kept - 1].paid) <= 0.25 * SAME * one.paid
                ):
                    out[kept - 1].chance += one.chance
                else:
                    out[kept], kept = one, kept + 1
        spare.size = kept * (sizeof(Year) // sizeof(double))
        exchange(listed, spare)


cdef struct Listing:
    double top  # payments above it are not wanted
    double beyond  # the probability of those dropped so far
    Buffer* open
    Buffer* closed  # years on which nothing more is paid


cdef inline void add_year(Task* task, Buffer* listed, Year year) noexcept nogil:
    (<Year*>added(task, listed, sizeof(Year)))[0] = year


cdef inline void add_ties(
    Task* task, const Group* group, const Year* year, int64_t count, Listing* listing
) noexcept nogil:
    """To so many years that have had the same number of claims."""
    cdef double least = UNLIKELY_YEAR * task.tolerance, likeliest = 0.0, k = year.claims
    cdef double paid, chance, claims, top
    cdef bint closing
    cdef int64_t i, j
    for j in range(count):
        likeliest = max(likeliest, year[j].chance)
    cdef double m = list_ties(task, group, k, least / likeliest)
    cdef double* ties = task.memory.ties.data
    for i in range(task.memory.ties.size):
        claims = min(k + m + i, last_row(task))
        closing = claims == last_row(task) and not task.shape.pays_below
        if closing and i + 1 < task.memory.ties.size:  # more claims pay no more
            ties[i + 1] += ties[i]
            continue
        if not spend(task, YEAR_WORK * count):
            return
        paid = paid_on_ties(&task.shape, k, m + i, group.place, group.upper)
        top = listing.top if closing or task.shape.copies >= 0.0 else LARGEST
        for j in range(count):
            chance = year[j].chance * ties[i]
            if not -LARGEST < year[j].paid + paid <= top:
                listing.beyond += chance
            elif chance > least:
                add_year(
                    task, listing.closed if closing else listing.open,
                    Year(claims, year[j].paid + paid, chance),
                )


cdef inline double list_years(
    Task* task, double top, double lightest, Buffer* listed
) noexcept nogil:
    """Those that pay on atoms alone, and no more than `top`. Returns the chance of the others."""
    cdef Buffer* before = &task.memory.scratch[0]
    cdef Listing listing = Listing(top, 0.0, &task.memory.scratch[1], listed)
    cdef Lattice lattice = Lattice(1.0, 0, True, Sharing.KEEP_MEAN, lightest)
    cdef int64_t i, start, end
    before.size = listed.size = 0
    add_year(task, before, Year(0.0, 0.0, 1.0))
    for i in range(group_count(task) if list_groups(task, &lattice, 0.0) else 0):
        listing.open.size = end = 0
        while end < year_count(before) and going(task):
            start = end
            while (
                end < year_count(before)
                and years(before)[end].claims == years(before)[start].claims
            ):
                end += 1
            add_ties(task, groups(task) + i, years(before) + start, end - start, &listing)
        sort_years(task, listing.open, before)
        exchange(before, listing.open)
        if not (going(task) and before.size):
            break
    for i in range(year_count(before)):
        add_year(task, listed, years(before)[i])
    return listing.beyond


cdef inline double enumerate_years(
    Task* task, double top, double lightest, bint but_one, Buffer* table
) noexcept nogil:
    """`but_one` leaves out the years that pay on one claim. Returns the probability that was lost,
    which is 1 if the task's allowance ran out.
    """
    cdef Buffer* listed = &task.memory.scratch[2]
    cdef double lost = 1.0 - list_years(task, top, lightest, listed), nothing = 0.0, total = 0.0
    cdef double single = chance_of_one(task) if but_one else 0.0, paid
    cdef int64_t i
    if task.shape.deducts:  # what rounding leaves of equal claims
        nothing = SAME * task.highest_pivot * task.shape.rank
    for i in range(year_count(listed)):
        lost -= years(listed)[i].chance
        paid = years(listed)[i].paid
        years(listed)[i].claims, years(listed)[i].paid = 0.0, paid if paid > nothing else 0.0
    for i in range(group_count(task) if single else 0):
        paid = task.shape.first_copies * groups(task)[i].place
        if paid <= top:
            add_year(task, listed, Year(0.0, paid, -single * share_of_one(task, groups(task) + i)))
    add_year(task, listed, Year(0.0, 0.0, 0.0))
    sort_years(task, listed, &task.memory.scratch[0])
    table.size = 0
    for i in range(year_count(listed) if going(task) else 0):
        total += years(listed)[i].chance
        add_cell(task, table, level_cell(years(listed)[i].paid, total))
    return libm.fabs(lost) + SUMMING if going(task) else 1.0
