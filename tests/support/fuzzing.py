"""Gives seeded inputs to a reader or a parser, in a process whose time and memory are bounded.

In tests/, `python -m support.fuzzing 17 xlsx=1` runs one workbook, from seed 17, and prints any
traceback.
"""

import io
import linecache
import math
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import traceback
import warnings
from argparse import ArgumentTypeError
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import largeclaims as lc
from largeclaims._cli import terms
from largeclaims._listing.formats import sheet
from largeclaims._listing.read import read_maxima
from largeclaims._quote.names import cover_name
from largeclaims._quote.wording import amounts, contracts, programme_file
from support import ROOT, mutations

SECONDS = 15  # of processor time for one input. Nearly all take a few milliseconds.
BYTES = 2 << 30  # of address space, beyond what the imports took
CELLS = 100_000  # a sheet may cost time in proportion to its cells, so their limit is lowered
LONGEST_MESSAGE = 5000
# How many inputs CI gives each target.
INPUTS = {
    "text": 80,
    "xlsx": 40,
    "xls": 60,
    "ods": 60,
    "parquet": 60,
    "cover": 2000,
    "listing_term": 1000,
    "programme": 600,
}
PACKAGE = Path(lc.__file__).parent
PYTHONS_WORDS = re.compile(
    "invalid literal|could not convert|Exceeds the limit|zero-size|argm[ai][xn]"
)


def read_listing(make, chance):
    file, options = io.BytesIO(make(chance)), mutations.options(chance)
    yield
    read = read_maxima if chance.random() < 0.15 and "years" not in options else lc.read_claims
    try:
        found = read(file, **options)
    except ValueError as error:
        if len(str(error)) > LONGEST_MESSAGE:
            raise AssertionError("the message is too long") from error
        raise
    if isinstance(found, lc.Claims):
        assert ((found.amounts > 0) & (found.amounts < math.inf)).all()
        assert found.years is None or 1800 <= found.period[0] <= found.period[1] <= 2100
    else:
        assert np.isfinite(list(found)).all()


def check_covers(covers):
    for cover in covers:
        assert math.isfinite(cover.apply([9e7, 8e6, 7e6, 6e6]))
        assert cover_name(cover)


def read_cover(chance):
    kind, text = mutations.cover(chance)
    yield
    try:
        check_covers(contracts.placed([contracts.written(kind, text)], False))
    except ValueError as error:
        raise AssertionError("argparse would not show the cause") from error


def read_listing_term(chance):
    kind, text = mutations.listing_term(chance)
    yield
    assert getattr(terms, kind)(text) is not None


def read_programme(chance):
    with tempfile.NamedTemporaryFile(suffix=".toml", buffering=0) as file:
        file.write(mutations.programme(chance))
        yield
        try:
            written = programme_file.read(file.name)
        except ValueError as error:
            if file.name not in str(error):
                raise AssertionError("the file is not named") from error
            raise
        check_covers(contracts.placed(written, True))


# Each is a generator, which makes its input, yields, and then reads it against the clock.
TARGETS = {
    "text": partial(read_listing, mutations.text),
    "xlsx": partial(read_listing, partial(mutations.workbook, "xlsx")),
    "xls": partial(read_listing, partial(mutations.workbook, "xls")),
    "ods": partial(read_listing, partial(mutations.workbook, "ods")),
    "parquet": partial(read_listing, mutations.parquet),
    "cover": read_cover,
    "listing_term": read_listing_term,
    "programme": read_programme,
}


class TooSlow(BaseException):
    """No Exception, which a reader would take for a sign of damage."""


def too_slow(*_):
    raise TooSlow


def is_clear(error):
    """Whether the package itself raised it, in words of its own."""
    last, message = traceback.extract_tb(error.__traceback__)[-1], str(error)
    return (
        type(error) in (ValueError, ArgumentTypeError, sheet.Refusal)
        and Path(last.filename).is_relative_to(PACKAGE)
        and linecache.getline(last.filename, last.lineno).lstrip().startswith("raise ")
        and not re.search("MemoryError|alloc.* failed|bad_alloc", message)
        and ("may be damaged" in message or not PYTHONS_WORDS.search(message))
    )


def outcome(target, seed):
    steps = TARGETS[target](random.Random(seed))
    next(steps)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
        try:
            next(steps, None)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except BaseException as error:
        if is_clear(error):
            return "refused"
        lines = "".join(traceback.format_exception(error, limit=-4)).splitlines()
        print(f"{target}, seed {seed}:", *(line[:200] for line in lines), sep="\n", file=sys.stderr)
        return "failed"
    return "read"


def main(first, inputs):
    import resource

    if "parquet" in inputs:
        import pyarrow.parquet  # noqa: F401
    taken = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (taken + BYTES,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGVTALRM, too_slow)
    sheet.MAX_SHEET_CELLS = CELLS
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", amounts.Doubt)
    for target, number in inputs.items():
        for seed in range(first, first + int(number)):
            print(target, seed, end=" ", flush=True)
            print(outcome(target, seed))


def check(first, inputs):
    """So many inputs of each target are read or refused with nothing printed, and both often."""
    child = subprocess.run(
        [sys.executable, "-m", __name__, str(first), *(f"{k}={n}" for k, n in inputs.items())],
        cwd=ROOT / "tests",
        capture_output=True,
        text=True,
        timeout=1800,
        env=os.environ | {"ARROW_DEFAULT_MEMORY_POOL": "system"},  # the others reserve gigabytes
        check=False,
    )
    lines = child.stdout.splitlines()
    assert child.returncode == 0, f"died at {lines[-1:]}: {child.stderr}"
    assert not child.stderr, child.stderr
    seen = Counter(tuple(line.split()[::2]) for line in lines)
    for target, number in inputs.items():
        assert min(seen[target, "read"], seen[target, "refused"]) > number / 20, seen


if __name__ == "__main__":
    main(int(sys.argv[1]), dict(each.split("=") for each in sys.argv[2:]))
