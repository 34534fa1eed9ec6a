"""One of everything that a user can pickle, with an expression for its numbers, and of each report.

Run under a release's own Python, this records them:

    python tests/support/release_samples.py tests/released/COMMIT
"""

import functools
import json
import operator
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

import largeclaims as lc
from largeclaims._quote.wording import contracts, programme_file

COMMANDS = ("price", "maxima", "sweep")
FIT = (
    "[x.threshold, len(x.claims), *x.tail.ppf([0.3, 0.9]), x.portfolio.count.mean,"
    " x.portfolio.std(lc.ExcessOfLoss(attachment=0, limit=50)), x.portfolio.mean(lc.Largest(3))]"
)
SIZE, COVER = "x.layer_mean(1, 4)", "x.apply([3, 10, 1, 6])"
COUNT = "lc.Portfolio(x, lc.Pareto(3)).std(lc.Largest(2))"
MAXIMA = [52, 61, 47, 80, 58]
QUOTE = (
    "[*(x.to_dict()['programme'][key] for key in ('mean', 'std', 'premium', 'value_at_risk')),"
    " x.to_dict()['covers'][0]['initial_premium'], len(x.notes), len(x.covers), 'TVaR' in str(x)]"
)
LEVELS = [0.05, 0.3, 0.6, 0.9, 0.99]  # near whose quantiles a distribution is read
EXAMPLE = str(Path(__file__).parents[2] / "examples" / "synthetic_claims.csv")
REPORTS = {
    "treaties": [
        *("price", "--layer", "5m xs 5m, 1@100%, aad 1m", "--layer", "2.5m xs 2.5m"),
        *("--threshold", "2.5m", "--programme"),
    ],
    "renewal": [
        *("price", "--largest", "3", "--size", "gpd", "--threshold", "2m", "--inflation", "3%"),
        *("--count", "negative_binomial", "--censored-at", "10m", "--policy-limit", "15m"),
    ],
    "maxima": ["maxima", "--layer", "5m xs 5m"],
}


def listing(size, counts=(8, 25, 10, 22, 15)):
    """The size's quantiles, spread over the years without random numbers."""
    years = np.repeat(2001 + np.arange(len(counts)), counts)
    return lc.Claims(size.ppf((np.arange(1, len(years) + 1) * 0.6180339887) % 1), years)


def incomplete(claims):
    capped = np.minimum(claims.amounts, 30)
    return lc.Claims(capped, claims.years, censored=capped == 30, reporting_thresholds=10)


def layer(**terms):
    return lc.Treaty(lc.ExcessOfLoss(attachment=2, limit=3), **terms)


def fits():
    """A fit down each path of the estimators."""
    bent, straight = listing(lc.LogNormal(2, 1)), listing(lc.Pareto(2.5, 10))
    options = {
        "spliced": (bent, {}),
        "two_thirds": (straight, {}),
        "short": (listing(lc.Pareto(2.5, 10), (3, 4)), {}),
        "k": (bent, {"k": 30, "count": "negative_binomial"}),
        "spliced_gpd": (straight, {"size": "gpd"}),
        "deflated": (straight, {"inflation": -0.04, "period": (2002, 2005)}),
        "exposed": (
            straight,
            {"threshold": 12, "count": "negative_binomial", "exposure": [3, 4, 5, 6, 7, 9]},
        ),
        "auto": (bent, {"size": "auto", "count": "auto"}),
        "indexed": (straight, {"inflation": {2001 + i: 100 + 4 * i for i in range(7)}}),
        "limited": (straight, {"policy_limit": 30, "inflation": 0.03, "to_year": 2007}),
        "incomplete": (incomplete(straight), {"inflation": 0.05}),
        "undated": (lc.Claims(straight.amounts, 5), {}),
    }
    return {f"fit_{name}": (lc.fit(data, **each), FIT) for name, (data, each) in options.items()}


