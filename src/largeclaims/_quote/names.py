"""What a report calls its covers."""

import math

from largeclaims import _words as words
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import ExcessOfLoss, Largest, Retained, Total

_DIGITS = 12  # a layer's terms are shown as they were typed


def cover_name(cover: Cover) -> str:
    if isinstance(cover, Largest) and cover != Largest(cover.n):
        layer = ExcessOfLoss(attachment=cover.attachment, limit=cover.limit)
        return f"{cover_name(layer)} of {Largest(cover.n)}"
    if not isinstance(cover, ExcessOfLoss):
        return str(cover)
    limit = "unlimited" if cover.limit == math.inf else words.amount(float(cover.limit), _DIGITS)
    return f"{limit} xs {words.amount(float(cover.attachment), _DIGITS)}"


def loss_name(loss: Cover) -> str:
    """For use in a sentence, where the gross and the retained loss are not called covers."""
    if isinstance(loss, Retained):
        return f"the loss retained after {cover_name(loss.cover)}"
    return "the gross loss" if loss == Total() else cover_name(loss)
