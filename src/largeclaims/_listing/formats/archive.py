"""The parts of a zipped workbook."""

import zipfile
from collections.abc import Callable, Iterator
from typing import NoReturn
from xml.parsers import expat

CHUNK = 1 << 22


def chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part's bytes, cut after a row where there is one, and else between tags."""
    rest = b""
    with archive.open(name) as file:
        while chunk := file.read(CHUNK):
            cut = chunk.find(b">", max(chunk.rfind(b"row>"), 0)) + 1
            if chunk[cut - 4 : cut] != b"row>":
                cut = chunk.rfind(b">") + 1 or len(chunk)
            yield rest + chunk[:cut]
            rest = chunk[cut:]
    yield rest


def parse(
    archive: zipfile.ZipFile,
    name: str,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream a part's XML to handlers. A name is its namespace, a space and its local name."""
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = _refuse_entities
    for chunk in chunks(archive, name):
        parser.Parse(chunk)
    parser.Parse(b"", True)


def _refuse_entities(*_: object) -> NoReturn:
    raise ValueError("its XML declares entities")


def local(name: str) -> str:
    return name.rpartition(" ")[2]
