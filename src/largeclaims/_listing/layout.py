"""Where in a file's rows the table starts, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain, filterfalse, islice, pairwise
from types import MappingProxyType
from typing import NamedTuple

from largeclaims._listing.cells import Cell, Row, Rows, is_empty, is_missing, shown, tidy
from largeclaims._listing.dates import date_kind
from largeclaims._listing.formats.sheet import Sheet, Span, check_columns
from largeclaims._listing.headers import MONEY, Role, role_of, words
from largeclaims._listing.heading_lines import headings, is_units
from largeclaims._listing.merged import check_overlap, filled_across, filled_down
from largeclaims._listing.numbers import is_number

SAMPLE_ROWS = 200
_SPARE_COLUMNS = 256


class Table(NamedTuple):
    header: list[str]
    """One heading a column. All are empty where the file has no header."""
    sample: list[Row]
    """The first rows of data."""
    rows: Rows
    """All rows below the header, the sample included."""
    aliases: Sequence[tuple[str, ...]] = ()
    """For each column, the lines of which its heading is made."""
    sheet: Sheet | None = None
    unit: str = "line"
    """What a message calls a row."""
    late: Mapping[int, list[Cell]] = MappingProxyType({})
    """The first filled cells of the columns that have none in the sample, once they are known."""

    def sampled(self, index: int) -> list[Cell]:
        """A column's first cells, without the missing ones."""
        cells = (cells[index] for _, cells in self.sample if index < len(cells))
        return self.late.get(index) or [cell for cell in cells if not is_missing(cell)]

    def mostly(self, index: int, test: Callable[[Cell], object], share: float = 0.5) -> bool:
        cells = self.sampled(index)
        return bool(cells) and sum(bool(test(cell)) for cell in cells) >= share * len(cells)

    def headed(self, pattern: re.Pattern[str], among: Iterable[int] | None = None) -> list[int]:
        """The columns in whose heading's words the pattern is found."""
        columns = range(len(self.header)) if among is None else among
        return [i for i in columns if pattern.search(words(self.header[i]))]

    def runs(self, index: int) -> bool:
        """Whether a column counts up by one."""
        cells = map(tidy, self.sampled(index))
        counts = [int(cell) if cell.isdecimal() and len(cell) < 20 else -2 for cell in cells]
        return len(counts) > 2 and all(b - a == 1 for a, b in pairwise(counts))

    def used_width(self) -> int:
        """A spreadsheet may pad the header with separators up to its own last column."""
        named = [index + 1 for index, heading in enumerate(self.header) if heading]
        used = max([*named, *(len(cells) for _, cells in self.sample)], default=0)
        return used if len(self.header) > used + _SPARE_COLUMNS else len(self.header)

    def unfilled(self) -> list[int]:
        """The columns of which the sample shows nothing but blanks, zeros and an odd remark."""
        shown = (list(filterfalse(_is_void, self.sampled(i))) for i in range(self.used_width()))
        most = int(len(self.sample) > SAMPLE_ROWS / 2)
        return [i for i, x in enumerate(shown) if len(x) <= most and not any(map(is_value, x))]

    def with_late(self, columns: Mapping[int, Sequence[Cell]]) -> "Table":
        filled = {i: filterfalse(_is_void, dict.fromkeys(cells)) for i, cells in columns.items()}
        return self._replace(late={i: list(islice(x, SAMPLE_ROWS)) for i, x in filled.items()})

    def heading(self, index: int) -> str:
        """A name by which the column can be chosen."""
        name = self.header[index]
        return name if name and self.header.count(name) == 1 else f"column {index + 1}"

    def name(self, index: int) -> str:
        """As a message shows it."""
        name, heading = self.header[index], self.heading(index)
        return shown(name) + f" ({heading})" * (name != heading) if name else heading


def _is_void(cell: Cell) -> bool:
    return is_missing(cell) or not tidy(cell).strip("-0.,")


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


def _may_be_first(cells: Sequence[Cell]) -> bool:
    return is_data(cells) or (len(cells) > 1 and is_value(_filled(cells)[0]))


