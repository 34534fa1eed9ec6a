"""Takes the chosen columns from a table's rows, and sets aside the rows that are not claims."""

import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._data.reading.cells import Cell, Column, is_empty, is_missing, shown, tidy
from largeclaims._data.reading.headers import is_total
from largeclaims._data.reading.layout import Table, is_value

_TOTAL_STEM = re.compile(r"total|sum|somme|gesamt", re.IGNORECASE)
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
    key = others[0]
    label = next((i for i in range(width) if i != amount and i not in others), None)
    chosen: list[tuple[int, list[Cell]]] = [(i, []) for i in (amount, *others)]
    lines = array("q")
    totals: list[int] = []
    notes: list[int] = []
    labelled: list[int] = []
    footnote: tuple[int, Cell] | None = None
    known: dict[Cell, Cell] = {}
    for line, cells in table.rows:
        if len(cells) != width:
            if not is_empty(cells[width:]) and not _is_remark(cells):
                raise ValueError(
                    f"line {line} has {len(cells)} cells where the table has {width}, the last "
                    f"being {shown(cells[-1])}: put quotes around a cell that holds the separator"
                )
            cells = [*cells, *[""] * (width - len(cells))]
        if cells[key] not in known:
            if _is_plainly_dated(cells[key]):
                if len(known) < _MOST_REMEMBERED:
                    known[cells[key]] = cells[key]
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
        if label is not None and _TOTAL_STEM.search(str(cells[label])) and is_total(cells[label]):
            labelled.append(len(lines))
        lines.append(line)
        for index, column in chosen:
            column.append(cells[index])
    columns = [Column(column, lambda i: f"line {lines[i]}") for _, column in chosen]
    return Body(np.array(lines, dtype=np.int64), columns, totals, notes, labelled)


def _is_plainly_dated(cell: Cell) -> bool:
    """A quick test that spares most rows a closer look. The column's parser has the last word."""
    if not isinstance(cell, str):
        return True
    return (cell.lstrip()[:1].isdigit() and not _TOTAL_STEM.search(cell)) or is_value(cell)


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
    """Rows that lack a date or say "total", and equal the sum of a year's claims or of all."""
    suspect = np.isnan(years)
    suspect[labelled] = True
    claims = ~suspect & ~np.isnan(amounts)
    found = np.zeros(len(amounts), dtype=bool)
    if not suspect.any() or claims.sum() < 2:
        return found
    dated = years[claims].astype(np.int64)
    yearly = np.bincount(dated, amounts[claims])
    rows = np.flatnonzero(suspect)
    # A total without a year belongs to the year of the claim above it.
    above = dated[np.maximum(np.cumsum(claims)[rows] - 1, 0)]
    own = np.where(np.isnan(years[rows]), above, years[rows]).astype(np.int64)
    of_year = np.append(yearly, np.nan)[np.minimum(own, len(yearly))]
    for total in (yearly.sum(), of_year):
        found[rows] |= np.isclose(amounts[rows], total, rtol=1e-6, atol=0)
    return found
