"""A stored `MaximaFit` may name this function."""

from largeclaims._extremes.maxima_bases import as_base

__all__ = ["as_base"]
