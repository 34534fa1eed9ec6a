"""What every kind of workbook is reduced to."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from largeclaims._listing.cells import EPOCH_1900, Rows, shown

MAX_SHEET_CELLS = 50_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_COLUMNS = 16_384  # as in Excel
EPOCH_1904 = datetime.date(1904, 1, 1)


class Span(NamedTuple):
    """Merged cells. Lines count from 1 and columns from 0, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(NamedTuple):
    name: str
    rows: Callable[[], Rows]
    """All equally wide. An error cell is its text, and a date is its ISO text."""
    merged: Sequence[Span] = ()
    hidden_lines: Sequence[range] = ()
    """In ascending order."""
    hidden_columns: Sequence[range] = ()
    epoch: datetime.date = EPOCH_1900
    """The day whose number is 0."""
    warnings: tuple[str, ...] = ()


class Tab(NamedTuple):
    """A sheet that is not yet opened."""

    name: str
    open: Callable[[], Sheet]
    is_hidden: bool = False
    has_cells: bool = True
    """False for a chart."""


class Refusal(ValueError):
    """Raised where a file's own faults are caught, and to be passed on as it is."""


def check_cells(cells: int) -> None:
    if cells > MAX_SHEET_CELLS:
        raise Refusal(
            f"a sheet spans more than the limit of {MAX_SHEET_CELLS:,} cells: "
            "clear what lies far to the right of the listing or far below it"
        )


def check_columns(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise Refusal(f"the table has more than the limit of {MAX_COLUMNS:,} columns")


def check_unpacked(size: int, what: str = "workbook") -> None:
    if size > MAX_UNPACKED_BYTES:
        raise Refusal(f"the {what} unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes")


def is_panic(error: BaseException) -> bool:
    """A panic of Rust's is no Exception, and its class cannot be imported."""
    return type(error).__name__ == "PanicException"


@contextmanager
def damage_named(kind: str = "a workbook") -> Iterator[None]:
    """A parser may raise anything on a damaged file. The user gets one sentence."""
    try:
        yield
    except Refusal as error:
        raise ValueError(str(error)) from None
    except BaseException as error:
        if not (isinstance(error, Exception) or is_panic(error)):
            raise
        raise ValueError(
            f"the file is not {kind} that can be read: it may be damaged, or have a password "
            f"({shown(str(error) or type(error).__name__)})"
        ) from None