def results():
    claims, ex = listing(lc.Pareto(2.5, 10)), lc.extremes
    fit, top = lc.fit(claims, 10), lc.Largest(2)
    book = lc.Portfolio(lc.Poisson(9), lc.Pareto(3))
    premium = "[x.gamma, x.delta, x.premium(60, 15), x.cdf(70, 100), *x.maxima]"
    tower = [
        lc.Treaty(lc.ExcessOfLoss(attachment=15, limit=10), reinstatements=[1, 0.5]),
        0.5 * lc.ExcessOfLoss(attachment=25),
    ]
    return {
        "programme_quote": (lc.price(fit, tower, programme=True), QUOTE),
        "candidate": (
            lc.fit(claims, size="auto").candidates[1],
            "[x.threshold, x.claims, x.weight, x.portfolio.mean(lc.Largest(2))]",
        ),
        "incomplete_claims": (incomplete(claims), "[*x.censored, x.reporting_thresholds]"),
        "claims_from_a_file": (
            lc.read_claims(EXAMPLE),
            "[x.amounts.sum(), *x.period, x.columns['amount'][0] == 'amount', len(x.left_out)]",
        ),
        "array_portfolio": (
            lc.Portfolio(lc.Poisson([[5], [9]]), lc.Pareto([2.5, 3])),
            "x.std(lc.Largest(2)).ravel()",
        ),
        "bound_reinstatement_premium": (tower[0].reinstatement_premium, "x([22, 30])"),
        "goodness_of_fit": (fit.goodness_of_fit, "[x.statistic, x.pvalue]"),
        "quote": (lc.price(fit, top), "x.to_dict()['covers'][0]['interval']"),
        "interval": (fit.interval(top, draws=100), "x"),
        "modelled_claims": (lc.fit(claims, 15).claims, "x.left_out['below the threshold']"),
        "mean_excess": (lc.mean_excess(claims.amounts, [12, 15]), "[*x.value, *x.band()[1]]"),
        "deductible_effect": (
            lc.deductible_effect(claims.amounts, 10, 15),
            "[x.value, x.std_error, x.count_ratio]",
        ),
        "constant_excess_test": (
            lc.constant_excess_test(claims.amounts, 10, 15),
            "[x.statistic, x.pvalue, x.scale]",
        ),
        "empirical_premium": (ex.empirical_premium(claims.amounts, 15), "[x.value, x.variance]"),
        "maxima_normal": (ex.fit_maxima(MAXIMA, 100, "normal", "moments"), premium),
        "maxima_pareto": (ex.fit_maxima(MAXIMA, 100, lc.Pareto(2)), premium),
        "comparison": (
            ex.compare_premiums(claims, 40, 5),
            "[*x.premiums, x.empirical.value, x.fits[1].premium(40)]",
        ),
        "equivalent_layer": (book.equivalent_layer(top), "x.attachment"),
        "distribution": (book.distribution(top), "x.mean()"),
        "tolerance_error": (lc.ToleranceError("too far"), "len(str(x))"),
        "bound_mean": (book.mean, "x(lc.Largest(2))"),
        "bound_band": (lc.mean_excess(claims.amounts, 12).band, "x(0.9)"),
        "bound_price_warnings": (fit.price_warnings, "len(x(lc.Largest(2)))"),
        "partial": (functools.partial(lc.mean_excess, at=2), "x([1, 2, 5, 9]).value"),
    }


def models():
    tail, sample = lc.Pareto(3, 4), lc.Empirical([1, 2, 2, 3.5])
    kinds = {
        COUNT: [lc.Poisson(9), lc.NegativeBinomial(9, 20), lc.Binomial(12, 0.5)],
        SIZE: [
            *(tail, sample, lc.GeneralizedPareto(0.2, 2, 1), lc.Exponential(2, 1)),
            *(lc.LogNormal(0, 1), lc.Gamma(2, 3), lc.Weibull(2, 3), lc.Truncated(tail, 4.5)),
            *(lc.PiecewisePareto([1, 3], [1, 2]), lc.ConstantExcess(tail, 1, 4)),
            *(lc.Spliced(sample, tail, 0.2), lc.Burr(2, 3, 4), lc.LogGamma(2, 3)),
            *(lc.TemperedPareto(1.5, 1, 4, 0.8), lc.Capped(tail, 4.5)),
            lc.Mixture([tail, sample], [0.3, 0.7]),
        ],
        COVER: [
            *(lc.Total(), lc.NthLargest(2), lc.Largest(2, attachment=1, limit=6), lc.Ecomor(2)),
            *(lc.ExcessOfLoss(attachment=2), lc.Ranked([1, 0.5]), lc.Retained(lc.Largest(1))),
            *(0.6 * lc.Largest(2), lc.Retained(layer(aggregate_limit=4)) + 0.5 * lc.Ecomor(1)),
            layer(share=0.8, aggregate_deductible=1.5, reinstatements=[1, 0.5]),
        ],
    }
    return {
        f"model_{type(x).__name__}": (x, text) for text, values in kinds.items() for x in values
    }


