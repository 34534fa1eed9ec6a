"""A SciPy distribution's own functions, asked safely, at positions that spread out its support.

The position of an amount x is u = log(x - lower) - log((upper - x) / (upper - lower)). Powers at
either end of the support are exponentials in u.
"""

import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError

LOG_TINY = -700.0  # a little below this, doubles lose digits
# The log of the probability down to which a tail is followed, and the relative error let pass.
_EFFORT = LOG_TINY + 30, 3e-14
_EFFORT_IF_SLOW = -45.0, 1e-11
_FARTHEST = 690.0
_STEP = 2.0  # of the first look at a law
_NEAREST = 1e-10  # to an end of the support, as a share of it: a difference has six digits
_SMALL = 1e-3  # a probability whose digits show whether it is one less a rounded number

_WARNINGS_LOCK = threading.RLock()  # the filters are shared by all threads

# SciPy's families that need care. The slow ones take up to a millisecond for one value.
_SLOW = {"ksone", "kstwo"}
_TOO_SLOW = {"studentized_range"}
_DIFFERENCED = {"kstwo"}  # its density is a difference quotient of its cdf


def is_stock(law: Any) -> bool:
    """Whether it is a frozen distribution of one of SciPy's own families."""
    family, stats = getattr(law, "dist", None), sys.modules.get("scipy.stats")
    return family is not None and type(family) is type(getattr(stats, str(family.name), None))


def is_variable(law: Any) -> bool:
    """Whether it is a continuous random variable of SciPy 1.15 on, whose bases are private."""
    return any(
        kind.__name__ in ("ContinuousDistribution", "Mixture")
        and kind.__module__.startswith("scipy")
        for kind in type(law).__mro__
    )


def _defines(frozen: Any, *names: str) -> bool:
    """Whether the family has one of those functions, which SciPy otherwise derives numerically."""
    generic, family = sys.modules["scipy.stats"].rv_continuous, type(frozen.dist)
    methods = (prefix + name for name in names for prefix in ("", "_"))
    return any(getattr(family, method) is not getattr(generic, method) for method in methods)


def _has_cdf_formula(variable: Any) -> bool:
    """The same for a random variable, and all that it is made of."""
    if hasattr(variable, "components"):
        return all(map(_has_cdf_formula, variable.components))
    if type(variable).__name__ == "TruncatedDistribution":  # its cdf is most often a quadrature
        return False
    if hasattr(variable, "_dist"):
        return _has_cdf_formula(variable._dist)
    overrides = getattr(variable, "_overrides", lambda _: True)
    return any(overrides(f"_{name}_formula") for name in ("cdf", "ccdf", "logcdf", "logccdf"))


@contextmanager
def _quietly() -> Iterator[None]:
    """Far from the claims, many formulas complain."""
    with _WARNINGS_LOCK, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield


def _ask(function: Callable[[Array], Any], x: Array) -> Array:
    """Its values, with nan where it overflows."""
    try:
        with _quietly():
            return np.array(function(x.ravel()), dtype=np.float64).reshape(x.shape)
    except ArithmeticError:
        if x.size == 1:
            return np.full(x.shape, np.nan)
        halves = [_ask(function, half) for half in np.array_split(x.ravel(), 2)]
        return np.concatenate(halves).reshape(x.shape)


class Outside:
    """A frozen distribution, or a random variable of SciPy 1.15 on, with scalar parameters."""

    def __init__(self, law: Any) -> None:
        self._law = law
        self.lower, self.upper = map(float, law.support())
        self._span = self.upper - self.lower
        self.is_stock = is_stock(law)
        family = law.dist.name if self.is_stock else None
        if family in _TOO_SLOW:
            raise ToleranceError(
                f"scipy.stats.{family} is too slow to be a claim size, as SciPy takes a double "
                "integral for each amount: use Empirical on a sample of it"
            )
        self.log_least, self.noise = _EFFORT_IF_SLOW if family in _SLOW else _EFFORT
        if hasattr(law, "sf"):
            self.has_density = _defines(law, "pdf", "logpdf") and family not in _DIFFERENCED
            self.has_cdf = _defines(law, "cdf", "sf")
            self._sf = law.sf
            self._cdf = law.cdf if _defines(law, "cdf") else lambda x: 1 - law.sf(x)
        else:
            self.has_density, self.has_cdf = True, _has_cdf_formula(law)
            self._sf, self._cdf = law.ccdf, law.cdf

    def amount(self, u: Numbers) -> Array:
        if self.upper == np.inf:
            return np.asarray(self.lower + np.exp(u))
        from scipy.special import expit

        odds = u - np.log(self._span)
        near_lower = self.lower + np.exp(u) * expit(-odds)
        return np.asarray(np.where(odds < 0, near_lower, self.upper - self._span * expit(-odds)))

    def position(self, x: Numbers) -> Array:
        x = np.clip(x, self.lower, self.upper)
        room = (self.upper - x) / self._span if self.upper < np.inf else 1.0
        return np.asarray(np.log(x - self.lower) - np.log(room))

    def rounding(self, u: Array) -> Array:
        """How far a position moves when its amount is rounded."""
        return np.asarray(np.spacing(self.amount(u)) / np.exp(self._log_stretch(u)))

    def _log_stretch(self, u: Array) -> Array:
        """log dx/du."""
        return np.asarray(u - 2 * np.logaddexp(0, u - np.log(self._span)))

    @cached_property
    def grid(self) -> Array:
        """Positions across all that doubles can tell of the support."""
        gaps = np.minimum(_NEAREST * np.array([self.lower, self.upper]), self._span / 100)
        first = max(float(self.position(self.lower + gaps[0])), -_FARTHEST)
        last = float(self.position(self.upper - gaps[1])) if self.upper < np.inf else _FARTHEST
        inside = np.arange(np.ceil(first / _STEP + 0.25), last / _STEP - 0.25) * _STEP
        return np.concatenate([[first], inside, [last]])

    def log_pdf(self, x: Array) -> Array:
        return _ask(self._law.logpdf, x)

    def log_density(self, u: Array) -> Array:
        """Of the position. It is nan where the law's own is no number or is about to underflow."""
        logs = self.log_pdf(self.amount(u))
        logs[(logs == np.inf) | ((logs < LOG_TINY) & (logs > -np.inf))] = np.nan
        return np.asarray(logs + self._log_stretch(u))

    def overflows(self, u: float) -> bool:
        """Whether the density's formula overflows there, so that a 0 from it means nothing."""
        try:
            with _quietly(), np.errstate(over="raise"):
                self._law.logpdf(self.amount(np.array([u])))
        except ArithmeticError:
            return True
        return False

    def cdf(self, x: Array) -> Array:
        return _ask(self._cdf, x)

    def sf(self, x: Array) -> Array:
        return _ask(self._sf, x)

    def tails(self, x: Array) -> tuple[Array, Array]:
        """P(X <= x) and P(X > x) as the law gives them, the smaller from its own function."""
        below = self.cdf(x)
        above = np.array(1 - below)
        high = ~(below < 0.5)
        if high.any():
            above[high] = self.sf(x[high])
        return np.where(np.isnan(below), 1 - above, below), above


def is_complement(probabilities: Array) -> bool:
    """Whether they were taken as one less another, and so are noise below about 1e-16."""
    small = probabilities[probabilities < _SMALL]
    return bool((1 - (1 - small) == small).all())
