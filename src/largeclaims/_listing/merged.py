"""A merged cell's value holds for its whole range.

Two things are not spread: a title or remark that runs across a row, and an amount, which belongs
to one claim however many cells it covers.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from largeclaims._listing.cells import Cell, Flags, Integers, Rows, is_empty
from largeclaims._listing.formats import sheet as limits
from largeclaims._listing.formats.sheet import Sheet, Span
from largeclaims._listing.headers import Role, role_of
from largeclaims._listing.numbers import is_number

_NOT_AMOUNTS = (Role.DATE, Role.IDENTIFIER)


def check_overlap(sheet: Sheet) -> None:
    """Ranges that lie over each other could cost far more time than the sheet's own cells."""
    width = len(next(sheet.rows(), (0, ()))[1])

    def is_too_much(last_line: int) -> bool:
        heights = (max(min(x.bottom, last_line) - x.top + 1, 0) for x in sheet.merged)
        widths = (max(min(x.right + 1, width) - x.left, 1) for x in sheet.merged)
        return sum(map(int.__mul__, heights, widths)) > limits.MAX_SHEET_CELLS

    # The first test spares most sheets a pass over their rows.
    if is_too_much(sys.maxsize) and is_too_much(max((n for n, _ in sheet.rows()), default=0)):
        raise ValueError(
            f"the merged ranges cover more than the limit of {limits.MAX_SHEET_CELLS:,} cells: "
            "unmerge them"
        )


def filled_down(rows: Rows, merged: Sequence[Span]) -> Rows:
    """With each value repeated in the first column of its range. Empty rows stay empty."""
    starting = defaultdict(list)
    for span in merged:
        if span.bottom > span.top:
            starting[span.top].append(span)
    running: list[tuple[Span, Cell]] = []
    for line, cells in rows:
        running = [(span, value) for span, value in running if span.bottom >= line]
        if running and not is_empty(cells):
            cells = list(cells)
            for span, value in running:
                cells[span.left] = value
        spans = starting.get(line, ())
        running += [(span, cells[span.left]) for span in spans if 0 <= span.left < len(cells)]
        yield line, cells


def filled_across(
    rows: Rows,
    merged: Sequence[Span],
    is_spread: Callable[[Sequence[Cell]], bool],
    header: Sequence[str],
) -> Rows:
    """In the rows of which `is_spread` holds, a value goes to the headed columns of its range.

    If it has a heading of its own, only an amount does.
    """
    waiting = sorted((span for span in merged if span.right > span.left >= 0), reverse=True)
    running: list[Span] = []
    for line, cells in rows:
        while waiting and waiting[-1].top <= line:
            running.append(waiting.pop())
        running = [span for span in running if span.bottom >= line and span.left < len(cells)]
        if running and is_spread(cells):
            cells = list(cells)
            for span in running:
                value, own = cells[span.left], "".join(header[span.left : span.left + 1])
                if not own or (is_number(value) and role_of(own) not in _NOT_AMOUNTS):
                    for column in range(span.left + 1, min(span.right + 1, len(header))):
                        if header[column]:
                            cells[span.left], cells[column] = value if own else "", value
        yield line, cells


def continuations(merged: Sequence[Span], lines: Integers, columns: Sequence[int]) -> Flags:
    """For each of the columns, the rows whose cell only repeats one of theirs that came before."""
    found = np.zeros((len(columns), len(lines)), dtype=bool)
    for span in merged:
        if covered := [i for i, column in enumerate(columns) if span.left <= column <= span.right]:
            start, stop = np.searchsorted(lines, [span.top, span.bottom + 1])
            found[covered[0], start + 1 : stop] = True
            found[covered[1:], start:stop] = True
    return found
