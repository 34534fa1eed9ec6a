"""Gathers what a reading finds, so that all its questions come in one message."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from largeclaims._listing.cells import Column, listed, option
from largeclaims._words import counted

_QUOTED = 5


class Findings:
    def __init__(self, skips_unreadable: bool = False) -> None:
        self.questions: list[str] = []
        """Each stops the reading."""
        self.warnings: list[str] = []
        self.skips_unreadable = skips_unreadable
        self.unreadable: dict[int, str] = {}
        """For each row to be set aside, its cell as a message quotes it."""

    @contextmanager
    def noting(self) -> Iterator[None]:
        """A ValueError ends the block alone, and becomes a question."""
        try:
            yield
        except ValueError as error:
            self.questions.append(str(error))

    def note_unreadable(
        self, column: Column, rows: Sequence[int], what: str, why: str, length: int | None = None
    ) -> None:
        """Give the `length` of each where the column is several, one after another."""
        if self.skips_unreadable:
            self.unreadable |= {
                row % (length or len(column.cells)): column.quote(row) for row in rows
            }
            return
        message = str(column.fault(rows[0], what, why))
        if others := rows[1:]:
            message += f", nor {'is' if len(others) == 1 else 'are'} {quoted(column, others)}"
        flag = option("skip_unreadable", value="True")
        self.questions.append(f"{message}: correct the file, or set such rows aside with {flag}")

    def warn_of_unreadable(self) -> None:
        if self.unreadable:
            cells = [self.unreadable[row] for row in sorted(self.unreadable)]
            rows = counted(len(cells), "row that cannot be read is", "rows that cannot be read are")
            self.warnings.append(
                f"{rows} set aside: {listed(cells, _QUOTED)}. Any claim among them is missing "
                "from the price."
            )

    def ask(self) -> None:
        """Raise all the questions, if there are any."""
        questions = list(dict.fromkeys(self.questions))
        if len(questions) > 1:
            numbered = " ".join(f"({i}) {text}." for i, text in enumerate(questions, 1))
            raise ValueError(f"there are {len(questions)} things to settle. {numbered}")
        if questions:
            raise ValueError(questions[0])


def quoted(column: Column, rows: Sequence[int]) -> str:
    """The first few of those cells with their places, and how many more there are."""
    return listed([column.quote(row) for row in rows[:_QUOTED]], _QUOTED, len(rows))


def places(unit: str, lines: Sequence[int]) -> str:
    """As "lines 2, 3, 9"."""
    first = listed([str(line) for line in lines[:_QUOTED]], _QUOTED, len(lines))
    return f"{unit}{'s' * (len(lines) > 1)} {first}"
