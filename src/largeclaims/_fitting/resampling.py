"""The parametric bootstrap of a fit: parameters as arrays, so that one call prices them all."""

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._fitting import estimators
from largeclaims._model.counts import Count, NegativeBinomial, Poisson
from largeclaims._model.sizes.empirical import Empirical
from largeclaims._model.sizes.parametric import GeneralizedPareto, Pareto

Tail = Pareto | GeneralizedPareto

_LARGEST_SAMPLE = 400  # larger tails are resampled at this size, and the spread scaled down
POOLED_STEPS = 4000  # each distinct amount costs the engines time
_BODY_STEPS = 100
_REFITS = 999
_STAND_IN = 100  # claims in a sample that is only roughly of the right law
_ROWS = 1000  # samples refitted at once


def refitted(
    tail: Tail, claims: int, draws: int, random: np.random.Generator
) -> tuple[Tail, Array]:
    """The tail refitted to samples of its own, and each one's `distance` from its sample."""
    hazards = np.sort(random.standard_exponential((draws, min(claims, _LARGEST_SAMPLE))))
    refit: Tail
    with np.errstate(all="ignore"):
        amounts = tail._quantile(hazards)
        if isinstance(tail, Pareto):
            refit = Pareto(estimators.pareto_alpha(hazards / tail.alpha), tail.threshold)
        else:
            xi, scale, _ = estimators.generalized_pareto(amounts - tail.threshold, zooms=4)
            refit = GeneralizedPareto(xi, scale, tail.threshold)
    return refit, distance(np.asarray(refit.cdf(amounts.T)).T)


def goodness(tail: Tail | None, hazards: Array, censored: NDArray[np.bool_]) -> tuple[float, float]:
    """Kolmogorov's distance and its p-value, from each claim's hazard since it came at risk.

    Under the fit those are exponential, and a censored one would have run on by as much again.
    With no `tail` to refit, a Pareto stands in for it.
    """
    size, random = len(hazards), np.random.default_rng(0)
    _, others = refitted(tail or Pareto(1), size if tail else min(size, _STAND_IN), _REFITS, random)
    hazards = hazards + censored * random.standard_exponential(size)
    observed = float(distance(-np.expm1(-np.sort(hazards))))
    return observed / distance_scale(size), (1 + int((others >= observed).sum())) / (_REFITS + 1)


def distance(probabilities: Array) -> Array:
    """Kolmogorov's distance of ascending probabilities from even ones, in Stephens's scaling."""
    size = probabilities.shape[-1]
    gaps = abs(probabilities - (np.arange(size) + 0.5) / size).max(axis=-1) + 0.5 / size
    return np.asarray(gaps * distance_scale(size))


def distance_scale(size: int) -> float:
    return float(size**0.5 + 0.12 + 0.11 / size**0.5)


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


def coarse(descending: Array, steps: int = _BODY_STEPS, weights: Array | None = None) -> Empirical:
    """A body with few distinct amounts and the same mean, in steps that widen from the top."""
    starts = np.unique(np.geomspace(1, len(descending) + 1, steps).round().astype(int)) - 1
    if weights is not None:
        masses = np.add.reduceat(weights, starts[:-1])
        means = np.add.reduceat(weights * descending, starts[:-1]) / masses
        return Empirical(np.minimum(means, descending[0]), masses)
    lengths = np.diff(starts)
    means = np.add.reduceat(descending, starts[:-1]) / lengths
    return Empirical(np.repeat(np.minimum(means, descending[0]), lengths))  # rounding may add
