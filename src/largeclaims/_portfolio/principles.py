"""The premium principles that load the mean."""

from collections.abc import Callable
from typing import Any

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._portfolio.figure import Figure, least_exact

CAPITAL_LEVEL = 0.995  # of the value at risk that sets the capital, as in Solvency II


def loaded(mean: Numbers, risk: Numbers, loading: Numbers) -> Array:
    """With no loading it is the mean, even where the risk is infinite."""
    with np.errstate(invalid="ignore"):
        return np.asarray(mean + np.where(loading > 0, loading * risk, 0.0))


def capital(mean: Numbers, at_risk: Numbers, loading: Numbers) -> Array:
    """The mean, and the cost of the capital that covers a bad year. Infinite where the mean is."""
    with np.errstate(invalid="ignore"):
        return loaded(mean, np.where(np.isinf(mean), 0.0, at_risk - mean), loading)


RISKS = {"expected": "mean", "std": "std", "variance": "var", "capital": "value_at_risk"}
"""The question whose figure each principle loads."""


def premium(principle: str, ask: Callable[[str], Any], loading: Numbers) -> Numbers | Figure:
    """It is a `Figure` if the answers are."""
    formula = capital if principle == "capital" else loaded
    mean = ask("mean")
    risk = mean if principle == "expected" else ask(RISKS[principle])
    if not isinstance(mean, Figure):
        return formula(mean, risk, loading)
    weight: Numbers = np.abs(1 - loading) if principle == "capital" else 1.0
    with np.errstate(all="ignore"):
        value = formula(mean.value, risk.value, loading)
        error = np.where(np.isfinite(value), weight * mean.error + loading * risk.error, 0.0)
    return Figure(value, error, least_exact(mean.method, risk.method))
