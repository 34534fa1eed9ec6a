"""What a report calls its covers."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Self

from largeclaims import _words as words
from largeclaims._checks import Array, Numbers
from largeclaims._model.cover_base import Cover, Share, Sum
from largeclaims._model.covers import ExcessOfLoss, Largest, Retained, Total
from largeclaims._model.overlap import overlap_in
from largeclaims._model.treaty import Treaty

_DIGITS = 12  # a layer's terms are shown as they were typed


class Programme(Sum):
    """All the covers of a quote, which it calls by that one word."""

    @classmethod
    def checked(cls, covers: Sequence[Cover]) -> Self:
        programme = cls(tuple(covers))
        if reason := overlap_in(programme, "the programme"):
            raise ValueError(reason)
        return programme


def _amount(value: Numbers) -> str:
    return "unlimited" if value == math.inf else words.amount(float(value), _DIGITS)


def _layer(limit: Numbers, attachment: Numbers) -> str:
    return f"{_amount(limit)} xs {_amount(attachment)}"


def _reinstatements(rates: Array) -> str:
    runs = ((rate, len(list(run))) for rate, run in groupby(rates.tolist()))
    names = (f"{count}@{words.percent(rate)}" if rate else f"{count} free" for rate, count in runs)
    return " ".join(names) or "no reinstatements"


def _inner(cover: Cover) -> list[str]:
    """The name of a cover that further terms follow."""
    lines = name_lines(cover)
    if cover._parts:
        lines[0] = f"({lines[0]}"
        lines[-1] += ")"
    return lines


def _treaty(treaty: Treaty) -> Iterator[str]:
    share, deductible, limit = treaty._terms
    if isinstance(treaty.cover, Total | Retained):
        is_annual = treaty._terms.are_annual
        basis = "gross" if isinstance(treaty.cover, Total) else "net"
        yield f"{basis} {'stop loss' if is_annual else 'quota share'}"
        yield from [_layer(limit, deductible)] * bool(is_annual)
    else:
        yield from _inner(treaty.cover)
        if treaty.reinstatements is not None:
            yield _reinstatements(treaty.reinstatements)
        if deductible:
            yield f"aad {_amount(deductible)}"
        if treaty.reinstatements is None and limit < math.inf:
            yield f"aal {_amount(limit)}"
    if share != 1:
        yield words.percent(float(share))


def name_lines(cover: Cover) -> list[str]:
    """For the head of a column: the cover, and a line for each of its terms."""
    if isinstance(cover, Programme):
        return ["Programme"]
    if isinstance(cover, Sum):
        first, *others = map(name_lines, cover.covers)
        return first + [line for head, *terms in others for line in (f"+ {head}", *terms)]
    if isinstance(cover, Treaty):
        return list(_treaty(cover))
    if isinstance(cover, Share):
        return [*_inner(cover.cover), words.percent(float(cover.share))]
    if isinstance(cover, Retained) and cover._parts:
        return ["net of", *_inner(cover.cover)]
    if isinstance(cover, Largest) and cover != Largest(cover.n):
        return [f"{_layer(cover.limit, cover.attachment)} of {Largest(cover.n)}"]
    if isinstance(cover, ExcessOfLoss):
        return [_layer(cover.limit, cover.attachment)]
    return [str(cover)]


def cover_name(cover: Cover) -> str:
    if isinstance(cover, Programme):
        return "the programme"
    name = ", ".join(name_lines(cover)).replace(", + ", " + ")
    for opening in ("net of", "stop loss", "quota share"):
        name = name.replace(f"{opening}, ", f"{opening} ")
    return name


def loss_name(loss: Cover) -> str:
    """For use in a sentence, where the gross and the retained loss are not called covers."""
    if isinstance(loss, Retained):
        return f"the loss retained after {cover_name(loss.cover)}"
    return "the gross loss" if loss == Total() else cover_name(loss)
