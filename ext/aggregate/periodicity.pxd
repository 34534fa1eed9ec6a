"""Errors that no comparison of two levels can show.

A sum of claims of nearly one size, or of sizes on a lattice, has a wave of that period. Its
transform dies away and then revives, maybe beyond the last frequency that a solver looks at.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from aggregate.round_amounts cimport (
    FINEST_UNIT, Steps, chance_of_lattice, find_round_steps, find_sparse_steps, no_steps,
)
from contract.shape cimport paid_above
from model.count cimport spread_of
from runtime.buffer cimport Buffer, ascending, entries
from solvers.claims.pivot cimport place_of_score
from solvers.claims.smooth_part cimport cell_averages
from solvers.claims.stretches cimport common_step, list_exact_payments
from solvers.fourier cimport Fourier, open_points, run_fft
from solvers.loops.laws cimport ClaimValue, CountValue
from solvers.solver cimport Curve
from solvers.table cimport Cell, cell_at, cell_count, cells
from solvers.task cimport LARGEST, Task, added, chance, claim_value, going, to_claim_values
from vector.complex_vec cimport TURN


cdef extern from *:
    # With fewer claims, later revivals are a kink or two, which comparisons do show.
    const double OSCILLATING_CLAIMS "1.5"
    const double WAVE_SAFETY "5.0"
    const double CROWDING "6.0"  # how much steeper the years on a lattice may lie than all years
    const double LEAST_RISE "0.01"  # of the tolerance
    const double TYPICAL_HAZARD "2.3"  # a claim's transform is taken up to so many such claims:
    const double TYPICAL_CLAIMS "50.0"
    const double RARE_YEARS "100.0"  # or to so many times the largest in these years:
    const double RARE_CLAIMS "1.5"
    # Normal scores of the pivot, and the chance of those that each stands for.
    const double[3] DEPTH_SCORES "((const double[]){0.0, 2.5, 4.5})"
    const double[3] DEPTH_CHANCES "((const double[]){1.0, 0.03, 1e-4})"


cdef enum:
    SMOOTH_CELLS = 512
    ATOM_CELLS = 8192
    PADDING = 8
    BANDS = 512  # of a curve, in each of which a wave is taken to have one height
    NEAR_CELLS = 4  # on each side of a knot
    SMOOTHING_RANKS = 16  # with more paid above the pivot, the claims below have no wave apart
    DEPTHS = 3
    MANY_CLAIMS = 40
    MOST_WAVES = 200


cdef struct Wave:
    double order  # they are sorted by this first field, and those with the lowest are kept
    double frequency
    double height  # in the distribution function
    double smooth_share  # of it, in the years that pay on something but atoms
    double low
    double high


cdef struct Periodicity:  # beside the task's list of waves
    Steps atomic  # of the years that pay on atoms alone
    double atomic_end  # such years hardly ever pay more
    Steps round
    Steps sparse


cdef struct PlainSum:  # the part of a year's payment that is a plain sum of claims
    double chance  # that a year has it
    double claims
    double dispersion
    double ceded  # the share of the largest sizes that it lacks
    double offset  # a typical amount paid beside it
    double most  # claims
    double odds  # the most by which their variance over their mean exceeds 1, in those years
    bint layered  # each claim is paid as one above the pivot is


cdef inline int64_t wave_count(const Task* task) noexcept nogil:
    return entries(&task.memory.waves, sizeof(Wave))


cdef inline double odds_below(const Task* task, double ceded) noexcept nogil:
    """A plain sum's `odds`, given a pivot with that share of the sizes above it."""
    cdef double odds = max(task.count.dispersion, 0.0) * task.count.t
    return odds * (1.0 - ceded) / (1.0 + odds * ceded)


cdef inline double ceded_at(const Task* task, int depth) noexcept nogil:
    return 1.0 / (1.0 + libm.exp(-place_of_score(task, DEPTH_SCORES[depth])))


cdef inline PlainSum all_claims(const Task* task) noexcept nogil:
    cdef PlainSum part = PlainSum(
        1.0, task.count.t, task.count.dispersion, 0.0, 0.0, INFINITY, odds_below(task, 0.0), False
    )
    if not task.shape.pays_below:  # the short years
        part.most = task.shape.rank
        part.chance = chance(task, CountValue.FEWER, part.most + 1.0, 0.0) >= task.small
    return part


