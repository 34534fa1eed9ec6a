"""From a table to Claims. Every step runs before any question is asked, so all come at once."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._listing import columns, visibility
from largeclaims._listing.amounts import check_one_currency, read_amounts
from largeclaims._listing.body import Body, read_body
from largeclaims._listing.cells import is_missing, listed, option
from largeclaims._listing.choice import Choice, Options, settle_amount
from largeclaims._listing.claims import Claims, Origin
from largeclaims._listing.dates import Dates, parse_dates
from largeclaims._listing.findings import Findings, places
from largeclaims._listing.layout import Table
from largeclaims._listing.mark_columns import read_marks
from largeclaims._listing.marks import Marks
from largeclaims._listing.repeat_columns import RepeatColumns, repeat_columns
from largeclaims._listing.repeats import Repeats, Settled
from largeclaims._listing.totals import find_totals, says_total
from largeclaims._words import counted

_MOST_EMPTY_YEARS = 5  # beyond the claims, that rows without an amount may add to the period
_FLAG = re.compile(r"--[a-z-]+")


def read_listing(table: Table, choice: Choice, options: Options) -> Claims:
    findings = Findings(options.skip_unreadable)
    if not choice.dates:
        if not choice.is_amount_given:
            settle_amount(table, choice, findings)
        remedy = f"{option('date')}, or give the number of years observed as {option('years')}"
        findings.questions.append(columns.undecided(table, [], "date or year", remedy))
        findings.ask()
    repeating = repeat_columns(table, choice.amounts, choice.dates)
    currencies = [] if choice.is_amount_given else columns.currency_columns(table, choice.amounts)
    late = [] if choice.is_amount_given else table.unfilled()
    wanted = [*choice.amounts, *choice.dates, *currencies, *late, *choice.marked]
    if options.repeats or repeating.times():
        wanted += [*repeating.claim, *repeating.times()]
    body = read_body(table, choice.dates[0], choice.amounts, wanted)
    table = table.with_late({i: body.columns[i].cells for i in late})

    taken = choice._replace(taken=[*choice.taken, *repeating.claim, *repeating.periods])
    amounts_at, candidates = settle_amount(table, taken, findings)
    if amounts_at and amounts_at[0] not in body.columns:  # it was no candidate at first sight
        findings.questions.append(columns.undecided(table, amounts_at, "amount", option("amount")))
        amounts_at = []
    amounts = None
    if amounts_at:
        with findings.noting():
            for index in currencies:
                check_one_currency(body.columns[index])
        with findings.noting():
            amounts = read_amounts(table, body, amounts_at, options.decimal, findings)
    else:
        _ask_of_each(table, body, candidates, options, findings)
    excused = _not_claims(body, amounts_at or candidates, amounts, findings)
    dates, date_at = _read_years(table, body, choice.dates, options, excused, findings)
    if amounts is None or dates is None or findings.questions:
        _ask_of_repeats(table, body, repeating, amounts_at, date_at, dates, options, findings)
        findings.ask()
    assert amounts is not None
    assert dates is not None
    if np.isnan(dates.years).all():
        raise ValueError(f"the file has no claims: no row has a date in {table.name(date_at)}")
    findings.warnings += (*choice.warnings, *dates.warnings)

    totals = find_totals(table, amounts, dates.years, body.labels)
    amounts[totals.found] = np.nan
    repeats = Repeats(table, body, repeating, amounts_at, date_at, options.date_order, findings)
    settled = repeats.settle(amounts, dates.years, options.repeats)
    findings.warnings += totals.warnings(table.unit, body.lines)
    undated = np.isnan(dates.years) & (amounts > 0)
    undated[list(findings.unreadable)] = False
    _warn_of_undated(table, body.lines[undated].tolist(), findings)
    findings.warn_of_unreadable()
    aside = {
        "total": np.flatnonzero(totals.found),
        "unreadable": np.array(sorted(findings.unreadable), dtype=np.intp),
        **settled.left_out,
    }
    used = {"amount": amounts_at, "date": [date_at], **settled.columns, **choice.marks}

    def added(values: Array) -> Array:
        return repeats.settle(values, dates.years, "sum").amounts

    adding = added if options.repeats == "sum" else None
    marks = read_marks(body, choice, options, amounts_at[0], settled.amounts, adding)
    return _claims(table, body, settled, dates, aside, used, findings, marks)


def origin(table: Table, body: Body, used: dict[str, list[int]], findings: Findings) -> Origin:
    """The columns and sheet that were read, and all the warnings."""
    indices = [index for each in used.values() for index in each]
    warnings = [*findings.warnings, *visibility.warnings(table, body.lines, indices)]
    return Origin(
        {purpose: tuple(map(table.heading, each)) for purpose, each in used.items() if each},
        table.sheet.name if table.sheet else None,
        tuple(warnings),
    )


def _warn_of_undated(table: Table, lines: list[int], findings: Findings) -> None:
    if lines:
        rows = counted(
            len(lines),
            "row has an amount but no date, and is",
            "rows have an amount but no date, and are",
        )
        findings.warnings.append(
            f"{rows} left out: {places(table.unit, lines)}. "
            "If a date holds for the rows below it, write it in each."
        )


def _ask_of_each(
    table: Table, body: Body, candidates: list[int], options: Options, findings: Findings
) -> None:
    """What would be asked next, whichever amount is chosen."""
    trials = {}
    for index in candidates:
        if index in body.columns:
            trials[index] = trial = Findings(options.skip_unreadable)
            with trial.noting():
                read_amounts(table, body, [index], options.decimal, trial)
    _pass_on(table, trials, findings)


def _pass_on(table: Table, trials: dict[int, Findings], findings: Findings) -> None:
    """The candidates' questions: one for each option that would answer them."""
    asked: dict[tuple[str, ...], str] = {}
    for index, trial in trials.items():
        for question in trial.questions:
            flags = tuple(_FLAG.findall(question))
            asked.setdefault(flags, f"in {table.name(index)}, {question}")
    findings.questions += asked.values()


