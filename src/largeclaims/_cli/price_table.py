"""The figures of `largeclaims price`, for a person to read."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from largeclaims import _words as words
from largeclaims._cli import output
from largeclaims._model.covers import Cover
from largeclaims._quote import figures
from largeclaims._quote.figures import Figure
from largeclaims._quote.names import cover_name

_LOADED = {"std": "std dev", "expected": "mean", "variance": "variance"}
_RTOLS = {
    **dict.fromkeys(["mean", "std", "premium"], figures.MOMENT_RTOL),
    **dict.fromkeys(["value_at_risk", "tail_value_at_risk"], figures.RISK_RTOL),
    "burning_cost": 0.0,
}
_CHOICES = {"given": "as given", "k largest": "the next claim"}


def _heading(report: dict[str, Any]) -> list[str]:
    count, size, test = report["count"], report["size"], report["goodness_of_fit"]
    first, last = report["period"]
    number = f"Poisson, mean {count['mean']:,.2f} a year"
    if "variance" in count:
        number = f"negative binomial, mean {count['mean']:,.2f}, variance {count['variance']:,.2f}"
    if "alpha" in size:
        tail = f"Pareto, alpha {size['alpha']:.3f}"
    else:
        scale = output.money(size["scale"], output.decimals_for(size["scale"]))
        tail = f"generalized Pareto, xi {size['xi']:.3f}, scale {scale}"
    years = f"{words.counted(report['years'], 'year')}, {first}" + f" to {last}" * (last > first)
    method, below = report["threshold_method"], report["claims"] - report["tail_claims"]
    choice = _CHOICES.get(method, f"by {method}")
    body = f"; the {words.counted(below, 'claim up to it is', 'claims up to it are')} the body"
    floor = f"{words.amount(report['floor'])}, the least that every year could have reported"
    return [
        f"Claims     {report['claims']:,} in {years}",
        *(f"           {line}" for line in output.reading(report)),
        *([f"Floor      {floor}"] if report["inflation"] else []),
        f"Count      {number}",
        f"Threshold  {words.amount(size['threshold'])}, {choice}{body * bool(below)}",
        f"Tail       {tail}, from {words.counted(report['tail_claims'], 'claim')}",
        f"Fit        Kolmogorov-Smirnov distance {test['statistic']:.3f}, p = {test['pvalue']:.3f}",
    ]


def _figure(value: float, form: str) -> str:
    return "n/a" if math.isnan(value) else format(value, form)


def render(report: dict[str, Any], covers: Sequence[Cover]) -> str:
    entries, gross = report["covers"], report["gross"]
    typical = [entry["burning_cost"] for entry in entries if entry["burning_cost"] > 0]
    decimals = output.decimals_for(min(typical, default=gross["burning_cost"]))
    level, loading = words.percent(report["level"]), words.amount(report["loading"])

    def cell(figure: Figure | None, rtol: float) -> str:
        if figure is None:
            return ""
        unit = figure.doubt(rtol)
        places = min(decimals, max(-round(math.log10(unit)), 0)) if unit else decimals
        return output.money(figures.rounded(figure.value, unit), places)

    def rows(
        labels: dict[str, str], losses: list[dict[str, float]], whole: dict[str, float]
    ) -> Iterator[list[str]]:
        for key, label in labels.items():
            found = [figures.figure_in(x, key) if key in x else None for x in (*losses, whole)]
            yield [f"  {label}", *(cell(figure, _RTOLS[key]) for figure in found)]
            errors = [figure and figure.std_error for figure in found]
            if any(error is not None for error in errors):
                shown = ("" if x is None else words.amount(x, figures.ERROR_DIGITS) for x in errors)
                yield ["    simulated: standard error", *shown]

    def interval(side: int, name: str) -> list[str]:
        ends = (figures.interval_end(e["interval"][side], e["mean"]) for e in entries)
        label = f"    {report['confidence']:.0%} interval, {name}"
        return [label, *(cell(end, figures.MOMENT_RTOL) for end in ends)]

    moments = {"mean": "mean", "std": "standard deviation"}
    risks = {"value_at_risk": f"VaR {level}", "tail_value_at_risk": f"TVaR {level}"}
    prices = {
        "burning_cost": "burning cost",
        "std": "standard deviation",
        "premium": f"premium: mean + {loading} {_LOADED[report['principle']]}",
    }
    names = map(cover_name, covers)
    body = [
        ["", *names, "Gross"],
        ["Ceded, a year"],
        *rows({"mean": "mean"}, entries, gross),
        interval(0, "low"),
        interval(1, "high"),
        *rows(prices, entries, gross),
        *rows(risks, entries, gross),
        ["  correlation with the total", *(_figure(e["total_corr"], ".3f") for e in entries)],
        ["Retained, a year"],
        *rows(moments | risks, [entry["retained"] for entry in entries], {}),
        ["  credibility betterment", *(_figure(e["betterment"], ".1%") for e in entries)],
    ]
    betterment = (
        "The betterment is the years of retained experience needed for full credibility, as a "
        "share of the years of gross experience. Lower is better."
    )
    lines = [*_heading(report), "", *output.table(body)]
    lines += output.remarks("Note", [*report["notes"], betterment])
    lines += output.remarks("Warning", report["warnings"])
    return "\n".join(lines) + "\n"
