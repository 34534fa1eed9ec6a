"""What a listing was read from, with what a person who opens its workbook does not see."""

from collections.abc import Iterator

import numpy as np

from largeclaims._listing.body import Body
from largeclaims._listing.cells import NO_RESULT, ZERO_RESULT
from largeclaims._listing.claims import Origin
from largeclaims._listing.findings import Findings, places
from largeclaims._words import counted

_RESULTS = {
    NO_RESULT: "have no result",
    ZERO_RESULT: "have the result 0, which some programs store without calculating",
}


def origin(body: Body, findings: Findings) -> Origin:
    """The columns and sheet that were read, and all the warnings."""
    table, used = body.table, findings.columns
    unseen = _unseen(body, [index for each in used.values() for index in each])
    return Origin(
        {purpose: tuple(map(table.heading, each)) for purpose, each in used.items() if each},
        table.sheet.name if table.sheet else None,
        tuple(dict.fromkeys([*findings.warnings, *unseen])),
    )


def _unseen(body: Body, columns: list[int]) -> Iterator[str]:
    table, lines = body.table, body.lines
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
        for result, fault in _RESULTS.items():
            if found := body.columns[index].rows_of(result):
                yield (
                    f"Formulas in {table.name(index)} {fault}, on "
                    f"{places(table.unit, lines[found])}. Recalculate the sheet and save it."
                )
