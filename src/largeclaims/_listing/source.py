"""From a path or a stream to bytes, and from bytes to text."""

import codecs
import os
import sys
from typing import IO, Any, TypeAlias

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

MAX_FILE_BYTES = 500_000_000
MAX_LINE_CHARACTERS = 100_000

_CHUNK = 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed with gzip",
    b"\xfd7zXZ": "compressed with xz",
    b"%PDF-": "a PDF document",
    b"ARROW1": "an Arrow file",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
    b"{\\rtf": "an RTF document",
}


def load(source: Source) -> bytes | str:
    """All that a source holds. A stream is read once, and left open."""
    if isinstance(source, str) and source == "-":
        if sys.stdin is None:
            raise OSError("standard input is closed")
        return _drain(getattr(sys.stdin, "buffer", sys.stdin))
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            return _drain(file)
    if not hasattr(source, "read"):
        raise ValueError(
            f"source must be a path, '-', an open file or a data frame, "
            f"got a {type(source).__name__}"
        )
    return _drain(source)


def _drain(stream: IO[Any]) -> bytes | str:
    chunks = []
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        _check_size(size)
        chunks.append(chunk)
    return "".join(chunks) if chunks and isinstance(chunks[0], str) else b"".join(chunks)


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_FILE_BYTES:,} bytes")


def as_text(content: bytes | str) -> str:
    """Decoded, with every line ending in a line feed alone."""
    text = content if isinstance(content, str) else _decode(content)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if text.endswith(("\n\0", "\r\0")):  # as a C string ends
        text = text[:-1]
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        cause = "is damaged or is not text: save it as CSV or xlsx"
        if not text[nul:].strip("\0\x1a\n"):
            cause = "may be cut short: copy it again, or remove its final NULs if it is complete"
        raise ValueError(f"line {line} holds a NUL character, so the file {cause}")
    start = 0
    while len(text) - start > MAX_LINE_CHARACTERS:
        end = text.rfind("\n", start, start + MAX_LINE_CHARACTERS + 1)
        if end < 0:
            line = text.count("\n", 0, start) + 1
            raise ValueError(
                f"line {line} is longer than the limit of {MAX_LINE_CHARACTERS:,} characters"
            )
        start = end + 1
    return text


def _decode(data: bytes) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"the file is {kind}: give the listing as CSV or xlsx")
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))
    if wide:
        try:
            return data.decode(wide)
        except UnicodeDecodeError as error:
            raise ValueError(
                f"the file starts as {wide.upper()} but is damaged at byte {error.start:,}"
            ) from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Digits and separators are the same in all code pages, so a wrong guess changes no value.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:1000:2], data[1:1000:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 10 * low.count(0) < len(low):
            return name
    return None
