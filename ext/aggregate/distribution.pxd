"""The solved distribution of one yearly payment: what its quantiles and integrals have needed.

Its survival function is held on ranges of growing amounts. They are kept from one figure to the
next, so a sweep over annual terms solves the law once.
"""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc

from aggregate.range cimport FINEST_RANGE, Range, release_range
from aggregate.search cimport Choice
from aggregate.tail_formula cimport Decay
from aggregate.windows cimport guess_top, safe_start
from contract.support cimport Support
from model.count cimport Count
from model.cover cimport Cover
from model.question cimport Estimate
from runtime.buffer cimport Buffer, release, sort_distinct
from runtime.status cimport Status, fail
from runtime.workspace cimport Workspace, has_failed
from solvers.claims.smooth_part cimport find_pieces, piece_count, pieces
from solvers.claims.stretches cimport stretch_count, stretches
from solvers.loops.laws cimport CountValue
from solvers.solver cimport Window
from solvers.task cimport (
    FINEST, LARGEST, Setting, Task, add_number, chance, going, release_task, start_task,
)
from solvers.year cimport describe_year


cdef extern from *:
    const double BODY_RARITY "0.01"  # of the years that pay: those above the first range
    const double HEAVY_GROWTH "4.0"  # of a range's top, from the start of the law
    const double LIGHT_GROWTH "2.0"
    const double WIDENING "1.25"  # by which a range is widened to reach what is wanted
    const double NARROWEST "0.1"  # of what is solved: no range is cut down to less
    const double FROZEN_ROOM "0.2599"  # not round, so that no round amount lies at a window's end
    const double MOST_DWARFED "64.0"  # the first range, over the least that is wanted


cdef enum:
    MOST_RANGES = 96


cdef struct Aggregate:
    Aggregate* next  # of those that one question has needed
    Setting setting
    Cover cover
    Count count
    Support support
    Estimate[3] cumulants  # with an error of NaN until they are needed
    Buffer quantiles  # found so far
    Choice choice  # of the last of them
    bint is_frozen  # its choices are given, and it is refined no further
    Window ends  # the least and the highest of the integrals that are expected
    Task task  # for the law's outline alone. It is opened only once an integral is needed.
    Buffer breaks
    double paying  # the chance of paying anything, or a little more
    double start  # hardly any probability lies below it
    double body
    int64_t size
    Range* ranges[MOST_RANGES]


cdef inline void release_aggregate(Aggregate* law) noexcept nogil:
    cdef int64_t i
    for i in range(law.size):
        release_range(law.ranges[i])
    if law.task.space != NULL:
        release_task(&law.task)
    release(&law.breaks)
    release(&law.quantiles)


cdef inline Estimate cumulant_of(Aggregate* law, int order) noexcept nogil:
    cdef Setting* setting = &law.setting
    if libm.isnan(law.cumulants[order - 1].error):
        law.cumulants[order - 1] = setting.loops.cumulant(&setting.model, order, setting.space)
    return law.cumulants[order - 1]


cdef inline double headroom(const Workspace* space, double width) noexcept nogil:
    """What a frozen solution leaves for nearby models."""
    return FROZEN_ROOM * width if space.options.frozen else 0.0


cdef inline void expect(Aggregate* law, double end) noexcept nogil:
    """An integral that goes up to that amount."""
    if 0.0 < end < INFINITY:
        end += headroom(law.setting.space, end)
        law.ends = Window(min(law.ends.low or INFINITY, end), max(law.ends.high, end))


cdef inline bint open_outline(Aggregate* law) noexcept nogil:
    """Whether the payment is ever above 0."""
    cdef Task* task = &law.task
    if task.space == NULL:
        start_task(task, &law.setting, FINEST_RANGE)
        if describe_year(task, &law.setting.model) and stretch_count(task) and task.count.t:
            task.tolerance = task.small = FINEST  # only the rarest years had to be kept
            law.paying = chance(task, CountValue.AT_LEAST, task.shape.first_rank, 0.0)
    return law.paying > 0.0 and law.support.most > 0.0 and not has_failed(task.space)


cdef inline bint list_breaks(Aggregate* law) noexcept nogil:
    """The amounts between which one claim's law is smooth. There is at least one."""
    cdef Task* task = &law.task
    cdef int64_t i
    if not law.breaks.size and find_pieces(task):
        for i in range(piece_count(task)):
            add_number(task, &law.breaks, pieces(task)[i].left)
        for i in range(stretch_count(task)):
            add_number(task, &law.breaks, stretches(task)[i].high)
        sort_distinct(&law.breaks, 0, 0.0, LARGEST)
        if not law.breaks.size:
            add_number(task, &law.breaks, LARGEST)
    return going(task)


cdef inline Decay leading_claim(Aggregate* law) noexcept nogil:
    """That of the first rank on which the payment grows without bound. The breaks are listed."""
    cdef Task* task = &law.task
    return Decay(task, &law.breaks, task.shape.leading_rank, task.shape.first_copies, 0, 0, 0)


cdef inline double top_of(const Aggregate* law) noexcept nogil:
    return law.ranges[law.size - 1].best.high if law.size else 0.0


cdef inline Range* range_at(const Aggregate* law, double x) noexcept nogil:
    cdef int64_t i = 0
    while i + 1 < law.size and law.ranges[i].best.high < x:
        i += 1
    return <Range*>law.ranges[i]


cdef inline double first_top(Aggregate* law) noexcept nogil:
    law.body = guess_top(&law.task, max(BODY_RARITY * law.paying, FINEST_RANGE))
    law.start = safe_start(&law.task, law.body)
    cdef double width = law.body - law.start
    if law.start < law.ends.high <= law.start + LIGHT_GROWTH * width:
        width = law.ends.high - law.start
    if law.ends.high and not law.start:
        width = min(width, MOST_DWARFED * law.ends.low)
    return law.start + width


cdef inline double next_top(const Aggregate* law, double wanted) noexcept nogil:
    """`wanted` is how far a light tail is needed, or 0."""
    cdef double top = top_of(law), width = top - law.start
    cdef bint heavy = law.task.highest > HEAVY_GROWTH * width or top < law.body
    if wanted and top >= law.body:
        width = max(WIDENING * width, wanted - law.start)
    else:
        width *= HEAVY_GROWTH if heavy else LIGHT_GROWTH
    if top + NARROWEST * (top - law.start) < law.ends.high <= law.start + WIDENING * width:
        return law.ends.high
    return law.start + width


cdef inline Range* new_range(Aggregate* law, double high) noexcept nogil:
    """Above the others. NULL after a failure."""
    cdef Range* part = <Range*>calloc(1, sizeof(Range))
    if part == NULL:
        fail(&law.setting.space.failure, Status.NO_MEMORY, 0.0, 0.0)
        return NULL
    part.best.low, part.best.high = part.trial.low, part.trial.high = top_of(law), high
    law.ranges[law.size] = part
    law.size += 1
    return part
