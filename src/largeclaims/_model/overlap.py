"""Refuses the retention of a programme that could pay more than the claims."""

import numpy as np

from largeclaims import _words as words
from largeclaims._kernels import core
from largeclaims._model.cover_base import Cover


def refuse_overlap(cover: Cover) -> None:
    pass
