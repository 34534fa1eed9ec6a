"""Columns that were not taken for the amount, although they could be it, or part of it."""

import enum
import re
from collections.abc import Collection
from contextlib import suppress
from itertools import combinations

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.cells import Cell, Column, option
from largeclaims._listing.columns import is_row_label, is_the_amount, names
from largeclaims._listing.headers import Role, mentions_amount, role_of, words
from largeclaims._listing.layout import Table
from largeclaims._listing.numbers import LARGEST, is_currency, is_number, parse_numbers
from largeclaims._listing.patterns import lazy


class Kind(enum.Enum):
    RESTATED = enum.auto()
    """In the money of another year, or in another currency."""
    SECTION = enum.auto()
    """What one part of a policy paid, such as buildings or bodily injury."""
    PART = enum.auto()
    """Expenses, payments or reserves."""
    WHOLE = enum.auto()
    UNNAMED = enum.auto()
    """Known only by figures that look like money."""


_RESTATED = lazy(
    r"\b(?:norm(?:ali[sz]\w+|iert\w*|ed)?|index(?:ed|ee?s?|iert\w*|linked)|index linked|inflated|"
    r"trended|deflated|adj(?:usted)?|revalu\w+|revaloris\w+|actuali[sz]\w+|restated|uplifted|"
    r"on ?level\w*|as ?if|real|constants?|nominal|original|unadjusted|untrended|courants?|"
    r"(?:today s?|todays|current|\d{4}) (?:year )?(?:money|prices?|values?|terms|dollars))\b|"
    r"bereinigt|hochgerechnet|indexad[oa]|rivalutat[oa]|geindexeerd"
)
_SECTION = lazy(
    r"\b(?:buildings?|contents?|stock|machinery|equipment|property|material|structures?|crops?|"
    r"profits?|interruption|rent|(?:of|business) income|bodily|injury|liability|hull|cargo|"
    r"medical|bi|pd|mpl|"
    r"own damage|third party|tp(?:bi|pd)?|batiments?|contenu|materiels?|corporels?|exploitation|"
    r"edificios?|contenidos?|bu)\b|gebae?ude|inhalt|hausrat|unterbrechung|"
    r"\b(?:sach|personen|vermoe?gens|ertragsausfall)"
)
_EXPENSE = lazy(
    r"\b(?:expenses?|[au]?lae|fees?|legal|defen[cs]e|frais|honoraires|gastos|ibne?r)\b|"
    r"(?:regulierungs|anwalts|neben)kosten"
)
_NET_OF = lazy(r"\b(?:net|gross|after|before|less|excess|above|incl\w*|excl\w*|nach|vor)\b")
_NOT_MONEY = lazy(
    r"\b(?:factors?|faktor|facteur|coef\w*|rates?|ratio|pct|percent\w*|multiplier|weight|score|"
    r"wind|speed|gust|pressure|magnitude|depth|height|rain\w*|lat\w*|lon|long|longitude|area|"
    r"acres|hectares|km|mph|kph|population|homes|houses|people|persons|affected|homeless|killed|"
    r"destroyed|damaged|"
    r"dead|injuries|casualties|vehicles|units|duration|days|hours|months|time|delay|lag|category|"
    r"post ?code|postal|phone|mileage|account|contract|agent|branch|vertrag\w*|count|number|no|id|"
    r"premiums?|prime|limit|tiv|sums? insured|insured value|exposure)\b|pramie|versicherungssumme"
)
_NEVER_A_CLAIM = lazy(
    r"\b(?:factors?|faktor|facteur|pct|percent\w*|ratio|rates?|time|days|delay|lag|score|premiums?|"
    r"prime|sums? insured|lat\w*|lon\w*|post ?code)\b|pramie"
)
_COVER = lazy(r"\b(?:limit|deductible|retention|tiv|insured value)\b|versicherungssumme")
_PAID = lazy(r"\b(?:paid|payments?|regle|paye|recover\w+)\b|zahlung|bezahlt")
_TAKEN_OFF = lazy(r"\b(?:recover\w+|salvage|subrogation|recours|regress)\b")
_HAS_YEAR = lazy(r"\b(?:19|20)\d\d\b")

