"""The laws of the ranked claims themselves.

The k-th largest claim is at most x exactly when fewer than k claims are above x (Franckx).
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._model.counts import Count
from largeclaims._model.sizes.base import Size

_MOST_TERMS = 10**8


def tails(count: Count, size: Size, n: Numbers, x: Numbers) -> tuple[Array, Array]:
    """P(X_n <= x) and P(X_n > x): Berliner's (2)."""
    fewer, more = count._tails(n, np.exp(-size._hazard(x)))
    return np.where(x < 0, 0.0, fewer), np.where(x < 0, 1.0, more)


def _thinned(kept: Numbers, claims: Numbers, hazard: Numbers) -> Array:
    """The chance that so many of the claims are kept, each with probability exp(-hazard)."""
    spread = np.where(claims > 0, -np.expm1(-hazard), 1.0)
    mass = core.UFUNCS["count_mass"](
        kept, claims * np.exp(-hazard), -1 / np.maximum(claims, 1), spread
    )
    return np.where(kept <= claims, mass, 0.0)


def joint_density(
    count: Count, size: Size, ranks: Sequence[Numbers], amounts: Sequence[Numbers]
) -> Array:
    """Berliner's (8) and (19), for ascending ranks.

    In the hazard, the density of the k-th claim is k times the chance of k claims above it.
    Given that claim, those above it are k - 1 independent ones, and the same holds among them.
    """
    hazards = [size._hazard(x) for x in amounts]
    density = ranks[-1] * count._mass(ranks[-1], np.exp(-hazards[-1]))
    for i in range(len(ranks) - 1):
        above = _thinned(ranks[i], ranks[i + 1] - 1, np.maximum(hazards[i] - hazards[i + 1], 0))
        density = np.where(amounts[i] >= amounts[i + 1], density * ranks[i] * above, 0.0)
    for x, hazard in zip(amounts, hazards, strict=True):
        density = np.where((hazard < np.inf) & (density > 0), density * size._hazard_rate(x), 0.0)
    return density


def joint_probability(
    count: Count, size: Size, ranks: Sequence[int], amounts: Sequence[Numbers]
) -> Array:
    """Berliner's (4), for ascending ranks: the counts above the amounts thin one another."""
    from scipy.special import betainc

    levels = np.minimum.accumulate(np.broadcast_arrays(*amounts), axis=0)
    hazards = [np.minimum(size._hazard(x), 1e300)[..., None] for x in levels]
    terms = sum(a * b for a, b in pairwise(ranks[1:]))
    if terms > _MOST_TERMS:
        raise ValueError(f"these ranks need {terms:,} terms a point; the limit is {_MOST_TERMS:,}")
    wide = count._map(lambda array, _: array[..., None])
    claims = np.arange(ranks[-1], dtype=np.float64)
    masses = wide._mass(claims, np.exp(-hazards[-1]))
    for i in range(len(ranks) - 2, 0, -1):
        gap = hazards[i] - hazards[i + 1]
        rows = [(masses * _thinned(float(k), claims, gap)).sum(axis=-1) for k in range(ranks[i])]
        masses, claims = np.stack(rows, axis=-1), claims[: ranks[i]]
    if len(ranks) > 1:
        lost = -np.expm1(hazards[1] - hazards[0])
        fewer = betainc(np.maximum(claims - ranks[0] + 1, 1), ranks[0], lost)
        masses = masses * np.where(claims < ranks[0], 1.0, fewer)
    return np.where(levels[-1] < 0, 0.0, np.minimum(masses.sum(axis=-1), 1))
