"""What was read of a workbook, although a person who opens it does not see it."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from largeclaims._listing.findings import places
from largeclaims._listing.layout import Table
from largeclaims._words import counted


def warnings(table: Table, lines: NDArray[np.int64], columns: Sequence[int]) -> Iterator[str]:
    if table.sheet is None:
        return
    yield from table.sheet.warnings
    ends = [(run.start, run.stop) for run in table.sheet.hidden_lines]
    hidden = [line for a, b in np.searchsorted(lines, ends) for line in lines[a:b].tolist()]
    if hidden:
        rows = counted(len(hidden), "row is hidden, and is", "rows are hidden, and are")
        yield (
            f"{rows} read like the others: {places(table.unit, hidden)}. "
            "Delete any that should not count."
        )
    for index in columns:
        if any(index in run for run in table.sheet.hidden_columns):
            yield f"A hidden column was read: {table.name(index)}."
