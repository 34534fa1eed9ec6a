"""A contract's and a listing's terms as an actuary types them. Each is an argparse `type`."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from largeclaims._cli.amounts import amount, doubt, layer
from largeclaims._fitting.rates import Percentage
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Largest, Ranked

__all__ = [
    "amount",
    "exposure",
    "inflation",
    "largest",
    "layer",
    "period",
    "ranked",
    "ranks",
    "rate",
]

_GROUPED = re.compile(r"\d+,0\d\d(?!\d)")  # a year's volume would not start with a zero


def rate(text: str) -> float:
    """0.03 or 3%."""
    number = text.strip().replace("\N{MINUS SIGN}", "-")
    try:
        return Percentage(number[:-1].rstrip() + "e-2") if number.endswith("%") else float(number)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a number such as 0.03, 2.5% or -1%") from None


def ranks(kind: Callable[[float], Cover]) -> Callable[[str], Cover]:
    def cover(text: str) -> Cover:
        try:
            number = float(text)
        except ValueError:
            raise ArgumentTypeError(f"{text!r} is not a number of claims") from None
        try:
            return kind(number)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return cover


def largest(text: str) -> Cover:
    """3, or '3: 5m xs 2.5m' for that layer of each of the three largest claims."""
    number, colon, rest = text.partition(":")
    if not colon and len(text.split()) > 1:
        raise ArgumentTypeError(
            f"{text!r} is not a number of claims, or one with a layer such as '3: 5m xs 2.5m'"
        )
    if not colon:
        return ranks(Largest)(number)
    terms = layer(rest.strip())
    return ranks(partial(Largest, attachment=terms.attachment, limit=terms.limit))(number)


def ranked(text: str) -> Ranked:
    """100%,50%,25%: the shares of the largest claim, of the second, and so on."""
    entries = text.split(",")
    shares = [rate(entry) for entry in entries]
    if (
        len({entry.strip().endswith("%") for entry, x in zip(entries, shares, strict=True) if x})
        > 1
    ):
        raise ArgumentTypeError(
            f"{text!r} has shares with and without %: write all alike, with a point for decimals"
        )
    if not all(-math.inf < share <= 1 for share in shares):
        raise ArgumentTypeError(
            f"{text!r} is not a list of shares of at most 100%, such as 100%,50%,25% or 1,0.5,0.25"
        )
    return Ranked(shares)


def period(text: str) -> tuple[int, int]:
    if match := re.fullmatch(r"(\d{4})\s*(?:[-:\N{EN DASH}]|to)\s*(\d{4})", text.strip()):
        return int(match[1]), int(match[2])
    raise ArgumentTypeError(f"{text!r} is not a period such as 2010-2024")


def inflation(text: str) -> float | dict[int, float]:
    """3%, or an index such as 2022=100,2023=104.5."""
    if "=" not in text and not re.search(r";|,.*,", text):
        return rate(text)
    with suppress(ArgumentTypeError):
        if "=" in text and isinstance(index := exposure(text), dict):
            return index
    raise ArgumentTypeError(
        f"{text!r} is not a yearly rate such as 3%, or an index such as 2022=100,2023=104.5"
    )


def exposure(text: str) -> list[float] | dict[int, float]:
    """100,104,110 or 2022=100,2023=104,2024=110. Semicolons free the comma for thousands."""
    entries = [entry.split("=") for entry in text.split(";" if ";" in text else ",")]
    # Only ratios count, so it is no matter what the point means in 1.000,1.050,1.100.
    is_index = all(re.fullmatch(r"\s*\d+\.\d{3}\s*", entry[-1]) for entry in entries)
    volume: Callable[[str], float] = float if is_index else amount
    if all(len(entry) == 1 for entry in entries):
        if ";" not in text and (grouped := _GROUPED.search(text)):
            taken = f"{len(entries)} years, as commas separate them"
            doubt(text, taken, f"one volume of {grouped[0]}", "semicolons between the years")
        return [volume(entry[0]) for entry in entries]
    if all(len(entry) == 2 and entry[0].strip().isdecimal() for entry in entries):
        by_year = {int(year): volume(value) for year, value in entries}
        if len(by_year) == len(entries):
            return by_year
    raise ArgumentTypeError(
        f"{text!r} is not a list such as 100,104,110 or 2023=100,2024=104. "
        "With semicolons between the years, commas may separate thousands"
    )
