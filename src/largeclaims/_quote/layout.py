"""The rows of a quote, for a person to read, with each figure to the digits that hold."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

from largeclaims import _words as words
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.principles import CAPITAL_LEVEL
from largeclaims._portfolio.simulated.estimate import Estimate
from largeclaims._quote import facts, figures, records, text
from largeclaims._quote.figures import MOMENT_RTOL, RISK_RTOL
from largeclaims._quote.names import Programme, name_lines
from largeclaims._quote.rendering import Layout, TextTable

_Entry: TypeAlias = Mapping[str, Any]
_Rows: TypeAlias = Iterator[list[str]]

_PREMIUMS = {
    "std": "mean + {} std dev",
    "expected": "mean + {} mean",
    "variance": "mean + {} variance",
    "capital": "mean + {} capital",
    "proportional_hazards": "proportional hazards, {}",
    "wang": "Wang's transform, {}",
}
_SIMULATED = "simulated: standard error"
_RATE_DIGITS = 3  # of a chance, a return period, a number of claims and a rate on line
_LEAST_WEIGHT = 0.01  # of a candidate that has a row
_CANDIDATE_RTOL = 1e-3  # they are there to be compared at a glance
_BETTERMENT = (
    "The betterment is the years of retained experience needed for full credibility, as a "
    "share of the years of gross experience. Lower is better."
)


def _ratio(form: str) -> Callable[[float], str]:
    return lambda value: format(value, form)


def _number(value: float) -> str:
    return words.amount(figures.significant(value, _RATE_DIGITS), _RATE_DIGITS)


def _percent(value: float) -> str:
    return f"{_number(100 * value)}%"


class _Columns:
    """Makes rows from an entry of the report for each column, whose moments are good to `rtols`."""

    def __init__(self, entries: Sequence[_Entry], rtols: Sequence[float], decimals: int) -> None:
        self.entries, self.rtols, self.decimals = entries, rtols, decimals

    def cell(self, figure: Estimate, rtol: float) -> str:
        unit = figures.doubt(figure, rtol)
        places = min(self.decimals, max(-round(math.log10(unit)), 0)) if unit else self.decimals
        return text.money(figures.rounded(figure.value, unit), places)

    def _figures(self, key: str) -> list[Estimate | None]:
        return [figures.figure_in(entry, key) if key in entry else None for entry in self.entries]

    def _rows(self, label: str, key: str, cells: list[str], is_percent: bool = False) -> _Rows:
        """A row if any cover has it, with another under it for any simulated figures."""
        if any(cells):
            yield [f"  {label}", *cells]
        yield from _errors(label, self._figures(key), is_percent)

    def amounts(self, label: str, key: str, rtols: Sequence[float] | None = None) -> _Rows:
        pairs = zip(self._figures(key), rtols or self.rtols, strict=True)
        return self._rows(label, key, [self.cell(x, rtol) if x else "" for x, rtol in pairs])

    def ratios(self, label: str, key: str, show: Callable[[float], str]) -> _Rows:
        def cell(figure: Estimate) -> str:
            if not math.isfinite(figure.value):
                return text.money(figure.value, 0)
            shown, unit = show(figure.value), figures.doubt(figure, 0)
            scale = 100 if shown.endswith("%") else 1
            places = max(-round(math.log10(scale * unit)), 0) if unit else math.inf
            if len(shown.removesuffix("%").partition(".")[2]) <= places > 0:
                return shown
            value = scale * figures.rounded(figures.significant(figure.value, _RATE_DIGITS), unit)
            return f"{value:,.{places}f}{'%' * (scale > 1)}"

        cells = [cell(figure) if figure else "" for figure in self._figures(key)]
        return self._rows(label, key, cells, show(1.0).endswith("%"))

    def differ(self, key: str, other: str) -> bool:
        return not all(math.isclose(x[key], x[other]) for x in self.entries if key in x)

    def interval(self, confidence: float) -> _Rows:
        for side, name in enumerate(("low", "high")):
            ends = (
                self.cell(figures.interval_end(entry["interval"][side], entry["mean"]), rtol)
                for entry, rtol in zip(self.entries, self.rtols, strict=True)
                if "interval" in entry
            )
            yield [f"    {confidence:.0%} interval, {name}", *ends]

    def burning_costs(self, is_indexed: bool) -> _Rows:
        whole = [0.0] * len(self.entries)
        yield from self.amounts("burning cost" + ", indexed" * is_indexed, "burning_cost", whole)
        for label, basis in ("scaled for exposure", "scaled"), ("as listed", "raw"):
            if self.differ(f"{basis}_burning_cost", "burning_cost"):
                yield from self.amounts(f"  {label}", f"{basis}_burning_cost", whole)

    def premium_rtols(self, key: str, principle: str, loading: float) -> list[float]:
        return [
            max(rtol, figures.premium_rtol(principle, loading, entry.get(key, 0), entry["mean"]))
            for entry, rtol in zip(self.entries, self.rtols, strict=True)
        ]

    def premium(self, key: str, principle: str, loading: float) -> _Rows:
        label = f"premium: {_PREMIUMS[principle].format(words.amount(loading))}"
        return self.amounts(label, key, self.premium_rtols(key, principle, loading))

    def risks(self, level: float) -> _Rows:
        rtols = [RISK_RTOL] * len(self.entries)
        yield from self.amounts(f"VaR {words.percent(level)}", "value_at_risk", rtols)
        yield from self.amounts(f"TVaR {words.percent(level)}", "tail_value_at_risk", rtols)


def _errors(label: str, row: Sequence[Estimate | None], is_percent: bool = False) -> _Rows:
    """The row under that label, if any of its figures is simulated."""
    show = words.percent if is_percent else words.amount
    errors = (figure.std_error if figure else None for figure in row)
    cells = ["" if error is None else show(error, figures.ERROR_DIGITS) for error in errors]
    if any(cells):
        yield [" " * (4 + len(label) - len(label.lstrip())) + _SIMULATED, *cells]


def _lacks_premium(entry: _Entry) -> bool:
    return bool(entry["premium"] == math.inf > entry["capital_premium"])


def _underwriting(ceded: _Columns, principle: str, loading: float) -> _Rows:
    for name, verb in ("attachment", "attaching"), ("exhaustion", "exhausting"):
        yield from ceded.ratios(f"chance of {verb}", f"{name}_chance", _percent)
        yield from ceded.ratios("  return period, years", f"{name}_return_period", _number)
    yield from ceded.ratios("claims to the layer", "claims_to_layer", _number)
    yield from ceded.amounts("initial premium, pure", "initial_premium")
    rtols = ceded.premium_rtols("premium", principle, loading)
    yield from ceded.amounts("  loaded", "loaded_initial_premium", rtols)
    yield from ceded.amounts("reinstatement premium, pure", "reinstatement_premium")
    yield from ceded.ratios("rate on line, pure", "rate_on_line", _percent)
    yield from ceded.ratios("  loaded", "loaded_rate_on_line", _percent)


def _part(title: str, rows: _Rows) -> TextTable:
    listed = list(rows)
    return [[title], *listed] if listed else []


def _ceded(report: _Entry, ceded: _Columns) -> _Rows:
    yield from ceded.amounts("mean", "mean")
    yield from ceded.interval(report["confidence"])
    yield from ceded.burning_costs(bool(report["inflation"]))
    yield from ceded.amounts("standard deviation", "std")
    yield from ceded.premium("premium", report["principle"], report["loading"])
    if any(map(_lacks_premium, records.priced(report))):
        yield from ceded.premium("capital_premium", "capital", report["capital_loading"])
    yield from ceded.risks(report["level"])
    yield from ceded.ratios("correlation with the total", "total_corr", _ratio(".3f"))


def _retained(report: _Entry, ceded: _Columns, retained: _Columns) -> _Rows:
    yield from retained.amounts("mean", "mean")
    yield from retained.burning_costs(bool(report["inflation"]))
    yield from retained.amounts("standard deviation", "std")
    yield from retained.risks(report["level"])
    yield from ceded.ratios("credibility betterment", "betterment", _ratio(".1%"))


def _prices(report: _Entry, covers: Sequence[Cover], decimals: int) -> TextTable:
    entries, rtols = records.priced(report), [*map(figures.moment_rtol, covers)]
    ceded = _Columns([*entries, report["gross"]], [*rtols, MOMENT_RTOL], decimals)
    retained = _Columns([entry["retained"] for entry in entries], rtols, decimals)
    return [
        *_part("Ceded, a year", _ceded(report, ceded)),
        *_part("Underwriting", _underwriting(ceded, report["principle"], report["loading"])),
        *_part("Retained, a year", _retained(report, ceded, retained)),
    ]


def _candidates(report: _Entry, decimals: int) -> _Rows:
    """The mean of each cover, had one candidate been the whole tail."""
    columns, slight = _Columns([], [], decimals), []
    for each in report["candidates"]:
        if each["weight"] < _LEAST_WEIGHT:
            slight.append(each["weight"])
            continue
        name = f"  {each['family']} from {words.amount(each['threshold'], 4)}"
        means = figures.figures_in(each, "means")
        cells = (columns.cell(mean, _CANDIDATE_RTOL) for mean in means)
        yield [name, f"{each['claims']:,}", f"{each['weight']:.0%}", *cells]
        yield from _errors("", [None, None, *means])
    if slight:
        yield [f"  {len(slight)} more, each under {_LEAST_WEIGHT:.0%}", "", f"{sum(slight):.0%}"]


def _head(columns: Sequence[Sequence[str]]) -> TextTable:
    return [list(row) for row in zip_longest(*columns, fillvalue="")]


def laid_out(report: _Entry, covers: Sequence[Cover]) -> Layout:
    entries = records.priced(report)
    every = [*covers, Programme(tuple(covers))] if report.get("programme") else covers
    typical = [entry["burning_cost"] for entry in entries if entry["burning_cost"] > 0]
    decimals = text.decimals_for(min(typical, default=report["gross"]["burning_cost"]))
    head = _head([[], *map(name_lines, every), ["Gross"]])
    tables: list[TextTable] = [[*head, *_prices(report, every, decimals)]]
    if report["candidates"]:
        labels = ["Mean under each candidate tail"], ["claims"], ["weight"]
        tables.append([*_head([*labels, *map(name_lines, covers)]), *_candidates(report, decimals)])
    notes = list(report["notes"])
    if report["principle"] == "capital" or any(map(_lacks_premium, entries)):
        notes.append(f"The capital is the VaR at {words.percent(CAPITAL_LEVEL)} less the mean.")
    return Layout(list(facts.about(report)), tables, [*notes, _BETTERMENT], report["warnings"])
