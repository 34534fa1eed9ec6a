"""A column of dates or years. One order of day, month and year holds for the whole column."""

import calendar
import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.cells import Cell, Column, is_missing, option, tidy
from largeclaims._listing.headers import folded

ORDERS = ("dmy", "mdy", "ymd")

_YEARS = range(1800, 2101)
_FIRST_SHORT_YEAR = 1950
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_EXCEL_DAYS = range(10_000, 73_416)  # 1927 to 2100
_EXCEL_ZEROS = (_EXCEL_EPOCH, datetime.date(1899, 12, 31), datetime.date(1900, 1, 1))
_MONTH_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_MONTH_NAMES = (
    "january januar janner janvier",
    "february februar fevrier",
    "march marz maerz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember decembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|mo|di|mi|do|fr|sa|so|"
    r"(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|(?:lun|mar|mercre|jeu|vendre|same)di|"
    r"dimanche)\b[.,\s]*(?:den |le )?"
)
_TIME = re.compile(
    r"[T_: ](?:[01]?\d|2[0-4]):[0-5]\d(?::[0-6]\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?"
    r"(?: ?(?:Z|UTC|GMT|Uhr|[A-Z]{1,3}T))?(?: ?[-+]\d\d(?::?\d\d)?)?(?![\d:])"
)
_YEAR = re.compile(r"(?:(?:[acfu]y|uwy) ?)?(\d{1,2}|\d[,.' ]?\d{3})(?:[.,]00?)?", re.ASCII)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_QUARTER = re.compile(r"(\d{4})[-/ ]?q([1-4])|q([1-4])[-/ ]?(\d{4})", re.ASCII)
_PARTS = re.compile(
    r"(\d+|[a-z]+)[-/., ]*(\d+|[a-z]+)(?:[-/.,' ]+(\d+)|(?<=[a-z])(\d+))?[.,]?", re.ASCII
)
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b(?: of\b)?")


class Dates(NamedTuple):
    years: Array
    """With nan where there is none."""
    latest: datetime.date | None
    """None if only years are known."""


class _Reading(NamedTuple):
    kind: str
    """One of "date", "serial", "year" and "short year"."""
    days: dict[str, datetime.date]
    """The date under each order that gives one. A year or a month stands as its last day."""
    year_last: bool = False
    """Whether it is in a form that by custom does not start with a two-digit year."""


def _full_year(digits: str) -> int:
    if len(digits) > 2:
        return int(digits) if len(digits) == 4 else 0
    latest = datetime.date.today().year + 1
    year = latest - (latest - int(digits)) % 100
    return year if year >= _FIRST_SHORT_YEAR else 0


def _day(year: str, month: str, day: str | None = None) -> datetime.date | None:
    if not year.isdigit() or len(year) == 1 or not (day is None or day.isdigit()):
        return None
    full = _full_year(year)
    number = int(month) if month.isdigit() else _MONTHS.get(month, 0)
    if full not in _YEARS or not 1 <= number <= 12:
        return None
    length = _MONTH_LENGTHS[number - 1] + (number == 2 and calendar.isleap(full))
    if day is not None and not 1 <= int(day) <= length:
        return None
    date = datetime.date(full, number, length if day is None else int(day))
    return None if date in _EXCEL_ZEROS else date


def _fixed(kind: str, date: datetime.date | None) -> _Reading | None:
    return _Reading(kind, dict.fromkeys(ORDERS, date)) if date else None


def _by_order(*dates: datetime.date | None, year_last: bool = False) -> _Reading | None:
    days = {order: date for order, date in zip(ORDERS, dates, strict=True) if date}
    return _Reading("date", days, year_last) if days else None


def _read(cell: Cell) -> _Reading | None:
    text = tidy(cell)
    if len(text) > 64:
        return None
    text = _ORDINAL.sub("", _WEEKDAY.sub("", folded(_TIME.sub("", text)))).strip()
    if match := _YEAR.fullmatch(text):
        digits = re.sub(r"\D", "", match[1])
        return _fixed("year" if len(digits) == 4 else "short year", _day(digits.zfill(2), "12"))
    if match := _SERIAL.fullmatch(text):
        days = int(match[1])
        date = _EXCEL_EPOCH + datetime.timedelta(days)
        return _fixed("serial", date if days in _EXCEL_DAYS else None)
    if match := _QUARTER.fullmatch(text):
        return _fixed("date", _day(match[1] or match[4], str(3 * int(match[2] or match[3]))))
    if match := re.fullmatch(r"(\d{8})(?:t\d{4,6}z?)?|\d{6}", text, re.ASCII):
        return _read_packed(match[1] or text)
    if text.isdigit() or not (match := _PARTS.fullmatch(text)):
        return None
    first, second, third = match[1], match[2], match[3] or match[4]
    if third is None:
        if len(first) == 4 and first.isdigit():
            return None if re.search(r"\d[.,]\d", text) else _fixed("date", _day(first, second))
        return _fixed("date", _day(second, first) if len(second) == 4 or first in _MONTHS else None)
    if first.isalpha():
        return _fixed("date", _day(third, first, second))
    if len(first) == 4:
        return _fixed("date", _day(first, second, third))
    day_first, year_first = _day(third, second, first), _day(first, second, third)
    if second.isalpha() and len(third) == 4:
        return _fixed("date", day_first)
    if second.isalpha():
        return _by_order(day_first, day_first, year_first, year_last=True)
    return _by_order(day_first, _day(third, first, second), year_first, year_last="." in text)


