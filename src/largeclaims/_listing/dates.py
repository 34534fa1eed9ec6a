"""A column of dates or years. One order of day, month and year holds for the whole column."""

import datetime
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing import date_forms as forms
from largeclaims._listing.cells import Cell, Column, Flags, is_missing, nearly_all, numbered, tidy
from largeclaims._listing.date_forms import ORDERS, Reading, bare_text, read_ordinal, read_single
from largeclaims._listing.date_ranges import read_range
from largeclaims._listing.headers import words

_DAY_NUMBER = re.compile(r"(-?\d{1,6})(?:[.,]\d+)?", re.ASCII)
_NO_DATE = re.compile(r"-|\(\D+\)")  # as a pivot table's (blank), in any language
_SHORTEST = {"ym": 6, "yw": 6, "yd": 5}  # of the texts that suggest such an order
_PART_HEADINGS = {
    "ym": re.compile(r"yy ?mm|jj ?mm|aa ?mm|month|monat|mois"),
    "yw": re.compile(r"yy ?ww|jj ?ww|week|woche|semaine"),
}
_OTHER_EPOCHS = "they count days from 1970, as in R, or from 1960, as in SAS and Stata"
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
    is_ordinal = any(len(text) >= n and read_ordinal(text, order) for order, n in _SHORTEST.items())
    return "ordinal" if is_ordinal else None


def is_day_or_month(cell: Cell) -> bool:
    """Weeks and days of a year need a heading, as too many numbers could be one."""
    return date_kind(cell) == "date" or _unasked(bare_text(cell), "ym") is not None


