"""Maximum-likelihood estimates, for many samples at once along the first axes."""

import numpy as np

from largeclaims._checks import Array
from largeclaims._listing.marks import Flags
from largeclaims._search import maximise

_CRITICAL = 1.25  # Guillou and Hall's recommended bound
_FEWEST_IN_TAIL = 10


def spacings(descending: Array) -> Array:
    """k times the log ratio of the k-th claim to the next. The first k average Hill's 1 / alpha."""
    return np.asarray(np.arange(1, len(descending)) * -np.diff(np.log(descending)))


def tail_length(descending: Array) -> tuple[int, str]:
    """How many of the largest claims to take as the tail, and what settled that.

    The rule is Guillou and Hall's (2001).

    Under a Pareto the scaled spacings of the log claims are exponential with one mean. T(k)
    measures their trend over the k largest. The answer is the least k from which the root mean
    square of T between k / 2 and 3 k / 2 stays above the bound. Where there is none, it is the
    first k whose window no longer fits, at two thirds of the claims.
    """
    k = np.arange(1.0, len(descending))
    scaled = spacings(descending)
    sums = np.cumsum(scaled)
    with np.errstate(invalid="ignore"):
        trend = np.nan_to_num(np.sqrt(3 / k) * (k + 1 - 2 * np.cumsum(k * scaled) / sums))
    squares = np.append(0, np.cumsum(trend**2))
    centre = k[k + k // 2 <= k[-1]].astype(int)
    low, high = centre - centre // 2 - 1, centre + centre // 2
    calm = centre[(squares[high] - squares[low]) / (high - low) < _CRITICAL**2]
    length, most = int(calm.max(initial=0)) + 1, len(descending) - 1
    if descending[min(max(length, _FEWEST_IN_TAIL), most)] == descending[0]:
        length = int(centre.max(initial=0)) + 1  # claims tied at the top are no tail
    if max(length, _FEWEST_IN_TAIL) > most:
        return most, "fallback: all but the smallest"
    if length < _FEWEST_IN_TAIL:
        return _FEWEST_IN_TAIL, f"fallback: {_FEWEST_IN_TAIL} largest"
    return length, "Guillou-Hall" if length <= centre[-1] else "fallback: two thirds"


def pareto_alpha(log_ratios: Array) -> Array:
    """Hill's estimate, from the logarithms of the claims over the threshold."""
    return np.asarray(1 / log_ratios.mean(axis=-1))


def generalized_pareto(
    excesses: Array, zooms: int = 16, entries: Array | None = None, censored: Flags | None = None
) -> tuple[Array, Array, Array]:
    """xi, the scale, and whether the likelihood has its maximum inside -1 < xi < inf.

    For a given xi / scale the best xi is explicit, which leaves a search in one variable. One
    sample may have `entries`, the excesses of its reporting thresholds, and `censored` with them.
    """
    top = excesses.max(axis=-1)
    reduced = excesses / top[..., None]

    def parameters(position: Array) -> tuple[Array, Array, Array]:
        ratio = np.expm1(np.where(position == 0, 1e-30, position))
        logs = np.log1p(ratio[..., None] * reduced)
        if entries is None or censored is None:
            xi = mean_log = logs.mean(axis=-1)
        else:
            mean_log = logs[~censored].mean()
            xi = (logs - np.log1p(ratio * entries / top)).sum() / (~censored).sum()
        return xi, xi / ratio, mean_log

    def likelihood(positions: Array) -> Array:
        xi, scale, mean_log = np.moveaxis(np.array([parameters(x) for x in positions]), 1, 0)
        return np.where(xi > -1, -np.log(scale) - mean_log, np.nan)

    grid = np.multiply.outer(np.sinh(np.linspace(-3.5, 4.5, 33)), np.ones(top.shape))
    best = maximise(likelihood, grid, zooms)
    xi, scale, _ = parameters(best)
    return xi, scale * top, (xi > -0.999) & (best > grid[0]) & (best < grid[-1])


def rate(counts: Array, exposure: Array, dispersion: Array) -> Array:
    """The likeliest mean count per unit of exposure at that dispersion, on a last axis of 1."""
    value = counts.sum(axis=-1, keepdims=True) / exposure.sum()
    for _ in range(30 if np.ptp(exposure) else 0):  # contracts about tenfold a step
        weights = 1 / (1 + dispersion * value * exposure)
        value = (weights * counts).sum(-1, keepdims=True)
        value = value / (weights * exposure).sum(-1, keepdims=True)
    return np.asarray(value)


def negative_binomial(counts: Array, exposure: Array) -> tuple[Array, Array]:
    """The mean count per unit of exposure, and the dispersion d: variance = mean + d mean^2.

    d is 0 where the counts vary no more than Poisson counts would.
    """
    from scipy.special import betaln

    poisson = counts.sum(axis=-1, keepdims=True) / exposure.sum()

    def likelihood(logarithm: Array) -> Array:
        dispersion = np.exp(logarithm)[..., None] / poisson
        odds = dispersion * rate(counts, exposure, dispersion) * exposure
        ways = np.where(counts > 0, -betaln(np.maximum(counts, 1), 1 / dispersion), 0.0)
        terms = ways + counts * np.log(odds) - (counts + 1 / dispersion) * np.log1p(odds)
        return np.asarray(terms.sum(axis=-1))

    with np.errstate(all="ignore"):
        grid = np.multiply.outer(np.linspace(-8, 20, 15), np.ones(counts.shape[:-1]))
        dispersion = np.exp(maximise(likelihood, grid))[..., None] / poisson
        overdispersed = ((counts - poisson * exposure) ** 2 - counts).sum(-1, keepdims=True) > 0
        dispersion = np.where(overdispersed, dispersion, 0.0)
        return rate(counts, exposure, dispersion)[..., 0], dispersion[..., 0]
