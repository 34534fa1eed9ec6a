"""`largeclaims sweep`: its arguments, and the run from a grid to a file."""

import argparse
import math
import re
from collections.abc import Callable, Sequence
from contextlib import closing
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from largeclaims import _checks
from largeclaims._cli import files, output, progress, sweep_quantities
from largeclaims._cli.sweep_files import FORMATS
from largeclaims._cli.sweep_quantities import AXES_OF, RISKS, SERIES
from largeclaims._grids import Axes, Results, chunks, shape_of
from largeclaims._kernels import core

MAX_VALUES = 10**7
MAX_ROWS = 10**10

_MAX_SERIES_MEAN = 1e6
_USUAL_LEVEL = 0.995
_NUMBER = re.compile(r"[-+]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})(e[-+]?\d{1,3})?", re.ASCII | re.I)
_AXES = {
    "n": "how many of the largest claims, or the rank",
    "alpha": "the Pareto index",
    "t": "the mean number of claims in a year",
    "attachment": "where the layer of xl_corr starts",
    "order": "the power in nth_moment",
    "m": "the other rank in product_moment",
    "level": "of the values at risk, such as 0.99,0.995 or 99.5%%; default: 0.995",
}
_DESCRIPTION = """\
Tabulate a Poisson(t) number of Pareto(alpha) claims above 1, with one row for each point of a
grid. A moment that does not exist is inf, and a correlation with such a moment is nan.
The file takes its name only when it is complete."""
_GRID = f"""\
VALUES is a number, a range FIRST:LAST or FIRST:LAST:STEP that includes both ends, or a
list of these with commas. An axis may have {MAX_VALUES:,} values, and the grid
{MAX_ROWS:,} points."""
_EXAMPLES = """examples:
  largeclaims sweep --n 1:20 --alpha 1.5:4:0.01 --t 5,10,20 -o out.parquet
  largeclaims sweep --n 1:5,10 --alpha 2.5 --t 1:100 --quantities total_corr -o rho.csv
  largeclaims sweep --n 3 --alpha 2.1:4:0.1 --t 100 --attachment 1:20:0.5 -o layers.csv
  largeclaims sweep --n 1:5 --alpha 1.5:4:0.5 --t 10,100 --level 99%,99.5% -o capital.csv
  largeclaims sweep --n 1:100 --alpha 2:5:0.001 --t 1:1000 -o big.parquet \\
      --scheduler tcp://127.0.0.1:8786
"""


def add_parser(commands: "argparse._SubParsersAction[Any]") -> None:
    parser = commands.add_parser(
        "sweep",
        help="tabulate Poisson-Pareto moments and values at risk over a grid",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=run)
    grid = parser.add_argument_group("grid", _GRID)
    for name, text in _AXES.items():
        needed = all(name in axes for axes in AXES_OF.values())
        kind = _levels if name == "level" else values
        grid.add_argument(
            f"--{name}", type=kind, action="append", required=needed, metavar="VALUES", help=text
        )
    written = parser.add_argument_group("output")
    written.add_argument(
        "--quantities",
        type=_quantities,
        action="extend",
        metavar="LIST",
        help=f"with commas, from {', '.join(AXES_OF)}; "
        f"default: all whose axes are given, except {SERIES} and the ceded values at risk",
    )
    written.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="ends in .csv or .parquet"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="compute on this Dask cluster; the file stays here"
    )


