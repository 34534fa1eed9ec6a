"""Three estimates of gamma and delta in Jung's F(x) = G(gamma x + delta), from yearly maxima.

Each takes the maxima rescaled to run from 0 to 1, so none can depend on the unit of money, and
expects floating-point warnings to be off.
"""

from collections.abc import Callable

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array
from largeclaims._errors import ToleranceError
from largeclaims._extremes.maxima_bases import Base, log_complement

GUMBEL_VARIANCE = np.pi**2 / 6

_MAX_STEPS = 1000
_MAX_RESTARTS = 6
_GAIN = 1e-10  # in the log-likelihood per year; anything less is no improvement
_NUDGE = 1e-6
_MAX_STRETCH = 1e12  # beyond it the smaller maxima have no digits left


def log_likelihood(base: Base, z: Array, gamma: float, counts: Array) -> float:
    """The log of the product of n gamma G'(z) G(z)^(n - 1) over the years."""
    others = np.where(counts > 1, (counts - 1) * base.log_cdf(z), 0.0)
    total = float((np.log(counts) + np.log(gamma) + base.log_density(z) + others).sum())
    return -np.inf if np.isnan(total) else total


def _descend(cost: Callable[[Array], float], point: Array) -> tuple[float, Array]:
    """Nelder and Mead's search, begun afresh until that gains nothing, as it can stall."""
    from scipy.optimize import minimize

    best = cost(point)
    for _ in range(_MAX_RESTARTS):
        result = minimize(
            cost,
            point,
            method="Nelder-Mead",
            options={
                "initial_simplex": point + np.array([[0, 0], [0.1, 0], [0, 0.2]]),
                "xatol": 1e-9,
                "fatol": _GAIN,
                "maxiter": _MAX_STEPS,
            },
        )
        gain, best, point = best - result.fun, float(result.fun), result.x
        if not result.success:
            break
        if gain <= _GAIN:
            return best, point
    raise ToleranceError(
        f"the search for the likelihood's maximum did not settle (its last gain was {gain:.1g}): "
        "try another base, or method='moments'"
    )


def by_likelihood(base: Base, x: Array, counts: Array) -> tuple[float, float]:
    """The exact maximum-likelihood gamma and delta.

    The search is over the base's hazard at the least maximum and its rise to the greatest, both
    as logarithms. Every such pair keeps all the maxima inside the base's support.
    """
    if base.density_jumps():
        raise ValueError(
            f"base must have a density without jumps for method='likelihood', got {base.name}: "
            "each maximum that crosses a jump would give the likelihood another peak"
        )

    def cost_at(low: float, high: float) -> float:
        return -log_likelihood(base, low + (high - low) * x, high - low, counts) / x.size

    def ends(point: Array) -> Array:
        return base.quantile(np.cumsum(np.exp(point)))

    def hazards(*probabilities: float) -> Array:
        """Where a typical year's maximum has these probabilities of lying below."""
        return -log_complement(-np.log(probabilities) / np.exp(np.log(counts).mean()))

    # The named bases are log-concave, which leaves one peak. Others may have several.
    edge = 1 / (x.size + 1)
    guesses = [(edge, 1 - edge)]
    if not isinstance(base.given, str):
        guesses += [(edge / 10, 1 - edge / 100), (0.4, 0.6)]
    starts = [np.log(np.diff(hazards(*guess), prepend=0.0)) for guess in guesses]
    found = [
        _descend(lambda point: cost_at(*ends(point)), start)
        for start in starts
        if np.isfinite(cost_at(*ends(start)))
    ]
    if found:
        low, high = map(float, ends(min(found, key=lambda pair: pair[0])[1]))
        spread = float(np.ptp(base.quantile(hazards(0.25, 0.75))))
        if _is_peak(base, cost_at, low, high, spread):
            return high - low, low
    raise ToleranceError(
        f"no maximum of the likelihood was found with base {base.name}: it may have none, as when "
        "the density is infinite at an end or many maxima are equal; try another base, or "
        "method='moments'"
    )


def _is_peak(
    base: Base, cost_at: Callable[[float, float], float], low: float, high: float, spread: float
) -> bool:
    """Whether the search ended on a finite peak, and not at a pole or the edge of the doubles."""
    best, span = cost_at(low, high), high - low
    if not (np.isfinite(best) and span < _MAX_STRETCH * spread):
        return False
    near, far = _NUDGE * min(spread, span), _NUDGE * span
    around = [(low - near, high), (low + near, high), (low, high - far), (low, high + far)]
    return all(
        -10 * _GAIN < cost_at(a, b) - best < 1000 * _NUDGE
        for a, b in around
        if base.lower < a and b < base.upper
    )


def _constants(base: Base, counts: checks.Numbers, name: str) -> tuple[Array, Array]:
    v, beta = base.gumbel_constants(counts)
    checks.require(
        name,
        counts,
        np.isfinite(v) & (beta > 0) & (beta < np.inf),
        f"above 1 for Gumbel's approximation with base {base.name} (or use method='likelihood')",
    )
    return v, beta


def by_moments(base: Base, x: Array, counts: Array) -> tuple[float, float]:
    """u_n and alpha_n from Jung's (6), put into his (12b) at the pooled count of his section 4."""
    alpha = np.sqrt(GUMBEL_VARIANCE) / x.std(ddof=1)
    u = x.mean() - np.euler_gamma / alpha
    v, beta = _constants(base, float(counts.mean()), "the average of counts")
    return float(alpha / beta), float(v - alpha / beta * u)


def by_least_squares(base: Base, x: Array, counts: Array) -> tuple[float, float, float, float]:
    """The gamma and delta that minimise Jung's (14), its minimum Q, and gamma's shrinkage.

    (14) is a weighted regression of v_n + C / beta_n on the maxima, which puts the noise in the
    regressor. So the slope tends not to gamma, but to gamma times the share of the maxima's
    variance that the counts explain. That share is the shrinkage.
    """
    v, beta = _constants(base, counts, "counts")
    target, weights = v + np.euler_gamma / beta, (beta / beta.max()) ** 2
    x_mean, target_mean = np.average(x, weights=weights), np.average(target, weights=weights)
    dx, dt = beta * (x - x_mean), beta * (target - target_mean)
    gamma = dx @ dt / (dx @ dx)
    shrinkage = dt @ dt / (dt @ dt + (x.size - 1) * GUMBEL_VARIANCE)
    minimum = np.sum((gamma * dx - dt) ** 2)
    return float(gamma), float(target_mean - gamma * x_mean), float(minimum), float(shrinkage)
