"""A column of amounts. One decimal mark holds for the whole column.

Cells are classified by their shape, which is the text with every digit as 9. A million cells
have a few dozen shapes, so the patterns run a few dozen times.
"""

import re
from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.cells import Cell, Column, is_missing, option, plain, tidy

MARKS = (".", ",")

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
_AMOUNT = re.compile(
    rf"""\s*(?:="|')?(?P<before>[-+(\s]*(?:(?P<prefix>{_CURRENCY})[-+(\s]*)?)
    (?:(?P<digits>[.,]?9(?:[9.,' ]*9)?(?:e[-+]?9+)?)(?:[.,]--?|\.)?)?
    (?P<after>[-)\s]*(?:(?P<suffix>{_CURRENCY})[-)\s]*)?)["']?\s*""",
    re.IGNORECASE | re.VERBOSE,
)
# Ungrouped, or in thousands, or in lakhs and crores.
_DIGITS = {
    mark: re.compile(
        rf"(?:9*|9{{1,3}}([{other}' ])(?:999\1)*999|9{{1,2}}(?:[{other}]99)+[{other}]999)"
        rf"(?:[{mark}]9+)?(?:[eE][-+]?9+)?"
    )
    for mark, other in (MARKS, MARKS[::-1])
}
_NINES = bytes.maketrans(b"012345678", b"999999999")
_LONGEST = 64


class _Shape(NamedTuple):
    digits: slice
    marks: tuple[str, ...]
    """The decimal marks under which it is a number."""
    factor: float = 1.0
    """The sign, or 0 for an accountant's dash, or nan for a missing amount."""
    currency: str = ""


def _shapes(text: str) -> bytes:
    return text.encode(errors="replace").translate(_NINES)


def _classify(shape: str) -> _Shape | None:
    if is_missing(shape):
        return _Shape(slice(0), MARKS, np.nan)
    body = shape.strip()
    indent = shape.index(body)
    match = _AMOUNT.fullmatch(body) if len(body) <= _LONGEST else None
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


def parse_numbers(column: Column, decimal: str | None = None, what: str = "amount") -> Array:
    """The column's numbers, with nan where one is missing."""
    cells = column.cells
    is_text = np.array([isinstance(cell, str) for cell in cells], dtype=bool)
    if is_text.all():
        values = _parse_texts(column, decimal, what)
    else:
        values = np.array([np.nan if isinstance(cell, str) else cell for cell in cells])
        rows = np.flatnonzero(is_text).tolist()
        texts = column._replace(
            cells=[cells[i] for i in rows], place=lambda i: column.place(rows[i])
        )
        values[is_text] = _parse_texts(texts, decimal, what)
    if np.isinf(values).any():
        raise column.fault(int(np.argmax(np.isinf(values))), what, "is not a finite number")
    return values


def _parse_texts(column: Column, decimal: str | None, what: str) -> Array:
    if not column.cells:
        return np.empty(0)
    joined = plain("\0".join(map(str, column.cells)))
    texts = joined.split("\0")
    if len(texts) != len(column.cells):
        index = next(i for i, cell in enumerate(column.cells) if "\0" in str(cell))
        raise column.fault(index, what, "is not a number")
    numbered: dict[bytes, int] = {}
    codes = [numbered.setdefault(shape, len(numbered)) for shape in _shapes(joined).split(b"\0")]
    shapes = []
    for code, text in enumerate(numbered):
        shape = _classify(text.decode())
        if shape is None:
            raise column.fault(codes.index(code), what, "is not a number")
        shapes.append(shape)

    currencies = {shape.currency: code for code, shape in enumerate(shapes) if shape.currency}
    if len(currencies) > 1:
        one, other = (column.quote(codes.index(code)) for code in list(currencies.values())[:2])
        raise ValueError(f"{one} and {other} are in different currencies: convert them to one")

    spans = [shape.digits for shape in shapes]
    digits = "\0".join([text[spans[code]] or "1" for text, code in zip(texts, codes, strict=True)])
    del joined, texts
    mark = _decimal_mark(column, shapes, codes, digits, decimal, what)
    grouping = b"' " + (b"," if mark == "." else b".")
    bare = digits.encode().translate(bytes.maketrans(b",", b"."), grouping).split(b"\0")
    values = np.fromiter(map(float, bare), np.float64, len(codes))
    signed: Array = values * np.array([shape.factor for shape in shapes])[codes]
    return signed


def _decimal_mark(
    column: Column,
    shapes: list[_Shape],
    codes: list[int],
    digits: str,
    given: str | None,
    what: str,
) -> str:
    against: dict[str, int] = {}
    for mark in MARKS:
        code = next((code for code, shape in enumerate(shapes) if mark not in shape.marks), None)
        if code is not None:
            against[mark] = codes.index(code)
    for mark, other in (MARKS, MARKS[::-1]):
        # No group of thousands starts with a zero.
        if mark not in against and (at := f"\0{digits}".find("\0" + f"0{other}")) >= 0:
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
        number = tidy(digits.split("\0", index + 1)[index])
        whole, fraction = number.replace(match[0], ""), float(number.replace(",", "."))
        remedy = f"give the decimal mark with {option('decimal')}"
        raise column.fault(
            index,
            what,
            f"may be {whole} or {fraction:g}: {remedy if column.in_file else 'give numbers'}",
        )
    return "."
