"""Exact, fast pricing of reinsurance of the largest claims.

A `Portfolio` is a claim count and a claim size. A cover, such as `Largest`, is what a contract
pays on a year's claims. The portfolio answers questions about covers.
"""

# First, because each class looks itself up here as it is made.
__all__ = [
    "Binomial",
    "Claims",
    "ConstantExcess",
    "Count",
    "Cover",
    "Distribution",
    "Ecomor",
    "Empirical",
    "ExcessOfLoss",
    "Exponential",
    "Fit",
    "Gamma",
    "GeneralizedPareto",
    "Largest",
    "LogNormal",
    "NegativeBinomial",
    "NthLargest",
    "Pareto",
    "PiecewisePareto",
    "Poisson",
    "Portfolio",
    "Ranked",
    "Retained",
    "Size",
    "Spliced",
    "ToleranceError",
    "Total",
    "Truncated",
    "Weibull",
    "__version__",
    "constant_excess_test",
    "credibility",
    "deductible_effect",
    "extremes",
    "fit",
    "get_include",
    "mean_excess",
    "plot",
    "poisson_pareto",
    "read_claims",
    "show_config",
    "sweep",
    "threads",
]

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from largeclaims import credibility, poisson_pareto
from largeclaims._config import get_include, show_config
from largeclaims._counts import Binomial, Count, NegativeBinomial, Poisson
from largeclaims._covers import (
    Cover,
    Ecomor,
    ExcessOfLoss,
    Largest,
    NthLargest,
    Ranked,
    Retained,
    Total,
)
from largeclaims._errors import ToleranceError
from largeclaims._kernels.threads import threads
from largeclaims._portfolio import Portfolio
from largeclaims._sizes.base import Size
from largeclaims._sizes.composite import ConstantExcess, Spliced, Truncated
from largeclaims._sizes.empirical import Empirical
from largeclaims._sizes.parametric import (
    Exponential,
    Gamma,
    GeneralizedPareto,
    LogNormal,
    Pareto,
    PiecewisePareto,
    Weibull,
)
from largeclaims._version import __version__

if _TYPE_CHECKING:
    from largeclaims import extremes, plot
    from largeclaims._data.claims import Claims
    from largeclaims._data.excess import constant_excess_test, deductible_effect, mean_excess
    from largeclaims._data.fitting import Fit, fit
    from largeclaims._data.reading import read_claims
    from largeclaims._distribution.result import Distribution
    from largeclaims._sweep import sweep

# These load at their first use, which keeps the import near NumPy's own time.
_LATE = {
    "Claims": "_data.claims",
    "Distribution": "_distribution.result",
    "Fit": "_data.fitting",
    "constant_excess_test": "_data.excess",
    "deductible_effect": "_data.excess",
    "extremes": "extremes",
    "fit": "_data.fitting",
    "mean_excess": "_data.excess",
    "plot": "plot",
    "read_claims": "_data.reading",
    "sweep": "_sweep",
}


if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = _import_module(f"{__name__}.{_LATE[name]}")
        globals()[name] = module if name == _LATE[name] else getattr(module, name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
