"""The probabilities at the points of a lattice, but for the years that pay on one claim."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer
from solvers.claims.discretisation cimport (
    Group, Lattice, group_count, groups, list_groups, place_on, share_of_one,
)
from solvers.claims.pivot cimport zone_start
from solvers.claims.stretches cimport Stretch, is_atom, stretch_count, stretches
from solvers.exact.formulas cimport chance_of_one
from solvers.fourier cimport Fourier, add_claims, add_sums, open_tilted, take_claim
from solvers.lattice.ecomor cimport add_smooth_ecomor_years
from solvers.lattice.order_statistics cimport add_swept_years
from solvers.loops.laws cimport CountValue
from solvers.task cimport Task, chance, zeros


cdef inline void add_between(
    const Lattice* lattice, double place, double mass, double* law
) noexcept nogil:
    if not place < lattice.length:
        return
    cdef int64_t point = <int64_t>place
    law[point] += mass * (1.0 - (place - point))
    if point + 1 < lattice.length:
        law[point + 1] += mass * (place - point)


cdef inline void take_off_one_claim(
    const Task* task, const Lattice* lattice, double* law
) noexcept nogil:
    cdef double years = chance_of_one(task), share
    cdef const Group* group
    cdef int64_t i
    for i in range(group_count(task) if years else 0):
        group = groups(task) + i
        share = share_of_one(task, group)
        add_between(lattice, task.shape.first_copies * group.place, -years * share, law)


cdef inline bint add_compound_years(Task* task, const Lattice* lattice, double* law) noexcept nogil:
    cdef double* masses = zeros(task, &task.memory.averages, lattice.length)
    cdef Fourier fourier
    cdef int64_t i
    if masses == NULL or not open_tilted(task, &fourier, lattice.length):
        return False
    for i in range(group_count(task)):
        add_between(lattice, groups(task)[i].place, groups(task)[i].mass, masses)
    return (
        take_claim(task, &fourier, masses, lattice.length)
        and add_claims(task, &fourier, task.count.t, task.count.dispersion, 1.0, law)
        and add_sums(task, &fourier, law, lattice.length)
    )


cdef inline bint add_excess_years(
    Task* task, const Lattice* lattice, int level, double swept, double* law
) noexcept nogil:
    """The lower pivots are swept, and so are any up to an atom. The others are Gauss nodes."""
    cdef double reach = task.highest_pivot + lattice.step * lattice.length, far_atoms = 0.0
    cdef double last = min(task.lowest_pivot + swept, reach) if swept else 0.0
    cdef const Stretch* stretch = stretches(task)
    cdef int64_t i, first = 0
    for i in range(stretch_count(task)):
        if is_atom(&stretch[i]) and stretch[i].low <= reach:
            if stretch[i].low >= task.lowest_pivot or task.short >= task.small:
                last = max(last, stretch[i].low)
            break
        far_atoms += is_atom(&stretch[i]) * stretch[i].mass
    if not last:
        law[0] += chance(task, CountValue.EXACTLY, 0.0, 0.0)
        return add_smooth_ecomor_years(task, lattice, level, INFINITY, True, far_atoms, law) and (
            not chance_of_one(task) or list_groups(task, lattice, 0.0)
        )
    if not list_groups(task, lattice, min(last, task.highest_pivot)):
        return False
    while (
        first + 1 < group_count(task) and groups(task)[first].place > place_on(task, lattice, last)
    ):
        first += 1
    cdef Group group = groups(task)[first]
    cdef double end = libm.log(group.above / (group.mass + group.rest))
    return add_swept_years(task, lattice, first, law) and (
        end <= zone_start(task) or add_smooth_ecomor_years(
            task, lattice, level, end, False, far_atoms, law
        )
    )


cdef inline double* lattice_law(
    Task* task, Lattice lattice, int level, double swept, Buffer* out
) noexcept nogil:
    """`level` and `swept` are for an ECOMOR's pivots."""
    cdef double* law = zeros(task, out, lattice.length)
    cdef bint done
    if law == NULL:
        return NULL
    if task.relative:  # a year with a higher pivot is far rarer than one that ends past the lattice
        swept = min(task.highest_pivot, task.middle_pivot + lattice.step * lattice.length)
        done = list_groups(task, &lattice, swept) and add_swept_years(task, &lattice, 0, law)
    elif task.shape.deducts and not lattice.atoms_only:
        done = add_excess_years(task, &lattice, level, swept, law)
    elif not list_groups(task, &lattice, INFINITY):
        done = False
    elif not task.shape.rank:
        done = add_compound_years(task, &lattice, law)
    else:
        done = add_swept_years(task, &lattice, 0, law)
    if not done:
        return NULL
    take_off_one_claim(task, &lattice, law)
    return law
