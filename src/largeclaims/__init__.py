"""Exact, fast pricing of reinsurance of the largest claims.

A `Portfolio` is a claim count and a claim size. A cover, such as `Largest`, is what a contract
pays on a year's claims. The portfolio answers questions about covers.
"""

from largeclaims import credibility, poisson_pareto
from largeclaims._config import show_config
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

__all__ = [
    "Binomial",
    "ConstantExcess",
    "Count",
    "Cover",
    "Ecomor",
    "Empirical",
    "ExcessOfLoss",
    "Exponential",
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
    "credibility",
    "poisson_pareto",
    "show_config",
    "threads",
]

# Pickles and tracebacks name the public home of a class, which never moves.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
