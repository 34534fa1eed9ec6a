"""Pools neighbouring claims of a long body, as each distinct amount costs the engines time."""

import numpy as np

from largeclaims._checks import Array
from largeclaims._model.sizes.empirical import Empirical

POOLED_STEPS = 4000  # of a fit's own body
_BODY_STEPS = 100  # of the body of an interval's draws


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
