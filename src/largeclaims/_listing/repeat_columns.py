"""Which columns name a claim, and which tell one of its rows from another."""

import re
from collections.abc import Collection
from typing import NamedTuple

from largeclaims._listing.cells import Cell, nearly_all, tidy
from largeclaims._listing.dates import date_kind
from largeclaims._listing.headers import Role, mentions_amount, role_of, words
from largeclaims._listing.layout import Table
from largeclaims._listing.numbers import is_number
from largeclaims._listing.patterns import lazy

_VALUATION = lazy(
    r"\b(?:(?:re|e)?valuation\w*|e?valuated|valued|eval(?:date|dt)?|val(?= ?(?:date|dt|year|yr))|"
    r"valdate|as ?(?:of|at)(?:date)?|snapshot|extract(?:ion|ed)?|cut ?off|run date|balance date|"
    r"statement date|position date|bordereau|dev(?:t|el|year|yr|lag|period|month)?|"
    r"develop(?:ed|ment\w*)|"
    r"maturity|age (?:in )?months|stand|arrete|inventaire|developpement|deroulement|vision|"
    r"situation|e?valuacion|valoracion|desarrollo|corte|valutazione|sviluppo|avaliacao|"
    r"desenvolvimento)\b|stichtag|bewertung|abwicklung|entwicklung|bilanz|datenstand|peildatum|"
    r"waardering|ontwikkel"
)
# These may be valuations, or may be when something happened to a claim.
_PERIOD = lazy(
    r"^(?:lag|age|months?|period|quarter|version)$|"
    r"\b(?:calendar|cal|financial|fiscal|accounting|reporting|booking|trans|transaction|payment|"
    r"movement|txn|trx|posting|posted|booked|paid|check|cheque) (?:date|dt|year|yr|period|quarter|"
    r"month)\b|\bdate (?:of )?(?:trans\w*|payment|paid|posted|booked)\b|"
    r"\b(?:year|quarter|month|period) end\b|"
    r"^(?:cy|fy)$|comptable|date (?:de |du )?(?:paiement|reglement)|"
    r"(?:kalender|geschae?fts|berichts|buchungs|zahlungs)(?:jahr|datum|periode)"
)
_OF_A_CLAIM = lazy(
    r"\b(?:claim\w*|clm|loss|file|case|dossier|sinistr\w+|"
    r"siniestro|expediente)\b|schade|aktenzeichen"
)
_OF_AN_EVENT = lazy(r"\b(?:event|occurrence|incident|accident|cat|storm|evenement)\b|ereignis")
_OF_ANOTHER = lazy(
    r"\b(?:polic\w+|contract|contrat|treaty|row\w*|record|line|seq\w*|trans\w*|version|rank|rang|"
    r"obs|index|unnamed|code|zip|type|status|cause|agent|broker|customer|client|handler)\b|"
    r"vertrag|schein"
)
_NAME = lazy(
    r"^(?:(?:claim|loss|event|insured|claimant) )?(?:name|nom|nombre)$|"
    r"^(?:claimant|insured|event|storm|ereignis|evenement)$"
)
_YEAR_OR_COUNT = lazy(r"(?:19|20)\d\d|\d{1,3}")
_QUARTER = 3
_MOST_YEARS = 40  # of development. A larger "evaluation" is an amount.
_DURATION = lazy(r"[^\d-]{0,12}(\d{1,3}(?:[.,]\d+)?)\D{0,12}")
_YEAR_END = lazy(r"(?:f?ye|eoy|year ?end) ?((?:19|20)\d\d)|((?:19|20)\d\d) ?f?ye")


class RepeatColumns(NamedTuple):
    claim: list[int]
    valuations: list[int]
    periods: list[int]
    other_dates: list[int]
    is_number: bool
    """Whether `claim` is a claim's own number. A name or an event may be shared by several."""

    def used(self) -> list[int]:
        return [*self.claim, *self.valuations, *self.periods, *self.other_dates]


