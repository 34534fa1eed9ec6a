"""From a table to Claims. Every step runs before any question is asked, so all come at once."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing import columns
from largeclaims._listing.amounts import check_not_codes, check_one_currency, read_amounts
from largeclaims._listing.body import Body
from largeclaims._listing.cells import Flags, is_missing, listed, option
from largeclaims._listing.choice import Choice, Options, settle_amount
from largeclaims._listing.claims import Claims
from largeclaims._listing.dates import DateColumn, Dates
from largeclaims._listing.findings import Findings, places, weighed
from largeclaims._listing.layout import Table
from largeclaims._listing.mark_columns import read_marks
from largeclaims._listing.origins import origin
from largeclaims._listing.repeat_columns import repeat_columns
from largeclaims._listing.repeats import Repeats
from largeclaims._listing.totals import find_totals, says_total

_MOST_EMPTY_YEARS = 5  # beyond the claims, that rows without an amount may add to the period
_NO_DATES = f"{option('date')}, or give the number of years observed as {option('years')}"
_FLAG = re.compile(r"--[a-z-]+")


class Listing:
    """Under the option `years` its amounts have no dates, and stand as if all in one year."""

    def __init__(self, table: Table, choice: Choice, options: Options, findings: Findings) -> None:
        self._options, self._findings = options, findings
        self._repeating = repeating = repeat_columns(table, choice.amounts, choice.dates)
        self._choice = choice._replace(taken=[*choice.taken, *repeating.claim, *repeating.periods])
        keys = choice.dates
        if options.years or not keys:
            early = Findings()
            keys, _ = settle_amount(table, self._choice, early)
            if not options.years:
                early.questions.append(columns.undecided(table, [], "date or year", _NO_DATES))
            early.ask()
        amounts = keys if options.years else choice.amounts
        is_open = not choice.is_amount_given
        self._currencies = columns.currency_columns(table, amounts) if is_open else []
        late = table.unfilled() if is_open else []
        wanted = [*chain(keys, amounts, self._currencies, late, *choice.marks.values())]
        self._body = body = Body(table, keys[0], amounts, wanted + repeating.used(), findings)
        self._table = table.with_late({i: body.columns[i].cells for i in late})

    def claims(self) -> Claims:
        table, body, options, findings = self._table, self._body, self._options, self._findings
        amounts, candidates = self._amounts()
        dates = self._dates(self._not_claims(candidates, amounts))
        settle = Repeats(body, self._repeating, options.date_order, findings).settle
        if amounts is None or dates is None or findings.questions:
            ones = np.ones(len(body.lines))
            with findings.noting():  # what would be asked once the other questions are answered
                settle(ones, dates.years if dates else ones, options.repeats)
            findings.stop()
        years, lines = dates.years, body.lines
        if np.isnan(years).all():
            name = table.name(self._choice.dates[0])
            raise ValueError(f"the file has no claims: no row has a date in {name}")
        findings.warnings += dates.warnings

        is_total = find_totals(table, amounts, years, body.labels, lines, findings)
        amounts[is_total] = np.nan
        heads = settle(amounts, years, options.repeats)
        is_part, is_added = heads != np.arange(len(lines)), options.repeats == "sum"
        if is_added:
            amounts[:] = np.bincount(heads, amounts)[heads]
        marks = read_marks(body, self._choice, options, candidates[0], amounts)
        if is_added and marks.censored is not None:
            marks = marks._replace(censored=np.bincount(heads, marks.censored)[heads] > 0)
        findings.left_out["total"] += lines[is_total].tolist()
        reason = "added to another row" if is_added else "earlier valuation"
        findings.left_out[reason] += lines[is_part].tolist()
        own = ~is_total & ~is_part
        kept = findings.without_unreadable(own, lines)
        findings.warnings += weighed(amounts[own], years[own], lines[own], table.unit)
        period = _period(amounts[own], years[own], findings)
        findings.columns |= self._choice.marks

        dated, period = (None, (1, options.years)) if options.years else (years[kept], period)
        notes = findings.left_out, period, origin(body, findings), marks.of(kept)
        claims = Claims._from_rows(amounts[kept], dated, lines[kept], dates.latest, *notes)
        if not len(claims):
            reasons = [f"{len(lines):,} {reason}" for reason, lines in claims.left_out.items()]
            raise ValueError(f"the file has no claims above 0: its rows are {listed(reasons)}")
        return claims

    def _amounts(self) -> tuple[Array | None, list[int]]:
        """The amounts and their columns, or else none and the candidates."""
        table, body, findings = self._table, self._body, self._findings
        chosen, candidates = settle_amount(table, self._choice, findings)
        if chosen and chosen[0] not in body.columns:  # it was no candidate at first sight
            findings.questions.append(columns.undecided(table, chosen, "amount", option("amount")))
            chosen = []
        findings.columns["amount"] = chosen
        trials = {i: findings.trial() for i in candidates if i in body.columns}
        for index, trial in trials.items():
            with trial.noting():
                read_amounts(body, [index], self._options.decimal, trial)
        self._pass_on(trials)
        for index in self._currencies if chosen else ():
            with findings.noting():
                check_one_currency(body.columns[index])
        amounts = None
        with findings.noting():
            if chosen:
                amounts = read_amounts(body, chosen, self._options.decimal, findings)
                if not self._choice.is_amount_given:
                    check_not_codes(table, chosen[0], amounts, findings)
        return amounts, chosen or candidates

    def _pass_on(self, trials: dict[int, Findings]) -> None:
        """What would be asked next of the candidates: one question for each option."""
        asked: dict[tuple[str, ...], str] = {}
        for index, trial in trials.items():
            for question in trial.questions:
                flags = tuple(_FLAG.findall(question))
                asked.setdefault(flags, f"in {self._table.name(index)}, {question}")
        self._findings.questions += asked.values()

    def _not_claims(self, indices: Sequence[int], amounts: Array | None) -> Flags:
        """The rows that are left out whatever their date is."""
        body = self._body
        if amounts is not None and not self._findings.questions:
            missing = np.isnan(amounts)
        else:
            missing = np.ones(len(body.lines), dtype=bool)
            for index in body.columns.keys() & indices:
                rows = np.flatnonzero(missing).tolist()
                missing[rows] = [is_missing(body.columns[index].cells[row]) for row in rows]
        missing[[label.row for label in body.labels if says_total(label)]] = True
        return missing & ~np.isin(body.lines, body.unsplit)

    def _dates(self, excused: Flags) -> Dates | None:
        """Several columns are no obstacle if they agree on every year."""
        table, options, findings = self._table, self._options, self._findings
        candidates = self._choice.dates
        findings.columns["date"] = [] if options.years else candidates[:1]
        if options.years:
            return self._no_dates()
        is_alone = len(candidates) == 1
        trials = {i: findings if is_alone else findings.trial() for i in candidates}
        read = []
        for index, trial in trials.items():
            with trial.noting():
                column = self._body.columns[index]._replace(note=trial.note_unreadable)
                read.append(DateColumn(column, options.date_order, options.epoch, excused).dates())
        years = [dates.years[~excused] for dates in read]
        agree = all(np.array_equal(each, years[0], equal_nan=True) for each in years)
        if not is_alone and (not agree or any(trial.questions for trial in trials.values())):
            question = columns.undecided(table, candidates, "date or year", option("date"))
            findings.questions.append(question)
            self._pass_on(trials)
        findings.unreadable |= trials[candidates[0]].unreadable
        latest = min((dates.latest for dates in read if dates.latest), default=None)
        return read[0]._replace(latest=latest) if len(read) == len(trials) else None

    def _no_dates(self) -> Dates:
        if remarks := self._findings.left_out["blank"]:
            self._findings.warnings.append(
                f"Text that stands alone is taken as a remark: {places(self._table.unit, remarks)}."
                " Any claim there is missing from the price."
            )
        if names := columns.names(self._table, self._choice.dates):
            self._findings.warnings.append(
                f"The dates in {names} are not read. To use them, leave out {option('years')}."
            )
        return Dates(np.ones(len(self._body.lines)), None)


def _period(amounts: Array, years: Array, findings: Findings) -> tuple[int, int]:
    """The years of the rows with an amount, and those of rows without one if they are near.

    A year without an amount may mark a year without claims, as one row for each of many years
    surely does. A stray one far from the others is an event of unknown cost, from before anyone
    kept a full record.
    """
    dated, valued = years[~np.isnan(years)], years[~np.isnan(years) & ~np.isnan(amounts)]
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
