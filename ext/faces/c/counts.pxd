"""Handles of counts, as the package's _model/counts.py describes them to the core."""
from libc.math cimport INFINITY

from closed_form.poisson_pareto cimport MAX_MEAN
from faces.c.checks cimport non_negative, probability, require, whole
from faces.c.handles cimport Handle, Kind, named, new_handle
from faces.c.header cimport Error, Recipe
from model.count cimport Count


cdef extern from *:
    const double MOST_MIXED "1e15"  # the mean of a count that is not Poisson


cdef inline Handle* make_count(Error* error, const Recipe* recipe) noexcept nogil:
    """NULL if the recipe is not a count's, or after a failure."""
    cdef double a = recipe.numbers[0], b = recipe.numbers[1]
    cdef Count count
    if named(recipe, "Poisson") and require(
        error, "mean", a, 0.0 <= a <= MAX_MEAN, "a number from 0 to 1e+100"
    ):
        count = Count(a, 0.0, 1.0, INFINITY)
    elif named(recipe, "NegativeBinomial") and require(
        error, "mean", a, 0.0 < a <= MOST_MIXED,
        "above 0 and at most 1e+15 (use Poisson(0) for no claims)",
    ) and non_negative(error, "variance", b) and require(
        error, "variance", b, b > a,
        "above the mean (use Poisson where they are equal, and Binomial where it is below)",
    ):
        count = Count(a, (b - a) / a / a, b / a, INFINITY)
    elif named(recipe, "Binomial") and whole(error, "trials", a, 0.0, MOST_MIXED) and (
        probability(error, "p", b)
    ):
        count = Count(a * b, -1.0 / max(a, 1.0), 1.0 - b if a else 1.0, a)
    else:
        return NULL
    return new_handle(error, Kind.COUNT, 0, &count.t, sizeof(Count) // sizeof(double), 0, NULL, 0)
