"""Doubts about a rate that may be out by a factor of 100: 20 for 20%, or 0.2% for 0.2."""

from collections.abc import Iterator

from largeclaims import _words as words

_LEAST_USUAL_INFLATION = 0.001
_LEAST_DOUBTFUL_INFLATION = 0.2


class Percentage(float):
    """A fraction that was typed with a percent sign, so that a large one is meant as it stands."""


def about_inflation(inflation: float) -> Iterator[str]:
    taken = f"Inflation is taken as {words.percent(inflation)} a year."
    if isinstance(inflation, Percentage):
        if 0 < abs(inflation) < _LEAST_USUAL_INFLATION:
            yield f"{taken} {advice(100 * inflation)}"
    elif abs(inflation) >= _LEAST_DOUBTFUL_INFLATION:
        yield f"{taken} {advice(inflation / 100)}"


def advice(meant: float) -> str:
    return f"If {words.percent(meant)} was meant, give {words.amount(meant)}."
