"""Amounts, rates and layers as an actuary types them. What has two readings draws a doubt."""

import math
import re
import warnings
from argparse import ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import NamedTuple

from largeclaims import _words as words
from largeclaims._doubts import Doubt, Percentage
from largeclaims._listing.cells import shown
from largeclaims._listing.numbers import currency_named
from largeclaims._model.covers import ExcessOfLoss
from largeclaims._quote.names import cover_name

MOST_CHARACTERS = 3000  # the time of some patterns grows with the square of the length
_THOUSAND, _MILLION = 10**3, 10**6
# "mil" is left out: it is a million in English, and a thousand in Spanish.
_UNITS = {
    "": 1,
    **dict.fromkeys(["k", "tsd", "thousand"], _THOUSAND),
    **dict.fromkeys(["m", "mm", "mn", "mio", "mln", "mill", "million", "millions"], _MILLION),
    **dict.fromkeys(["b", "bn", "bln", "mrd", "billion", "billions"], 10**9),
}
_PARTS = re.compile(
    r"(?P<before>\D*?)"
    r"(?P<digits>\.?\d(?:[\d.,_' ]*[\d.])?(?:e[-+]?\d{1,3})?)(?P<after>\D*)"
)
# In thousands or in lakhs, before a decimal point. Then in thousands, with a decimal comma.
_WITH_POINT = re.compile(
    r"(?:[1-9]\d{0,2}(?:[,_' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|\d*)(?:\.\d*)?(?:e[-+]?\d+)?", re.A
)
_WITH_COMMA = re.compile(r"[1-9]\d{0,2}(?:(?:\.\d{3}){2,}(?:,\d+)?|(?:[.' ]\d{3})+,\d+)", re.A)
_DOTTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}", re.A)
_TYPOGRAPHY = str.maketrans("\u2019\u00d7", "'x")
_EXCESS = re.compile(r"(?:in )?excess(?: of)?|(?:x/s|x/l|xol|xs|xl|x)(?![a-z])(?:\. | of\b)?|xs")
_UNLIMITED = ("", "inf", "infinity", "infinite", "unl", "unlimited", "\u221e")
# A bare number under 1,000 has lost its unit if the layer's other term is so many times it.
_LOPSIDED = {"limit": 100, "attachment": 10**5}
_EXAMPLES = "such as 2500000, 2,500,000 or 2.5m"


def doubt(text: str, taken: str, meant: str, spelling: str) -> None:
    sentence = f"{text!r} is taken as {taken}. If {meant} was meant, write {spelling}."
    warnings.warn(sentence, Doubt, stacklevel=2)


@contextmanager
def doubts() -> Iterator[list[str]]:
    """The sentences of those that the block raises, once it has ended."""
    sentences: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=Doubt) as caught:
        yield sentences
    sentences += dict.fromkeys(str(each.message) for each in caught if each.category is Doubt)


class _Typed(NamedTuple):
    text: str
    digits: str
    unit: int
    currency: str | None


def check_length(text: str) -> None:
    if len(text) > MOST_CHARACTERS:
        raise ArgumentTypeError(
            f"{shown(text)} is longer than the limit of {MOST_CHARACTERS:,} characters"
        )


def _tidy(text: str) -> str:
    return " ".join(text.lower().translate(_TYPOGRAPHY).split())


def _refusal(text: str, hint: str = "") -> ArgumentTypeError:
    return ArgumentTypeError(f"{text!r} is not an amount {_EXAMPLES}{hint}")


def _currency(word: str) -> str | None:
    """US$ and A$ are currencies, but m$ and k$ hold a unit."""
    return None if word[:-1] in _UNITS and word[1:].endswith("$") else currency_named(word)


