"""Amounts and years from lists, arrays, and the columns of pandas and polars."""

import datetime
import decimal
import numbers
import re
from typing import Any, SupportsInt, cast

import numpy as np
from numpy.typing import NDArray

from largeclaims._checks import EXACT_INTEGERS, Array
from largeclaims._listing.cells import Cell, Column
from largeclaims._listing.dates import DateColumn, Dates
from largeclaims._listing.numbers import parse_numbers

_LONGEST_WHOLE = 1e40  # beyond 128 bits
_PLAIN_TYPE = re.compile(r"u?int(?!128|erval)|float|double|date|timestamp")


def amounts_of(values: object) -> Array:
    """With nan for nulls."""
    array = _array("amounts", values)
    if array.dtype.kind in "fiu" and not np.isinf(amounts := array.astype(np.float64)).any():
        return amounts
    return parse_numbers(_column(cells_of(array))).values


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
        cells = cells_of(array)
        if any(isinstance(cell, str) and cell for cell in cells):
            return DateColumn(_column(cells)).dates()
        years = np.array([np.nan if cell == "" else cell for cell in cells], dtype=np.float64)
    bad = ~np.isnan(years) & ((years < 0) | (years > datetime.MAXYEAR) | (years != np.floor(years)))
    if bad.any():
        problem = f"is not a whole number from 0 to {datetime.MAXYEAR}"
        raise _column(years.tolist()).fault(int(np.argmax(bad)), "year", problem)
    return Dates(years, latest)


def _in_local_time(values: Any) -> Any:
    """Without a time zone. NumPy would be handed the time in UTC, which may be in another year."""
    if getattr(getattr(values, "dtype", None), "time_zone", None):  # polars
        return values.dt.replace_time_zone(None)
    if getattr(getattr(values, "dtype", None), "tz", None):  # pandas
        return getattr(values, "dt", values).tz_localize(None)
    if getattr(getattr(values, "type", None), "tz", None):  # Arrow
        from pyarrow import compute

        return compute.local_timestamp(values)
    return values


def as_array(values: Any) -> NDArray[Any]:
    """With nothing lost. What is missing or masked is nan, NaT or None.

    NumPy drops masks, gives times in UTC, and rounds whole numbers that stand beside a null. So
    it converts only plain columns. Any other, however it is encoded, gives its own values.
    """
    if isinstance(values, np.ma.MaskedArray):
        if values.dtype.kind in "fM":
            return np.asarray(values.filled(np.array([None], values.dtype)[0]))
        if values.dtype.kind in "biuOSU":
            return np.where(np.ma.getmaskarray(values), np.array(None), values.data.astype(object))
    if hasattr(getattr(values, "dtype", None), "pyarrow_dtype"):  # Arrow within pandas
        values = getattr(values, "array", values).__arrow_array__()
    if to_list := getattr(values, "to_pylist", None) or getattr(values, "to_list", None):
        kind = str(values.type if hasattr(values, "to_pylist") else values.dtype).lower()
        if _PLAIN_TYPE.match(kind):
            array = np.asarray(_in_local_time(values))
            if not ("int" in kind and array.dtype.kind == "f" and _has_long_numbers(array)):
                return array
        return np.fromiter(to_list(), object, len(values))
    if hasattr(values, "__array__"):
        return np.asarray(values)
    array = np.asarray(values, dtype=object)  # numbers among text stay numbers
    kinds = set(map(type, array.flat))
    is_uniform = len(kinds) == 1 and issubclass(next(iter(kinds)), np.generic)
    return np.asarray(values) if is_uniform or kinds <= {int, float, bool} else array


def _has_long_numbers(array: NDArray[Any]) -> bool:
    return bool((abs(array.astype(np.float64)) >= EXACT_INTEGERS).any())


def cells_of(array: NDArray[Any]) -> list[Cell]:
    if array.dtype.kind == "M":
        days, codes = np.unique(array.astype("M8[D]"), return_inverse=True)
        texts = np.datetime_as_string(days).tolist()
        return [texts[code] for code in codes.tolist()]
    if array.dtype.kind == "f" or (array.dtype.kind in "iu" and not _has_long_numbers(array)):
        cells: list[Cell] = array.astype(np.float64).tolist()
        for index in np.flatnonzero(np.isnan(array)).tolist():
            cells[index] = ""
        return cells
    return list(map(cell_of, array.tolist()))


def _array(name: str, values: object) -> NDArray[Any]:
    array = as_array(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one entry a claim, got shape {array.shape}")
    if array.dtype.kind in "bcmV" or (name == "amounts" and array.dtype.kind == "M"):
        raise ValueError(f"{name} cannot be of type {array.dtype}")
    return array


def _column(cells: list[Cell]) -> Column:
    return Column(cells, lambda i: f"position {i + 1}", in_file=False)


def cell_of(item: Any) -> Cell:
    """A whole number that a float would round is text, as it may be a claim's number."""
    item = item.as_py() if hasattr(item, "as_py") else item
    if isinstance(item, str):
        return item
    if item is None or type(item).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(item, datetime.date):
        return f"{item.year:04}-{item.month:02}-{item.day:02}"
    if isinstance(item, numbers.Real | decimal.Decimal) and not isinstance(item, bool):
        try:
            number = float(item)
        except OverflowError:
            return np.inf
        if EXACT_INTEGERS <= abs(number) < _LONGEST_WHOLE and not isinstance(item, float):
            return str(int(cast(SupportsInt, item)))
        return "" if number != number else number
    return item.decode(errors="replace") if isinstance(item, bytes) else str(item)
