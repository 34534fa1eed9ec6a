"""A payment's survival function, on as many rungs of growing amounts as its integrals need.

The rungs are kept from one integral to the next, so a sweep over annual terms solves the law once.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from aggregate.integrand cimport Integral
from aggregate.range cimport (
    FINEST_RUNG, Rung, Setting, open_rung, refine_rung, release_rung, start_rung,
)
from aggregate.range_error cimport Sheet, chance_at
from aggregate.tail_formula cimport Decay
from aggregate.windows cimport guess_top, safe_start, support_of
from model.question cimport Model
from runtime.buffer cimport Buffer, release, sort_distinct
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, has_failed
from solvers.claims.smooth_part cimport find_pieces, piece_count, pieces
from solvers.claims.stretches cimport stretch_count, stretches
from solvers.loops.all cimport CountValue, Loops
from solvers.task cimport FINEST, LARGEST, Task, add_number, chance, going, release_task
from solvers.year cimport open_task, small_for


cdef extern from *:
    const double BODY_RARITY "0.01"  # of the years that pay: those above the first rung
    const double HEAVY_GROWTH "4.0"  # of a rung's top, from the start of the law
    const double LIGHT_GROWTH "2.0"
    const double WIDENING "1.25"  # by which a rung is widened to reach what is wanted
    const double MOST_DWARFED "64.0"  # the first rung, over the least range that is wanted
    const double FIRST_RUNG_SHARE "0.1"  # of the chance at its start, times rtol: its tolerance
    const double LATER_RUNG_SHARE "0.01"
    const double HOPELESS_RUNG "1e-8"  # of the finest absolute tolerance


cdef enum:
    MOST_RUNGS = 96


cdef struct Ladder:
    Setting setting
    # The ends of the ranges that are wanted. A ladder is opened only once it is needed.
    double least_end
    double highest_end
    bint opened
    Task task  # for the law's outline alone
    Buffer breaks
    double paying  # the chance of paying anything, or a little more
    double start  # hardly any probability lies below it
    double body
    double most
    int64_t size
    Rung* rungs[MOST_RUNGS]


cdef inline void start_ladder(
    Ladder* ladder, const Model* model, const Loops* loops, Workspace* space
) noexcept nogil:
    memset(ladder, 0, sizeof(Ladder))
    ladder.setting, ladder.least_end = Setting(model, loops, space, 0.0), INFINITY


cdef inline void release_ladder(Ladder* ladder) noexcept nogil:
    cdef int64_t i
    for i in range(ladder.size):
        release_rung(ladder.rungs[i])
        free(ladder.rungs[i])
    if ladder.opened:
        release_task(&ladder.task)
    release(&ladder.breaks)


cdef inline void expect(Ladder* ladder, double end) noexcept nogil:
    """An integral that goes up to that amount."""
    if 0.0 < end < INFINITY:
        ladder.least_end = min(ladder.least_end, end)
        ladder.highest_end = max(ladder.highest_end, end)


cdef inline bint open_ladder(Ladder* ladder) noexcept nogil:
    """Whether the payment is ever above 0."""
    cdef const Setting* setting = &ladder.setting
    cdef Task* task = &ladder.task
    if not ladder.opened:
        ladder.opened = True
        if open_task(
            task, setting.model, setting.loops, setting.space, FINEST, small_for(FINEST_RUNG)
        ) and stretch_count(task) and task.count.t:
            task.small = FINEST  # only the rarest years had to be kept
            ladder.most = support_of(setting.model, setting.loops).most
            ladder.paying = chance(task, CountValue.AT_LEAST, task.shape.first_rank, 0.0)
    return ladder.paying > 0.0 and ladder.most > 0.0 and not has_failed(setting.space)


cdef inline bint list_breaks(Ladder* ladder) noexcept nogil:
    """The amounts between which one claim's law is smooth. There is at least one."""
    cdef Task* task = &ladder.task
    cdef int64_t i
    if not ladder.breaks.size and find_pieces(task):
        for i in range(piece_count(task)):
            add_number(task, &ladder.breaks, pieces(task)[i].left)
        for i in range(stretch_count(task)):
            add_number(task, &ladder.breaks, stretches(task)[i].high)
        sort_distinct(&ladder.breaks, 0, 0.0, LARGEST)
        if not ladder.breaks.size:
            add_number(task, &ladder.breaks, LARGEST)
    return going(task)


