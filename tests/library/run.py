"""Builds this folder's programs against an installed liblargeclaims, and runs them.

    python tests/library/run.py PREFIX check [--runner qemu-aarch64]
    python tests/library/run.py PREFIX scarcity MOST_ALLOCATIONS
    python tests/library/run.py PREFIX fuzz SEED ROUNDS
    python tests/library/run.py PREFIX examples

CC and CFLAGS are those that built the library. It needs only Python.
"""

import argparse
import csv
import json
import math
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
REFERENCE = HERE.parent / "reference"
STRICT = ["-std=c99", "-O1", "-Wall", "-Wextra", "-pedantic", "-Werror"]
WRAPPED = "-Wl," + ",".join(f"--wrap={name}" for name in ("malloc", "calloc", "realloc", "free"))
RTOLS = {"everyday": 1e-11, "extreme": 1e-9}
COVERS = ["Total", "Largest", "Retained", "Ecomor", "XL"]
PAIRS = ["Largest,Total", "Largest,XL", "Ecomor,XL", "Largest,Retained"]


def in_c(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return "{" + ", ".join(map(in_c, value)) + "}"
    return {"inf": "INFINITY", "nan": "NAN"}.get(repr(value)) or json.dumps(value)


def treaty_row(case):
    terms, rates = case["terms"], case["terms"].get("reinstatements")
    annual = terms.get("aggregate_deductible", 0), terms.get("aggregate_limit", math.inf)
    reinstatements = -1 if rates is None else len(rates), rates or [0]
    layer = case["cover"][1].values()
    return [case["count"], case["size"], *layer, *annual, *reinstatements, case["initial_premium"]]


def tables():
    """The reference tables, in the structs of check.c."""
    with (REFERENCE / "poisson_pareto.csv").open() as file:
        rows = [[RTOLS[row[0]], *map(float, row[1:])] for row in list(csv.reader(file))[1:]]
    moments, curves, treaties, years = (
        json.loads((REFERENCE / f"{name}.json").read_text())
        for name in ("general_moments", "distributions", "treaties", "seeded_years")
    )
    assert years[0]["call"].endswith("Pareto(2.25)).simulate(Largest(3), 300000, 7)")
    arrays = {
        "Point points": [[*row[:6], row[6:]] for row in rows],
        "Moments moments": [
            [case["count"], case["size"], case["n"], *case["xl"].values()]
            + [[case[moment][name] for name in COVERS] for moment in ("mean", "var")]
            + [[case["corr"][pair] for pair in PAIRS]]
            for case in moments
        ],
        "Curve curves": [
            [case[key] for key in ("cover", "n", "t", "size", "error")]
            + [len(case["x"]), case["x"], case["cdf"]]
            for case in curves
        ],
        "Treaty treaties": [treaty_row(case) for case in treaties],
        "double seeded": years[0]["first two, last and sum"],
    }
    lines = [f"static const {name}[] = {in_c(rows)};\n" for name, rows in arrays.items()]
    return "".join(lines) + "enum { SEEDED_YEARS = 300000 };\n"


def build(prefix, name, directory):
    """`check` takes the shared library, and the others the static one."""
    program, lib, dll = directory / f"{name}.exe", prefix / "lib", prefix / "bin/largeclaims.dll"
    linking = [lib / "liblargeclaims.a", WRAPPED, "-pthread"]
    if name == "check":
        (directory / "tables.h").write_text(tables())
        linking = [f"-L{lib}", "-llargeclaims"]
        if dll.exists():
            shutil.copy(dll, directory)
        else:
            linking += [f"-Wl,-rpath,{lib}", "-pthread"]
    compiler = shlex.split(f"{os.environ.get('CC', 'cc')} {os.environ.get('CFLAGS', '')}")
    sources = [f"-I{prefix / 'include'}", f"-I{directory}", HERE / f"{name}.c"]
    subprocess.run([*compiler, *STRICT, *sources, *linking, "-lm", "-o", program], check=True)
    return program


def run_examples(prefix, directory):
    """For the sanitizers. test_library.py builds them as users do, and reads their output."""
    flags = [*shlex.split(os.environ.get("CFLAGS", "")), f"-I{prefix / 'include'}"]
    linking = [prefix / "lib/liblargeclaims.a", "-lm", "-pthread", "-o", directory / "example"]
    for compiler, name in [("cc", "price.c"), ("c++", "book.cpp")]:
        source = HERE.parents[1] / "examples/library" / name
        subprocess.run([compiler, *flags, source, *linking], check=True)
        subprocess.run([directory / "example"], check=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", type=Path)
    parser.add_argument("program", choices=["check", "scarcity", "fuzz", "examples"])
    parser.add_argument("arguments", nargs="*")
    parser.add_argument("--runner", default="", help="the emulator that runs the program")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        if options.program == "examples":
            return run_examples(options.prefix, Path(directory))
        program = build(options.prefix.resolve(), options.program, Path(directory))
        command = [*shlex.split(options.runner), program, *options.arguments]
        if options.program != "check":
            return subprocess.run(command, check=True).returncode
        archive = (options.prefix / "lib/liblargeclaims.a").read_bytes()
        paths = ("scalar", "baseline", "avx2", "avx512")
        runs = [
            subprocess.run([*command, path], env=os.environ | {"LARGECLAIMS_SIMD": path})
            for path in paths
            if f"lc_start_{path}_".encode() in archive
        ]
        return not runs or any(run.returncode for run in runs)


if __name__ == "__main__":
    sys.exit(main())
