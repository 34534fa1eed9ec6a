"""The rows of one sheet of a workbook."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from largeclaims._data.reading.cells import Cell, Rows, listed, option, shown
from largeclaims._data.reading.layout import first_rows, is_data, is_named_header

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 50_000_000

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_CHUNK = 1 << 22
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_DIMENSION = re.compile(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def workbook_rows(data: bytes, sheet: str | int | None) -> Rows:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            _check_size(data)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            return _rows(_only_listing(book) if sheet is None else _named(book, sheet))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(
            "the file is not a workbook that can be read: it may be damaged, or have a password "
            f"({shown(error)})"
        ) from None


def _check_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ValueError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes"
            )
        for part in archive.infolist():
            # Reading to the end also proves the size that the part declares.
            with archive.open(part) as file:
                chunks = iter(partial(file.read, _CHUNK), b"")
                cells = _extent(chunks) if "worksheets/" in part.filename else 0
                for _ in chunks:
                    pass
            if cells > MAX_SHEET_CELLS:
                raise ValueError(
                    f"a sheet spans more than the limit of {MAX_SHEET_CELLS:,} cells: "
                    "clear what lies far to the right of the listing or far below it"
                )


def _extent(chunks: Iterator[bytes]) -> int:
    """At least the cells of the rectangle that is in use, all of which will be held in memory."""
    chunk = next(chunks, b"")
    declared = _DIMENSION.search(chunk)
    if declared and (cells := _column(declared[1]) * int(declared[2])) <= MAX_SHEET_CELLS:
        return cells
    width = height = 0
    while chunk:
        if found := _FILLED_CELL.findall(chunk):
            width = max(width, *map(_column, {letters for letters, _ in found}))
            height = max(height, int(found[-1][1]))
        more = next(chunks, b"")
        chunk = more and chunk[-200:] + more
    return width * height


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _named(book: "CalamineWorkbook", sheet: str | int) -> "CalamineSheet":
    names = book.sheet_names
    wanted = str(sheet).strip().casefold()
    if isinstance(sheet, str):
        for name in names:
            if name.strip().casefold() == wanted:
                return book.get_sheet_by_name(name)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return book.get_sheet_by_index(int(wanted) - 1)
    raise ValueError(
        f"there is no sheet {shown(sheet)}: the sheets, counted from 1, are "
        f"{listed([shown(name) for name in names])}"
    )


def _only_listing(book: "CalamineWorkbook") -> "CalamineSheet":
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    if len(names) == 1:
        return book.get_sheet_by_name(names[0])
    listings = []
    for name in names:
        sheet = book.get_sheet_by_name(name)
        head = [cells for _, cells in first_rows(_rows(sheet))]
        if sum(map(is_data, head)) + any(map(is_named_header, head)) > 1:
            listings.append(name)
            chosen = sheet
    if len(listings) == 1:
        return chosen
    problem = "several sheets hold a table" if listings else "no sheet seems to hold a listing"
    raise ValueError(
        f"{problem} ({listed([shown(name) for name in listings or book.sheet_names])}): "
        f"choose with {option('sheet')}"
    )


def _rows(sheet: "CalamineSheet") -> Rows:
    if sheet.start is None:
        return
    # Rows come from the top of the sheet, but columns only from the first that is in use.
    margin: list[Cell] = [""] * sheet.start[1]
    for line, cells in enumerate(sheet.iter_rows(), 1):
        yield line, margin + [c if type(c) in (float, str) else _cell(c) for c in cells]  # type: ignore[misc]


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return float(value) if type(value) is int else str(value)
