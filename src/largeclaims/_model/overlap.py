"""Refuses the retention of a programme that could pay more than the claims."""

import numpy as np

from largeclaims import _words as words
from largeclaims._kernels import core
from largeclaims._model.cover_base import Cover

_DIGITS = 12


def refuse_overlap(cover: Cover) -> None:
    claims = np.asarray(core.answer("overlap", cover._shape, None, None, (cover._structure(),)))
    if np.isnan(claims).all():
        return
    index = tuple(map(int, np.unravel_index(np.argmin(np.isnan(claims)), claims.shape)))
    claim = float(claims[index])
    which = f"claims of {words.amount(claim, _DIGITS)}" if claim < np.inf else "large claims"
    raise ValueError(
        f"{cover._part(index)} could pay more than the claims, so it has no retention: its parts "
        f"overlap, and together they can take more than 100% of {which}. Lower the shares, move "
        "the layers apart, or put one cover on what the others leave, as in "
        "a + Treaty(Retained(a), aggregate_deductible=200)"
    )
