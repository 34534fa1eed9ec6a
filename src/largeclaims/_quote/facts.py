"""The lines above a quote's table: what was read, and the model that was fitted."""

from collections.abc import Iterator, Mapping
from typing import Any

from largeclaims import _words as words
from largeclaims._quote import text

_CHOICES = {"given": "as given", "k largest": "the next claim", "auto": "weighed from several"}


def _count(report: Mapping[str, Any]) -> str:
    count, weights = report["count"], report["count_weights"]
    if "variance" not in count:
        return f"Poisson, mean {count['mean']:,.2f} a year"
    law = f"negative binomial, mean {count['mean']:,.2f}, variance {count['variance']:,.2f}"
    return law + (f"; the Poisson has {weights['poisson']:.0%} of the weight" if weights else "")


def _tail(report: Mapping[str, Any]) -> str:
    size = report["size"]
    if report["candidates"]:  # its size.alpha holds only beyond the claims, so it would mislead
        return f"a blend of {words.counted(len(report['candidates']), 'candidate')}"
    if "xi" in size:
        scale = text.money(size["scale"], text.decimals_for(size["scale"]))
        return f"generalized Pareto, xi {size['xi']:.3f}, scale {scale}"
    return f"Pareto, alpha {size['alpha']:.3f}"


def about(report: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    first, last = report["period"]
    span = f"{first}" + f" to {last}" * (last > first) if report["dated"] else "with no dates"
    yield "Claims", f"{report['claims']:,} in {words.counted(report['years'], 'year')}, {span}"
    yield from (("", line) for line in text.reading(report))
    if report["censored_claims"]:
        censored = words.counted(report["censored_claims"], "claim is", "claims are")
        yield "", f"{censored} censored, and may have been larger"
    if report["inflation"] or report["unreported_claims"]:
        yield (
            "Floor",
            f"{words.amount(report['floor'])}, the least that every year could have reported",
        )
    if report["policy_limit"] is not None:
        yield "Limit", f"{words.amount(report['policy_limit'])} on each claim of the year priced"
    yield "Count", _count(report)

    method, below = report["threshold_method"], report["claims"] - report["tail_claims"]
    choice = _CHOICES.get(method, f"by {method}")
    body = f"; the {words.counted(below, 'claim up to it is', 'claims up to it are')} the body"
    yield "Threshold", f"{words.amount(report['size']['threshold'])}, {choice}{body * bool(below)}"
    yield "Tail", f"{_tail(report)}, from {words.counted(report['tail_claims'], 'claim')}"
    test = report["goodness_of_fit"]
    yield "Fit", f"Kolmogorov-Smirnov distance {test['statistic']:.3f}, p = {test['pvalue']:.3f}"
