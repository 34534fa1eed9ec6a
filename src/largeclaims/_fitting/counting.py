"""The count of a fit beyond its plain average: overdispersion and trend."""

import math

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._fitting import estimators
from largeclaims._model.counts import Count, NegativeBinomial, Poisson

_POISSON_PRIOR = 0.5
_FEWEST_YEARS = 3  # that can show overdispersion
_LEAST_EXCESS = 0.3  # of the variance over the mean, as a share of it, that is worth a model
_MOST_DISPERSION = 4.0  # the yearly rate then has a standard deviation of twice its mean
_DISPERSIONS = 32
_LEAST_EXCESS_SHOWN = 1e-9  # makes a Poisson one of an array of negative binomials
LEAST_SHARE = 1e-12
_lgamma = np.vectorize(math.lgamma, otypes=[float])


def law(mean: Numbers, dispersion: Numbers) -> Count:
    """The count whose variance is mean + dispersion * mean^2."""
    if not np.any(dispersion):
        return Poisson(mean)
    return NegativeBinomial(mean, mean * (1 + np.fmax(dispersion * mean, _LEAST_EXCESS_SHOWN)))


def _information(mean: Numbers, dispersion: Array, exposure: Array) -> Array:
    """One over the relative variance of the fitted mean, for a column of dispersions."""
    expected = mean * exposure
    return np.asarray((expected / (1 + dispersion * expected)).sum(axis=-1))


def dispersions(counts: Array, exposure: Array) -> Array:
    """Two rows: dispersions, from 0 for the Poisson, and the probability of each."""
    least = _LEAST_EXCESS / counts.mean()
    if len(counts) < _FEWEST_YEARS or least >= _MOST_DISPERSION:
        return np.array([[0.0], [1.0]])
    grid = np.append(0, np.geomspace(least, _MOST_DISPERSION, _DISPERSIONS))[:, None]
    mean = estimators.rate(counts, exposure, grid) * np.ones_like(grid)
    expected, shape = mean * exposure, 1 / grid[1:]
    terms = counts * np.log(expected)
    terms[0] -= expected[0]
    terms[1:] += _lgamma(counts + shape) - _lgamma(shape) - counts * np.log(shape)
    terms[1:] -= (counts + shape) * np.log1p(expected[1:] / shape)
    # Laplace's method integrates over the mean.
    evidence = terms.sum(axis=1) - 0.5 * np.log(_information(mean, grid, exposure))
    priors = np.append(_POISSON_PRIOR, np.full(_DISPERSIONS, (1 - _POISSON_PRIOR) / _DISPERSIONS))
    weights = priors * np.exp(evidence - evidence.max())
    return np.array([grid[:, 0], weights / weights.sum()])


def likeliest(counts: Array, exposure: Array, weighed: Array) -> Count:
    """The Poisson if it has half the weight, and else the geometric mean of the dispersions."""
    grid, weights = weighed
    dispersion = 0.0
    if weights[0] < 0.5:
        dispersion = float(np.exp(np.average(np.log(grid[1:]), weights=weights[1:])))
    return law(float(estimators.rate(counts, exposure, np.array([dispersion]))[0]), dispersion)


def drawn(
    mean: float, exposure: Array, weighed: Array, draws: int, random: np.random.Generator
) -> Count:
    """Plausible counts. Each draws its dispersion, and then its mean."""
    grid, weights = weighed
    which = random.choice(len(grid), draws, p=weights)
    shape = _information(mean, grid[:, None], exposure)[which]
    return law(mean * np.fmax(random.gamma(shape) / shape, LEAST_SHARE), grid[which])


def on_trend(counts: Array, exposure: Array) -> Array:
    """Each year's rate on the likeliest log-linear trend, over the average rate."""
    time = np.linspace(-1, 0, len(counts))
    slopes = np.sinh(np.linspace(-4, 4, 401))
    expected = exposure * np.exp(slopes[:, None] * time)
    # At the likeliest slope, the expected claims have the same average date as the listed ones.
    slope = np.interp(counts @ time / counts.sum(), expected @ time / expected.sum(axis=1), slopes)
    rates = np.exp(slope * time)
    return np.asarray(rates / np.average(rates, weights=exposure))
