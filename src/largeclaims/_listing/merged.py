"""A merged cell's value holds for its whole range.

Two things are not spread: a title or remark that runs across a row, and an amount, which belongs
to one claim however many cells it covers.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from largeclaims._listing.cells import Cell, Rows, is_empty
from largeclaims._listing.formats import sheet as limits
from largeclaims._listing.formats.sheet import Sheet, Span


def _covered(merged: Sequence[Span], width: int, last_line: int) -> int:
    return sum(
        max(min(span.bottom, last_line) - span.top + 1, 0)
        * max(min(span.right + 1, width) - span.left, 1)
        for span in merged
    )


def check_overlap(sheet: Sheet) -> None:
    """Ranges that lie over each other could cost far more time than the sheet's own cells."""
    width = len(next(sheet.rows(), (0, ()))[1]) if sheet.merged else 0
    if _covered(sheet.merged, width, sys.maxsize) <= limits.MAX_SHEET_CELLS:
        return  # without a pass over the rows
    last_line = max((line for line, _ in sheet.rows()), default=0)
    if _covered(sheet.merged, width, last_line) > limits.MAX_SHEET_CELLS:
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
    return _filled_down(rows, starting) if starting else rows


def _filled_down(rows: Rows, starting: dict[int, list[Span]]) -> Rows:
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
    rows: Rows, merged: Sequence[Span], is_spread: Callable[[Sequence[Cell], int], bool]
) -> Rows:
    """With a value repeated to the right, where `is_spread` holds of its row and column."""
    waiting = sorted((span for span in merged if span.right > span.left >= 0), reverse=True)
    return _filled_across(rows, waiting, is_spread) if waiting else rows


def _filled_across(
    rows: Rows, waiting: list[Span], is_spread: Callable[[Sequence[Cell], int], bool]
) -> Rows:
    running: list[Span] = []
    for line, cells in rows:
        while waiting and waiting[-1].top <= line:
            running.append(waiting.pop())
        running = [span for span in running if span.bottom >= line and span.left < len(cells)]
        if spans := [span for span in running if is_spread(cells, span.left)]:
            cells = list(cells)
            for span in spans:
                for column in range(span.left + 1, min(span.right + 1, len(cells))):
                    cells[column] = cells[span.left]
        yield line, cells


def continuations(
    merged: Sequence[Span], lines: NDArray[np.int64], columns: Sequence[int]
) -> NDArray[np.bool_]:
    """For each of the columns, the rows whose cell only repeats one of theirs that came before."""
    found = np.zeros((len(columns), len(lines)), dtype=bool)
    for span in merged:
        if covered := [i for i, column in enumerate(columns) if span.left <= column <= span.right]:
            start, stop = np.searchsorted(lines, [span.top, span.bottom + 1])
            found[covered[0], start + 1 : stop] = True
            found[covered[1:], start:stop] = True
    return found
