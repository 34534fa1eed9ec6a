"""Excess-of-loss premiums from yearly maxima, and from a full listing to check them (Jung).

Premiums are per claim, as in the paper, unless ``per="year"`` is asked for.
"""

from largeclaims import _public
from largeclaims._extremes.maxima import MaximaFit, fit_maxima
from largeclaims._extremes.maxima_comparison import PremiumComparison, compare_premiums
from largeclaims._extremes.maxima_empirical import EmpiricalPremium, empirical_premium

__all__ = [
    "EmpiricalPremium",
    "MaximaFit",
    "PremiumComparison",
    "compare_premiums",
    "empirical_premium",
    "fit_maxima",
]

_public.rehome(__name__, *map(globals().get, __all__))
