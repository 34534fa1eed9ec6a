"""Takes the chosen columns from a table's rows, and sets aside the rows that are not claims."""

from array import array
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from largeclaims._listing.cells import FOOTNOTE, Cell, Column, is_empty, is_missing, shown, tidy
from largeclaims._listing.findings import Findings
from largeclaims._listing.formats import sheet
from largeclaims._listing.headers import words
from largeclaims._listing.layout import Table, is_data, is_value
from largeclaims._listing.patterns import lazy
from largeclaims._listing.totals import OTHER_SENSE, Label, is_label, is_total, may_be_total
from largeclaims._words import counted

_MONTH_FIRST = lazy(r"\s*[^\W\d]+[.,]? \d")
_SPLIT_AMOUNT = lazy(r"\D*(?:\d[\d.]*|\.),\d+(?:\.\d+)?")
_FOOTNOTE = lazy(rf"(?:#|{FOOTNOTE}) |[*†‡]+[^\W\d]")
_SEPARATOR = lazy(r"[;,|\s]")
_MOST_REMEMBERED = 100_000
_CELLS_AT_ONCE = 4096


def _text_of(cells: Sequence[Any]) -> str:
    try:
        return " ".join(cells)
    except TypeError:
        return " ".join([cell for cell in cells if type(cell) is str])


class Body:
    """The wanted columns of the rows that may be claims. That at `key` tells them from totals."""

    def __init__(
        self, table: Table, key: int, amounts: list[int], wanted: list[int], findings: Findings
    ) -> None:
        self.table, self._left_out = table, findings.left_out
        self._key, self._amount = key, amounts[0] if amounts else key
        used = max(table.used_width(), 1 + max(key, *amounts, *wanted))
        self._width = width = min(used + 1, len(table.header))  # the last may stand for spare ones
        # Some programs end every row but the header with a separator.
        self._padded = min(len(cells) for _, cells in table.sample)
        self._lacking = 0  # cells, in the rows that are shorter than the header
        self._first_short = 0
        self._footnote: tuple[int, Cell] | None = None
        self.unsplit: list[int] = []
        """The lines whose date seems to hold the amount too, behind another separator."""
        self.labels: list[Label] = []
        chosen: dict[int, list[Cell]] = {index: [] for index in wanted}
        lines, done = array("q"), 0
        for batch in self._batches(lines):
            for index in range(width):
                cells = batch[index::width]
                if index in chosen:
                    chosen[index] += cells
                if index != key and index not in amounts and may_be_total(_text_of(cells)):
                    found = (pair for pair in enumerate(cells, done) if is_label(pair[1]))
                    self.labels += (Label(row, index, str(cell)) for row, cell in found)
            done += len(batch) // width
        self.labels.sort()
        self.lines = np.array(lines, dtype=np.int64)
        if not lines:
            raise ValueError("the file has no claims")
        if lines[0] < lines[-1] == self._first_short:
            findings.warnings.append("Only the last row lacks cells: the file may be cut short.")
        blank = Column([], lambda i: f"{table.unit} {lines[i]}")
        blank = blank._replace(epoch=table.sheet.epoch) if table.sheet else blank
        self.columns = {
            i: blank._replace(cells=cells, heading=table.header[i]) for i, cells in chosen.items()
        }

    def stacked(self, indices: Sequence[int], rows: Sequence[int] | None = None) -> Column:
        """Some columns one after another, each with all its rows or with those given."""
        first, parts = self.columns[indices[0]], [self.columns[i].cells for i in indices]
        kept = range(len(self.lines)) if rows is None else rows
        column = first._replace(cells=[part[row] for part in parts for row in kept])
        return column._replace(row=lambda i: kept[i % len(kept)])

    def _batches(self, lines: "array[int]") -> Iterator[list[Cell]]:
        """The cells of some rows, one row after another. Kept as rows, they would cost time."""
        width, key = self._width, self._key
        known: set[Cell] = set()
        batch: list[Cell] = []
        for line, cells in self.table.rows:
            if len(cells) != width:
                if is_empty(cells):
                    continue
                cells = self._fitted(line, cells, width)
            if cells[key] not in known:
                if _is_plainly_dated(cells[key], cells[self._amount]):
                    if len(known) < _MOST_REMEMBERED:
                        known.add(cells[key])
                elif self._sets_aside(line, cells):
                    continue
            if self._footnote:
                # Among the claims, text with figures in it may be a claim that did not split.
                line, text = self._footnote
                raise ValueError(
                    f"{self.table.unit} {line}: {shown(text)} is not a row of the table"
                )
            lines.append(line)
            batch += cells
            if len(batch) > _CELLS_AT_ONCE:
                yield batch
                batch = []
        yield batch

    def _fitted(self, line: int, cells: Sequence[Cell], width: int) -> Sequence[Cell]:
        columns = len(self.table.header)
        if _overflows(cells, columns, None if len(cells) == self._padded else self._amount):
            raise ValueError(
                f"line {line} has {counted(len(cells), 'cell')} where the table has {columns}, in "
                f"{shown(' | '.join(map(tidy, cells)))}: "
                "put quotes around a cell that holds the separator"
            )
        self._lacking += max(width - len(cells), 0)
        if len(cells) < min(width, columns):
            self._first_short = self._first_short or line
        if self._lacking > sheet.MAX_SHEET_CELLS:
            raise ValueError(
                f"the header has {width:,} columns, and the rows lack more than the limit of "
                f"{sheet.MAX_SHEET_CELLS:,} of their cells: remove the columns that are not used"
            )
        if self._key < len(cells) <= self._amount and _is_unsplit(str(cells[self._key])):
            self.unsplit.append(line)
        if width < min(columns, len(cells)):
            spare = [cell for cell in cells[width - 1 :] if cell != ""] or [""]
            return [*cells[: width - 1], next(filter(is_label, spare), spare[0])]
        return [*cells[:width], *[""] * (width - len(cells))]

    def _sets_aside(self, line: int, cells: Sequence[Cell]) -> bool:
        texts = [tidy(cell) for cell in cells]
        if is_empty(cells) or self._is_header(texts):
            return True
        if _is_total_row(cells, self._key):
            self._left_out["total"].append(line)
            return True
        if _is_remark(cells):
            self._left_out["blank"].append(line)
            text = next(filter(None, texts))
            if not text.startswith("#") and not _FOOTNOTE.match(text) and _is_unsplit(text):
                self._footnote = self._footnote or (line, text)
            return True
        return False

    def _is_header(self, texts: list[str]) -> bool:
        aliases = zip(texts, self.table.aliases, strict=False)
        repeats = bool(self.table.aliases) and all(not t or t in names for t, names in aliases)
        return repeats or texts == self.table.header[: self._width]


