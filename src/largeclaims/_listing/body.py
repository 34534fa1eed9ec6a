"""Takes the chosen columns from a table's rows, and sets aside the rows that are not claims."""

import math
import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._listing.cells import Cell, Column, is_empty, is_missing, shown, tidy
from largeclaims._listing.headers import is_total
from largeclaims._listing.layout import Table, is_value

_MONTH_FIRST = re.compile(r"\s*[^\W\d]+[.,]? \d")
_SPLIT_AMOUNT = re.compile(r"\D*[\d.]+,\d+(?:\.\d+)?")
_TOTAL_TOLERANCE = 1e-6
_MOST_REMEMBERED = 100_000


class Body(NamedTuple):
    lines: NDArray[np.int64]
    columns: list[Column]
    totals: list[int]
    """The lines of rows that say that they are totals, and have no date."""
    notes: list[int]
    """The lines of rows that hold nothing but a remark."""
    labelled: list[int]
    """Indices of dated rows that say "total", which may also be a kind of loss."""


def read_body(table: Table, amount: int, others: Sequence[int]) -> Body:
    """The amount column and the others, the first of which tells a claim from a total."""
    width = len(table.header)
    # Some programs end every row but the header with a separator.
    padded = min(len(cells) for _, cells in table.sample)
    key = others[0]
    label = next((i for i in range(width) if i != amount and i not in others), None)
    chosen: list[tuple[int, list[Cell]]] = [(i, []) for i in (amount, *others)]
    lines = array("q")
    totals: list[int] = []
    notes: list[int] = []
    labelled: list[int] = []
    footnote: tuple[int, Cell] | None = None
    known: set[Cell] = set()
    for line, cells in table.rows:
        if len(cells) != width:
            if _overflows(cells, width, None if len(cells) == padded else amount):
                raise ValueError(
                    f"line {line} has {len(cells)} cells where the table has {width}, in "
                    f"{shown(' | '.join(map(tidy, cells)))}: "
                    "put quotes around a cell that holds the separator"
                )
            cells = [*cells, *[""] * (width - len(cells))]
        if cells[key] not in known:
            if _is_plainly_dated(cells[key], cells[amount]):
                if len(known) < _MOST_REMEMBERED:
                    known.add(cells[key])
            elif is_empty(cells) or [tidy(cell) for cell in cells] == table.header:
                continue
            elif _is_total_row(cells, key):
                totals.append(line)
                continue
            elif _is_remark(cells):
                notes.append(line)
                text = next(cell for cell in cells if tidy(cell))
                if not tidy(text).startswith("#") and re.search(r"\d", tidy(text)):
                    footnote = footnote or (line, text)
                continue
        if footnote:
            # Among the claims, text with figures in it may be a claim that did not split.
            raise ValueError(f"line {footnote[0]}: {shown(footnote[1])} is not a row of the table")
        if label is not None and _may_be_total(str(cells[label])) and is_total(cells[label]):
            labelled.append(len(lines))
        lines.append(line)
        for index, column in chosen:
            column.append(cells[index])
    columns = [Column(column, lambda i: f"line {lines[i]}") for _, column in chosen]
    return Body(np.array(lines, dtype=np.int64), columns, totals, notes, labelled)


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
    quick = date.lstrip()[:1].isdigit() or (amount != "" and _MONTH_FIRST.match(date))
    return not _may_be_total(date) if quick else is_value(date)


def _may_be_total(text: str) -> bool:
    text = text.lower()
    return (
        "tota" in text or "sum" in text or "somme" in text or "gesamt" in text or "ergebnis" in text
    )


def _is_total_row(cells: Sequence[Cell], key: int) -> bool:
    return is_total(cells[key]) or (
        (is_missing(cells[key]) or not any(map(str.isdigit, tidy(cells[key]))))
        and any(map(is_total, cells))
    )


def _is_remark(cells: Sequence[Cell]) -> bool:
    filled = [text for text in map(tidy, cells) if text]
    if not filled or filled[0][0].isdigit():
        return False
    return filled[0].startswith("# ") or (len(filled) == 1 and not is_value(filled[0]))


def summing_rows(amounts: Array, years: Array, labelled: list[int]) -> NDArray[np.bool_]:
    """Totals among the rows that lack a date or say "total".

    Such a row is one if it is the sum of the claims above it, of those since the total before
    it, or of all the others.
    """
    suspect = np.isnan(years)
    suspect[labelled] = True
    found = np.zeros(len(amounts), dtype=bool)
    rows = np.flatnonzero(suspect & (amounts > 0))
    if not len(rows):
        return found
    above = np.concatenate([[0], np.nancumsum(amounts)])
    whole, totals, start = float(above[-1]), 0.0, 0
    for row, amount in zip(rows.tolist(), amounts[rows].tolist(), strict=True):
        sums = [whole - amount] if len(amounts) > 2 else []
        if row > 1:  # One claim followed by its equal is two claims.
            sums += [above[row] - totals, above[row] - above[start]]
        if any(math.isclose(amount, total, rel_tol=_TOTAL_TOLERANCE) for total in sums):
            found[row] = True
            totals, start = totals + amount, row + 1
    return found
