"""The formats of a report, and how a flag or a file's suffix chooses one."""

import argparse
import csv
import io
import json
import re
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple, TypeAlias

from largeclaims._cli.files import STANDARD, Output
from largeclaims._quote.records import plain
from largeclaims._quote.text import printable, reading

# A program that opens one of these expects that format. Any other suffix says nothing.
_OTHER_FORMATS = {
    "workbooks": "xlsx xlsm xlsb xls xltx xltm xlt ods fods numbers",
    "documents": "html htm xhtml mht mhtml pdf ps doc docx odt rtf pages ppt pptx odp tex md rst",
    "pictures": "png svg svgz jpg jpeg gif bmp tif tiff webp eps emf",
    "data as text": "tsv xml yaml yml toml jsonl ndjson ipynb sql",
    "binary data": "parquet pq feather arrow orc avro h5 hdf5 nc npy npz mat pickle pkl",
    "statistics and databases": "rds rda rdata dta sav sas7bdat db sqlite duckdb mdb accdb dbf",
    "archives": "zip gz tgz bz2 xz zst lz4 7z rar tar",
}


class Report(NamedTuple):
    figures: dict[str, Any]
    rows: Sequence[Mapping[str, Any]]
    """They hold numbers and our own labels. Nothing in them is text from a user's file."""
    table: Callable[[], str]


Writer: TypeAlias = Callable[[Report, Output], None]


def add_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("output")
    form = group.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON instead of a table")
    form.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    group.add_argument(
        "-o",
        "--output",
        default=STANDARD,
        metavar="FILE",
        help=f"write to this file; {' or '.join(_FORMS)} chooses that format",
    )
    return group


def _as_table(report: Report, output: Output) -> None:
    output.write_text(report.table())


def _as_json(report: Report, output: Output) -> None:
    """Strict JSON: inf and nan become strings. A list of line numbers takes one line."""
    text = json.dumps(plain(report.figures), indent=2, allow_nan=False)
    text = re.sub(r"\[\n([\d,\s]+)\]", lambda match: f"[{' '.join(match[1].split())}]", text)
    output.write_text(text + "\n")


def _as_csv(report: Report, output: Output) -> None:
    """What a CSV has no place for goes to standard error."""
    figures, text = report.figures, io.StringIO()
    writer = csv.DictWriter(text, list(report.rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(report.rows)
    output.write_text(text.getvalue())
    for remark in (*reading(figures), *figures.get("notes", ()), *figures["warnings"]):
        print(f"largeclaims: {printable(remark)}", file=sys.stderr)


_FORMS: dict[str, Writer] = {".json": _as_json, ".csv": _as_csv}
"""By the suffix that asks for each. A new format needs only an entry here."""


def _suffix(name: str) -> str:
    return PurePath(name).suffix.lower()


def _either(words: Collection[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} or {last}"


def form(args: argparse.Namespace) -> Writer:
    flag = "json" if args.json else "csv" if args.csv else None
    suffix = _suffix(args.output)
    if suffix in _FORMS:
        if flag and suffix != f".{flag}":
            raise ValueError(f"--{flag} contradicts the suffix of {args.output}: change one")
        return _FORMS[suffix]
    if any(suffix.removeprefix(".") in kinds.split() for kinds in _OTHER_FORMATS.values()):
        raise ValueError(
            f"--output cannot write a {suffix} file, got {args.output!r}: end it in "
            f"{_either(['.txt', *_FORMS])}"
        )
    return _FORMS[f".{flag}"] if flag else _as_table


def required_suffix(flag: str, name: str, allowed: Collection[str]) -> str:
    if (suffix := _suffix(name)) not in allowed:
        raise ValueError(f"{flag} must end in {_either(allowed)}, got {name!r}")
    return suffix
