"""The account of a reading: what it used and left out, its doubts, and all its questions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.cells import Column, Flags, Integers, is_formula, listed, option
from largeclaims._words import amount, counted, percent

_QUOTED = 5
_TELLING_SUM = 0.01  # of a listing's amounts
_TELLING_RANKS = 0.1  # the share of the claims, from the largest, on which a price mostly rests
_TELLING_ROWS, _FEW_ROWS = 0.1, 2  # a share of the claims, and a number that is too few for it
_FAR = 3  # times the years that hold most claims, with as many to spare
_UNCALCULATED = (
    "is a formula that was never calculated (open the file in a spreadsheet program, recalculate "
    "it and save it)"
)


class Findings:
    def __init__(self, skips_unreadable: bool = False) -> None:
        self.questions: list[str] = []
        """Each stops the reading."""
        self.warnings: list[str] = []
        self.skips_unreadable = skips_unreadable
        self.unreadable: dict[int, str] = {}
        """For each row to be set aside, its cell as a message quotes it."""
        self.left_out: dict[str, list[int]] = defaultdict(list)
        """The lines, for each reason."""
        self.columns: dict[str, list[int]] = {}
        """Those that were used, for each purpose."""

    def trial(self) -> "Findings":
        return Findings(self.skips_unreadable)

    @contextmanager
    def noting(self) -> Iterator[None]:
        """A ValueError ends the block alone, and becomes a question."""
        try:
            yield
        except ValueError as error:
            self.questions.append(str(error))

    def note_unreadable(self, column: Column, rows: Sequence[int], what: str, why: str) -> None:
        if self.skips_unreadable:
            self.unreadable |= {column.row(index): column.quote(index) for index in rows}
            return
        why = _UNCALCULATED if is_formula(column.cells[rows[0]]) else why
        message = str(column.fault(rows[0], what, why))
        if others := rows[1:]:
            joint = "nor" if why.startswith("is not") else "as"
            message += f", {joint} {'is' if len(others) == 1 else 'are'} {quoted(column, others)}"
        flag = option("skip_unreadable", value="True")
        self.questions.append(f"{message}: correct the file, or set such rows aside with {flag}")

    def without_unreadable(self, rows: Flags, lines: Integers) -> Flags:
        """Those of the rows that remain. The others are listed, with a warning."""
        is_unreadable = rows & np.isin(np.arange(len(rows)), list(self.unreadable))
        if cells := [self.unreadable[row] for row in np.flatnonzero(is_unreadable).tolist()]:
            self.left_out["unreadable"] += lines[is_unreadable].tolist()
            some = counted(len(cells), "row that cannot be read is", "rows that cannot be read are")
            self.warnings.append(
                f"{some} set aside: {listed(cells, _QUOTED)}. Any claim among them is missing "
                "from the price."
            )
        return rows & ~is_unreadable

    def ask(self) -> None:
        if self.questions:
            self.stop()

    def stop(self) -> NoReturn:
        """With all the questions in one message."""
        first, *others = questions = dict.fromkeys(self.questions)
        numbered = " ".join(f"({i}) {text}." for i, text in enumerate(questions, 1))
        raise ValueError(
            f"there are {len(questions)} things to settle. {numbered}" if others else first
        )


def weighed(amounts: Array, years: Array | None, lines: Integers, unit: str) -> Iterator[str]:
    """Warnings of the rows that are left out or out of place, where they could move a price."""
    is_dated = np.full(len(amounts), True) if years is None else ~np.isnan(years)
    claims = amounts[is_dated & (amounts > 0)]

    def said(rows: Flags, what: str) -> str:
        subject = counted(rows.sum(), f"row has {what}, and is", f"rows have {what}, and are")
        return f"{subject} left out: {places(unit, lines[rows])}."

    undated, negative = ~is_dated & (amounts > 0), is_dated & (amounts < 0)
    for rows, what, advice in (
        (undated, "an amount but no date", "Write the date in each row that is a claim."),
        (negative, "a negative amount", "Take any recovery or reversal off its claim."),
    ):
        if rows.any() and len(claims):
            sizes = abs(amounts[rows])
            scale, rank = max(sizes.max(), claims.max()), 1 + (claims > sizes.max()).sum()
            share = (sizes / scale).sum() / ((sizes / scale).sum() + (claims / scale).sum())
            matters = share >= _TELLING_SUM or rank <= _TELLING_RANKS * len(claims)
            if matters or rows is undated:
                yield (
                    f"{said(rows, what)} That is {percent(share, 2)} of the listing's sum, and "
                    f"{amount(sizes.max())} would rank {rank:,} among the claims"
                    f"{', so it could move the price' * bool(matters)}. {advice}"
                )
    if years is not None and len(claims):
        first, last = np.sort(years[is_dated])[[(tenth := is_dated.sum() // 10), -1 - tenth]]
        if (far := np.maximum(first - years, years - last) > _FAR * (last - first + _FAR)).any():
            yield f"Dates far from the others lengthen the period: {places(unit, lines[far])}."
    unknown = is_dated & np.isnan(amounts)
    if len(claims) and unknown.sum() > max(_FEW_ROWS, _TELLING_ROWS * len(claims)):
        yield (
            f"{said(unknown, 'no amount')} If they are claims of unknown cost, the price counts "
            f"only {percent(len(claims) / (len(claims) + unknown.sum()), 2)} of the claims."
        )


def quoted(column: Column, rows: Sequence[int]) -> str:
    """The first few of those cells with their places, and how many more there are."""
    return listed([column.quote(row) for row in rows[:_QUOTED]], _QUOTED, len(rows))


def places(unit: str, lines: Sequence[int] | Integers) -> str:
    """As "lines 2, 3, 9"."""
    first = listed([str(line) for line in lines[:_QUOTED]], _QUOTED, len(lines))
    return f"{unit}{'s' * (len(lines) > 1)} {first}"
