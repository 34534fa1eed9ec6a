"""The Laplace transform of a year's payment, good for one window of amounts.

A claim so large that its year must end above the window counts as infinite. So the nodes need
only follow exp(-s x) across about one window, however heavy the tail is. Given the pivot, the
transform is Ammeter's (1964) truncated convolution, summed over the number of claims.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from contract.shape cimport paid_above
from model.count cimport spread_of
from runtime.buffer cimport Buffer
from solvers.claims.nodes cimport Nodes, place_nodes, to_edges, weigh_pivots
from solvers.claims.pivot cimport add_zone_edges, zone_end, zone_start
from solvers.claims.stretches cimport hazard_of_odds, is_discrete, odds_of
from solvers.loops.laws cimport ClaimValue, CountValue
from solvers.loops.transforms cimport BLOCK, Compound, ListedRule, Payments, Transform
from solvers.task cimport BESIDE_ATOM, Task, add_number, chance, claim_value, going, room, spend
from solvers.year cimport list_short_years
from vector.fft cimport Signal


cdef extern from *:
    const double PANEL_TURNS "4.0"  # that a panel spans at the highest frequency
    const double EXCESS_REACH "1.2"  # the range of an ECOMOR's pivots that is followed, in reaches
    const double PAST_ATOM "1e-9"  # in z


cdef enum:  # work at one frequency
    TERM_WORK = 1  # for a point of a claim's law
    PIVOT_WORK = 7  # for a node of the pivot, and again for each logarithm there


cdef struct Frame:  # s = damping + 2 pi i k / period, applied to the payment less `start`
    double start
    double reach  # payments more than this above the start may count as infinite
    double period
    double damping
    int64_t frequencies  # a multiple of BLOCK
    int level  # of the nodes' refinement


cdef struct Spectrum:
    Frame frame
    Transform pivots
    Payments claim  # of one claim, where years with no pivot are paid
    int64_t claim_size
    double fewest  # claims in the first of the task's short years
    double counted  # the probability of the years that it holds
    double beyond  # and of those among them whose pivot is taken as infinite


cdef inline void add_even_amounts(
    Task* task, const Frame* frame, double low, double high, double factor, double offset
) noexcept nogil:
    """Edges between which `factor` times the claim makes few turns. Atoms need none."""
    high = min(high, task.highest)
    if is_discrete(task) or not low < high:
        return
    cdef double turns = (high - low) * factor * frame.frequencies / frame.period
    cdef double panels = libm.floor(turns / PANEL_TURNS) + 1.0
    cdef int64_t i
    if spend(task, panels * <double>BLOCK * <double>PIVOT_WORK):
        for i in range(<int64_t>panels + 1):
            add_number(task, &task.memory.edges, offset + low + (high - low) * (i / panels))


cdef inline void add_even_payments(
    Task* task, const Frame* frame, double low, double cut
) noexcept nogil:
    """The same for what is paid on a claim above the pivot, up to `cut`."""
    cdef double attachment = task.shape.upper.attachment, limit = task.shape.upper.limit
    add_even_amounts(task, frame, low, cut, 1.0, 0.0)
    if task.shape.cedes and limit < task.highest:
        add_even_amounts(task, frame, attachment, cut, 1.0, limit)


cdef inline bint list_payments(
    Task* task, const Frame* frame, const Nodes* nodes, int64_t size, bint above, double origin,
    double cut, Buffer* memory, Payments* law,
) noexcept nogil:
    """Of the first nodes, as claims above the pivot or below it, less `origin`."""
    cdef double* data = room(task, memory, 4 * size)
    cdef double x
    cdef int64_t i
    if data == NULL:
        return False
    law[0] = Payments(nodes.mass, data, data + size, Signal(data + 2 * size, data + 3 * size))
    for i in range(size):
        x = paid_above(&task.shape, nodes.x[i]) if above else nodes.x[i]
        data[i] = x - origin if x <= cut else INFINITY
    task.loops.start_terms(law, size, frame.damping, frame.period)
    return True


cdef inline bint open_claim(Task* task, Spectrum* spectrum, double claims) noexcept nogil:
    """For years of about so many claims, each paid on its own."""
    cdef const Frame* frame = &spectrum.frame
    cdef double cut = frame.reach + frame.start * min(1.0, 2.0 / claims)
    cdef Buffer* memory = &task.memory.claim_nodes
    cdef Nodes nodes
    task.memory.edges.size = 0
    add_even_payments(task, frame, task.lowest, cut)
    to_edges(task, &task.memory.edges)
    if not place_nodes(task, frame.level, 0.0, 0.0, False, memory, &nodes):
        return False
    spectrum.claim_size = nodes.size
    return list_payments(
        task, frame, &nodes, nodes.size, task.shape.pays_above, 0.0, cut, &task.memory.averages,
        &spectrum.claim,
    )


cdef struct Reach:
    double last  # pivot that is followed
    double cut  # for what is paid on a claim above it


cdef inline Reach reach_of(const Task* task, const Frame* frame) noexcept nogil:
    cdef double rank = task.shape.rank, growth = task.shape.growth, top = frame.start + frame.reach
    cdef Reach reach
    if task.shape.deducts:
        reach.last = min(task.highest_pivot, task.lowest_pivot + EXCESS_REACH * frame.reach)
        reach.cut = reach.last + frame.reach + frame.start / (rank - 1.0)
    elif not task.shape.pays_below:
        reach.last, reach.cut = top / growth, frame.reach + frame.start / growth
    else:
        reach.cut = frame.reach + frame.start * min(1.0, 2.0 / max(task.count.t - rank + 1.0, 1.0))
        reach.last = min(top / growth, task.middle_pivot + reach.cut / growth)
        reach.cut += paid_above(&task.shape, task.middle_pivot)
    reach.last = min(reach.last, task.highest_pivot)
    return reach


cdef inline bint place_pivots(
    Task* task, const Frame* frame, const Reach* reach, Nodes* nodes, double* start
) noexcept nogil:
    """`start` gets z at the first pivot that is followed."""
    cdef double lowest = task.lowest_pivot
    task.memory.edges.size = 0
    add_even_amounts(task, frame, lowest, reach.last, task.shape.growth, 0.0)
    if task.shape.pays_above:
        add_even_payments(task, frame, max(reach.last, lowest), reach.cut)
    if task.shape.pays_below:
        add_even_amounts(task, frame, task.lowest, min(lowest, reach.last), 1.0, 0.0)
    to_edges(task, &task.memory.edges)
    add_zone_edges(task, frame.level, &task.memory.edges)
    cdef double last = claim_value(task, ClaimValue.HAZARD, reach.last * (1.0 + BESIDE_ATOM))
    # Even a sliver of the next atom, as an ECOMOR's pivot, would overflow the damping.
    cdef double margin = PAST_ATOM if task.shape.deducts else -PAST_ATOM
    start[0] = min(max(zone_start(task), odds_of(last) + margin), zone_end(task))
    return place_nodes(
        task, frame.level, start[0], zone_end(task), False, &task.memory.nodes, nodes
    )


cdef inline bint open_pivots(Task* task, Spectrum* spectrum) noexcept nogil:
    cdef const Frame* frame = &spectrum.frame
    cdef Transform* job = &spectrum.pivots
    cdef Reach reach = reach_of(task, frame)
    cdef Nodes nodes
    cdef double start
    if not place_pivots(task, frame, &reach, &nodes, &start):
        return False
    cdef int64_t i, node, size = nodes.end - nodes.first
    cdef double* data = room(task, &task.memory.pivots, 4 * size)
    if data == NULL:
        return False
    # This is taken off each claim of an ECOMOR, to keep the digits.
    cdef double origin = task.lowest_pivot if task.shape.deducts else 0.0
    cdef double growth = max(1.0 + task.count.dispersion * task.shape.rank, 0.0)
    job.nodes, job.first, job.end = nodes.size, nodes.first, nodes.end
    job.count_above, job.damping, job.period = task.shape.rank - 1.0, frame.damping, frame.period
    job.dispersion = task.count.dispersion / growth if growth > 1e-12 else 0.0
    job.rules, job.weight, job.own = <const ListedRule*>task.memory.rules.data, data, data + size
    job.share_above, job.rate_below = data + 2 * size, data + 3 * size
    weigh_pivots(task, &nodes, data)
    spectrum.beyond = chance(task, CountValue.AT_LEAST, task.shape.rank, hazard_of_odds(start))
    spectrum.counted += spectrum.beyond
    for i in range(size):
        node = nodes.first + i
        spectrum.counted += data[i]
        data[size + i] = task.shape.copies * (nodes.x[node] - origin) - frame.start
        data[2 * size + i] = 1.0 / nodes.u[node]
        data[3 * size + i] = (
            task.count.t * growth / spread_of(&task.count, nodes.u[node], nodes.v[node])
        )
    return (
        not task.shape.pays_above or list_payments(
            task, frame, &nodes, nodes.end, True, origin, reach.cut, &task.memory.above, &job.above
        )
    ) and (
        not task.shape.pays_below or list_payments(
            task, frame, &nodes, nodes.size, False, 0.0, INFINITY, &task.memory.below, &job.below
        )
    )


cdef inline bint open_spectrum(Task* task, Spectrum* spectrum, Frame frame) noexcept nogil:
    """It holds the years with a pivot or with paid claims, or all if the shape has no pivot."""
    cdef const Buffer* masses = &task.memory.short_years
    cdef int64_t i
    memset(spectrum, 0, sizeof(Spectrum))
    spectrum.frame = frame
    if not task.shape.rank:
        spectrum.counted = 1.0
        return open_claim(task, spectrum, task.count.t)
    if task.shape.pays_above and task.short > task.small:
        spectrum.fewest = list_short_years(task)
        for i in range(masses.size):
            spectrum.counted += masses.data[i]
        if not (going(task) and open_claim(task, spectrum, spectrum.fewest)):
            return False
    return open_pivots(task, spectrum)


cdef inline double block_work(const Task* task, const Spectrum* spectrum) noexcept nogil:
    cdef const Transform* job = &spectrum.pivots
    cdef int64_t logs = task.shape.pays_above + (task.shape.pays_below and job.dispersion != 0.0)
    cdef int64_t short_years = task.memory.short_years.size if spectrum.fewest else 0
    return <double>BLOCK * (
        TERM_WORK * (spectrum.claim_size + job.nodes)
        + PIVOT_WORK * ((1 + logs) * (job.end - job.first) + 2 * short_years)
    )


cdef inline bint find_block(
    Task* task, const Spectrum* spectrum, int64_t frequency, Signal out
) noexcept nogil:
    """The sum, over the years that it holds, of their probability times exp(-s payment) - 1."""
    cdef const Frame* frame = &spectrum.frame
    cdef const Transform* job = &spectrum.pivots
    cdef double[4 * BLOCK] data
    cdef Signal upper = Signal(&data[0], &data[<int>BLOCK])
    cdef Signal lower = Signal(&data[2 * BLOCK], &data[3 * BLOCK])
    cdef Compound claims = Compound(
        task.count.t, task.count.dispersion, 1.0, frame.damping * frame.start,
        frame.start / frame.period,
    )
    cdef int64_t i
    if not spend(task, block_work(task, spectrum)):
        return False
    for i in range(BLOCK):
        out.re[i], out.im[i] = -spectrum.beyond, 0.0
    task.loops.sum_payments(&spectrum.claim, 0, spectrum.claim_size, frequency, upper)
    if not task.shape.rank:
        task.loops.add_compound(&claims, upper, frequency, BLOCK, out)
        return True
    for i in range(task.memory.short_years.size if spectrum.fewest else 0):
        claims.mean, claims.weight = spectrum.fewest + i, task.memory.short_years.data[i]
        claims.dispersion = -1.0 / claims.mean
        task.loops.add_compound(&claims, upper, frequency, BLOCK, out)
    if task.shape.pays_above:
        task.loops.sum_payments(&job.above, 0, job.first, frequency, upper)
    if task.shape.pays_below:
        task.loops.sum_payments(&job.below, job.first, job.nodes, frequency, lower)
    task.loops.add_pivot_years(job, frequency, upper, lower, out)
    return True
