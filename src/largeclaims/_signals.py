"""Ends the command at a signal, with one line and no partial file.

The handler raises nothing. An exception would be lost if it struck in a finalizer, would become
another error in an import, and could strike again while the first was being cleaned up after.
"""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_NAME = "largeclaims"
_WORDS = {"SIGINT": "interrupted", "SIGTERM": "terminated", "SIGHUP": "terminated"}
_SIGNALLED = 128  # a shell adds the signal's number to it
_STDERR = 2

partial_files: set[str] = set()
"""They are removed before the process ends."""
_held: list[int] | None = None


def is_command() -> bool:
    """Whether the package is being imported by `largeclaims` or by `python -m largeclaims`."""
    if sys.argv[:1] == ["-m"]:  # as it is until the module has been found
        module = sys.orig_argv[-len(sys.argv) :][0]
        return (module.partition("m")[2] if module.startswith("-") else module) == _NAME
    return any(os.path.basename(script).removesuffix(".exe") == _NAME for script in sys.argv[:1])


def take_over() -> None:
    """A signal that is ignored stays so, as nohup and a shell's background jobs need."""
    for number in signal.Signals:
        if number.name in _WORDS and signal.getsignal(number) != signal.SIG_IGN:
            with suppress(ValueError):  # only the main thread may
                signal.signal(number, _end)


@contextmanager
def held() -> Iterator[None]:
    """A signal waits for the end of the block."""
    global _held
    waiting = _held = list[int]()
    try:
        yield
    finally:
        _held = None
        for number in waiting:
            _end(number)


def _end(number: int, frame: object = None) -> None:
    global _held
    if _held is not None:
        _held.append(number)
        return
    _held = []
    for path in partial_files:
        with suppress(OSError):
            os.unlink(path)
    start = "\n" * os.isatty(_STDERR)  # after ^C or a progress bar
    with suppress(OSError):
        os.write(_STDERR, f"{start}{_NAME}: {_WORDS[signal.Signals(number).name]}\n".encode())
    os._exit(_SIGNALLED + number)
