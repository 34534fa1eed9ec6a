"""What calamine does not tell of an xlsx sheet, and what it must not be given.

An XML parser would take longer over a sheet than calamine does. So patterns search its bytes, and
tags are taken one by one only where a search shows the need.
"""

import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from largeclaims._listing.cells import ZERO_RESULT
from largeclaims._listing.formats import sheet
from largeclaims._listing.formats.archive import chunks
from largeclaims._listing.formats.sheet import Span

Mend: TypeAlias = Callable[[bytes], bytes]

_EXCEL_ROWS = 1 << 20
_ONE_LETTER_COLUMNS = 26
_ROOT = re.compile(rb"<(\w+:)?worksheet\b")
_ATTRIBUTE = re.compile(rb"""(?<![\w:])([\w:]+)\s*=\s*["']([^"']*)""")
_ADDRESS = re.compile(rb"\$?([A-Za-z]*)\$?(\d*)")
# A cell whose tag does not close itself is taken to be filled.
_FAR_CELL = re.compile(rb'c r="([A-Za-z]{2,}|[A-Za-z](?=\d{7}))(?:(\d{7,})|\d+)"[^>/]*>')
_UNUSUAL_CELL = rb'<%bc(?! r="[A-Z][0-9]{1,6}")[\s>]'
_UNADDRESSED = rb'<%bc(?! r=")[\s>]'
_LINE_OF_CELL = re.compile(rb'c r="[A-Za-z]+(\d+)"[^>/]*>')
_HIDDEN = re.compile(rb"""hidden\s*=\s*["'](?:1|true)""")
_NO_HEIGHT = re.compile(rb"""ht=["']0(?:\.0*)?["']""")
_MERGED = re.compile(rb"""mergeCell\s[^>]{0,200}?ref\s*=\s*["']([$\w]+):([$\w]+)""")
_ERROR = re.compile(rb"""t=(?<=\st=)(["'])e\1""")
_NO_RESULT = (  # of a formula. An empty one is a result where the cell is of text.
    rb"<((?:\w+:)?)c\b([^<>]*)>\s*<\1f\b[^<>]*(?:/>|>([^<]*)</\1f>)\s*"
    rb"(<\1v\s*/>|<\1v>%b</\1v>)?\s*</\1c>"
)
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")
_SHARED_ITEM = re.compile(rb"<(?:\w+:)?si[\s/>]")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,9})""")
_SHORTEST_CELL = len('<c t="s"><v>0</v></c>')
# As a date, a number of about -1e11 or less makes calamine panic.
_HUGE_NEGATIVE = rb"v>-(?:\d{11}|[\d.]+[eE]\+?\d|[iI]nf)"
_FAR_BELOW_ZERO = re.compile(_HUGE_NEGATIVE)
_ITS_STYLE = re.compile(
    rb"""\ss=["']\d+["'](?=[^<>]*>\s*(?:<[\w:]*f\b[^<]*(?:</[\w:]*f>)?\s*)?<(?:\w+:)?%b)"""
    % _HUGE_NEGATIVE
)


def survey(archive: zipfile.ZipFile, part: str, mend: Mend) -> tuple[dict[str, Any], bool]:
    """Fields of a `Sheet`, and whether it needs mending. Refuses one too large for the memory."""
    merged: list[Span] = []
    columns: list[range] = []
    width, height, prefix = _ONE_LETTER_COLUMNS, _EXCEL_ROWS, None
    is_addressed, hides, needs_mending = True, False, False
    for chunk in chunks(archive, part):
        if prefix is None and (root := _ROOT.search(chunk)):
            prefix = root[1] or b""
        if re.search(_UNUSUAL_CELL % (prefix or b""), chunk):
            is_addressed = is_addressed and not re.search(_UNADDRESSED % (prefix or b""), chunk)
            for letters, line in set(_FAR_CELL.findall(chunk)):
                width, height = max(width, _column(letters) + 1), max(height, int(line or 0))
        merged += (Span(*_address(a), *_address(b)) for a, b in _MERGED.findall(chunk))
        hides = hides or bool(_HIDDEN.search(chunk) or _NO_HEIGHT.search(chunk))
        if b"col " in chunk:
            columns += _hidden_columns(chunk)
        needs_mending = needs_mending or mend(chunk) != chunk
    if not is_addressed:
        sheet.check_cells(_cells_spanned(archive, part))
    elif width * height > sheet.MAX_SHEET_CELLS:
        for chunk in chunks(archive, part):
            sheet.check_cells(width * max(map(int, _LINE_OF_CELL.findall(chunk)), default=0))
    lines = _hidden_lines(archive, part) if hides else []
    return {"merged": merged, "hidden_lines": lines, "hidden_columns": columns}, needs_mending


