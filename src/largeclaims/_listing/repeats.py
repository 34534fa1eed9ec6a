"""Listings with several rows for one claim, such as one for each valuation.

A repeated claim number proves nothing: some listings reuse a few numbers for thousands of claims.
The evidence is the same number and date of loss, with a valuation that differs.
"""

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import EXACT_INTEGERS, Array
from largeclaims._listing.body import Body
from largeclaims._listing.cells import Column, Flags, is_missing, nearly_all, numbered, option, tidy
from largeclaims._listing.columns import names
from largeclaims._listing.date_forms import YEARS
from largeclaims._listing.dates import DateColumn, date_kind
from largeclaims._listing.findings import Findings, places
from largeclaims._listing.headers import Role, role_of, words
from largeclaims._listing.repeat_columns import RepeatColumns, duration
from largeclaims._words import counted

Codes: TypeAlias = NDArray[np.intp]
"""A number for each row. Rows that are alike share one."""

RULES = ("latest", "sum", "keep")

_TELLING_SHARE = 0.3  # of all rows: so many repeats are no coincidence
_MOST_DATES = 2  # of the median number in a year. With more, they number no claims.
_FALLING_SHARE = 0.2  # of a claim's steps: what has been paid to date seldom falls
_LONGEST_EXACT = 1e15  # a spreadsheet keeps 15 digits of a number
_EXPONENT = re.compile(r"\d[.,]\d+e\+\d+", re.IGNORECASE)
_INCREMENT = re.compile(
    r"\b(?:incr\w*|movements?|changes?|delta|transactions?|payments?|paiements?|reglements?|"
    r"mouvements?|variation)\b|zahlung|veranderung|bewegung"
)
_TO_DATE = re.compile(r"\b(?:cum\w*|total|to date)\b|kumul|gesamt")
_REMEDY = (
    f"choose with {option('repeats')}: 'latest' keeps a claim's last row, 'sum' adds its rows, "
    "and 'keep' counts each as a claim"
)


def _joint(*codes: NDArray[np.intp] | Array) -> Codes:
    joint = np.zeros(len(codes[0]), dtype=np.intp)
    for each in codes:
        joint = np.unique(joint * (each.max() + 2) + each + 1, return_inverse=True)[1]
    return joint


def _repeated(codes: Codes) -> Flags:
    return np.asarray(np.bincount(codes)[codes] > 1)


def _variety(groups: Codes, values: Codes | Array) -> Codes:
    """The number of different values in each group."""
    return np.bincount(groups[np.unique(_joint(groups, values), return_index=True)[1]])


def _varying(groups: Codes, values: Codes) -> Flags:
    """The rows of the groups within which the values differ."""
    return np.asarray(_variety(groups, values)[groups] > 1)


def _rounded(column: Column) -> str | None:
    """A claim's number that may have lost digits on its way, so that others share it."""
    long = {
        cell: isinstance(cell, str) or abs(cell) >= EXACT_INTEGERS or cell % 10 == 0
        for cell in dict.fromkeys(column.cells)
        if (_EXPONENT.fullmatch(cell) if isinstance(cell, str) else abs(cell) >= _LONGEST_EXACT)
    }
    return column.quote(column.cells.index(next(iter(long)))) if nearly_all(long.values()) else None


