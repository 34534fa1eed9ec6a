"""A listing's terms as an actuary types them. Each is an argparse `type`."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress

from largeclaims._quote.wording.amounts import amount, doubt, layer, rate

__all__ = ["amount", "exposure", "inflation", "layer", "period", "rate"]

_YEAR = re.compile(r"\s*\d{1,9}\s*")
_GROUPED = re.compile(r"(?<!\d)\d+,0\d\d(?!\d)")  # a year's volume would not start with a zero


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
    if all(len(entry) == 2 and _YEAR.fullmatch(entry[0]) for entry in entries):
        by_year = {int(year): volume(value) for year, value in entries}
        if len(by_year) == len(entries):
            return by_year
    raise ArgumentTypeError(
        f"{text!r} is not a list such as 100,104,110 or 2023=100,2024=104. "
        "With semicolons between the years, commas may separate thousands"
    )
