"""Amounts, layers and rates as an actuary types them. Each is an argparse `type`."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from decimal import Decimal

from largeclaims._model.covers import Cover, ExcessOfLoss

_FACTORS = {"": 1, "k": 10**3, "m": 10**6, "mio": 10**6, "bn": 10**9}
_AMOUNT = re.compile(
    r"((?:[1-9]\d{0,2}(?:[,_']\d{3})+|\d*)(?:\.\d*)?(?:e[-+]?\d{1,3})?)\s*(k|m|mio|bn|)", re.ASCII
)


def amount(text: str) -> float:
    match = _AMOUNT.fullmatch(text.strip().lower())
    # 1,250k and 2,500m could as well have a decimal comma.
    if match and re.match(r"\.?\d", match[1]) and not (match[2] and "," in match[1]):
        value = float(Decimal(re.sub("[,_']", "", match[1])) * _FACTORS[match[2]])
        if value < math.inf:
            return value
    raise ArgumentTypeError(f"{text!r} is not an amount such as 2500000, 2,500,000 or 2.5m")


def layer(text: str) -> ExcessOfLoss:
    parts = re.split(r"\s*xs\s*", text.strip().lower())
    if len(parts) != 2:
        raise ArgumentTypeError(f"{text!r} is not a layer such as '5m xs 2.5m' or 'inf xs 2.5m'")
    limit = math.inf if parts[0] in ("", "inf", "unlimited") else amount(parts[0])
    return ExcessOfLoss(attachment=amount(parts[1]), limit=limit)


def rate(text: str) -> float:
    """0.03 or 3%."""
    try:
        return float(text.removesuffix("%") + "e-2") if text.endswith("%") else float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a number such as 0.03 or 3%") from None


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


def period(text: str) -> tuple[int, int]:
    if match := re.fullmatch(r"(\d{4})\s*[-:]\s*(\d{4})", text.strip()):
        return int(match[1]), int(match[2])
    raise ArgumentTypeError(f"{text!r} is not a period such as 2010-2024")


def exposure(text: str) -> list[float] | dict[int, float]:
    """100,104,110 or 2022=100,2023=104,2024=110."""
    entries = [entry.split("=") for entry in text.split(",")]
    if all(len(entry) == 1 for entry in entries):
        return [amount(entry[0]) for entry in entries]
    if all(len(entry) == 2 and entry[0].strip().isdecimal() for entry in entries):
        by_year = {int(year): amount(value) for year, value in entries}
        if len(by_year) == len(entries):
            return by_year
    raise ArgumentTypeError(f"{text!r} is not a list such as 100,104,110 or 2023=100,2024=104")