def duration(cell: Cell) -> float | None:
    """The number in a development period, such as 12, "24m" or "Dev 3", or in "YE 2022"."""
    if year_end := _YEAR_END.fullmatch(words(cell)):
        return float(year_end[1] or year_end[2])
    match = _DURATION.fullmatch(tidy(cell))
    return float(match[1].replace(",", ".")) if match else None


def valuation_columns(table: Table) -> list[int]:
    """Those that say when a row's amount was estimated. None of them dates the claim."""
    return [i for i in table.headed(_VALUATION) if _holds_times(table, i)]


def repeat_columns(table: Table, amounts: Collection[int], dates: Collection[int]) -> RepeatColumns:
    free = dict.fromkeys(sorted(set(range(len(table.header))) - set(amounts)))
    valuations = [i for i in valuation_columns(table) if i in free]
    others = [i for i in free if i not in valuations]
    periods = [i for i in table.headed(_PERIOD, others) if _holds_times(table, i)]
    times = {*dates, *periods}
    numbers, labels = _claim_columns(table, [i for i in others if i not in times])
    if not numbers:
        return RepeatColumns(labels, valuations, [], [], is_number=False)
    other_dates = [i for i in others if i not in numbers + periods and _may_be_time(table, i)]
    return RepeatColumns(numbers, valuations, periods, other_dates, is_number=True)


def _may_be_time(table: Table, index: int) -> bool:
    """Whether a column holds dates, labels of valuations, or years or small whole numbers."""
    if _VALUATION.search(words(table.header[index])) and not table.mostly(index, is_number):
        return True
    if table.mostly(index, lambda cell: date_kind(cell) == "date" and not is_number(cell)):
        return True
    if role_of(table.header[index]) not in (Role.DATE, Role.UNKNOWN) or table.runs(index):
        return False
    return nearly_all(_YEAR_OR_COUNT.fullmatch(tidy(cell)) for cell in table.sampled(index))


def _holds_times(table: Table, index: int) -> bool:
    """An "evaluation" may also be a sum of money, and so is "incurred as at 2020"."""
    heading = table.header[index]
    role = role_of(heading)
    if role is Role.DATE:
        return table.mostly(index, lambda cell: date_kind(cell) or duration(cell) is not None)
    if role in (Role.AMOUNT, Role.PART) or mentions_amount(heading):
        return False
    if words(heading) == "age":  # in months of development, and not a claimant's
        return nearly_all((duration(cell) or 1) % _QUARTER == 0 for cell in table.sampled(index))
    is_money_word = re.fullmatch(r"e?valuation", words(heading))

    def is_time(cell: Cell) -> bool:
        kind, length = date_kind(cell), duration(cell)
        if is_money_word and not _YEAR_END.fullmatch(words(cell)):
            return kind in ("date", "year") or (
                length is not None and length % 1 == 0 and length < _MOST_YEARS
            )
        return kind is not None or length is not None

    return nearly_all(map(is_time, table.sampled(index)))


def _claim_columns(table: Table, free: list[int]) -> tuple[list[int], list[int]]:
    """The columns that number claims, and those that name them. A policy's number does neither."""
    text = {i: words(table.header[i]) for i in free if table.sampled(i)}
    numbers = [
        i
        for i in text
        if not _OF_ANOTHER.search(text[i].replace("claim code", "claim"))
        and (
            role_of(text[i]) is Role.IDENTIFIER
            or re.fullmatch(r"claim|case|file|schaden?|sinistr[eo]|siniestro", text[i])
        )
    ]
    claimants = [i for i in text if text[i] == "claimant"]
    events = table.headed(_OF_AN_EVENT, numbers)
    own = [i for i in table.headed(_OF_A_CLAIM, numbers) if i not in events]
    plain = [i for i in numbers if i not in events and not table.runs(i)]
    # Beside an event, a column that counts up by one numbers its claims. Alone, it numbers rows.
    plain = plain or [i for i in numbers if events and i not in events]
    return (own + claimants if own else plain), events + table.headed(_NAME, text)
