"""Exact, fast pricing of reinsurance of the largest claims.

A `Portfolio` is a claim count and a claim size. A cover, such as `Largest`, is what a contract
pays on a year's claims. The portfolio answers questions about covers.
"""

# First, because each class looks itself up here as it is made.
__all__ = [
    "Binomial",
    "Burr",
    "Candidate",
    "Capped",
    "Claims",
    "ConstantExcess",
    "ConstantExcessTest",
    "Count",
    "Cover",
    "DeductibleEffect",
    "Distribution",
    "Ecomor",
    "Empirical",
    "ExcessOfLoss",
    "Exponential",
    "Figure",
    "Fit",
    "Gamma",
    "GeneralizedPareto",
    "GoodnessOfFit",
    "Largest",
    "LogGamma",
    "LogNormal",
    "MeanExcess",
    "Mixture",
    "NegativeBinomial",
    "NthLargest",
    "Pareto",
    "PiecewisePareto",
    "Poisson",
    "Portfolio",
    "Quote",
    "Ranked",
    "Retained",
    "Size",
    "Spliced",
    "TemperedPareto",
    "ToleranceError",
    "Total",
    "Treaty",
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
    "price",
    "read_claims",
    "show_config",
    "sweep",
    "threads",
]

from largeclaims import _signals

if _signals.is_command():  # most of the command's start-up is the imports below
    _signals.take_over()

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from largeclaims import _data, _public, credibility, poisson_pareto
from largeclaims._config import get_include, show_config
from largeclaims._errors import ToleranceError
from largeclaims._kernels.threads import threads
from largeclaims._model.counts import Binomial, Count, NegativeBinomial, Poisson
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import (
    Ecomor,
    ExcessOfLoss,
    Largest,
    NthLargest,
    Ranked,
    Retained,
    Total,
)
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.composite import Capped, ConstantExcess, Spliced, Truncated
from largeclaims._model.sizes.empirical import Empirical
from largeclaims._model.sizes.mixture import Mixture
from largeclaims._model.sizes.parametric import (
    Burr,
    Exponential,
    Gamma,
    GeneralizedPareto,
    LogGamma,
    LogNormal,
    Pareto,
    PiecewisePareto,
    TemperedPareto,
    Weibull,
)
from largeclaims._model.treaty import Treaty
from largeclaims._portfolio.figure import Figure
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._version import __version__

if _TYPE_CHECKING:
    from largeclaims import extremes, plot
    from largeclaims._extremes.excess import (
        ConstantExcessTest,
        DeductibleEffect,
        MeanExcess,
        constant_excess_test,
        deductible_effect,
        mean_excess,
    )
    from largeclaims._fitting.candidates import Candidate
    from largeclaims._fitting.fitting import fit
    from largeclaims._fitting.result import Fit, GoodnessOfFit
    from largeclaims._listing.claims import Claims
    from largeclaims._listing.read import read_claims
    from largeclaims._portfolio.distribution import Distribution
    from largeclaims._quote.pricing import price
    from largeclaims._quote.quote import Quote
    from largeclaims._sweep import sweep

# These load at their first use, which keeps the import near NumPy's own time.
_LATE = {
    "Candidate": "_fitting.candidates",
    "Claims": "_listing.claims",
    "ConstantExcessTest": "_extremes.excess",
    "DeductibleEffect": "_extremes.excess",
    "Distribution": "_portfolio.distribution",
    "Fit": "_fitting.result",
    "GoodnessOfFit": "_fitting.result",
    "MeanExcess": "_extremes.excess",
    "Quote": "_quote.quote",
    "constant_excess_test": "_extremes.excess",
    "deductible_effect": "_extremes.excess",
    "extremes": "extremes",
    "fit": "_fitting.fitting",
    "mean_excess": "_extremes.excess",
    "plot": "plot",
    "price": "_quote.pricing",
    "read_claims": "_listing.read",
    "sweep": "_sweep",
}

_public.rehome(__name__, *map(globals().get, __all__))
_data.forward_former_modules()


if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = _import_module(f"{__name__}.{_LATE[name]}")
        globals()[name] = module if name == _LATE[name] else getattr(module, name)
        _public.rehome(__name__, globals()[name])
        return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
