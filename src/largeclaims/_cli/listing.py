"""The arguments of every command that reads a claims file."""

import argparse
from typing import Any

from largeclaims._checks import Array
from largeclaims._listing import read as reading
from largeclaims._listing.claims import Claims
from largeclaims._listing.dates import ORDERS

_MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


def add_arguments(parser: argparse.ArgumentParser, counts: bool = False) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, text or xlsx file of claims, or - for standard input"
    )
    group = parser.add_argument_group(
        "reading the file",
        "Needed only where the file is ambiguous. "
        "Give a column or sheet by its name, or by its position from 1.",
    )
    group.add_argument("--amount", metavar="COLUMN", help="the column of claim amounts")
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
        "--date-order", choices=ORDERS, help="the order of day, month and year, as in 01/02/03"
    )


def read(args: argparse.Namespace) -> Claims:
    return reading.read_claims(args.file, **_options(args))


def read_maxima(args: argparse.Namespace) -> Claims | tuple[Array, Array]:
    return reading.read_maxima(args.file, count=args.counts, **_options(args))


def _options(args: argparse.Namespace) -> dict[str, Any]:
    options = {name: getattr(args, name) for name in ("amount", "date", "sheet", "date_order")}
    return {**options, "decimal": _MARKS.get(args.decimal)}
