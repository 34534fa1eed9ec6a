"""Closed forms for a Poisson(t) count of Pareto(alpha) claims above 1.

With e = 1 / alpha and G_k the k-th arrival of a unit Poisson process, the k-th largest claim
is (t / G_k)^e if G_k < t, and else 0. Every moment is therefore a moment of one gamma variable
cut off at t. docs/methods.md derives the forms, which are arranged so that nothing cancels.

Each formula takes its arguments as an array of vectors, in the order of its ufunc.
"""
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, NAN

from vector.elementary cimport exp, log, nearest
from special.gamma_ratio cimport complete_power
from special.incomplete_gamma cimport (
    NEGLIGIBLE, NEGLIGIBLE_CUT, VANISHING, Cut, power_moment, shared_cut,
)
from special.plain_cut cimport plain_cut
from vector.vec cimport (
    above, below, eq, fma, from_bits, lt, mask, only, reciprocal, some, splat, sqrt, to_bits, vec,
    vmax, vmin, where, within,
)


cdef extern from *:
    const double MAX_RANK "1e6"
    const double MAX_MEAN "1e100"
    const double MIN_ALPHA "0.01"  # below it the rising series can overflow


cdef struct Params:
    vec n
    vec alpha
    vec e
    vec t
    mask valid
    mask claims  # valid, and t > 0


cdef inline mask is_rank(vec n, double lowest) noexcept nogil:
    return within(n, lowest, MAX_RANK) & eq(nearest(n), n)


cdef inline Params model(vec n, vec alpha, vec t, double lowest_rank) noexcept nogil:
    cdef Params m
    m.valid = is_rank(n, lowest_rank) & above(alpha, 0.0) & within(t, 0.0, MAX_MEAN)
    m.claims = m.valid & above(t, 0.0)
    m.n = n
    m.alpha = vmin(vmax(alpha, splat(1e-300)), splat(1e100))  # inf: every claim is 1
    m.e = reciprocal(m.alpha)
    m.t = vmax(t, splat(DBL_MIN))
    return m


cdef inline mask exists(Params m, vec rank, vec order) noexcept nogil:
    """Whether that moment of that rank is finite. The rounded product makes 10 * 0.1 a pole."""
    return lt(order, rank * m.alpha)


cdef inline vec reduced(Params m, vec rank, vec order) noexcept nogil:
    """rank - order / alpha, with all its digits next to 0: both partial products are exact."""
    cdef vec high = from_bits(to_bits(m.alpha) & 0xFFFFFFFFF8000000ULL)
    return fma(rank, m.alpha - high, fma(rank, high, -order)) * m.e


cdef inline vec moment(Params m, mask pays, mask live, vec value) noexcept nogil:
    """value where live, inf where the cover pays but is not live, else 0; NaN if invalid."""
    return where(live, value, where(pays, splat(INFINITY), where(m.valid, splat(0.0), splat(NAN))))


cdef inline vec rank_moment(Params m, vec order, mask live) noexcept nogil:
    return power_moment(m.n, -order * m.e, reduced(m, m.n, order), m.t, live)


cdef inline vec shallow_factor(Params m, vec rank) noexcept nogil:
    """E X_i X_j = shallow_factor(i) * deep_factor(j) for i < j: Berliner's (12)."""
    return complete_power(rank, -m.e, reduced(m, rank, splat(1.0)), m.t)


cdef inline vec deep_factor(Params m, mask live) noexcept nogil:
    return power_moment(reduced(m, m.n, splat(1.0)), -m.e, reduced(m, m.n, splat(2.0)), m.t, live)


cdef inline vec nth_moment(const vec* x) noexcept nogil:
    cdef Params m = model(x[0], x[2], x[3], 1.0)
    m.valid = m.valid & within(x[1], 0.0, 1e100)
    cdef mask pays = m.valid & m.claims
    cdef mask live = pays & exists(m, m.n, x[1])
    return moment(m, pays, live, rank_moment(m, x[1], live))


