"""The arguments of every command that reads a claims file."""

import argparse
from typing import Any

from largeclaims._cli import terms
from largeclaims._listing import read as reading
from largeclaims._listing.claims import Claims
from largeclaims._listing.date_forms import ORDERS, ORDINAL_ORDERS
from largeclaims._listing.repeats import RULES
from largeclaims._listing.yearly import YearlyMaxima

_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}
_INCOMPLETE = ("censored", "reporting_thresholds", "years")


def add_arguments(parser: argparse.ArgumentParser, counts: bool = False) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="claims as CSV, text, xlsx, xls, ods or Parquet, or - for standard input",
    )
    group = parser.add_argument_group(
        "reading the file",
        "Needed only where the file is ambiguous. "
        "Give a column or sheet by its name, or by its position from 1.",
    )
    group.add_argument(
        "--amount",
        action="append",
        metavar="COLUMN",
        help="the column of claim amounts; repeat it to add several",
    )
    group.add_argument("--date", metavar="COLUMN", help="the column of dates or years")
    if counts:
        group.add_argument(
            "--counts", metavar="COLUMN", help="the number of claims, in a table of yearly maxima"
        )
    group.add_argument("--sheet", metavar="SHEET", help="the sheet of a workbook")
    group.add_argument(
        "--decimal", choices=_MARKS, metavar="MARK", help="the decimal mark: point or comma"
    )
    group.add_argument(
        "--date-order",
        choices=(*ORDERS, *ORDINAL_ORDERS),
        help="the order of day, month and year in 01/02/03; or a year and its month, week or day",
    )
    group.add_argument(
        "--epoch",
        metavar="DAY",
        help="day 0 of dates that are numbers: 1970 for R, 1960 for SAS and Stata, or any date",
    )
    group.add_argument(
        "--repeats",
        choices=RULES,
        help="for several rows of one claim: take the latest valuation, add them, or keep each",
    )
    group.add_argument(
        "--skip-unreadable",
        action="store_true",
        help="set aside and list the rows whose amount or date cannot be read",
    )


def add_incomplete_arguments(parser: argparse.ArgumentParser) -> None:
    """What the listing lacks, which only a fit can allow for."""
    group = parser.add_argument_group("what the listing lacks")
    limits, floors = group.add_mutually_exclusive_group(), group.add_mutually_exclusive_group()
    limits.add_argument(
        "--censored",
        metavar="COLUMN",
        help="the column that marks the claims capped by a policy limit, or that gives each limit",
    )
    limits.add_argument(
        "--censored-at",
        dest="censored",
        type=terms.amount,
        metavar="X",
        help="the limit of all past policies: a claim of X or more was capped",
    )
    floors.add_argument(
        "--reporting-threshold",
        dest="reporting_thresholds",
        type=terms.amount,
        metavar="X",
        help="claims below X, in the money of their own year, were not listed",
    )
    floors.add_argument(
        "--reporting-threshold-column",
        dest="reporting_thresholds",
        metavar="COLUMN",
        help="the column with each claim's own reporting threshold",
    )
    group.add_argument(
        "--years", type=int, metavar="N", help="the number of years observed, if there are no dates"
    )


def read(args: argparse.Namespace) -> Claims:
    lacking: dict[str, Any] = {name: getattr(args, name, None) for name in _INCOMPLETE}
    return reading.read_claims(args.file, **_options(args), **lacking)


def read_maxima(args: argparse.Namespace) -> Claims | YearlyMaxima:
    return reading.read_maxima(args.file, count=args.counts, **_options(args))


def _options(args: argparse.Namespace) -> dict[str, Any]:
    names = ("amount", "date", "sheet", "date_order", "epoch", "repeats", "skip_unreadable")
    options = {name: getattr(args, name) for name in names}
    return {**options, "decimal": _MARKS.get(args.decimal)}
