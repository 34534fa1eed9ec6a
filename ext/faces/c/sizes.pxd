"""Handles of sizes, as the package's _model/sizes describes them to the core."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport memcpy, strcmp

from faces.c.checks cimport (
    LONGEST_LIST, at_index, each, finite, non_negative, positive, probability, require, whole,
    width,
)
from faces.c.errors cimport no_memory
from faces.c.handles cimport (
    MOST_NUMBERS, MOST_PARTS, Handle, Kind, are_all, is_a, named, new_handle, release_handle,
)
from faces.c.header cimport Error, Recipe
from faces.c.service cimport Service, ask_size
from model.sample_table cimport fill_sample_table, sample_table_size


cdef extern from *:
    const double WEIGHTS_ROUNDING "1e-9"  # by which a mixture's weights may miss a sum of 1


cdef struct Maker:
    const Service* service
    Error* error


cdef struct Observed:
    double amount
    int64_t place


cdef inline Handle* new_size(
    Maker maker, const char* family, const double* parameters, int64_t count, int64_t table_size,
    Handle* const* parts, int64_t part_count,
) noexcept nogil:
    cdef int64_t number = 0
    while strcmp(maker.service.engine.families[number].name, family):
        number += 1
    return new_handle(
        maker.error, Kind.SIZE, number, parameters, count, table_size, parts, part_count
    )


cdef inline Handle* all_positive(
    Maker maker, const char* family, const double* x, const char* a, const char* b, const char* c,
    const char* d,
) noexcept nogil:
    """A family whose parameters have these names, up to the first NULL."""
    cdef const char* names[4]
    cdef int count = 0
    names[0], names[1], names[2], names[3] = a, b, c, d
    while count < 4 and names[count] != NULL:
        if not positive(maker.error, names[count], x[count]):
            return NULL
        count += 1
    return new_size(maker, family, x, count, 0, NULL, 0)


cdef inline Handle* generalized_pareto(
    Maker maker, double xi, double scale, double threshold
) noexcept nogil:
    cdef double[3] x
    x[0], x[1], x[2] = xi, scale, threshold
    if (
        finite(maker.error, "xi", xi) and positive(maker.error, "scale", scale)
        and non_negative(maker.error, "threshold", threshold)
    ):
        return new_size(maker, "generalized_pareto", x, 3, 0, NULL, 0)
    return NULL


cdef inline Handle* lognormal(Maker maker, const double* x) noexcept nogil:
    if finite(maker.error, "mu", x[0]) and positive(maker.error, "sigma", x[1]):
        return new_size(maker, "lognormal", x, 2, 0, NULL, 0)
    return NULL


cdef inline Handle* log_gamma(Maker maker, double shape, double alpha) noexcept nogil:
    cdef Handle* size = NULL
    cdef double[2] x
    x[0], x[1] = shape, 1.0
    cdef Handle* logarithm = all_positive(maker, "gamma", x, "shape", "scale", NULL, NULL)
    if logarithm != NULL and positive(maker.error, "alpha", alpha):
        x[0], x[1] = alpha, shape
        size = new_size(maker, "log_gamma", x, 2, 0, &logarithm, 1)
    release_handle(logarithm)
    return size


cdef inline Handle* piecewise_pareto(
    Maker maker, size_t length, const double* alphas, const double* thresholds
) noexcept nogil:
    cdef size_t i
    if not (
        whole(maker.error, "length", <double>length, 1.0, MOST_NUMBERS // 2)
        and each(maker.error, positive, "alphas", alphas, length)
        and each(maker.error, positive, "thresholds", thresholds, length)
    ):
        return NULL
    for i in range(1, length):
        if not require(
            maker.error, "thresholds", thresholds[i], thresholds[i] > thresholds[i - 1],
            "strictly ascending (sort them, and the alphas with them)",
        ):
            at_index(maker.error, i)
            return NULL
    cdef Handle* size = new_size(maker, "piecewise_pareto", NULL, 2 * length, 0, NULL, 0)
    if size != NULL:
        memcpy(size.numbers, alphas, length * sizeof(double))
        memcpy(size.numbers + length, thresholds, length * sizeof(double))
    return size


cdef inline int by_amount(const void* one, const void* other) noexcept nogil:
    """Equal amounts keep their order, which fixes the rounding of their weights' sum."""
    cdef const Observed* a = <const Observed*>one
    cdef const Observed* b = <const Observed*>other
    if a.amount != b.amount:
        return 1 if a.amount > b.amount else -1
    return (a.place > b.place) - (a.place < b.place)


