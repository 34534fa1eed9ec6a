"""A column of dates or years. One order of day, month and year holds for the whole column."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing import date_forms as forms
from largeclaims._listing.cells import Cell, Column, Flags, is_missing, nearly_all, numbered, tidy
from largeclaims._listing.date_forms import ORDERS, Reading, bare_text, read_ordinal, read_single
from largeclaims._listing.date_ranges import read_range

_DAY_NUMBER = re.compile(r"(-?\d{1,6})(?:[.,]\d+)?", re.ASCII)
_NO_DATE = re.compile(r"-|\(\D+\)")  # as a pivot table's (blank), in any language
_SHORTEST = {"ym": 6, "yw": 6, "yd": 5}  # of the texts that suggest such an order
_LOST_ZEROS = {6: (3, 4, 5), 8: (7,)}  # as a number, 050603 has five digits
_LATER_EPOCH = 60  # years from a spreadsheet's to the next in common use


class Dates(NamedTuple):
    years: Array
    """With nan where there is none."""
    latest: datetime.date | None
    """None if only years are known."""
    warnings: tuple[str, ...] = ()


def date_kind(cell: Cell) -> str | None:
    """What sort of date the cell could be, taken alone."""
    text = bare_text(cell)
    if reading := read_single(text) or read_range(text):
        return reading.kind
    orders = (order for order, length in _SHORTEST.items() if len(text) >= length)
    return "ordinal" if any(read_ordinal(text, order) for order in orders) else None


def is_day_or_month(cell: Cell) -> bool:
    """Weeks and days of a year need a heading, as too many numbers could be one."""
    return date_kind(cell) == "date" or read_ordinal(bare_text(cell), "ym") is not None


def is_range(cell: Cell) -> bool:
    text = bare_text(cell)
    return read_single(text) is None and read_range(text) is not None


class DateColumn:
    """Each distinct cell is parsed once, and is known by its code.

    An `excused` row has no year if its date cannot be read, or is unlike those of the others.
    """

    def __init__(
        self,
        column: Column,
        order: str | None = None,
        epoch: datetime.date | None = None,
        excused: Flags | None = None,
    ) -> None:
        self._column, self._has_epoch, self._taken_as = column, epoch is not None, ""
        self._could_be = ""  # an order of weeks or days that fits too, and gives other years
        cells, self._codes = numbered(_without_times(column.cells))
        texts = dict(enumerate(map(bare_text, cells)))
        self._figures = {code: text for code, text in texts.items() if re.search(r"\d", text)}
        self._readings: dict[int, Reading] = {}
        self._put({i: read_single(x, column.epoch) or read_range(x) for i, x in texts.items()})
        self._read_figures(order, epoch)
        unread = texts.keys() - self._readings.keys()
        faulty = [
            i for i in unread if not (is_missing(cells[i]) or _NO_DATE.fullmatch(tidy(cells[i])))
        ]
        is_needed = np.ones(len(self._codes), dtype=bool) if excused is None else ~excused
        if faulty and (rows := np.flatnonzero(np.isin(self._codes, faulty) & is_needed).tolist()):
            column.unreadable(rows, "date", self._why_not(tidy(column.cells[rows[0]])))
        if not is_needed.all():
            needed = set(np.unique(np.array(self._codes)[is_needed]).tolist())
            kinds = {self._readings[code].kind for code in needed & self._readings.keys()}
            kinds |= {"year", "date"} if kinds <= {"year", "date"} else set()
            self._put({i: None for i, each in self._readings.items() if each.kind not in kinds})
        self._check_kinds()
        self._orders = self._fitting_orders(order if order in ORDERS else None)

    def dates(self) -> Dates:
        """The calendar years and the latest date."""
        readings, warnings = self._readings, list(self._doubts_of_numbers())
        orders = self._orders
        if self._is_year_last():
            orders = [order for order in orders if order != "ymd"]
            remedy = self._column.remedy("give 'ymd' as {}", "date_order", "give years")
            warnings.append(
                f"Dates such as {self._quote(min(readings))} are taken to end in the year. If they "
                f"start with it, {remedy}."
            )
        years = np.full(max(self._codes, default=0) + 1, np.nan)
        for code, reading in readings.items():
            years[code] = self._one_year(code, {o: reading.days[o].year for o in orders})
        if (future := years > datetime.date.today().year + 1).any():
            code = int(np.argmax(future))
            warnings.append(f"The date {self._quote(code)} is read as in {years[code]:.0f}.")
        latest = None
        if any(reading.kind in ("date", "serial") for reading in readings.values()):
            latest = max(reading.days[order] for reading in readings.values() for order in orders)
        return Dates(years[self._codes], latest, tuple(warnings))

    def times(self) -> list[Array]:
        """Each row's year with the day as its fraction, or nan, under each order that fits."""
        times = np.full((len(self._orders), max(self._codes, default=0) + 1), np.nan)
        for code, reading in self._readings.items():
            days = (reading.days[order] for order in self._orders)
            times[:, code] = [day.year + day.timetuple().tm_yday / 367 for day in days]
        return list(times[:, self._codes])

    def _quote(self, code: int) -> str:
        return self._column.quote(self._codes.index(code))

    def _put(self, new: Mapping[int, Reading | None]) -> None:
        self._readings = {i: each for i, each in sorted({**self._readings, **new}.items()) if each}

    def _read_figures(self, order: str | None, epoch: datetime.date | None) -> None:
        """Bare figures mean the same throughout a column, which tells more than any one of them."""
        figures, readings, is_ordinal = self._figures, self._readings, order in _SHORTEST
        digits = {code: text for code, text in figures.items() if text.isdecimal()}
        months = {code: read_ordinal(text, "ym") for code, text in digits.items() if len(text) == 6}
        if (
            2 * sum(each.kind == "year" for each in readings.values()) >= len(figures)
            and not is_ordinal
        ):
            return
        if epoch:
            numbers = {code: _DAY_NUMBER.fullmatch(text) for code, text in figures.items()}
            self._put(
                {i: forms.serial(int(match[1]), epoch) for i, match in numbers.items() if match}
            )
        elif months and all(months.values()) and not is_ordinal:
            days = {code: readings[code].days if code in readings else {} for code in months}
            self._put({i: Reading("date", days[i] | {"ymd": x}) for i, x in months.items() if x})
        elif (ordinal := order or self._likely_order()) in _SHORTEST:
            if not order and any(each.kind == "serial" for each in readings.values()):
                self._taken_as = "a year and its day"
            found = {code: read_ordinal(text, str(ordinal)) for code, text in figures.items()}
            self._put({i: forms.fixed("date", x) for i, x in found.items() if x or i in digits})
        else:
            for width in {len(digits[i]) for i in digits.keys() & readings} & _LOST_ZEROS.keys():
                short = [code for code, text in digits.items() if len(text) in _LOST_ZEROS[width]]
                padded = {code: read_single(digits[code].zfill(width)) for code in short}
                self._put(padded if nearly_all(padded.values()) else {})

    def _likely_order(self) -> str | None:
        """Of a year and its month, week or day, if nearly all the figures fit it."""
        figures, longest = self._figures, max(map(len, self._figures.values()), default=0)
        for order in (order for order, length in _SHORTEST.items() if longest >= length):
            days = {code: read_ordinal(text, order) for code, text in figures.items()}
            if not nearly_all(days.values()):
                continue
            if order == "ym":  # a month 00 must not make the others the 20th of some month
                return order
            dated = {i: each.days for i, each in self._readings.items() if each.kind != "serial"}
            rivals = [o for o in ORDERS if nearly_all(o in dated.get(i, ()) for i in figures)]
            is_calendar = any(all(o in dated.get(i, ()) for i in figures) for o in rivals)
            for code, day in days.items():
                years = {o: dated[code][o].year for o in rivals if o in dated.get(code, ())}
                if day and not is_calendar:
                    self._one_year(code, years | {order: day.year})
                elif day and {*years.values()} != {day.year}:
                    self._could_be = order
            return None if rivals else order
        return None

    def _one_year(self, code: int, years: dict[str, int]) -> int:
        """From a cell's year under each order that fits the column."""
        first, *others = sorted(set(years.values()))
        if others:
            choice = f"choose {' or '.join(years)} with {{}}"
            remedy = self._column.remedy(choice, "date_order", "write years with four digits")
            problem = f"may be in {first} or {others[0]}: {remedy}"
            raise self._column.fault(self._codes.index(code), "date", problem)
        return first

    def _doubts_of_numbers(self) -> Iterator[str]:
        """Of those that would also be dates in another form, or if counted from another day."""
        if order := self._could_be:
            remedy = self._column.remedy(f"give {order!r} as {{}}", "date_order", "give years")
            yield (
                f"Dates such as {self._quote(min(self._readings))} are taken to have a day and a "
                f"month. If they are a year and its {'week' if order == 'yw' else 'day'}, {remedy}."
            )
        years = [x.days["ymd"].year for x in self._readings.values() if x.kind == "serial"]
        taken, reach = self._taken_as, datetime.date.today().year - _LATER_EPOCH
        if not self._has_epoch and nearly_all(year <= reach for year in years):
            taken = f"a spreadsheet's day numbers, from {min(years)} to {max(years)}"
        if taken and self._readings:
            yield (
                f"Dates such as {self._quote(min(self._readings))} are taken as {taken}. If they "
                "count days from 1970, as in R, or from 1960, as in SAS and Stata, "
                f"{self._column.remedy('give that year as {}', 'epoch', 'give them as dates')}."
            )

    def _why_not(self, text: str) -> str:
        if re.fullmatch(r"(?:\d\d?[-/.]\d\d?[-/.])?[2-4]\d", text):
            first = forms.FIRST_SHORT_YEAR
            return f"is not a date from {first} to next year: write years with four digits"
        hint = self._column.remedy(" (weeks and days of a year need {}, ", "date_order", "")
        hint += self._column.remedy("and counts of days {})", "epoch", "")
        hint *= _DAY_NUMBER.fullmatch(text) is not None
        return f"is not a date or a year from {forms.YEARS[0]} to {forms.YEARS[-1]}{hint}"

    def _check_kinds(self) -> None:
        kinds = {reading.kind: code for code, reading in reversed(self._readings.items())}
        for bare, allowed in ("short year", ""), ("serial", "date"):
            if bare in kinds and (others := kinds.keys() - {bare, allowed}):
                both = f"{self._quote(kinds[min(others)])} and {self._quote(kinds[bare])}"
                raise ValueError(f"{both} are different kinds of date: use one throughout")

    def _fitting_orders(self, given: str | None) -> list[str]:
        orders, deciding = [given] if given else list(ORDERS), 0
        for code, reading in self._readings.items():
            fitting = [order for order in orders if order in reading.days]
            if not fitting and given:
                problem = f"is not a date in the order {given}"
                raise self._column.fault(self._codes.index(code), "date", problem)
            if not fitting:
                raise ValueError(
                    f"{self._quote(deciding)} and {self._quote(code)} have day, month and year in "
                    "different orders: use one throughout"
                )
            if fitting != orders:
                orders, deciding = fitting, code
        by_custom = [x.year_last for x in self._readings.values() if len(set(x.days.values())) > 1]
        is_year_last = len(orders) > 1 and 2 * sum(by_custom) > len(by_custom)
        return [order for order in orders if not (is_year_last and order == "ymd")]

    def _is_year_last(self) -> bool:
        """Whether six digits that could start with the year more likely end in it.

        Days of the month that are taken for years spread more widely than a listing's years do.
        """
        texts = [self._figures.get(code, "") for code in self._readings]
        if "ymd" not in self._orders[1:] or not all(x.isdecimal() and len(x) == 6 for x in texts):
            return False
        if all(read_ordinal(text, "ym") for text in texts):
            return False
        days = [reading.days for reading in self._readings.values()]
        last, first = ([each[o].year for each in days] for o in (self._orders[0], "ymd"))
        return bool(np.ptp(last) < np.ptp(first)) and {year % 100 for year in last} != {1}


def _without_times(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Only for speed: timestamps are all distinct, and their days are not."""
    probe, serial = cells[:: len(cells) // 50 + 1], forms.SERIAL.fullmatch
    if any(isinstance(cell, str) and ":" in cell for cell in probe):
        cells = [forms.TIME.sub("", cell) if isinstance(cell, str) else cell for cell in cells]
    if any(match and match[1] != match[0] for match in map(serial, map(tidy, probe))):
        cells = [match[1] if (match := serial(str(cell))) else cell for cell in cells]
    return cells
