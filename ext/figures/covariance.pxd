"""The covariance of a recovery with a cover of every claim, from the recovery's own law alone.

Let S be the sum of a layer h of each claim X, and P the sum of any part p of each. For a count of
mean t and dispersion d, and with R the sum of h over the year's other claims,

    cov(P, f(S)) = t E[(p(X) + d E P) (f(R + h(X)) - f(R))].

Where R is 0 that is the covariance of two plain covers. Each kink of f, at k, adds its change of
slope times the integral of w(u) P(R > k - u), with w(u) = t E[p(X) + d E P; h(X) > u].
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from aggregate.distribution cimport Aggregate, list_breaks, open_outline
from aggregate.integral cimport integrate
from aggregate.integrand cimport POWERS, Accuracy, Integral, Span, scaled, undistorted
from contract.payoff cimport Payoff, between, combined, height_at, piece_at
from contract.plain cimport Plain, payoff_of, per_claim
from contract.programme cimport Recovery
from figures.valuation cimport Valuation, law_under
from model.count cimport Count
from model.cover cimport Band, Cover
from model.question cimport Estimate, Model, model_of
from runtime.arena cimport Arena
from runtime.buffer cimport Buffer, entries, release, sort_distinct
from runtime.workspace cimport has_failed
from solvers.loops.laws cimport ClaimValue
from solvers.loops.transforms cimport SHORT_PANEL, Rule
from solvers.task cimport Task, add_number, added, going, to_claim_values


cdef enum:
    CUTS = 4  # of a range on which the claim's law is smooth


cdef struct Coupling:
    Aggregate* law  # of S, whose task has the law of h(X) given that it is not 0
    Band layer
    Payoff part
    double mixing  # d E P


cdef inline Count other_claims(const Count* count) noexcept nogil:
    """One trial fewer for a binomial count, and a shape higher by one for a negative binomial."""
    cdef double growth = 1.0 + count.dispersion
    if not count.dispersion:
        return count[0]
    if count.most <= 1.0:
        return Count(0.0, 0.0, 1.0, INFINITY)
    return Count(count.t * growth, count.dispersion / growth, count.spread, count.most - 1.0)


cdef inline Estimate plain_cumulant(Valuation* job, Plain plain, int order) noexcept nogil:
    cdef Model model = model_of(job.source.model, &plain.cover)
    if not plain.scale:
        return Estimate(0.0, 0.0)
    cdef double factor = plain.scale if order == 1 or plain.scale == 1.0 else plain.scale**order
    return scaled(factor, job.loops.cumulant(&model, order, job.space))


cdef inline Estimate plain_covariance(
    Valuation* job, Plain a, Plain b, double scale
) noexcept nogil:
    """`scale` is the product of their standard deviations, or NaN."""
    cdef Cover[2] covers
    cdef Model model = model_of(job.source.model, &covers[0])
    cdef double factor = a.scale * b.scale
    if not factor:
        return Estimate(0.0, 0.0)
    covers[0], covers[1], model.cover_count = a.cover, b.cover, 2
    if a.cover.bands == b.cover.bands:
        return scaled(factor, job.loops.cumulant(&model, 2, job.space))
    cdef Estimate found = job.loops.covariance(&model, scale / libm.fabs(factor), job.space)
    if libm.isnan(found.value) and libm.isnan(scale) and not has_failed(job.space):
        scale = libm.sqrt(plain_cumulant(job, a, 2).value) * libm.sqrt(
            plain_cumulant(job, b, 2).value
        )
        return plain_covariance(job, a, b, scale if scale > 0.0 else 0.0)
    return scaled(factor, found)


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
    cdef Task* task = &coupling.law.task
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
        span.weight[j] = bend * (above + task.count.t * paid)
    fit_cubic(rule, width, span.weight)
    for i in range(SHORT_PANEL):
        above += task.count.t * slope * width * rule.weights[i] * chances[i]
    return above


cdef inline void list_edges(const Coupling* coupling, double top, Buffer* edges) noexcept nogil:
    """From 0 to `top`."""
    cdef Task* task = &coupling.law.task
    cdef const Buffer* breaks = &coupling.law.breaks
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
    Valuation* job, const Coupling* coupling, double kink, double bend, Buffer* spans
) noexcept nogil:
    cdef Arena* arena = &job.arena
    cdef Task* task = &coupling.law.task
    cdef Buffer* edges = &task.memory.edges
    cdef double low, width, high = min(kink, coupling.layer.limit)
    cdef Payoff past = between(arena, coupling.part, coupling.layer.attachment + high, INFINITY, 0)
    cdef double above = plain_cumulant(job, per_claim(arena, past), 1).value
    cdef int64_t i, k
    list_edges(coupling, high, edges)
    for i in range(edges.size - 2 if going(task) else -1, -1, -1):
        width = (high - edges.data[i]) / <double>CUTS
        for k in range(CUTS - 1, -1, -1):
            low = edges.data[i] + k * width
            if low < high:
                above, high = add_panel(coupling, kink, bend, low, high, above, spans), low


cdef inline Estimate coupled(
    Valuation* job, Plain plain, const Recovery* recovery, Aggregate* own, Accuracy accuracy
) noexcept nogil:
    """For a cover of every claim, and a recovery of one layer of every claim."""
    cdef Arena* arena = &job.arena
    cdef Payoff f = recovery.payoff, part = payoff_of(arena, plain.cover.bands)
    cdef Band layer = own.setting.shape.part
    cdef double bend, dispersion = own.count.dispersion
    cdef Aggregate* others = law_under(job, &own.cover, other_claims(&own.count))
    if others == NULL:
        return Estimate(NAN, INFINITY)
    cdef Plain alone = per_claim(arena, between(arena, f, 0.0, layer.limit, layer.attachment))
    cdef Integral integral = Integral(
        NULL, 0, undistorted(), plain_covariance(job, plain, alone, NAN)
    )
    if not (open_outline(own) and list_breaks(own)):
        return integral.constant
    cdef Coupling coupling = Coupling(
        own, layer, combined(arena, plain.scale, part, 0.0, part),
        dispersion and dispersion * plain_cumulant(job, plain, 1).value,
    )
    cdef Buffer spans = Buffer(NULL, 0, 0, False)
    cdef int64_t i
    for i in range(1, f.size):
        bend = f.pieces[i].slope - f.pieces[i - 1].slope
        add_kink(job, &coupling, f.pieces[i].start, bend, &spans)
    integral.spans, integral.size = <const Span*>spans.data, entries(&spans, sizeof(Span))
    cdef Estimate found = Estimate(NAN, INFINITY)
    if going(&own.task):
        found = integrate(others, &integral, accuracy)
    release(&spans)
    return found