cdef inline int64_t merge_claims(
    const Observed* claims, int64_t length, const double* weights, double largest, double* values,
    double* masses,
) noexcept nogil:
    """Returns how many distinct amounts have some weight."""
    cdef int64_t i, count = 0
    cdef double mass = 1.0
    cdef int exponent
    libm.frexp(largest, &exponent)
    for i in range(length):
        if weights != NULL:  # a power of two scales exactly, and keeps the sums in range
            mass = libm.ldexp(weights[claims[i].place], -exponent)
        if mass > 0.0:
            count += not count or claims[i].amount != values[count - 1]
            values[count - 1] = claims[i].amount
            masses[count - 1] += mass
    return count


cdef inline Handle* empirical(
    Maker maker, size_t length, const double* amounts, const double* weights
) noexcept nogil:
    cdef double largest = 1.0 if weights == NULL else 0.0
    cdef size_t i
    if not (
        whole(maker.error, "length", <double>length, 1.0, LONGEST_LIST)
        and each(maker.error, non_negative, "amounts", amounts, length)
        and (weights == NULL or each(maker.error, non_negative, "weights", weights, length))
    ):
        return NULL
    for i in range(length if weights != NULL else 0):
        largest = max(largest, weights[i])
    if not require(maker.error, "the largest of the weights", largest, largest > 0.0, "above 0"):
        return NULL
    cdef Observed* claims = <Observed*>calloc(length, sizeof(Observed) + 2 * sizeof(double))
    if claims == NULL:
        no_memory(maker.error)
        return NULL
    for i in range(length):
        claims[i] = Observed(amounts[i], i)
    qsort(claims, length, sizeof(Observed), by_amount)
    cdef double* values = <double*>(claims + length)
    cdef int64_t count = merge_claims(claims, length, weights, largest, values, values + length)
    cdef Handle* size = new_size(maker, "empirical", NULL, 0, sample_table_size(count), NULL, 0)
    if size != NULL:
        fill_sample_table(values, values + length, count, size.table)
    free(claims)
    return size


cdef inline bint has_claims_to(
    Maker maker, const Handle* size, const char* name, double x, const char* allowed
) noexcept nogil:
    cdef double hazard
    if not ask_size(maker.service, "hazard", size, x, &hazard, maker.error):
        return False
    return require(maker.error, name, x, hazard > 0.0, allowed)


cdef inline Handle* truncated(Maker maker, Handle* size, double upper) noexcept nogil:
    if (
        is_a(maker.error, Kind.SIZE, "size", size) and width(maker.error, "upper", upper)
        and has_claims_to(maker, size, "upper", upper, "above the size's smallest claim")
    ):
        return new_size(maker, "truncated", &upper, 1, 0, &size, 1)
    return NULL


cdef inline Handle* capped(Maker maker, Handle* size, double limit) noexcept nogil:
    if is_a(maker.error, Kind.SIZE, "size", size) and require(
        maker.error, "limit", limit, limit > 0.0, "above 0, or inf for no limit"
    ):
        return new_size(maker, "capped", &limit, 1, 0, &size, 1)
    return NULL


cdef inline Handle* joined(
    Maker maker, const char* family, double parameter, Handle* body, Handle* tail
) noexcept nogil:
    """It takes over the body, which may be NULL after a failure."""
    cdef Handle* parts[2]
    parts[0], parts[1] = body, tail
    if body == NULL:
        return NULL
    cdef Handle* size = new_size(maker, family, &parameter, 1, 0, parts, 2)
    release_handle(body)
    return size


