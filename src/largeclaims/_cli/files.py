"""Where a command writes. Every output is checked before the work, and changes only after it."""

import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO, Any, BinaryIO

from largeclaims import _signals
from largeclaims._listing.source import Source, load

STANDARD = "-"
"""The name of standard input, or of standard output."""
_DESCRIPTORS = re.compile(r"/dev/fd|/proc/(?P<process>\d+)(?:/task/\d+)?/fd")
_STDOUT, _STDERR = 1, 2
_PARTIAL = ".partial"
_NAME_KEPT = 50  # characters, so that a partial file's name fits in 255 bytes
_ANY_WRITER = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def _failure(number: int) -> OSError:
    return OSError(number, os.strerror(number))


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """The system's errors name the output as it was typed, and not its partial file."""
    try:
        yield
    except OSError as error:
        if error.errno is None or not str(error.filename or _PARTIAL).endswith(_PARTIAL):
            raise
        raise OSError(error.errno, error.strerror, name) from None


def _status(file: str | int | IO[Any] | None) -> os.stat_result | None:
    with suppress(OSError, ValueError, AttributeError):
        return os.stat(file if isinstance(file, str | int) else file.fileno())  # type: ignore[union-attr]
    return None


def _source_status(name: str) -> os.stat_result | None:
    return _status(sys.stdin if name == STANDARD else name)


def _identity(status: os.stat_result | None) -> object:
    """None for a terminal, a device or a socket, which may be read and written without harm."""
    if status and status.st_ino and (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
        return status.st_dev, status.st_ino
    return None


class Output:
    """A stream, such as a device, a pipe or an open file. It is added to, and never replaced."""

    def __init__(self, name: str, status: os.stat_result | None, descriptor: int | None) -> None:
        self.name, self.status, self.descriptor = name, status, descriptor
        self.identity = _identity(status)

    def check(self) -> None:
        if self.descriptor is not None:
            os.write(self.descriptor, b"")
        elif self.status and stat.S_ISFIFO(self.status.st_mode):  # opening would wait for a reader
            if not os.access(self.name, os.W_OK):
                raise _failure(errno.EACCES)
        else:
            self._open().close()

    def _open(self) -> BinaryIO:
        if self.descriptor is None:
            return open(self.name, "ab")
        return open(os.dup(self.descriptor), "wb")

    def _writing(self) -> AbstractContextManager[BinaryIO]:
        return self._open()

    @contextmanager
    def writing(self) -> Iterator[BinaryIO]:
        with _naming(self.name), self._writing() as file:
            yield file

    def write_text(self, text: str) -> None:
        with self.writing() as file:
            file.write(text.replace("\n", os.linesep).encode())

    def keep(self) -> None:
        """Give what was written its name."""

    def discard(self) -> None:
        """Remove what was written and not kept."""


class _StandardOutput(Output):
    def __init__(self) -> None:
        super().__init__("standard output", _status(sys.stdout), _STDOUT)

    def check(self) -> None:
        if sys.stdout is None:
            raise OSError("standard output is closed: give -o FILE")

    def write_text(self, text: str) -> None:
        encoding = sys.stdout.encoding or "utf-8"  # it may lack the letters of a heading
        try:
            with _naming(self.name):
                print(
                    text.encode(encoding, "backslashreplace").decode(encoding), end="", flush=True
                )
        except OSError:  # Python would try again as it ends
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise


class _File(Output):
    """It is written under a hidden name beside its own, at the end of any links."""

    def __init__(self, name: str, status: os.stat_result | None) -> None:
        super().__init__(name, status, None)
        self.path = os.path.realpath(name)
        self.identity = self.identity or self.path
        self.partial: str | None = None
        self.is_whole = False

    def check(self) -> None:
        if not os.path.isdir(os.path.dirname(self.name) or os.curdir):
            raise ValueError(f"the folder of {self.name} does not exist")
        if old := self.status:
            # Its folder would let it be replaced, and the superuser may write to anything.
            if not (old.st_mode & _ANY_WRITER and os.access(self.path, os.W_OK)):
                raise ValueError(f"{self.name} is read-only: write to another file")
            folder = os.stat(os.path.dirname(self.path))
            if folder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, old.st_uid, folder.st_uid):
                raise ValueError(f"only its owner may replace {self.name}: write to another file")
        try:
            self._open().close()
        except PermissionError:
            raise ValueError(f"the folder of {self.name} is read-only: write to another") from None
        self.discard()

    def _open(self) -> BinaryIO:
        folder, name = os.path.split(self.path)
        paths = (
            os.path.join(folder, f".{name[:_NAME_KEPT]}.{number}{_PARTIAL}")
            for number in count(os.getpid())
        )
        path = next(path for path in paths if not os.path.lexists(path))
        with _signals.held():
            file = open(path, "xb")  # noqa: SIM115
            _signals.partial_files.add(path)
            self.partial = path
        return file

    def _inherit(self, old: os.stat_result, partial: str) -> None:
        """The group, the owner and the permissions, as far as the system allows."""
        with suppress(OSError, AttributeError):
            os.chown(partial, -1, old.st_gid)
            os.chown(partial, old.st_uid, -1)
        with suppress(OSError):
            os.chmod(partial, stat.S_IMODE(old.st_mode))

    @contextmanager
    def _writing(self) -> Iterator[BinaryIO]:
        with self._open() as file:
            if self.status:
                self._inherit(self.status, file.name)
            yield file
            file.flush()
            os.fsync(file.fileno())
        self.is_whole = True

    def keep(self) -> None:
        if self.partial and self.is_whole:
            with _naming(self.name):
                os.replace(self.partial, self.path)

    def discard(self) -> None:
        if self.partial:
            with suppress(OSError):
                os.unlink(self.partial)
            _signals.partial_files.discard(self.partial)
            self.partial = None


