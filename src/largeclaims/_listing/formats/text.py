"""Splits text into cells: at a delimiter, or at the spaces that align its columns."""

import csv
import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

from largeclaims._listing import layout
from largeclaims._listing.cells import Row, Rows
from largeclaims._listing.layout import SAMPLE_ROWS, Table, is_data, is_named_header

# The rarer a character is inside a cell, the sooner it is tried.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_CHUNK = 1 << 16
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_RULE = re.compile(r"^[ |+:]*[-=_]{3}[-=_ |+:]*$", re.MULTILINE)
_WIDE_CELL = re.compile(r'"[^"]*"(?! [^ ])|[^ \t]+(?: [^ \t]+)*')
_SEPARATED = re.compile(r"[;|\t]")
_GROUPED = re.compile(r"[^,]*\d(?:,\d{3})+(?:\.\d+)?\D*")
_SPACED_NUMBER = re.compile(r"\d{1,3}(?: \d{3})+(?:[.,]\d+)?")
_NARROW_CELL = re.compile(
    r'"[^"]*"|(?:[$€£] )?(?:\d\d?\.? [^\W\d]{3,9}\.? \d{4}\b|[A-Z][a-z]{2,8}\.? \d\d?, \d{4}\b|'
    r"[^ \t]+)(?: \d\d?:\d\d[\d:.]*(?: [AP]M)?| [$€£](?!\S| \d)| \([^\d()]*\))?"
)


def text_rows(text: str) -> Rows:
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() - 1 :]
    head = "\n".join(islice((line for line in _lines(text) if line.strip(" \t\n,;")), SAMPLE_ROWS))
    if _RULE.search(head):
        text, head = _RULE.sub("", text), _RULE.sub("", head)
    delimiter = declared[1] if declared else _delimiter(head)
    return _split(text, delimiter, head)


def lone_text_column(text: str) -> Table | None:
    """A comma is part of an amount where the heading has none, or where it groups thousands."""
    table = layout.lone_column(enumerate(([line.strip().strip('"')] for line in _lines(text)), 1))
    if table is None:
        return None
    heading, cells = table.header[0], [str(cell) for cell in table.sampled(0)]
    is_split = "," in heading or any(map(_SEPARATED.search, [heading, *cells]))
    is_split |= not heading and any("," in x and not _GROUPED.fullmatch(x) for x in cells)
    return table if not is_split and table.mostly(0, layout.is_value) else None


def _lines(text: str) -> Iterator[str]:
    """Without a second copy of the whole text."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        yield from [line + "\n" for line in text[start:end].split("\n")]
        start = end + 1


def _split(text: str, delimiter: str, head: str) -> Rows:
    return _aligned(text, head) if delimiter == " " else _delimited(text, delimiter)


def _delimiter(head: str) -> str:
    scores = {}
    for delimiter in _DELIMITERS:
        if delimiter not in head:
            continue
        rows: list[Row] = []
        # The rows before a fault decide, and the full reading reports it.
        with suppress(ValueError):
            rows.extend(_split(head, delimiter, head))
        rows = layout.first_rows(iter(rows))
        index = layout.header_index(rows)
        named = index is not None and is_named_header(rows[index][1])
        widths = Counter(len(cells) for _, cells in rows if is_data(cells))
        data = max(widths.values(), default=0)
        if named and 2 * widths.total() >= len(rows) - (index or 0) - 1 and data:
            return delimiter
        scores[delimiter] = data + 0.5 * named
    best = max(scores.values(), default=0)
    return next(
        (mark for mark, score in scores.items() if 2 * score > best), next(iter(scores), ",")
    )


def _delimited(text: str, delimiter: str) -> Rows:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            end = reader.line_num
            if end > line and any(_hides_rows(cell, delimiter) for cell in cells):
                raise csv.Error
            yield line, cells
            line = end + 1
    except csv.Error:
        raise ValueError(f"line {line}: a quotation mark opens and is not closed") from None


def _hides_rows(cell: str, delimiter: str) -> bool:
    """A quoted cell may hold lines of prose, but lines of data in it are a stray quote's work."""
    return any(is_data(line.split(delimiter)) for line in cell.split("\n")[1:])


def _aligned(text: str, head: str) -> Rows:
    """Cells end at two spaces where that gives a row its usual width, and else at one."""
    lines = [line for line in head.split("\n") if line.strip()]
    data = [line for line in lines if is_data(_unquoted(_NARROW_CELL.findall(line)))]
    titles = lines[: lines.index(data[0])] if data else lines
    fits = Counter(width for line in data or lines for width in _widths(line))
    named = {width for line in titles[-1:] for width in _widths(line)}
    width = max(fits, key=lambda n: (n > 1, fits[n], n in named, -n), default=0)
    spans: list[tuple[int, int]] = []
    for number, line in enumerate(_lines(text), 1):
        line = line[:-1]
        pattern = _WIDE_CELL
        cells = wide = pattern.findall(line)
        if len(cells) < width:
            narrow = _NARROW_CELL.findall(line)
            is_header = line in titles[-1:] and is_named_header(narrow)
            crowded = len(narrow) > width and (is_header or (len(wide) > 1 and is_data(narrow)))
            if crowded or (len(wide) > 1 and any(map(_SPACED_NUMBER.fullmatch, wide))):
                if len(narrow) >= width:
                    raise ValueError(
                        f"line {number}: cannot tell where its {width} cells end: "
                        "put two spaces between cells, or save the file as CSV"
                    )
            elif len(narrow) <= width or len(wide) == 1:
                pattern, cells = _NARROW_CELL, narrow
        if len(cells) == width:
            if not spans or line in titles[-1:] or line in data[:1]:
                spans = [match.span() for match in pattern.finditer(line)]
        elif cells and len(cells) < width and spans and line not in titles:
            cells = _placed(list(pattern.finditer(line)), spans, number)
        yield number, _unquoted(cells) if '"' in line else cells


def _widths(line: str) -> set[int]:
    return {len(_WIDE_CELL.findall(line)), len(_NARROW_CELL.findall(line))}


def _unquoted(cells: list[str]) -> list[str]:
    return [cell.strip('"') for cell in cells]


def _placed(found: list[re.Match[str]], spans: list[tuple[int, int]], number: int) -> list[str]:
    """A row with blanks: each of its cells goes to the column that it stands under."""
    cells = [""] * len(spans)
    holds_data = cache(lambda: is_data([match[0] for match in found]))
    for match in found:
        first = max(bisect(spans, (match.start(), 0)) - 1, 0)
        near = spans[first : bisect(spans, (match.end(), 0)) + 1]
        gaps = [max(start, match.start()) - min(end, match.end()) for start, end in near]
        column = first + gaps.index(min(gaps))
        if cells[column] and holds_data():
            raise ValueError(f"line {number}: a cell is missing, and the rest are not aligned")
        cells[column] = f"{cells[column]} {match[0]}".strip()
    return cells
