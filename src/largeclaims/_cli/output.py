"""Tables, JSON and CSV, and files that are written whole or not at all."""

import argparse
import csv
import io
import json
import math
import os
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from largeclaims import _words as words
from largeclaims._listing.cells import shown as quoted

WIDTH = 100
_LINES_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("output")
    form = group.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON instead of a table")
    form.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    group.add_argument("-o", "--output", metavar="FILE", help="write to this file")
    return group


def printable(text: str) -> str:
    """One line, in which nothing can act on a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def decimals_for(amount: float) -> int:
    """Enough to show five digits of an amount of that size."""
    return min(max(4 - math.floor(math.log10(amount)), 0), 12) if 0 < amount < math.inf else 0


def money(amount: float | None, decimals: int) -> str:
    if amount is None or math.isnan(amount):
        return "n/a"
    if math.isinf(amount):
        return "infinite"
    if amount and not 10.0**-decimals <= abs(amount) < 1e18:
        return words.amount(amount, 2)
    return f"{amount:,.{decimals}f}"


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first column to the left, and the others to the right."""
    widths = [max(len(row[i]) for row in rows if len(row) > i) for i in range(len(rows[0]))]
    return [
        "   ".join(
            cell.rjust(width) if i else cell.ljust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=False))
        ).rstrip()
        for row in rows
    ]


def remarks(label: str, sentences: Iterable[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(WIDTH, initial_indent=f"{label}: ", subsequent_indent="  ")
    lines = [line for sentence in sentences for line in wrapper.wrap(printable(sentence))]
    return ["", *lines] if lines else []


def reading(report: dict[str, Any]) -> Iterator[str]:
    """What was read from the file, and what was left out."""
    sources = [
        f"{purpose}s from {(' + ' if purpose == 'amount' else ' and ').join(map(quoted, names))}"
        for purpose, names in report["columns"].items()
    ]
    sheet = [] if report["sheet"] is None else [f"on the sheet {quoted(report['sheet'])}"]
    if sources:
        yield ", ".join(sources + sheet)
    for reason, lines in report["left_out"].items():
        shown = ", ".join(map(str, lines[:_LINES_SHOWN]))
        more = ", ...; all in --json" if len(lines) > _LINES_SHOWN else ""
        where = f"line{'s' * (len(lines) > 1)} {shown}{more}"
        yield f"{words.counted(len(lines), 'row')} left out: {reason} ({where})"


def remark_on_stderr(report: dict[str, Any]) -> None:
    """What a CSV has no place for."""
    for remark in (*reading(report), *report.get("notes", ()), *report["warnings"]):
        print(f"largeclaims: {printable(remark)}", file=sys.stderr)


def as_json(value: object) -> str:
    """Strict JSON: inf and nan become strings. A list of line numbers takes one line."""

    def plain(item: object) -> object:
        if isinstance(item, Mapping):
            return {key: plain(entry) for key, entry in item.items()}
        if isinstance(item, list | tuple):
            return [plain(entry) for entry in item]
        return str(item) if isinstance(item, float) and not math.isfinite(item) else item

    text = json.dumps(plain(value), indent=2, allow_nan=False)
    return re.sub(r"\[\n([\d,\s]+)\]", lambda match: f"[{' '.join(match[1].split())}]", text) + "\n"


def as_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    """The rows hold numbers and our own labels. Nothing in them is text from a user's file."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


@contextmanager
def whole_file(path: str) -> Iterator[Path]:
    """A path to write to. It takes the real name only when the block has ended well."""
    if Path(path).exists() and not Path(path).is_file():  # a device or pipe cannot be replaced
        yield Path(path)
        return
    target = Path(path).resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        partial.touch()
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def refuse_to_overwrite(source: str, *targets: str | None) -> None:
    for target in targets:
        if (
            target
            and Path(target).exists()
            and Path(source).exists()
            and Path(target).samefile(source)
        ):
            raise ValueError(f"{target} is the file being read: write to another")


def emit(text: str, path: str | None) -> None:
    if path is None:
        encoding = sys.stdout.encoding or "utf-8"  # it may lack the letters of a heading
        print(text.encode(encoding, "backslashreplace").decode(encoding), end="")
        return
    with whole_file(path) as partial:
        partial.write_text(text, encoding="utf-8")