def distributions():
    """One for each way of solving."""
    book, few = lc.Portfolio(lc.Poisson(9), lc.Pareto(2.5)), lc.Binomial(4, 0.5)
    sample, spread = lc.Empirical([1, 2, 2, 3.5, 7.25]), lc.NegativeBinomial(30, 90)
    spliced = lc.Spliced(sample, lc.Pareto(3, 8), 0.2)
    laws = {
        "total": book.distribution(lc.Total()),
        "rank": book.distribution(lc.NthLargest(2)),
        "largest": book.distribution(lc.Largest(3)),
        "fine": book.distribution(lc.Retained(lc.Largest(1)), 1e-8),
        "coarse": book.distribution(lc.Ecomor(3), 1e-3),
        "layer": book.distribution(lc.ExcessOfLoss(attachment=2, limit=3)),
        "treaty": book.distribution(layer(share=0.8, aggregate_deductible=1, reinstatements=[1])),
        "stop_loss": book.distribution(lc.Treaty(lc.Total(), aggregate_deductible=12)),
        "no_mean": lc.Portfolio(lc.Poisson(5), lc.Pareto(0.8)).distribution(lc.Largest(2)),
        "atoms": lc.Portfolio(few, sample).distribution(lc.Largest(2)),
        "spliced": lc.Portfolio(few, spliced).distribution(lc.Total()),
        "spread": lc.Portfolio(spread, lc.LogNormal(0, 1)).distribution(lc.Retained(lc.Largest(2))),
        "many": lc.Portfolio(lc.Poisson(5000), lc.Gamma(2, 3)).distribution(lc.Total()),
    }
    return {f"distribution_{name}": law for name, law in laws.items()}


def samples():
    return fits() | results() | models()


def callables(names):
    """The public classes, functions and methods among those dotted names."""
    found = {name: operator.attrgetter(name)(lc) for name in names}
    return {name: value for name, value in found.items() if callable(value)}


def numbers(expression, value):
    return np.asarray(eval(expression, {"lc": lc, "x": value}), dtype=float).tolist()


def flags(help_text):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", help_text)))


def keys(value, prefix=""):
    if isinstance(value, dict):
        for key, entry in value.items():
            yield prefix + key
            yield from keys(entry, f"{prefix}{key}.")
    elif isinstance(value, list):
        for entry in value:
            yield from keys(entry, prefix)


def programme(path):
    """What the covers of a file are called, and what they would have paid."""
    claims = lc.read_claims(EXAMPLE)
    covers = contracts.placed(programme_file.read(path), is_programme=True)
    named = [*zip(map(repr, covers), covers, strict=True), ("programme", sum(covers))]
    return [[name, claims.burning_cost(cover)] for name, cover in named]


def printed(*arguments):
    call = [sys.executable, "-m", "largeclaims", *arguments]
    return subprocess.check_output(call, text=True, stderr=subprocess.DEVNULL)


def record(folder):
    """Adds to a folder that has the release's signatures in record.json, and its programmes."""
    public = callables(json.loads((folder / "record.json").read_text())["signatures"])
    (folder / "callables.pickle").write_bytes(pickle.dumps(public))
    (more := folder / "more").mkdir()
    entries = {"pickles": {}, "distributions": {}, "reports": {}}
    for name, (value, expression) in samples().items():
        (more / f"{name}.pickle").write_bytes(pickle.dumps(value))
        entries["pickles"][name] = {"expression": expression, "value": numbers(expression, value)}
    for name, law in distributions().items():
        (more / f"{name}.pickle").write_bytes(pickle.dumps(law))
        amounts = (1.0001 * law.ppf(LEVELS)).tolist()  # clear of any jump
        stated = {key: getattr(law, key) for key in ("error", "tol", "atom")}
        entries["distributions"][name] = stated | {"x": amounts, "cdf": law.cdf(amounts).tolist()}
    for name, call in REPORTS.items():
        entries["reports"][name] = {
            "arguments": call,
            "keys": sorted(set(keys(json.loads(printed(*call, "--json", EXAMPLE))))),
            "columns": printed(*call, "--csv", EXAMPLE).splitlines()[0].split(","),
        }
    entries["flags"] = {command: flags(printed(command, "--help")) for command in COMMANDS}
    entries["programmes"] = {x.name: programme(x) for x in sorted(folder.glob("programmes/*"))}
    (more / "record.json").write_text(json.dumps(entries, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
