"""A report that is laid out, as plain text or as HTML."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple, TypeAlias

from largeclaims._quote import text

TextTable: TypeAlias = list[list[str]]
"""The first row has the headings, which go on in rows with no label.

Spaces indent a row's label, and a lone label starts a part.
"""

_LABEL_WIDTH = 11


class Layout(NamedTuple):
    facts: list[tuple[str, str]]
    """A label, which is empty where a fact goes on, and its line."""
    tables: list[TextTable]
    notes: list[str]
    warnings: list[str]


def as_text(layout: Layout) -> str:
    lines = [label.ljust(_LABEL_WIDTH) + line for label, line in layout.facts]
    for table in layout.tables:
        lines += "", *text.table(table)
    lines += text.remarks("Note", layout.notes)
    lines += text.remarks("Warning", layout.warnings)
    return "\n".join(lines)


def _safe(words: str) -> str:
    """Text that stays text. A notebook would set what lies between dollar signs as a formula."""
    return escape(text.printable(words)).replace("$", "<span>$</span>")


def _cell(tag: str, words: str, style: str) -> str:
    return f'<{tag} style="{style}">{_safe(words)}</{tag}>'


def _row(cells: Sequence[str], width: int, tag: str = "td") -> str:
    label, *rest = *cells, *[""] * (width - len(cells))
    indent = (len(label) - len(label.lstrip())) / 2
    style = f"text-align: left; padding-left: {indent + 0.5:g}em"
    first = _cell("td" if indent else "th", label.lstrip(), style)
    return f"<tr>{first}{''.join(_cell(tag, x, 'text-align: right') for x in rest)}</tr>"


def _html(layout: Layout) -> Iterator[str]:
    yield '<div class="tex2jax_ignore mathjax_ignore">\n<table>'
    for label, line in layout.facts:
        cells = (_cell(tag, x, "text-align: left") for tag, x in (("th", label), ("td", line)))
        yield f"<tr>{''.join(cells)}</tr>"
    yield "</table>"
    for first, *rest in layout.tables:
        head = (_row(cells, len(first), "th") for cells in [first, *(x for x in rest if not x[0])])
        yield f"<table>\n<thead>{''.join(head)}</thead>\n<tbody>"
        yield from (_row(cells, len(first)) for cells in rest if cells[0])
        yield "</tbody>\n</table>"
    for label, sentences in ("Note", layout.notes), ("Warning", layout.warnings):
        yield from (f"<p><b>{label}:</b> {_safe(sentence)}</p>" for sentence in sentences)
    yield "</div>"


def as_html(layout: Layout) -> str:
    return "\n".join(_html(layout))
