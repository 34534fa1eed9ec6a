"""One of everything that a user can pickle, each with an expression for its numbers.

Run under a release's own Python, this records them: python release_samples.py released/COMMIT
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

COMMANDS = ("price", "maxima", "sweep")
FIT = (
    "[x.threshold, len(x.claims), *x.tail.ppf([0.3, 0.9]), x.portfolio.count.mean,"
    " x.portfolio.std(lc.ExcessOfLoss(attachment=0, limit=50)), x.portfolio.mean(lc.Largest(3))]"
)
SIZE, COVER = "x.layer_mean(1, 4)", "x.apply([3, 10, 1, 6])"
COUNT = "lc.Portfolio(x, lc.Pareto(3)).std(lc.Largest(2))"
MAXIMA = [52, 61, 47, 80, 58]


def listing(size, counts=(8, 25, 10, 22, 15)):
    """The size's quantiles, spread over the years without random numbers."""
    years = np.repeat(2001 + np.arange(len(counts)), counts)
    return lc.Claims(size.ppf((np.arange(1, len(years) + 1) * 0.6180339887) % 1), years)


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
    }
    return {f"fit_{name}": (lc.fit(data, **each), FIT) for name, (data, each) in options.items()}


def results():
    claims, ex = listing(lc.Pareto(2.5, 10)), lc.extremes
    fit, top = lc.fit(claims, 10), lc.Largest(2)
    book = lc.Portfolio(lc.Poisson(9), lc.Pareto(3))
    premium = "[x.gamma, x.delta, x.premium(60, 15), x.cdf(70, 100), *x.maxima]"
    return {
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
            lc.Spliced(sample, tail, 0.2),
        ],
        COVER: [
            *(lc.Total(), lc.NthLargest(2), lc.Largest(2, attachment=1, limit=6), lc.Ecomor(2)),
            *(lc.ExcessOfLoss(attachment=2), lc.Ranked([1, 0.5]), lc.Retained(lc.Largest(1))),
        ],
    }
    return {
        f"model_{type(x).__name__}": (x, text) for text, values in kinds.items() for x in values
    }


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


def record(folder):
    """Adds to a folder whose record.json has the release's signatures."""
    public = callables(json.loads((folder / "record.json").read_text())["signatures"])
    (folder / "callables.pickle").write_bytes(pickle.dumps(public))
    (more := folder / "more").mkdir()
    entries = {"pickles": {}, "flags": {}}
    for name, (value, expression) in samples().items():
        (more / f"{name}.pickle").write_bytes(pickle.dumps(value))
        entries["pickles"][name] = {"expression": expression, "value": numbers(expression, value)}
    for command in COMMANDS:
        call = [sys.executable, "-m", "largeclaims", command, "--help"]
        entries["flags"][command] = flags(subprocess.check_output(call, text=True))
    (more / "record.json").write_text(json.dumps(entries, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
