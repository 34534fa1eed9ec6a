"""The probabilities at the points of a lattice, but for the years that pay on one claim."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from distribution.circle cimport Circle, add_claims, add_sums, open_circle, take_claim
from distribution.formulas cimport chance_of_one, copies_of_one
from distribution.gaps cimport add_gap_years
from distribution.loops cimport CountValue
from distribution.lumps cimport Grid, Lump, list_lumps, lump_count, lumps, place_on, share_of_one
from distribution.shape cimport ShapeName
from distribution.stretches cimport Stretch, is_atom, stretch_count, stretches
from distribution.sweep cimport add_swept_years
from distribution.task cimport Task, chance, zeros
from distribution.zone cimport zone_start
from runtime.buffer cimport Buffer


cdef inline void add_between(
    const Grid* grid, double place, double mass, double* law
) noexcept nogil:
    if not place < grid.length:
        return
    cdef int64_t point = <int64_t>place
    law[point] += mass * (1.0 - (place - point))
    if point + 1 < grid.length:
        law[point + 1] += mass * (place - point)


cdef inline void take_off_one_claim(const Task* task, const Grid* grid, double* law) noexcept nogil:
    cdef double years = chance_of_one(task), before = 0.0, share
    cdef const Lump* lump
    cdef int64_t i
    for i in range(lump_count(task) if years else 0):
        lump = lumps(task) + i
        share = share_of_one(task, lump, &before)
        add_between(grid, copies_of_one(task) * lump.place, -years * share, law)


cdef inline bint add_compound_years(Task* task, const Grid* grid, double* law) noexcept nogil:
    cdef double* masses = zeros(task, &task.memory.averages, grid.length)
    cdef Circle circle
    cdef int64_t i
    if masses == NULL or not open_circle(task, &circle, grid.length):
        return False
    for i in range(lump_count(task)):
        add_between(grid, lumps(task)[i].place, lumps(task)[i].mass, masses)
    return (
        take_claim(task, &circle, masses, grid.length)
        and add_claims(task, &circle, task.count.t, task.count.dispersion, 1.0, law)
        and add_sums(task, &circle, law, grid.length)
    )


cdef inline bint add_excess_years(
    Task* task, const Grid* grid, int level, double swept, double* law
) noexcept nogil:
    """The lower pivots are swept, and so are any up to an atom. The others are Gauss nodes."""
    cdef double reach = task.highest_pivot + grid.step * grid.length, far_atoms = 0.0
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
        return add_gap_years(task, grid, level, INFINITY, True, far_atoms, law) and (
            not chance_of_one(task) or list_lumps(task, grid, 0.0)
        )
    if not list_lumps(task, grid, min(last, task.highest_pivot)):
        return False
    while (
        first + 1 < lump_count(task) and lumps(task)[first].place > place_on(task, grid, last)
    ):
        first += 1
    cdef Lump lump = lumps(task)[first]
    cdef double end = libm.log(lump.above / (lump.mass + lump.rest))
    return add_swept_years(task, grid, first, law) and (
        end <= zone_start(task) or add_gap_years(task, grid, level, end, False, far_atoms, law)
    )


cdef inline double* lattice_law(
    Task* task, Grid grid, int level, double swept, Buffer* out
) noexcept nogil:
    """`level` and `swept` are for an ECOMOR's pivots."""
    cdef double* law = zeros(task, out, grid.length)
    cdef bint done
    if law == NULL:
        return NULL
    if task.relative:  # a year with a higher pivot is far rarer than one that ends past the grid
        swept = min(task.highest_pivot, task.middle_pivot + grid.step * grid.length)
        done = list_lumps(task, &grid, swept) and add_swept_years(task, &grid, 0, law)
    elif task.shape.name == ShapeName.EXCESS and not grid.atoms_only:
        done = add_excess_years(task, &grid, level, swept, law)
    elif not list_lumps(task, &grid, INFINITY):
        done = False
    elif task.shape.name == ShapeName.EACH:
        done = add_compound_years(task, &grid, law)
    else:
        done = add_swept_years(task, &grid, 0, law)
    if not done:
        return NULL
    take_off_one_claim(task, &grid, law)
    return law
