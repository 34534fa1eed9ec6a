"""Workbooks of Excel 97 to 2003. xlrd reads them, as it tells of errors and hidden rows."""

import datetime
import io
from functools import partial
from typing import Any

from largeclaims._listing.cells import EPOCH_1900, NO_RESULT, Cell, Rows
from largeclaims._listing.formats import sheet as limits
from largeclaims._listing.formats.sheet import EPOCH_1904, Sheet, Span, Tab, damage_named

_LAST_DAY = 2_950_000  # shortly before the year 10000


def tabs(data: bytes) -> list[Tab]:
    import xlrd

    _check_short_streams(data)
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        # Some report writers let two streams share a sector, and Excel opens their files.
        ignore_workbook_corruption=True,
    )
    return [
        Tab(name, partial(_open, book, index), bool(visibility))
        for index, (name, visibility) in enumerate(
            zip(book.sheet_names(), vars(book)["_sheet_visibility"], strict=True)
        )
    ]


def _check_short_streams(data: bytes) -> None:
    """xlrd would follow a loop in one of them until the memory ran out."""
    from xlrd.compdoc import CompDoc

    file: Any = CompDoc(data, logfile=io.StringIO())
    for entry in file.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < file.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a loop")
                seen.add(sector)
                sector = file.SSAT[sector]


def _open(book: Any, index: int) -> Sheet:
    sheet = book.sheet_by_index(index)
    limits.check_cells(sheet.nrows * sheet.ncols)
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900
    return Sheet(
        sheet.name,
        partial(_rows, sheet, epoch),
        [Span(top + 1, left, end, right - 1) for top, end, left, right in sheet.merged_cells],
        [range(i + 1, i + 2) for i, row in sorted(sheet.rowinfo_map.items()) if row.hidden],
        [range(i, i + 1) for i, column in sheet.colinfo_map.items() if column.hidden],
        epoch,
    )


def _rows(sheet: Any, epoch: datetime.date) -> Rows:
    import xlrd

    def cell(kind: int, value: Any) -> Cell:
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#ERROR!")
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        if kind == xlrd.XL_CELL_DATE and 0 <= value < _LAST_DAY:
            return str(epoch + datetime.timedelta(int(value))) if value >= 1 else "00:00:00"
        if kind == xlrd.XL_CELL_TEXT and not value:  # as a formula is that was never calculated
            return NO_RESULT
        return value if isinstance(value, str) else float(value)

    with damage_named():
        for index in range(sheet.nrows):
            row = list(map(cell, sheet.row_types(index), sheet.row_values(index)))
            yield index + 1, row + [""] * (sheet.ncols - len(row))
