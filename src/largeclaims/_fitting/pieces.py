"""Cuts the amounts into a few pieces, on each of which every candidate tail is a Pareto.

The claims that end in a piece and the time at risk there are all that the likelihood needs, so
the cost of weighing does not grow with the listing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._fitting.sample import Sample, Steps

# The uncensored claims above the highest threshold (FEWEST), and above the lowest (MOST). Each is
# a number for every year observed, or a number in all if that is more.
_FEWEST_A_YEAR, _FEWEST = 3, 20
_FEWEST_OF_FEW = 4  # a short listing has a threshold at half its claims, if that leaves so many
_MOST_A_YEAR, _MOST = 160, 2500
_LARGEST_SHARE = 0.25  # of the claims above the highest threshold, unless that is under _FEWEST
_STEEPEST_START = 3.0  # of the alpha past the second threshold, over that before it
_TOP_PIECES = 8  # from the highest threshold to the largest claim
_BEYOND = np.array([0.2, 0.5, 1.0])  # further knots, as shares of the way to the last
_REACH = 4.0  # of the last knot past the largest claim, in mean log excesses
_FURTHEST = 10.0  # and at most this multiple of that claim
_BELOW = 0.999  # the first knot, over the smallest claim
_DISTINCT = 1e-9  # the least relative gap between a threshold and the largest claim


class Pieces(NamedTuple):
    knots: Array
    """Where each piece starts. The last has no end."""
    ended: Array
    """The uncensored claims in each piece. The pieces past the largest claim are left out."""
    times: Array
    """The time at risk in each of the same pieces."""
    starts: NDArray[np.intp]
    """The pieces at which a threshold lies, ascending."""
    observed: Array
    """The alpha that takes the claims' own survival across each piece below the last threshold."""
    is_top_censored: bool

    @property
    def thresholds(self) -> Array:
        return self.knots[self.starts]

    @property
    def in_tail(self) -> NDArray[np.bool_]:
        """Whether a piece is in the tail, by threshold and piece."""
        return np.arange(len(self.knots)) >= self.starts[:, None]

    @property
    def above(self) -> NDArray[np.bool_]:
        """The same for the pieces that have data."""
        return self.in_tail[:, : len(self.ended)]

    @property
    def log_excess(self) -> float:
        """1 / alpha of a Pareto from the highest threshold."""
        return float(self.times[self.starts[-1] :].sum() / self.ended[self.starts[-1] :].sum())

    def with_body(self, alphas: Array, in_tail: NDArray[np.bool_], noise: Array | None) -> Array:
        """Those alphas in the tail, and below it the observed ones, times any noise."""
        observed = self.observed if noise is None else self.observed * noise
        body = np.ones((*observed.shape[:-1], len(self.knots)))
        body[..., : observed.shape[-1]] = observed
        return np.where(in_tail, alphas, body)


def _cuts(exact: Array, years: int) -> Array:
    """Ascending amounts, with about half as many claims above each as above the one before.

    Tied claims are taken as rounded, so a cut at them moves up to halfway to the next amount.
    """
    deepest = len(exact) - 1
    least = min(max(_FEWEST, _FEWEST_A_YEAR * years), max(_FEWEST, _LARGEST_SHARE * len(exact)))
    least = min(least, max(deepest / 2, _FEWEST_OF_FEW))
    halvings = max(round(np.log2(max(deepest, 1) / least)), 0)
    ranks = np.geomspace(max(deepest, 1), least, halvings + 1).round().astype(np.intp)
    at = np.unique(exact[np.minimum(ranks, deepest)])
    at = at[at < exact[0] * (1 - _DISTINCT)]
    larger, through = np.searchsorted(-exact, -at), np.searchsorted(-exact, -at, "right")
    return np.asarray(at + (exact[larger - 1] - at) * (0.5 - 0.5 / (through - larger)))


def _unrounding(exact: Array, steps: Steps, knots: Array) -> Array:
    """What each piece's time at risk would gain if tied claims were not rounded.

    They came from up to halfway to the nearest other amount, and more of them from below.
    """
    ties = np.unique(exact, return_counts=True)[1]
    tied = 1 + np.flatnonzero(ties[1:-1] > 1)
    at, gaps = steps.amounts[tied], np.diff(steps.amounts)
    half = np.minimum(gaps[tied - 1], gaps[tied]) / 2 / at
    fall = np.log(steps.survival[tied] / steps.survival[tied + 1])
    within = 1 / fall - 1 / np.expm1(fall)  # the mean of an exponential that is cut off at 1
    moved = (1 - within) * np.log1p(-half) + within * np.log1p(half)
    gains = np.bincount(np.searchsorted(knots, at) - 1, (ties[tied] - 1) * moved, len(knots) - 1)
    return gains.astype(np.float64)


def cut(sample: Sample, steps: Steps, years: int) -> Pieces:
    exact, top = sample.exact, sample.amounts[0]
    cuts = _cuts(exact, years)
    if not len(cuts):
        raise ValueError(
            f"the uncensored claims are all equal, at {words.amount(exact[0])}, so they have no "
            "tail"
        )
    above = sample.ended_above(cuts)
    starts = 1 + np.flatnonzero(above <= max(_MOST, _MOST_A_YEAR * years, above[-1]))
    upper = cuts[-1] * (top / cuts[-1]) ** (np.arange(1, _TOP_PIECES) / _TOP_PIECES)
    knots = np.concatenate([[_BELOW * exact[-1]], cuts, upper, [top]])
    body = knots[: len(cuts) + 1]
    pieces = Pieces(
        knots,
        -np.diff(sample.ended_above(knots)),
        np.maximum(_unrounding(exact, steps, knots) - np.diff(sample.time_above(knots)), 0),
        starts,
        -np.diff(np.log(steps.sf(body))) / np.log(body[1:] / body[:-1]),
        bool(sample.censored[sample.amounts == top].any()),
    )
    if pieces.log_excess < _DISTINCT / len(exact):
        raise ValueError(
            "the largest claims are each at their own reporting threshold, so they show no tail"
        )
    reach = min(_REACH * pieces.log_excess, np.log(_FURTHEST))
    knots = np.append(knots, top * np.exp(reach * _BEYOND))
    return pieces._replace(knots=knots, starts=starts[int(_starts_near_zero(pieces)) :])


def _starts_near_zero(pieces: Pieces) -> bool:
    """Whether the smallest claims thin out downwards, so that no tail can start among them."""
    if pieces.starts[0] > 1 or len(pieces.starts) < 2:
        return False
    lowest, *others = [*pieces.observed[1:], 1 / pieces.log_excess]
    return bool(_STEEPEST_START * lowest < others[0])
