"""A table with one row a year: its largest claim, and its number of claims."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.amounts import read_amounts
from largeclaims._listing.body import read_body
from largeclaims._listing.choice import Options
from largeclaims._listing.claims import Claims, Origin
from largeclaims._listing.dates import parse_dates
from largeclaims._listing.findings import Findings
from largeclaims._listing.layout import Table
from largeclaims._listing.listing import origin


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
    table: Table, amounts_at: list[int], dates_at: list[int], count_at: int, options: Options
) -> Claims | YearlyMaxima:
    """Claims, if the years repeat and the count was only a column of ones."""
    findings = Findings(options.skip_unreadable)
    body = read_body(
        table, [*dates_at, count_at][0], amounts_at, [*amounts_at, *dates_at, count_at]
    )
    if not len(body.lines):
        raise ValueError("the file has no years")
    largest, numbers = body.columns[amounts_at[0]], body.columns[count_at]
    years, latest = np.arange(len(body.lines), dtype=np.float64), None
    with findings.noting():
        maxima = read_amounts(table, body, amounts_at, options.decimal, findings, "maximum")
    with findings.noting():
        counts = read_amounts(
            table, body, [count_at], options.decimal, findings, "number of claims"
        )
    for index in dates_at:
        with findings.noting():
            column = body.columns[index]
            years, latest, doubts = parse_dates(
                column, options.date_order, findings.note_unreadable
            )
            findings.warnings += doubts
    findings.ask()

    kept = np.ones(len(body.lines), dtype=bool)
    kept[list(findings.unreadable)] = False
    findings.warn_of_unreadable()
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
    reasons = {"blank": body.notes, "total": body.totals, "unreadable": body.lines[~kept].tolist()}
    left_out = {reason: tuple(lines) for reason, lines in reasons.items() if lines}
    used = {"amount": amounts_at, "date": dates_at}
    if len(repeats) and options.counts is None and (counts[rows] == 1).all():
        read = origin(table, body, used, findings)
        return Claims._from_rows(
            maxima[rows], years[rows], body.lines[rows], latest, left_out, None, read
        )
    if len(repeats):
        problem = "repeats a year, but a table of maxima has one row a year"
        raise body.columns[dates_at[0]].fault(int(repeats[0]), "date", problem)
    read = origin(table, body, used | {"count": [count_at]}, findings)
    return YearlyMaxima(maxima[rows], counts[rows], left_out, read)
