"""The years for full credibility, from the law of a sum of years itself.

The transform of y years' payments is the y-th power of one year's, so the work does not grow
with y.
"""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import erfinv

from largeclaims._checks import Numbers, unwrap
from largeclaims._errors import ToleranceError
from largeclaims._kernels import core
from largeclaims._model.covers import Cover
from largeclaims._portfolio.broadcasting import Argument, shape_of
from largeclaims._portfolio.distribution import spectral
from largeclaims._portfolio.distribution.model import Model, reduce
from largeclaims._portfolio.distribution.nodes import Zone
from largeclaims._portfolio.distribution.transform import transform
from largeclaims._words import counted

if TYPE_CHECKING:
    from largeclaims._portfolio.portfolio import Portfolio

_MOST_YEARS = 1e9
_LEVELS = 7


def _coverage(
    model: Model, mean: float, years: int, k: float, spread: float, tolerance: float
) -> float:
    """P(|average - mean| <= k mean), in a window that starts `spread` times k below the mean."""
    total, small = years * mean, max(tolerance / years / 1000, 1e-19)
    ends = np.array([1 - k, 1 + k]) * total
    zone = Zone.of(model, small) if model.rank else None
    previous = change = np.inf
    for level in range(_LEVELS):
        low, high = max(1 - k * spread * 1.3**level, 0) * total, ends[1] + k * total
        frame = spectral.frame_for(low, high, level, tolerance / 10, small)
        # One year is moved by its share of the start.
        values, doubt = transform(model, frame._replace(start=low / years), zone, keep_zero=True)
        # NumPy's complex log1p loses the digits of a small argument.
        power = core.compound_transform((years * values).view(np.float64), -1 / years, 0.0, 0.0)
        zero = 0.0 if low else model.zero**years
        table, _ = spectral.invert(power + (1 - zero), frame, high, tolerance / 10)
        below, within = np.where(ends >= 0, table.at(ends)[0] + zero, 0.0)
        change, previous = abs(within - below - previous) + years * doubt, within - below
        if change <= tolerance:
            return float(np.clip(previous, 0, 1))
    # Jumps and kinks settle slowly. Their average is near enough for a number of years.
    if change <= 2000 * tolerance:
        return float(np.clip(previous, 0, 1))
    raise ToleranceError(
        f"the chance for {counted(years, 'year')} could be had only to {change:.1g}, "
        "as their sum is too rough: use method='normal', or Portfolio.simulate"
    )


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

    with np.errstate(all="ignore"):
        model = reduce(book.count, book._size, cover)

    @cache
    def score(years: int) -> float:
        with np.errstate(all="ignore"):
            chance = (
                _coverage(model, mean, years, k, 1 + 5 / wanted**0.5, tolerance) if years else 0
            )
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