def _stands_under(header: Sequence[Cell], cells: Sequence[Cell]) -> bool:
    """Whether a row has numbers or dates below two headings that call for them."""
    pairs = zip(map(role_of, header), cells, strict=False)
    return sum(is_value(cell) for role, cell in pairs if role in (Role.DATE, *MONEY)) >= 2


def names_amount(cells: Sequence[Cell]) -> bool:
    """Whether a row could head amounts that have no dates."""
    return not any(map(is_value, cells)) and any(role_of(cell) in MONEY for cell in cells)


def header_index(head: Sequence[Row], is_dated: bool = True) -> int | None:
    """Which of a file's first rows is the header, if any is."""
    best: int | None = None
    is_named, most, pending = False, 0, 0
    for index, (_, cells) in enumerate(head):
        filled = _filled(cells)
        texts = sum(not is_value(cell) for cell in filled)
        if is_named_header(cells) or (not is_dated and texts > 1 and names_amount(cells)):
            best, is_named, most, pending = index, True, texts, 0
        elif texts == len(filled) > 1 and not pending and Role.DATE in map(role_of, filled):
            best, most = index, texts
        elif len(filled) > 1 and is_value(filled[0]):
            break
        elif is_data(cells):
            # A title such as "Period;2010;2020" looks like data until a header follows it.
            pending += 1
            if pending == 3 or (best is not None and _stands_under(head[best][1], cells)):
                break
        elif len(filled) > 1 and texts >= most and not (is_named or pending or is_units(cells)):
            best, most = index, texts
    return best


def first_rows(rows: Rows) -> list[Row]:
    return list(islice((row for row in rows if not is_empty(row[1])), SAMPLE_ROWS))


def lone_column(rows: Rows) -> Table | None:
    """The table of a file that has nothing but amounts, with or without a heading."""
    head = first_rows(rows)
    filled = {i for _, cells in head for i, cell in enumerate(cells) if tidy(cell)}
    if len(filled) != 1:
        return None
    index = filled.pop()
    start = next((i for i, (_, cells) in enumerate(head) if is_value(cells[index])), None)
    if start is None:
        return None
    # Text between the heading and the first number is in the place of an amount.
    start = max((i + 1 for i in range(start) if names_amount(head[i][1])), default=start)
    heading = tidy(head[start - 1][1][index]) if start else ""
    return Table([""] * index + [heading], head[start:], chain(head[start:], rows))


def table_of_sheet(sheet: Sheet, is_dated: bool = True) -> Table:
    if not sheet.merged:
        return find_table(sheet.rows(), (), is_dated)._replace(sheet=sheet)
    check_overlap(sheet)
    table = find_table(filled_down(sheet.rows(), sheet.merged), sheet.merged, is_dated)
    spread = partial(filled_across, merged=sheet.merged, is_spread=is_data, header=table.header)
    sample = list(spread(iter(table.sample)))
    return table._replace(sample=sample, rows=spread(table.rows), sheet=sheet)


def table_with_header(header: list[str], rows: Rows) -> Table:
    check_columns(len(header))
    head = first_rows(rows)
    if not head:
        raise ValueError("the table is empty")
    sample = [row for row in head if is_data(row[1])] or head
    return Table(header, sample, chain(head, rows), unit="row")


def find_table(rows: Rows, merged: Sequence[Span] = (), is_dated: bool = True) -> Table:
    head = first_rows(rows)
    if not head:
        raise ValueError("the file is empty")
    check_columns(max(len(cells) for _, cells in head))
    index = header_index(head, is_dated)
    aliases: list[tuple[str, ...]] = []
    if index is None:
        start = next((i for i, (_, cells) in enumerate(head) if _may_be_first(cells)), None)
        if start is None:
            raise ValueError(
                "found no table with a date or year and an amount in each row: "
                f"line {head[0][0]} is {shown(' '.join(map(tidy, head[0][1])))}"
            )
        body = head[start:]
        header = [""] * Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    else:
        header, aliases, takes_next_row = headings(head, index, merged)
        body = head[index + 1 + takes_next_row :]
        if not body:
            raise ValueError(f"there are no rows below the header on line {head[index][0]}")
    sample = [row for row in body if is_data(row[1])] or body
    if index is not None and _has_row_names(header, sample):
        header, aliases = ["", *header], [(), *aliases]
    return Table(header, sample, chain(body, rows), aliases)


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
