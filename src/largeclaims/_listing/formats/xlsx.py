"""Excel's zipped workbooks: cells from calamine, and the rest from a survey of the sheet."""

import io
import posixpath
import zipfile
from collections import defaultdict
from collections.abc import Collection
from functools import partial

from largeclaims._listing.cells import EPOCH_1900
from largeclaims._listing.formats import calamine
from largeclaims._listing.formats.archive import chunks, local, parse
from largeclaims._listing.formats.sheet import EPOCH_1904, Sheet, Tab
from largeclaims._listing.formats.xlsx_survey import (
    check_shared_text,
    mended,
    shared_lengths,
    survey,
)

_BINARY = (
    "In an xlsb workbook, error cells and merged cells read as blank, and hidden rows cannot be "
    "told from the others. Save it as xlsx to have them checked."
)


def tabs(archive: zipfile.ZipFile, data: bytes, most_bytes: int) -> list[Tab]:
    parts = {_key(name): name for name in archive.namelist()}
    index = next((key for key in parts if posixpath.basename(key) == "workbook.xml"), None)
    if index is None:
        found = _checked_tabs(archive, data, ())
        return [tab._replace(open=partial(_open_binary, tab)) for tab in found]

    folder = posixpath.dirname(index)
    links = _elements(archive, parts[posixpath.join(folder, "_rels", "workbook.xml.rels")])
    targets = {link["Id"]: link["Target"] for link in links["Relationship"]}
    book = _elements(archive, parts[index])
    is_1904 = any(setting.get("date1904") in ("1", "true") for setting in book["workbookPr"])
    paths = [targets.get(sheet.get("id", ""), "") for sheet in book["sheet"]]
    sheets = [
        parts.get(_key(posixpath.join(folder, to))) or parts.get(_key(to), "") for to in paths
    ]
    surveyed = [name for name in sheets if "worksheets/" in name]
    found = _checked_tabs(archive, data, surveyed)
    shared = parts.get(posixpath.join(folder, "sharedstrings.xml"))
    lengths = shared_lengths(archive, shared) if shared else []
    part_of = {tab.name: part for tab, part in zip(found, sheets, strict=True)}

    def open_sheet(tab: Tab) -> Sheet:
        part = part_of[tab.name]
        seen = survey(archive, part)
        check_shared_text(archive, part, lengths, most_bytes)
        if seen.needs_mending:
            copy = _mended_copy(archive, part, part_of.values())
            sheet = calamine.open_sheet(calamine.open_book(copy), tab.name)
        else:
            sheet = tab.open()
        return sheet._replace(
            merged=seen.merged,
            hidden_lines=seen.hidden_lines,
            hidden_columns=seen.hidden_columns,
            epoch=EPOCH_1904 if is_1904 else EPOCH_1900,
        )

    return [tab._replace(open=partial(open_sheet, tab)) for tab in found]


def _checked_tabs(archive: zipfile.ZipFile, data: bytes, surveyed: Collection[str]) -> list[Tab]:
    """Unpacking a part proves the size that it declares. A sheet's survey does so later."""
    for name in archive.namelist():
        for _ in () if name in surveyed else chunks(archive, name):
            pass
    return calamine.tabs(calamine.open_book(data))


def _open_binary(tab: Tab) -> Sheet:
    return tab.open()._replace(warnings=(_BINARY,))


def _key(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


def _elements(archive: zipfile.ZipFile, part: str) -> dict[str, list[dict[str, str]]]:
    """The attributes of a small part's elements, by their names."""
    found = defaultdict(list)

    def start(name: str, attributes: dict[str, str]) -> None:
        found[local(name)].append({local(key): value for key, value in attributes.items()})

    parse(archive, part, start)
    return found


def _mended_copy(archive: zipfile.ZipFile, part: str, sheets: Collection[str]) -> bytes:
    """The archive with one sheet mended, and without the others."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(archive.namelist()):
            if name == part or name not in sheets:
                with target.open(name, "w") as file:
                    for chunk in chunks(archive, name):
                        file.write(mended(chunk) if name == part else chunk)
    return copy.getvalue()
