"""Where in a file's rows the table starts, and what its columns are called."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice
from typing import NamedTuple

from largeclaims._listing.cells import Cell, Row, Rows, is_empty, is_missing, shown, tidy
from largeclaims._listing.dates import date_kind
from largeclaims._listing.headers import MONEY, Role, role_of, words
from largeclaims._listing.numbers import is_currency, is_number

SAMPLE_ROWS = 200

_UNIT_WORDS = frozenset(
    ["in", "en", "k", "m", "mio", "000", "thousand", "thousands", "million", "millions", "teur"]
)


class Table(NamedTuple):
    header: list[str]
    """One heading a column. All are empty where the file has no header."""
    sample: list[Row]
    """The first rows of data."""
    rows: Rows
    """All rows below the header, the sample included."""

    def sampled(self, index: int) -> list[Cell]:
        """A column's first cells, without the missing ones."""
        cells = (cells[index] for _, cells in self.sample if index < len(cells))
        return [cell for cell in cells if not is_missing(cell)]

    def name(self, index: int) -> str:
        return shown(self.header[index]) if self.header[index] else f"column {index + 1}"


def is_value(cell: Cell) -> bool:
    return any(map(str.isdigit, tidy(cell))) and (is_number(cell) or date_kind(cell) is not None)


def is_data(cells: Sequence[Cell]) -> bool:
    """Whether a row has two or more numbers or dates."""
    return len(list(islice(filter(is_value, cells), 2))) == 2


def is_named_header(cells: Sequence[Cell]) -> bool:
    """Whether a row names an amount, and a date or a count."""
    roles = {role_of(cell) for cell in cells if not is_value(cell)}
    return (
        not roles.isdisjoint(MONEY)
        and not roles.isdisjoint((Role.DATE, Role.COUNT))
        and not any(is_value(cell) and date_kind(cell) != "year" for cell in cells)
    )


def _filled(cells: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in cells if tidy(cell)]


def _starts_with_value(cells: Sequence[Cell]) -> bool:
    filled = _filled(cells)
    return len(filled) > 1 and is_value(filled[0])


def _is_units(cells: Sequence[Cell]) -> bool:
    """Whether a row is the second line of a header, such as ``,EUR``."""
    parts = [word for cell in cells for word in words(cell).split() or tidy(cell).split()]
    return any(map(is_currency, parts)) and all(
        is_currency(word) or word in _UNIT_WORDS or set(word) <= set("dmyjta") for word in parts
    )


def _stands_under(header: Sequence[Cell], cells: Sequence[Cell]) -> bool:
    """Whether a row has numbers or dates below two headings that call for them."""
    pairs = zip(map(role_of, header), cells, strict=False)
    return sum(is_value(cell) for role, cell in pairs if role in (Role.DATE, *MONEY)) >= 2


def header_index(head: Sequence[Row]) -> int | None:
    """Which of a file's first rows is the header, if any is."""
    best: int | None = None
    is_named, headings, pending = False, 0, 0
    for index, (_, cells) in enumerate(head):
        filled = _filled(cells)
        texts = sum(not is_value(cell) for cell in filled)
        if is_named_header(cells):
            best, is_named, headings, pending = index, True, texts, 0
        elif texts == len(filled) > 1 and not pending and Role.DATE in map(role_of, filled):
            best, headings = index, texts
        elif _starts_with_value(cells):
            break
        elif is_data(cells):
            # A title such as "Period;2010;2020" looks like data until a header follows it.
            pending += 1
            if pending == 3 or (best is not None and _stands_under(head[best][1], cells)):
                break
        elif (
            len(filled) > 1 and texts >= headings and not (is_named or pending or _is_units(cells))
        ):
            best, headings = index, texts
    return best


def first_rows(rows: Rows) -> list[Row]:
    return list(islice((row for row in rows if not is_empty(row[1])), SAMPLE_ROWS))


def find_table(rows: Rows) -> Table:
    head = first_rows(rows)
    if not head:
        raise ValueError("the file is empty")
    index = header_index(head)
    if index is None:
        starts = (
            i
            for i, (_, cells) in enumerate(head)
            if is_data(cells) or (len(cells) > 1 and is_value(_filled(cells)[0]))
        )
        start = next(starts, None)
        if start is None:
            raise ValueError(
                "found no table with a date or year and an amount in each row: "
                f"line {head[0][0]} is {shown(' '.join(map(tidy, head[0][1])))}"
            )
        body = head[start:]
        header = [""] * Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    else:
        header = [tidy(cell) for cell in head[index][1]]
        body = head[index + 1 :]
        if body and _is_units(body[0][1]):
            body = body[1:]
        if not body:
            raise ValueError(f"there are no rows below the header on line {head[index][0]}")
    sample = [row for row in body if is_data(row[1])] or body
    if index is not None and _has_row_names(header, sample):
        header.insert(0, "")
    return Table(header, sample, chain(body, rows))


def _has_row_names(header: list[str], sample: list[Row]) -> bool:
    """R's write.table gives its row names no heading, so the header is one cell short."""
    if not all(len(cells) == len(header) + 1 and tidy(cells[-1]) for _, cells in sample[:5]):
        return False
    names = [tidy(cells[0]) for _, cells in sample]
    dated = [i + 1 for i, heading in enumerate(header) if role_of(heading) is Role.DATE]
    if len(set(names)) < len(names) or not all(date_kind(sample[0][1][i]) for i in dated):
        return False
    # An unquoted "2020,12,50" has one cell too many as well, and must not pass for this.
    return names == [str(i + 1) for i in range(len(names))] or any(
        date_kind(sample[0][1][i]) in ("date", "year") for i in dated
    )