def _is_unsplit(text: str) -> bool:
    return is_data(_SEPARATOR.split(text))


def _overflows(cells: Sequence[Cell], width: int, amount: int | None) -> bool:
    """Whether a row has cells too many. Empty ones count if the amount may have been split."""
    if len(cells) <= width or _is_remark(cells):
        return False
    split = amount is not None and _SPLIT_AMOUNT.fullmatch(f"{cells[amount]},{cells[amount + 1]}")
    return bool(split) or not is_empty(cells[width:])


def _is_plainly_dated(date: Cell, amount: Cell) -> bool:
    """A quick test that spares most rows a closer look. The column's parser has the last word."""
    if not isinstance(date, str):
        return True
    if ":" in date and date[:1].isdecimal() and date[-1].isdecimal():  # each timestamp is new
        return True
    quick = date.lstrip()[:1].isdecimal() or (amount != "" and _MONTH_FIRST.match(date))
    return not may_be_total(date) if quick else is_value(date)


def _is_total_row(cells: Sequence[Cell], key: int) -> bool:
    """An undated "Total loss" is left to be judged by its amount."""
    if is_missing(cells[key]):
        return any(is_total(cell) and not OTHER_SENSE.search(words(cell)) for cell in cells)
    has_figures = any(map(str.isdigit, tidy(cells[key])))
    return is_total(cells[key]) or (not has_figures and any(map(is_total, cells)))


def _is_remark(cells: Sequence[Cell]) -> bool:
    filled = [text for text in map(tidy, cells) if text]
    if not filled or filled[0][0].isdecimal():
        return False
    is_footnote = filled[0].startswith("# ") or (_FOOTNOTE.match(filled[0]) and not is_data(cells))
    return bool(is_footnote) or (len(filled) == 1 and not is_value(filled[0]))