def shared_lengths(archive: zipfile.ZipFile, part: str) -> list[int]:
    """The bytes of each text that the workbook stores once for all the cells that hold it."""
    lengths = [0]
    for chunk in chunks(archive, part):
        rest, *items = map(len, _SHARED_ITEM.split(chunk))
        lengths[-1] += rest
        lengths += items
    return lengths[1:]


def check_shared_text(archive: zipfile.ZipFile, part: str, lengths: list[int]) -> None:
    """calamine copies a shared text into each of its cells."""
    most_cells = archive.getinfo(part).file_size / _SHORTEST_CELL
    if max(lengths, default=0) * most_cells > sheet.MAX_UNPACKED_BYTES:
        used = (int(i) for chunk in chunks(archive, part) for i in _SHARED_CELL.findall(chunk))
        sheet.check_unpacked(sum(lengths[i] for i in used if i < len(lengths)))


def _as_formula(cell: re.Match[bytes]) -> bytes:
    prefix, attributes, formula, result = cell.groups(b"")
    if result and _TYPE.findall(attributes) not in ([], [b"n"]):
        return cell[0]
    text = ZERO_RESULT.encode() if b">0" in result else b"=" + formula
    parts = prefix, _TYPE.sub(b"", attributes), prefix, text, prefix, prefix
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % parts


def mended(chunk: bytes, is_calculated: bool) -> bytes:
    """Without what calamine misreads.

    It gives errors and formulas with no result as empty, so they become text. It panics on some
    dates, so they become numbers.
    """
    if b"f>" in chunk or b"f " in chunk:
        chunk = re.sub(_NO_RESULT % (b"" if is_calculated else rb"(?:0\.?0*)?"), _as_formula, chunk)
    chunk = _ERROR.sub(b't="str"', chunk)
    return _ITS_STYLE.sub(b"", chunk) if _FAR_BELOW_ZERO.search(chunk) else chunk


def _column(letters: bytes) -> int:
    places = enumerate(reversed(letters.upper()[:8]))
    return sum((letter - ord("A") + 1) * _ONE_LETTER_COLUMNS**i for i, letter in places) - 1


def _address(text: bytes) -> tuple[int, int]:
    """The line from 1, or 0 if there is none, and the column from 0."""
    letters, digits = _ADDRESS.findall(text)[0]
    return int(digits or 0), _column(letters)


def _tags(chunk: bytes, names: bytes) -> Iterator[tuple[bytes, dict[bytes, bytes], bool]]:
    """The name and attributes of each such tag, and whether it has content."""
    for name, rest in re.findall(rb"<(?:\w+:)?(%b)(?=[\s/>])([^<>]*)>" % names, chunk):
        yield name, dict(_ATTRIBUTE.findall(rest)), not rest.endswith(b"/")


def _is_hidden(attributes: dict[bytes, bytes], size: bytes) -> bool:
    return attributes.get(b"hidden") in (b"1", b"true") or attributes.get(size) in (b"0", b"0.0")


def _hidden_columns(chunk: bytes) -> Iterator[range]:
    for _, attributes, _ in _tags(chunk, b"col"):
        if _is_hidden(attributes, b"width"):
            yield range(int(attributes[b"min"]) - 1, int(attributes[b"max"]))


def _hidden_lines(archive: zipfile.ZipFile, part: str) -> list[range]:
    hidden, line = [], 0
    for chunk in chunks(archive, part):
        for _, attributes, _ in _tags(chunk, b"row"):
            line = int(attributes.get(b"r", line + 1))
            if _is_hidden(attributes, b"ht"):
                hidden.append(range(line, line + 1))
    return sorted(hidden, key=lambda lines: lines.start)


def _cells_spanned(archive: zipfile.ZipFile, part: str) -> int:
    """A row or a cell without an address follows the one before it."""
    line = column = width = height = 0
    for chunk in chunks(archive, part):
        for name, attributes, is_filled in _tags(chunk, b"row|c"):
            if name == b"row":
                line, column = int(attributes.get(b"r", line + 1)), -1
                continue
            own, column = _address(attributes[b"r"]) if b"r" in attributes else (0, column + 1)
            if is_filled:
                width, height = max(width, column + 1), max(height, own or line)
    return width * height
