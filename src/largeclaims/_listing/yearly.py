"""A table with one row a year: its largest claim, and its number of claims."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.amounts import read_amounts
from largeclaims._listing.body import Body
from largeclaims._listing.choice import Choice, Options, settle_amount
from largeclaims._listing.claims import Origin
from largeclaims._listing.dates import DateColumn
from largeclaims._listing.findings import Findings
from largeclaims._listing.layout import Table
from largeclaims._listing.origins import origin


@dataclass(frozen=True)
class YearlyMaxima:
    """It unpacks as its maxima and counts. A year without claims has 0 in both."""

    maxima: Array
    counts: Array
    left_out: dict[str, tuple[int, ...]]
    origin: Origin

    def __iter__(self) -> Iterator[Array]:
        return iter((self.maxima, self.counts))


def read_yearly(
    table: Table, choice: Choice, options: Options, findings: Findings
) -> YearlyMaxima | None:
    """None if the years repeat, and the count was only a column of ones."""
    amounts_at, _ = settle_amount(table, choice, findings)
    findings.ask()
    dates_at, (count_at,) = choice.dates[:1], choice.counts
    findings.columns |= {"amount": amounts_at, "date": dates_at, "count": choice.counts}
    wanted = [*dates_at, count_at, *amounts_at]
    body = Body(table, wanted[0], amounts_at, wanted, findings)
    largest, numbers = body.columns[amounts_at[0]], body.columns[count_at]
    years = np.arange(len(body.lines), dtype=np.float64)
    with findings.noting():
        maxima = read_amounts(body, amounts_at, options.decimal, findings, "maximum")
    with findings.noting():
        counts = read_amounts(body, [count_at], options.decimal, findings, "number of claims")
    for index in dates_at:
        with findings.noting():
            column = body.columns[index]._replace(note=findings.note_unreadable)
            years, _, doubts = DateColumn(column, options.date_order, options.epoch).dates()
            findings.warnings += doubts
    findings.ask()

    kept = findings.without_unreadable(np.ones(len(years), dtype=bool), body.lines)
    maxima[(counts == 0) & np.isnan(maxima)] = 0
    whole = (counts >= 0) & (counts == np.floor(counts))
    for column, good, what, problem in (
        (numbers, whole, "number of claims", "is not a whole number, 0 or more"),
        (largest, (counts == 0) | (maxima > 0), "maximum", "is not a number above 0"),
        (largest, (counts > 0) | (maxima == 0), "maximum", "is in a year with no claims"),
    ):
        if (kept & ~good).any():
            raise column.fault(int(np.argmax(kept & ~good)), what, problem)
    if (undated := kept & np.isnan(years)).any():
        raise ValueError(f"{largest.place(int(np.argmax(undated)))}: the year is missing")

    rows = np.flatnonzero(kept)
    repeats = np.setdiff1d(rows, rows[np.unique(years[rows], return_index=True)[1]])
    if len(repeats) and options.counts is None and (counts[rows] == 1).all():
        return None
    if len(repeats):
        problem = "repeats a year, but a table of maxima has one row a year"
        raise body.columns[dates_at[0]].fault(int(repeats[0]), "date", problem)
    left_out = {reason: tuple(lines) for reason, lines in findings.left_out.items() if lines}
    return YearlyMaxima(maxima[rows], counts[rows], left_out, origin(body, findings))
