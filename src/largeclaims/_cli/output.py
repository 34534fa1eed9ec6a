"""JSON and CSV, and files that are written whole or not at all."""

import argparse
import csv
import io
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from largeclaims._quote.records import plain
from largeclaims._quote.text import printable, reading


def add_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("output")
    form = group.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON instead of a table")
    form.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    group.add_argument("-o", "--output", metavar="FILE", help="write to this file")
    return group


def remark_on_stderr(report: dict[str, Any]) -> None:
    """What a CSV has no place for."""
    for remark in (*reading(report), *report.get("notes", ()), *report["warnings"]):
        print(f"largeclaims: {printable(remark)}", file=sys.stderr)


def as_json(value: object) -> str:
    """Strict JSON: inf and nan become strings. A list of line numbers takes one line."""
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
