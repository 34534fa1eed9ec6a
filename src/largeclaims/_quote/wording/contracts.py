"""Each kind of cover with its terms, and what it applies to among the others."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

from largeclaims import _words as words
from largeclaims._listing.patterns import lazy
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Ecomor, Largest, Ranked, Retained, Total
from largeclaims._model.treaty import Treaty
from largeclaims._quote.names import Programme, cover_name
from largeclaims._quote.wording import amounts, clauses
from largeclaims._quote.wording.clauses import Clause

_ON_TOTAL = ("quota_share", "stop_loss")  # in the order in which they protect a retention
_LEADING_SHARE = lazy(r"(?is)\s*(\S+?\s*%)\s*(?:of|p/?o|part of)\s(.*)")
_LEADING_NUMBERS = lazy(
    r"(?i)(?:\s*(?:[-+\N{MINUS SIGN}\d.e]|nan|inf)+\s*(?:%\s*)?(?:[,;]|$|(?<=\s)(?=a)))*"
)
_STARTS_WITH_NUMBER = lazy(r"\s*[-\d.]")
_LOSS_RATIO = lazy(r"(?i)%\s*x")


class Written(NamedTuple):
    """A cover and the arguments of its `Treaty`, before it is placed among the others."""

    kind: str
    cover: Cover
    terms: dict[str, Any]
    on: str | None
    """Whether it is "gross" or "net", if it says."""


def _ranks(kind: Callable[[float], Cover], text: str) -> Cover:
    try:
        number = float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a number of claims") from None
    try:
        return kind(number)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def _largest(text: str) -> Cover:
    """3, or '3: 5m xs 2.5m' for that layer of each of the three largest claims."""
    number, colon, rest = text.partition(":")
    if not colon and len(text.split()) > 1:
        raise ArgumentTypeError(
            f"{text!r} is not a number of claims, or one with a layer such as '3: 5m xs 2.5m', "
            "or with terms such as '3, aal 30m'"
        )
    if not colon:
        return _ranks(Largest, number)
    layer = amounts.layer(rest.strip())
    return _ranks(partial(Largest, attachment=layer.attachment, limit=layer.limit), number)


def _ranked(text: str) -> Ranked:
    """100%,50%,25%: the shares of the largest claim, of the second, and so on."""
    entries = text.split(",")
    shares = [amounts.rate(entry) for entry in entries]
    in_percent = {text.strip().endswith("%") for text, x in zip(entries, shares, strict=True) if x}
    if len(in_percent) > 1:
        raise ArgumentTypeError(
            f"{text!r} has shares with and without %: write all alike, with a point for decimals"
        )
    if not all(-math.inf < share <= 1 for share in shares):
        raise ArgumentTypeError(
            f"{text!r} is not a list of shares of at most 100%, such as 100%,50%,25% or 1,0.5,0.25"
        )
    return Ranked(shares)


_COVERS: dict[str, Callable[[str], Cover]] = {
    "layer": amounts.layer,
    "largest": _largest,
    "ecomor": partial(_ranks, Ecomor),
    "ranked": _ranked,
}
KINDS = (*_COVERS, *_ON_TOTAL)


def _split(kind: str, text: str) -> tuple[str, str]:
    """Into the cover and its terms. A list of shares takes every number at its start."""
    if kind == "quota_share":
        if not _STARTS_WITH_NUMBER.match(text):
            raise ArgumentTypeError(f"{text!r} is not a quota share such as 30% or '30%, net'")
        return "", f"share {text}"
    if kind == "ranked":
        end = match.end() if (match := _LEADING_NUMBERS.match(text)) else 0
        return (text[:end].rstrip(",; "), text[end:]) if end else (text, "")
    amounts.check_length(text)
    if match := _LEADING_SHARE.fullmatch(text):
        head, rest = clauses.split(match[2])
        return head, f"{match[1]}, {rest}"
    if _LOSS_RATIO.search(text):
        raise ArgumentTypeError(
            f"{text!r} is in percent, and no premium income is known: give amounts, as in "
            "'20m xs 50m'"
        )
    head, rest = clauses.split(text)
    return (head, rest) if head else (text, "")


def _amount(clause: Clause, cover: Cover) -> float:
    if clause.name == "aggregate_limit" and amounts.is_unlimited(clause.value):
        return math.inf
    try:
        return amounts.amount_beside(clause.value, getattr(cover, "attachment", 0.0))
    except ArgumentTypeError as error:
        spelling = clauses.SPELLINGS[clause.name]
        raise ArgumentTypeError(f"in {clause.text!r}, {error}. Write it as in {spelling}") from None


def _check_reinstatements(cover: Cover, found: dict[str, Clause], limit: float) -> None:
    """The refusals of `Treaty`, in the words that were typed."""
    clause = found["reinstatements"]
    try:
        most = float(Treaty(cover, reinstatements=clause.value)._terms.limit)
    except ValueError:
        raise ArgumentTypeError(
            f"{clause.text!r} needs a layer of each claim with a finite limit to reinstate, as in "
            "'5m xs 5m, 2@100%'. To cap the year of another cover, write aal 30m"
        ) from None
    try:
        Treaty(cover, reinstatements=clause.value, aggregate_limit=limit)
    except ValueError:
        raise ArgumentTypeError(
            f"{found['aggregate_limit'].text!r} contradicts {clause.text!r}, with which "
            f"{cover_name(cover)} pays at most {words.amount(most, 12)} a year: leave it out, or "
            f"write aal {words.amount(most, 12)}"
        ) from None


def written(kind: str, text: str, more: Iterable[Clause] = ()) -> Written:
    """`kind` is one of `KINDS`, and `more` are terms that stand apart from the text."""
    head, rest = _split(kind, text)
    cover = _COVERS[kind](head) if kind in _COVERS else Total()
    layer = amounts.layer(head) if kind == "stop_loss" else None
    found = clauses.merged([*clauses.parsed(rest), *more])
    on = found.pop("on", None)
    if on and on.value == "net" and kind not in _ON_TOTAL:
        raise ArgumentTypeError(
            f"{on.text!r} is for a stop loss or a quota share, as in '20m xs 50m, net'. Every "
            "other cover sees the gross claims"
        )
    terms = {name: clause.value for name, clause in found.items() if clause.value is not None}
    for name in terms.keys() & {"aggregate_deductible", "aggregate_limit"}:
        if layer:
            raise ArgumentTypeError(
                f"{found[name].text!r} is not for a stop loss, whose layer is its aggregate limit "
                "and deductible: write it as in '20m xs 50m'"
            )
        terms[name] = _amount(found[name], cover)
    if layer:
        terms |= {"aggregate_deductible": layer.attachment, "aggregate_limit": layer.limit}
    if "reinstatements" in terms:
        _check_reinstatements(cover, found, terms.get("aggregate_limit", math.inf))
    return Written(kind, cover, terms, on.value if on else None)


def placed(given: Sequence[Written], is_programme: bool) -> list[Cover]:
    """The covers, in their order.

    A net quota share is on what the gross covers leave, and a net stop loss on what is left then.
    In a programme both are net, unless they say otherwise.
    """
    covers, net = dict[int, Cover](), dict[int, Written]()
    for i, each in enumerate(given):
        if each.kind in _ON_TOTAL and (each.on == "net" or (is_programme and each.on is None)):
            net[i] = each
        else:
            covers[i] = Treaty(each.cover, **each.terms) if each.terms else each.cover
    for kind in _ON_TOTAL:
        if alike := {i: each for i, each in net.items() if each.kind == kind}:
            left = _left_by(list(covers.values()))
            covers |= {i: Treaty(left, **each.terms) for i, each in alike.items()}
    return [covers[i] for i in range(len(given))]


def _left_by(covers: list[Cover]) -> Cover:
    if not covers:
        return Total()
    Programme.checked(covers)
    return Retained(sum(covers[1:], covers[0]))
