"""Claims that may be censored, each seen only because it reached its reporting threshold.

In y = log(amount), a claim is *at risk* from its threshold up to its amount. A Pareto's alpha
over any stretch of y is then the claims that end there over the time at risk there.
"""

from typing import Any, NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._fitting import pooling
from largeclaims._listing.marks import Flags
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.composite import Spliced
from largeclaims._model.sizes.empirical import Empirical


class Steps(NamedTuple):
    """The product-limit estimate, which for complete data is the empirical distribution."""

    amounts: Array
    """Those of the uncensored claims, distinct and ascending."""
    survival: Array
    """The chance of a claim at or above each, and then of one above the last."""

    def sf(self, amounts: Any) -> Array:
        return np.asarray(self.survival[np.searchsorted(self.amounts, amounts, "right")])

    def body(self, length: int, steps: int | None = None) -> Empirical:
        """The law of so many of the smallest amounts, pooled if they are over `steps`."""
        amounts, masses = self.amounts[:length], -np.diff(self.survival[: length + 1])
        steps = steps or pooling.POOLED_STEPS
        if length > steps:
            return pooling.coarse(amounts[::-1], steps, masses[::-1])
        return Empirical(amounts, masses)

    def below(self, tail: Size, threshold: float, steps: int | None = None) -> Size:
        """A tail from that threshold, with these steps as its body if any lie there."""
        length = int(np.searchsorted(self.amounts, threshold, "right"))
        return Spliced(self.body(length, steps), tail, self.survival[length]) if length else tail


class Sample(NamedTuple):
    amounts: Array
    """Largest first."""
    entries: Array
    """Each claim's reporting threshold, or 0."""
    censored: Flags

    def largest(self, length: int) -> "Sample":
        return Sample(self.amounts[:length], self.entries[:length], self.censored[:length])

    @property
    def exact(self) -> Array:
        """The uncensored amounts, largest first."""
        return self.amounts[~self.censored]

    def ended_above(self, amounts: Array) -> Array:
        """How many uncensored claims are above each amount."""
        return np.searchsorted(-self.exact, -amounts).astype(np.float64)

    def time_above(self, amounts: Array) -> Array:
        """The time at risk above each amount."""
        entries = np.sort(self.entries[self.entries > amounts.min()])[::-1]
        return _log_excess(self.amounts, amounts) - _log_excess(entries, amounts)

    def steps(self) -> Steps:
        amounts, ending = np.unique(self.exact, return_counts=True)
        entered = np.searchsorted(np.sort(self.entries), amounts, "right")
        at_risk = entered - np.searchsorted(self.amounts[::-1], amounts)
        # Larger claims with higher thresholds show that the chance of more is not 0.
        at_risk += (at_risk == ending) & (amounts < self.amounts[0])
        return Steps(amounts, np.append(1, np.cumprod(1 - ending / at_risk)))

    def as_complete(self) -> Array:
        """Complete claims, largest first, with the same times at risk between neighbours.

        Under a Pareto they are a Pareto sample, so a rule for a threshold can be run on them.
        """
        times = np.maximum(np.diff(self.time_above(self.exact)), 0)
        gaps = times / np.arange(1, len(times) + 1) / (times.mean() or 1)
        return np.asarray(np.exp(-np.append(0, np.cumsum(gaps))))


def _log_excess(descending: Array, amounts: Array) -> Array:
    """The sum of log(claim / amount) over the claims above each amount."""
    if not len(descending):
        return np.zeros(len(amounts))
    above = np.searchsorted(-descending, -amounts)
    sums = np.append(0, np.cumsum(np.log(descending / descending[0])))
    return np.asarray(sums[above] - above * np.log(amounts / descending[0]))
