"""The parametric bootstrap of a fit: parameters as arrays, so that one call prices them all."""

import numpy as np

from largeclaims._checks import Array
from largeclaims._fitting import estimators
from largeclaims._model.counts import Count, NegativeBinomial, Poisson
from largeclaims._model.sizes.parametric import GeneralizedPareto, Pareto

Tail = Pareto | GeneralizedPareto

_LARGEST_SAMPLE = 400  # larger tails are resampled at this size, and the spread scaled down
_ROWS = 1000  # samples refitted at once


def refitted(
    tail: Tail, claims: int, draws: int, random: np.random.Generator
) -> tuple[Tail, Array]:
    """The tail refitted to samples of its own, and those samples, each ascending."""
    hazards = np.sort(random.standard_exponential((draws, min(claims, _LARGEST_SAMPLE))))
    refit: Tail
    with np.errstate(all="ignore"):
        amounts = tail._quantile(hazards)
        if isinstance(tail, Pareto):
            refit = Pareto(estimators.pareto_alpha(hazards / tail.alpha), tail.threshold)
        else:
            xi, scale, _ = estimators.generalized_pareto(amounts - tail.threshold, zooms=4)
            refit = GeneralizedPareto(xi, scale, tail.threshold)
    return refit, amounts


def tails(tail: Tail, claims: int, draws: int, random: np.random.Generator) -> Tail:
    """Plausible tails: each refit's miss is applied in reverse, which takes out its bias.

    For the Pareto that is the exact confidence distribution of alpha.
    """
    if isinstance(tail, Pareto):
        return Pareto(tail.alpha * random.gamma(claims, 1 / claims, draws), tail.threshold)
    refits = [
        refitted(tail, claims, min(_ROWS, draws - i), random)[0] for i in range(0, draws, _ROWS)
    ]
    xi, scale = (
        np.concatenate([vars(refit)[name] for refit in refits]) for name in ("xi", "scale")
    )
    shrink = min(1.0, _LARGEST_SAMPLE / claims) ** 0.5
    return GeneralizedPareto(
        tail.xi - shrink * (xi - tail.xi),
        tail.scale * (tail.scale / scale) ** shrink,
        tail.threshold,
    )


def counts(count: Count, exposure: Array, draws: int, random: np.random.Generator) -> Count:
    """The count refitted to simulated years."""
    if isinstance(count, Poisson):
        return Poisson(random.poisson(count.mean * exposure.sum(), draws) / exposure.sum())
    scale = count._dispersion * count.mean * exposure
    years = random.poisson(random.gamma(1 / count._dispersion, scale, (draws, len(exposure))))
    mean, dispersion = estimators.negative_binomial(years.astype(np.float64), exposure)
    mean = np.fmax(mean, 1e-9)
    return NegativeBinomial(mean, mean * (1 + np.fmax(dispersion * mean, 1e-9)))