_LEAST_SPREAD = 3  # the largest claim over the median. Codes and measurements vary less.
_LEAST_SHARE = 0.05  # of the chosen column's average
_LEAST_SECTION = 0.001  # likewise. Below it, "buildings" is a number of buildings.
_MINOR_SECTIONS = 0.1  # likewise. Beside no more, one section is nearly the whole claim.
_FEW_ROWS = 20  # too few for the largest to stand out from the median
_MOST_PARTS_TRIED = 8
_ROUNDING = 0.01
_FEWEST_COMPARED = 4
# Of the logs of two columns. Over a century, the factors vary about as much as the claims.
_LEAST_CORRELATION, _LEAST_CORRELATION_IF_NAMED = 0.95, 0.3
_MOST_RESTATED = 1000  # times the chosen amount, in the median


def rivals(table: Table, chosen: Collection[int], taken: Collection[int]) -> dict[int, Kind]:
    """The other columns that could be the amount. The parts of a chosen column could not."""
    free = [i for i in range(len(table.header)) if i not in taken and not is_row_label(table, i)]
    numeric = [i for i in free if table.mostly(i, is_number)]
    figures = {i: _sample(table, i) for i in sorted({*chosen, *numeric})}
    kinds = {i: kind_of(table.header[i]) for i in figures if i not in chosen}
    for i, kind in kinds.items():
        if kind is None and any(_follows(table.header[i], figures[i], figures[c]) for c in chosen):
            kinds[i] = Kind.RESTATED
    scale = min((_average(figures[i]) for i in chosen), default=0.0)
    found = {i: kind for i, kind in kinds.items() if kind and _is_money(figures[i], kind, scale)}
    if len(chosen) == 1:
        for i in _contained(table, figures[next(iter(chosen))], {i: figures[i] for i in found}):
            del found[i]
    return {i: kind for i, kind in found.items() if (figures[i] > 0).any()}


def is_mere_part(table: Table, chosen: int, others: dict[int, Kind]) -> bool:
    """Whether the chosen column is plainly not the whole claim."""
    heading = table.header[chosen]
    if is_the_amount(heading) or kind_of(heading) not in (Kind.SECTION, Kind.PART):
        return False
    if re.search(r"\b(?:total|incl\w*|and|with|plus)\b|gesamt|[+&]", f"{words(heading)} {heading}"):
        return False
    parts = [_sample(table, i) for i, kind in others.items() if kind is not Kind.RESTATED]
    own = _average(_sample(table, chosen))
    bearable = _MINOR_SECTIONS if Kind.SECTION in others.values() else 1
    return sum(map(_average, parts)) > bearable * own


def remedy(table: Table, columns: Collection[int]) -> str:
    """How to choose among the columns, and how to add them if they may be parts."""
    headings = [table.header[i] for i in columns]
    kinds = {kind_of(heading) for heading in headings if not _PAID.search(words(heading))}
    adding = ", or repeat it to add columns (amount=[...])"
    return option("amount") + adding * bool(kinds & {Kind.SECTION, Kind.PART, Kind.UNNAMED})


def warning(table: Table, chosen: int, others: dict[int, Kind]) -> str:
    kinds = set(others.values())
    what = "the amount or part of it"
    if kinds <= {Kind.RESTATED, Kind.WHOLE}:
        what = "the amount too" + ", in other money" * (kinds == {Kind.RESTATED})
    return (
        f"The amounts are from {table.name(chosen)}, but {names(table, others)} could be {what}. "
        f"Choose with {remedy(table, others)}."
    )


