"""The covariance of a recovery with a cover of every claim, from the recovery's own law alone.

Let S be the sum of a layer h of each claim X, and P the sum of any part p of each. For a count of
mean t and dispersion d, and with R the sum of h over the year's other claims,

    cov(P, f(S)) = t E[(p(X) + d E P) (f(R + h(X)) - f(R))].

Where R is 0 that is the covariance of two plain covers. Each kink of f, at k, adds its change of
slope times the integral of w(u) P(R > k - u), with w(u) = t E[p(X) + d E P; h(X) > u].
"""
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport Ladder, list_breaks, open_ladder
from aggregate.integral cimport integrate
from aggregate.integrand cimport POWERS, Accuracy, Estimate, Integral, Span, undistorted
from contract.payoff cimport Payoff, between, combined, height_at, piece_at
from contract.plain cimport Plain, payoff_of, per_claim
from contract.shape cimport Shape, find_shape
from figures.laws cimport Law, Laws, law_of
from figures.products cimport exactly
from figures.programme cimport Recovery
from model.batch cimport entries
from model.cover cimport Band, Cover
from model.question cimport Model, Points, model_of
from runtime.arena cimport Arena
from runtime.buffer cimport Buffer, release, sort_distinct
from solvers.loops.claim cimport ClaimValue
from solvers.loops.transforms cimport SHORT_PANEL, Rule
from solvers.task cimport Task, add_number, added, going, to_claim_values


cdef enum:
    CUTS = 4  # of a range on which the claim's law is smooth


cdef struct Coupling:
    Ladder* ladder  # of S, whose task has the law of h(X) given that it is not 0
    Band layer
    Payoff part
    double mixing  # d E P
    double claims  # to the layer


cdef inline double plain_cumulant(const Laws* laws, Plain plain, int order) noexcept nogil:
    if not plain.scale:
        return 0.0
    cdef Model model = model_of(laws.model, &plain.cover)
    return plain.scale**order * laws.loops.cumulant(&model, &plain.cover, order, laws.space)


cdef inline double plain_covariance(const Laws* laws, Plain a, Plain b) noexcept nogil:
    cdef Cover[2] covers
    cdef Model model = model_of(laws.model, &covers[0])
    cdef double value = 0.0
    cdef Points one = Points(1, 0, NULL, 0, &value, NULL)
    if a.scale and b.scale:
        covers[0], covers[1] = a.cover, b.cover
        model.cover_count = 1 if a.cover.bands == b.cover.bands else 2
        laws.loops.cov(&model, &one, laws.space)
    return a.scale * b.scale * value


cdef inline bint can_couple(Plain plain, const Recovery* recovery, Band* layer) noexcept nogil:
    cdef Shape shape
    if plain.cover.size != 1 or not find_shape(&recovery.cover, &shape):
        return False
    layer[0] = shape.part
    return not shape.rank and layer.inside == 1.0 and not layer.more


cdef inline void fit_cubic(const Rule* rule, double width, double* c) noexcept nogil:
    """Values at a panel's nodes become coefficients, by Newton's divided differences."""
    cdef int i, k
    for k in range(1, POWERS):
        for i in range(POWERS - 1, k - 1, -1):
            c[i] = (c[i] - c[i - 1]) / (width * (rule.nodes[i] - rule.nodes[i - k]))
    for k in range(POWERS - 2, -1, -1):
        for i in range(k, POWERS - 1):
            c[i] -= width * rule.nodes[k] * c[i + 1]


