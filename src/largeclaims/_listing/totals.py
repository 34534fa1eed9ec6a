"""Rows that add up others, and so are not claims."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.cells import Cell, Flags, Integers
from largeclaims._listing.findings import Findings, places
from largeclaims._listing.headers import words
from largeclaims._listing.layout import Table
from largeclaims._listing.patterns import lazy
from largeclaims._words import counted

_TOLERANCE = 1e-6
_SHORT_STEM = lazy(r"s[ou]m(?:m?a|men?)?(?![a-z])")
_ALL = lazy(r"all (?:events|claims|losses)")
_WORD = (
    r"(?:totals?|totale[ns]?|totali|totaux|totaal|sum|somme|somma|suma|som|insgesamt|"
    r"gesamt(?:summe|betrag|ergebnis)?|(?:end)?summen?|ergebnis)"
)
_PLAINLY = (
    r"(?:(?:sub|sous|sotto) ?tota\w{1,3}|(?:zwischen|jahres|teil|monats)(?:summe|ergebnis|total)|"
    r"jaartotaal)"
)
_SCOPE = (
    r"(?:grand|overall|running|annual|yearly|year|yr|monthly|month|quarter(?:ly)?|season(?:al)?|"
    r"period|all|[acfu]y|jahr(?:es)?|alle[rn]?|annuel(?:le)?|annee|exercice|general[e]?|anual|"
    r"annuale|anno|ano|jaar|q[1-4]|\d{4}(?: \d\d(?:\d\d)?)?)"
)
_FILLER = (
    r"(?:for|of|the|in|fur|des|de|du|l|pour|del|accident|underwriting|calendar|claims|losses|"
    r"events|perils|lines|classes|schaden|sinistres)"
)
_AROUND = rf"(?:{_SCOPE}|{_FILLER})"
_BARE = lazy(_WORD)
_SURELY = lazy(
    rf"{_WORD} (?:(?:for|fur|pour) .*|\d+ {_FILLER})|{_ALL.pattern}(?: {_AROUND})*|"
    r"(?:annual|yearly|\d{4}) average|"
    rf"(?!.*(?:ectomy|resection|occlusion)).*\b{_PLAINLY}\b.*|"
    rf"grand total\b.*|(?=.*\b{_SCOPE}\b)(?:{_AROUND} )*{_WORD}(?: {_AROUND})*"
)
_STARTS = lazy(rf"(?:(?:grand|overall|\d{{4}}) ?)?(?:{_WORD}|gesamt\w*)\b")
_ENDS = lazy(rf"(?:\w+ ){{1,3}}{_WORD}$")
# A total loss is a claim, the Somme is a river, and Total is a company.
OTHER_SENSE = lazy(
    r"\b(?:loss|perte|perdida|damage|theft|vol|write|disab\w+|destruction|collapse|fire|failure|"
    r"constructive|actual|permanent|invalidite|somme|som|sa|se|ltd|plc|inc)\b"
)
_KIND_OR_PARTY = lazy(
    r"\b(?:type|typ|kind|extent|nature|class|category|severity|status|insured|assure|client|"
    r"company|claimant|cedant|policyholder|operator)\b|art\b|nehmer\b"
)
_PARTIAL = lazy(r"part(?:ial|iel|$)|parcial|teil")
_EXTENTS = 0.25  # of a column's cells. With so many that say "partial", "total" is a kind of loss.
_FEW_WORDS = 3
_LONGEST_LABEL = 60


class Label(NamedTuple):
    """A cell of a dated row, with a word for a total in it."""

    row: int
    column: int
    text: str


def may_be_total(text: str) -> bool:
    """A quick test, which a whole column's text may take at once."""
    text = text.lower()
    return bool(
        "tota" in text
        or "gesamt" in text
        or "ergebnis" in text
        or "average" in text
        or (("sum" in text or "som" in text) and _SHORT_STEM.search(text))
        or ("all " in text and _ALL.search(text))
    )


def is_total(cell: Cell) -> bool:
    """Whether a cell makes a total of a row that has no date."""
    if not isinstance(cell, str) or not may_be_total(cell):
        return False
    text = words(cell)
    return bool(_STARTS.match(text) or _SURELY.fullmatch(text))


@lru_cache(1024)
def is_label(cell: Cell) -> bool:
    """Whether a cell may make a total of a dated row."""
    if not isinstance(cell, str) or len(cell.strip()) > _LONGEST_LABEL or not may_be_total(cell):
        return False
    return is_total(cell) or _ENDS.match(words(cell)) is not None


def says_total(label: Label) -> bool:
    """Whether it says nothing else. The date of its row may then be a sum of dates."""
    text = words(label.text)
    return bool(_BARE.fullmatch(text) or _SURELY.fullmatch(text))


