"""One continuous SciPy distribution, made good far into its tail.

Where a distribution has no formula of its own, SciPy takes sf as 1 - cdf and isf(q) as
ppf(1 - q). Both are noise below about 1e-8, which is where a largest claim lives. So the tail
is then integrated from the density, and quantiles always come from inverting the hazard.
"""

from functools import cached_property
from typing import Any

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._model.sizes.table import QuantileTable
from largeclaims._search import solve_increasing

_NOISY_BELOW = 1e-3  # a survival probability taken as 1 - cdf has 13 digits here
_PANELS = 1200


class ScipyLaw:
    """A frozen distribution, or a random variable of SciPy 1.15 on, with scalar parameters."""

    def __init__(self, law: Any) -> None:
        self._law = law
        frozen = hasattr(law, "sf")
        self._sf = law.sf if frozen else law.ccdf
        self.lower, self.upper = map(float, law.support())
        with np.errstate(all="ignore"):
            self._spread = float(law.median()) - self.lower
            self.tail_index = self._measure_tail_index()

    def _log_density(self, x: Array) -> Array:
        values = np.asarray(self._law.logpdf(x), dtype=np.float64)
        return np.where(np.isnan(values), -np.inf, values)

    def _measure_tail_index(self) -> float:
        """The limit of the density's slope on log-log paper, less one."""
        if self.upper < np.inf:
            return np.inf
        x = self.lower + self._spread * 10.0 ** np.arange(1, 150)
        logs = self._log_density(x)
        logs = logs[np.logical_and.accumulate(abs(logs) < 680)]
        if len(logs) < 9:  # it fell by 300 orders of magnitude within eight
            return np.inf
        step = len(logs) // 4
        slopes = np.diff(logs[::-1][: 3 * step + 1 : step])[::-1] / (step * np.log(10))
        early, late = np.diff(slopes)
        if late > 1e-6 * slopes[-1] and late > 0.7 * early:  # steepening without end
            return np.inf
        return round(float(slopes[-1]) - 1, 10)

    @cached_property
    def _tail(self) -> tuple[Array, Array] | None:
        """Where sf is not to be trusted: edges in log(x - lower), and log sf at them."""
        if self.upper < np.inf:
            return None
        start = solve_increasing(
            lambda y, _: self._own_hazard_at(y), -np.log(_NOISY_BELOW), *self._bracket()
        )
        # The panels begin as wide as the tail's local scale, and each is a little wider.
        scale = _NOISY_BELOW / np.exp(start + self._log_density(self.lower + np.exp(start)))
        widths = np.minimum(min(float(scale), 1.0) * 1.005 ** np.arange(_PANELS), 1.0)
        edges = start + np.append(0, np.cumsum(widths))
        edges = edges[edges < 690]
        edges = edges[
            np.logical_and.accumulate(self._log_density(self.lower + np.exp(edges)) > -690)
        ]
        masses = self._log_mass(edges[:-1], edges[1:])
        beyond = -np.inf
        if self.tail_index < np.inf:
            top = self.lower + np.exp(edges[-1])
            beyond = float(self._log_density(top)) + np.log(top / self.tail_index)
        logs = np.logaddexp.accumulate(np.append(masses, beyond)[::-1])[::-1]
        own = -self._own_hazard_at(edges)
        if abs(own[0] - logs[0]) > 1e-7:  # a kink in the density has spoilt the integral
            return None
        deep = (logs < -45) & (logs > logs[-2] + 30)
        return None if deep.any() and np.allclose(own[deep], logs[deep], 0, 1e-7) else (edges, logs)

    def _log_mass(self, low: Array, high: Array) -> Array:
        from scipy.special import logsumexp

        nodes, weights = np.polynomial.legendre.leggauss(16)
        y = (low + high)[:, None] / 2 + (high - low)[:, None] / 2 * nodes
        terms = self._log_density(self.lower + np.exp(y)) + y + np.log(weights)
        return np.asarray(logsumexp(terms, axis=1) + np.log((high - low) / 2))

    def _own_hazard(self, x: Array) -> Array:
        below = np.asarray(self._law.cdf(x), dtype=np.float64)
        hazard = np.array(-np.log1p(-below))
        high = ~(below < 0.5)
        hazard[high] = -np.log(np.clip(self._sf(x[high]), 0, 1))
        return np.where(np.isnan(hazard), np.inf, hazard)

    def _own_hazard_at(self, y: Array) -> Array:
        return self._own_hazard(np.asarray(self.lower + np.exp(y)))

    def _bracket(self) -> tuple[float, float]:
        """In log(x - lower)."""
        return np.log(self._spread) - 70, min(np.log(self.upper - self.lower), 700.0)

    def hazard(self, x: Numbers) -> Array:
        x = np.asarray(x, dtype=np.float64)
        if self._tail is None:
            return self._own_hazard(x)
        edges, logs = self._tail
        y = np.log(np.maximum(x - self.lower, 0))
        hazard = np.array(np.maximum(y - edges[-1], 1e-300) * self.tail_index - logs[-1])
        near, far = y <= edges[0], (y > edges[0]) & (y < edges[-1])
        hazard[near] = self._own_hazard(x[near])
        after = np.searchsorted(edges, y[far], side="right")
        if after.size:
            hazard[far] = -np.logaddexp(logs[after], self._log_mass(y[far], edges[after]))
        return hazard

    def hazard_rate(self, x: Numbers) -> Array:
        return np.exp(self._log_density(np.asarray(x)) + self.hazard(x))

    @cached_property
    def table(self) -> QuantileTable:
        with np.errstate(all="ignore"):
            low, high = self._bracket()
            spread = np.log(self._spread)
            first, last = np.arcsinh([low - spread, high - spread])
            marks = spread + np.sinh(np.linspace(first, last, 400))

            def level(y: Array) -> Array:
                hazard = self.hazard(self.lower + np.exp(y))
                return np.clip(hazard + np.log(-np.expm1(-hazard)), -800, 800)

            levels = np.maximum.accumulate(level(marks))
            # A light tail's last stretch before underflow is inexact, and weighs nothing.
            reach = np.inf if self.upper < np.inf else levels[levels < 800].max()
            reach -= 30 * (self.tail_index == np.inf)

        def quantile(hazard: Array) -> Array:
            target = hazard + np.log(-np.expm1(-hazard))
            after = np.clip(np.searchsorted(levels, target), 1, len(marks) - 1)
            y = solve_increasing(lambda y, _: level(y), target, marks[after - 1], marks[after])
            return np.where(target <= reach, self.lower + np.exp(y), np.inf)

        return QuantileTable(quantile, self.lower, self.upper)

    def quantile(self, hazard: Numbers) -> Array:
        amounts = self.table(np.asarray(hazard))
        return np.where(hazard > 0, np.where(hazard < np.inf, amounts, self.upper), self.lower)
