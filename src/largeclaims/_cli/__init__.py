"""The `largeclaims` command. Each subcommand is a module with `add_parser`."""

import argparse
import atexit
import gc
import io
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from largeclaims import _signals
from largeclaims._cli import maxima, price, sweep
from largeclaims._quote.text import printable
from largeclaims._quote.wording import amounts
from largeclaims._version import __version__

_COMMANDS = (price, maxima, sweep)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # argparse takes -1 for a value, but -1%, -1e-2 and -5m for flags. No flag starts so.
        self._negative_number_matcher = re.compile(r"-(?:[^\w-]?\d|inf$)")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {printable(message)} (see --help)\n")


def _describe(error: BaseException) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.strerror}: {error.filename}"
    return str(error) or type(error).__name__


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:  # the process ends with the command
        _signals.take_over()
        atexit.register(gc.freeze)  # a last collection is time lost
        sys.stderr = sys.stderr or io.StringIO()  # if it is closed, print would use standard output
    parser = _Parser(
        prog="largeclaims",
        description="Price reinsurance of the largest claims.",
        epilog="Each command has its own --help, with examples.",
    )
    parser.add_argument("--version", action="version", version=f"largeclaims {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.add_parser(commands)
    with amounts.doubts() as doubts:
        args = parser.parse_args(arguments)
    args.doubts = doubts
    try:
        args.run(args)
    except BrokenPipeError:  # the reader has gone, as `head` does
        return 1
    except KeyboardInterrupt:
        print("largeclaims: interrupted", file=sys.stderr)
        return 130
    except (ValueError, OSError, ImportError, MemoryError) as error:
        message = ". ".join([_describe(error), " ".join(args.doubts)]).removesuffix(". ")
        print(f"largeclaims: {printable(message)}", file=sys.stderr)
        return 1
    return 0
