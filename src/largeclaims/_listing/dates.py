"""A column of dates or years. One order of day, month and year holds for the whole column."""

import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._listing.cells import (
    EPOCH_1900,
    Cell,
    Column,
    Unreadable,
    is_missing,
    numbered,
    option,
    refuse,
    tidy,
)
from largeclaims._listing.date_forms import (
    FIRST_SHORT_YEAR,
    ORDERS,
    SERIAL,
    TIME,
    YEARS,
    Reading,
    bare_text,
    read_single,
)
from largeclaims._listing.date_ranges import read_range

_SIX_DIGITS = re.compile(r"\d{6}", re.ASCII)
_LOST_ZEROS = re.compile(r"\d{3,5}", re.ASCII)
_MONTHS_A_SLIP = 10  # six digits are months, if so many are for each that is not


class Dates(NamedTuple):
    years: Array
    """With nan where there is none."""
    latest: datetime.date | None
    """None if only years are known."""
    warnings: tuple[str, ...] = ()


class _Parsed(NamedTuple):
    codes: list[int]
    """For each row, the number of its cell among the distinct ones."""
    distinct: int
    readings: dict[int, Reading]
    orders: list[str]


def _read(text: str, epoch: datetime.date = EPOCH_1900) -> Reading | None:
    return read_single(text, epoch) or read_range(text)


def date_kind(cell: Cell) -> str | None:
    """What sort of date the cell could be, taken alone."""
    reading = _read(bare_text(cell))
    return reading.kind if reading else None


def is_range(cell: Cell) -> bool:
    text = bare_text(cell)
    return read_single(text) is None and read_range(text) is not None


def parse_dates(
    column: Column,
    order: str | None = None,
    unreadable: Unreadable = refuse,
    excused: NDArray[np.bool_] | None = None,
) -> Dates:
    """The column's calendar years and its latest date. Each distinct day is parsed once.

    An `excused` row has no year if its date cannot be read, or is unlike those of the others.
    """
    codes, distinct, readings, orders = _parse(column, order, unreadable, excused)
    warnings: tuple[str, ...] = ()
    if _is_year_last(column, codes, readings, orders):
        orders = [order for order in orders if order != "ymd"]
        remedy = f"give 'ymd' as {option('date_order')}" if column.in_file else "give years"
        warnings = (
            f"Dates such as {column.quote(codes.index(min(readings)))} are taken to end in the "
            f"year. If they start with it, {remedy}.",
        )
    _check_years(column, codes, readings, orders)
    years = np.full(distinct, np.nan)
    for code, reading in readings.items():
        years[code] = reading.days[orders[0]].year
    latest = None
    if any(reading.kind in ("date", "serial") for reading in readings.values()):
        latest = max(reading.days[order] for reading in readings.values() for order in orders)
    return Dates(years[codes], latest, warnings)


def parse_days(column: Column, order: str | None = None) -> dict[str, Array]:
    """The number of each row's day, or nan, under each order that fits the column."""
    codes, distinct, readings, orders = _parse(column, order, refuse, None)
    days = {order: np.full(distinct, np.nan) for order in orders}
    for order, numbers in days.items():
        numbers[list(readings)] = [each.days[order].toordinal() for each in readings.values()]
    return {order: numbers[codes] for order, numbers in days.items()}


def _parse(
    column: Column, order: str | None, unreadable: Unreadable, excused: NDArray[np.bool_] | None
) -> _Parsed:
    cells, codes = numbered(_without_times(column.cells))
    readings = _readings([bare_text(cell) for cell in cells], column.epoch, order)
    faulty = [
        code
        for code, cell in enumerate(cells)
        if code not in readings and not is_missing(cell) and tidy(cell) != "-"
    ]
    is_excused = np.zeros(len(codes), dtype=bool) if excused is None else excused
    if faulty and (rows := np.flatnonzero(np.isin(codes, faulty) & ~is_excused).tolist()):
        unreadable(column, rows, "date", _why_not(cells[codes[rows[0]]]))
    if is_excused.any():
        needed = set(np.unique(np.array(codes)[~is_excused]).tolist())
        kinds = {readings[code].kind for code in needed & readings.keys()}
        if kinds & {"year", "date"} and "serial" not in kinds:
            kinds |= {"year", "date"}
        if kinds:
            readings = {code: each for code, each in readings.items() if each.kind in kinds}
    _check_kinds(column, codes, readings)
    return _Parsed(codes, len(cells), readings, _orders(column, codes, readings, order))