cdef inline Handle* spliced(Maker maker, Handle* body, Handle* tail, double weight) noexcept nogil:
    cdef double point
    if (
        is_a(maker.error, Kind.SIZE, "body", body) and is_a(maker.error, Kind.SIZE, "tail", tail)
        and probability(maker.error, "tail_weight", weight)
        and ask_size(maker.service, "quantile", tail, 0.0, &point, maker.error)
        and has_claims_to(
            maker, body, "the tail's smallest claim", point,
            "above the body's (give the tail a threshold)",
        )
    ):
        return joined(maker, "splice", weight, truncated(maker, body, point), tail)
    return NULL


cdef inline Handle* constant_excess(
    Maker maker, Handle* tail, double lower, double upper
) noexcept nogil:
    cdef double excess
    if (
        is_a(maker.error, Kind.SIZE, "tail", tail) and non_negative(maker.error, "lower", lower)
        and non_negative(maker.error, "upper", upper)
        and require(maker.error, "upper", upper, upper >= lower, "at least lower")
        and ask_size(maker.service, "mean_excess", tail, upper, &excess, maker.error)
        and require(
            maker.error, "the tail's mean excess at upper", excess, libm.fabs(excess) < INFINITY,
            "finite (use a tail that has a mean and goes past upper)",
        )
    ):
        return joined(
            maker, "continuation", upper, generalized_pareto(maker, 0.0, excess, lower), tail
        )
    return NULL


cdef inline Handle* mixture(
    Maker maker, size_t length, Handle* const* sizes, const double* weights
) noexcept nogil:
    cdef double total = 0.0
    cdef size_t i
    if not (
        whole(maker.error, "length", <double>length, 1.0, MOST_PARTS - 1)
        and are_all(maker.error, Kind.SIZE, "sizes", sizes, length)
        and each(maker.error, probability, "weights", weights, length)
    ):
        return NULL
    for i in range(length):
        total += weights[i]
    if not require(
        maker.error, "the sum of the weights", total, libm.fabs(total - 1.0) <= WEIGHTS_ROUNDING,
        "1 (divide them by it)",
    ):
        return NULL
    cdef Handle* size = new_size(maker, "mixture", weights, length, 0, sizes, length)
    for i in range(length if size != NULL else 0):
        size.numbers[i] /= total
    return size


cdef inline Handle* make_size(
    const Service* service, const Recipe* recipe, Error* error
) noexcept nogil:
    """NULL with no error, if the recipe is not a size's."""
    cdef Maker maker = Maker(service, error)
    cdef const double* x = &recipe.numbers[0]
    cdef Handle** parts = <Handle**>recipe.parts
    if named(recipe, "Pareto"):
        return all_positive(maker, "pareto", x, "alpha", "threshold", NULL, NULL)
    if named(recipe, "GeneralizedPareto"):
        return generalized_pareto(maker, x[0], x[1], x[2])
    if named(recipe, "Exponential"):
        return generalized_pareto(maker, 0.0, x[0], x[1])
    if named(recipe, "LogNormal"):
        return lognormal(maker, x)
    if named(recipe, "Gamma"):
        return all_positive(maker, "gamma", x, "shape", "scale", NULL, NULL)
    if named(recipe, "Weibull"):
        return all_positive(maker, "weibull", x, "shape", "scale", NULL, NULL)
    if named(recipe, "Burr"):
        return all_positive(maker, "burr", x, "alpha", "gamma", "scale", NULL)
    if named(recipe, "LogGamma"):
        return log_gamma(maker, x[0], x[1])
    if named(recipe, "TemperedPareto"):
        return all_positive(maker, "tempered_pareto", x, "alpha", "threshold", "scale", "power")
    if named(recipe, "PiecewisePareto"):
        return piecewise_pareto(maker, recipe.length, recipe.lists[0], recipe.lists[1])
    if named(recipe, "Empirical"):
        return empirical(maker, recipe.length, recipe.lists[0], recipe.lists[1])
    if named(recipe, "Truncated"):
        return truncated(maker, parts[0], x[0])
    if named(recipe, "Capped"):
        return capped(maker, parts[0], x[0])
    if named(recipe, "Spliced"):
        return spliced(maker, parts[0], parts[1], x[0])
    if named(recipe, "ConstantExcess"):
        return constant_excess(maker, parts[0], x[0], x[1])
    if named(recipe, "Mixture"):
        return mixture(maker, recipe.length, parts, recipe.lists[0])
    return NULL