cdef inline vec product_moment(const vec* x) noexcept nogil:
    cdef vec shallow = vmin(x[0], x[1])
    cdef Params m = model(vmax(x[0], x[1]), x[2], x[3], 1.0)
    m.valid = m.valid & is_rank(x[0], 1.0) & is_rank(x[1], 1.0)
    cdef mask pays = m.valid & m.claims
    cdef mask live = pays & exists(m, shallow, splat(1.0)) & exists(m, m.n, splat(2.0))
    cdef mask apart = lt(shallow, m.n)
    # One call serves deep_factor and, on the diagonal, the second moment.
    cdef vec value = power_moment(
        where(apart, reduced(m, m.n, splat(1.0)), m.n),
        where(apart, -m.e, -2.0 * m.e),
        reduced(m, m.n, splat(2.0)),
        m.t,
        live,
    )
    return moment(m, pays, live, where(apart, value * shallow_factor(m, shallow), value))


cdef inline vec negligible_tail(Params m) noexcept nogil:
    """Variances are of size e^2, so a tail is dropped later as alpha grows."""
    return vmin(NEGLIGIBLE + m.alpha, splat(VANISHING))


cdef inline vec rank_variance(Params m, Cut c) noexcept nogil:
    """The claim of a rank is 1 + e phi at delta = -e, when there is one."""
    cdef vec absence = only(above(c.above, 0.0), c.above * fma(2.0 * m.e, c.mean, c.below))
    return fma(m.e * m.e, c.variance, absence)


cdef inline vec nth_var(const vec* x) noexcept nogil:
    cdef Params m = model(x[0], x[1], x[2], 1.0)
    cdef mask live = m.claims & exists(m, m.n, splat(2.0))
    cdef mask reached = live & ~below(x[1], MIN_ALPHA)
    cdef vec end = reduced(m, m.n, splat(2.0))
    cdef Cut c = shared_cut(2, m.n, -m.e, end, m.t, negligible_tail(m), True, reached)
    cdef vec value = rank_variance(m, c)
    return moment(m, m.claims, live, where(reached, value, splat(NAN)))


cdef struct Top:
    # The n largest claims, given the next one Y (0 if there is none) and the count N.
    Cut cut  # of rank n + 1
    vec short  # E[N; N <= n]
    vec first  # n E Y
    vec second  # n E Y^2, at order 2
    vec a  # the mean claim
    vec b  # its second moment, at order 2


cdef inline Top top_from(Params m, Cut cut, vec t) noexcept nogil:
    cdef Top top
    top.cut = cut
    cdef vec excess = m.e * top.cut.mean
    top.short = fma(t, top.cut.above, -top.cut.density)
    top.first = m.n * (top.cut.below + excess)
    top.second = m.n * fma(m.e * m.e, top.cut.variance, fma(excess, excess + 2.0, top.cut.below))
    top.a = m.alpha / (m.alpha - 1.0)
    top.b = m.alpha / (m.alpha - 2.0)
    return top


cdef inline Top top_claims(int order, Params m, vec t, mask live, bint exact_above) noexcept nogil:
    """The lanes must have n >= 1 and alpha > order."""
    cdef vec s = m.n + 1.0
    cdef vec end = fma(m.e, splat(-order), s)
    return top_from(m, plain_cut(order, s, -m.e, end, t, negligible_tail(m), exact_above, live), t)


cdef inline vec top_mean(Params m, Top top, bint ecomor) noexcept nogil:
    if ecomor:
        return top.a * fma(m.e, top.first, top.short)
    return top.a * (top.first + top.short)


cdef inline vec top_variance(Params m, Top top, bint ecomor) noexcept nogil:
    """The variance within the years of one Y and N, plus that of their mean.

    That mean is a (n - D - jump I + scale phi I), with D = max(n - N, 0) and I = 1{N > n}.
    """
    cdef Cut c = top.cut
    cdef vec gap = m.n - m.t
    cdef vec scale = m.n * m.e
    cdef vec missing = fma(gap, c.above, c.density)  # E D
    cdef vec between = fma(
        c.above,
        fma(gap * c.below, gap, m.t),
        -c.density * fma(gap, c.above - c.below, 1.0 + c.density),
    )  # Var D
    cdef vec jump
    if ecomor:
        jump = m.n - scale
        scale = scale * m.e
        between = between + jump * (
            c.below * (jump * c.above - 2.0 * missing) - 2.0 * scale * c.mean * c.above
        )
    between = fma(scale, fma(scale, c.variance, 2.0 * c.mean * missing), between)
    return top.a * top.a * fma(top.b * m.e * m.e, top.second + top.short, between)


cdef inline mask top_pays(Params m) noexcept nogil:
    return m.claims & above(m.n, 0.0)