cdef inline PlainSum claims_below(const Task* task, int depth) noexcept nogil:
    """The deeper the pivot lies, the fewer and the more alike they are."""
    cdef double growth = 1.0 + task.count.dispersion * task.shape.rank
    cdef double ceded = ceded_at(task, depth)
    cdef double above = (task.shape.rank - 1.0) * paid_above(&task.shape, task.middle_pivot)
    return PlainSum(
        (1.0 - task.short) * DEPTH_CHANCES[depth],
        task.count.t * growth * (1.0 - ceded) / spread_of(&task.count, ceded, 1.0 - ceded),
        task.count.dispersion / max(growth, 1e-9), ceded,
        task.shape.copies * task.middle_pivot + above, INFINITY,
        odds_below(task, ceded_at(task, depth - 1) if depth else 0.0), False,
    )


cdef inline double claim_transform(
    Task* task, const PlainSum* part, int64_t count, Fourier* fourier
) noexcept nogil:
    """The values get a claim's transform, plus i times that of the claim weighted by its size in
    steps. Returns the step, or 0 if it was given up.
    """
    cdef double rare = libm.log(RARE_YEARS * max(task.count.t, 1.0)), ceded = part.ceded
    cdef int64_t i
    cdef double step = min(
        RARE_CLAIMS * claim_value(task, ClaimValue.QUANTILE, rare),
        TYPICAL_CLAIMS * claim_value(task, ClaimValue.QUANTILE, TYPICAL_HAZARD), LARGEST,
    ) / count
    if not (step > 0.0 and open_points(task, fourier, PADDING * count)):
        return 0.0
    cdef double* survival = fourier.tilt.re
    for i in range(count + 1):
        survival[i] = i * step
        if part.layered and survival[i] >= task.shape.upper.attachment:
            survival[i] += task.shape.upper.limit
    to_claim_values(task, ClaimValue.SURVIVAL, survival, count + 1)
    for i in range(count):
        fourier.values.re[i] = (
            (max(survival[i], ceded) - max(survival[i + 1], ceded)) / (1.0 - ceded)
        )
        fourier.values.im[i] = fourier.values.re[i] * (i + 0.5)
    return step if run_fft(task, fourier, fourier.values) else 0.0


cdef inline double year_order(const PlainSum* part, double re, double im) noexcept nogil:
    """It grows with the modulus of the year's transform, where the claim's has that value."""
    re, im = part.claims * (re - 1.0), part.claims * im
    return re - 0.5 * part.dispersion * (re * re + im * im)


cdef inline double year_modulus(const PlainSum* part, double order) noexcept nogil:
    if not part.dispersion:
        return libm.exp(order)
    return libm.exp(-0.5 * libm.log1p(max(-2.0 * part.dispersion * order, -1.0)) / part.dispersion)


cdef inline double highest_chance(double mean, double deviation, double dispersion) noexcept nogil:
    """Roughly, of any one number of claims from 1 up. A wide count's lies near 1."""
    cdef double normal = 1.0 / libm.sqrt(1.0 + TURN * deviation * deviation)
    if not dispersion > 0.0:
        return normal
    cdef double spread = 1.0 + dispersion * mean
    cdef double of_one = mean / spread * libm.exp(-libm.log1p(dispersion * mean) / dispersion)
    return max(normal * libm.sqrt(1.0 + min(dispersion, 1.0)), of_one)


cdef inline void add_wave(
    Task* task, const PlainSum* part, Wave wave, double coherence, double delay, bint first
) noexcept nogil:
    """Its height comes as that of the revival. Each claim that makes it adds `delay`."""
    cdef double d = part.dispersion, claims = part.claims
    cdef double number = claims * coherence / (1.0 + d * claims * (1.0 - coherence))
    if number < OSCILLATING_CLAIMS and not first:
        return
    cdef double width = libm.sqrt(number * max(1.0 + d * number, 0.1))
    wave.order = -wave.height / wave.frequency
    wave.height *= WAVE_SAFETY * highest_chance(number, width, d) / (wave.frequency * delay)
    cdef double logs = max(libm.log(wave.height / task.tolerance), 0.0) + 3.0
    cdef double slow = -1.0 / libm.log(max(coherence * part.odds / (1.0 + part.odds), 1e-300))
    cdef double reach = libm.sqrt(2.0 * logs) * width  # `slow` is for a geometric tail of counts
    wave.low = delay * (number - reach)
    wave.high = delay * min(number + reach + logs * max(slow, 1.0 / 3.0), part.most + 1.0)
    wave.high += 2.0 * part.offset
    (<Wave*>added(task, &task.memory.waves, sizeof(Wave)))[0] = wave


