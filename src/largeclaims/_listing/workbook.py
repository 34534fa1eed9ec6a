"""Which sheet of a workbook is read."""

import io
from collections.abc import Sequence
from contextlib import suppress

from largeclaims._listing.cells import Cell, listed, option, position, shown
from largeclaims._listing.formats.sheet import Refusal, Sheet, Tab, check_unpacked, damage_named
from largeclaims._listing.layout import first_rows, is_data, is_named_header

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
SIGNATURES = (b"PK\x03\x04", _COMPOUND_FILE)


def open_sheet(data: bytes, wanted: str | int | None) -> Sheet:
    tabs = _tabs(data)
    if wanted is not None:
        return _opened(_named(tabs, wanted))
    sheet = _only_listing(tabs)
    unseen = [shown(tab.name) for tab in tabs if tab.is_hidden and _has_listing_header(tab)]
    if not unseen:
        return sheet
    warning = (
        f"The sheet {shown(sheet.name)} was read, but the workbook also has claims on a hidden "
        f"sheet ({listed(unseen)}). Choose with {option('sheet')}."
    )
    return sheet._replace(warnings=(*sheet.warnings, warning))


def _tabs(data: bytes) -> list[Tab]:
    import zipfile  # these take longer to load than a text file takes to read

    from largeclaims._listing.formats import ods, xls, xlsx

    with damage_named():
        if data.startswith(_COMPOUND_FILE):
            return xls.tabs(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_unpacked(sum(part.file_size for part in archive.infolist()))
        names = archive.namelist()
        if ods.CONTENT in names:
            return ods.tabs(archive)
        if not any("workbook." in name.lower() for name in names):
            raise Refusal("the file is a zip archive but not a workbook: unpack it first")
        return xlsx.tabs(archive, data)


def _opened(tab: Tab) -> Sheet:
    with damage_named():
        return tab.open()


def _named(tabs: list[Tab], sheet: str | int) -> Tab:
    wanted = str(sheet).strip().casefold()
    if isinstance(sheet, str):
        for tab in tabs:
            if tab.name.strip().casefold() == wanted:
                return tab
    if (index := position(wanted, len(tabs))) is not None:
        return tabs[index]
    raise ValueError(
        f"there is no sheet {shown(sheet)}: the sheets, counted from 1, are {_names(tabs)}"
    )


def _only_listing(tabs: list[Tab]) -> Sheet:
    visible = [tab for tab in tabs if tab.has_cells and not tab.is_hidden]
    is_alone = len(visible) == 1
    if is_alone and not any(tab.is_hidden for tab in tabs):
        return _opened(visible[0])
    listings = []
    for tab in visible:
        sheet = _opened(tab)
        head = _head(sheet)
        if sum(map(is_data, head)) + any(map(is_named_header, head)) > (not is_alone):
            listings.append(tab)
            chosen = sheet
    if len(listings) == 1:
        return chosen
    problem = "several sheets hold a table" if listings else "no sheet seems to hold a listing"
    raise ValueError(f"{problem} ({_names(listings or tabs)}): choose with {option('sheet')}")


def _has_listing_header(tab: Tab) -> bool:
    with suppress(ValueError):  # a fault in a sheet that is not wanted stops nothing
        head = _head(_opened(tab)) if tab.has_cells else []
        return any(map(is_named_header, head)) and any(map(is_data, head))
    return False


def _head(sheet: Sheet) -> list[Sequence[Cell]]:
    return [cells for _, cells in first_rows(sheet.rows())]


def _names(tabs: list[Tab]) -> str:
    return listed([shown(tab.name) + " (hidden)" * tab.is_hidden for tab in tabs])
