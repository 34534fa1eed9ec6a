"""Counts, amounts and rates, written for a person to read."""

import math

_DIGITS = 7
# Beyond these a number is no sum of money, and its zeros would hide its size.
_SMALLEST_IN_FULL = 1e-12
_LARGEST_IN_FULL = 1e21


def amount(value: float, digits: int = _DIGITS) -> str:
    """1,208,123 or 0.0025: the whole part in full, and decimals up to `digits` digits in all."""
    if value == 0:
        return "0"
    if not _SMALLEST_IN_FULL <= abs(value) < _LARGEST_IN_FULL:
        return f"{value:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").removesuffix(".") if decimals else text


def counted(number: float, singular: str, plural: str | None = None) -> str:
    """1 claim, or 1,200 claims. Give `plural` where it is not the singular and an s.

    A verb may go with the noun: ``counted(n, "row is", "rows are")``.
    """
    shown = amount(number)
    return f"{shown} {singular if shown == '1' else plural or singular + 's'}"


def percent(fraction: float, digits: int = 10) -> str:
    """99.5% for 0.995."""
    return f"{amount(100 * fraction, digits)}%"
