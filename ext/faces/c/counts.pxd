"""Handles of counts, as the package's _model/counts.py describes them to the core."""
from libc.math cimport INFINITY

from closed_form.poisson_pareto cimport MAX_MEAN
from faces.c.checks cimport non_negative, probability, refuse_number, require, whole
from faces.c.handles cimport Handle, Kind, named, new_handle
from faces.c.header cimport Error, Recipe
from model.count cimport Count


cdef extern from *:
    const double MOST_MIXED "1e15"  # the mean of a count that is not Poisson


cdef inline Handle* new_count(Error* error, Count count) noexcept nogil:
    return new_handle(
        error, Kind.COUNT, 0, <double*>&count, sizeof(Count) // sizeof(double), 0, NULL, 0
    )


cdef inline Handle* poisson(Error* error, double mean) noexcept nogil:
    if 0.0 <= mean <= MAX_MEAN:
        return new_count(error, Count(mean, 0.0, 1.0, INFINITY))
    refuse_number(error, "mean", mean, "a number from 0 to {a:g}", MAX_MEAN, 0.0)
    return NULL


cdef inline Handle* negative_binomial(Error* error, double mean, double variance) noexcept nogil:
    if not 0.0 < mean <= MOST_MIXED:
        refuse_number(
            error, "mean", mean, "above 0 and at most {a:.0e} (use Poisson(0) for no claims)",
            MOST_MIXED, 0.0,
        )
    elif non_negative(error, "variance", variance) and require(
        error, "variance", variance, variance > mean,
        "above the mean (use Poisson where they are equal, and Binomial where it is below)",
    ):
        return new_count(
            error, Count(mean, (variance - mean) / mean / mean, variance / mean, INFINITY)
        )
    return NULL


cdef inline Handle* binomial(Error* error, double trials, double p) noexcept nogil:
    if not (whole(error, "trials", trials, 0.0, MOST_MIXED) and probability(error, "p", p)):
        return NULL
    return new_count(
        error, Count(trials * p, -1.0 / max(trials, 1.0), 1.0 - p if trials else 1.0, trials)
    )


cdef inline Handle* make_count(const Recipe* recipe, Error* error) noexcept nogil:
    """NULL with no error, if the recipe is not a count's."""
    cdef const double* x = &recipe.numbers[0]
    if named(recipe, "Poisson"):
        return poisson(error, x[0])
    if named(recipe, "NegativeBinomial"):
        return negative_binomial(error, x[0], x[1])
    return binomial(error, x[0], x[1]) if named(recipe, "Binomial") else NULL
