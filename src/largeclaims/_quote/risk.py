"""A loss's VaR and TVaR: exact where they can be had, and otherwise from simulated years."""

import math
from collections.abc import Callable

import numpy as np

from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._errors import ToleranceError
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import NthLargest, Ranked
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.questions import leading_rank
from largeclaims._quote.figures import RISK_RTOL, Figure

_USUAL_YEARS = 10**6
_USUAL_CLAIMS = 5 * 10**7  # about a second of work
_FEWEST_BEYOND = 50  # years beyond the level, without which a standard error is a guess
_MOST_YEARS = 10**7
_BRACKET = 2  # standard errors on each side of a quantile, over which the density is taken


def has_no_exact_answer(error: ValueError) -> bool:
    """Whether the solver declined a sound question, so that simulation can answer it."""
    return isinstance(error, ToleranceError) or "use Portfolio.simulate" in str(error)


def years_to_simulate(book: Portfolio, loss: Cover, level: float) -> int:
    """Fewer where a year has many claims to draw, and more where the level is far out."""
    bands = loss._bands()
    drawn = min(float(book.count.mean), np.where(bands.pays, bands.last, 0).max())
    needed = round(_FEWEST_BEYOND / min(level, 1 - level))
    if needed > _MOST_YEARS:
        raise ValueError(
            f"{loss} has no exact value at risk, and the level {words.percent(level)} is too far "
            f"out to simulate: it takes {needed:,} years, and the limit is {_MOST_YEARS:,}"
        )
    return max(needed, min(_USUAL_YEARS, int(_USUAL_CLAIMS / max(drawn, 1))))


def at_risk(book: Portfolio, loss: Cover, level: float, seed: int) -> tuple[Figure, Figure]:
    """The VaR and the TVaR."""
    mean = float(book.mean(loss))
    edge = _exact(book.value_at_risk, loss, level)
    beyond = Figure(mean) if mean == math.inf else _exact(book.tail_value_at_risk, loss, level)
    if edge and beyond:
        return edge, beyond
    rank = float(leading_rank(loss, book.count))
    leader = [NthLargest(rank)] if rank < math.inf else []
    paid, *leading = book.simulate([loss, *leader], years_to_simulate(book, loss, level), seed)
    edge = edge or _quantile(paid, level)
    if beyond is None:
        excess = _mean_excess(book, loss, mean, paid, edge.value, rank, *leading)
        assert excess.std_error is not None
        beyond = Figure(edge.value + excess.value / (1 - level), excess.std_error / (1 - level))
    return edge, beyond


def _exact(question: Callable[..., object], loss: Cover, level: float) -> Figure | None:
    try:
        return Figure(float(np.asarray(question(loss, level, rtol=RISK_RTOL))))
    except ValueError as error:
        if not has_no_exact_answer(error):
            raise
        return None


def average(values: Array, known: float = 0.0) -> Figure:
    """The mean of simulated years, plus a part that is known exactly."""
    return Figure(known + float(values.mean()), float(values.std() / math.sqrt(len(values))))


def _quantile(paid: Array, level: float) -> Figure:
    """The number of years below the true quantile is binomial, which gives the error."""
    step = _BRACKET * math.sqrt(level * (1 - level) / len(paid))
    low, value, high = np.quantile(paid, [level - step, level, level + step], method="inverted_cdf")
    return Figure(float(value), float(high - low) / (2 * _BRACKET))


def _mean_excess(
    book: Portfolio,
    loss: Cover,
    mean: float,
    paid: Array,
    edge: float,
    rank: float,
    leading: Array | None = None,
) -> Figure:
    """The mean payment above `edge`. `leading` is the claim of the first `rank` with no limit.

    Under a heavy tail a plain average is usually too low, and its standard error more so. So the
    far tail is taken from an exact mean, and only a rest that has a variance is simulated.
    """
    excess = np.maximum(paid - edge, 0)
    # The whole mean serves where the cover seldom pays, or the next rank has no variance either.
    if not edge or (rank + 1) * book._size._tail_index <= 2:
        return average(-np.minimum(paid, edge), mean)
    if leading is None:
        return average(excess)
    bands = loss._bands()
    band = np.searchsorted(bands.last, rank)
    share = max((bands.inside if bands.limit[band] == math.inf else bands.outside)[band], 0)
    start = float(np.quantile(leading, 1 - np.mean(excess > 0)))
    far = Ranked(np.append(np.zeros(int(rank) - 1), share), attachments=start)
    return average(excess - share * np.maximum(leading - start, 0), float(book.mean(far)))
