"""Which columns hold the amount, the date and the claim count."""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import islice

from largeclaims._listing.cells import (
    Column,
    is_formula,
    listed,
    nearly_all,
    option,
    position,
    shown,
    tidy,
)
from largeclaims._listing.date_forms import bare_text
from largeclaims._listing.dates import DateColumn, date_kind, is_day_or_month, is_range
from largeclaims._listing.headers import Role, bare_name, mentions_amount, role_of, words
from largeclaims._listing.layout import Table
from largeclaims._listing.numbers import is_currency, is_number

_THE_AMOUNT = ("amount", "betrag", "montant")
_THE_DATE = ("date", "datum")
_THE_YEAR = ("year", "jahr", "annee")
_CURRENCY = ("currency", "ccy", "wahrung", "waehrung", "devise")
_NUMBER = ("number", "no", "num", "nr")
_START = re.compile(
    r"\b(?:start\w*|beg[ai]n\w*|bgn|from|first|onset|von|debut|du|inicio|inizio|desde|event|loss)\b|"
    r"beginn|anfang"
)
_END = re.compile(
    r"\b(?:end(?:s|ed|ing|date|datum)?|to|until|finish\w*|last day|bis|fin|fine|au|hasta)\b|"
    r"ende\b|einddatum"
)
_COVER = re.compile(
    r"\b(?:polic[ye]|cover\w*|contrac?t|treaty|period|garantie|underwriting|uw|inception|"
    r"effective|souscription)\b|vertrag|versicher|zeichnung"
)
_LOSS = re.compile(
    r"\b(?:loss|dol|accident|event|occurr\w+|incident|injury|survenance|sinistre)\b|"
    r"schaden|ereignis|unfall"
)
_BESIDE_LOSS = re.compile(
    r"\b(?:of|the|and|de|du|des|start)\b|s?(?:dat(?:e|um)|tag)|dt|time|eintritt"
)
_MODELLED = re.compile(
    r"(?:(?:event|annual|occurrence) ?)(?:rate|freq\w*|prob\w*)|(?:period|year) ?weight|"
    r"sample ?(?:id|type)|return ?period.*|exceedance.*|[ao]ep|"
    r"(?:simul\w+|trial|iteration)(?: \w+)?"
)
_EVENT_ID = re.compile(r"event(?: ?(?:id|no|nr|num|number))?")
_BESIDE_EVENTS = re.compile(r"rate|freq\w*|prob\w*|lambda|period")
_LAST_CENTURY = re.compile(r"[5-9]\d")
_LEAST_RANGES = 0.25  # of a column's cells, as a season such as 2009/10 is also a month
_FEWEST_PACKED = 3
_MOST_NAMED = 30


def named_column(table: Table, wanted: str | int) -> int:
    """The column with a heading, or else at a position counted from 1."""
    if isinstance(wanted, str) or table.unit == "row":  # a data frame's labels may be numbers
        for names_of in ([(name,) for name in table.header], table.aliases):
            for key in (tidy, words, bare_name):
                text = key(str(wanted))
                found = [i for i, each in enumerate(names_of) if text and text in map(key, each)]
                if len(found) > 1:
                    raise ValueError(
                        f"columns {listed([str(i + 1) for i in found])} are all headed "
                        f"{shown(wanted)}: choose one by its number"
                    )
                if found:
                    return found[0]
    if (index := position(str(wanted).removeprefix("column "), len(table.header))) is not None:
        return index
    raise ValueError(
        f"there is no column {shown(wanted)}: the columns, counted from 1, are "
        f"{names(table, range(len(table.header)))}"
    )


