"""Cells through calamine, which is written in Rust and may panic on a damaged file."""

import datetime
import io
import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from itertools import chain, islice, repeat
from typing import TYPE_CHECKING

from largeclaims._listing.cells import Cell, Rows
from largeclaims._listing.formats.sheet import Sheet, Tab, damage_named, is_panic

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_CELLS_AT_ONCE = 20_000
_STDERR = 2
_STDERR_LOCK = threading.Lock()


@contextmanager
def _panics_unprinted() -> Iterator[None]:
    """Rust prints a panic before Python sees it, so standard error is held back meanwhile.

    If there is no panic, whatever other threads wrote is passed on afterwards.
    """
    with _STDERR_LOCK, ExitStack() as stack:
        try:
            saved = stack.enter_context(open(os.dup(_STDERR), "wb", buffering=0))
            held = stack.enter_context(tempfile.TemporaryFile(buffering=0))
        except OSError:  # there is no standard error, or nowhere to hold it
            held = None
        if held is None:
            yield
            return
        os.dup2(held.fileno(), _STDERR)
        try:
            yield
        except BaseException as error:
            if is_panic(error):
                held.truncate(0)
            raise
        finally:
            os.dup2(saved.fileno(), _STDERR)
            held.seek(0)
            if text := held.read():
                with suppress(OSError):
                    saved.write(text)


def open_book(data: bytes) -> "CalamineWorkbook":
    from python_calamine import CalamineWorkbook

    with _panics_unprinted():
        return CalamineWorkbook.from_filelike(io.BytesIO(data))


def tabs(book: "CalamineWorkbook") -> list[Tab]:
    """With cells alone: calamine does not tell of errors, hidden rows or the epoch."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    return [
        Tab(
            sheet.name,
            partial(open_sheet, book, sheet.name),
            sheet.visible != SheetVisibleEnum.Visible,
            sheet.typ == SheetTypeEnum.WorkSheet,
        )
        for sheet in book.sheets_metadata
    ]


def open_sheet(book: "CalamineWorkbook", name: str) -> Sheet:
    with _panics_unprinted():
        return Sheet(name, partial(_rows, book.get_sheet_by_name(name)))


def _rows(sheet: "CalamineSheet") -> Rows:
    if sheet.start is None:
        return
    # Rows come from the top of the sheet, but columns only from the first that is in use.
    margin = [repeat("")] * sheet.start[1]
    written = cache(lambda day: datetime.date.fromordinal(day).isoformat())
    rows, width, line = sheet.iter_rows(), sheet.width, 1
    while True:
        with damage_named(), _panics_unprinted():
            batch = list(chain.from_iterable(islice(rows, _CELLS_AT_ONCE // width + 1)))
        if not batch:
            return
        cells: list[Cell] = [
            cell
            if type(cell) is float or type(cell) is str
            else written(cell.toordinal())
            if isinstance(cell, datetime.date)
            else _as_cell(cell)
            for cell in batch
        ]
        columns = [cells[index::width] for index in range(width)]
        yield from enumerate(zip(*margin, *columns, strict=False), line)
        line += len(cells) // width


def _as_cell(value: object) -> Cell:
    return float(value) if type(value) is int else str(value)
