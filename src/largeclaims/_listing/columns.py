"""Which columns hold the amount, the date and the claim count."""

import re
from collections.abc import Callable, Collection
from itertools import pairwise

from largeclaims._listing.cells import Cell, listed, option, shown, tidy
from largeclaims._listing.dates import date_kind
from largeclaims._listing.headers import Role, bare_name, mentions_amount, role_of, words
from largeclaims._listing.layout import Table
from largeclaims._listing.numbers import is_currency, is_number

_THE_AMOUNT = ("amount", "betrag", "montant")
_THE_DATE = ("date", "datum")
_THE_YEAR = ("year", "jahr", "annee")
_CURRENCY = ("currency", "ccy", "wahrung", "waehrung", "devise")
_NUMBER = ("number", "no", "num", "nr")


def named_column(table: Table, wanted: str | int | None) -> int | None:
    """The column with a heading, or else at a position counted from 1."""
    if wanted is None:
        return None
    if isinstance(wanted, str):
        for key in (tidy, words, bare_name):
            found = [i for i, name in enumerate(table.header) if key(name) == key(wanted) != ""]
            if len(found) > 1:
                raise ValueError(
                    f"columns {listed([str(i + 1) for i in found])} are all headed "
                    f"{shown(wanted)}: choose one by its number"
                )
            if found:
                return found[0]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(table.header):
        return int(wanted) - 1
    raise ValueError(
        f"there is no column {shown(wanted)}: the columns, counted from 1, are "
        f"{_names(table, range(len(table.header)))}"
    )


def date_columns(table: Table, taken: Collection[int | None]) -> list[int]:
    """The columns that may be the date. Several are no obstacle if they agree on the years."""
    roles = _roles(table, taken)
    named = [i for i, role in roles.items() if role is Role.DATE]
    found = [i for i in named if _mostly(table, i, date_kind)]
    if any(bare_name(table.header[i]) in _THE_DATE for i in found):
        return [i for i in found if bare_name(table.header[i]) in _THE_DATE + _THE_YEAR]
    if found:
        return found
    # Without a heading to go by, a number is too easily an amount to be taken for a day.
    rest = [i for i, role in roles.items() if role is not Role.IDENTIFIER]
    dates = [i for i in rest if _mostly(table, i, lambda c: date_kind(c) and not is_number(c))]
    years = [
        i
        for i in rest
        if roles[i] is Role.UNKNOWN and _mostly(table, i, lambda c: date_kind(c) == "year", 0.9)
    ]
    return named[:1] or dates or years


def amount_column(table: Table, taken: Collection[int | None], maxima: bool = False) -> int:
    roles = _roles(table, taken)
    numeric = [i for i in roles if _mostly(table, i, is_number)]

    def having(*wanted: Role) -> list[int]:
        return [i for i in numeric if roles[i] in wanted]

    literal = [i for i in roles if _without_currency(table.header[i]) in _THE_AMOUNT]
    vague = [i for i in having(Role.CLAIM, Role.UNKNOWN) if not _is_row_label(table, i)]
    if vague:
        vague += [i for i in having(Role.OTHER) if mentions_amount(table.header[i])]
    named = [i for i in roles if roles[i] in (Role.AMOUNT, Role.MAXIMUM)]
    whole = [i for i in named if _has_figures(table, i) and not _is_claim_number(table, i)]
    found = (
        (having(Role.MAXIMUM) if maxima else [])
        or literal
        or (sorted(whole + having(Role.PART)) if whole else [])
        or sorted(having(Role.PART) + vague + [i for i in named if not table.sampled(i)])
        # Parsing one of these names the first cell that is not a number.
        or named
        or [i for i in roles if len(roles) == 1 and roles[i] in (Role.CLAIM, Role.UNKNOWN)]
    )
    if len(found) != 1:
        raise undecided(table, found, "amount", option("amount"))
    return found[0]


def count_column(table: Table, taken: Collection[int | None], amount: int) -> int | None:
    """The number of claims a year, which only a table of maxima has."""
    roles = _roles(table, [*taken, amount])
    found = [i for i, role in roles.items() if role is Role.COUNT]
    of_maxima = role_of(table.header[amount]) is Role.MAXIMUM
    if not found:
        plurals = ("claims", "schaeden", "sinistres", *(("schaden", *_NUMBER) if of_maxima else ()))
        found = [i for i in roles if words(table.header[i]) in plurals]
    found = [i for i in found if _mostly(table, i, is_number)] or found
    if not of_maxima:
        found = [i for i in found if not _runs(table, i) or len(words(table.header[i])) > 1]
    if len(found) > 1 or (of_maxima and not found):
        raise undecided(table, found, "number of claims", option("count", "counts"))
    return found[0] if found else None


def currency_columns(table: Table, amount: int) -> list[int]:
    """Columns that give each amount's currency, unless the amount's own heading does."""
    if any(map(is_currency, re.findall(r"[^\W_]+|\S", table.header[amount]))):
        return []
    return [i for i, heading in enumerate(table.header) if words(heading) in _CURRENCY]


def undecided(table: Table, found: list[int], what: str, remedy: str) -> ValueError:
    if found:
        problem = f"the {what} could be any of {_names(table, found)}"
    else:
        problem = f"found no {what} among {_names(table, range(len(table.header)))}"
    return ValueError(f"{problem}: choose with {remedy}")


def _names(table: Table, columns: Collection[int]) -> str:
    return listed([table.name(i) for i in columns])


def _without_currency(heading: str) -> str:
    return " ".join(word for word in words(heading).split() if not is_currency(word))


def _roles(table: Table, taken: Collection[int | None]) -> dict[int, Role]:
    return {i: role_of(name) for i, name in enumerate(table.header) if i not in taken}


def _mostly(table: Table, index: int, test: Callable[[Cell], object], share: float = 0.5) -> bool:
    cells = table.sampled(index)
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= share * len(cells)


def _has_figures(table: Table, index: int) -> bool:
    """Whether a column is meant as numbers, even if most of them cannot be read."""
    return any(map(is_number, table.sampled(index))) or _mostly(
        table, index, lambda cell: tidy(cell)[:1].isdigit() and not date_kind(cell)
    )


def _runs(table: Table, index: int) -> bool:
    """Whether a column counts up by one."""
    cells = [tidy(cell) for cell in table.sampled(index)]
    return (
        len(cells) > 2
        and all(cell.isdecimal() and len(cell) < 20 for cell in cells)
        and all(int(b) - int(a) == 1 for a, b in pairwise(cells))
    )


def _is_claim_number(table: Table, index: int) -> bool:
    return words(table.header[index]) == "loss" and _runs(table, index)


def _is_row_label(table: Table, index: int) -> bool:
    unheaded = index == 0 and not table.header[0] and any(table.header)
    return unheaded or _runs(table, index)
