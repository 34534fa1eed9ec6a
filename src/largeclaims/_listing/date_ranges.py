"""An event that lasts some days is dated by its start."""

import datetime
import re

from largeclaims._listing.date_forms import MONTHS, Reading, day_of, fixed, read_single
from largeclaims._listing.patterns import lazy

_FROM = lazy(r"^(?:from|between|vom|von|du|de|entre le) ")
_UNTIL = lazy(r" ?(?:-{1,2}|/|~|&|\.{2,3}) ?| (?:to|until|till|through|and|bis|und|au?|et) ")
_SEASON = lazy(r"(?:(?:[acfu]y|uwy) ?)?(\d{4}) ?[-/] ?(\d\d|\d{4})", re.ASCII)
_DAY_AND_MONTH = lazy(r"(\d\d?)(?:[./](\d\d?))?\.?", re.ASCII)
_TWO_DAYS = (  # as in 5/14-16/2020 and 2020-05-14/16
    lazy(r"(\d\d?/)(\d\d?)-(\d\d?)(/\d{4})"),
    lazy(r"(\d{4}-\d\d-)(\d\d)/(\d\d)()"),
)
_TOKEN = lazy(r"\d+|[^\W\d]+")


def read_range(text: str) -> Reading | None:
    """The start of a range of days or months, or the first year of a season such as 2019/20."""
    if season := _SEASON.fullmatch(text):
        follows = str(int(season[1]) + 1).endswith(season[2])
        return fixed("year", day_of(season[1], "12")) if follows else None
    text = _FROM.sub("", text)
    for pattern in _TWO_DAYS:
        if days := pattern.fullmatch(text):
            return _in_full(days.expand(r"\1\2\4"), days.expand(r"\1\3\4"))
    for cut in _UNTIL.finditer(text):
        start, end = text[: cut.start()], text[cut.end() :]
        if reading := _in_full(start, end) or _with_names(start, end) or _in_figures(start, end):
            return reading
    return _with_names(text, text) if len(_TOKEN.findall(text)) == 3 else None  # 2020 14 May


def _date(text: str) -> Reading | None:
    reading = read_single(text) if not text.isdecimal() or len(text) == 8 else None
    return reading if reading and reading.kind == "date" else None


def _in_full(start: str, end: str) -> Reading | None:
    """As "28.12.2020 - 04.01.2021"."""
    first, last = _date(start), _date(end)
    if not first or not last or not (re.search(r"\d{4}", start) or start[0].isdigit()):
        return None
    if len(_TOKEN.findall(start)) != len(_TOKEN.findall(end)):
        return None
    days = {order: day for order, day in first.days.items() if day <= last.days.get(order, day.min)}
    return first._replace(days=days) if days else None


def _parts(text: str) -> dict[str, str] | None:
    """The year, the named month and the day, as far as they are there."""
    tokens = _TOKEN.findall(text)
    parts = {
        "month" if token in MONTHS else "year" if len(token) == 4 else "day": token
        for token in tokens
        if token in MONTHS or (token.isdecimal() and len(token) in (1, 2, 4))
    }
    return parts if len(parts) == len(tokens) else None


def _with_names(start: str, end: str) -> Reading | None:
    """As "Dec 28 - Jan 4, 2021" or "2020 14-16 May". Each end lends what the other lacks."""
    left, right = _parts(start), _parts(end)
    if not left or not right or ("day" in left) != ("day" in right):
        return None
    if not {"year", "month"} <= left.keys() | right.keys():
        return None
    if "day" not in left and not ("month" in left and "month" in right):
        return None

    def dated(own: dict[str, str], other: dict[str, str], shift: int) -> datetime.date | None:
        year = own.get("year") or str(int(other["year"]) + shift)
        return day_of(year, own.get("month") or other["month"], own.get("day"))

    crosses = (
        "month" in left and "month" in right and MONTHS[left["month"]] > MONTHS[right["month"]]
    )
    first, last = dated(left, right, -crosses), dated(right, left, crosses)
    return fixed("date", first) if first and last and first <= last else None


def _in_figures(start: str, end: str) -> Reading | None:
    """As "14.-16.05.2020" or "12/28 - 1/4/2021"."""
    match, last = _DAY_AND_MONTH.fullmatch(start), _date(end)
    if not match or not last or not re.fullmatch(r"\d\d?[./]\d\d?[./]\d{4}", end):
        return None
    days = {}
    for order, until in last.days.items():
        if match[2]:
            day, month = (match[1], match[2]) if order == "dmy" else (match[2], match[1])
        elif order == "dmy":
            day, month = match[1], str(until.month)
        else:
            continue
        first = day_of(str(until.year - (int(month) > until.month)), month, day)
        if first and first <= until:
            days[order] = first
    return Reading("date", days) if days else None