def date_columns(table: Table, taken: Collection[int | None]) -> list[int]:
    """The columns that may be the date. Several are no obstacle if they agree on the years."""
    roles = _roles(table, taken)
    named = [i for i, role in roles.items() if role is Role.DATE]
    found = [i for i in named if table.mostly(i, date_kind)]
    if any(bare_name(table.header[i]) in _THE_DATE for i in found):
        plain = [i for i in found if bare_name(table.header[i]) in _THE_DATE + _THE_YEAR]
        return sorted({*plain, *_of_the_loss(table, found)})
    if found:
        return _without_ends(table, found)
    # Without a heading to go by, a number is too easily an amount to be taken for a day.
    rest = [i for i, role in roles.items() if role is not Role.IDENTIFIER]
    dates = [i for i in rest if table.mostly(i, lambda c: date_kind(c) and not is_number(c))]
    unknown = [i for i in rest if roles[i] is Role.UNKNOWN]
    years = [i for i in unknown if nearly_all(date_kind(c) == "year" for c in table.sampled(i))]
    packed = [i for i in unknown if _is_packed(table, i)]
    return named[:1] or _without_ends(table, dates or years or packed)


def lesser_dates(table: Table, found: list[int]) -> list[int]:
    """The columns that give way to others.

    Seasons and ranges give way to plain dates, unless they are the loss's own. The days of a
    claim's handling give way to the day of its loss. A policy's year or start does not.
    """
    text = {i: words(table.header[i]) for i in found}
    spans = [i for i in found if table.mostly(i, is_range, _LEAST_RANGES)]
    if any(_LOSS.search(text[i]) or text[i] in _THE_DATE for i in spans) or spans == found:
        return []
    own = _of_the_loss(table, found)
    later = [i for i in _days(table, found) if i not in own and not _COVER.search(text[i])]
    return sorted({*spans, *(later if own else ())})


def _days(table: Table, found: list[int]) -> list[int]:
    return [i for i in found if table.mostly(i, lambda c: "year" not in (date_kind(c) or "year"))]


def _of_the_loss(table: Table, found: list[int]) -> list[int]:
    """The days whose heading names the loss and nothing else, unlike "loss closed date"."""
    text = {i: bare_name(table.header[i]) for i in _days(table, found)}
    rest = {i: _BESIDE_LOSS.sub("", _LOSS.sub("", text[i])) for i in text if _LOSS.search(text[i])}
    return [i for i in rest if not rest[i].strip()]


def modelled(table: Table) -> tuple[list[int], bool]:
    """The columns that suggest a catastrophe model's table, and whether they leave no doubt.

    Its rows have no real dates. Years of one or two digits may be real or simulated.
    """
    text = dict(enumerate(map(words, table.header)))
    found = [i for i in text if _MODELLED.fullmatch(text[i])]
    for i in text if any(map(_EVENT_ID.fullmatch, text.values())) else ():
        counts_years = "year" in text[i] and any(len(tidy(c)) == 1 for c in table.sampled(i))
        found += [i] * bool(counts_years or _BESIDE_EVENTS.fullmatch(text[i]))
    dated = date_columns(table, ()) if found else []
    if any(table.mostly(i, lambda c: date_kind(c) not in (None, "short year")) for i in dated):
        return [], False

    def may_be_real(index: int) -> bool:
        years = set(map(bare_text, table.sampled(index)))
        counts_up = index in found or "1" in years
        is_short = nearly_all(date_kind(cell) == "short year" for cell in table.sampled(index))
        return is_short and (not counts_up or any(map(_LAST_CENTURY.fullmatch, years)))

    return sorted(set(found)), not any(map(may_be_real, dated))


def _is_packed(table: Table, index: int) -> bool:
    """Whether all the cells are dates such as 930215, which few amounts could be by chance."""
    cells = table.sampled(index)
    if len(cells) < _FEWEST_PACKED or not all(map(is_day_or_month, cells)):
        return False
    with suppress(ValueError):
        return bool(DateColumn(Column(cells, str)).times())
    return False


def _without_ends(table: Table, found: list[int]) -> list[int]:
    """An event is dated by its start. A policy's start and end do not date a claim at all."""
    own = set(found) - set(table.headed(_COVER))
    ends = set(table.headed(_END, own))
    return sorted(set(found) - ends) if table.headed(_START, own - ends) else found


