"""`largeclaims maxima`: Jung's premiums for layers, from each year's largest claim."""

import argparse
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from largeclaims import _words as words
from largeclaims._cli import files, listing, output, terms
from largeclaims._listing.claims import Claims
from largeclaims._listing.yearly import YearlyMaxima
from largeclaims._model.sizes.parametric import Pareto
from largeclaims._quote import text as plain_text
from largeclaims._quote.names import cover_name

if TYPE_CHECKING:
    from largeclaims.extremes import PremiumComparison

_BASES: dict[str, Any] = {"exponential": "exponential", "normal": "normal", "pareto": Pareto(2.0)}
_METHODS = ("likelihood", "moments", "least_squares")
_EXAMPLES = """examples:
  largeclaims maxima claims.csv --layer "5m xs 5m" --layer "10m xs 10m"
  largeclaims maxima yearly.csv --counts Anzahl --layer "inf xs 5m" --method moments
"""


def add_parser(commands: "argparse._SubParsersAction[Any]") -> None:
    parser = commands.add_parser(
        "maxima",
        help="price layers from yearly maxima, under several bases",
        description="Price layers from each year's largest claim and number of claims (Jung).\n"
        "FILE has those two columns, or is a full listing, which adds the empirical premium.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=run)
    parser.add_argument(
        "--layer",
        action="append",
        type=terms.layer,
        required=True,
        help="such as '5m xs 2.5m'; may be repeated",
    )
    parser.add_argument(
        "--base",
        action="append",
        choices=_BASES,
        help="may be repeated; default: all that suit the method. The Pareto has alpha 2",
    )
    parser.add_argument(
        "--method", choices=_METHODS, default="likelihood", help="default: likelihood"
    )
    parser.add_argument(
        "--per",
        choices=("year", "claim"),
        default="year",
        help="the premium's basis; default: year",
    )
    listing.add_arguments(parser, counts=True)
    output.add_arguments(parser)


def _compare(
    args: argparse.Namespace, data: Claims | YearlyMaxima, name: str
) -> "PremiumComparison":
    from largeclaims import extremes  # the other commands start sooner without it

    claims, counts = (data, None) if isinstance(data, Claims) else data
    attachments, limits = np.transpose([(layer.attachment, layer.limit) for layer in args.layer])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # they are in the result too
        return extremes.compare_premiums(
            claims,
            attachments,
            limits,
            counts=counts,
            bases=[_BASES[name]],
            method=args.method,
            per=args.per,
        )


def _report(args: argparse.Namespace) -> dict[str, Any]:
    data = listing.read_maxima(args)
    names = args.base or list(_BASES)
    if args.method == "moments":  # it takes the maxima to follow Gumbel's law
        if "pareto" in (args.base or ()):
            raise ValueError("--method moments does not hold for a Pareto base: use likelihood")
        names = [name for name in names if name != "pareto"]
    results, errors = {}, {}
    for name in names:
        try:
            results[name] = _compare(args, data, name)
        except ValueError as error:
            errors[name] = error
    if errors and (args.base or not results):
        raise next(iter(errors.values()))
    one = next(iter(results.values()))
    layers = []
    for i, layer in enumerate(args.layer):
        entry: dict[str, Any] = {"attachment": layer.attachment, "limit": layer.limit}
        if one.empirical is not None:
            entry["empirical"] = float(np.asarray(one.empirical.value)[i])
            entry["empirical_std_error"] = float(np.asarray(one.empirical.std_error)[i])
        entry |= {name: float(np.asarray(each.premiums[0])[i]) for name, each in results.items()}
        layers.append(entry)
    figures = ("gamma", "delta", "u_n", "alpha_n", "log_likelihood", "chi_squared", "pvalue")
    origin = data._origin if isinstance(data, Claims) else data.origin
    remarks = [*args.doubts, *origin.warnings]
    remarks += [text for each in results.values() for text in each.warnings]
    remarks += [f"The {name} base is left out: {error}." for name, error in errors.items()]
    return {
        "maxima": len(one.fits[0].maxima),
        "mean_count": one.mean_count,
        "left_out": dict(data.left_out),
        "columns": dict(origin.columns),
        "sheet": origin.sheet,
        "method": args.method,
        "per": args.per,
        "bases": {
            name: {figure: getattr(each.fits[0], figure) for figure in figures}
            for name, each in results.items()
        },
        "layers": layers,
        "warnings": list(dict.fromkeys(remarks)),
    }


def _parameter(value: float) -> str:
    """Some are amounts, and others are per unit of money and so very small."""
    return words.amount(value) if abs(value) >= 1 else f"{value:.7g}"


def _render(report: dict[str, Any], args: argparse.Namespace) -> str:
    columns = [key for key in report["layers"][0] if key not in ("attachment", "limit")]
    sizes = [entry[key] for entry in report["layers"] for key in columns if entry[key] < np.inf]
    decimals = plain_text.decimals_for(max(sizes, default=0))
    titles = (key.replace("empirical_std_error", "its std error") for key in columns)
    premiums = [[f"Premium per {report['per']}", *titles]] + [
        [cover_name(layer), *(plain_text.money(entry[key], decimals) for key in columns)]
        for layer, entry in zip(args.layer, report["layers"], strict=True)
    ]
    shown = [
        key for key, value in next(iter(report["bases"].values())).items() if value is not None
    ]
    bases = [["Base", *(key.replace("log_", "log ").replace("_sq", " sq") for key in shown)]] + [
        [name, *(_parameter(base[key]) for key in shown)] for name, base in report["bases"].items()
    ]
    lines = [
        f"{report['maxima']} yearly maxima, of {report['mean_count']:,.1f} claims a year on "
        f"average, fitted by {report['method'].replace('_', ' ')}",
        *plain_text.reading(report),
        "",
        *plain_text.table(premiums),
        "",
        *plain_text.table(bases),
        *plain_text.remarks("Warning", report["warnings"]),
    ]
    return "\n".join(lines) + "\n"


def run(args: argparse.Namespace) -> None:
    with files.outputs({"--output": args.output}, sources=[args.file]) as outputs:
        form = output.form(args)
        args.file = files.spared(args.file, outputs)
        report = _report(args)
        table = partial(_render, report, args)
        form(output.Report(report, report["layers"], table), outputs["--output"])
