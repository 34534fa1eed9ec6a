"""The ways in which one date or year is written."""

import calendar
import datetime
import re
from contextlib import suppress
from typing import NamedTuple

from largeclaims._listing.cells import EPOCH_1900, FOOTNOTE, ZERO_RESULT, Cell, option, shown, tidy
from largeclaims._listing.headers import folded
from largeclaims._listing.patterns import lazy

ORDERS = ("dmy", "mdy", "ymd")
ORDINAL_ORDERS = {"ym": "month", "yw": "week", "yd": "day"}
"""The orders of a year and one of its parts."""

YEARS = range(1800, 2101)
FIRST_SHORT_YEAR = 1950
_EXCEL_DAYS = range(10_000, 73_416)  # 1927 to 2100
_EXCEL_ZEROS = (EPOCH_1900, datetime.date(1899, 12, 31), datetime.date(1900, 1, 1))
_LAST_DAY = datetime.date.max.toordinal()
_MONTH_NAMES = (
    "january januar janner janvier, february februar fevrier, march marz maerz mrz mars, "
    "april avril, may mai, june juni juin, july juli juillet, august aout, september septembre, "
    "october oktober octobre, november novembre, december dezember decembre"
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES.split(","), 1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"
}
_WEEKDAY = lazy(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|mo|di|mi|do|fr|sa|so|"
    r"(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|(?:lun|mar|mercre|jeu|vendre|same)di|"
    r"dimanche)\b[.,\s]*(?:den |le )?"
)
TIME = lazy(
    r"[T_: ](?:[01]?\d|2[0-4]):[0-5]\d(?::[0-6]\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?"
    r"(?: ?(?:Z|UTC|GMT|Uhr|[A-Z]{1,3}T))?(?: ?[-+]\d\d(?::?\d\d)?)?(?![\d:])"
)
_YEAR = lazy(r"(?:(?:[acfu]y|uwy) ?)?(\d{1,2}|\d[,.' ]?\d{3})(?:[.,]00?)?", re.ASCII)
SERIAL = lazy(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_MONTHS_IN = {"m": 1, "q": 3, "t": 3, "h": 6, "hy": 6, "hj": 6, "s": 6}
_UNIT = rf"(?P<unit>{'|'.join(_MONTHS_IN)}|[kc]?w|wk|week)"
_PARTS_OF_YEAR = (  # as 2015-Q1 or 2015-W07-3, S1 2015, and 1H15
    lazy(rf"(?P<year>\d{{4}}|\d\d)[-/ ]?{_UNIT} ?(?P<n>\d\d?)(?:-?(?P<weekday>[1-7]))?", re.ASCII),
    lazy(rf"{_UNIT} ?(?P<n>\d\d?)(?:[-/ ']|(?=\d{{4}}))(?P<year>\d{{4}}|\d\d)", re.ASCII),
    lazy(rf"(?P<n>\d)\.? ?{_UNIT}[-/ ]?(?P<year>\d{{4}}|\d\d)", re.ASCII),
)
_ORDINALS = {
    "ym": lazy(r"((?:19|20)\d\d|\d\d?)(\d\d)", re.ASCII),
    "yw": lazy(r"(19[5-9]\d|20\d\d|\d\d?)[-/ ]?(\d\d)", re.ASCII),
    "yd": lazy(r"(\d{4}|\d\d(?![. ])|(?:1[0-4]\d|0[5-9]\d|\d?)(?=\d))[-/. ]?(\d{3})", re.ASCII),
}
_WEEKS = range(54)  # strftime's start at 0
_PARTS = lazy(r"(\d+|[a-z]+)[-/., ]*(\d+|[a-z]+)(?:[-/.,' ]+(\d+)|(?<=[a-z])(\d+))?[.,]?", re.ASCII)
_EXPONENT_FORM = lazy(r"\d(?:[.,]\d+)?[eE]\+?0{0,2}\d", re.ASCII)
_GROUPED = lazy(r"(?:19|20)([,.' ])\d{3}\1\d{3}|\d\d[,' ]\d{3}", re.ASCII)  # as 20,190,611
_FOOTNOTES = lazy(rf"(?<=\S)(?: ?{FOOTNOTE}){{1,3}}$")
_LONGEST = 64
_ENDING = lazy(r"(?<=\d)(?:st|nd|rd|th|er)\b(?: of\b)?")


class Reading(NamedTuple):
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
    return year if year >= FIRST_SHORT_YEAR else 0


def day_of(year: str, month: str, day: str | None = None) -> datetime.date | None:
    if not year.isdigit() or len(year) == 1 or not (day is None or day.isdigit()):
        return None
    full = _full_year(year)
    number = int(month) if month.isdigit() else MONTHS.get(month, 0)
    if full not in YEARS or not 1 <= number <= 12:
        return None
    length = calendar.monthrange(full, number)[1]
    if day is not None and not 1 <= int(day) <= length:
        return None
    date = datetime.date(full, number, length if day is None else int(day))
    return None if date in _EXCEL_ZEROS else date


def _end_of_week(year: str, week: int) -> datetime.date | None:
    """Near enough, as weeks are numbered in several ways. The year is the one written."""
    start, end = day_of(year, "1", "2"), day_of(year, "12")
    if not start or not end or week not in _WEEKS:
        return None
    return min(start + datetime.timedelta(max(7 * week - 2, 0)), end)


def read_ordinal(text: str, order: str) -> datetime.date | None:
    """A year and its month, week or day in figures alone. Only a whole column can tell which."""
    if not (match := _ORDINALS[order].fullmatch(text)):
        return None
    year, number = match[1].zfill(2), int(match[2])
    if order != "yd":
        return day_of(year, match[2]) if order == "ym" else _end_of_week(year, number)
    end = day_of(str(1900 + int(year)) if len(year) == 3 else year, "12")  # 115 is IBM's 2015
    if not end or not 1 <= number <= end.timetuple().tm_yday:
        return None
    return datetime.date(end.year, 1, 1) + datetime.timedelta(number - 1)


def _part_of_year(year: str, unit: str, n: str, weekday: str | None = None) -> datetime.date | None:
    if unit in _MONTHS_IN:
        return None if weekday else day_of(year, str(_MONTHS_IN[unit] * int(n)))
    end = _end_of_week(year, int(n))
    if end and weekday:  # by ISO 8601, under which the day may lie in the year before or after
        monday = datetime.date.fromisocalendar(end.year, 1, 1)
        return monday + datetime.timedelta(7 * (int(n) - 1) + int(weekday) - 1)
    return end


def fixed(kind: str, date: datetime.date | None) -> Reading | None:
    return Reading(kind, dict.fromkeys(ORDERS, date)) if date else None


def epoch_of(given: object) -> datetime.date:
    """A year stands for its first day, but spreadsheets count 1900 from two days earlier."""
    text = TIME.sub("", str(given)).strip()
    if text == "1900":
        return EPOCH_1900
    with suppress(ValueError):
        return datetime.date.fromisoformat(text + "-01-01" * (len(text) == 4))
    raise ValueError(
        f"{option('epoch')} must be a year such as 1970 or a date such as 1899-12-30, "
        f"got {shown(given)}"
    )


def serial(days: int, epoch: datetime.date) -> Reading | None:
    day = datetime.date.fromordinal(min(max(epoch.toordinal() + days, 1), _LAST_DAY))
    return fixed("serial", day if day.year in YEARS and day not in _EXCEL_ZEROS else None)


def _by_order(*dates: datetime.date | None, year_last: bool = False) -> Reading | None:
    days = {order: date for order, date in zip(ORDERS, dates, strict=True) if date}
    return Reading("date", days, year_last) if days else None


def bare_text(cell: Cell) -> str:
    """In lower case, and without a weekday, a time, a footnote's mark or an exponent."""
    text = tidy(cell)
    if len(text) > _LONGEST or cell == ZERO_RESULT:
        return ""
    if _EXPONENT_FORM.fullmatch(text):
        return tidy(float(text.replace(",", ".")))
    if _GROUPED.fullmatch(text):
        return re.sub(r"\D", "", text)
    text = _FOOTNOTES.sub("", folded(TIME.sub("", text)))
    return _ENDING.sub("", _WEEKDAY.sub("", text)).strip()


def read_single(text: str, epoch: datetime.date = EPOCH_1900) -> Reading | None:
    """The date in a bare text."""
    if match := _YEAR.fullmatch(text):
        digits = re.sub(r"\D", "", match[1])
        return fixed("year" if len(digits) == 4 else "short year", day_of(digits.zfill(2), "12"))
    if match := SERIAL.fullmatch(text):
        return serial(int(match[1]), epoch) if int(match[1]) in _EXCEL_DAYS else None
    if match := re.fullmatch(r"(\d{8}|\d{6})(?:t\d{4,6}z?|\.0+)?", text, re.ASCII):
        return _read_packed(match[1])
    for pattern in _PARTS_OF_YEAR if text.islower() else ():
        if match := pattern.fullmatch(text):
            return fixed("date", _part_of_year(**match.groupdict()))
    if text.isdigit() or not (match := _PARTS.fullmatch(text)):
        return None
    first, second, third = match[1], match[2], match[3] or match[4]
    if third is None:
        if len(first) == 4 and first.isdigit():
            return None if re.search(r"\d[.,]\d", text) else fixed("date", day_of(first, second))
        return fixed("date", day_of(second, first) if len(second) == 4 or first in MONTHS else None)
    if first.isalpha():
        return fixed("date", day_of(third, first, second))
    if len(first) == 4:
        return fixed("date", day_of(first, second, third))
    day_first, year_first = day_of(third, second, first), day_of(first, second, third)
    if second.isalpha() and len(third) == 4:
        return fixed("date", day_first)
    if second.isalpha():
        return _by_order(day_first, day_first, year_first, year_last=True)
    return _by_order(day_first, day_of(third, first, second), year_first, year_last="." in text)


def _read_packed(digits: str) -> Reading | None:
    """Six or eight digits with nothing between them."""
    first, second, rest = digits[:2], digits[2:4], digits[4:]
    year_first = day_of(digits[:-4], digits[-4:-2], digits[-2:])
    return _by_order(day_of(rest, second, first), day_of(rest, first, second), year_first)
