"""Finds out whether a programme could pay more than the claims."""

import numpy as np

from largeclaims._kernels import core
from largeclaims._kernels.errors import failed_element
from largeclaims._model.cover_base import Cover


def overlap_in(cover: Cover, name: str | None = None) -> str | None:
    """Why it could pay more than the claims, if it could."""
    try:
        core.answer("overlap", cover._shape, None, None, (cover._structure(),))
    except ValueError as error:
        index = tuple(map(int, np.unravel_index(failed_element(error) or 0, cover._shape)))
        return (
            f"{name or cover._part(index)}{str(error).removeprefix('the cover')}. Lower the "
            "shares, move the layers apart, or put one cover on what the others leave"
        )
    return None