def find_totals(
    table: Table,
    amounts: Array,
    years: Array,
    labels: Sequence[Label],
    lines: Integers,
    findings: Findings,
) -> Flags:
    """A row is a total if it says so plainly, or if it hints at it and is a sum of other rows."""
    texts = list(map(cache(words), (label.text for label in labels)))
    in_year = Counter((text, years[label.row]) for label, text in zip(labels, texts, strict=True))
    repeated = {text for (text, _), count in in_year.items() if count > 1}
    found = np.zeros(len(amounts), dtype=bool)
    columns = {label.column for label in labels}
    named_kinds = set(table.headed(_KIND_OR_PARTY, columns))
    extents = {i for i in columns if table.mostly(i, lambda c: _PARTIAL.match(words(c)), _EXTENTS)}
    hinted, bare = [], []
    for label, text in zip(labels, texts, strict=True):
        if label.column in extents and _BARE.fullmatch(text):
            continue
        is_bare = _BARE.fullmatch(text) and label.column not in named_kinds
        if _SURELY.fullmatch(text) or (is_bare and text not in repeated):
            found[label.row] = True
            bare += [label.row] * bool(is_bare)
        elif len(text.split()) <= _FEW_WORDS and not OTHER_SENSE.search(text):
            hinted.append(label.row)
    suspect = np.isnan(years) | found
    suspect[[label.row for label in labels]] = True
    found |= _sums(np.nan_to_num(amounts), years, suspect, found, hinted)
    if doubtful := _doubtful(amounts, years, found, hinted):
        rows = counted(len(doubtful), "row looks like a total", "rows look like totals")
        where = places(table.unit, lines[doubtful])
        findings.warnings.append(
            f"{rows}, yet counted among the claims: {where}. Delete any total."
        )
    if small := [i for i in bare if (amounts[~found & (years == years[i])] > amounts[i]).any()]:
        findings.warnings.append(
            "A row is left out as a total, although it is smaller than a claim of its year: "
            f"{places(table.unit, lines[small])}. If it is a claim, reword its label."
        )
    return found


def _sums(amounts: Array, years: Array, suspect: Flags, known: Flags, hinted: list[int]) -> Flags:
    """The suspects that are the sum of the claims above, since the last total, or of all others.

    One that hints at a total may also be the sum of its year, or of the rows down to the next.
    """
    found = np.zeros(len(amounts), dtype=bool)
    rows = np.flatnonzero(suspect & ((amounts > 0) | known))
    if not len(rows):
        return found
    above = np.concatenate([[0], np.cumsum(amounts)])
    dated = ~np.isnan(years) & ~known
    dated[hinted] = False
    yearly = np.bincount(years[dated].astype(np.int64), amounts[dated], minlength=10_000)
    in_year = np.bincount(years[dated].astype(np.int64), minlength=10_000)
    following = dict(zip(hinted, [*hinted[1:], len(amounts)], strict=False))
    whole, totals, start = float(above[-1]), 0.0, 0
    for row, amount in zip(rows.tolist(), amounts[rows].tolist(), strict=True):
        sums = [whole - amount] if len(amounts) > 2 else []
        if row > 1:  # One claim followed by its equal is two claims.
            sums += [above[row] - totals, above[row] - above[start]]
        if row in following and following[row] > row + 2:
            sums.append(above[following[row]] - above[row + 1])
        if row in following and not np.isnan(years[row]) and in_year[int(years[row])] > 1:
            sums.append(yearly[int(years[row])])
        if known[row] or any(math.isclose(amount, each, rel_tol=_TOLERANCE) for each in sums):
            found[row] = True
            totals, start = totals + amount, row + 1
    return found


def _doubtful(amounts: Array, years: Array, found: Flags, hinted: list[int]) -> list[int]:
    """The years' largest rows, where most are the sum of the rest, or most hints are on them."""
    rows = np.flatnonzero(~found & (amounts > 0) & ~np.isnan(years))
    year, amount = years[rows].astype(np.int64), amounts[rows]
    counts, sums = np.bincount(year), np.bincount(year, amount)
    largest = np.zeros(len(counts))
    np.maximum.at(largest, year, amount)
    is_top = amount == largest[year]
    is_sum = np.isclose(2 * largest, sums, rtol=_TOLERANCE, atol=0)
    doubtful = np.isin(rows, hinted) & (counts[year] > 1)
    doubtful &= is_top & (2 * is_top[doubtful].sum() >= doubtful.sum())
    if is_sum[counts > 2].sum() >= max(2, (counts > 2).sum() / 2):
        doubtful |= is_top & is_sum[year]
    return [int(row) for row in rows[doubtful]]
