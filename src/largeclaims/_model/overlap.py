"""Finds out whether a programme could pay more than the claims."""

import numpy as np

from largeclaims import _words as words
from largeclaims._kernels import core
from largeclaims._model.cover_base import Cover

_DIGITS = 12


def overlap_in(cover: Cover, name: str | None = None) -> str | None:
    """Why it could pay more than the claims, if it could."""
    claims = np.asarray(core.answer("overlap", cover._shape, None, None, (cover._structure(),)))
    if np.isnan(claims).all():
        return None
    index = tuple(map(int, np.unravel_index(np.argmin(np.isnan(claims)), claims.shape)))
    claim = float(claims[index])
    which = f"claims of {words.amount(claim, _DIGITS)}" if claim < np.inf else "large claims"
    return (
        f"{name or cover._part(index)} could pay more than the claims, so it has no retention: its "
        f"parts overlap, and together they can take more than 100% of {which}. Lower the shares, "
        "move the layers apart, or put one cover on what the others leave"
    )
