"""A programme from a TOML file, which has a [[cover]] table for each of its covers."""

import os
import tomllib
from argparse import ArgumentTypeError
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from largeclaims._quote.wording import clauses, contracts
from largeclaims._quote.wording.amounts import MOST_CHARACTERS
from largeclaims._quote.wording.clauses import Clause
from largeclaims._quote.wording.contracts import KINDS, Written

_MOST_BYTES = 100_000
_MOST_COVERS = 200
_EXAMPLES = {
    "layer": '"5m xs 5m"',
    "largest": "3",
    "ecomor": "3",
    "ranked": '["100%", "50%"]',
    "quota_share": '"30%"',
    "stop_loss": '"20m xs 50m"',
    "reinstatements": '"2@100%", or a rate for each: [1, 0.5]',
    "aggregate_deductible": '"1m"',
    "aggregate_limit": '"30m"',
    "share": '"60%"',
    "on": '"gross" or "net"',
}
_SHORT = {"aad": "aggregate_deductible", "aal": "aggregate_limit"}
_START = 'start each cover with [[cover]], and then a line such as layer = "5m xs 5m"'


def _wrong(key: str, value: object) -> ArgumentTypeError:
    return ArgumentTypeError(f"{key} cannot be {value!r}: write {key} = {_EXAMPLES[key]}")


def _text(key: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
        raise _wrong(key, value)
    # Three decimals would look like thousands, which a TOML number cannot have.
    return f"{value:.16e}" if isinstance(value, float) and key in _SHORT.values() else str(value)


def _clauses(key: str, value: object) -> Iterator[Clause]:
    text = f"{key} = {value}"
    if key == "reinstatements" and isinstance(value, list):
        if len(value) > clauses.MOST_REINSTATEMENTS:
            raise ArgumentTypeError(f"{key} may list {clauses.MOST_REINSTATEMENTS} rates at most")
        yield Clause(key, [clauses.reinstatement_rate(_text(key, rate)) for rate in value], text)
    elif key in ("reinstatements", "on"):
        if not isinstance(value, str):
            raise _wrong(key, value)
        is_bare = key == "reinstatements" and value.lower() in ("none", "unlimited")
        found = clauses.parsed(f"{value.lower().replace('none', 'no')} {key}" if is_bare else value)
        if {clause.name for clause in found} != {key}:
            raise _wrong(key, value)
        yield from found
    elif key == "share":
        yield Clause(key, clauses.share(_text(key, value)), text)
    else:
        yield Clause(key, _text(key, value), text)


def _unknown(key: str, known: Sequence[str]) -> ArgumentTypeError:
    meant = get_close_matches(_SHORT.get(key.lower(), key.lower()), known, 1)
    advice = f"write {meant[0]} = {_EXAMPLES[meant[0]]}. " if meant else ""
    return ArgumentTypeError(f"unknown key {key!r}: {advice}The keys are {', '.join(known)}")


def _cover(table: Mapping[str, Any]) -> Written:
    for key in table:
        if key not in _EXAMPLES:
            raise _unknown(key, list(_EXAMPLES))
    kinds = [key for key in table if key in KINDS]
    if len(kinds) != 1:
        raise ArgumentTypeError(
            f"it needs one of the keys {', '.join(KINDS)}, and has "
            f"{' and '.join(kinds) or 'none'}: {_START}"
        )
    kind, value = kinds[0], table[kinds[0]]
    listed = value if kind == "ranked" and isinstance(value, list) and value else [value]
    terms = (clause for key in table if key != kind for clause in _clauses(key, table[key]))
    return contracts.written(kind, ",".join(_text(kind, entry) for entry in listed), terms)


def _document(path: str | os.PathLike[str]) -> dict[str, Any]:
    with Path(path).open("rb") as file:
        content = file.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise ValueError(f"{path} is too long to be a programme: {_START}")
    for place, encoded in enumerate(content.split(b"\n"), 1):
        if len(encoded) > MOST_CHARACTERS:  # a key's memory grows with the square of its dots
            raise ValueError(
                f"{path}: line {place} is longer than the limit of {MOST_CHARACTERS:,} bytes. A "
                "list may run over several lines"
            )
    try:
        text = content.decode("utf-8-sig")
        return tomllib.loads(text)
    except (UnicodeDecodeError, RecursionError):
        raise ValueError(f"{path} is not TOML text in UTF-8: {_START}") from None
    except ValueError as error:
        number = str(error).rpartition("at line ")[2].partition(",")[0]
        lines = text.split("\n")
        line = lines[int(number) - 1] if number.isdecimal() else text.rstrip().rpartition("\n")[2]
        raise ValueError(
            f"{path} is not valid TOML: {error}, in {line.strip()[:80]!r}. Give each key once, "
            f"put text in quotes, and {_START}"
        ) from None


def read(path: str | os.PathLike[str]) -> list[Written]:
    document = _document(path)
    tables = document.pop("cover", None)
    if document:
        raise ValueError(f"{path}: unknown key {next(iter(document))!r} outside a cover: {_START}")
    if not (isinstance(tables, list) and tables and all(isinstance(x, dict) for x in tables)):
        raise ValueError(f"{path} has no list of covers: {_START}")
    if len(tables) > _MOST_COVERS:
        raise ValueError(f"{path} has more than the limit of {_MOST_COVERS} covers")
    covers = []
    for number, table in enumerate(tables, 1):
        try:
            covers.append(_cover(table))
        except ArgumentTypeError as error:
            raise ValueError(f"{path}, cover {number}: {error}") from None
    return covers