def is_the_amount(heading: str) -> bool:
    return " ".join(word for word in words(heading).split() if not is_currency(word)) in _THE_AMOUNT


def amount_columns(table: Table, taken: Collection[int | None], maxima: bool = False) -> list[int]:
    """The likeliest columns by their headings. The choice is made if there is one alone."""
    roles = _roles(table, taken)
    numeric = [i for i in roles if table.mostly(i, is_number)]

    def having(*wanted: Role) -> list[int]:
        return [i for i in numeric if roles[i] in wanted]

    literal = [i for i in roles if is_the_amount(table.header[i])]
    vague = [i for i in having(Role.CLAIM, Role.UNKNOWN) if not is_row_label(table, i)]
    if vague:
        vague += [i for i in having(Role.OTHER) if mentions_amount(table.header[i])]
    named = [i for i in roles if roles[i] in (Role.AMOUNT, Role.MAXIMUM)]
    numbering = [i for i in named if words(table.header[i]) == "loss" and table.runs(i)]
    whole = [i for i in named if _has_figures(table, i) and i not in numbering]
    return (
        (having(Role.MAXIMUM) if maxima else [])
        or literal
        or (sorted(whole + having(Role.PART)) if whole else [])
        or sorted(having(Role.PART) + vague + [i for i in named if not table.sampled(i)])
        # Parsing one of these names the first cell that is not a number.
        or named
        or [i for i in roles if len(roles) == 1 and roles[i] in (Role.CLAIM, Role.UNKNOWN)]
    )


def count_columns(table: Table, dates: list[int], amounts: list[int]) -> list[int]:
    """The one with the number of claims a year, which only a table of maxima has."""
    if not amounts:
        return []
    roles = _roles(table, dates + amounts)
    found = [i for i, role in roles.items() if role is Role.COUNT]
    of_maxima = role_of(table.header[amounts[0]]) is Role.MAXIMUM
    if not found:
        plurals = ("claims", "schaeden", "sinistres", *(("schaden", *_NUMBER) if of_maxima else ()))
        found = [i for i in roles if words(table.header[i]) in plurals]
    found = [i for i in found if table.mostly(i, is_number)] or found
    if not of_maxima:
        found = [i for i in found if not table.runs(i) or len(words(table.header[i])) > 1]
    if len(found) > 1 or (of_maxima and not found):
        raise ValueError(undecided(table, found, "number of claims", option("count", "counts")))
    return found


def currency_columns(table: Table, amounts: Collection[int]) -> list[int]:
    """Columns that give each amount's currency, unless the amount's own heading does."""
    headings = " ".join(table.header[i] for i in amounts)
    if any(map(is_currency, re.findall(r"[^\W_]+|\S", headings))):
        return []
    return [i for i, heading in enumerate(table.header) if words(heading) in _CURRENCY]


def undecided(table: Table, found: list[int], what: str, remedy: str) -> str:
    if found:
        problem = f"the {what} could be any of {names(table, found)}"
    else:
        problem = f"found no {what} among {names(table, range(len(table.header)))}"
    return f"{problem}: choose with {remedy}"


def names(table: Table, columns: Collection[int]) -> str:
    return listed([table.name(i) for i in islice(columns, _MOST_NAMED)], _MOST_NAMED, len(columns))


def _roles(table: Table, taken: Collection[int | None]) -> dict[int, Role]:
    taken = set(taken)
    return {i: role_of(name) for i, name in enumerate(table.header) if i not in taken}


def _has_figures(table: Table, index: int) -> bool:
    """Whether a column is meant as numbers, even if most of them cannot be read."""
    return any(map(is_number, table.sampled(index))) or table.mostly(
        index, lambda cell: is_formula(cell) or (tidy(cell)[:1].isdigit() and not date_kind(cell))
    )


def is_row_label(table: Table, index: int) -> bool:
    unheaded = index == 0 and not table.header[0] and any(table.header)
    return unheaded or table.runs(index)
