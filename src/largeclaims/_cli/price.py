"""`largeclaims price`: its arguments, and the run from file to output."""

import argparse
from pathlib import Path
from typing import Any

from largeclaims import _checks as checks
from largeclaims._cli import listing, output, price_table, progress, terms
from largeclaims._fitting import fitting, likelihood
from largeclaims._model.covers import Ecomor, Largest
from largeclaims._plots import canvas
from largeclaims._portfolio.portfolio import PRINCIPLES
from largeclaims._quote import report as price_report
from largeclaims._quote.names import cover_name

_PICTURES = (".png", ".pdf", ".svg")
_EXAMPLES = """examples:
  largeclaims price claims.xlsx --largest 3
  largeclaims price claims.csv --largest 3 --ecomor 3 --layer "5m xs 2.5m" --threshold 2.5m
  largeclaims price claims.csv --largest 5 --size gpd --inflation 3% --period 2010-2024
  largeclaims price claims.csv --largest 3 --plot tail.pdf --json -o price.json
"""


def add_parser(commands: "argparse._SubParsersAction[Any]") -> None:
    parser = commands.add_parser(
        "price",
        help="fit a claims listing and price covers",
        description="Fit a claim count and a tail to a listing, and price covers exactly.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=run)
    covers = parser.add_argument_group("covers", "Give at least one. Each may be repeated.")
    for flag, kind, name, text in [
        ("--largest", terms.ranks(Largest), "N", "the N largest claims of a year"),
        ("--ecomor", terms.ranks(Ecomor), "N", "the N largest in excess of the next one"),
        ("--layer", terms.layer, "LAYER", "a layer of every claim, such as '5m xs 2.5m'"),
        ("--ranked", terms.ranked, "SHARES", "shares of the largest claims, such as 100%%,50%%"),
    ]:
        covers.add_argument(
            flag, dest="covers", action="append", type=kind, metavar=name, help=text
        )

    model = parser.add_argument_group(
        "model", "With no --threshold or --k, one is chosen and the claims below it are the body."
    )
    tail = model.add_mutually_exclusive_group()
    tail.add_argument(
        "--threshold", type=terms.amount, metavar="X", help="use the claims from X up"
    )
    tail.add_argument("--k", type=int, help="use the K largest claims")
    model.add_argument("--size", choices=likelihood.SIZES, default="pareto", help="default: pareto")
    model.add_argument(
        "--count", choices=likelihood.COUNTS, default="poisson", help="default: poisson"
    )
    model.add_argument(
        "--period", type=terms.period, metavar="FIRST-LAST", help="the years observed"
    )
    model.add_argument(
        "--exposure",
        type=terms.exposure,
        metavar="LIST",
        help="each year's volume, as 100,104,110 or 2023=100,2024=104; the last is priced",
    )
    model.add_argument(
        "--inflation", type=terms.rate, default=0.0, metavar="RATE", help="yearly, such as 3%%"
    )

    risk = parser.add_argument_group("premium and risk")
    risk.add_argument(
        "--principle", choices=PRINCIPLES, default="std", help="what is loaded; default: std"
    )
    risk.add_argument("--loading", type=terms.rate, default=0.2, help="default: 0.2")
    risk.add_argument(
        "--level", type=terms.rate, default=0.995, help="of VaR and TVaR; default: 0.995"
    )
    risk.add_argument(
        "--seed", type=int, default=0, help="of the bootstrap and of simulated figures; default: 0"
    )
    listing.add_arguments(parser)
    output.add_arguments(parser).add_argument(
        "--plot", metavar="FILE", help="also draw one page of pictures: .png, .pdf or .svg"
    )


def run(args: argparse.Namespace) -> None:
    if not args.covers:
        raise ValueError(
            "give a cover to price: --largest N, --ecomor N, --layer 'L xs A' or --ranked SHARES"
        )
    allowed = "a probability above 0 and below 1, such as 0.995 or 99.5%"
    checks.require("--level", args.level, 0 < args.level < 1, allowed)
    checks.non_negative("--loading", args.loading)
    output.refuse_to_overwrite(args.file, args.output, args.plot)
    if args.plot:
        suffix = Path(args.plot).suffix.lower()
        if suffix not in _PICTURES:
            raise ValueError(f"--plot must end in {', '.join(_PICTURES)}, got {args.plot!r}")
        if args.output and Path(args.output).resolve() == Path(args.plot).resolve():
            raise ValueError(f"--plot and --output are both {args.plot}: give two files")
        canvas.require_matplotlib()

    with progress.steps(2 + price_report.steps(args.covers) + bool(args.plot)) as start:
        start("reading the claims")
        claims = listing.read(args)
        start("fitting the model")
        fit = fitting.fit(
            claims,
            args.threshold,
            args.k,
            args.size,
            args.count,
            period=args.period,
            exposure=args.exposure,
            inflation=args.inflation,
        )
        report = price_report.build(
            fit, args.covers, args.principle, args.loading, args.level, args.seed, start
        )
        report["warnings"][:0] = args.doubts
        if args.plot:
            from largeclaims._plots import page  # a run with no picture starts sooner without it

            start("drawing the page")
            with output.whole_file(args.plot) as partial:
                first = args.covers[0]
                page.save_page(fit, first, partial, suffix[1:], args.level, cover_name(first))
    if args.json:
        text = output.as_json(report)
    elif args.csv:
        text = output.as_csv(price_report.rows(report))
        output.remark_on_stderr(report)
    else:
        text = price_table.render(report, args.covers)
    output.emit(text, args.output)
