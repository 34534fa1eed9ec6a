"""The user's options, and the columns that they and the headings point to."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from largeclaims._listing import columns, rivals
from largeclaims._listing.cells import option
from largeclaims._listing.findings import Findings
from largeclaims._listing.layout import Table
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


class Choice(NamedTuple):
    amounts: list[int]
    """The columns to add if they were given, and else the candidates."""
    is_amount_given: bool
    dates: list[int]
    """The candidates."""
    counts: int | None
    taken: list[int]
    """The columns that are not amounts."""
    of_maxima: bool
    warnings: list[str]
    marks: dict[str, list[int]]
    """The columns of censoring and of reporting thresholds, where they were given."""

    @property
    def marked(self) -> list[int]:
        return [index for each in self.marks.values() for index in each]


def choose(table: Table, options: Options, of_maxima: bool = False) -> Choice:
    amounts, dates, counts, censored, thresholds = _given(table, options)
    given = amounts + dates + counts + censored + thresholds
    valuations = [i for i in valuation_columns(table) if i not in given]
    dates = (
        dates
        or columns.date_columns(table, given + valuations)
        or columns.date_columns(table, given)
    )
    if options.years and not columns.amount_columns(table, dates + given) and not amounts:
        dates = []  # the amounts look like years
    taken = dates + counts + valuations + censored + thresholds
    warnings = []
    if spans := columns.spans_beside_dates(table, dates):
        dates = [i for i in dates if i not in spans]
        warnings.append(
            f"The dates are from {table.name(dates[0])}, but {columns.names(table, spans)} could "
            f"date the claims too. Choose with {option('date')}."
        )
    candidates = amounts or columns.amount_columns(table, taken, of_maxima)
    count_at = next(iter(counts), None)
    marks = {"censored": censored, "reporting_threshold": thresholds}
    marks = {purpose: each for purpose, each in marks.items() if each}
    return Choice(candidates, bool(amounts), dates, count_at, taken, of_maxima, warnings, marks)


def _given(table: Table, options: Options) -> list[list[int]]:
    """The columns named as the amount, the date, the count and the two marks."""
    amount = options.amount
    is_list = isinstance(amount, Iterable) and not isinstance(amount, str)
    several: list[Name | None] = list(amount) if is_list else [amount]  # type: ignore[arg-type, list-item]
    if not several:
        raise ValueError("amount must be a column or a list of columns, got an empty list")
    findings = Findings()
    found: list[list[int]] = []
    marks = options.censored, options.reporting_thresholds
    named: list[list[Name | None]] = [[x if isinstance(x, str) else None] for x in marks]
    for wanted in (several, [options.date], [options.counts], *named):
        found.append([])
        for name in wanted:
            if name is not None:
                with findings.noting():
                    found[-1].append(columns.named_column(table, name))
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
    if len(found) != 1 or not columns.is_numeric(table, found[0]):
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