cdef inline double add_panel(
    const Coupling* coupling, double kink, double bend, double low, double high, double above,
    Buffer* spans,
) noexcept nogil:
    """For u from `high` down. `above` is the mean of what P pays past it; returns that at `low`."""
    cdef Task* task = &coupling.ladder.task
    cdef const Rule* rule = &task.loops.short_rule
    cdef double[SHORT_PANEL] chances
    cdef double unused, paid, width = high - low, start = coupling.layer.attachment
    cdef double slope = piece_at(coupling.part, start + 0.5 * (low + high), &unused).slope
    cdef Span* span = <Span*>added(task, spans, sizeof(Span))
    cdef int i, j
    for j in range(SHORT_PANEL):
        chances[j] = high - width * rule.nodes[j]
    to_claim_values(task, ClaimValue.SURVIVAL, chances, SHORT_PANEL)
    span.low, span.high = kink - high, kink - low
    for j in range(SHORT_PANEL):
        paid = height_at(coupling.part, start + high - width * rule.nodes[j]) + coupling.mixing
        paid *= chances[j]
        for i in range(SHORT_PANEL):
            paid += slope * width * rule.weights[i] * rule.running[i * SHORT_PANEL + j] * chances[i]
        span.weight[j] = bend * (above + coupling.claims * paid)
    fit_cubic(rule, width, span.weight)
    for i in range(SHORT_PANEL):
        above += coupling.claims * slope * width * rule.weights[i] * chances[i]
    return above


cdef inline void list_edges(const Coupling* coupling, double top, Buffer* edges) noexcept nogil:
    """From 0 to `top`."""
    cdef Task* task = &coupling.ladder.task
    cdef const Buffer* breaks = &coupling.ladder.breaks
    cdef double x = breaks.data[breaks.size - 1]
    cdef int64_t i
    edges.size = 0
    add_number(task, edges, 0.0)
    for i in range(breaks.size):
        add_number(task, edges, breaks.data[i])
    for i in range(coupling.part.size):
        add_number(task, edges, coupling.part.pieces[i].start - coupling.layer.attachment)
    while x < top:
        x *= 2.0
        add_number(task, edges, x)
    if going(task):
        sort_distinct(edges, 1, 0.0, top)
    add_number(task, edges, top)


cdef inline void add_kink(
    Arena* arena, const Laws* laws, const Coupling* coupling, double kink, double bend,
    Buffer* spans,
) noexcept nogil:
    cdef Task* task = &coupling.ladder.task
    cdef Buffer* edges = &task.memory.edges
    cdef double low, width, high = min(kink, coupling.layer.limit)
    cdef Payoff past = between(arena, coupling.part, coupling.layer.attachment + high, INFINITY, 0)
    cdef double above = plain_cumulant(laws, per_claim(arena, past), 1)
    cdef int64_t i, k
    list_edges(coupling, high, edges)
    for i in range(edges.size - 2 if going(task) else -1, -1, -1):
        width = (high - edges.data[i]) / <double>CUTS
        for k in range(CUTS - 1, -1, -1):
            low = edges.data[i] + k * width
            if low < high:
                above, high = add_panel(coupling, kink, bend, low, high, above, spans), low


cdef inline Estimate coupled(
    Arena* arena, Laws* laws, Plain plain, const Recovery* recovery, Band layer, Accuracy accuracy
) noexcept nogil:
    cdef Payoff f = recovery.payoff
    cdef Law* own = law_of(laws, &recovery.cover, False)
    cdef Law* others = law_of(laws, &recovery.cover, True)
    if own == NULL or others == NULL:
        return Estimate(NAN, INFINITY)
    cdef Plain alone = per_claim(arena, between(arena, f, 0.0, layer.limit, layer.attachment))
    cdef double value = plain_covariance(laws, plain, alone)
    cdef Integral integral = Integral(NULL, 0, undistorted(), exactly(value))
    if not (open_ladder(&own.ladder) and list_breaks(&own.ladder)):
        return integral.constant
    cdef double dispersion = laws.model.count.dispersion
    cdef Payoff part = payoff_of(arena, plain.cover.bands)
    cdef Coupling coupling = Coupling(
        &own.ladder, layer, combined(arena, plain.scale, part, 0.0, part),
        dispersion and dispersion * plain_cumulant(laws, plain, 1), own.ladder.task.count.t,
    )
    cdef Buffer spans = Buffer(NULL, 0, 0, False)
    cdef int64_t i
    for i in range(1, f.size):
        value = f.pieces[i].slope - f.pieces[i - 1].slope
        add_kink(arena, laws, &coupling, f.pieces[i].start, value, &spans)
    integral.spans, integral.size = <const Span*>spans.data, entries(&spans, sizeof(Span))
    cdef Estimate found = Estimate(NAN, INFINITY)
    if going(&own.ladder.task):
        found = integrate(&others.ladder, &integral, accuracy)
    release(&spans)
    return found