def _readings(texts: list[str], epoch: datetime.date, order: str | None) -> dict[int, Reading]:
    """Six digits mean the same throughout a column: a month, or else a day."""
    readings = {code: each for code, text in enumerate(texts) if (each := _read(text, epoch))}
    packed = [code for code in readings if _SIX_DIGITS.fullmatch(texts[code])]
    months = {code: month for code in packed if (month := readings[code].as_month)}
    if len(months) == len(packed):
        for code, month in months.items():
            readings[code].days["ymd"] = month
        return readings
    if order is None and len(months) >= _MONTHS_A_SLIP * (len(packed) - len(months)):
        # A month 00 or 13 must not turn all the others into the 20th of some month.
        others = {code: each for code, each in readings.items() if code not in packed}
        fixed = {code: Reading("date", {"ymd": month}) for code, month in months.items()}
        return dict(sorted((others | fixed).items()))
    for code, text in enumerate(texts):  # as a number, 050603 has lost its first zero
        if _LOST_ZEROS.fullmatch(text) and (reading := read_single(text.zfill(6))):
            readings[code] = reading
    return {code: reading for code, reading in readings.items() if reading.days}


def _check_kinds(column: Column, codes: list[int], readings: dict[int, Reading]) -> None:
    kinds = {reading.kind: code for code, reading in reversed(readings.items())}
    for bare in ("short year", "serial"):
        others = kinds.keys() - {bare} - ({"date"} if bare == "serial" else set())
        if bare in kinds and others:
            one, other = (column.quote(codes.index(kinds[kind])) for kind in (min(others), bare))
            raise ValueError(f"{one} and {other} are different kinds of date: use one throughout")


def _without_times(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Only for speed: timestamps are all distinct, and their days are not."""
    probe = cells[:: len(cells) // 50 + 1]
    if any(isinstance(cell, str) and ":" in cell for cell in probe):
        cells = [TIME.sub("", cell) if isinstance(cell, str) else cell for cell in cells]
    if any(match and match[1] != match[0] for match in map(SERIAL.fullmatch, map(tidy, probe))):
        serials = map(SERIAL.fullmatch, map(str, cells))
        cells = [match[1] if match else cell for match, cell in zip(serials, cells, strict=True)]
    return cells


def _why_not(cell: Cell) -> str:
    if re.fullmatch(r"(?:\d\d?[-/.]\d\d?[-/.])?[2-4]\d", tidy(cell)):
        return f"is not a date from {FIRST_SHORT_YEAR} to next year: write years with four digits"
    return f"is not a date or a year from {YEARS[0]} to {YEARS[-1]}"


def _orders(
    column: Column, codes: list[int], readings: dict[int, Reading], given: str | None
) -> list[str]:
    """The orders that fit every cell."""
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
    return orders


def _is_year_last(
    column: Column, codes: list[int], readings: dict[int, Reading], orders: list[str]
) -> bool:
    """Whether six digits that could start with the year more likely end in it.

    Days of the month that are taken for years spread more widely than a listing's years do.
    """
    if "ymd" not in orders or len(orders) == 1 or all(each.as_month for each in readings.values()):
        return False
    cells = dict(zip(codes, column.cells, strict=True))
    if not all(_SIX_DIGITS.fullmatch(bare_text(cells[code])) for code in readings):
        return False
    last, first = ([each.days[o].year for each in readings.values()] for o in (orders[0], "ymd"))
    is_first_of_month = {year % 100 for year in last} == {1}
    return bool(np.ptp(last) < np.ptp(first)) and not is_first_of_month


def _check_years(
    column: Column, codes: list[int], readings: dict[int, Reading], orders: list[str]
) -> None:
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
