"""The premium principles that load the mean."""

import numpy as np

from largeclaims._checks import Array, Numbers

CAPITAL_LEVEL = 0.995  # of the value at risk that sets the capital, as in Solvency II


def loaded(mean: Numbers, risk: Numbers, loading: Numbers) -> Array:
    """With no loading it is the mean, even where the risk is infinite."""
    with np.errstate(invalid="ignore"):
        return np.asarray(mean + np.where(loading > 0, loading * risk, 0.0))


def capital(mean: Numbers, at_risk: Numbers, loading: Numbers) -> Array:
    """The mean, and the cost of the capital that covers a bad year. Infinite where the mean is."""
    with np.errstate(invalid="ignore"):
        return loaded(mean, np.where(np.isinf(mean), 0.0, at_risk - mean), loading)