def _not_claims(
    body: Body, indices: Sequence[int], amounts: Array | None, findings: Findings
) -> NDArray[np.bool_]:
    """The rows that are left out whatever their date is."""
    if amounts is not None and not findings.questions:
        missing = np.isnan(amounts)
    else:
        missing = np.ones(len(body.lines), dtype=bool)
        for index in body.columns.keys() & indices:
            rows = np.flatnonzero(missing).tolist()
            missing[rows] = [is_missing(body.columns[index].cells[row]) for row in rows]
    missing[[label.row for label in body.labels if says_total(label)]] = True
    return missing & ~np.isin(body.lines, body.unsplit)


def _read_years(
    table: Table,
    body: Body,
    candidates: list[int],
    options: Options,
    excused: NDArray[np.bool_],
    findings: Findings,
) -> tuple[Dates | None, int]:
    """Several columns are no obstacle if they agree on every year."""
    is_alone = len(candidates) == 1
    trials = {i: findings if is_alone else Findings(options.skip_unreadable) for i in candidates}
    read = []
    for index, trial in trials.items():
        with trial.noting():
            column = body.columns[index]
            read.append(parse_dates(column, options.date_order, trial.note_unreadable, excused))
    if is_alone:
        return read[0] if read else None, candidates[0]
    if any(trial.questions for trial in trials.values()) or not all(
        np.array_equal(other.years[~excused], read[0].years[~excused], equal_nan=True)
        for other in read
    ):
        findings.questions.append(
            columns.undecided(table, candidates, "date or year", option("date"))
        )
        _pass_on(table, trials, findings)
        return read[0] if len(read) == len(candidates) else None, candidates[0]
    findings.unreadable |= trials[candidates[0]].unreadable
    latest = min((dates.latest for dates in read if dates.latest), default=None)
    return read[0]._replace(latest=latest), candidates[0]


def _ask_of_repeats(
    table: Table,
    body: Body,
    repeating: RepeatColumns,
    amounts_at: list[int],
    date_at: int,
    dates: Dates | None,
    options: Options,
    findings: Findings,
) -> None:
    """What repeated claims would raise once the other questions are answered."""
    ones = np.ones(len(body.lines))
    repeats = Repeats(table, body, repeating, amounts_at, date_at, options.date_order, findings)
    with findings.noting():
        repeats.settle(ones, dates.years if dates else ones, options.repeats)


def _claims(
    table: Table,
    body: Body,
    settled: Settled,
    dates: Dates,
    aside: dict[str, NDArray[np.intp]],
    used: dict[str, list[int]],
    findings: Findings,
    marks: Marks,
) -> Claims:
    left_out = {"total": tuple(body.totals), "blank": tuple(body.notes)}
    kept = np.ones(len(body.lines), dtype=bool)
    for reason, rows in aside.items():
        left_out[reason] = (*left_out.get(reason, ()), *body.lines[rows[kept[rows]]].tolist())
        kept[rows] = False
    counted_years = kept.copy()
    counted_years[aside["unreadable"]] = True
    period = _period(settled.amounts[counted_years], dates.years[counted_years], findings)
    claims = Claims._from_rows(
        settled.amounts[kept],
        dates.years[kept],
        body.lines[kept],
        dates.latest,
        left_out,
        period,
        origin(table, body, used, findings),
        marks.of(kept),
    )
    return with_claims(claims)


def with_claims(claims: Claims) -> Claims:
    if not len(claims):
        reasons = [f"{len(lines):,} {reason}" for reason, lines in claims.left_out.items()]
        raise ValueError(f"the file has no claims above 0: its rows are {listed(reasons)}")
    return claims


def _period(amounts: Array, years: Array, findings: Findings) -> tuple[int, int]:
    """The years of the rows with an amount, and those of rows without one if they are near.

    A year without an amount may mark a year without claims, as one row for each of many years
    surely does. A stray one far from the others is an event of unknown cost, from before anyone
    kept a full record.
    """
    dated = years[~np.isnan(years)]
    valued = years[~np.isnan(years) & ~np.isnan(amounts)]
    if not len(valued):
        return 0, 0
    inner, outer = (int(valued.min()), int(valued.max())), (int(dated.min()), int(dated.max()))

    def end(near: int, far: int) -> int:
        beyond = dated[(dated - near) * (far - near) > 0]
        is_marked = len(beyond) == len(np.unique(beyond)) == abs(far - near)
        return far if is_marked or abs(far - near) <= _MOST_EMPTY_YEARS else near

    first, last = map(end, inner, outer)
    if inner != outer:
        findings.warnings.append(
            f"The rows are dated from {outer[0]} to {outer[1]}, but have amounts only from "
            f"{inner[0]} to {inner[1]}. The years observed are taken to be {first} to {last}: "
            "if they are others, give --period (period= of the fit in Python)."
        )
    return first, last
