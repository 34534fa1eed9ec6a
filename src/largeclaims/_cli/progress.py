"""Progress bars on standard error, if that is a terminal."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from largeclaims import _words as words

_BAR = 24
_REDRAW_SECONDS = 0.1
_QUIET_SECONDS = 1.0


def _bar(done: int, total: int) -> str:
    return f"{100 * done // total:3}% [{('#' * (_BAR * done // total)).ljust(_BAR, '-')}]"


def _show(text: str) -> None:
    with suppress(OSError):  # a run under nohup outlives its terminal
        print(text, end="", file=sys.stderr, flush=True)


class _Line:
    """A line of the terminal that is drawn over."""

    def __init__(self) -> None:
        self.longest = 0

    def draw(self, text: str) -> None:
        self.longest = max(self.longest, len(text))
        _show("\r" + text.ljust(self.longest)[: _columns() - 1])

    def erase(self) -> None:
        if self.longest:
            self.draw("")
            _show("\r")


@contextmanager
def rows(total: int) -> Iterator[Callable[[int], None]]:
    """A function to call with each number of rows done. The full bar stays on the screen."""
    if not sys.stderr.isatty():
        yield lambda rows: None
        return
    start, line = time.monotonic(), _Line()
    done, drawn = 0, -_REDRAW_SECONDS

    def advance(rows: int) -> None:
        nonlocal done, drawn
        done += rows
        seconds = time.monotonic() - start
        if done == total or seconds - drawn >= _REDRAW_SECONDS:
            drawn, text = seconds, f"{_bar(done, total)} {done:,} of {words.counted(total, 'row')}"
            if 0 < done < total:
                text += f", {timedelta(seconds=round(seconds * (total - done) / done))} left"
            line.draw(text)

    advance(0)
    try:
        yield advance
    finally:
        _show("\n")


@contextmanager
def steps(total: int) -> Iterator[Callable[[str], None]]:
    """A function to call with the name of each step as it starts.

    The bar appears only once the run has taken a second, and is erased at the end. A thread of
    its own draws it, since one step may take most of the time.
    """
    if not sys.stderr.isatty():
        yield lambda step: None
        return
    start, line, ended = time.monotonic(), _Line(), threading.Event()
    started = ["starting"]

    def keep_drawing() -> None:
        pause = _QUIET_SECONDS
        while not ended.wait(pause):
            bar = _bar(min(max(len(started) - 2, 0), total), total)
            line.draw(f"{bar} {time.monotonic() - start:.0f} s, {started[-1]}")
            pause = _REDRAW_SECONDS

    painter = threading.Thread(target=keep_drawing, daemon=True)
    painter.start()
    try:
        yield started.append
    finally:
        ended.set()
        painter.join()
        line.erase()


def _columns() -> int:
    with suppress(OSError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 80