cdef inline vec top_moment(const vec* x, int order, bint ecomor) noexcept nogil:
    cdef Params m = model(x[0], x[1], x[2], 0.0)
    cdef mask live = top_pays(m) & above(m.alpha, order)
    cdef Top top = top_claims(order, m, m.t, live, ecomor or order == 2)
    if order == 1:
        return moment(m, top_pays(m), live, top_mean(m, top, ecomor))
    return moment(m, top_pays(m), live, top_variance(m, top, ecomor))


cdef inline vec largest_mean(const vec* x) noexcept nogil:
    return top_moment(x, 1, False)


cdef inline vec largest_var(const vec* x) noexcept nogil:
    return top_moment(x, 2, False)


cdef inline vec ecomor_mean(const vec* x) noexcept nogil:
    return top_moment(x, 1, True)


cdef inline vec ecomor_var(const vec* x) noexcept nogil:
    return top_moment(x, 2, True)


cdef inline vec correlation(mask live, vec value) noexcept nogil:
    return where(live, vmin(splat(1.0), value), splat(NAN))


cdef inline vec total_corr_from(Params m, Top top, vec covariance, vec variance) noexcept nogil:
    """Scaled by t before the product, which would underflow for a tiny t."""
    cdef vec scale = reciprocal(m.t)
    return covariance * scale / sqrt(variance * scale * top.b)


cdef inline vec total_covariance(Params m, Top top) noexcept nogil:
    return top.b * fma(top.a * m.e, top.second, top.short)


cdef inline vec total_correlation(Params m, Top top) noexcept nogil:
    return total_corr_from(m, top, total_covariance(m, top), top_variance(m, top, False))


cdef inline vec total_cov(const vec* x) noexcept nogil:
    cdef Params m = model(x[0], x[1], x[2], 0.0)
    cdef mask live = top_pays(m) & above(m.alpha, 2.0)
    return moment(m, top_pays(m), live, total_covariance(m, top_claims(2, m, m.t, live, True)))


cdef inline vec total_corr(const vec* x) noexcept nogil:
    cdef Params m = model(x[0], x[1], x[2], 0.0)
    cdef mask live = top_pays(m) & above(m.alpha, 2.0)
    return correlation(live, total_correlation(m, top_claims(2, m, m.t, live, True)))


cdef inline vec last_excess(Params m, Cut c, vec t) noexcept nogil:
    """E(X_n - 1)^+ in a year of mean count t, from the cut of rank n + 1 (DLMF 8.8.1)."""
    cdef vec reached = fma(c.density, reciprocal(t), fma(m.e, c.mean, c.below))
    return m.e * fma(reached, reciprocal(m.n - m.e), c.mean)


cdef inline vec last_shortfall(Params m, Cut c, vec t) noexcept nogil:
    """E(1 - (t / G_n)^e)^+, in the upper lanes of the cut of rank n + 1."""
    cdef vec missed = fma(c.density, reciprocal(t), fma(m.e, c.overshoot, -c.above))
    return m.e * fma(missed, reciprocal(m.n - m.e), c.overshoot)


cdef inline vec log_attachment(vec attachment) noexcept nogil:
    return log(vmax(attachment, splat(1.0)))


cdef inline vec layer_count(Params m, vec logarithm) noexcept nogil:
    """The mean count above an attachment. Below the floor no ratio to it changes."""
    return vmin(m.t, vmax(m.t * exp(-m.alpha * logarithm), splat(1e-100)))


cdef struct ParetoLayer:
    # The unlimited layer above an attachment. One below 1 adds a multiple of the count to the
    # layer above 1.
    mask valid
    vec d  # the attachment, or 1 if that is more
    vec flat  # d less the attachment
    vec tau  # the mean count above d
    vec root  # sqrt(tau / t) d


cdef inline ParetoLayer layer_above(Params m, vec attachment) noexcept nogil:
    cdef ParetoLayer layer
    cdef vec logarithm = log_attachment(attachment)
    layer.valid = within(attachment, 0.0, 1e300)
    layer.d = vmax(attachment, splat(1.0))
    layer.flat = layer.d - attachment
    layer.tau = layer_count(m, logarithm)
    layer.root = exp(fma(splat(-0.5), m.alpha, splat(1.0)) * logarithm)
    return layer


