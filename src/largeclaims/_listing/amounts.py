"""Each row's amount, from one column or as the sum of several."""

from collections.abc import Sequence

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.body import Body
from largeclaims._listing.cells import ZERO_RESULT, Column, is_missing, nearly_all, option, tidy
from largeclaims._listing.findings import Findings, places, quoted
from largeclaims._listing.layout import Table
from largeclaims._listing.merged import continuations
from largeclaims._listing.numbers import LARGEST, parse_numbers
from largeclaims._listing.rivals import Kind, kind_of
from largeclaims._words import counted

_FEWEST_JUDGED = 8
# How far up their range the mean of n figures lies: a + b / n. Claims seldom pass the first, and
# hardly ever the second. Codes that fill a range have a half.
_DOUBTFUL_MEAN, _TELLING_MEAN = (0.3, 1.0), (0.35, 1.7)
_LEAST_RANGE, _LEAST_SPREAD = 1.1, 3  # the ninth decile of claims over the first, and the median
_SPARSE = 10  # whole numbers in a range for each that is used. Then chance does not repeat them.


def read_amounts(
    body: Body,
    indices: Sequence[int],
    decimal: str | None,
    findings: Findings,
    what: str = "amount",
) -> Array:
    """With nan where all the columns are blank, or where one cannot be read.

    The columns are parsed as one, so that they share a decimal mark and a currency.
    """
    table, length = body.table, len(body.lines)
    column = body.stacked(indices)._replace(note=findings.note_unreadable)
    values, footnoted, odd = parse_numbers(column, decimal, what)
    if odd is not None:
        findings.warnings.append(
            f"Only {column.quote(odd)} shows that the other amounts have three decimals, and not "
            f"groups of thousands. Correct it, or give the mark with {option('decimal')}."
        )
    if footnoted:
        amounts = counted(len(footnoted), "amount has", "amounts have")
        findings.warnings.append(
            f"{amounts} the mark of a footnote, which is ignored: {quoted(column, footnoted)}."
        )
    if not np.nan_to_num(values).any() and (zeros := column.rows_of(ZERO_RESULT)):
        column.unreadable(zeros, what, "is not a number")
    parts = values.reshape(len(indices), length)
    if table.sheet and table.sheet.merged:
        repeated = continuations(table.sheet.merged, body.lines, indices) & ~np.isnan(parts)
        parts[repeated] = np.nan
        if (rows := repeated.any(axis=0) & np.isnan(parts).all(axis=0)).any():
            findings.warnings.append(
                "An amount that is merged over several rows is counted once, and the rows after "
                f"its first are left out as blank: {places(table.unit, body.lines[rows])}."
            )
    with np.errstate(over="ignore"):
        total = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    if (huge := abs(total) > LARGEST).any():
        name = "sum" if indices[1:] else what
        place = column.place(int(np.argmax(huge)))
        raise ValueError(f"{place}: the {name} is beyond the limit of {LARGEST:g}")
    total[list(findings.unreadable)] = np.nan
    return total


def check_not_codes(table: Table, index: int, amounts: Array, findings: Findings) -> None:
    """Figures that no heading calls money must look like it.

    Claims thin out towards the top. Postal codes and policy numbers fill a range, or repeat. A few
    claims may do so by chance, so reading stops only where there is little doubt.
    """
    values, kind = np.sort(amounts[amounts > 0]), kind_of(table.header[index])
    if kind not in (None, Kind.UNNAMED) or len(values) < _FEWEST_JUDGED:
        return
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    is_whole = nearly_all(tidy(cell).isdecimal() for cell in table.sampled(index))
    is_round = (values % 100 == 0).mean() > 0.5
    if is_round or not is_whole or high >= _LEAST_SPREAD * middle:
        return
    is_repeated = len(set(values)) <= min(len(values) / 2, (high - low) / _SPARSE)
    is_sure = high < _LEAST_RANGE * low or is_repeated or _is_even(values, *_TELLING_MEAN)
    doubt = f"the figures in {table.name(index)} look like codes, not money"
    if is_sure and any(table.header):
        raise ValueError(f"found no amount: {doubt}. If they are money, give {option('amount')}")
    if is_sure or _is_even(values, *_DOUBTFUL_MEAN) or _is_even(values[:-1], *_TELLING_MEAN):
        findings.warnings.append(f"Check the amounts: {doubt}.")


def _is_even(values: Array, share: float, margin: float) -> bool:
    return bool(values.mean() - values.min() > (share + margin / len(values)) * np.ptp(values))


def check_one_currency(column: Column) -> None:
    named = {
        tidy(cell).upper(): cell for cell in dict.fromkeys(column.cells) if not is_missing(cell)
    }
    if len(named) > 1:
        one, other = (column.quote(column.cells.index(cell)) for cell in list(named.values())[:2])
        raise ValueError(
            f"the listing has the currencies {one} and {other}: convert the amounts to one, "
            f"and name their column with {option('amount')}"
        )