cdef inline void find_smooth_shares(
    Task* task, const Fourier* fourier, double step, double claims, int64_t first
) noexcept nogil:
    """Of the waves from that one on, by the transform of the claim's smooth part."""
    cdef int64_t i, k, count = fourier.size // PADDING
    cdef const double* averages = cell_averages(task, 0.0, step, count)
    cdef Wave* wave
    for i in range(count if averages != NULL else 0):
        fourier.sums.re[i] = (averages[i - 1] if i else task.continuous_mass) - averages[i]
    if task.continuous_mass:
        run_fft(task, fourier, fourier.sums)
    for i in range(first, wave_count(task)):
        wave = <Wave*>task.memory.waves.data + i
        k = <int64_t>libm.round(wave.frequency * fourier.size * step / TURN)
        wave.smooth_share = min(claims * libm.hypot(fourier.sums.re[k], fourier.sums.im[k]), 1.0)


cdef inline double highest_near(double before, double here, double after) noexcept nogil:
    """Of a modulus, by the parabola through three values."""
    cdef double bend = 2.0 * here - before - after, slope = 0.5 * (after - before)
    here += 0.5 * slope * slope / bend if libm.fabs(slope) < bend else 0.0
    return min(max(here, before), 1.0)


cdef inline void find_revivals(Task* task, PlainSum part, int64_t count) noexcept nogil:
    cdef Fourier fourier
    if not part.chance * part.claims > 0.0:
        return
    cdef double step = claim_transform(task, &part, count, &fourier)
    if not step:
        return
    cdef const double* a = fourier.values.re
    cdef const double* b = fourier.values.im
    cdef double* re = fourier.spare.re
    cdef double* im = fourier.spare.im
    cdef int64_t k, size = fourier.size, peaks = 0, first = wave_count(task)
    for k in range(size // 2 + 1):
        re[k] = 0.5 * (a[k] + a[size - k if k else 0])
        im[k] = 0.5 * (b[k] - b[size - k if k else 0])
    cdef double lowest = year_order(&part, re[0], im[0]), modulus, rise, delay
    for k in range(1, size // 2):
        lowest = min(lowest, year_order(&part, re[k], im[k]))
        if not re[k - 1] < re[k] >= re[k + 1]:
            continue
        # A year's peak is too narrow for these frequencies, so the claim's modulus stands in.
        modulus = libm.sqrt(re[k] * re[k] + im[k] * im[k])
        delay = 0.5 * libm.hypot(b[k] + b[size - k], a[k] - a[size - k]) * step / modulus
        modulus = highest_near(
            libm.hypot(re[k - 1], im[k - 1]), modulus, libm.hypot(re[k + 1], im[k + 1])
        )
        rise = year_modulus(&part, year_order(&part, modulus, 0.0)) - year_modulus(&part, lowest)
        peaks += 1
        if part.chance * rise > LEAST_RISE * task.tolerance:
            add_wave(
                task, &part, Wave(0.0, TURN * k / (size * step), part.chance * rise, 1.0, 0, 0),
                modulus, delay, peaks == 1,
            )
    if task.atom_mass and wave_count(task) > first:
        find_smooth_shares(task, &fourier, step, part.claims, first)
    if wave_count(task) > MOST_WAVES:
        qsort(task.memory.waves.data, wave_count(task), sizeof(Wave), ascending)
        task.memory.waves.size = MOST_WAVES * (sizeof(Wave) // sizeof(double))


cdef inline double most_on_atoms(const Task* task, const Buffer* payments) noexcept nogil:
    """By Chernoff's bound, a longer year has too many smooth claims to leave them all unpaid."""
    cdef double largest = 0.0
    cdef int64_t i
    for i in range(payments.size):
        largest = max(largest, payments.data[i])
    return largest * 2.0 * (task.shape.rank + 1.0 - libm.log(task.small)) / task.continuous_mass


cdef inline bint find_periodicity(Task* task, Periodicity* periodicity) noexcept nogil:
    cdef PlainSum part
    cdef int64_t finest = ATOM_CELLS if task.atom_mass else SMOOTH_CELLS
    cdef int depth
    if task.shape.first_rank == 1.0:
        find_revivals(task, all_claims(task), finest)
    if task.shape.cedes and task.short > task.small:
        part = all_claims(task)
        part.layered, part.most = True, task.shape.rank
        find_revivals(task, part, ATOM_CELLS)
    cdef bint smoothed = task.shape.pays_above and task.shape.rank > <double>SMOOTHING_RANKS
    for depth in range(DEPTHS if task.shape.pays_below and task.shape.rank and not smoothed else 0):
        part = claims_below(task, depth)
        if not depth or part.claims < <double>MANY_CLAIMS:
            find_revivals(task, part, SMOOTH_CELLS if depth else finest)
    cdef const Buffer* amounts = list_exact_payments(task, LARGEST)
    cdef double unit = 0.0
    periodicity[0] = Periodicity(no_steps(), INFINITY, no_steps(), no_steps())
    if task.atom_mass and amounts.size:
        unit = common_step(amounts, FINEST_UNIT * amounts.data[0])
        periodicity.round = find_round_steps(
            task, unit, 1.0 if task.shape.pays_below else ceded_at(task, 1)
        )
    periodicity.sparse = find_sparse_steps(task, unit)
    if unit:
        periodicity.atomic = Steps(unit, chance_of_lattice(task, task.continuous_mass), unit)
    if unit and task.shape.pays_below:
        periodicity.atomic_end = most_on_atoms(task, amounts)
    return going(task)


cdef inline double steepest_near(const Cell* cell, int64_t knot, int64_t count) noexcept nogil:
    cdef double steepest = 0.0
    cdef int64_t i
    for i in range(max(knot - NEAR_CELLS, 0), min(knot + NEAR_CELLS, count)):
        steepest = max(steepest, libm.fabs(cell[i].start_slope), libm.fabs(cell[i].end_slope))
    return steepest


cdef inline void add_steps_unseen(
    const Curve* curve, Steps steps, double steepest, int64_t last, double* heights
) noexcept nogil:
    """Half of each jump that the curve smooths away, up to that knot."""
    cdef const Cell* cell = cells(&curve.table)
    cdef int64_t i, count = cell_count(&curve.table)
    cdef double slope
    for i in range(last + 1 if steps.unit and TURN / steps.period > curve.passband else 0):
        slope = libm.fabs(cell[i].start_slope if i < count else cell[i - 1].end_slope)
        heights[i] += 0.5 * steps.unit * min(slope, CROWDING * steps.chance * steepest)


cdef inline void find_unseen(
    const Task* task, const Periodicity* periodicity, const Curve* curve, bint atoms_apart,
    double* heights,
) noexcept nogil:
    """How far the distribution function may oscillate about the curve, at its knots.

    As it never falls, that is at most half of what it rises in one period. The curve shows that
    rise where its cells are wider than every period.
    """
    cdef const Cell* cell = cells(&curve.table)
    cdef int64_t i, j, last, count = cell_count(&curve.table), band = count // BANDS + 1  # knots
    cdef const Wave* wave
    cdef double height, steepest = 0.0, period = 0.0
    cdef double[BANDS] highest
    memset(highest, 0, sizeof(highest))
    for j in range(wave_count(task)):
        wave = <const Wave*>task.memory.waves.data + j
        height = wave.height * (wave.smooth_share if atoms_apart else 1.0)
        period = max(period, TURN / wave.frequency)
        if wave.frequency > curve.passband and wave.high > cell[0].left:
            last = cell_at(&curve.table, wave.high) // band
            for i in range(cell_at(&curve.table, wave.low) // band, last + 1):
                highest[i] = max(highest[i], height)
    for j in range(count // band + 1):
        for i in range(j * band, min((j + 1) * band, count + 1)):
            heights[i], steepest = highest[j], max(steepest, libm.fabs(cell[i].start_slope))
    for i in range(count + 1 if count and 0.0 < period < cell[1].left - cell[0].left else 0):
        heights[i] = min(heights[i], 0.5 * period * steepest_near(cell, i, count))
    if not atoms_apart:
        last = min(cell_at(&curve.table, periodicity.atomic_end) + NEAR_CELLS, count)
        add_steps_unseen(curve, periodicity.atomic, steepest, last, heights)
        add_steps_unseen(curve, periodicity.round, steepest, last, heights)
        if periodicity.sparse.unit > periodicity.atomic.unit:
            add_steps_unseen(curve, periodicity.sparse, steepest, count, heights)
