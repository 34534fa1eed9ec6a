"""Pictures of a listing, of a fit and of a cover. They need matplotlib: the ``plot`` extra.

Each function draws on the Axes `ax`, or on a new pyplot figure, and returns that Axes.
"""

from largeclaims import _public
from largeclaims._plots.covers import correlation, distribution, premium
from largeclaims._plots.tails import gumbel, hill, mean_excess, tail_fit
from largeclaims._plots.thresholds import price_by_threshold

__all__ = [
    "correlation",
    "distribution",
    "gumbel",
    "hill",
    "mean_excess",
    "premium",
    "price_by_threshold",
    "tail_fit",
]

_public.rehome(__name__, *map(globals().get, __all__))
