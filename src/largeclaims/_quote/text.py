"""Tables, amounts and remarks as plain text."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from largeclaims import _words as words
from largeclaims._listing.cells import shown as quoted

WIDTH = 100
_LINES_SHOWN = 5
_PURPOSES = {"censored": "censoring", "reporting_threshold": "reporting thresholds"}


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


def reading(report: Mapping[str, Any]) -> Iterator[str]:
    """What was read from the file, and what was left out."""
    sources = [
        f"{_PURPOSES.get(purpose, purpose + 's')} from "
        + (" + " if purpose == "amount" else " and ").join(map(quoted, names))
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