def _open_file(name: str) -> tuple[int, str] | None:
    """The process and the descriptor, if the name leads to one, as /dev/stdout does."""
    while True:
        folder, last = os.path.split(name)
        if match := _DESCRIPTORS.fullmatch(os.path.realpath(folder)):
            return int(match["process"] or os.getpid()), last
        if not os.path.islink(name):
            return None
        name = os.path.join(folder, os.readlink(name))


def _output(name: str) -> Output:
    if name == STANDARD:
        return _StandardOutput()
    try:
        status = os.stat(name)
    except FileNotFoundError:
        return _File(name, None)
    if held := _open_file(name):
        return Output(name, status, int(held[1]) if held[0] == os.getpid() else None)
    if not stat.S_ISREG(status.st_mode):
        return Output(name, status, None)
    for descriptor in _STDOUT, _STDERR:  # as in -o log.txt >> log.txt
        if (identity := _identity(status)) and identity == _identity(_status(descriptor)):
            return Output(name, status, descriptor)
    return _File(name, status)


def _checked(names: Mapping[str, str], sources: Iterable[str]) -> dict[str, Output]:
    read = {_identity(_source_status(name)) for name in sources}
    outputs: dict[str, Output] = {}
    for flag, name in names.items():
        if os.path.basename(name) in ("", os.curdir, os.pardir):
            raise ValueError(f"{flag} must name a file, got {name!r}")
        with _naming(name):
            output = _output(name)
            if output.identity and output.identity in read:
                raise ValueError(f"{output.name} is the file being read: write to another")
            for other in outputs.values():
                if output.identity and output.identity == other.identity:
                    raise ValueError(f"{other.name} and {output.name} are one file: give two files")
            output.check()
        outputs[flag] = output
    return outputs


@contextmanager
def outputs(
    names: Mapping[str, str | None], sources: Iterable[str | None] = ()
) -> Iterator[dict[str, Output]]:
    """The output of each flag that is given. None of them may be a source, or another's file.

    The files take their names together, once the block has ended well.
    """
    given = {flag: name for flag, name in names.items() if name is not None}
    checked = _checked(given, filter(None, sources))

    def keep_all() -> None:
        with _signals.held():
            for output in checked.values():
                output.keep()

    with ExitStack() as stack:
        for output in checked.values():
            stack.callback(output.discard)
        try:
            yield checked
        except BrokenPipeError:  # one reader has gone, as `head` does, and the files are still good
            keep_all()
            raise
        keep_all()


def spared(name: str, checked: Mapping[str, Output]) -> Source:
    """The source to read, unless it is a pipe that carries what an output would replace."""
    status = _source_status(name)
    if not (status and stat.S_ISFIFO(status.st_mode)):
        return name
    content = load(name)
    for output in checked.values():
        old = output.status if isinstance(output, _File) else None
        if old and old.st_size == len(content) > 0 and Path(output.name).read_bytes() == content:
            raise ValueError(f"{output.name} holds the listing being read: write to another file")
    return io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
