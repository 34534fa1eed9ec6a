"""An ECOMOR's years on a lattice, where the claims from the pivot up are smooth.

Given the pivot, the payment is a sum of independent excesses over it. The pivots may span many
windows, so they are Gauss nodes, each with a lattice of its own.
"""
from libc cimport math as libm
from libc.stdint cimport int64_t

from solvers.claims.discretisation cimport Lattice
from solvers.claims.nodes cimport Nodes, place_nodes, to_edges, weigh_pivots
from solvers.claims.pivot cimport add_zone_edges, zone_end, zone_start
from solvers.claims.smooth_part cimport cell_averages
from solvers.claims.stretches cimport is_atom, stretch_count, stretches
from solvers.fourier cimport Fourier, add_claims, add_sums, open_tilted, take_claim
from solvers.loops.laws cimport ClaimValue
from solvers.task cimport Task, add_number, going, room, to_claim_values
from solvers.year cimport list_short_years


cdef extern from *:
    const double BESIDE_KINK "1e-9"  # of its amount
    const double LEAST_KINK "1e-4"  # of the density


cdef inline double* excess_masses(
    Task* task, const Lattice* lattice, double pivot, double smooth, double share
) noexcept nogil:
    """Of the excess over an amount that has the masses `smooth` and `share` above it."""
    cdef double* masses = cell_averages(task, pivot, lattice.step, lattice.length)
    cdef double average, scale = 1.0 / share
    cdef int64_t i
    for i in range(lattice.length if masses != NULL else 0):
        average = masses[i]
        masses[i], smooth = (smooth - average) * scale, average
    return masses


cdef inline void add_short_years(
    Task* task, const Lattice* lattice, const Fourier* fourier, double far_atoms, double* law
) noexcept nogil:
    """From one claim on."""
    cdef double fewest = list_short_years(task)
    cdef const double* chances = task.memory.short_years.data
    cdef const double* masses = excess_masses(task, lattice, 0.0, 1.0 - far_atoms, 1.0)
    cdef int64_t i
    if masses != NULL and take_claim(task, fourier, masses, lattice.length):
        for i in range(task.memory.short_years.size):
            if chances[i] * task.shape.rank > task.small:
                add_claims(task, fourier, fewest + i, -1.0 / (fewest + i), chances[i], law)


cdef inline void add_kink_edges(Task* task, double top, int level) noexcept nogil:
    """Where the density jumps, the excess changes quickly with a pivot up to `top` below."""
    cdef int64_t i, j, panels = 1 << max(level, 0)
    cdef double[2] rates
    cdef double x
    for i in range(stretch_count(task)):
        x = stretches(task)[i].high
        if not task.lowest_pivot < x - top < task.highest_pivot or is_atom(stretches(task) + i):
            continue
        rates[0], rates[1] = x * (1.0 - BESIDE_KINK), x * (1.0 + BESIDE_KINK)
        to_claim_values(task, ClaimValue.RATE, rates, 2)
        for j in range(0 if libm.fabs(rates[1] / rates[0] - 1.0) < LEAST_KINK else panels):
            add_number(task, &task.memory.edges, x - top * (j + 1) / panels)
    to_edges(task, &task.memory.edges)


cdef inline bint add_smooth_ecomor_years(
    Task* task, const Lattice* lattice, int level, double end, bint short_too, double far_atoms,
    double* law,
) noexcept nogil:
    """Those whose pivot is before z = `end`. Atoms of the mass `far_atoms` lie beyond them all."""
    cdef double excesses = task.shape.rank - 1.0
    cdef const double* masses
    cdef Fourier fourier
    cdef Nodes nodes
    cdef int64_t i, j
    end = max(min(end, zone_end(task)), zone_start(task))
    task.memory.edges.size = 0
    add_kink_edges(task, lattice.step * lattice.length, level)
    add_zone_edges(task, level, &task.memory.edges)
    if not (
        place_nodes(task, level, zone_start(task), end, True, &task.memory.nodes, &nodes)
        and open_tilted(task, &fourier, lattice.length)
    ):
        return False
    cdef double* weights = room(task, &task.memory.pivots, nodes.size)
    if weights == NULL:
        return False
    weigh_pivots(task, &nodes, weights)
    for i in range(nodes.size):
        if not weights[i] * nodes.size > task.small:
            continue
        masses = excess_masses(task, lattice, nodes.x[i], nodes.u[i] - far_atoms, nodes.u[i])
        if masses == NULL:
            return False
        if excesses == 1.0:
            for j in range(lattice.length):
                law[j] += weights[i] * masses[j]
        elif take_claim(task, &fourier, masses, lattice.length):
            add_claims(task, &fourier, excesses, -1.0 / excesses, weights[i], law)
    if short_too and task.short > task.small:
        add_short_years(task, lattice, &fourier, far_atoms, law)
    return going(task) and add_sums(task, &fourier, law, lattice.length)