@dataclass
class Repeats:
    """The rows that have an amount and a year, grouped by claim."""

    _body: Body
    _columns: RepeatColumns
    _order: str | None
    _findings: Findings

    def settle(self, amounts: Array, years: Array, rule: str | None) -> Codes:
        """For each row, the row that stands for its claim."""
        columns, own = self._columns, np.arange(len(amounts))
        self._rows = rows = np.flatnonzero(~np.isnan(amounts) & ~np.isnan(years))
        if rule == "sum" and not columns.claim:
            raise ValueError("the rows of a claim cannot be added: no column has a claim's number")
        numbers = [self._body.columns[i] for i in columns.claim]
        is_distinct = any(len(set(each.cells)) == len(own) for each in numbers)
        if rule == "keep" or not (rule or columns.used()) or len(rows) < 2 or is_distinct:
            return own
        self._group(years[rows])
        groups, kept = self._groups, rows
        if _repeated(groups).any():
            doubts = [
                f"{cell} may have lost digits, so that different claims share a number"
                for cell in filter(None, map(_rounded, numbers))
            ]
            self._findings.warnings += (f"The number {doubt}." for doubt in doubts)
            tiers = columns.valuations, columns.periods, columns.other_dates
            varying = ([i for i in x if _varying(groups, self._codes(i)).any()] for x in tiers)
            differing = next(filter(None, varying), [])
            if rule == "sum":
                kept, self._findings.columns["claim"] = -_greatest(groups, -rows), columns.claim
            elif rule and (not differing or (differing[1:] and differing[0] in tiers[-1])):
                raise ValueError("no one column tells which row of a claim is the latest valuation")
            elif not (rule or self._is_plain(differing, amounts)):
                self._point_out(differing)
            elif doubts and not rule:
                raise ValueError(f"{doubts[0]}: store the numbers as text, or {_REMEDY}")
            else:
                groups, kept = self._latest(differing, years[rows], rule is None)
        if (rule or columns.valuations) and (apart := _varying(self._namesakes, groups)).any():
            self._findings.warnings.append(
                "Some rows share a claim's number but not its date of loss, and are counted as "
                f"different claims: see {self._places(apart)}."
            )
        own[rows] = kept
        return own

    def _codes(self, index: int) -> Codes:
        """Of a column, with -1 where a cell is missing."""
        distinct, codes = numbered(self._body.columns[index].cells)
        _, alike = numbered([tidy(cell).casefold() for cell in distinct])
        return np.where(list(map(is_missing, distinct)), -1, alike)[codes][self._rows]

    def _places(self, rows: Flags) -> str:
        return places(self._body.table.unit, self._body.lines[self._rows[rows]])

    def _group(self, years: Array) -> None:
        """By number and date of loss. Namesakes share the number alone, or it and the year."""
        columns, dates = self._columns, self._findings.columns["date"]
        numbers = [self._codes(i) for i in columns.claim]
        is_unnumbered = np.all([codes < 0 for codes in numbers], axis=0) if numbers else False
        shared = _joint(np.where(is_unnumbered, np.arange(len(years)), -1), *numbers)
        dates = [i for i in dates if not (numbers and i in columns.valuations)]
        self._groups = self._namesakes = _joint(shared, *map(self._codes, dates))
        in_year = _joint(shared, years)
        self._is_named = bool(numbers and np.median(_variety(in_year, self._groups)) <= _MOST_DATES)
        self._is_numbered = self._is_named and columns.is_number
        if self._is_numbered and dates:
            starts_again = (_variety(shared, years) > 1).mean() > 0.5
            self._namesakes = in_year if starts_again else shared

    def _headings(self) -> list[str]:
        """Of the amounts. They say nothing of rows that no number or name holds together."""
        header, amounts = self._body.table.header, self._findings.columns["amount"]
        return [words(header[i]) for i in amounts if self._is_named]

    def _are_payments(self) -> bool:
        return any(_INCREMENT.search(x) and not _TO_DATE.search(x) for x in self._headings())

    def _is_plain(self, differing: list[int], amounts: Array) -> bool:
        """Whether the rows are surely valuations, of which the latest is the whole claim."""
        groups, valuations = self._groups, set(self._columns.valuations)
        is_dated = {*self._findings.columns["date"]} - valuations
        if not (self._is_numbered and is_dated and valuations & {*differing}):
            return False
        stamps = _joint(groups, *map(self._codes, differing))
        if self._are_payments() or (_repeated(stamps) & _varying(groups, stamps)).any():
            return False
        if [role_of(text) for text in self._headings()] != [Role.PART]:
            return True
        order = np.lexsort((_ranks(self._timelines(differing))[0], groups))
        steps = np.diff(amounts[self._rows][order])[np.diff(groups[order]) == 0]
        return bool((steps < 0).mean() <= _FALLING_SHARE)

    def _point_out(self, differing: list[int]) -> None:
        """Rows that only may be one claim: a question if that is likely, and else a warning."""
        table, columns, groups = self._body.table, self._columns, self._groups
        dates = self._findings.columns["date"]
        stamps = _joint(*map(self._codes, differing)) if differing else groups
        repeated = _varying(groups, stamps) if differing else _repeated(groups)
        is_common = bool(repeated.mean() >= _TELLING_SHARE)
        is_valued = bool({*differing} & {*columns.valuations})
        if not dates:
            is_possible, is_likely = bool(columns.claim), False
        elif self._is_numbered:
            is_possible = bool(differing or np.ptp(groups[repeated]))
            is_ledger = self._are_payments() or bool({*differing} & {*columns.periods})
            is_likely = is_valued or (is_common and is_ledger)
        else:
            is_possible = is_valued and is_common
            is_likely = is_possible and self._share_valuations(differing[0], stamps, repeated)
        if not is_possible:
            return
        shared = [i for i in dict.fromkeys([*columns.claim, *dates]) if i not in differing]
        rows = self._places(groups == groups[np.argmax(repeated)])
        seen = f"{rows} have the same {names(table, shared)}"
        seen += f" and differ in {names(table, differing)}" * bool(differing)
        if is_likely:
            raise ValueError(f"a claim seems to have several rows, as {seen}: {_REMEDY}")
        remedy = f" If they are one claim, {_REMEDY}." * bool(dates)
        self._findings.warnings.append(f"Each row is counted as a claim, but {seen}.{remedy}")

    def _share_valuations(self, index: int, stamps: Codes, repeated: Flags) -> bool:
        """Claims that are valued again and again would share their days, and have a row on each."""
        are_days = self._body.table.mostly(index, lambda x: date_kind(x) in ("date", "serial"))
        if are_days and not self._columns.claim and 2 * len(set(stamps)) > len(stamps):
            return False
        tied = _repeated(_joint(self._groups, stamps))[repeated].mean()
        return bool(tied < _TELLING_SHARE) or self._are_payments()

    def _timelines(self, differing: list[int]) -> list[list[Array]]:
        """Each column's times, under each order of day and month that fits."""
        timelines = []
        for index in differing:
            column = self._body.stacked([index], self._rows.tolist())
            times = _times(column, self._order)
            if (undated := np.isnan(times[0]) & _repeated(self._groups)).any():
                problem = "is missing, so the claim's latest row is not known"
                raise column.fault(int(np.argmax(undated)), "valuation", problem)
            timelines.append([np.nan_to_num(each) for each in times])
        # A year or a date comes before the quarter or the month within it.
        return sorted(timelines, key=lambda t: -t[0].max() if t[0].max() > YEARS[0] else 0)

    def _corrected(self, rank: Codes, times: Array, years: Array) -> Codes:
        """The groups, with namesakes as one claim where its date of loss seems to be corrected.

        They then share no valuation, and none is valued before another's year of loss. A
        development period cannot show that, so there the year may move by one.
        """
        groups, namesakes = self._groups, self._namesakes
        first = times if times.max() > YEARS[0] else years + 1
        is_apart = _varying(_joint(namesakes, rank), groups) | (first < _greatest(namesakes, years))
        return _joint(namesakes, np.where(_greatest(namesakes, is_apart), groups, -1))

    def _latest(self, differing: list[int], years: Array, is_unasked: bool) -> tuple[Codes, Codes]:
        """The groups, and for each row the one that is kept in its place."""
        timelines, rows = self._timelines(differing), self._rows
        valuation, warn = names(self._body.table, differing), self._findings.warnings.append
        rank, *_ = ranks = _ranks(timelines)
        groups = self._corrected(rank, timelines[0][0], years)
        latest, *others = (each == _greatest(groups, each) for each in ranks)
        if any((other != latest).any() for other in others):
            raise ValueError(
                f"the latest of {valuation} depends on the order of day and month: choose it with "
                f"{option('date_order')}"
            )
        way = -1 if np.sign(np.diff(rank))[np.diff(groups) == 0].sum() < 0 else 1  # of the file
        kept = way * _greatest(groups, np.where(latest, way * rows, -rows.max()))
        if (tied := latest & (kept != rows)).any():
            outcome = "left out" if self._is_numbered else "counted as claims"
            warn(f"Rows that tie with a claim's latest are {outcome}: {self._places(tied)}.")
            kept = kept if self._is_numbered else np.where(latest, rows, kept)
        if is_unasked:
            earlier = counted((kept != rows).sum(), "earlier row is", "earlier rows are")
            warn(
                f"A claim has a row for each {valuation}, so its latest is used and {earlier} left "
                f"out. To change that, give {option('repeats')}."
            )
        self._findings.columns |= {"claim": self._columns.claim, "valuation": differing}
        return groups, kept


def _ranks(timelines: list[list[Array]]) -> list[Codes]:
    """The rows' order in time, under each order of day and month that fits."""
    return [
        _joint(*(np.unique(t[i % len(t)], return_inverse=True)[1] for t in timelines))
        for i in range(max(map(len, timelines)))
    ]


def _greatest(groups: Codes, values: NDArray[Any]) -> NDArray[Any]:
    """For each row, the greatest value in its group."""
    greatest = np.full(groups.max() + 1, values.min())
    np.maximum.at(greatest, groups, values)
    return greatest[groups]


def _times(column: Column, order: str | None) -> list[Array]:
    """Development periods as numbers, or dates as years under each order that fits."""
    lengths = {cell: duration(cell) for cell in dict.fromkeys(column.cells) if not is_missing(cell)}
    if all(length is not None and date_kind(cell) != "date" for cell, length in lengths.items()):
        return [np.array([lengths.get(cell, np.nan) for cell in column.cells], dtype=np.float64)]
    try:
        return DateColumn(column, order).times()
    except ValueError:
        if order is None:
            raise
        return DateColumn(column).times()  # the order given is that of the claim's date
