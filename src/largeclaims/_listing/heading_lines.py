"""One name for each column, from a header that takes two lines or has merged cells."""

from collections import Counter
from collections.abc import Sequence

from largeclaims._listing.cells import Cell, Row, tidy
from largeclaims._listing.formats.sheet import Span
from largeclaims._listing.headers import Role, role_of, words
from largeclaims._listing.numbers import is_currency, is_number

_UNIT_WORDS = frozenset(
    ["in", "en", "k", "m", "mio", "000", "thousand", "thousands", "million", "millions", "teur"]
)


def is_units(cells: Sequence[Cell]) -> bool:
    """Whether a row is the second line of a header, such as ``,EUR``."""
    parts = [word for cell in cells for word in words(cell).split() or tidy(cell).split()]
    return any(map(is_currency, parts)) and all(
        is_currency(word) or word in _UNIT_WORDS or set(word) <= set("dmyjta-") for word in parts
    )


def headings(
    head: Sequence[Row], index: int, merged: Sequence[Span]
) -> tuple[list[str], list[tuple[str, ...]], bool]:
    """The names, the lines that make each, and whether the row after `index` is one of those."""
    line, own = head[index][0], [tidy(cell) for cell in head[index][1]]
    body = [cells for _, cells in head[index + 1 :]]
    below = [*map(tidy, body[0] if body else ()), *[""] * len(own)][: len(own)]
    below = ["" if text == heading else text for text, heading in zip(below, own, strict=True)]
    has_units = bool(body) and is_units([*below, *body[0][len(own) :]])
    divided = [i for i in range(1, len(own)) if not own[i] and below[i] and below[i - 1]]
    if not has_units and not (divided and _is_second_line(own, below)):
        below, divided = [""] * len(own), []
    for span in merged:
        if span.top <= line <= span.bottom:
            covered = range(max(span.left, 0) + 1, min(span.right + 1, len(own)))
            divided += [i for i in covered if any(i < len(row) and tidy(row[i]) for row in body)]
    for i in sorted(divided):
        own[i] = own[i] or next((text for text in reversed(own[:i]) if text), "")
    above = _groups(head[index - 1], own, merged) if index else [""] * len(own)

    uses = Counter(own)
    parts = [
        tuple(dict.fromkeys(filter(None, texts))) for texts in zip(above, own, below, strict=True)
    ]
    names = [
        heading
        if heading and uses[heading] == 1 and not (group and role_of(heading) is Role.UNKNOWN)
        else " ".join(texts)
        for group, heading, texts in zip(above, own, parts, strict=True)
    ]
    return names, parts, has_units or any(below)


def _is_second_line(own: list[str], below: list[str]) -> bool:
    return not any(
        text and (is_number(text) or role_of(heading) is Role.DATE)
        for heading, text in zip(own, below, strict=True)
    )


def _groups(row: Row, own: list[str], merged: Sequence[Span]) -> list[str]:
    """The headings in the row above the header that are merged over some of its columns."""
    line, cells = row
    first = next(i for i, heading in enumerate(own) if heading)
    is_title = sum(bool(tidy(cell)) for cell in cells) == 1
    groups = [""] * len(own)
    for span in merged:
        if span.top == line and first + is_title <= span.left < span.right < len(own):
            for i in range(span.left, span.right + 1):
                groups[i] = tidy(cells[span.left]) if own[i] else ""
    return groups
