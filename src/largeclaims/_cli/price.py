"""`largeclaims price`: its arguments, and the run from file to output."""

import argparse
from typing import Any

from largeclaims._cli import covers, files, listing, output, progress, terms
from largeclaims._fitting import fitting
from largeclaims._plots import canvas
from largeclaims._portfolio.portfolio import PRINCIPLES
from largeclaims._quote import pricing, records, report
from largeclaims._quote.names import cover_name
from largeclaims._quote.settings import Settings

_PICTURES = (".png", ".pdf", ".svg")
_EXAMPLES = """examples:
  largeclaims price claims.xlsx --largest 3
  largeclaims price claims.csv --largest 3 --ecomor 3 --layer "5m xs 2.5m" --threshold 2.5m
  largeclaims price claims.csv --largest 5 --size gpd --inflation 3% --period 2010-2024
  largeclaims price claims.csv --largest "3: 5m xs 2.5m" --principle capital
  largeclaims price claims.csv --layer "5m xs 5m, 2@100%, aad 1m, 60%" --largest "3, aal 30m"
  largeclaims price claims.csv --layer "5m xs 5m, 1 free" --stop-loss "20m xs 50m" --programme
  largeclaims price claims.csv --programme tower.toml
  largeclaims price claims.csv --largest 3 --inflation 3% --to-year 2026 \\
      --reporting-threshold 1m --censored-at 10m --policy-limit 15m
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
    covers.add_arguments(parser)

    model = parser.add_argument_group(
        "model", "With no --size, --threshold or --k, several tails and thresholds are weighed."
    )
    tail = model.add_mutually_exclusive_group()
    tail.add_argument(
        "--threshold", type=terms.amount, metavar="X", help="use the claims from X up"
    )
    tail.add_argument("--k", type=int, help="use the K largest claims")
    model.add_argument(
        "--size", choices=fitting.SIZES, help="default: auto, or pareto with --threshold or --k"
    )
    model.add_argument(
        "--count", choices=fitting.COUNTS, help="default: auto if the size is, or else poisson"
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
        "--inflation",
        type=terms.inflation,
        metavar="RATE",
        help="yearly, such as 3%%, or an index, such as 2023=100,2024=104.5",
    )
    model.add_argument(
        "--to-year", type=int, metavar="YEAR", help="price in its money; default: the last observed"
    )
    model.add_argument(
        "--policy-limit", type=terms.amount, metavar="X", help="caps each claim of the year priced"
    )
    listing.add_incomplete_arguments(parser)

    risk = parser.add_argument_group("premium and risk")
    risk.add_argument(
        "--principle", choices=PRINCIPLES, default="std", help="of the premium; default: std"
    )
    risk.add_argument(
        "--loading",
        type=terms.rate,
        help="default: 0.06 on capital, 0.1 for proportional_hazards, or else 0.2",
    )
    risk.add_argument(
        "--level", type=terms.rate, default=0.995, help="of VaR and TVaR; default: 0.995"
    )
    risk.add_argument(
        "--seed", type=int, default=0, help="of the intervals and of simulated figures; default: 0"
    )
    listing.add_arguments(parser)
    output.add_arguments(parser).add_argument(
        "--plot", metavar="FILE", help="also draw one page of pictures: .png, .pdf or .svg"
    )


def run(args: argparse.Namespace) -> None:
    given, programme = covers.read(args)
    settings = Settings.checked(args.principle, args.loading, args.level, args.seed, flag="--")
    names = {"--output": args.output, "--plot": args.plot}
    with files.outputs(names, sources=(args.file, args.programme_file)) as outputs:
        form = output.form(args)
        if args.plot:
            picture = output.required_suffix("--plot", args.plot, _PICTURES).removeprefix(".")
            canvas.require_matplotlib()
        with progress.steps(2 + report.steps(given, programme) + bool(args.plot)) as start:
            start("reading the claims")
            args.file = files.spared(args.file, outputs)
            claims = listing.read(args)
            start("fitting the model")
            fit = pricing.fitted(claims, {x: getattr(args, x) for x in pricing.FIT_OPTIONS})
            quote = pricing.quoted(fit, given, programme, settings, args.doubts, start)
            if args.plot:
                from largeclaims._plots import page  # a run with no picture starts sooner

                start("drawing the page")
                with outputs["--plot"].writing() as file:
                    first = programme or given[0]
                    page.save_page(fit, first, file, picture, args.level, cover_name(first))
        figures = quote.to_dict()
        shown = output.Report(figures, records.rows(figures), lambda: f"{quote}\n")
        form(shown, outputs["--output"])