def kind_of(heading: str) -> Kind | None:
    """What a column of figures may be, by its heading alone."""
    text, role = words(heading), role_of(heading)
    is_money = mentions_amount(heading)
    is_net = role is Role.OTHER and is_money and _NET_OF.search(text)  # as "loss before limit"
    is_qualified = is_net or role in (Role.AMOUNT, Role.PART)  # as "wind damage"
    is_other = _NOT_MONEY.search(text) and (_NEVER_A_CLAIM.search(text) or not is_qualified)
    if role is Role.COUNT or is_other:
        return None
    if _RESTATED.search(text) and (role is not Role.DATE or is_money):
        return Kind.RESTATED
    if is_net:
        return Kind.WHOLE
    if role in (Role.DATE, Role.IDENTIFIER, Role.OTHER):
        return Kind.RESTATED if is_money and (_HAS_YEAR.search(text) or "index" in text) else None
    if _EXPENSE.search(text) or role is Role.PART:
        return Kind.PART
    if _SECTION.search(text):
        return Kind.SECTION
    if _HAS_YEAR.search(text) or any(is_currency(word) for word in text.split() if len(word) > 2):
        return Kind.RESTATED
    return Kind.WHOLE if role in (Role.AMOUNT, Role.MAXIMUM) else Kind.UNNAMED


def _follows(heading: str, values: Array, chosen: Array) -> bool:
    """Whether figures are the chosen ones restated, under a heading such as "present day"."""
    text = words(heading)
    if len(values) != len(chosen) or _NEVER_A_CLAIM.search(text) or _COVER.search(text):
        return False
    both = (values > 0) & (chosen > 0)
    logs = np.log([values[both], chosen[both]])
    if both.sum() < _FEWEST_COMPARED or not np.ptp(logs, axis=1).all():
        return False
    least = _LEAST_CORRELATION_IF_NAMED if _RESTATED.search(text) else _LEAST_CORRELATION
    is_money = _is_money(values, Kind.UNNAMED, _average(chosen))
    is_near = abs(np.median(logs[0] - logs[1])) < np.log(_MOST_RESTATED)
    return bool(is_money and is_near and np.corrcoef(logs)[0, 1] >= least)


def _sample(table: Table, index: int) -> Array:
    cells = [row[index] if index < len(row) else "" for _, row in table.sample]
    return _figures(table.late.get(index) or cells)


def _figures(cells: list[Cell]) -> Array:
    """They are only compared, so they are read one by one if their marks or currencies differ."""
    for mark in (None, ".", ","):
        with suppress(ValueError):
            column = Column(cells, str, note=lambda *_: None)
            return parse_numbers(column, mark).values.clip(-LARGEST, LARGEST)
    return np.concatenate([_figures([cell]) for cell in cells]) if cells[1:] else np.full(1, np.nan)


def _average(values: Array) -> float:
    return float(np.nan_to_num(values).clip(0).mean()) if len(values) else 0.0


def _is_money(values: Array, kind: Kind, scale: float) -> bool:
    """The less a heading says, the more the figures must."""
    if np.isin(values[~np.isnan(values)], (0, 1)).all():  # yes or no, or nothing at all
        return False
    if kind is not Kind.UNNAMED:
        return kind is not Kind.SECTION or _average(values) >= _LEAST_SECTION * scale
    positive = values[values > 0]
    if not len(positive):
        return False
    is_spread = positive.max() >= _LEAST_SPREAD * np.median(positive)
    is_spread |= positive.max() >= _LEAST_SPREAD**2 * positive.min() and len(positive) < _FEW_ROWS
    is_signed = (values < 0).sum() > len(positive) / 4
    return bool(is_spread and not is_signed and _average(values) >= _LEAST_SHARE * scale)


def _contained(table: Table, whole: Array, others: dict[int, Array]) -> set[int]:
    """The columns that add up to the whole, and payments that never exceed it."""
    whole = np.nan_to_num(whole)
    parts = {
        i: np.nan_to_num(values)
        for i, values in others.items()
        if len(values) == len(whole) and i not in table.late
    }
    slack = _ROUNDING * abs(whole)
    paid = {i for i in table.headed(_PAID, parts) if (parts[i] <= whole + slack).all()}
    signed = parts | {i: -abs(parts[i]) for i in table.headed(_TAKEN_OFF, parts)}
    sizes = range(1, len(parts) + 1) if len(parts) <= _MOST_PARTS_TRIED else [len(parts)]
    return paid.union(
        *(
            some
            for size in sizes
            for some in combinations(signed, size)
            if (abs(sum(signed[i] for i in some) - whole) <= slack).all()
        )
    )
