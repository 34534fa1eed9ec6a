"""Excel's zipped workbooks: cells from calamine, and the rest from a survey of the sheet."""

import datetime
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
    Mend,
    check_shared_text,
    mended,
    shared_lengths,
    survey,
)

_PROPERTIES = 153  # BrtWbProp of [MS-XLSB], whose first bit is f1904
_BINARY = (
    "In an xlsb workbook, error cells and merged cells read as blank, and hidden rows cannot be "
    "told from the others. Save it as xlsx to have them checked."
)


def tabs(archive: zipfile.ZipFile, data: bytes) -> list[Tab]:
    parts = {_key(name): name for name in archive.namelist()}
    index = next((key for key in parts if posixpath.basename(key) == "workbook.xml"), None)
    if index is None:
        found = _checked_tabs(archive, data, ())
        epoch = _binary_epoch(archive.read(parts["xl/workbook.bin"]))
        return [tab._replace(open=partial(_open_binary, tab, epoch)) for tab in found]

    folder = posixpath.dirname(index)
    links = _elements(archive, parts[posixpath.join(folder, "_rels", "workbook.xml.rels")])
    targets = {link["Id"]: link["Target"] for link in links["Relationship"]}
    book = _elements(archive, parts[index])
    is_1904 = any(setting.get("date1904") in ("1", "true") for setting in book["workbookPr"])
    epoch = EPOCH_1904 if is_1904 else EPOCH_1900
    # A program that cannot calculate may store 0 as each result, and ask for a calculation.
    is_calculated = any(each.get("fullCalcOnLoad") not in ("1", "true") for each in book["calcPr"])
    mend = partial(mended, is_calculated=is_calculated)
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
        seen, needs_mending = survey(archive, part, mend)
        check_shared_text(archive, part, lengths)
        if not needs_mending:
            return tab.open()._replace(epoch=epoch, **seen)
        copy = calamine.open_book(_mended_copy(archive, part, part_of.values(), mend))
        return calamine.open_sheet(copy, tab.name)._replace(epoch=epoch, **seen)

    return [tab._replace(open=partial(open_sheet, tab)) for tab in found]


def _checked_tabs(archive: zipfile.ZipFile, data: bytes, surveyed: Collection[str]) -> list[Tab]:
    """Unpacking a part proves the size that it declares. A sheet's survey does so later."""
    for name in archive.namelist():
        for _ in () if name in surveyed else chunks(archive, name):
            pass
    return calamine.tabs(calamine.open_book(data))


def _open_binary(tab: Tab, epoch: datetime.date) -> Sheet:
    return tab.open()._replace(epoch=epoch, warnings=(_BINARY,))


def _binary_epoch(book: bytes) -> datetime.date:
    """Each record has its type, its length and its content. The first two take 7 bits a byte."""
    stream = io.BytesIO(book)

    def number(shift: int = 0) -> int:
        (byte,) = stream.read(1)
        return (byte & 0x7F) << shift | (number(shift + 7) if byte & 0x80 else 0)

    while stream.tell() < len(book):
        kind, content = number(), stream.read(number())
        if kind == _PROPERTIES and content[0] & 1:
            return EPOCH_1904
    return EPOCH_1900


def _key(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


def _elements(archive: zipfile.ZipFile, part: str) -> dict[str, list[dict[str, str]]]:
    """The attributes of a small part's elements, by their names."""
    found = defaultdict(list)

    def start(name: str, attributes: dict[str, str]) -> None:
        found[local(name)].append({local(key): value for key, value in attributes.items()})

    parse(archive, part, start)
    return found


def _mended_copy(archive: zipfile.ZipFile, part: str, sheets: Collection[str], mend: Mend) -> bytes:
    """The archive with one sheet mended, and without the others."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(archive.namelist()):
            if name == part or name not in sheets:
                with target.open(name, "w") as file:
                    for chunk in chunks(archive, name):
                        file.write(mend(chunk) if name == part else chunk)
    return copy.getvalue()
