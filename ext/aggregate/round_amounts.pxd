"""The step that most claims share, as in a listing of round amounts and a few odd ones.

Years with no odd claim pay on that lattice, so the law has jumps far coarser than the step
common to all the amounts. The step is looked for in small groups of sampled claims.
"""
from libc cimport math as libm
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer
from solvers.claims.stretches cimport (
    Stretch, common_step, is_atom, is_discrete, stretch_count, stretches,
)
from solvers.loops.laws cimport ClaimValue, CountValue
from solvers.task cimport Task, chance, to_claim_values
from solvers.year cimport largest_is_atom
from vector.complex_vec cimport TURN


cdef extern from *:
    const double GOLDEN_SHARE "0.6180339887498949"  # its multiples spread evenly
    const double FINEST_UNIT "1e-9"  # of the largest claim
    const double LEAST_IN_STEP "0.3"  # of the sample, for a step to be tried on every atom
    const double CROWDED "30.0"  # mixes of atoms that may fall on about one amount,
    const double FEW_STEPS "3e5"  # where a law is no wider than so many common steps


cdef enum:
    GROUP = 4  # claims
    GROUPS = 16
    SAMPLE = GROUP * GROUPS


cdef struct Steps:  # a lattice on which some years pay
    double unit  # 0 if there is none
    double chance  # of those years
    double period  # a curve that resolves this sees their jumps


cdef struct Phase:  # a weighted sum of exp(2 pi i amount / unit)
    double re
    double im


cdef inline Steps no_steps() noexcept nogil:
    return Steps(0.0, 0.0, 0.0)


cdef inline void add_phase(Phase* total, double turns, double weight) noexcept nogil:
    cdef double angle = TURN * (turns - libm.round(turns))
    total.re += weight * libm.cos(angle)
    total.im += weight * libm.sin(angle)


cdef inline double step_between(const double* group) noexcept nogil:
    cdef double[GROUP - 1] gaps
    cdef Buffer amounts = Buffer(&gaps[0], GROUP - 1, 0, False)
    cdef double largest = group[0]
    cdef int i
    for i in range(GROUP - 1):
        gaps[i], largest = libm.fabs(group[i + 1] - group[0]), max(largest, group[i + 1])
    return common_step(&amounts, FINEST_UNIT * largest)


cdef inline double chance_of_lattice(const Task* task, double odd) noexcept nogil:
    """Roughly that a year pays on none of that share of odd claims, and yet pays something."""
    if not task.shape.pays_below:
        return largest_is_atom(task, 1.0)
    cdef double hazard = -libm.log(min(max(odd, 0.0), 1.0))
    return max(chance(task, CountValue.FEWER, max(task.shape.rank, 1.0), hazard) - task.zero, 0.0)


cdef inline double chance_in_step(const Task* task, double unit, double least) noexcept nogil:
    """Roughly that a year pays on that lattice, or on one shifted from it. Only the claims from
    `least` up are counted.
    """
    cdef const Stretch* stretch = stretches(task)
    cdef Phase claim = Phase(0.0, 0.0)
    cdef double mass = 0.0
    cdef int64_t i
    for i in range(stretch_count(task)):
        if is_atom(&stretch[i]) and stretch[i].low >= least:
            add_phase(&claim, stretch[i].low / unit, stretch[i].mass)
            mass += stretch[i].mass
    if not task.shape.pays_below:
        mass = libm.hypot(claim.re, claim.im) / mass if mass else 0.0
        return largest_is_atom(task, 1.0) * libm.pow(mass, min(task.shape.rank, task.count.t))
    # Odd claims of this share would leave a year's transform with the same modulus.
    cdef double p = max(1.0 - task.count.spread, 0.0), odd = 1.0 - claim.re
    if p:
        odd = (1.0 - libm.hypot(1.0 - p * odd, p * claim.im)) / p
    return chance_of_lattice(task, odd)


cdef inline Steps find_round_steps(const Task* task, double common, double share) noexcept nogil:
    """The lattice with the highest jumps, of those coarser than the `common` step. It is sought
    among that share of the claims, from the largest down.
    """
    cdef double[SAMPLE] sample
    cdef double unit, least, years
    cdef Steps best = no_steps()
    cdef Phase phase
    cdef int i, j
    for i in range(SAMPLE):
        sample[i] = -libm.log(share * libm.fmod((i + 1.0) * (i + 1.0) * GOLDEN_SHARE, 1.0))
    to_claim_values(task, ClaimValue.QUANTILE, sample, SAMPLE)
    least = sample[0] if share < 1.0 else 0.0
    for i in range(SAMPLE):
        least = min(least, sample[i])
    for i in range(GROUPS):
        unit, phase = step_between(&sample[i * GROUP]), Phase(0.0, 0.0)
        if not unit > 1.5 * common or libm.fabs(unit - best.unit) < FINEST_UNIT * unit:
            continue
        for j in range(SAMPLE):
            add_phase(&phase, sample[j] / unit, 1.0 / <double>SAMPLE)
        if libm.hypot(phase.re, phase.im) > LEAST_IN_STEP:
            years = chance_in_step(task, unit, least)
            if unit * years > best.unit * best.chance:
                best = Steps(unit, years, unit)
    return best


cdef inline Steps find_sparse_steps(const Task* task, double common) noexcept nogil:
    """A few atoms add up in few ways, so their sum jumps as if it lay on a coarse lattice.

    That lattice's step is the chance of the likeliest mix of them, over the highest density. Mixes
    crowd together if the atoms have a `common` step, so the law is then left to an exact solver.
    """
    cdef const Stretch* stretch = stretches(task)
    cdef double t = task.count.t, mean = 0.0, square = 0.0
    cdef double ways = (1.0 + TURN * t * task.count.spread) / (1.0 + TURN * t)
    cdef int64_t i
    if not (task.shape.pays_below and is_discrete(task)):
        return no_steps()
    for i in range(stretch_count(task)):
        ways *= 1.0 + TURN * t * stretch[i].mass
        mean += stretch[i].mass * stretch[i].low
        square += stretch[i].mass * stretch[i].low * stretch[i].low
    cdef double width = libm.sqrt(TURN * t * max(square + (task.count.spread - 1.0) * mean**2, 0.0))
    cdef double unit = width / libm.sqrt(ways)
    if width < FEW_STEPS * common:
        return Steps(CROWDED * unit, 1.0, common)
    return Steps(unit, 1.0, unit)
