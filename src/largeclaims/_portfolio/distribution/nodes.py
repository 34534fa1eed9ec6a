"""Gauss nodes over the claim sizes, in z = log(u / (1 - u)) with u the survival probability."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtri

from largeclaims._checks import Array
from largeclaims._portfolio.distribution.model import Model

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_POINTS, WEIGHTS = (_POINTS + 1) / 2, _WEIGHTS / 2
_LAST = 34.0  # 1 - u is 2e-15
_SCAN = np.sinh(np.linspace(-1, 1, 161) * 9) / np.sinh(9)


def position(hazard: Array) -> Array:
    return -np.log(np.expm1(np.clip(hazard, 1e-300, 700)))


def amount(model: Model, z: Array) -> Array:
    return model.size._quantile(np.logaddexp(0, -z))


class Zone(NamedTuple):
    """Where the pivot lies but for a small probability, and its normal scores there."""

    z: Array
    scores: Array

    @classmethod
    def of(cls, model: Model, small: float) -> "Zone":
        rank = model.rank
        centre = np.log(rank / max(model.t - rank, 0.5))
        z = np.unique(
            np.minimum(centre + _SCAN * np.where(_SCAN < 0, 60, 120), _LAST + np.log(rank))
        )
        before = model.count._at_least(rank, expit(z))
        first = max(int((before < small).sum()) - 1, 0)
        first = min(first, len(z) - 2)
        last = max(int((before < before[-1] - small).sum()) + 1, first + 2)
        chances = np.clip(before[first:last] / before[-1], 1e-30, 1 - 1e-16)
        return cls(z[first:last], np.maximum.accumulate(ndtri(chances)))

    @property
    def middle(self) -> float:
        return float(np.interp(0, self.scores, self.z))

    def edges(self, level: int) -> Array:
        scores = np.arange(-9, 9, 4 / 1.5**level)
        return np.concatenate([self.z[[0, -1]], np.interp(scores, self.scores, self.z)])


def all_edges(model: Model, level: int, small: float, amounts: Array, more: Array) -> Array:
    """From where no year has a claim to u = 1, through the size's breaks and those amounts."""
    first = min(np.log(small / max(model.t, 1)), more.min(initial=0) - 25)
    hazards = np.append(model.breaks, model.size._hazard(amounts))
    z = np.concatenate(
        [np.arange(6, first, -4 / 1.3**level), [first, 10, 15, 22, _LAST], position(hazards), more]
    )
    return np.unique(z[(z >= first) & (z <= max(_LAST, more.max(initial=0)))])


class Nodes(NamedTuple):
    """By panel and node."""

    u: Array
    v: Array  # 1 - u
    du: Array  # du / dz times the panel's width, without the Gauss weight
    x: Array

    @classmethod
    def between(cls, model: Model, left: Array, right: Array) -> "Nodes":
        width = (right - left)[:, None]
        z = left[:, None] + width * _POINTS
        u, v = expit(z), expit(-z)
        return cls(u, v, u * v * width, amount(model, z))

    def pivot_weights(self, model: Model) -> Array:
        mass = model.count._mass(float(model.rank), self.u)
        return np.asarray(model.rank * mass * self.du * WEIGHTS / self.u)


def claims_between(model: Model, edges: Array) -> tuple[Array, Array]:
    """Amounts and their probabilities. A panel within an atom needs one point, not sixteen."""
    left, right = edges[:-1], edges[1:]
    amounts, masses = np.empty(0), np.empty(0)
    if model.atoms.size:
        near, far = (amount(model, left + share * (right - left)) for share in (0.02, 0.98))
        flat = near == far
        amounts, masses = near[flat], (expit(right) * expit(-left) * -np.expm1(left - right))[flat]
        left, right = left[~flat], right[~flat]
    nodes = Nodes.between(model, left, right)
    return np.append(amounts, nodes.x), np.append(masses, nodes.du * WEIGHTS)
