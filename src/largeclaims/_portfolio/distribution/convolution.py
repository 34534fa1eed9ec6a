"""The law of the ranked covers on a lattice, by the compiled truncated convolutions.

Ties are counted exactly. Years that pay on no claim are left out, and so are those that pay on
one, except under a layer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import binom

from largeclaims._checks import Array
from largeclaims._kernels import core
from largeclaims._kernels.threads import share
from largeclaims._portfolio.distribution.model import Model

MOST_ROWS = 150
_SIZES_AT_ONCE = 1024
_GROUPS = 4  # of sizes, for the threads. Their number does not depend on the threads'.
_SHARED_WORK = 2e8


class Sizes(NamedTuple):
    """Claim sizes on the lattice, ascending."""

    points: Array
    masses: Array
    above: Array  # the probability of a larger claim, on the lattice or not

    def take(self, which: object) -> "Sizes":
        return Sizes(*(column[which] for column in self))  # type: ignore[call-overload]


def binned(points: Array, masses: Array, length: int) -> Array:
    return np.bincount(points.astype(np.intp), masses, length).astype(np.float64)


def _ties(model: Model, masses: Array, small: float) -> Array:
    """How many of a year's claims can share each size."""
    chance, ties = np.ones(len(masses)), np.zeros(len(masses))
    for i in range(1, MOST_ROWS + 2):  # by the factorial moments
        chance = chance * model.t * masses * max(1 + model.dispersion * (i - 1), 0) / i
        if not (likely := chance > small * masses).any():
            break
        ties[likely] = i
    return np.maximum(ties, 1)


def _powers(sizes: Sizes, rows: int, length: int) -> Array:
    powers = np.zeros((rows, length))
    powers[0, 0] = 1
    if len(sizes.points) and rows > 1:
        powers[1] = binned(sizes.points, sizes.masses, length)
        padded = fft.next_fast_len(2 * length, real=True)
        claim = fft.rfft(powers[1], padded)
        for j in range(2, rows):
            powers[j] = fft.irfft(fft.rfft(powers[j - 1], padded) * claim, padded)[:length]
    return powers


def _run(
    sizes: Sizes,
    reach: Array,
    ties: Array,
    weigh: Callable[[slice], Array],
    copies: Array,
    length: int,
) -> Array:
    """Take the sizes in their order. A group starts from its predecessors' powers by FFT."""
    count, rows = len(sizes.points), len(copies)
    groups = _GROUPS if count * rows * length > _SHARED_WORK else 1
    laws = np.zeros((groups, length))

    def run(group: int) -> None:
        begin, end = group * count // groups, (group + 1) * count // groups
        powers = _powers(sizes.take(slice(begin)), rows, length)
        for start in range(begin, end, _SIZES_AT_ONCE):
            part, before = slice(start, min(start + _SIZES_AT_ONCE, end)), sizes.points[:start]
            columns = np.array([sizes.points[part], sizes.masses[part], reach[part], ties[part]])
            with np.errstate(all="ignore"):
                weights = np.ascontiguousarray(weigh(part))
            span = before.min(initial=length), before.max(initial=0)
            core.add_sizes(laws[group], powers, columns, weights, copies, *span)

    share(run, range(groups), groups)
    return np.asarray(laws.sum(axis=0))


def rest_law(
    model: Model,
    sizes: Sizes,
    rows: int,
    length: int,
    small: float,
    aside: int = 0,
    after: float = -1,
) -> Array:
    """Upwards. With j claims below a size, and i at it that the cover leaves, n + j + i in all.

    Under a layer, `aside` of the n largest are of other sizes, and pivots lie `after` a point.
    """
    other = 0 if model.layer else sizes.points.min(initial=length)  # the least second payment
    sizes = sizes.take(sizes.points * model.copies + other < length)
    n, ties = model.rank - 1 - aside, np.minimum(_ties(model, sizes.masses, small), rows)
    j, i = np.arange(rows)[:, None], np.arange(1, rows + 1)
    claims = (aside + n + j + i).astype(np.float64)
    ways = model.count._mass(claims) * binom(claims, aside) * binom(n + j + i, j)
    ways[0, 0] *= model.kind == "layered"

    def weigh(part: slice) -> Array:
        most = i[: int(ties[part].max())]
        upper = (sizes.above[part] + sizes.masses[part])[:, None]
        here = sizes.masses[part, None] / upper
        # At least i of n + i claims are at the size: a negative binomial tail.
        steps = np.hstack([(1 - here) ** (n + 1), here * ((n + most[:-1]) / most[:-1])])
        fewer = steps.cumprod(axis=1).cumsum(axis=1)
        powers = upper**n * np.broadcast_to(upper, steps.shape).cumprod(axis=1)
        tail = powers * (1 - fewer) * (most <= ties[part, None])
        tail *= sizes.points[part, None] > after
        return np.asarray(ways[:, : len(most)] * tail[:, None, :])

    reach = length - model.copies * sizes.points
    return _run(sizes, reach, ties, weigh, np.full(rows, float(model.copies)), length)


def top_law(model: Model, sizes: Sizes, rows: int, length: int, small: float) -> Array:
    """Downwards. With j claims above a size and at least n - j at it, n - j of those are paid."""
    n, scale = model.rank, max(1.0, model.t / model.rank)  # the scale keeps the powers in range
    sizes = sizes.take(slice(None, None, -1))
    sizes = sizes.take(model.count._fewer(n, sizes.above) > small)
    ties, j = np.append(_ties(model, sizes.masses, small), 0), np.arange(rows)
    short = np.where(j > 1, model.count._mass(j.astype(np.float64)) / scale**j, 0.0)

    def weigh(part: slice) -> Array:
        above, masses = sizes.above[part], sizes.masses[part]
        weights = np.zeros((len(above), rows))
        if rows == n:
            weights = model.derivatives(above, n, scale)
            from_here = model.derivatives(above + masses, n, scale)
            for at in range(n):  # less the years with too few at the size
                some = j[: n - at]
                weights[:, some] -= (
                    from_here[:, at:] * binom(some + at, at) * (scale * masses[:, None]) ** at
                )
            weights[n - j > ties[:-1][part, None]] = 0
        if part.stop > len(sizes.points):  # after the last size come the years short of n
            weights = np.vstack([weights, short])
        return weights[..., None]

    ended = Sizes(
        np.append(sizes.points, 0), np.append(scale * sizes.masses, 0), np.append(sizes.above, 1)
    )
    return _run(
        ended, np.full(len(ties), float(length)), ties, weigh, n - j.astype(np.float64), length
    )
