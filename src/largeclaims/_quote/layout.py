"""The rows of a quote, for a person to read, with each figure to the digits that hold."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from largeclaims import _words as words
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.principles import CAPITAL_LEVEL
from largeclaims._quote import facts, figures, text
from largeclaims._quote.figures import MOMENT_RTOL, RISK_RTOL, Figure
from largeclaims._quote.names import cover_name
from largeclaims._quote.rendering import Layout, Table

_Entry: TypeAlias = Mapping[str, Any]
_Rows: TypeAlias = Iterator[list[str]]

_LOADED = {"std": "std dev", "expected": "mean", "variance": "variance", "capital": "capital"}
_LEAST_WEIGHT = 0.01  # of a candidate that has a row
_CANDIDATE_RTOL = 1e-3  # they are there to be compared at a glance
_BETTERMENT = (
    "The betterment is the years of retained experience needed for full credibility, as a "
    "share of the years of gross experience. Lower is better."
)


class _Columns:
    """Makes rows from an entry of the report for each column."""

    def __init__(self, entries: Sequence[_Entry], decimals: int) -> None:
        self.entries, self.decimals = entries, decimals

    def cell(self, figure: Figure, rtol: float) -> str:
        unit = figure.doubt(rtol)
        places = min(self.decimals, max(-round(math.log10(unit)), 0)) if unit else self.decimals
        return text.money(figures.rounded(figure.value, unit), places)

    def amounts(self, label: str, key: str, rtol: float | Callable[[_Entry], float]) -> _Rows:
        """A row, with another under it for the standard errors of any simulated figures."""
        cells, errors = [], []
        for entry in self.entries:
            if key in entry:
                figure = figures.figure_in(entry, key)
                cells.append(self.cell(figure, rtol(entry) if callable(rtol) else rtol))
                error = figure.std_error
                errors.append("" if error is None else words.amount(error, figures.ERROR_DIGITS))
        yield [f"  {label}", *cells]
        if any(errors):
            yield ["    simulated: standard error", *errors]

    def ratios(self, label: str, key: str, form: str) -> list[str]:
        values = (entry[key] for entry in self.entries if key in entry)
        return [f"  {label}", *("n/a" if math.isnan(x) else format(x, form) for x in values)]

    def differ(self, key: str, other: str) -> bool:
        return not all(math.isclose(entry[key], entry[other]) for entry in self.entries)

    def interval(self, confidence: float) -> _Rows:
        for side, name in enumerate(("low", "high")):
            ends = (
                figures.interval_end(entry["interval"][side], entry["mean"])
                for entry in self.entries
                if "interval" in entry
            )
            cells = (self.cell(end, MOMENT_RTOL) for end in ends)
            yield [f"    {confidence:.0%} interval, {name}", *cells]

    def burning_costs(self, is_indexed: bool) -> _Rows:
        yield from self.amounts("burning cost" + ", indexed" * is_indexed, "burning_cost", 0)
        for label, basis in ("scaled for exposure", "scaled"), ("as listed", "raw"):
            if self.differ(f"{basis}_burning_cost", "burning_cost"):
                yield from self.amounts(f"  {label}", f"{basis}_burning_cost", 0)

    def premium(self, key: str, principle: str, loading: float) -> _Rows:
        def rtol(entry: _Entry) -> float:
            if principle == "capital":
                return figures.capital_rtol(entry[key], entry["mean"], loading)
            return MOMENT_RTOL

        label = f"premium: mean + {words.amount(loading)} {_LOADED[principle]}"
        yield from self.amounts(label, key, rtol)

    def risks(self, level: float) -> _Rows:
        yield from self.amounts(f"VaR {words.percent(level)}", "value_at_risk", RISK_RTOL)
        yield from self.amounts(f"TVaR {words.percent(level)}", "tail_value_at_risk", RISK_RTOL)


def _lacks_premium(entry: _Entry) -> bool:
    return bool(entry["premium"] == math.inf > entry["capital_premium"])


def _prices(report: _Entry, decimals: int) -> _Rows:
    ceded = _Columns([*report["covers"], report["gross"]], decimals)
    is_indexed = bool(report["inflation"])
    yield ["Ceded, a year"]
    yield from ceded.amounts("mean", "mean", MOMENT_RTOL)
    yield from ceded.interval(report["confidence"])
    yield from ceded.burning_costs(is_indexed)
    yield from ceded.amounts("standard deviation", "std", MOMENT_RTOL)
    yield from ceded.premium("premium", report["principle"], report["loading"])
    if any(map(_lacks_premium, report["covers"])):
        yield from ceded.premium("capital_premium", "capital", report["capital_loading"])
    yield from ceded.risks(report["level"])
    yield ceded.ratios("correlation with the total", "total_corr", ".3f")

    retained = _Columns([entry["retained"] for entry in report["covers"]], decimals)
    yield ["Retained, a year"]
    yield from retained.amounts("mean", "mean", MOMENT_RTOL)
    yield from retained.burning_costs(is_indexed)
    yield from retained.amounts("standard deviation", "std", MOMENT_RTOL)
    yield from retained.risks(report["level"])
    yield ceded.ratios("credibility betterment", "betterment", ".1%")


def _candidates(report: _Entry, decimals: int) -> _Rows:
    """The mean of each cover, had one candidate been the whole tail."""
    columns, slight = _Columns([], decimals), []
    for each in report["candidates"]:
        if each["weight"] < _LEAST_WEIGHT:
            slight.append(each["weight"])
            continue
        name = f"  {each['family']} from {words.amount(each['threshold'], 4)}"
        means = (columns.cell(Figure(mean), _CANDIDATE_RTOL) for mean in each["means"])
        yield [name, f"{each['claims']:,}", f"{each['weight']:.0%}", *means]
    if slight:
        yield [f"  {len(slight)} more, each under {_LEAST_WEIGHT:.0%}", "", f"{sum(slight):.0%}"]


def laid_out(report: _Entry, covers: Sequence[Cover]) -> Layout:
    entries, names = report["covers"], [*map(cover_name, covers)]
    typical = [entry["burning_cost"] for entry in entries if entry["burning_cost"] > 0]
    decimals = text.decimals_for(min(typical, default=report["gross"]["burning_cost"]))
    tables: list[Table] = [[["", *names, "Gross"], *_prices(report, decimals)]]
    if report["candidates"]:
        head = ["Mean under each candidate tail", "claims", "weight", *names]
        tables.append([head, *_candidates(report, decimals)])
    notes = list(report["notes"])
    if report["principle"] == "capital" or any(map(_lacks_premium, entries)):
        notes.append(f"The capital is the VaR at {words.percent(CAPITAL_LEVEL)} less the mean.")
    return Layout(list(facts.about(report)), tables, [*notes, _BETTERMENT], report["warnings"])
