"""Amounts and years from lists, arrays, and the columns of pandas and polars."""

import datetime
import decimal
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import Array
from largeclaims._listing.cells import Cell, Column
from largeclaims._listing.dates import Dates, parse_dates
from largeclaims._listing.numbers import parse_numbers


def amounts_of(values: object) -> Array:
    """With nan for nulls."""
    array = _array("amounts", values)
    if array.dtype.kind not in "fiu":
        return parse_numbers(_column([cell_of(item) for item in array.tolist()])).values
    amounts = array.astype(np.float64)
    if np.isinf(amounts).any():
        index = int(np.argmax(np.isinf(amounts)))
        raise _column(amounts.tolist()).fault(index, "amount", "is not a finite number")
    return amounts


def years_of(values: object) -> Dates:
    """Numbers are years as they stand, so that simulated years may count from 0 or 1."""
    array = _array("years", values)
    latest = None
    if array.dtype.kind == "M":
        dated = ~np.isnat(array)
        years = np.where(dated, array.astype("M8[Y]").astype(np.int64) + 1970.0, np.nan)
        if dated.any() and array.dtype != "M8[Y]":
            last = array[dated].max()
            last = (last + 1).astype("M8[D]") - 1 if array.dtype == "M8[M]" else last
            latest = last.astype("M8[D]").item()
    elif array.dtype.kind in "fiu":
        years = array.astype(np.float64)
    else:
        cells = [cell_of(item) for item in array.tolist()]
        if any(isinstance(cell, str) and cell for cell in cells):
            return parse_dates(_column(cells))
        years = np.array([np.nan if cell == "" else cell for cell in cells], dtype=np.float64)
    bad = ~np.isnan(years) & ((years < 0) | (years > datetime.MAXYEAR) | (years != np.floor(years)))
    if bad.any():
        problem = f"is not a whole number from 0 to {datetime.MAXYEAR}"
        raise _column(years.tolist()).fault(int(np.argmax(bad)), "year", problem)
    return Dates(years, latest)


def in_local_time(values: Any) -> Any:
    """Without a time zone. NumPy would be handed the time in UTC, which may be in another year."""
    if getattr(getattr(values, "dtype", None), "time_zone", None):  # polars
        return values.dt.replace_time_zone(None)
    if getattr(getattr(values, "dtype", None), "tz", None):  # pandas
        return getattr(values, "dt", values).tz_localize(None)
    if getattr(getattr(values, "type", None), "tz", None):  # Arrow
        from pyarrow import compute

        return compute.local_timestamp(values)
    return values


def _array(name: str, values: object) -> NDArray[Any]:
    values = in_local_time(values)
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(values, dtype=object)
    if array.dtype.kind == "U" and not isinstance(values, np.ndarray):
        array = np.asarray(values, dtype=object)  # numbers among text stay numbers
    if array.ndim != 1:
        raise ValueError(f"{name} must have one entry a claim, got shape {array.shape}")
    if array.dtype.kind in "bcmV" or (name == "amounts" and array.dtype.kind == "M"):
        raise ValueError(f"{name} cannot be of type {array.dtype}")
    if isinstance(values, np.ma.MaskedArray):
        array = np.where(np.ma.getmaskarray(values), np.array(None), array.astype(object))
    return array


def _column(cells: list[Cell]) -> Column:
    return Column(cells, lambda i: f"position {i + 1}", in_file=False)


def cell_of(item: object) -> Cell:
    if isinstance(item, str):
        return item
    if item is None or type(item).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(item, datetime.date):
        return f"{item.year:04}-{item.month:02}-{item.day:02}"
    if isinstance(item, numbers.Real | decimal.Decimal) and not isinstance(item, bool):
        try:
            number = float(item)
        except OverflowError:
            return np.inf
        return "" if number != number else number
    return item.decode(errors="replace") if isinstance(item, bytes) else str(item)
