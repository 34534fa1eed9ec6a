"""Handles of sizes, as the package's _model/sizes describes them to the core."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport strcmp, strlen

from faces.c.batches cimport Query, query_of
from faces.c.checks cimport (
    LONGEST_LIST, Check, at_index, each, finite, non_negative, positive, probability, report,
    require, whole, width,
)
from faces.c.handles cimport (
    MOST_NUMBERS, MOST_PARTS, Handle, Kind, are_all, is_a, named, new_handle, release_handle,
)
from faces.c.header cimport Recipe
from faces.c.service cimport ApiCall, answer
from model.sample_table cimport fill_sample_table, merge_claims, sample_table_size
from runtime.buffer cimport ascending
from runtime.status cimport Status


cdef extern from *:
    const double WEIGHTS_ROUNDING "1e-9"  # by which a mixture's weights may miss a sum of 1


cdef inline Handle* new_size(
    ApiCall* call, const char* family, const double* parameters, int64_t count, int64_t table_size,
    Handle* const* parts, int64_t part_count,
) noexcept nogil:
    cdef int64_t i = 0
    while strcmp(call.service.engine.families[i].name, family):
        i += 1
    return new_handle(call.error, Kind.SIZE, i, parameters, count, table_size, parts, part_count)


cdef inline Handle* parametric(
    ApiCall* call, const char* family, const double* x, const char* names
) noexcept nogil:
    """Each name ends with a 0 byte, and starts with + for above 0, = for 0 too, or * for any."""
    cdef int64_t count = 0
    cdef Check check
    while names[0]:
        check = positive if names[0] == c"+" else non_negative if names[0] == c"=" else finite
        if not check(call.error, names + 1, x[count]):
            return NULL
        names, count = names + strlen(names) + 1, count + 1
    return new_size(call, family, x, count, 0, NULL, 0)


cdef inline Handle* generalized_pareto(
    ApiCall* call, double xi, double scale, double threshold
) noexcept nogil:
    cdef double[3] x
    x[0], x[1], x[2] = xi, scale, threshold
    return parametric(call, "generalized_pareto", x, "*xi\0+scale\0=threshold\0")


cdef inline Handle* around(
    ApiCall* call, const char* family, const double* x, int64_t count, Handle* made, Handle* tail
) noexcept nogil:
    """A size whose first part was made for it, and is NULL after a failure."""
    cdef Handle* parts[2]
    parts[0], parts[1] = made, tail
    if made != NULL:
        made = NULL if call.error.status else new_size(
            call, family, x, count, 0, parts, 1 + (tail != NULL)
        )
        release_handle(parts[0])
    return made


cdef inline Handle* log_gamma(ApiCall* call, double shape, double alpha) noexcept nogil:
    cdef double[3] x
    x[0], x[1], x[2] = alpha, shape, 1.0
    cdef Handle* logarithm = parametric(call, "gamma", &x[1], "+shape\0+scale\0")
    if logarithm != NULL:
        positive(call.error, "alpha", alpha)
    return around(call, "log_gamma", x, 2, logarithm, NULL)


cdef inline Handle* piecewise_pareto(
    ApiCall* call, size_t length, const double* alphas, const double* thresholds
) noexcept nogil:
    cdef const char* rule = "strictly ascending (sort them, and the alphas with them)"
    cdef size_t i
    if not (
        whole(call.error, "length", <double>length, 1.0, MOST_NUMBERS // 2)
        and each(call.error, positive, "alphas", alphas, length)
        and each(call.error, positive, "thresholds", thresholds, length)
    ):
        return NULL
    for i in range(1, length):
        if thresholds[i] <= thresholds[i - 1]:
            require(call.error, "thresholds", thresholds[i], False, rule)
            at_index(call.error, i)
            return NULL
    cdef Handle* size = new_size(call, "piecewise_pareto", NULL, 2 * length, 0, NULL, 0)
    for i in range(length if size != NULL else 0):
        size.numbers[i], size.numbers[length + i] = alphas[i], thresholds[i]
    return size


cdef inline int by_amount(const void* one, const void* other) noexcept nogil:
    """Of pairs of an amount and its place. That fixes the rounding of equal amounts' weights."""
    return ascending(one, other) or ascending(<const double*>one + 1, <const double*>other + 1)


cdef inline Handle* empirical(
    ApiCall* call, size_t length, const double* amounts, const double* weights
) noexcept nogil:
    cdef Handle* size = NULL
    cdef size_t i
    if not (
        whole(call.error, "length", <double>length, 1.0, LONGEST_LIST)
        and each(call.error, non_negative, "amounts", amounts, length)
        and (weights == NULL or each(call.error, non_negative, "weights", weights, length))
    ):
        return NULL
    cdef double* x = <double*>calloc(length, 3 * sizeof(double))
    if x == NULL:
        report(call.error, Status.NO_MEMORY)
        return NULL
    cdef double* masses = x + 2 * length
    for i in range(length):
        x[2 * i], x[2 * i + 1] = amounts[i], i
    qsort(x, length, 2 * sizeof(double), by_amount)
    for i in range(length):
        masses[i], x[i] = 1.0 if weights == NULL else weights[<size_t>x[2 * i + 1]], x[2 * i]
    cdef int64_t count = merge_claims(x, masses, length)
    if require(call.error, "the largest of the weights", 0.0, count > 0, "above 0"):
        size = new_size(call, "empirical", NULL, 0, sample_table_size(count), NULL, 0)
    if size != NULL:
        fill_sample_table(x, masses, count, size.table)
    free(x)
    return size


