"""The user's options, and the columns that they and the headings point to."""

import datetime
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from largeclaims._listing import columns, rivals
from largeclaims._listing.cells import option
from largeclaims._listing.findings import Findings
from largeclaims._listing.layout import Table
from largeclaims._listing.numbers import is_number
from largeclaims._listing.repeat_columns import valuation_columns

Name: TypeAlias = str | int
"""A heading, or a position from 1."""


class Options(NamedTuple):
    amount: Name | Sequence[Name] | None = None
    date: Name | None = None
    counts: Name | None = None
    decimal: str | None = None
    date_order: str | None = None
    repeats: str | None = None
    skip_unreadable: bool = False
    censored: str | float | None = None
    reporting_thresholds: str | float | None = None
    years: int | None = None
    epoch: datetime.date | None = None


class Choice(NamedTuple):
    amounts: list[int]
    """The columns to add if they were given, and else the candidates."""
    is_amount_given: bool
    dates: list[int]
    """The candidates."""
    counts: list[int]
    taken: list[int]
    """The columns that are not amounts."""
    of_maxima: bool
    marks: dict[str, list[int]]
    """The columns of censoring and of reporting thresholds, where they were given."""


def choose(table: Table, options: Options, findings: Findings, of_maxima: bool = False) -> Choice:
    modelled, is_sure = columns.modelled(table)
    if signs := columns.names(table, modelled):
        doubt = f"looks like the events of a catastrophe model, by {signs}, not like past claims"
        if is_sure and options.amount is None:
            raise ValueError(f"the table {doubt}. If each row is a claim, give {option('amount')}")
        findings.warnings.append(f"The table {doubt}. Each row is counted as one claim.")
    amounts, dates, counts, censored, thresholds = _given(table, options)
    given = amounts + dates + counts + censored + thresholds
    valuations = [i for i in valuation_columns(table) if i not in given]
    for excluded in (given + valuations, given):
        dates = dates or columns.date_columns(table, excluded)
    if options.years and not columns.amount_columns(table, dates + given) and not amounts:
        dates = []  # the amounts look like years
    taken = dates + counts + valuations + censored + thresholds
    if not options.years and (lesser := columns.lesser_dates(table, dates)):
        dates = [i for i in dates if i not in lesser]
        findings.warnings.append(
            f"The dates are from {table.name(dates[0])}, but {columns.names(table, lesser)} could "
            f"date the claims too. Choose with {option('date')}."
        )
    candidates = amounts or columns.amount_columns(table, taken, of_maxima)
    marks = {"censored": censored, "reporting_threshold": thresholds}
    return Choice(candidates, bool(amounts), dates, counts, taken, of_maxima, marks)


def _given(table: Table, options: Options) -> list[list[int]]:
    """The columns named as the amount, the date, the count and the two marks."""
    amount = options.amount
    is_list = isinstance(amount, Iterable) and not isinstance(amount, str)
    several: list[Name | None] = list(amount) if is_list else [amount]  # type: ignore[arg-type, list-item]
    if not several:
        raise ValueError("amount must be a column or a list of columns, got an empty list")
    findings = Findings()
    marks = options.censored, options.reporting_thresholds
    others = [options.date, options.counts, *(x if isinstance(x, str) else None for x in marks)]
    found: list[list[int]] = [[] for _ in range(1 + len(others))]
    for purpose, name in [*((0, name) for name in several), *enumerate(others, 1)]:
        if name is not None:
            with findings.noting():
                found[purpose].append(columns.named_column(table, name))
    findings.ask()
    given = [index for each in found for index in each]
    for index in given:
        if found[0].count(index) > 1:
            raise ValueError(f"{table.name(index)} is given twice as an amount")
        if given.count(index) > 1:
            raise ValueError(f"{table.name(index)} is chosen for two different purposes")
    return found


def settle_amount(table: Table, choice: Choice, findings: Findings) -> tuple[list[int], list[int]]:
    """The columns to read, or else none and the candidates, about which a question is noted.

    By now the table knows the columns that start to be filled only below its first rows.
    """
    found = choice.amounts
    if choice.is_amount_given:
        return found, []
    if len(found) != 1 or not table.mostly(found[0], is_number):
        found = columns.amount_columns(table, choice.taken, choice.of_maxima)
    others = rivals.rivals(table, found, choice.taken)
    if len(found) == 1 and not rivals.is_mere_part(table, found[0], others):
        if others and not choice.of_maxima:
            findings.warnings.append(rivals.warning(table, found[0], others))
        return found, []
    candidates = sorted([*found, *others])
    remedy = rivals.remedy(table, candidates)
    findings.questions.append(columns.undecided(table, candidates, "amount", remedy))
    return [], candidates
