"""The Kolmogorov-Smirnov test of a fitted tail."""

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._fitting.resampling import Tail, refitted
from largeclaims._model.sizes.parametric import Pareto

_REFITS = 999
_STAND_IN = 100  # claims in a sample that is only roughly of the right law


def kolmogorov(
    tail: Tail | None, hazards: Array, censored: NDArray[np.bool_]
) -> tuple[float, float]:
    """Kolmogorov's distance and its p-value, from each claim's hazard since it came at risk.

    Under the fit those are exponential, and a censored one would have run on by as much again.
    With no `tail` to refit, a Pareto stands in for it.
    """
    size, random = len(hazards), np.random.default_rng(0)
    claims = size if tail else min(size, _STAND_IN)
    refits, samples = refitted(tail or Pareto(1), claims, _REFITS, random)
    others = _distance(np.asarray(refits.cdf(samples.T)).T)
    hazards = hazards + censored * random.standard_exponential(size)
    observed = float(_distance(-np.expm1(-np.sort(hazards))))
    return observed / _distance_scale(size), (1 + int((others >= observed).sum())) / (_REFITS + 1)


def _distance(probabilities: Array) -> Array:
    """Kolmogorov's distance of ascending probabilities from even ones, in Stephens's scaling."""
    size = probabilities.shape[-1]
    gaps = abs(probabilities - (np.arange(size) + 0.5) / size).max(axis=-1) + 0.5 / size
    return np.asarray(gaps * _distance_scale(size))


def _distance_scale(size: int) -> float:
    return float(size**0.5 + 0.12 + 0.11 / size**0.5)
