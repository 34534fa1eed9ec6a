"""Listings with several rows for one claim, such as one for each valuation.

A repeated claim number proves nothing: some listings reuse a few numbers for thousands of claims.
The evidence is the same number and date of loss, with a valuation that differs.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._listing.body import Body
from largeclaims._listing.cells import Cell, Column, is_missing, numbered, option, tidy
from largeclaims._listing.columns import names
from largeclaims._listing.dates import date_kind, parse_days
from largeclaims._listing.findings import Findings, places
from largeclaims._listing.headers import Role, role_of, words
from largeclaims._listing.layout import Table
from largeclaims._listing.repeat_columns import RepeatColumns, duration
from largeclaims._words import counted

Codes: TypeAlias = NDArray[np.intp]
"""A number for each row. Rows that are alike share one."""

RULES = ("latest", "sum", "keep")
EARLIER, ADDED = "earlier valuation", "added to another row"

_TELLING_SHARE = 0.3  # of all rows: so many repeats are no coincidence
_MOST_DATES_A_NUMBER = 2  # on average in a year. With more, the numbers are not those of claims.
_MOST_OWN_VALUATIONS = 0.5  # distinct valuations, as a share of the rows
_FALLING_SHARE = 0.2  # of a claim's steps: what has been paid to date seldom falls
_INCREMENT = re.compile(
    r"\b(?:incr\w*|movements?|changes?|delta|transactions?|payments?|paiements?|reglements?|"
    r"mouvements?|variation)\b|zahlung|veranderung|bewegung"
)
_TO_DATE = re.compile(r"\b(?:cum\w*|total|to date)\b|kumul|gesamt")
_REMEDY = (
    f"choose with {option('repeats')}: 'latest' keeps a claim's last row, 'sum' adds its rows, "
    "and 'keep' counts each as a claim"
)


class Settled(NamedTuple):
    amounts: Array
    left_out: dict[str, NDArray[np.intp]]
    """The rows, for a reason."""
    columns: dict[str, list[int]]
    """Those that were used, for each purpose."""


def _codes(cells: Sequence[Cell]) -> Codes:
    """With -1 where a cell is missing."""
    distinct, codes = numbered(cells)
    alike: dict[str, int] = {}
    same = [
        -1 if is_missing(cell) else alike.setdefault(tidy(cell).casefold(), len(alike))
        for cell in distinct
    ]
    return np.array(same, dtype=np.intp)[codes]


def _joint(*codes: NDArray[np.intp] | Array) -> Codes:
    joint = np.zeros(len(codes[0]), dtype=np.intp)
    for each in codes:
        joint = np.unique(joint * (each.max() + 2) + each + 1, return_inverse=True)[1]
    return joint


def _distinct(codes: Codes) -> int:
    return int(codes.max()) + 1


def _varying(groups: Codes, values: Codes) -> NDArray[np.bool_]:
    """The rows of the groups within which the values differ."""
    firsts = np.unique(_joint(groups, values), return_index=True)[1]
    return np.asarray(np.bincount(groups[firsts])[groups] > 1)


class Repeats:
    """The rows that have an amount and a year, grouped by claim."""

    def __init__(
        self,
        table: Table,
        body: Body,
        columns: RepeatColumns,
        amounts_at: Sequence[int],
        date_at: int,
        order: str | None,
        findings: Findings,
    ) -> None:
        self._table, self._body, self._columns = table, body, columns
        self._amounts_at, self._date_at, self._order = amounts_at, date_at, order
        self._findings = findings

    def settle(self, amounts: Array, years: Array, rule: str | None) -> Settled:
        columns, untouched = self._columns, Settled(amounts, {}, {})
        self._rows = rows = np.flatnonzero(~np.isnan(amounts) & ~np.isnan(years))
        tiers = [
            [i for i in tier if i != self._date_at or tier is columns.valuations]
            for tier in (columns.valuations, columns.periods, columns.other_dates)
        ]
        if rule == "sum" and not columns.claim:
            raise ValueError("the rows of a claim cannot be added: no column has a claim's number")
        if rule == "keep" or not (rule or any(tiers)) or len(rows) < 2 or self._are_distinct():
            return untouched
        self._group(years[rows])
        if _distinct(self._groups) == len(rows):
            return untouched
        if rule == "sum":
            return self._added(amounts)
        for tier in tiers:
            codes = {i: self._codes(i) for i in tier}
            differing = [i for i in tier if _varying(self._groups, codes[i]).any()]
            if rule and len(differing) > 1 and differing[0] in columns.other_dates:
                break
            if differing:
                stamps = _joint(*(codes[i] for i in differing))
                if rule or self._is_plain(differing, stamps, amounts):
                    return self._latest(differing, stamps, amounts, years, rule is None)
                return untouched
        if rule:
            raise ValueError("no one column tells which row of a claim is the latest valuation")
        return untouched

    def _are_distinct(self) -> bool:
        cells = (self._body.columns[i].cells for i in self._columns.claim)
        return any(len(set(each)) == len(each) for each in cells)

    def _codes(self, index: int) -> Codes:
        return _codes(self._body.columns[index].cells)[self._rows]

    def _group(self, years: Array) -> None:
        alone = np.arange(len(years))
        numbers = [self._codes(i) for i in self._columns.claim]
        is_unnumbered = np.all([codes < 0 for codes in numbers], axis=0) if numbers else False
        self._numbers = _joint(np.where(is_unnumbered, alone, -1), *numbers)
        self._in_year = _joint(self._numbers, years)
        if self._date_at in self._columns.valuations and numbers:
            self._groups = self._numbers
        else:
            self._groups = _joint(self._numbers, self._codes(self._date_at))
        most = _MOST_DATES_A_NUMBER * _distinct(self._in_year)
        self._is_numbered = bool(numbers) and _distinct(self._groups) <= most

    def _is_plain(self, differing: list[int], stamps: Codes, amounts: Array) -> bool:
        """Whether the rows are surely valuations. If they only may be, that is noted."""
        repeated = _varying(self._groups, stamps)
        is_common = repeated.mean() >= _TELLING_SHARE
        has_ties = _distinct(_joint(self._groups[repeated], stamps[repeated])) < repeated.sum()
        is_valuation = differing[0] in self._columns.valuations
        if is_valuation and self._is_numbered and self._columns.is_number:
            is_dated = self._date_at not in self._columns.valuations
            if is_dated and not has_ties and not self._are_increments(differing, amounts):
                return True
            asks = True
        elif not is_common or not (is_valuation or self._is_numbered):
            return False
        elif differing[0] in self._columns.other_dates or self._are_own_days(differing[0], stamps):
            asks = False
        else:
            asks = not has_ties or (self._is_numbered and self._is_headed_as_increments())
        rows = self._rows[self._groups == self._groups[np.argmax(repeated)]]
        shared = names(self._table, dict.fromkeys([*self._columns.claim, self._date_at]))
        if self._date_at in differing:
            shared = names(self._table, self._columns.claim)
        seen = (
            f"{places(self._table.unit, self._body.lines[rows].tolist())} have the same {shared} "
            f"and differ in {names(self._table, differing)}"
        )
        if asks:
            raise ValueError(f"a claim seems to have several rows, as {seen}: {_REMEDY}")
        if is_valuation or not has_ties:
            self._findings.warnings.append(
                f"Each row is counted as a claim, but {seen}. If they are one claim, {_REMEDY}."
            )
        return False

    def _are_own_days(self, index: int, stamps: Codes) -> bool:
        """Whether claims with no name or number mostly have a valuation day of their own.

        Claims that are valued again and again would share their days.
        """
        if self._columns.claim:
            return False
        is_dated = self._table.mostly(index, lambda cell: date_kind(cell) in ("date", "serial"))
        return is_dated and _distinct(stamps) > _MOST_OWN_VALUATIONS * len(stamps)

    def _is_headed_as_increments(self) -> bool:
        headings = [words(self._table.header[i]) for i in self._amounts_at]
        return any(_INCREMENT.search(text) and not _TO_DATE.search(text) for text in headings)

    def _are_increments(self, differing: list[int], amounts: Array) -> bool:
        if self._is_headed_as_increments():
            return True
        if [role_of(self._table.header[i]) for i in self._amounts_at] != [Role.PART]:
            return False
        order = np.lexsort((self._ranks(differing)[0], self._groups))
        steps = np.diff(amounts[self._rows][order])[np.diff(self._groups[order]) == 0]
        return bool((steps < 0).mean() > _FALLING_SHARE)

    def _ranks(self, differing: list[int]) -> list[Codes]:
        """The rows' order in time, under each order of day and month that fits."""
        repeated = np.bincount(self._groups)[self._groups] > 1
        timelines = []
        for index in differing:
            whole = self._body.columns[index]
            cells = [whole.cells[row] for row in self._rows.tolist()]
            column = whole._replace(cells=cells, place=lambda i: whole.place(self._rows[i]))  # noqa: B023
            times = _times(column, self._order)
            if (undated := np.isnan(times[0]) & repeated).any():
                problem = "is missing, so the claim's latest row is not known"
                raise column.fault(int(np.argmax(undated)), "valuation", problem)
            timelines.append([np.nan_to_num(each) for each in times])
        # A year or a date comes before the quarter or the month within it.
        timelines.sort(key=lambda times: -times[0].max() if times[0].max() > 1000 else 0)
        readings = max(map(len, timelines))
        return [
            _joint(*(np.unique(t[i % len(t)], return_inverse=True)[1] for t in timelines))
            for i in range(readings)
        ]

    def _latest(
        self, differing: list[int], stamps: Codes, amounts: Array, years: Array, is_unasked: bool
    ) -> Settled:
        ranks = self._ranks(differing)
        groups = self._groups
        is_corrected = _distinct(_joint(self._in_year, stamps)) == _distinct(_joint(groups, stamps))
        if self._is_numbered and is_corrected and self._date_at not in differing:
            groups = self._in_year  # a date of loss may be corrected between valuations
        earlier, *others = (rank < _greatest(groups, rank) for rank in ranks)
        if any((other != earlier).any() for other in others):
            raise ValueError(
                f"the latest of {names(self._table, differing)} depends on the order of day and "
                f"month: choose it with {option('date_order')}"
            )
        self._warn_of_leftovers(groups, ranks[0], ~earlier)
        if is_unasked:
            rows = counted(earlier.sum(), "earlier row is", "earlier rows are")
            self._findings.warnings.append(
                f"A claim has a row for each {names(self._table, differing)}, so its latest is "
                f"used and {rows} left out. To change that, give {option('repeats')}."
            )
        used = {"claim": self._columns.claim, "valuation": differing}
        return Settled(amounts, {EARLIER: self._rows[earlier]}, used)

    def _warn_of_leftovers(self, groups: Codes, rank: Codes, kept: NDArray[np.bool_]) -> None:
        """Of rows that are kept although they may be one claim."""
        tied = kept & (np.bincount(groups, kept)[groups] > 1)
        # A claim whose valuations stop before those of its namesake start may have moved year.
        starts = -_greatest(groups, -rank)
        moved = kept & (rank < _greatest(self._numbers, starts)) & self._is_numbered
        for rows, why in [
            (tied, "share a claim and its latest valuation, and each is counted as a claim"),
            (moved, "have a number that returns later with another date, and both are counted"),
        ]:
            if rows.any():
                lines = places(self._table.unit, self._body.lines[self._rows[rows]].tolist())
                self._findings.warnings.append(f"Some rows {why}: see {lines}.")

    def _added(self, amounts: Array) -> Settled:
        firsts = self._rows[np.unique(self._groups, return_index=True)[1]]
        added = amounts.copy()
        added[firsts] = np.bincount(self._groups, amounts[self._rows])
        others = np.setdiff1d(self._rows, firsts)
        return Settled(added, {ADDED: others}, {"claim": self._columns.claim})


def _greatest(groups: Codes, values: Codes) -> Codes:
    """For each row, the greatest value in its group."""
    greatest = np.full(_distinct(groups), values.min())
    np.maximum.at(greatest, groups, values)
    return greatest[groups]


def _times(column: Column, order: str | None) -> list[Array]:
    """Development periods as numbers, or dates as days under each order that fits."""
    lengths = {cell: duration(cell) for cell in dict.fromkeys(column.cells) if not is_missing(cell)}
    if all(length is not None and date_kind(cell) != "date" for cell, length in lengths.items()):
        return [np.array([lengths.get(cell, np.nan) for cell in column.cells], dtype=np.float64)]
    try:
        return list(parse_days(column, order).values())
    except ValueError:
        if order is None:
            raise
        return list(parse_days(column).values())  # the order given is that of the claim's date
