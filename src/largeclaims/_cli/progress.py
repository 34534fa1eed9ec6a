"""A progress bar on standard error, if that is a terminal."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from largeclaims import _words as words

_BAR = 24
_REDRAW_SECONDS = 0.1


def _line(done: int, total: int, seconds: float) -> str:
    bar = ("#" * (_BAR * done // total)).ljust(_BAR, "-")
    line = f"{100 * done // total:3}% [{bar}] {done:,} of {words.counted(total, 'row')}"
    if 0 < done < total:
        line += f", {timedelta(seconds=round(seconds * (total - done) / done))} left"
    return line


@contextmanager
def progress(total: int) -> Iterator[Callable[[int], None]]:
    """A function to call with each number of rows done."""
    if not sys.stderr.isatty():
        yield lambda rows: None
        return
    start = time.monotonic()
    done, drawn, longest = 0, -_REDRAW_SECONDS, 0

    def show(text: str) -> None:
        with suppress(OSError):  # a run under nohup outlives its terminal
            print(text, end="", file=sys.stderr, flush=True)

    def advance(rows: int) -> None:
        nonlocal done, drawn, longest
        done += rows
        seconds = time.monotonic() - start
        if done == total or seconds - drawn >= _REDRAW_SECONDS:
            line = _line(done, total, seconds)
            drawn, longest = seconds, max(longest, len(line))
            show("\r" + line.ljust(longest)[: _columns() - 1])

    advance(0)
    try:
        yield advance
    finally:
        show("\n")


def _columns() -> int:
    with suppress(OSError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 80
