"""Reads a claims listing as people save it.

    source > formats > layout > choice > body > amounts and dates > totals and repeats > Claims

Each step decides once for a whole file or column, and stops where the file leaves real doubt.
"""

import datetime
from collections.abc import Sequence
from copy import deepcopy
from itertools import tee
from typing import Any, Literal, Protocol

from largeclaims import _checks as checks
from largeclaims._listing import columns, workbook
from largeclaims._listing.cells import option
from largeclaims._listing.choice import Options, choose
from largeclaims._listing.claims import Claims, number_of_years
from largeclaims._listing.date_forms import ORDERS, ORDINAL_ORDERS, epoch_of
from largeclaims._listing.findings import Findings
from largeclaims._listing.formats import frames
from largeclaims._listing.formats.text import lone_text_column, text_rows
from largeclaims._listing.layout import (
    Table,
    find_table,
    lone_column,
    table_of_sheet,
    table_with_header,
)
from largeclaims._listing.listing import Listing
from largeclaims._listing.numbers import MARKS
from largeclaims._listing.repeats import RULES
from largeclaims._listing.source import Source, as_text, load
from largeclaims._listing.yearly import YearlyMaxima, read_yearly


class DataFrame(Protocol):
    """A table of pandas, polars or Arrow."""

    @property
    def columns(self) -> Any: ...


def read_claims(
    source: Source | DataFrame,
    amount: str | int | Sequence[str | int] | None = None,
    date: str | int | None = None,
    sheet: str | int | None = None,
    *,
    decimal: str | None = None,
    date_order: str | None = None,
    repeats: Literal["latest", "sum", "keep"] | None = None,
    skip_unreadable: bool = False,
    censored: str | float | None = None,
    reporting_thresholds: str | float | None = None,
    years: int | None = None,
    epoch: int | str | datetime.date | None = None,
) -> Claims:
    r"""Read a listing of claims from text, a workbook, a Parquet file or a data frame.

    The encoding, separator, header, columns and formats are found from the file. The options
    are needed only where it is ambiguous, and then one error names all those to give.

    Parameters
    ----------
    source : path, file or data frame
        A path, ``"-"`` for standard input, a file open in binary or text mode, or a table of
        pandas, polars or Arrow.
    amount : str, int or a list of them, optional
        The column of amounts: a heading, or a position from 1. Several columns are added.
    date : str or int, optional
        The column of dates or years.
    sheet : str or int, optional
        A workbook's sheet: its name, or a position from 1.
    decimal : {".", ","}, optional
        The decimal mark of the amounts.
    date_order : {"dmy", "mdy", "ymd", "ym", "yw", "yd"}, optional
        The order of day, month and year in dates such as 01/02/03; or a year and its month, as
        in 1903; its week, as in 201507; or its day, as in 15073.
    repeats : {"latest", "sum", "keep"}, optional
        What to do with several rows of one claim: take its latest valuation, add the rows, or
        count each as a claim. By default the latest is taken where they are plainly valuations.
    skip_unreadable : bool, optional
        Set aside and list the rows whose amount or date cannot be read, instead of stopping.
    censored : str or float, optional
        The column that says yes or no to whether a claim was cut off at a policy limit, or that
        gives the limit. A number is one limit for all claims, so write a position as text.
    reporting_thresholds : str or float, optional
        The column of each claim's reporting threshold, or one threshold for all claims.
    years : int, optional
        The number of years observed, for amounts with no dates.
    epoch : int, str or date, optional
        The day 0 of dates that are numbers: a date, or a year such as 1970 for R, 1960 for SAS
        and Stata, or 1900 and 1904 for spreadsheets.

    Returns
    -------
    Claims
        Its `columns` and `sheet` say what was read, its `left_out` has the line of every row
        that is not a claim, and its `warnings` are the reader's doubts.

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
    >>> dict(claims.columns)
    {'amount': ('Betrag',), 'date': ('Datum',)}
    """
    given = amount, date, None, decimal, date_order, repeats, skip_unreadable
    options = _checked(Options(*given, censored, reporting_thresholds, years), epoch)
    table, findings = _open(source, sheet, is_dated=years is None), Findings(skip_unreadable)
    return Listing(table, choose(table, options, findings), options, findings).claims()


def read_maxima(
    source: Source | DataFrame,
    sheet: str | int | None = None,
    count: str | int | None = None,
    epoch: int | str | datetime.date | None = None,
    **given: Any,
) -> Claims | YearlyMaxima:
    """Each year's maximum and number of claims if the file has a count, else its full listing."""
    options = _checked(Options(counts=count, **given), epoch)
    table, findings = _open(source, sheet), Findings(options.skip_unreadable)
    choice = choose(table, options, findings, of_maxima=True)
    if counts := choice.counts or columns.count_columns(table, choice.dates, choice.amounts):
        rows, again = tee(table.rows)
        table = table._replace(rows=rows)
        counted = choice._replace(counts=counts, taken=choice.taken + counts)
        if yearly := read_yearly(table._replace(rows=again), counted, options, deepcopy(findings)):
            return yearly
    return Listing(table, choice._replace(of_maxima=False), options, findings).claims()


def _checked(options: Options, epoch: object) -> Options:
    orders = (*ORDERS, *ORDINAL_ORDERS)
    for name, choices in (("decimal", MARKS), ("date_order", orders), ("repeats", RULES)):
        if getattr(options, name) is not None:
            checks.one_of(name, getattr(options, name), choices)
    if options.skip_unreadable not in (True, False):
        raise ValueError(f"skip_unreadable must be True or False, got {options.skip_unreadable!r}")
    for name, check in ("censored", checks.positive), ("reporting_thresholds", checks.non_negative):
        if not isinstance(value := getattr(options, name), str | None):
            checks.single(name, check(name, value))
    if options.years is not None:
        options = options._replace(years=number_of_years(options.years))
        if options.date is not None or options.repeats in ("latest", "sum"):
            other = option("repeats" if options.date is None else "date")
            raise ValueError(f"{option('years')} is for amounts with no dates: leave out {other}")
    return options if epoch is None else options._replace(epoch=epoch_of(epoch))


def _open(source: Any, sheet: str | int | None, is_dated: bool = True) -> Table:
    content = frames.as_frame(source) or load(source)
    if isinstance(content, bytes) and content.startswith(workbook.SIGNATURES):
        opened = workbook.open_sheet(content, sheet)
        alone = None if is_dated else lone_column(opened.rows())
        return alone._replace(sheet=opened) if alone else table_of_sheet(opened, is_dated)
    if isinstance(content, bytes) and content.startswith(frames.PARQUET):
        content = frames.from_parquet(content)
    if sheet is not None:
        what = "the table" if isinstance(content, frames.Frame) else "the file is text and"
        raise ValueError(f"{what} has no sheets: leave out {option('sheet')}")
    if isinstance(content, frames.Frame):
        return table_with_header(content.header, content.rows())
    text = as_text(content)
    try:
        alone = None if is_dated else lone_text_column(text)
        return alone or find_table(text_rows(text), is_dated=is_dated)
    except ValueError as error:
        if not (is_dated and lone_text_column(text)):
            raise
        advice = f"To price amounts with no dates, give the years observed as {option('years')}"
        raise ValueError(f"{error}. {advice}") from None
