"""The years for full credibility, from the law of a sum of years itself."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import erfinv

from largeclaims._checks import Numbers, unwrap
from largeclaims._errors import ToleranceError
from largeclaims._kernels import core
from largeclaims._model.cover_base import Cover
from largeclaims._portfolio.broadcasting import Argument, shape_of

if TYPE_CHECKING:
    from largeclaims._portfolio.portfolio import Portfolio

_MOST_YEARS = 1e9
_WINDOW = 5.0  # normal scores below the mean at which a window starts, beside the range asked about


def full_standards(book: "Portfolio", cover: Cover, p: Numbers, k: Numbers) -> Numbers:
    """Element by element."""
    chances, errors = Argument("p", p), Argument("k", k)
    out = np.empty(shape_of(book, cover, chances, errors))
    for index in np.ndindex(out.shape):
        p, k = chances._part(index).value, errors._part(index).value
        out[index] = _full_standard(book._part(index), cover._part(index), float(p), float(k))
    return unwrap(out)


def _full_standard(book: "Portfolio", cover: Cover, p: float, k: float) -> float:
    """Between whole years, the squared normal score of the chance is taken as linear."""
    mean = float(book.mean(cover))
    if not 0 < mean < np.inf:
        return np.inf if mean else np.nan
    wanted = float(erfinv(p)) ** 2
    tolerance = max(min(1e-6, (1 - p) / 1e4), 1e-11)

    terms = book.count._structure(), book._size._structure(), (cover._structure(),)

    @cache
    def score(years: int) -> float:
        asked = float(years), mean, k, 1 + _WINDOW / wanted**0.5, tolerance
        chance = float(core.answer("coverage", (), *terms, asked)) if years else 0.0
        return float(erfinv(min(chance, 1 - tolerance))) ** 2

    relative = float(book.var(cover)) / mean**2
    guess = 2 * wanted * min(relative, 1e3 if relative < np.inf else 1) / k**2
    low, high = _bracket(score, wanted, int(np.clip(guess, 1, _MOST_YEARS)))
    return low + (high - low) * (wanted - score(low)) / (score(high) - score(low))


def _bracket(score: Callable[[int], float], wanted: float, years: int) -> tuple[int, int]:
    """Whole years on either side of the wanted score: neighbours, or within a millionth."""
    low, high, step = 0, 0, 0
    while not high or high - low > max(1, high // 10**6):
        if score(years) < wanted:
            low = years
        else:
            high = years
        step += 1
        if not high:
            if years >= _MOST_YEARS:
                raise ToleranceError(f"the standard is above {_MOST_YEARS:,.0f} years")
            years = int(
                min(
                    years * np.clip(1.02 * wanted / (score(low) + 1e-9), 1.05**step, 30) + 1,
                    _MOST_YEARS,
                )
            )
        else:
            share = (wanted - score(low)) / (score(high) - score(low)) if step % 4 else 0.5
            years = int(np.clip(round(low + (high - low) * share), low + 1, high - 1))
    return low, high
