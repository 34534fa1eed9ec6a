"""What a listing says of its own gaps: which claims are censored, and from what amount reported."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array, Numbers
from largeclaims._listing.arrays import as_array, cell_of
from largeclaims._listing.cells import Cell, Column, Integers, is_missing, tidy
from largeclaims._listing.cells import Flags as Flags
from largeclaims._listing.numbers import parse_numbers

AT_LIMIT = 1e-4  # a claim this close to a limit, relatively, is at it but for cents and rounding
_YES = ("true", "t", "yes", "y", "x", "ja", "j", "wahr", "oui", "vrai", "censored", "capped")
_NO = ("false", "f", "no", "n", "nein", "falsch", "non", "faux", "uncensored", "uncapped")
_ANSWERS = dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)


class Marks(NamedTuple):
    """One for each row of a listing, or None where the listing says nothing."""

    censored: Flags | None = None
    thresholds: Numbers | None = None

    def of(self, rows: Any) -> "Marks":
        taken = [mark[rows] if isinstance(mark, np.ndarray) else mark for mark in self]
        for mark in taken:
            if isinstance(mark, np.ndarray):
                mark.flags.writeable = False
        return Marks(*taken)  # type: ignore[arg-type]


def given_marks(amounts: Array, censored: Any, thresholds: Any) -> Marks:
    """From the arguments of `Claims`."""
    flags = None
    if censored is not None:
        column = _column("censored", censored, len(amounts))
        flags = censoring(amounts, answers_or_limits(column), column.place)
    if thresholds is not None and np.ndim(thresholds):
        column = _column("reporting_thresholds", thresholds, len(amounts))
        thresholds = parse_numbers(column, None, "reporting threshold").values
    elif thresholds is not None:
        thresholds = checks.non_negative("reporting_thresholds", thresholds)
    return Marks(flags, thresholds)


def _column(name: str, values: Any, length: int) -> Column:
    array = as_array(values)
    if array.shape not in [(), (length,)]:
        raise ValueError(
            f"{name} must be one value, or one for each of the {words.counted(length, 'amount')}, "
            f"got shape {array.shape}"
        )
    cells = [float(x) if isinstance(x, bool | np.bool_) else cell_of(x) for x in array.flat]
    place = f"{name}, position {{}}" if array.ndim else name
    return Column(cells, lambda i: place.format(i + 1), in_file=False)


def answers_or_limits(column: Column, decimal: str | None = None) -> Array:
    """1 for yes and 0 for no, or each claim's limit. A blank is nan, and so is no limit at all."""

    def plain(cell: Cell) -> Cell:
        if not isinstance(cell, str):
            return "" if cell == np.inf else cell
        text = tidy(cell).lower()
        return "" if is_missing(cell) or text == "unlimited" else _ANSWERS.get(text, cell)

    cells = [plain(cell) for cell in column.cells]
    return parse_numbers(column._replace(cells=cells), decimal, "limit or yes/no").values


def censoring(amounts: Array, values: Array, place: Callable[[int], str]) -> Flags:
    """Values that are all 0 or 1 answer whether a claim is censored. Any others are limits."""
    if np.isin(values[~np.isnan(values)], (0, 1)).all():
        return np.broadcast_to(values == 1, amounts.shape)
    if (values <= 0).any():
        index = int(np.argmax(values <= 0))
        raise ValueError(
            f"{place(index)}: a limit must be above 0, got {words.amount(values[index])}. Mark "
            "censoring by a yes or no for every claim, or by a limit for every claim that has one"
        )
    return np.asarray(amounts >= values * (1 - AT_LIMIT))


def check_thresholds(amounts: Array, thresholds: Numbers, lines: Integers, unit: str) -> None:
    each = np.broadcast_to(thresholds, amounts.shape)
    if (bad := ~(each >= 0)).any():
        problem = "is missing" if np.isnan(each[bad][0]) else "is negative"
        raise ValueError(
            f"{unit} {lines[bad][0]}: the reporting threshold {problem}. Give 0 where there is none"
        )
    if (bad := amounts < each).any():
        others = words.counted(bad.sum() - 1, "other claim is", "other claims are")
        raise ValueError(
            f"{unit} {lines[bad][0]}: the claim of {words.amount(amounts[bad][0], 12)} is below "
            f"its reporting threshold of {words.amount(each[bad][0], 12)}"
            f"{f', as {others}' * int(bad.sum() > 1)}. Correct the threshold, or remove such claims"
        )