def values(text: str) -> _checks.Array:
    """1:5,10,20:100:20. Each value is the double nearest to its exact decimal."""
    ranges = [_range(entry) for entry in text.split(",")]
    count = sum((stop - first) // step for first, stop, step, _ in ranges)
    if count > MAX_VALUES:
        raise argparse.ArgumentTypeError(f"{text!r} has more than {MAX_VALUES:,} values")
    exact = (i / scale for first, stop, step, scale in ranges for i in range(first, stop, step))
    try:
        return np.fromiter(exact, np.float64, count)
    except OverflowError:
        raise argparse.ArgumentTypeError(f"{text!r} has a number that is too large") from None


def _levels(text: str) -> _checks.Array:
    return values(re.sub(r"(?<=\d)\s*%", "e-2", text))


def _range(text: str) -> tuple[int, int, int, int]:
    """The arguments of a `range` of numerators, and their denominator."""
    parts = [part.strip() for part in text.split(":")]
    if len(parts) > 3 or not all(map(_NUMBER.fullmatch, parts)):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number or a range such as 2.5, 1:20 or 1.5:4:0.01"
        )
    if any(re.match(r"0\d", part) for part in parts):
        raise argparse.ArgumentTypeError(
            f"{text!r} has a leading zero: commas separate values, so write 1000 and not 1,000"
        )
    first, last = Fraction(parts[0]), Fraction(parts[:2][-1])
    step = Fraction(parts[2] if len(parts) == 3 else 1)
    if step <= 0 or last < first:
        raise argparse.ArgumentTypeError(
            f"{text!r} must be FIRST:LAST:STEP, with LAST at least FIRST and STEP above 0"
        )
    stop = first + ((last - first) // step + 1) * step
    scale = math.lcm(first.denominator, step.denominator)
    return int(first * scale), int(stop * scale), int(step * scale), scale


def _quantities(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in AXES_OF:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(AXES_OF)}")
    return names


def _grid(given: dict[str, list[_checks.Array]], quantities: Sequence[str]) -> Axes:
    """The axes without repeats, and within the kernels' domain, outside which they give nan."""
    lowest = dict.fromkeys(_AXES, 0.0) | {"m": 1}
    highest = dict.fromkeys(_AXES, math.inf) | {"n": core.MAX_RANK, "m": core.MAX_RANK}
    highest["t"] = _MAX_SERIES_MEAN if SERIES in quantities else core.MAX_MEAN
    if {"nth_moment", "product_moment"} & set(quantities):
        lowest["n"] = 1
    if {"retained_mean", "retained_var"} & set(quantities):
        lowest["alpha"] = core.MIN_ALPHA
    axes: Axes = {}
    for name, parts in given.items():
        axis = np.concatenate(parts)
        if not np.all(axis[1:] > axis[:-1]):
            axis = axis[np.sort(np.unique(axis, return_index=True)[1])]
        if len(axis) > MAX_VALUES:
            raise ValueError(f"--{name} has more than {MAX_VALUES:,} values")
        low, high, is_rank = lowest[name], highest[name], name in ("n", "m")
        good = (axis >= low) & (axis <= high)
        allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:,.7g}"
        if is_rank:
            good, allowed = good & (axis == np.floor(axis)), f"whole numbers {allowed}"
        elif name == "alpha" and not low:
            good, allowed = axis > 0, "above 0"
        elif name == "level":
            good, allowed = (axis > 0) & (axis < 1), "above 0 and below 1, such as 0.995 or 99.5%"
        _checks.require(f"--{name}", float(axis[np.argmin(good)]), good.all(), allowed)
        axes[name] = axis.astype(np.int64) if is_rank else axis
    rows = math.prod(shape_of(axes))
    if rows > MAX_ROWS:
        raise ValueError(f"the grid may have {MAX_ROWS:,} points, not {rows:,}")
    return axes


def _chunk(
    quantities: Sequence[str], pack: Callable[[Axes, Results], Any], axes: Axes
) -> tuple[int, Any]:
    """How many rows a chunk has, and the rows, ready for the writer."""
    return math.prod(shape_of(axes)), pack(axes, sweep_quantities.computed(quantities, axes))


def run(args: argparse.Namespace) -> None:
    form = FORMATS[output.required_suffix("--output", args.output, FORMATS)]
    if args.scheduler is not None and not args.scheduler.strip():
        raise ValueError("--scheduler must be an address such as tcp://127.0.0.1:8786, got ''")
    given = {name: getattr(args, name) for name in _AXES if getattr(args, name)}
    if RISKS.keys() & (args.quantities or ()):
        given.setdefault("level", [np.array([_USUAL_LEVEL])])
    quantities = sweep_quantities.chosen(list(given), args.quantities)
    axes = _grid(given, quantities)

    size = sweep_quantities.rows_at_once(quantities, axes, form.rows)
    work = partial(_chunk, quantities, form.pack)
    jobs = (own for _, own in chunks(axes, size))
    if args.scheduler is None:
        done = (work(job) for job in jobs)
    else:
        from largeclaims._cli import sweep_cluster

        done = sweep_cluster.results(work, jobs, args.scheduler)
    with (
        files.outputs({"--output": args.output}) as outputs,
        outputs["--output"].writing() as file,
        form.writer(file, axes, quantities) as write,
        progress.rows(math.prod(shape_of(axes))) as advance,
        closing(done),
    ):
        for rows, packed in done:
            write(packed)
            advance(rows)