def _split(text: str) -> _Typed:
    """Into the digits, the unit after them, and a currency before or after both."""
    check_length(text)
    match = _PARTS.fullmatch(_tidy(text))
    if match is None:
        raise _refusal(text)
    before, after = match["before"].strip(), match["after"].strip()
    if before[-1:].isalpha() and match["digits"].startswith(".") and match["before"] == before:
        raise _refusal(text, ": the point may be a decimal one, or end the currency's name")
    if "-" in before:
        raise _refusal(text, ": it cannot be negative")
    for name, unit in _UNITS.items():
        if after.startswith(name):
            rest = after.removeprefix(name).removeprefix("." if name else "").strip()
            currency = _currency(before or rest)
            if not (before or rest) or (currency and not (before and rest)):
                return _Typed(text, match["digits"], unit, currency)
    raise _refusal(text)


def _value(typed: _Typed, dots_group: bool = False) -> float:
    """`dots_group` is whether the layer's other term has dots between its thousands."""
    text, digits, unit, currency = typed
    dotted = _DOTTED_THOUSANDS.fullmatch(digits) and unit < _MILLION
    if _WITH_COMMA.fullmatch(digits) or (dotted and dots_group):
        plain = re.sub("[.' ]", "", digits).replace(",", ".")
    elif dotted and digits.endswith("0"):  # a decimal has no need of that zero
        small, large = float(digits) * unit, float(digits.replace(".", "")) * unit
        if currency:
            raise ArgumentTypeError(
                f"{text!r} is ambiguous: write {words.amount(small)} or {large:.0f}"
            )
        doubt(text, words.amount(small), words.amount(large), f"{large:.0f}")
        plain = digits
    elif _WITH_POINT.fullmatch(digits) and not ("," in digits and (unit > 1 or dots_group)):
        plain = re.sub("[,_' ]", "", digits)
    else:  # 1,250k and 2,500m could as well have a decimal comma
        raise _refusal(text, ": write a point for decimals, and no comma" * ("," in digits))
    value = float(Decimal(plain) * unit)
    if value == math.inf:
        raise _refusal(text)
    return value


def amount(text: str) -> float:
    return _value(_split(text))


def is_unlimited(text: str) -> bool:
    return _tidy(text).removesuffix(".") in _UNLIMITED


def amount_beside(text: str, other: float) -> float:
    """An amount that may have lost its unit, beside another of the same contract."""
    typed = _split(text)
    value = _value(typed)
    if typed.unit == 1 and 0 < value < _THOUSAND and other >= _LOPSIDED["attachment"] * value:
        doubt(text, words.amount(value), words.amount(value * _MILLION), "its unit too")
    return value


def rate(text: str) -> float:
    """0.03 or 3%."""
    number = text.strip().replace("\N{MINUS SIGN}", "-")
    try:
        return Percentage(number[:-1].rstrip() + "e-2") if number.endswith("%") else float(number)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a number such as 0.03, 2.5% or -1%") from None


def layer(text: str) -> ExcessOfLoss:
    parts = [part.strip() for part in _EXCESS.split(_tidy(text))]
    if len(parts) != 2:
        raise ArgumentTypeError(f"{text!r} is not a layer such as '5m xs 2.5m' or 'inf xs 2.5m'")
    if is_unlimited(parts[0]):
        return ExcessOfLoss(attachment=amount(parts[1]))
    typed = {"limit": _split(parts[0]), "attachment": _split(parts[1])}
    if len({each.currency for each in typed.values()} - {None}) > 1:
        raise ArgumentTypeError(f"{text!r} has two currencies: give both terms in the file's own")
    dots_group = any(_WITH_COMMA.fullmatch(each.digits) for each in typed.values())
    terms = {name: _value(each, dots_group) for name, each in typed.items()}
    for name, other in ("limit", "attachment"), ("attachment", "limit"):
        bare = typed[name].unit == 1 < typed[other].unit and 0 < terms[name] < _THOUSAND
        if bare and terms[other] >= _LOPSIDED[name] * terms[name]:
            meant = terms | {name: terms[name] * typed[other].unit}
            taken, other_reading = (cover_name(ExcessOfLoss(**each)) for each in (terms, meant))
            doubt(text, taken, other_reading, f"the {name}'s unit too")
    return ExcessOfLoss(**terms)
