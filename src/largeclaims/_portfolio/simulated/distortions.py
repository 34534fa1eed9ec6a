"""The premiums that distort the chance of paying more, from simulated years."""

import numpy as np

from largeclaims._checks import Array
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import NthLargest
from largeclaims._model.treaty import Treaty
from largeclaims._portfolio.questions import exactly
from largeclaims._portfolio.simulated import sampling

PRINCIPLES = ("proportional_hazards", "wang")
_SCORES = np.linspace(-6, 6, 4001)  # normal ones, beyond the chance of any simulated year


def is_infinite(tail_index: float, principle: str, loading: float) -> bool:
    return tail_index <= 1 + loading * (principle == "proportional_hazards")


def _distorted(chances: Array, principle: str, loading: float) -> Array:
    if principle == "proportional_hazards":
        return np.asarray(chances ** (1 / (1 + loading)))
    from statistics import NormalDist

    plain, shifted = np.log(np.vectorize(NormalDist().cdf)([_SCORES, _SCORES + loading]))
    return np.asarray(np.exp(np.interp(np.log(chances), plain, shifted)))


def _of_sample(paid: Array, distorted: Array) -> Array:
    """`distorted` is for the chance above each gap between the years, in ascending order.

    The replicates come from each year's influence: it adds to the chance of all gaps below it.
    """
    order = np.argsort(paid)
    gaps, influence = np.diff(paid[order]), np.empty_like(paid)
    influence[order] = np.append(0, np.cumsum(gaps * -np.gradient(distorted) * len(paid)))
    value = paid[order[0]] + gaps @ distorted
    return np.asarray(value + sampling.average(influence - influence.mean()))


def premium(years: sampling.Years, loss: Cover, principle: str, loading: float) -> Array:
    """The replicates of a finite premium. The leading claim's exact one gives its far tail.

    It is nan where that is refused too, as the years alone would give far too little.
    """
    paid = years.paid[loss]
    distorted = _distorted(np.arange(len(paid) - 1, 0, -1) / len(paid), principle, loading)
    whole, far = _of_sample(paid, distorted), years.control(loss, paid)
    if far is None or (slope := years.slopes(loss)[0]) <= 0:
        return whole
    rank, start = years.ranks[loss].start, float(far.cover.attachments)
    excess = Treaty(NthLargest(rank), aggregate_deductible=start)
    known = exactly(years.book.premium, excess, principle, loading)
    if known is None:
        return np.array([np.nan])
    sampled = _of_sample(np.maximum(years.claims[rank] - start, 0), distorted)
    return np.asarray(whole + slope * (known - sampled))
