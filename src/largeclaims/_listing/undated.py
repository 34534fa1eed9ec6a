"""A listing of amounts alone, from a known number of years."""

from itertools import chain

import numpy as np

from largeclaims._listing import columns
from largeclaims._listing.amounts import check_one_currency, read_amounts
from largeclaims._listing.body import read_body
from largeclaims._listing.cells import Rows, is_missing, option, tidy
from largeclaims._listing.choice import Choice, Options, settle_amount
from largeclaims._listing.claims import Claims
from largeclaims._listing.findings import Findings, places
from largeclaims._listing.layout import Table, first_rows, is_value, names_amount
from largeclaims._listing.listing import origin, with_claims
from largeclaims._listing.mark_columns import read_marks
from largeclaims._listing.patterns import lazy
from largeclaims._listing.repeat_columns import repeat_columns
from largeclaims._listing.totals import find_totals

_SEPARATED = lazy(r"[;|\t]")
_GROUPED = lazy(r"[^,]*\d(?:,\d{3})+(?:\.\d+)?\D*")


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


def lone_text_column(text: str) -> Table | None:
    """A comma is part of an amount where the heading has none, or where it groups thousands."""
    table = lone_column(enumerate(([line.strip().strip('"')] for line in text.split("\n")), 1))
    if table is None:
        return None
    heading, cells = table.header[0], [str(cell) for cell in table.sampled(0)]
    is_split = "," in heading or any(map(_SEPARATED.search, [heading, *cells]))
    is_split |= not heading and any("," in x and not _GROUPED.fullmatch(x) for x in cells)
    return table if not is_split and table.mostly(0, is_value) else None


def read_undated(table: Table, choice: Choice, options: Options, years: int) -> Claims:
    findings = Findings(options.skip_unreadable)
    numbers = repeat_columns(table, choice.amounts, choice.dates).claim
    amounts_at, _ = settle_amount(table, choice._replace(taken=choice.taken + numbers), findings)
    findings.ask()
    currencies = [] if choice.is_amount_given else columns.currency_columns(table, amounts_at)
    wanted = [*amounts_at, *currencies, *numbers, *choice.marked]
    body = read_body(table, amounts_at[0], amounts_at, wanted)
    if not len(body.lines):
        raise ValueError("the file has no claims")
    for index in currencies:
        check_one_currency(body.columns[index])
    amounts = read_amounts(table, body, amounts_at, options.decimal, findings)
    findings.ask()

    totals = find_totals(table, amounts, np.zeros(len(amounts)), body.labels)
    findings.warnings += totals.warnings(table.unit, body.lines)
    findings.warn_of_unreadable()
    if body.notes:
        findings.warnings.append(
            f"Text that stands alone is taken as a remark: {places(table.unit, body.notes)}. Any "
            "claim there is missing from the price."
        )
    if choice.dates:
        findings.warnings.append(
            f"The dates in {columns.names(table, choice.dates)} are not read. To use them, leave "
            f"out {option('years')}."
        )
    for index in numbers if options.repeats is None else ():
        cells = [cell for cell in body.columns[index].cells if not is_missing(cell)]
        if len(set(cells)) < len(cells):
            findings.warnings.append(
                f"Each row is counted as a claim, but some have the same {table.name(index)}."
            )
    kept = ~totals.found
    unreadable = [row for row in sorted(findings.unreadable) if kept[row]]
    kept[unreadable] = False
    left_out = {
        "total": (*body.totals, *body.lines[totals.found].tolist()),
        "blank": tuple(body.notes),
        "unreadable": tuple(body.lines[unreadable].tolist()),
    }
    held = np.where(kept, amounts, np.nan)
    marks = read_marks(body, choice, options, amounts_at[0], held).of(kept)
    read = origin(table, body, {"amount": amounts_at, **choice.marks}, findings)
    return with_claims(
        Claims._from_rows(
            amounts[kept], None, body.lines[kept], None, left_out, (1, years), read, marks
        )
    )
