"""The terms that follow a cover, as in "5m xs 5m, 2@100%, aad 1m, 60%"."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Iterator
from typing import Any, NamedTuple

from largeclaims import _words as words
from largeclaims._doubts import HIGHEST_BARE_RATE
from largeclaims._listing.patterns import lazy
from largeclaims._quote.wording import amounts

MOST_REINSTATEMENTS = 100
SPELLINGS = {
    "reinstatements": "2@100%, 1@100% 1@50%, 2 free or no reinstatements",
    "aggregate_deductible": "aad 1m",
    "aggregate_limit": "aal 30m",
    "share": "60% or share 0.6",
    "on": "gross or net",
}
_COUNTS = {"no": 0, "nil": 0, "without": 0, "unlimited": math.inf} | {
    word: i + 1 for i, word in enumerate(["one", "two", "three", "four", "five", "six"])
}
_NUMBER = r"[-\N{MINUS SIGN}]?[\d.]+"
_PERCENT = rf"{_NUMBER}\s*%"
_REINSTATEMENTS = r"(?:reinstatements?|reinsts?\b\.?|ri\b|r/i)"
_AGGREGATE = r"(?:(?:annual[\s_-]+)?agg(?:regate|\.)?|annual)[\s_-]*"
_CLAUSE = rf"""(?:
    (?P<count>{_NUMBER}|{"|".join(_COUNTS)})\s*(?:
        (?:{_REINSTATEMENTS}\s*)?(?:
            (?P<free>free)\b
            | (?:@|at\b|[x\u00d7](?=\s*{_PERCENT}))\s*(?P<rate>{_NUMBER}(?:\s*%)?)
              (?P<more>(?:\s*(?:and|then|[+&/])\s*{_PERCENT}(?!\s*(?:share|placed|line)))*)
        )
        | {_REINSTATEMENTS}
    )
    | (?P<aggregate_deductible>aad|{_AGGREGATE}ded(?:uctible|\.)?)(?![a-z])
    | (?P<aggregate_limit>aal|{_AGGREGATE}lim(?:it|\.)?)(?![a-z])
    | share\s*(?:[=:]|of\b)?\s*(?P<named_share>{_NUMBER}(?:\s*%)?)
    | (?P<share>{_PERCENT})(?:\s*(?:share(?!\s*[=:\d.])|placed|line)\b)?
    | (?:on\s+(?:the\s+)?)?(?P<on>gross|net|retained|retention)\b
)"""
_CLAUSES = lazy(rf"(?ix)(?<![^\s+&/]){_CLAUSE}")
# A comma between digits is part of an amount, unless a term starts after it.
_SEPARATOR = lazy(r"(?ix);|(?<!\d),|,(?!\d)|,(?=" + re.sub(r"\?P<\w+>", "?:", _CLAUSE) + ")")
_FILLER = lazy(
    rf"(?i)(?:[\s+&/:]|and\b|with\b|then\b|{_REINSTATEMENTS}|pro[ -]rata (?:as )?(?:to )?amount)*"
)
_BEFORE_AMOUNT = lazy(r"(?i)^\s*(?:[=:+&]|(?:of|and|with)\b)")
_JOINING = lazy(r"(?i)(?:\s(?:and|with)|[+&/])\s*$")
_TIME = lazy(r"(?i)\btime\b|temporis|\bprt\b")
_PLAIN = set("0123456789.: kmxs")
_AMOUNTS = "aggregate_deductible", "aggregate_limit"


class Clause(NamedTuple):
    name: str
    """A key of `SPELLINGS`."""
    value: Any
    """An amount is still text. Reinstatements are a list of rates, or None for unlimited."""
    text: str


def share(text: str) -> float:
    if not 0 <= (value := amounts.rate(text)) <= 1:
        raise ArgumentTypeError(
            f"the share {text.strip()!r} is not from 0 to 100%: write it as in {SPELLINGS['share']}"
        )
    return float(value)


def reinstatement_rate(text: str) -> float:
    if not 0 <= (value := amounts.rate(text)) < math.inf:
        raise ArgumentTypeError(
            f"the reinstatement rate {text!r} is not 0 or more: write it as in 1@100%"
        )
    if value > HIGHEST_BARE_RATE and not text.strip().endswith("%"):
        raise ArgumentTypeError(
            f"the reinstatement rate {text!r} would be {words.percent(value)}: write it with a %, "
            "as in 100%"
        )
    return value


def _rates(match: re.Match[str]) -> list[float] | None:
    text, number, rate = match[0], match["count"].lower(), match["rate"]
    count = int(number) if re.fullmatch(r"0|[1-9]\d{0,2}", number) else _COUNTS.get(number)
    if count is None or MOST_REINSTATEMENTS < count < math.inf:
        raise ArgumentTypeError(
            f"{text!r} needs a whole number of reinstatements from 0 to {MOST_REINSTATEMENTS}, "
            "as in 2@100%"
        )
    if rate and not rate.endswith("%") and amounts.rate(rate) > 0:
        raise ArgumentTypeError(f"{text!r} needs a % after its rate, as in {number}@100%")
    value = reinstatement_rate(rate) if rate else 0.0
    if more := re.findall(_PERCENT, match["more"] or ""):
        if "+" in match["more"]:
            raise ArgumentTypeError(
                f"{text!r} may end in a rate or in a share: write each rate with its number, as "
                "in 1@100% 1@50%, and a share as in share 60%"
            )
        if count != 1 + len(more):
            raise ArgumentTypeError(
                f"{text!r} has {1 + len(more)} rates, so it needs as many reinstatements: write "
                "each with its number, as in 2@100% 1@50%, and a share as in share 60%"
            )
        return [value, *map(reinstatement_rate, more)]
    if count == math.inf:
        if value:
            raise ArgumentTypeError(
                f"{text!r} is not offered, as unlimited reinstatements are free: give a number "
                f"that no year reaches, as in 20@{rate}"
            )
        return None
    if count and not (rate or match["free"]):
        raise ArgumentTypeError(f"{text!r} needs a rate, as in {count}@100% or {count} free")
    return [value] * int(count)


def _refuse_words(text: str) -> None:
    if _FILLER.fullmatch(text):
        return
    if _TIME.search(text):
        raise ArgumentTypeError(
            f"{text.strip()!r} is not offered, as claim times are not modelled: a reinstatement "
            "such as 1@100% is pro rata to amount"
        )
    raise ArgumentTypeError(
        f"{text.strip()!r} is not a term. The terms are reinstatements "
        f"({SPELLINGS['reinstatements']}), an aggregate deductible (aad 1m), an aggregate limit "
        "(aal 30m) and a share (60%)"
    )


def _refuse_retained_share(matches: list[re.Match[str]]) -> None:
    """In the market, "30% retained" cedes 70%."""
    shares = (match for match in matches if match["share"] or match["named_share"])
    kept = next((match[0] for match in matches if match[0].lower().startswith("ret")), None)
    if kept and (given := next(shares, None)):
        ceded = words.percent(1 - share(given["share"] or given["named_share"]))
        raise ArgumentTypeError(
            f"{kept!r} beside a share has two readings. Give the share that is ceded, as in "
            f"{ceded}, and write 'on the retention' for a cover of what the others leave"
        )


def _clauses(piece: str) -> Iterator[Clause]:
    """Those between two commas. An amount may stand after its word, or before it."""
    matches = list(_CLAUSES.finditer(piece))
    edges = [0, *(edge for match in matches for edge in match.span()), len(piece)]
    gaps = [piece[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    for i, match in enumerate(matches):
        if name := next((name for name in _AMOUNTS if match[name]), None):
            is_before = _FILLER.fullmatch(gaps[i + 1]) or any(map(str.isdigit, gaps[i]))
            side = i if is_before else i + 1
            amount = _JOINING.sub("", _BEFORE_AMOUNT.sub("", gaps[side])).strip()
            if not amount:
                raise ArgumentTypeError(f"{match[0]!r} needs an amount, as in {SPELLINGS[name]}")
            gaps[side] = ""
            yield Clause(name, amount, f"{match[0]} {amount}")
        elif match["count"]:
            yield Clause("reinstatements", _rates(match), match[0])
        elif match["on"]:
            yield Clause("on", "gross" if match["on"].lower() == "gross" else "net", match[0])
        else:
            yield Clause("share", share(match["share"] or match["named_share"]), match[0])
    for gap in gaps:
        _refuse_words(gap)


def parsed(text: str) -> list[Clause]:
    amounts.check_length(text)
    pieces = _SEPARATOR.split(text) if text else []
    _refuse_retained_share([match for piece in pieces for match in _CLAUSES.finditer(piece)])
    return [clause for piece in pieces for clause in _clauses(piece)]


def split(text: str) -> tuple[str, str]:
    """Into the cover, and its terms."""
    if set(text.lower()) <= _PLAIN:  # and the patterns need not be compiled
        return text, ""
    ends = (pattern.search(text) for pattern in (_SEPARATOR, _CLAUSES))
    end = min((match.start() for match in ends if match), default=len(text))
    return _JOINING.sub("", text[:end]).strip(), text[end:]


def merged(clauses: list[Clause]) -> dict[str, Clause]:
    """By name. Reinstatements follow each other, and nothing else may come twice."""
    found: dict[str, Clause] = {}
    for clause in clauses:
        if earlier := found.get(clause.name):
            if not (clause.name == "reinstatements" and earlier.value and clause.value):
                raise ArgumentTypeError(
                    f"{clause.text!r} repeats or contradicts {earlier.text!r}: give one, as in "
                    f"{SPELLINGS[clause.name]}"
                )
            rates, text = earlier.value + clause.value, f"{earlier.text} {clause.text}"
            found[clause.name] = Clause(clause.name, rates, text)
        else:
            found[clause.name] = clause
    return found
