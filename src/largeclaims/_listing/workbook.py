"""The rows of one sheet of a workbook."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from largeclaims._listing.cells import Cell, Rows, listed, option, shown
from largeclaims._listing.layout import first_rows, is_data, is_named_header

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 50_000_000

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_CHUNK = 1 << 22
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')
_FILLED_ROW = re.compile(rb'.* r="[A-Z]{1,3}(\d{1,9})"[^>/]*>', re.DOTALL)
_ERROR_CELL, _TEXT_CELL = b' t="e"', b' t="str"'


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def workbook_rows(data: bytes, sheet: str | int | None) -> Rows:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            data = _prepared(data)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            return _rows(_only_listing(book) if sheet is None else _named(book, sheet))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(
            "the file is not a workbook that can be read: it may be damaged, or have a password "
            f"({shown(error)})"
        ) from None


def _prepared(data: bytes) -> bytes:
    """The archive, once it is known to be within the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise ValueError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes"
            )
        # Unpacking every part also proves the size that it declares.
        faulty = [part for part in parts if _survey(archive, part)]
        if not faulty:
            return data
        # calamine gives #DIV/0! and the like as empty cells, so they are relabelled as text.
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as relabelled:
            for part in parts:
                with relabelled.open(part.filename, "w") as file:
                    for chunk in _chunks(archive, part):
                        file.write(
                            chunk.replace(_ERROR_CELL, _TEXT_CELL) if part in faulty else chunk
                        )
        return copy.getvalue()


def _chunks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """A part's bytes, cut between tags."""
    rest = b""
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK):
            cut = chunk.rfind(b">") + 1 or len(chunk)
            yield rest + chunk[:cut]
            rest = chunk[cut:]
    yield rest


def _survey(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    """Whether a part is a sheet with error cells. Refuses a sheet too large to hold in memory."""
    is_sheet = "worksheets/" in part.filename and part.filename.endswith(".xml")
    width, height, has_errors = 26, 0, False
    for chunk in _chunks(archive, part):
        if is_sheet and (last := _FILLED_ROW.match(chunk)):
            width = max([width, *map(_column, set(_FAR_COLUMN.findall(chunk)))])
            height = max(height, int(last[1]))
            has_errors |= _ERROR_CELL in chunk
        if width * height > MAX_SHEET_CELLS:
            raise ValueError(
                f"a sheet spans more than the limit of {MAX_SHEET_CELLS:,} cells: "
                "clear what lies far to the right of the listing or far below it"
            )
    return has_errors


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
    days = _Days()
    for line, cells in enumerate(sheet.iter_rows(), 1):
        row = margin.copy()
        for cell in cells:
            if type(cell) is float or type(cell) is str:
                row.append(cell)
            elif isinstance(cell, datetime.date):
                row.append(days[cell.toordinal()])
            else:
                row.append(float(cell) if type(cell) is int else str(cell))
        yield line, row


class _Days(dict[int, str]):
    """ISO dates by their ordinals, each written once."""

    def __missing__(self, ordinal: int) -> str:
        self[ordinal] = datetime.date.fromordinal(ordinal).isoformat()
        return self[ordinal]