cdef inline Decay leading_claim(Ladder* ladder) noexcept nogil:
    """That of the first rank on which the payment grows without bound. The breaks are listed."""
    cdef Task* task = &ladder.task
    return Decay(task, &ladder.breaks, task.shape.leading_rank, task.shape.first_copies, 0, 0, 0)


cdef inline double top_of(const Ladder* ladder) noexcept nogil:
    return ladder.rungs[ladder.size - 1].best.high if ladder.size else 0.0


cdef inline Rung* rung_at(const Ladder* ladder, double x) noexcept nogil:
    cdef int64_t i = 0
    while i + 1 < ladder.size and ladder.rungs[i].best.high < x:
        i += 1
    return <Rung*>ladder.rungs[i]


cdef inline double first_top(Ladder* ladder) noexcept nogil:
    ladder.body = guess_top(&ladder.task, max(BODY_RARITY * ladder.paying, FINEST_RUNG))
    ladder.start = safe_start(&ladder.task, ladder.body)
    cdef double width = ladder.body - ladder.start
    if ladder.start < ladder.highest_end <= ladder.start + LIGHT_GROWTH * width:
        width = ladder.highest_end - ladder.start
    if ladder.highest_end and not ladder.start:
        width = min(width, MOST_DWARFED * ladder.least_end)
    return ladder.start + width


cdef inline double next_top(const Ladder* ladder, double wanted) noexcept nogil:
    """`wanted` is how far a light tail is needed, or 0."""
    cdef double top = top_of(ladder), width = top - ladder.start
    cdef bint heavy = ladder.task.highest > HEAVY_GROWTH * width or top < ladder.body
    if wanted and top >= ladder.body:
        width = max(WIDENING * width, wanted - ladder.start)
    else:
        width *= HEAVY_GROWTH if heavy else LIGHT_GROWTH
    if top < ladder.highest_end <= ladder.start + WIDENING * width:
        return ladder.highest_end
    return ladder.start + width


cdef inline bint can_grow(const Ladder* ladder) noexcept nogil:
    return ladder.size < MOST_RUNGS and top_of(ladder) < min(ladder.most, LARGEST)


cdef inline void add_rung(
    Ladder* ladder, const Integral* integral, double rtol, double wanted
) noexcept nogil:
    """With a first sheet, if one can be had."""
    cdef Rung* rung = <Rung*>malloc(sizeof(Rung))
    cdef const Sheet* below
    if rung == NULL:
        fail(&ladder.setting.space.failure, Status.NO_MEMORY, 0.0, 0.0)
        return
    cdef double low = top_of(ladder), tolerance = rtol * FIRST_RUNG_SHARE * ladder.paying
    cdef double high = next_top(ladder, wanted) if ladder.size else first_top(ladder)
    if ladder.size:
        below = &ladder.rungs[ladder.size - 1].best
        if below.curves:
            tolerance = rtol * LATER_RUNG_SHARE * max(chance_at(below, low), below.floor)
    start_rung(rung, low, high if high == ladder.highest_end else min(high, ladder.most, LARGEST))
    ladder.rungs[ladder.size] = rung
    ladder.size += 1
    open_rung(rung, &ladder.setting, integral, tolerance, tolerance < HOPELESS_RUNG * FINEST)
    while not (rung.best.curves or rung.stuck or has_failed(ladder.setting.space)):
        refine_rung(rung, &ladder.setting, integral, INFINITY)
