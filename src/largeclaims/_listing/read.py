"""Reads a claims listing as people save it.

    source > text or workbook > layout > columns > body > numbers and dates

Each step decides once for a whole file or column, and stops where the file leaves real doubt.
"""

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array
from largeclaims._listing import columns
from largeclaims._listing.body import read_body, summing_rows
from largeclaims._listing.cells import Column, is_missing, listed, option, tidy
from largeclaims._listing.claims import Claims
from largeclaims._listing.dates import ORDERS, parse_dates
from largeclaims._listing.layout import Table, find_table
from largeclaims._listing.numbers import MARKS, parse_numbers
from largeclaims._listing.source import Source, as_text, load
from largeclaims._listing.text import text_rows
from largeclaims._listing.workbook import is_workbook, workbook_rows

__all__ = ["read_claims", "read_maxima"]


def read_claims(
    source: Source,
    amount: str | int | None = None,
    date: str | int | None = None,
    sheet: str | int | None = None,
    *,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Claims:
    r"""Read a listing of claims from CSV, tab-separated or aligned text, or a workbook.

    The encoding, separator, header, columns and formats are found from the file. The options
    are needed only where it is ambiguous, and then the error names the one to give.

    Parameters
    ----------
    source : path or file
        A path, ``"-"`` for standard input, or a file open in binary or text mode.
    amount, date : str or int, optional
        The column of amounts, and that of dates or years: a heading, or a position from 1.
    sheet : str or int, optional
        A workbook's sheet: its name, or a position from 1.
    decimal : {".", ","}, optional
        The decimal mark of the amounts.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in dates such as 01/02/03.

    Returns
    -------
    Claims
        Its `left_out` has the line of every row that is blank, nil, negative or a total.

    Raises
    ------
    ValueError
        If an amount or a date cannot be read, the file is ambiguous, or it is past a limit.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Datum;Betrag\n03.02.2021;1.250,50\n17.11.2023;980\nSumme;2.230,50")
    >>> claims = lc.read_claims(file)
    >>> claims
    Claims([1250.5, 980.0], [2021, 2023], period=(2021, 2023))
    >>> dict(claims.left_out)
    {'total': (4,)}
    """
    table = _open(source, sheet, decimal, date_order)
    amount_at, dates_at = _choose(table, amount, date)
    return _listing(table, amount_at, dates_at, decimal, date_order, amount is not None)


def read_maxima(
    source: Source,
    amount: str | int | None = None,
    date: str | int | None = None,
    sheet: str | int | None = None,
    *,
    decimal: str | None = None,
    date_order: str | None = None,
    count: str | int | None = None,
) -> Claims | tuple[Array, Array]:
    """Each year's maximum and number of claims if the file has a count, else its full listing.

    A year without claims has the count 0 and the maximum 0.
    """
    table = _open(source, sheet, decimal, date_order)
    count_at = columns.named_column(table, count)
    amount_at, dates_at = _choose(table, amount, date, count_at, maxima=True)
    if count_at is None:
        count_at = columns.count_column(table, dates_at, amount_at)
    if count_at is None:
        return _listing(table, amount_at, dates_at, decimal, date_order, amount is not None)

    body = read_body(table, amount_at, [*dates_at[:1], count_at])
    largest, numbers = body.columns[0], body.columns[-1]
    maxima = parse_numbers(largest, decimal, "maximum")
    counts = parse_numbers(numbers, decimal, "number of claims")
    if not len(counts):
        raise ValueError("the file has no years")
    maxima[(counts == 0) & np.isnan(maxima)] = 0
    whole = (counts >= 0) & (counts == np.floor(counts))
    for column, good, what, problem in (
        (numbers, whole, "number of claims", "is not a whole number, 0 or more"),
        (largest, (counts == 0) | (maxima > 0), "maximum", "is not a number above 0"),
        (largest, (counts > 0) | (maxima == 0), "maximum", "is in a year with no claims"),
    ):
        if not good.all():
            raise column.fault(int(np.argmin(good)), what, problem)
    if dates_at:
        years, latest = parse_dates(body.columns[1], date_order)
        if np.isnan(years).any():
            raise ValueError(f"line {body.lines[np.argmax(np.isnan(years))]}: the year is missing")
        repeats = np.setdiff1d(np.arange(len(years)), np.unique(years, return_index=True)[1])
        if len(repeats) and count is None and (counts == 1).all():
            left_out = {"total": tuple(body.totals), "blank": tuple(body.notes)}
            return Claims._from_rows(maxima, years, body.lines, latest, left_out)
        if len(repeats):
            problem = "repeats a year, but a table of maxima has one row a year"
            raise body.columns[1].fault(int(repeats[0]), "date", problem)
    return maxima, counts


def _open(
    source: Source, sheet: str | int | None, decimal: str | None, date_order: str | None
) -> Table:
    if decimal is not None:
        checks.one_of("decimal", decimal, MARKS)
    if date_order is not None:
        checks.one_of("date_order", date_order, ORDERS)
    content = load(source)
    if isinstance(content, bytes) and is_workbook(content):
        return find_table(workbook_rows(content, sheet))
    if sheet is not None:
        raise ValueError(f"the file is text and has no sheets: leave out {option('sheet')}")
    return find_table(text_rows(as_text(content)))


def _choose(
    table: Table,
    amount: str | int | None,
    date: str | int | None,
    count_at: int | None = None,
    maxima: bool = False,
) -> tuple[int, list[int]]:
    """The amount's column, and those that may be the date's."""
    amount_at, date_at = columns.named_column(table, amount), columns.named_column(table, date)
    given = [index for index in (amount_at, date_at, count_at) if index is not None]
    for index in given:
        if given.count(index) > 1:
            raise ValueError(f"{table.name(index)} is chosen for two different purposes")
    dates_at = columns.date_columns(table, given) if date_at is None else [date_at]
    if not dates_at and not maxima:
        raise columns.undecided(table, [], "date or year", option("date"))
    if amount_at is None:
        amount_at = columns.amount_column(table, given + dates_at, maxima)
    return amount_at, dates_at


def _listing(
    table: Table,
    amount_at: int,
    dates_at: list[int],
    decimal: str | None,
    date_order: str | None,
    amount_given: bool,
) -> Claims:
    undecided = columns.undecided(table, dates_at, "date or year", option("date"))
    if not dates_at:
        raise undecided
    currencies_at = [] if amount_given else columns.currency_columns(table, amount_at)
    body = read_body(table, amount_at, dates_at + currencies_at)
    for column in body.columns[1 + len(dates_at) :]:
        _check_one_currency(column)
    try:
        dates = [parse_dates(column, date_order) for column in body.columns[1 : 1 + len(dates_at)]]
    except ValueError:
        if len(dates_at) > 1:
            raise undecided from None
        raise
    years = dates[0].years
    if not all(np.array_equal(other.years, years, equal_nan=True) for other in dates):
        raise undecided
    latest = min((column.latest for column in dates if column.latest), default=None)
    amounts = parse_numbers(body.columns[0], decimal)
    if np.isnan(years).all():
        raise ValueError(f"the file has no claims: no row has a date in {table.name(dates_at[0])}")

    sums = summing_rows(amounts, years, body.labelled)
    left_out = {"total": (*body.totals, *body.lines[sums].tolist()), "blank": tuple(body.notes)}
    claims = Claims._from_rows(amounts[~sums], years[~sums], body.lines[~sums], latest, left_out)
    if not len(claims):
        reasons = [f"{len(lines):,} {reason}" for reason, lines in claims.left_out.items()]
        raise ValueError(f"the file has no claims above 0: its rows are {listed(reasons)}")
    return claims


def _check_one_currency(column: Column) -> None:
    named = {
        tidy(cell).upper(): cell for cell in dict.fromkeys(column.cells) if not is_missing(cell)
    }
    if len(named) > 1:
        one, other = (column.quote(column.cells.index(cell)) for cell in list(named.values())[:2])
        raise ValueError(
            f"the listing has the currencies {one} and {other}: convert the amounts to one, "
            f"and name their column with {option('amount')}"
        )
