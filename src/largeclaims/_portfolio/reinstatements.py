"""Splits a cover's mean into the initial premium and the expected reinstatement premium."""

import numpy as np

from largeclaims._checks import Numbers, unwrap
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model.counts import Count
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Retained
from largeclaims._model.sizes.base import Size
from largeclaims._model.treaty import Treaty
from largeclaims._portfolio import questions
from largeclaims._portfolio.broadcasting import shape_of


def is_charged(cover: Cover) -> bool:
    """A retention pays no premium, whatever the covers before it do."""
    if isinstance(cover, Treaty) and cover._is_charged:
        return True
    return not isinstance(cover, Retained) and any(map(is_charged, cover._parts))


@in_default_floats
def premium(count: Count, size: Size, cover: Cover, *, is_initial: bool) -> Numbers:
    if not is_charged(cover):
        if is_initial:
            return questions.moment("mean", count, size, cover)
        return unwrap(np.zeros(shape_of(count, size, cover)))
    if isinstance(cover, Treaty) and (charges := cover._charges()):
        question = "initial_premium" if is_initial else "reinstatement_premium"
        return questions.moment(question, count, size, cover, charges)
    if cover._terms.are_annual.any():
        raise ValueError(
            f"{cover} puts annual terms over paid reinstatements, so it is not clear what is "
            "reinstated: give the terms and the reinstatements to one Treaty"
        )
    shape = shape_of(count, size, cover)
    total = sum(premium(count, size, part, is_initial=is_initial) for part in cover._parts)
    return unwrap(np.broadcast_to(cover._terms.on(total), shape).copy())
