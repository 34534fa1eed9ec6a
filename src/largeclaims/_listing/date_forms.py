"""The ways in which one date or year is written."""

import calendar
import datetime
import re
from typing import NamedTuple

from largeclaims._listing.cells import EPOCH_1900, FOOTNOTE, Cell, tidy
from largeclaims._listing.headers import folded
from largeclaims._listing.patterns import lazy

ORDERS = ("dmy", "mdy", "ymd")

YEARS = range(1800, 2101)
FIRST_SHORT_YEAR = 1950
_EXCEL_DAYS = range(10_000, 73_416)  # 1927 to 2100
_EXCEL_ZEROS = (EPOCH_1900, datetime.date(1899, 12, 31), datetime.date(1900, 1, 1))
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
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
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
_QUARTER = lazy(r"(\d{4})[-/ ]?q([1-4])|q([1-4])[-/ ]?(\d{4})", re.ASCII)
_PARTS = lazy(r"(\d+|[a-z]+)[-/., ]*(\d+|[a-z]+)(?:[-/.,' ]+(\d+)|(?<=[a-z])(\d+))?[.,]?", re.ASCII)
_EXPONENT_FORM = lazy(r"\d(?:[.,]\d+)?[eE]\+?0{0,2}\d", re.ASCII)
_GROUPED = lazy(r"(?:19|20)([,.' ])\d{3}\1\d{3}", re.ASCII)  # 20190611, formatted as a number
_FOOTNOTES = lazy(rf"(?<=\S)(?: ?{FOOTNOTE}){{1,3}}$")
_LONGEST = 64
_ORDINAL = lazy(r"(?<=\d)(?:st|nd|rd|th|er)\b(?: of\b)?")


class Reading(NamedTuple):
    kind: str
    """One of "date", "serial", "year" and "short year"."""
    days: dict[str, datetime.date]
    """The date under each order that gives one. A year or a month stands as its last day."""
    year_last: bool = False
    """Whether it is in a form that by custom does not start with a two-digit year."""
    as_month: datetime.date | None = None
    """Six digits as a year and a month, which is what "ymd" means if a whole column allows it."""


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
    length = _MONTH_LENGTHS[number - 1] + (number == 2 and calendar.isleap(full))
    if day is not None and not 1 <= int(day) <= length:
        return None
    date = datetime.date(full, number, length if day is None else int(day))
    return None if date in _EXCEL_ZEROS else date


def fixed(kind: str, date: datetime.date | None) -> Reading | None:
    return Reading(kind, dict.fromkeys(ORDERS, date)) if date else None


def _by_order(*dates: datetime.date | None, year_last: bool = False) -> Reading | None:
    days = {order: date for order, date in zip(ORDERS, dates, strict=True) if date}
    return Reading("date", days, year_last) if days else None


def bare_text(cell: Cell) -> str:
    """In lower case, and without a weekday, a time, a footnote's mark or an exponent."""
    text = tidy(cell)
    if len(text) > _LONGEST:
        return ""
    if _EXPONENT_FORM.fullmatch(text):
        return tidy(float(text.replace(",", ".")))
    if _GROUPED.fullmatch(text):
        return re.sub(r"\D", "", text)
    text = _FOOTNOTES.sub("", folded(TIME.sub("", text)))
    return _ORDINAL.sub("", _WEEKDAY.sub("", text)).strip()


def read_single(text: str, epoch: datetime.date = EPOCH_1900) -> Reading | None:
    """The date in a bare text."""
    if match := _YEAR.fullmatch(text):
        digits = re.sub(r"\D", "", match[1])
        return fixed("year" if len(digits) == 4 else "short year", day_of(digits.zfill(2), "12"))
    if match := SERIAL.fullmatch(text):
        days = int(match[1])
        return fixed("serial", epoch + datetime.timedelta(days) if days in _EXCEL_DAYS else None)
    if match := _QUARTER.fullmatch(text):
        return fixed("date", day_of(match[1] or match[4], str(3 * int(match[2] or match[3]))))
    if match := re.fullmatch(r"(\d{8}|\d{6})(?:t\d{4,6}z?|\.0+)?", text, re.ASCII):
        return _read_packed(match[1])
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
    month = day_of(digits[:4], rest) if len(digits) == 6 and first in ("19", "20") else None
    year_first = day_of(digits[:-4], digits[-4:-2], digits[-2:])
    reading = _by_order(day_of(rest, second, first), day_of(rest, first, second), year_first)
    return Reading("date", reading.days if reading else {}, as_month=month) if month else reading
