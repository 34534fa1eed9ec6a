"""Each row's amount, from one column or as the sum of several."""

from collections.abc import Sequence

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.body import Body
from largeclaims._listing.cells import Column, is_missing, option, tidy
from largeclaims._listing.findings import Findings, places, quoted
from largeclaims._listing.layout import Table
from largeclaims._listing.merged import continuations
from largeclaims._listing.numbers import LARGEST, parse_numbers
from largeclaims._words import counted


def read_amounts(
    table: Table,
    body: Body,
    indices: Sequence[int],
    decimal: str | None,
    findings: Findings,
    what: str = "amount",
) -> Array:
    """With nan where all the columns are blank, or where one cannot be read.

    The columns are parsed as one, so that they share a decimal mark and a currency.
    """
    first, length = body.columns[indices[0]], len(body.lines)
    cells = (
        [cell for i in indices for cell in body.columns[i].cells] if indices[1:] else first.cells
    )
    column = Column(cells, lambda i: first.place(i % length))
    faulty: list[int] = []

    def note(column: Column, found: Sequence[int], what: str, problem: str) -> None:
        faulty.extend(i % length for i in found)
        findings.note_unreadable(column, found, what, problem, length)

    values, footnoted = parse_numbers(column, decimal, what, note)
    if footnoted:
        amounts = counted(len(footnoted), "amount has", "amounts have")
        findings.warnings.append(
            f"{amounts} the mark of a footnote, which is ignored: {quoted(column, footnoted)}."
        )
    parts = values.reshape(len(indices), length)
    if table.sheet and table.sheet.merged:
        repeated = continuations(table.sheet.merged, body.lines, indices) & ~np.isnan(parts)
        parts[repeated] = np.nan
        if (rows := repeated.any(axis=0) & np.isnan(parts).all(axis=0)).any():
            findings.warnings.append(
                "An amount that is merged over several rows is counted once, and the rows after "
                f"its first are left out as blank: {places(table.unit, body.lines[rows].tolist())}."
            )
    with np.errstate(over="ignore"):
        total = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    if (huge := abs(total) > LARGEST).any():
        name = "sum" if indices[1:] else what
        place = first.place(int(np.argmax(huge)))
        raise ValueError(f"{place}: the {name} is beyond the limit of {LARGEST:g}")
    total[faulty] = np.nan
    return total


def check_one_currency(column: Column) -> None:
    named = {
        tidy(cell).upper(): cell for cell in dict.fromkeys(column.cells) if not is_missing(cell)
    }
    if len(named) > 1:
        one, other = (column.quote(column.cells.index(cell)) for cell in list(named.values())[:2])
        raise ValueError(
            f"the listing has the currencies {one} and {other}: convert the amounts to one, "
            f"and name their column with {option('amount')}"
        )