def _unasked(text: str, order: str) -> datetime.date | None:
    """Four digits are a year unless the user says otherwise, or a year's day has lost a zero."""
    return read_ordinal(text, order) if len(text) > 4 or order == "yd" else None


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
        self._column, self._has_order = column, order is not None
        self._doubts: list[str] = []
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
        years = [x.days["ymd"].year for x in self._readings.values() if x.kind == "serial"]
        if not epoch and nearly_all(x <= datetime.date.today().year - _LATER_EPOCH for x in years):
            self._doubt_epoch(f"a spreadsheet's day numbers, from {min(years)} to {max(years)}")

    def dates(self) -> Dates:
        """The calendar years and the latest date."""
        readings, orders = self._readings, self._orders
        if self._is_year_last():
            orders = [order for order in orders if order != "ymd"]
            self._doubt_order("to end in the year", "ymd")
        years = np.full(max(self._codes, default=0) + 1, np.nan)
        for code, reading in readings.items():
            years[code] = self._one_year(code, {o: reading.days[o].year for o in orders})
        if (future := years > datetime.date.today().year + 1).any():
            code = int(np.argmax(future))
            self._doubts.append(f"The date {self._quote(code)} is read as in {years[code]:.0f}.")
        if not self._has_order:
            self._doubt_years()
        latest = None
        if any(reading.kind in ("date", "serial") for reading in readings.values()):
            latest = max(reading.days[order] for reading in readings.values() for order in orders)
        return Dates(years[self._codes], latest, tuple(self._doubts))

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

    def _of_width(self, *widths: int) -> dict[int, str]:
        return {i: x for i, x in self._figures.items() if x.isdecimal() and len(x) in widths}

    def _read_figures(self, order: str | None, epoch: datetime.date | None) -> None:
        """Bare figures mean the same throughout a column, which tells more than any one of them."""
        figures = self._figures
        years = sum(each.kind == "year" for each in self._readings.values())
        if 2 * years >= len(figures) and order not in _SHORTEST:
            return
        if epoch:
            numbers = {code: _DAY_NUMBER.fullmatch(text) for code, text in figures.items()}
            self._put({i: forms.serial(int(x[1]), epoch) for i, x in numbers.items() if x})
        elif order in _SHORTEST:
            self._put_ordinals({i: read_ordinal(text, order) for i, text in figures.items()})
        elif not self._read_months() and (order or not self._read_ordinals()):
            self._restore_zeros()

    def _put_ordinals(self, days: Mapping[int, datetime.date | None]) -> None:
        """Digits that do not fit are unreadable. A date in another form stays as it is."""
        fitting = (i for i, day in days.items() if day or self._figures[i].isdecimal())
        self._put({i: forms.fixed("date", days[i]) for i in fitting})

    def _read_months(self) -> bool:
        """If all those of six digits can be a year and its month, that is what ymd means."""
        months = {code: read_ordinal(text, "ym") for code, text in self._of_width(6).items()}
        if not months or not all(months.values()):
            return False
        days = {code: self._readings[code].days for code in months.keys() & self._readings}
        both = {i: days.get(i, {}) | {"ymd": month} for i, month in months.items() if month}
        self._put({code: Reading("date", each) for code, each in both.items()})
        return True

    def _read_ordinals(self) -> bool:
        """As a year and its month, week or day, if nearly all fit that and no calendar date."""
        for order, length in _SHORTEST.items():
            days = {code: _unasked(text, order) for code, text in self._figures.items()}
            telling = (days[code] for code, text in self._figures.items() if len(text) >= length)
            if any(telling) and nearly_all(days.values()):
                break
        else:
            return False
        # A month 00 must not make the others the 20th of some month.
        if order != "ym" and self._fits_calendar(order, days):
            return False
        may_count_days = any(each.kind == "serial" for each in self._readings.values())
        self._put_ordinals(days)
        if may_count_days:
            self._doubt_epoch("a year and its day")
        return True

    def _fits_calendar(self, order: str, days: Mapping[int, datetime.date | None]) -> bool:
        """Whether nearly all the figures are also dates with a day and a month.

        Where that gives other years, it takes a warning if all of them are, and else a question.
        """
        dated = {i: each.days for i, each in self._readings.items() if each.kind != "serial"}
        fits = {o: [o in dated.get(i, ()) for i in days] for o in ORDERS}
        rivals = [o for o in ORDERS if nearly_all(fits[o])]
        for code, day in days.items():
            years = {o: dated[code][o].year for o in rivals if o in dated.get(code, ())}
            if day and {*years.values()} - {day.year}:
                if not any(map(all, fits.values())):
                    self._one_year(code, years | {order: day.year})
                self._doubt_order("to have a day and a month", order)
                break
        return bool(rivals)

    def _restore_zeros(self) -> None:
        for width, shorter in _LOST_ZEROS.items():
            padded = {i: read_single(x.zfill(width)) for i, x in self._of_width(*shorter).items()}
            if self._of_width(width).keys() & self._readings and nearly_all(padded.values()):
                self._put(padded)

    def _one_year(self, code: int, years: dict[str, int]) -> int:
        """From a cell's year under each order that fits the column."""
        first, *others = sorted(set(years.values()))
        if others:
            choice = f"choose {' or '.join(years)} with {{}}"
            remedy = self._column.remedy(choice, "date_order", "write years with four digits")
            problem = f"may be in {first} or {others[0]}: {remedy}"
            raise self._column.fault(self._codes.index(code), "date", problem)
        return first

    def _doubt(self, taken: str, otherwise: str, remedy: str) -> None:
        first = self._quote(min(self._readings))
        self._doubts.append(f"Dates such as {first} are taken {taken}. If {otherwise}, {remedy}.")

    def _doubt_order(self, taken: str, order: str) -> None:
        part = forms.ORDINAL_ORDERS.get(order)
        otherwise = f"they are a year and its {part}" if part else "they start with it"
        remedy = self._column.remedy(f"give {order!r} as {{}}", "date_order", "give years")
        self._doubt(taken, otherwise, remedy)

    def _doubt_epoch(self, taken: str) -> None:
        remedy = self._column.remedy("give that year as {}", "epoch", "give them as dates")
        self._doubt(f"as {taken}", _OTHER_EPOCHS, remedy)

    def _doubt_years(self) -> None:
        """The years 1903 and 2011 may be months, and 1937 a week, if no year rules that out.

        Those from 2000 on are common, so it takes a heading or an earlier year to raise the doubt.
        One stray year is not enough for weeks, which half of all years could be.
        """
        texts, kinds = self._of_width(4), {each.kind for each in self._readings.values()}
        if kinds != {"year"} or not self._readings.keys() <= texts.keys():
            return
        recent = [texts[code] >= "2000" for code in self._codes if code in self._readings]
        for order, is_usual in ("ym", all(recent)), ("yw", nearly_all(recent)):
            is_headed = _PART_HEADINGS[order].search(words(self._column.heading))
            fits = all(read_ordinal(texts[code], order) for code in self._readings)
            if fits and (is_headed or not is_usual):
                self._doubt_order("as years", order)
                return

    def _why_not(self, text: str) -> str:
        if re.fullmatch(r"(?:\d\d?[-/.]\d\d?[-/.])?[2-4]\d", text):
            first = forms.FIRST_SHORT_YEAR
            return f"is not a date from {first} to next year: write years with four digits"
        hint = self._column.remedy(" (months, weeks and days of a year need {}, ", "date_order", "")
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
        texts = self._of_width(6)
        if "ymd" not in self._orders[1:] or not self._readings.keys() <= texts.keys():
            return False
        if all(read_ordinal(texts[code], "ym") for code in self._readings):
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