cdef inline double ask_size(ApiCall* call, const char* name, Handle* size, double x) noexcept nogil:
    """NaN after a failure."""
    cdef Query query = query_of(name, NULL, size, NULL)
    query.arguments[0], query.argument_count = x, 1
    return x if answer(call, &query, &x) else NAN


cdef inline Handle* truncated(
    ApiCall* call, Handle* size, const char* name, double upper, const char* rule
) noexcept nogil:
    cdef double hazard = ask_size(call, "hazard", size, upper)
    if call.error.status or not require(call.error, name, upper, hazard > 0.0, rule):
        return NULL
    return new_size(call, "truncated", &upper, 1, 0, &size, 1)


cdef inline Handle* spliced(
    ApiCall* call, Handle* body, Handle* tail, double weight
) noexcept nogil:
    if not (
        is_a(call.error, Kind.SIZE, "body", body) and is_a(call.error, Kind.SIZE, "tail", tail)
        and probability(call.error, "tail_weight", weight)
    ):
        return NULL
    return around(call, "splice", &weight, 1, truncated(
        call, body, "the tail's smallest claim", ask_size(call, "quantile", tail, 0.0),
        "above the body's (give the tail a threshold)",
    ), tail)


cdef inline Handle* constant_excess(
    ApiCall* call, Handle* tail, double lower, double upper
) noexcept nogil:
    if not (
        is_a(call.error, Kind.SIZE, "tail", tail) and non_negative(call.error, "lower", lower)
        and non_negative(call.error, "upper", upper)
        and require(call.error, "upper", upper, upper >= lower, "at least lower")
    ):
        return NULL
    cdef double excess = ask_size(call, "mean_excess", tail, upper)
    if call.error.status or not require(
        call.error, "the tail's mean excess at upper", excess, libm.fabs(excess) < INFINITY,
        "finite (use a tail that has a mean and goes past upper)",
    ):
        return NULL
    return around(call, "continuation", &upper, 1, generalized_pareto(call, 0, excess, lower), tail)


cdef inline Handle* mixture(
    ApiCall* call, size_t length, Handle* const* sizes, const double* weights
) noexcept nogil:
    cdef double total = 0.0
    cdef size_t i
    if not (
        whole(call.error, "length", <double>length, 1.0, MOST_PARTS - 1)
        and are_all(call.error, Kind.SIZE, "sizes", sizes, length)
        and each(call.error, probability, "weights", weights, length)
    ):
        return NULL
    for i in range(length):
        total += weights[i]
    cdef bint is_one = libm.fabs(total - 1.0) <= WEIGHTS_ROUNDING
    if not require(call.error, "the sum of the weights", total, is_one, "1 (divide them by it)"):
        return NULL
    cdef Handle* size = new_size(call, "mixture", weights, length, 0, sizes, length)
    for i in range(length if size != NULL else 0):
        size.numbers[i] /= total
    return size


cdef inline Handle* make_size(ApiCall* call, const Recipe* recipe) noexcept nogil:
    """NULL if the recipe is not a size's, or after a failure."""
    cdef const double* x = &recipe.numbers[0]
    cdef Handle** parts = <Handle**>recipe.parts
    if named(recipe, "Pareto"):
        return parametric(call, "pareto", x, "+alpha\0+threshold\0")
    if named(recipe, "GeneralizedPareto"):
        return generalized_pareto(call, x[0], x[1], x[2])
    if named(recipe, "Exponential"):
        return generalized_pareto(call, 0.0, x[0], x[1])
    if named(recipe, "LogNormal"):
        return parametric(call, "lognormal", x, "*mu\0+sigma\0")
    if named(recipe, "Gamma"):
        return parametric(call, "gamma", x, "+shape\0+scale\0")
    if named(recipe, "Weibull"):
        return parametric(call, "weibull", x, "+shape\0+scale\0")
    if named(recipe, "Burr"):
        return parametric(call, "burr", x, "+alpha\0+gamma\0+scale\0")
    if named(recipe, "LogGamma"):
        return log_gamma(call, x[0], x[1])
    if named(recipe, "TemperedPareto"):
        return parametric(call, "tempered_pareto", x, "+alpha\0+threshold\0+scale\0+power\0")
    if named(recipe, "PiecewisePareto"):
        return piecewise_pareto(call, recipe.length, recipe.lists[0], recipe.lists[1])
    if named(recipe, "Empirical"):
        return empirical(call, recipe.length, recipe.lists[0], recipe.lists[1])
    if named(recipe, "Truncated") and is_a(call.error, Kind.SIZE, "size", parts[0]):
        if width(call.error, "upper", x[0]):
            return truncated(call, parts[0], "upper", x[0], "above the size's smallest claim")
    if named(recipe, "Capped") and is_a(call.error, Kind.SIZE, "size", parts[0]):
        if require(call.error, "limit", x[0], x[0] > 0.0, "above 0, or inf for no limit"):
            return new_size(call, "capped", x, 1, 0, parts, 1)
    if named(recipe, "Spliced"):
        return spliced(call, parts[0], parts[1], x[0])
    if named(recipe, "ConstantExcess"):
        return constant_excess(call, parts[0], x[0], x[1])
    if named(recipe, "Mixture"):
        return mixture(call, recipe.length, parts, recipe.lists[0])
    return NULL
