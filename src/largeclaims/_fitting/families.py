"""The families of tails that `size="auto"` weighs.

A tail is its local Pareto alpha as a function of y = log(amount / threshold): a free factor
times a *shape*. Each family is a short list of shapes, from a slight bend to a strong one, and
they share its prior weight equally. benchmarks/backtest.py is the evidence for these numbers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array

_STEEPEST = 30.0  # of a shape's logarithm, which keeps its sums in range


class Place(NamedTuple):
    """Amounts on three scales. The axes are the thresholds, 1 for the shapes, and the amounts."""

    y: Array
    z: Array
    """y times the alpha of a Pareto from the threshold, so 1 at the average claim."""
    from_top: Array
    """0 at the largest claim, and minus the logarithm of the number of claims at the threshold."""


class Family(NamedTuple):
    name: str
    prior: float
    log_shapes: Callable[[Place], Array]


def _each(*values: float) -> Array:
    return np.array(values)[:, None]


def _pareto(at: Place) -> Array:
    return np.zeros_like(at.y)


def _generalized_pareto(at: Place) -> Array:
    shifts = _each(0.15, 0.3, 0.5, 0.8, 1.3, 2, 3.5, 7, 15, 40, 150, 1000)
    return -np.log1p(shifts * np.exp(-at.y))


def _burr(at: Place) -> Array:
    shifts = _each(0.15, 0.3, 0.5, 0.8, 1.2, 2, 4, 10)
    return np.hstack([-np.log1p(shifts * np.exp(-pace * at.z)) for pace in (0.35, 0.8)])


def _lognormal(at: Place) -> Array:
    """Its alpha rises along a line in y, once past the median."""
    return np.log1p(_each(0.06, 0.12, 0.2, 0.3, 0.45, 0.7, 1.05, 1.8) * at.z)


def _weibull(at: Place) -> Array:
    return _each(0.06, 0.1, 0.16, 0.24, 0.33, 0.45, 0.63, 0.9) * at.z


def _tempered(at: Place) -> Array:
    """At the largest claim its alpha has grown by these multiples of itself."""
    growth = np.log(_each(0.75, 1.75, 3.75, 7.5, 17.5))
    return np.hstack([np.logaddexp(0, growth + pace * at.from_top) for pace in (0.6, 1.1)])


def _thickening(at: Place) -> Array:
    """Its alpha falls to a limit, as when a heavier kind of claim takes over."""
    surplus, pace = _each(0.15, 0.3, 0.6, 1.2, 4, 20), _each(0.5, 0.5, 0.5, 0.5, 0.6, 0.8)
    return np.log1p(surplus * np.exp(-pace * at.z))


FAMILIES = (
    Family("Pareto", 0.33, _pareto),
    Family("generalized Pareto", 0.04, _generalized_pareto),
    Family("Burr", 0.05, _burr),
    Family("lognormal", 0.13, _lognormal),
    Family("Weibull", 0.12, _weibull),
    Family("tempered Pareto", 0.23, _tempered),
    Family("thickening Pareto", 0.10, _thickening),
)


class Shapes(NamedTuple):
    logs: Array
    """By threshold, shape and amount."""
    log_priors: Array
    members: Array
    """By family and shape: 1 where the shape is of that family."""


def shapes(at: Place) -> Shapes:
    logs = [family.log_shapes(at) for family in FAMILIES]
    sizes = [each.shape[1] for each in logs]
    priors = np.array([family.prior for family in FAMILIES]) / sizes
    return Shapes(
        np.minimum(np.hstack(logs), _STEEPEST),
        np.repeat(np.log(priors), sizes),
        np.repeat(np.eye(len(FAMILIES)), sizes, axis=1),
    )
