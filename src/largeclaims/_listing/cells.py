"""What text files and workbooks are both reduced to, and how a cell is quoted in a message."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from largeclaims._listing.patterns import lazy

Cell: TypeAlias = str | float
"""Only a workbook or an array holds numbers as such."""
Row: TypeAlias = tuple[int, Sequence[Cell]]
"""The line on which a row starts, and its cells."""
Rows: TypeAlias = Iterator[Row]
Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.int64]

EPOCH_1900 = datetime.date(1899, 12, 30)
"""The day whose number is 0 in most spreadsheets."""
NO_RESULT = '=""'
"""A formula of an xls file with an empty result. It is blank."""
ZERO_RESULT = '="0"'
"""A formula with the result 0, in an xlsx file that may never have been calculated. It is 0."""
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_MARK = (
    r"(?:[*†‡§¶#\u2217\u204e]%s|\(\*{1,3}\)|\[(?:(?:note|nb|anm\.?|n) ?)?(?:\d{1,3}|[a-z])\]|"
    rf"\((?:note ?\d\d?|\d|[a-z])\)|⁽?[{SUPERSCRIPTS}ᵃᵇᶜᵈᵉ]%s[⁾)]?)"
)
FOOTNOTE = _MARK % ("{1,3}", "{1,2}")
"""The pattern of one mark that points to a footnote."""
FOOTNOTES = f"(?: ?{_MARK % ('', '')})+"
"""Any number of them. Signs are taken one by one, or a run would have endless ways to be split."""

_PIVOT_BLANKS = "blank|empty|leer|vide|en blanco|vazio|em branco|vuoto|leeg|tom|puste|пусто|空白"
_MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "nat", "null", "none", "\\n", "k.a."]
) | {f"({word})" for word in _PIVOT_BLANKS.split("|")}
_TIDY = {
    **dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff")),
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-"),
    **dict.fromkeys(map(ord, "\u2018\u2019\u02bc\u00b4"), "'"),
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
}
_UNTIDY = lazy(f"[{''.join(map(chr, _TIDY))}]")
_KEPT_AS_TEXT = lazy(r"""="(.*)"|'(.*?)'?""")
_SHOWN = 40
_ODD_SHARE = 0.1
_Item = TypeVar("_Item")


class Column(NamedTuple):
    """Cells, with the means to say where one of them is."""

    cells: Sequence[Cell]
    row_name: Callable[[int], str]
    in_file: bool = True
    epoch: datetime.date = EPOCH_1900
    note: "Callable[[Column, Sequence[int], str, str], None] | None" = None
    """Is told of the cells that cannot be read, which then count as missing."""
    row: Callable[[int], int] = int
    """The row of a cell, where some rows are left out or several columns are stacked."""
    heading: str = ""

    def place(self, index: int) -> str:
        return self.row_name(self.row(index))

    def rows_of(self, wanted: Cell) -> list[int]:
        return [index for index, cell in enumerate(self.cells) if cell == wanted]

    def quote(self, index: int) -> str:
        return f"{shown(self.cells[index])} ({self.place(index)})"

    def fault(self, index: int, what: str, problem: str) -> ValueError:
        return ValueError(f"{self.place(index)}: the {what} {shown(self.cells[index])} {problem}")

    def unreadable(self, rows: Sequence[int], what: str, problem: str) -> None:
        if not self.note:
            raise self.fault(rows[0], what, problem)
        self.note(self, rows, what, problem)

    def remedy(self, advice: str, keyword: str, otherwise: str) -> str:
        """Advice that names an option, which only the reader of a file has."""
        return advice.format(option(keyword)) if self.in_file else otherwise


def is_formula(cell: Cell) -> bool:
    """A formula stands in its cell where the file has no result for it."""
    return cell == ZERO_RESULT or tidy(cell).startswith("=")


def nearly_all(passed: Iterable[object]) -> bool:
    """Whether a test holds of a column. An odd cell, or one in ten, does not change the answer."""
    flags = list(map(bool, passed))
    odd = flags.count(False)
    return odd <= max(1, _ODD_SHARE * len(flags)) and 3 * odd < len(flags)


def numbered(items: Sequence[_Item]) -> tuple[list[_Item], list[int]]:
    """The distinct items in their order, and for each item its index among them."""
    codes = {item: code for code, item in enumerate(dict.fromkeys(items))}
    return list(codes), list(map(codes.__getitem__, items))


def plain(text: str) -> str:
    """With typographic spaces, dashes and apostrophes as ASCII, and invisible marks removed."""
    if not text.isascii():
        for mark in set(_UNTIDY.findall(text)):
            text = text.replace(mark, _TIDY[ord(mark)] or "")
    return text


def tidy(cell: Cell) -> str:
    """A cell's text without padding, or the marks that make a spreadsheet keep it as text."""
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    text = plain(cell).strip()
    if text.startswith(("=", "'")) and (match := _KEPT_AS_TEXT.fullmatch(text)):
        return (match[1] or match[2] or "").strip()
    return text


def is_missing(cell: Cell) -> bool:
    return tidy(cell).lower() in _MISSING


def position(text: str, length: int) -> int | None:
    """The index that the text gives, if it is a whole number from 1 to `length`."""
    is_within = text.isdecimal() and len(text) < _SHOWN and 1 <= int(text) <= length
    return int(text) - 1 if is_within else None


def is_empty(cells: Sequence[Cell]) -> bool:
    return not any(map(tidy, cells))


def shown(cell: object) -> str:
    """Short, on one line, and with no control character."""
    if isinstance(cell, float):
        return tidy(float(cell))
    text = str(cell).strip()
    return repr(text[:_SHOWN] + "..." * (len(text) > _SHOWN))


def listed(names: Sequence[str], most: int = 12, out_of: int | None = None) -> str:
    more = (out_of or len(names)) - most
    return ", ".join(names[:most]) + f" and {more:,} more" * (more > 0)


def option(keyword: str, flag: str | None = None, value: str = "") -> str:
    return f"--{flag or keyword.replace('_', '-')} ({keyword}={value} in Python)"
