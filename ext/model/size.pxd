"""The law of one claim's amount: a family and its parameters, parts or table.

Sizes speak in the hazard H = -log P(X > x), which has all the digits of both that probability
and its complement. A family is a handful of functions, and families/all.pxd lists them.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer, sort_distinct
from vector.elementary cimport exp
from vector.vec cimport LANES, above, first, load, only, splat, store, vec


cdef struct Tail:
    double index  # the moments of lower order exist, and no others
    double log_shape  # far out, P(X > x) is about x^-index (log x)^(log_shape - 1)
    # Past the hazard `unsettled_from` a table is extrapolated, and its index lies between these.
    double exists_below
    double fails_from
    double unsettled_from


cdef struct Size:
    const Family* family
    const double* parameters
    int64_t parameter_count
    const double* table  # does not change from one element of a batch to the next
    int64_t table_size
    Size* parts
    int64_t part_count
    # These are set by `prepare`. The buffers start as zero bytes, and belong to the size.
    Tail tail
    double[4] derived
    Buffer memory
    Buffer breaks
    bint breaks_known


cdef struct Integrator:  # for the layers of a family that has no formula for them
    double (*layer)(void* context, Size* size, double attachment, double limit) noexcept nogil
    void* context


ctypedef vec (*Function)(const Size* size, vec x) noexcept nogil


cdef struct Family:
    const char* name
    # Sets the tail and what the other functions need. The parts are prepared already.
    void (*prepare)(Size* size) noexcept nogil
    Function hazard  # of any amount but NaN
    Function quantile  # the least amount with at least that hazard; at 0, where claims begin
    Function rate  # the derivative of the hazard, where P(X > x) > 0
    # The rest may be NULL.
    void (*quantiles)(const Size* size, double* values, int64_t vectors) noexcept nogil
    # Pushes the hazards at which the quantile is not smooth, or bends sharply.
    void (*add_breaks)(Size* size, Buffer* breaks) noexcept nogil
    # E[min(X - attachment, limit) | X > attachment] where that is finite, and else anything.
    double (*layer)(Size*, double attachment, double limit, const Integrator*) noexcept nogil
    int cost  # of a quantile, against a Pareto's


cdef inline Tail power_tail(double index) noexcept nogil:
    return Tail(index, 1.0, index, index, INFINITY)


cdef inline void light_tail(Size* size) noexcept nogil:
    """`prepare`, for a family that has every moment and needs nothing derived."""
    size.tail = power_tail(INFINITY)


cdef inline bint prepare(Size* size) noexcept nogil:
    """Once the parameters are set and the parts prepared. False if memory ran out."""
    size.breaks_known = False
    size.family.prepare(size)
    return not size.memory.failed


cdef inline vec hazard_of(const Size* size, vec x) noexcept nogil:
    return size.family.hazard(size, x)


cdef inline vec quantile_of(const Size* size, vec hazard) noexcept nogil:
    return size.family.quantile(size, hazard)


cdef inline vec rate_of(const Size* size, vec x) noexcept nogil:
    return size.family.rate(size, x)


cdef inline vec density_of(const Size* size, vec x) noexcept nogil:
    cdef vec survival = exp(-hazard_of(size, x))
    return only(above(survival, 0.0), survival * rate_of(size, x))


cdef inline double hazard_at(const Size* size, double x) noexcept nogil:
    return first(hazard_of(size, splat(x)))


cdef inline double quantile_at(const Size* size, double hazard) noexcept nogil:
    return first(quantile_of(size, splat(hazard)))


cdef inline void apply_in_place(
    Function function, const Size* size, double* values, int64_t vectors
) noexcept nogil:
    cdef int64_t k
    for k in range(vectors):
        store(&values[k * LANES], function(size, load(&values[k * LANES])))


cdef inline void to_amounts(const Size* size, double* hazards, int64_t vectors) noexcept nogil:
    if size.family.quantiles != NULL:
        size.family.quantiles(size, hazards, vectors)
    else:
        apply_in_place(size.family.quantile, size, hazards, vectors)


cdef inline const Buffer* breaks_of(Size* size) noexcept nogil:
    """Ascending, finite and above 0."""
    if not size.breaks_known:
        size.breaks.size, size.breaks_known = 0, True
        if size.family.add_breaks != NULL:
            size.family.add_breaks(size, &size.breaks)
            sort_distinct(&size.breaks, 0, 0.0, INFINITY)
    return &size.breaks


cdef inline const Buffer* breaks_of_part(Size* part, Buffer* whole) noexcept nogil:
    """The same, passing a failed allocation on to the list that is being made from them."""
    whole.failed = breaks_of(part).failed or whole.failed
    return &part.breaks


cdef inline double layer_given(
    Size* size, double attachment, double limit, const Integrator* integrator
) noexcept nogil:
    if size.family.layer != NULL:
        return size.family.layer(size, attachment, limit, integrator)
    return integrator.layer(integrator.context, size, attachment, limit)


cdef inline double layer_mean(
    Size* size, double attachment, double limit, const Integrator* integrator
) noexcept nogil:
    """Of one claim, counting a claim that misses the layer as 0."""
    if limit == INFINITY and size.tail.fails_from <= 1.0:
        return INFINITY
    cdef double survival = first(exp(-hazard_of(size, splat(attachment))))
    if not (survival > 0.0 and limit > 0.0):
        return 0.0
    return survival * layer_given(size, attachment, limit, integrator)
