"""Covers, exact distributions and checks for the tests of distributions and values at risk."""

import numpy as np
from scipy import stats

import largeclaims as lc
from support import scipy_count

R = lc.Retained
LAYER = lc.ExcessOfLoss(attachment=2.0, limit=2.5)

COVERS = [
    lc.Total(),
    lc.NthLargest(2),
    lc.Largest(1),
    lc.Largest(3),
    lc.Largest(2, attachment=1.25, limit=2.0),
    lc.Ecomor(1),
    lc.Ecomor(3),
    LAYER,
    R(lc.Largest(2)),
    R(lc.Ecomor(2)),
    R(LAYER),
    R(lc.NthLargest(2)),
]

LAYERED = [
    R(lc.Largest(2, attachment=1.5, limit=1.0)),
    R(lc.Largest(1, attachment=2.0)),
    R(lc.Largest(3, limit=0.5)),
]


def probes(law):
    """Amounts across the whole law, and at its knots, where a table is weakest."""
    knots = law._cells[:, 0]
    knots = knots[:: len(knots) // 1500 + 1]
    return np.sort(np.concatenate([knots, (knots[1:] + knots[:-1]) / 2, knots[-1:] * 3]))


def gamma_mixture(count, shape, shift=0.0, first=1, most=None):
    """The law of a sum of gamma claims above `shift`, with the count capped at `most`."""
    law = scipy_count(count)
    k = np.arange(max(law.ppf(1e-14), first), law.isf(1e-14) + 1)
    terms = np.minimum(k, most or np.inf)

    def cdf(x):
        parts = stats.gamma.cdf(x[:, None] - shift * terms, shape * terms)
        return law.pmf(0) + parts @ law.pmf(k)

    return cdf


def exponential_order_sum(count, coefficients):
    """Renyi: of k exponential claims, the spacing below rank j is a fresh claim over j.

    So a sum of ranks is a sum of exponentials. Talbot's contour inverts its transform.
    """
    masses = scipy_count(count).pmf(np.arange(70))
    angles = (np.arange(-16, 16) + 0.5) * np.pi / 16
    contour = 32 * (0.5017 * angles / np.tan(0.6407 * angles) - 0.6122 + 0.2645j * angles)
    slope = 32 * (
        0.5017 / np.tan(0.6407 * angles)
        - 0.5017 * 0.6407 * angles / np.sin(0.6407 * angles) ** 2
        + 0.2645j
    )
    ranks = np.arange(1, 70)
    scales = np.cumsum(coefficients(ranks)) / ranks

    def cdf(x):
        s = contour / np.maximum(x, 1e-100)[:, None]
        transform = masses[0] + np.cumprod(1 / (1 + s[..., None] * scales), axis=-1) @ masses[1:]
        return (np.exp(contour) * transform * slope / contour).sum(axis=1).imag / 32

    return cdf


def serves(amount, at_most, less_than, level, rtol=1e-4, doubt=0.0):
    """The promise, given the chances of paying at most an amount, and less than one."""
    slack = rtol * (1 - level) + doubt
    low, high = less_than(amount * (1 - rtol)), at_most(amount * (1 + rtol))
    return low - slack <= level <= high + slack