def _read_packed(digits: str) -> _Reading | None:
    """Six or eight digits with nothing between them."""
    first, second, rest = digits[:2], digits[2:4], digits[4:]
    if len(digits) == 8:
        year_first = _day(digits[:4], digits[4:6], digits[6:])
    else:
        year_first = _day(digits[:4], rest) if first in ("19", "20") else None
    return _by_order(_day(rest, second, first), _day(rest, first, second), year_first)


def date_kind(cell: Cell) -> str | None:
    """What sort of date the cell could be, taken alone."""
    reading = _read(cell)
    return reading.kind if reading else None


def parse_dates(column: Column, order: str | None = None) -> Dates:
    """The column's calendar years and its latest date. Each distinct day is parsed once."""
    cells = _without_times(column.cells)
    numbered: dict[Cell, int] = {}
    codes = [numbered.setdefault(cell, len(numbered)) for cell in cells]
    readings: dict[int, _Reading] = {}
    for code, cell in enumerate(numbered):
        if reading := _read(cell):
            readings[code] = reading
        elif not is_missing(cell) and tidy(cell) != "-":
            raise column.fault(codes.index(code), "date", _why_not(cell))

    kinds = {reading.kind: code for code, reading in reversed(readings.items())}
    for bare in ("short year", "serial"):
        others = kinds.keys() - {bare} - ({"date"} if bare == "serial" else set())
        if bare in kinds and others:
            one, other = (column.quote(codes.index(kinds[kind])) for kind in (min(others), bare))
            raise ValueError(f"{one} and {other} are different kinds of date: use one throughout")

    orders = _orders(column, codes, readings, order)
    years = np.full(len(numbered), np.nan)
    for code, reading in readings.items():
        years[code] = reading.days[orders[0]].year
    latest = None
    if kinds.keys() & {"date", "serial"}:
        latest = max(reading.days[order] for reading in readings.values() for order in orders)
    return Dates(years[codes], latest)


def _without_times(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Only for speed: timestamps are all distinct, and their days are not."""
    probe = cells[:: len(cells) // 50 + 1]
    if any(isinstance(cell, str) and ":" in cell for cell in probe):
        cells = [_TIME.sub("", cell) if isinstance(cell, str) else cell for cell in cells]
    if any(match and match[1] != match[0] for match in map(_SERIAL.fullmatch, map(tidy, probe))):
        serials = map(_SERIAL.fullmatch, map(str, cells))
        cells = [match[1] if match else cell for match, cell in zip(serials, cells, strict=True)]
    return cells


def _why_not(cell: Cell) -> str:
    if re.fullmatch(r"(?:\d\d?[-/.]\d\d?[-/.])?[2-4]\d", tidy(cell)):
        return f"is not a date from {_FIRST_SHORT_YEAR} to next year: write years with four digits"
    return f"is not a date or a year from {_YEARS[0]} to {_YEARS[-1]}"


def _orders(
    column: Column, codes: list[int], readings: dict[int, _Reading], given: str | None
) -> list[str]:
    """The orders that fit every cell. They agree on each year."""
    orders = [given] if given else list(ORDERS)
    deciding = 0
    for code, reading in readings.items():
        fitting = [order for order in orders if order in reading.days]
        if not fitting and given:
            raise column.fault(codes.index(code), "date", f"is not a date in the order {given}")
        if not fitting:
            one, other = column.quote(codes.index(deciding)), column.quote(codes.index(code))
            raise ValueError(
                f"{one} and {other} have day, month and year in different orders: "
                "use one throughout"
            )
        if fitting != orders:
            orders, deciding = fitting, code
    if len(orders) > 1 and any(reading.year_last for reading in readings.values()):
        orders = [order for order in orders if order != "ymd"]
    for code, reading in readings.items():
        years = sorted({reading.days[order].year for order in orders})
        if len(years) > 1:
            remedy = f"choose {' or '.join(orders)} with {option('date_order')}"
            raise column.fault(
                codes.index(code),
                "date",
                f"may be in {years[0]} or {years[1]}: "
                f"{remedy if column.in_file else 'write years with four digits'}",
            )
    return orders
