"""OpenDocument spreadsheets.

A few bytes of one can repeat a cell a billion times, so its size is checked as it is parsed.
calamine could not be stopped, and tells nothing of errors, merged cells or hidden rows.
"""

import datetime
import re
import zipfile
from dataclasses import dataclass, field
from functools import partial

from largeclaims._listing.cells import EPOCH_1900, Cell, Rows
from largeclaims._listing.formats import sheet as limits
from largeclaims._listing.formats.archive import parse
from largeclaims._listing.formats.sheet import Sheet, Span, Tab

CONTENT = "content.xml"

_OFFICE, _TABLE, _TEXT, _STYLE, _DRAWING = (
    f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0 "
    for name in ("office", "table", "text", "style", "drawing")
)
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_ROW, _PARAGRAPH = _TABLE + "table-row", _TEXT + "p"
_TYPE, _VALUE, _DATE = _OFFICE + "value-type", _OFFICE + "value", _OFFICE + "date-value"
_FORMULA, _VISIBILITY = _TABLE + "formula", _TABLE + "visibility"
_ROWS_REPEATED = _TABLE + "number-rows-repeated"
_COLUMNS_REPEATED = _TABLE + "number-columns-repeated"
_ROWS_SPANNED = _TABLE + "number-rows-spanned"
_COLUMNS_SPANNED = _TABLE + "number-columns-spanned"
_SPACES = (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break")
_NUMBERS = ("float", "currency", "percentage")
_ERROR = re.compile(r"#[^\W\d]|[^\W\d]+: ?5\d\d$")  # #DIV/0! or Err:502


@dataclass
class _Table:
    name: str
    is_hidden: bool
    runs: list[tuple[int, int, list[Cell]]] = field(default_factory=list)
    """The first line, the number of lines and the cells of rows that are not empty."""
    merged: list[Span] = field(default_factory=list)
    hidden_lines: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    width: int = 0

    def rows(self) -> Rows:
        for first, count, cells in self.runs:
            for line in range(first, first + count):
                yield line, cells + [""] * (self.width - len(cells))

    def tab(self, epoch: datetime.date) -> Tab:
        unseen = self.merged, self.hidden_lines, self.hidden_columns
        return Tab(self.name, partial(Sheet, self.name, self.rows, *unseen, epoch), self.is_hidden)


class _Content:
    """Handles the XML's events."""

    def __init__(self) -> None:
        self._characters = 0
        self.tables: list[_Table] = []
        self.epoch = EPOCH_1900
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._line = self._lines = self._column = self._held = 0
        self._aside = 0  # how deep we are in a comment or a drawing
        self._row: list[Cell] = []
        self._cell: dict[str, str] = {}
        self._text: list[str] = []
        self._in_paragraph = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if self._aside:
            self._aside += 1
        elif name in _CELLS:
            self._cell, self._text = attributes, []
        elif name == _PARAGRAPH:
            self._in_paragraph = True
            if self._text:
                self._text.append("\n")
        elif name == _ROW:
            self._row, self._column = [], 0
            self._lines = _count(attributes, _ROWS_REPEATED)
            if attributes.get(_VISIBILITY, "visible") != "visible":
                self.tables[-1].hidden_lines.append(range(self._line, self._line + self._lines))
        else:
            self._start_rarer(name, attributes)

    def _start_rarer(self, name: str, attributes: dict[str, str]) -> None:
        if name in _SPACES:
            self._text.append(" ")
        elif name == _OFFICE + "annotation" or name.startswith((_DRAWING, _TABLE + "dde-link")):
            self._aside = 1
        elif name == _TABLE + "table-column":
            first = self._column
            self._column += _count(attributes, _COLUMNS_REPEATED)
            if attributes.get(_VISIBILITY, "visible") != "visible":
                self.tables[-1].hidden_columns.append(range(first, self._column))
        elif name == _TABLE + "table":
            is_hidden = attributes.get(_TABLE + "style-name") in self._hidden_styles
            self.tables.append(_Table(attributes.get(_TABLE + "name", ""), is_hidden))
            self._line, self._column = 1, 0
        elif name == _TABLE + "null-date" and _TABLE + "date-value" in attributes:
            self.epoch = datetime.date.fromisoformat(attributes[_TABLE + "date-value"][:10])
        elif name == _STYLE + "style":
            self._style = attributes.get(_STYLE + "name", "")
        elif name == _STYLE + "table-properties" and attributes.get(_TABLE + "display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph and not self._aside:
            self._text.append(text)

    def end(self, name: str) -> None:
        if self._aside:
            self._aside -= 1
        elif name == _PARAGRAPH:
            self._in_paragraph = False
        elif name in _CELLS:
            self._end_cell(self.tables[-1], self._cell)
        elif name == _ROW:
            if self._row:
                self.tables[-1].runs.append((self._line, self._lines, self._row))
                self._held += len(self._row)
                spanned = self.tables[-1].width * (self._line + self._lines - 1)
                limits.check_cells(max(self._held, spanned))
                limits.check_unpacked(self._characters)
            self._line += self._lines

    def _end_cell(self, table: _Table, attributes: dict[str, str]) -> None:
        first = self._column
        self._column += _count(attributes, _COLUMNS_REPEATED)
        value = _value(attributes, "".join(self._text))
        if value == "":
            return
        if self._column > table.width:
            limits.check_columns(self._column)
            table.width = self._column
        if isinstance(value, str):
            self._characters += len(value) * (self._column - first) * self._lines
        self._row += [""] * (first - len(self._row)) + [value] * (self._column - first)
        if _ROWS_SPANNED in attributes or _COLUMNS_SPANNED in attributes:
            bottom = self._line + _count(attributes, _ROWS_SPANNED) - 1
            right = first + _count(attributes, _COLUMNS_SPANNED) - 1
            table.merged.append(Span(self._line, first, bottom, right))


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes[name]), 1) if name in attributes else 1


def _value(attributes: dict[str, str], text: str) -> Cell:
    kind = attributes.get(_TYPE)
    if _FORMULA in attributes and _ERROR.match(text):  # some programs give an error the value 0
        return text
    if kind in _NUMBERS and _VALUE in attributes:
        return float(attributes[_VALUE])
    if kind == "date" and _DATE in attributes:
        return attributes[_DATE].partition("T")[0]
    if kind == "boolean":
        return str(attributes.get(_OFFICE + "boolean-value") == "true")
    if _FORMULA in attributes and kind != "string" and not text:
        return "=" + attributes[_FORMULA].partition("=")[2]
    return attributes.get(_OFFICE + "string-value") or text


def tabs(archive: zipfile.ZipFile) -> list[Tab]:
    content = _Content()
    parse(archive, CONTENT, content.start, content.end, content.text)
    return [table.tab(content.epoch) for table in content.tables]
