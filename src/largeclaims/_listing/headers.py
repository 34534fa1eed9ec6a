"""What a column's heading says that it holds, in English, German or French."""

import enum
import re
import unicodedata

from largeclaims._listing.cells import Cell, tidy


class Role(enum.Enum):
    AMOUNT = enum.auto()
    MAXIMUM = enum.auto()
    PART = enum.auto()
    """Paid or outstanding: perhaps not the whole of a claim."""
    CLAIM = enum.auto()
    """The bare word, which heads amounts, claim numbers and counts alike."""
    DATE = enum.auto()
    COUNT = enum.auto()
    IDENTIFIER = enum.auto()
    OTHER = enum.auto()
    UNKNOWN = enum.auto()


# The first pattern that matches decides. German compounds are matched by their ends.
_ROLES = {
    Role.COUNT: r"\b(?:counts?|nb|nbre?|nombre|freq(?:uency|uence|uenz)?|n(?:um)?claims)\b|anzahl|"
    r"\b(?:number|num|no|nr|n) (?:of \w+|claims|losses)\b|\b(?:schaden|stuck|fall)?zahl\b|^n$",
    Role.IDENTIFIER: r"\b(?:id|no|nr|n|num|number|numero|ref|reference|index|key|code|rank|rang|"
    r"row(?:names?)?|obs|unnamed|dossier|claim(?:id|no|number))\b|(?:nummer|nr|zeichen)\b",
    Role.DATE: r"^(?:year|yr|jahr|annee|an|ay|uy|uwy|cy|py|yoa|dol|doa|exercice|survenance|period|"
    r"periode|timestamp|occurred|julian|yearweek|yy+ ?(?:ddd|ww)|"
    r"y{1,4} m{1,2} d{1,2}|d{1,2} m{1,2} y{1,4}|m{1,2} d{1,2} y{1,4})$|"
    r"\b(?:dates?|datetime|dt)\b|(?:loss|claim|event|accident)date|datum\b|"
    r"(?:schaden|unfall|ereignis)tag\b",
    Role.OTHER: r"\b(?:premiums?|prime|deductible|franchise|retention|limit|assuree?|"
    r"insured(?! loss| claim| damage)|tiv|deaths|fatalities|injured|"
    r"exposure|share|rate|age|month|monat|mois|day|tag|jour|quarter|quartal|week|zip|plz|policy|"
    r"post ?code|postal|zipcode|fips|kod|codigo|codice|cep|poliza|polizza|apolice|"
    r"police|type|status|cause|description|currency|devise|region|class|ratio|threshold)\b|"
    r"pramie|praemie|postleitzahl|selbstbehalt|versicherungssumme|wahrung|ursache",
    Role.MAXIMUM: r"\b(?:max|maxim\w+|largest|highest|biggest|plus (?:gros|grand))\b|"
    r"hoe?chst|groe?sste|maximum\b",
    Role.PART: r"\b(?:paid|payments?|reserves?|outstanding|os|recover\w+|regle|paye|paiements?|"
    r"reglements?|provisions?)\b|zahlung|bezahlt|reserve|ruckstellung",
    Role.AMOUNT: r"\b(?:amounts?|amt|loss|losses|size|severity|incurred|ultimate|costs?|value|"
    r"gross|net|total|sum|damages?|indemnity|montants?|couts?|charges?|pertes?|valeur|indemnite|"
    r"import[eo]|monto|bedrag|belopp|kwota|dommages?|brut|brutto|netto|fgu)\b|(?:amount|betrag|hoe?he|aufwand|summe|kosten|wert)\b|"
    r"\wschaden\b|verlust",
    Role.CLAIM: r"\b(?:claims?|schae?den|sinistres?)\b",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_YEAR = re.compile(r"\b(?:years?|yr|annees?|exercice)\b|\w(?:year|jahr)\b|\bjahr\b")
_SIZE = re.compile(r"\b(?:amount|montant)\b|betrag\b")

MONEY = (Role.AMOUNT, Role.MAXIMUM, Role.PART, Role.CLAIM)


def folded(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(cell: Cell) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b|\d)", " ", tidy(cell)[:200])
    text = re.sub(r"(?<=\w) ?#|^#$|№", " no ", text)
    return " ".join(re.findall(r"[^\W_]+", folded(text.replace("º", " "))))


def bare_name(cell: Cell) -> str:
    """The words of a heading without a unit in brackets."""
    return words(re.sub(r"[(\[].*", "", tidy(cell))) or words(cell)


def role_of(heading: Cell) -> Role:
    for name in (bare_name(heading), words(heading)):
        role = next((role for role, found in _PATTERNS.items() if found.search(name)), None)
        if role is Role.DATE and re.search(r"\bto date\b", name):
            return role_of(name.replace("to date", ""))
        is_weak = role in (None, Role.OTHER, Role.PART, Role.AMOUNT, Role.CLAIM)
        if is_weak and _YEAR.search(name) and not _SIZE.search(name):
            return Role.DATE
        if role:
            return role
    return Role.UNKNOWN


def mentions_amount(heading: Cell) -> bool:
    """True also of a heading with another role, such as "loss net of deductible"."""
    return _PATTERNS[Role.AMOUNT].search(words(heading)) is not None
