"""A column of amounts. One decimal mark holds for the whole column.

Cells are classified by their shape, which is the text with every digit as 9. A million cells
have a few dozen shapes, so the patterns run a few dozen times.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, repeat
from typing import NamedTuple, cast

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.cells import (
    FOOTNOTES,
    SUPERSCRIPTS,
    Cell,
    Column,
    is_missing,
    numbered,
    plain,
)
from largeclaims._listing.patterns import lazy
from largeclaims._words import amount

MARKS = (".", ",")
LARGEST = 1e300  # of an amount in a file, so that a whole column can be added up

_CURRENCY = (
    r"(?:[a-z]{1,2})?\$|[£¥¤\u20a0-\u20bf]|euros?|s?frs?\.?|[dns]?kr\.?|dm|zł|kč|ft|rs\.?|r|"
    r"eur|usd|gbp|chf|jpy|cny|rmb|cad|aud|nzd|dkk|nok|sek|isk|pln|czk|huf|ron|bgn|try|rub|inr|"
    r"hkd|sgd|krw|twd|thb|myr|idr|php|zar|brl|mxn|ars|clp|cop|ils|aed|sar|dem|frf|itl|bef|dkm"
)
_SAME_CURRENCY = {
    **dict.fromkeys(["eur", "euro", "euros"], "€"),
    **dict.fromkeys(["usd", "us$"], "$"),
    **dict.fromkeys(["fr", "frs", "sfr"], "chf"),
    "gbp": "£",
    "jpy": "¥",
}
_AMOUNT = lazy(
    rf"""\s*(?:="|')?(?P<before>[-+(\s]*(?:(?P<prefix>{_CURRENCY})[-+(\s]*)?)
    (?:(?P<digits>[.,]?9(?:[9.,' ]*9)?(?:e[-+]?9+)?)(?:[.,]--?|\.)?)?
    (?P<after>[-)\s]*(?:(?P<suffix>{_CURRENCY})[-)\s]*)?)["']?\s*""",
    re.IGNORECASE | re.VERBOSE,
)
# Ungrouped, or in thousands, or in lakhs and crores.
_DIGITS = {
    mark: lazy(
        rf"(?:9*|9{{1,3}}([{other}' ])(?:999\1)*999|9{{1,2}}(?:[{other}]99)+[{other}]999)"
        rf"(?:[{mark}]9+)?(?:[eE][-+]?9+)?"
    )
    for mark, other in (MARKS, MARKS[::-1])
}
_NOTE_AFTER = lazy(rf"(?<=[^\s(]){FOOTNOTES}(?= ?(?:{_CURRENCY})?$)", re.IGNORECASE)
_NOTE_BEFORE = lazy(r"^[*†‡]{1,3}(?= ?[^*†‡])")
_NINES = bytes.maketrans(b"012345678", b"999999999")
_LONGEST = 64
_FEW_DOUBTFUL = 4  # cells, that a single other may settle without a warning
_MOST_SHAPES = 256  # that are remembered


class _Shape(NamedTuple):
    digits: slice
    marks: tuple[str, ...]
    """The decimal marks under which it is a number."""
    factor: float = 1.0
    """The sign, or 0 for an accountant's dash, or nan for a missing amount."""
    currency: str = ""
    note: str = ""
    """The mark of a footnote."""


class ParsedNumbers(NamedTuple):
    values: Array
    """With nan where one is missing."""
    footnoted: list[int]
    odd: int | None = None
    """The one cell by which many such as 1.250 were taken to have three decimals."""


_MISSING = _Shape(slice(0), MARKS, np.nan)


def _shapes(text: str) -> bytes:
    return text.encode(errors="replace").translate(_NINES)


@lru_cache(_MOST_SHAPES)
def _classify(shape: str) -> _Shape | None:
    if is_missing(shape):
        return _MISSING
    body = shape.strip()
    if len(body) > _LONGEST:
        return None
    indent = shape.index(body)
    if found := _classify_bare(body, indent):
        return found
    if note := _NOTE_AFTER.search(body) or _NOTE_BEFORE.search(body):
        bare = body[: note.start()] + " " * len(note[0]) + body[note.end() :]
        found = _MISSING if is_missing(bare) else _classify_bare(bare, indent)
    return found._replace(note=note[0].strip()) if found and note else None


def _classify_bare(body: str, indent: int) -> _Shape | None:
    match = _AMOUNT.fullmatch(body)
    if not match or (match["prefix"] and match["suffix"]):
        return None
    signs = re.sub(r"[^-+()]", "", match["before"] + match["after"])
    currency = (match["prefix"] or match["suffix"] or "").lower().rstrip(".")
    if not match["digits"]:
        return _Shape(slice(0), MARKS, 0.0) if signs in ("-", "--") else None
    marks = tuple(mark for mark in MARKS if _DIGITS[mark].fullmatch(match["digits"]))
    if not marks or signs not in ("", "+", "-", "()"):
        return None
    if match["prefix"] in ("$", "£") and "." in marks and "," in match["digits"]:
        marks = (".",)  # "$1,250" is not in doubt, although "$1.250" is
    digits = slice(indent + match.start("digits"), indent + match.end("digits"))
    sign = -1.0 if signs in ("-", "()") else 1.0
    return _Shape(digits, marks, sign, _SAME_CURRENCY.get(currency, currency))


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    shape = _classify(_shapes(plain(cell)).decode())
    return shape is not None and abs(shape.factor) == 1


def is_currency(word: str) -> bool:
    return re.fullmatch(_CURRENCY, word, re.IGNORECASE) is not None


def currency_named(word: str) -> str | None:
    """One name for all the spellings of a currency, or None if the word is no currency."""
    return _SAME_CURRENCY.get(word.lower(), word.lower()) if is_currency(word) else None


def parse_numbers(
    column: Column, decimal: str | None = None, what: str = "amount"
) -> ParsedNumbers:
    cells = column.cells
    is_text = np.fromiter(map(isinstance, cells, repeat(str)), bool, len(cells))
    found = ParsedNumbers(np.empty(len(is_text)), [])
    if is_text.any():
        texts = cells if is_text.all() else [x if isinstance(x, str) else "" for x in cells]
        found = _parse_texts(column, cast(Sequence[str], texts), decimal, what)
    found.values[~is_text] = list(compress(cells, (~is_text).tolist()))
    if rows := np.flatnonzero(np.isinf(found.values)).tolist():
        column.unreadable(rows, what, "is not a finite number")
        found.values[rows] = np.nan
    return found


def _rows_with(codes: list[int], wanted: list[int]) -> list[int]:
    return np.flatnonzero(np.isin(codes, wanted)).tolist() if wanted else []


def _without_powers(shapes: list[_Shape | None]) -> list[_Shape | None]:
    """A raised figure may be a power, unless the column's footnotes count from a raised 1."""
    if any(shape and shape.note == "¹" for shape in shapes):
        return shapes
    return [None if s and s.note and not s.note.strip(SUPERSCRIPTS) else s for s in shapes]


def _parse_texts(
    column: Column, cells: Sequence[str], decimal: str | None, what: str
) -> ParsedNumbers:
    joined = plain("\0".join(cells))
    if joined.count("\0") >= len(cells):
        joined = plain("\0".join([cell.replace("\0", "?") for cell in cells]))
    distinct, codes = numbered(_shapes(joined).split(b"\0"))
    found = _without_powers([_classify(text.decode()) for text in distinct])
    if faulty := _rows_with(codes, [code for code, shape in enumerate(found) if shape is None]):
        column.unreadable(faulty, what, "is not a number")
    shapes = [shape or _MISSING for shape in found]

    currencies = {shape.currency: code for code, shape in enumerate(shapes) if shape.currency}
    if len(currencies) > 1:
        one, other = (column.quote(codes.index(code)) for code in list(currencies.values())[:2])
        raise ValueError(f"{one} and {other} are in different currencies: convert them to one")

    spans = [shape.digits for shape in shapes]
    digits = joined
    if b"" in distinct or spans != [slice(0, len(text)) for text in distinct]:
        pairs = zip(joined.split("\0"), codes, strict=True)
        digits = "\0".join([text[spans[code]] or "1" for text, code in pairs])
        del pairs
    del joined
    mark = _decimal_mark(column, shapes, codes, digits, decimal, what)
    grouping = b"' " + (b"," if mark == "." else b".")
    bare = digits.encode().translate(bytes.maketrans(b",", b"."), grouping).split(b"\0")
    values = np.fromiter(map(float, bare), np.float64, len(codes))
    footnoted = _rows_with(codes, [code for code, shape in enumerate(shapes) if shape.note])
    deciding = np.flatnonzero(np.array([shape.marks == (mark,) for shape in shapes])[codes])
    is_odd = len(deciding) == 1 and not decimal and digits.count(mark) > _FEW_DOUBTFUL
    values *= np.array([shape.factor for shape in shapes])[codes]
    return ParsedNumbers(values, footnoted, int(deciding[0]) if is_odd else None)


def _decimal_mark(
    column: Column,
    shapes: list[_Shape],
    codes: list[int],
    digits: str,
    given: str | None,
    what: str,
) -> str:
    against: dict[str, int] = {}
    for mark, other in (MARKS, MARKS[::-1]):
        if unfit := [code for code, shape in enumerate(shapes) if mark not in shape.marks]:
            against[mark] = codes.index(unfit[0])
        # No group of thousands starts with a zero.
        elif (at := f"\0{digits}".find("\0" + f"0{other}")) >= 0:
            against[mark] = digits.count("\0", 0, at)
    if given in against:
        raise column.fault(against[given], what, f"is not a number with the decimal mark {given!r}")
    if given:
        return given
    if len(against) == len(MARKS):
        one, other = map(column.quote, sorted(against.values()))
        raise ValueError(f"{one} and {other} have different decimal marks: use one throughout")
    if against:
        return "," if "." in against else "."
    if match := re.search("[.,]", digits):
        index = digits.count("\0", 0, match.start())
        number = digits.split("\0", index + 1)[index]
        whole, fraction = number.replace(match[0], ""), float(number.replace(",", "."))
        remedy = column.remedy("give the decimal mark with {}", "decimal", "give numbers")
        raise column.fault(index, what, f"may be {whole} or {amount(fraction)}: {remedy}")
    return "."