cdef inline vec layer_moment_from(
    Params m, ParetoLayer layer, Top top, Top over, bint correlated
) noexcept nogil:
    """The covariance is t E[(X - d)^+ (X - X_n)^+], with X an independent claim.

    It splits at X_n = d. The claims above d are Poisson-Pareto again, with mean count tau, and
    `over` is their top.
    """
    cdef vec d = layer.d, tau = layer.tau, flat = layer.flat
    cdef vec fewer = top.short * reciprocal(m.t)  # P(N < n)
    cdef vec shortfall = where(  # E(1 - X_n / d)^+
        over.cut.upper, last_shortfall(m, over.cut, tau), last_excess(m, over.cut, tau)
    ) + reciprocal(d) * where(
        over.cut.upper,
        fewer - last_shortfall(m, top.cut, m.t),
        d - 1.0 + fewer - last_excess(m, top.cut, m.t),
    )
    cdef vec excess = m.e * over.cut.mean
    cdef vec spread = m.n * fma(m.e * m.e, over.cut.variance, fma(excess, excess, excess))
    cdef vec mean = top.a * m.e  # of X / d - 1 above d
    cdef vec ratio = 2.0 * top.b * m.e  # its second moment over its mean

    # Both in units of tau d^2.
    cdef vec covariance = fma(ratio, over.second + over.short, spread)
    cdef vec variance = fma(mean, ratio, flat * fma(splat(2.0), mean, flat))
    covariance = mean * fma(covariance, reciprocal(tau), shortfall)
    covariance = layer.root * fma(flat * reciprocal(m.t), top_mean(m, top, True), covariance)
    if not correlated:
        return covariance * m.t * layer.root
    return covariance / (sqrt(variance) * sqrt(top_variance(m, top, False) * reciprocal(m.t)))


cdef inline vec xl_moment(const vec* x, bint correlated) noexcept nogil:
    cdef Params m = model(x[0], x[1], x[2], 0.0)
    cdef ParetoLayer layer = layer_above(m, x[3])
    m.valid = m.valid & (layer.valid | above(x[3], 0.0))  # a layer out of reach pays nothing
    cdef mask pays = top_pays(m) & layer.valid
    cdef mask live = pays & above(m.alpha, 2.0)
    cdef Top top = top_claims(2 if correlated else 1, m, m.t, live, True)
    cdef Top over = top_claims(2, m, layer.tau, live, False)
    cdef vec value = layer_moment_from(m, layer, top, over, correlated)
    return correlation(live, value) if correlated else moment(m, pays, live, value)


cdef inline vec xl_corr(const vec* x) noexcept nogil:
    return xl_moment(x, True)


cdef inline vec xl_cov(const vec* x) noexcept nogil:
    return xl_moment(x, False)


cdef inline vec retained_from(Params m, int order, vec mean, vec variance) noexcept nogil:
    """From the mean of phi at delta = 1 - order e, and its variance at delta = 1 - e."""
    return m.t * (mean if order == 1 else fma(m.t, variance, mean))


cdef inline vec retained_moment(const vec* x, int order) noexcept nogil:
    """Given G_n, the retained loss is compound Poisson with cumulants t phi at delta = 1 - j e."""
    cdef Params m = model(x[0], x[1], x[2], 0.0)
    cdef vec power = splat(order)
    cdef mask live = m.claims & exists(m, m.n + 1.0, power)
    cdef mask ranked = live & above(m.n, 0.0) & ~below(m.alpha, MIN_ALPHA)
    cdef vec delta = (m.alpha - power) * m.e
    cdef vec negligible = splat(NEGLIGIBLE_CUT)
    cdef vec end = reduced(m, m.n + 1.0, power)
    cdef Cut cut = shared_cut(1, m.n, delta, end, m.t, negligible, False, ranked)
    cdef vec mean = cut.mean
    if order == 2:
        cut = shared_cut(2, m.n, (m.alpha - 1.0) * m.e, end + 1.0, m.t, negligible, False, ranked)
    cdef vec value = retained_from(m, order, mean, cut.variance)
    if some(live & ~ranked):
        value = where(ranked, value, where(above(m.n, 0.0), splat(NAN), m.t / delta))
    return moment(m, m.claims, live, value)


cdef inline vec retained_mean(const vec* x) noexcept nogil:
    return retained_moment(x, 1)


cdef inline vec retained_var(const vec* x) noexcept nogil:
    return retained_moment(x, 2)
