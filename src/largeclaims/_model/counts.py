"""The laws of a year's number of claims.

All three have the generating function (1 - d t (s - 1))^(-1 / d), with mean t and a dispersion
d that is 0 for Poisson, positive for the negative binomial and -1 / trials for the binomial.
The claims above any amount have the same law with a smaller t. The engines use nothing else.
"""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._model.value import Value

_MAX_MEAN = 10**15  # for a count that is not Poisson


class Count(Value, ABC):
    """A claim count: `Poisson`, `NegativeBinomial` or `Binomial`."""

    mean: Numbers
    variance: Numbers
    _dispersion: Numbers
    _spread: Numbers  # variance / mean = 1 + d t, with all its digits
    _most: Numbers = np.inf  # claims in a year

    @abstractmethod
    def _tails(self, n: Numbers, share: Numbers) -> tuple[Array, Array]:
        """P(M < n) and P(M >= n) for n >= 1, where M counts each claim with chance `share`."""

    @abstractmethod
    def _draw(self, random: "np.random.Generator", share: float, years: int) -> NDArray[Any]:
        """Draws of M."""

    def _thinned(self, share: float) -> Self:
        """The law of M, for scalar parameters. A share above 1 scales a mixed Poisson up."""
        thinned = object.__new__(type(self))
        mean, spread = self.mean * share, (1 - share) + share * self._spread
        changed = {"mean": mean, "variance": mean * spread, "_spread": spread}
        if isinstance(self, Binomial):
            changed["p"] = self.p * share
        thinned._freeze(**self.__dict__ | changed)
        return thinned

    def _mass(self, n: Numbers, share: Numbers = 1.0) -> Array:
        """P(M = n)."""
        spread = (1 - share) + share * self._spread
        mass: Array = core.UFUNCS["count_mass"](n, self.mean * share, self._dispersion, spread)
        return mass


class Poisson(Count):
    """A Poisson number of claims a year.

    Parameters
    ----------
    mean : array_like
        The papers' t, from 0. It is SciPy's ``mu`` and R's ``lambda``.
    """

    def __init__(self, mean: ArrayLike) -> None:
        limit = core.MAX_MEAN
        mean = checks.checked(
            "mean", mean, lambda x: (x >= 0) & (x <= limit), f"a number from 0 to {limit:g}"
        )
        self._freeze(mean=mean, variance=mean, _dispersion=0.0, _spread=1.0)

    def _tails(self, n: Numbers, share: Numbers) -> tuple[Array, Array]:
        from scipy.special import gammainc, gammaincc

        mean = np.asarray(self.mean * share)
        return np.asarray(gammaincc(n, mean)), np.asarray(gammainc(n, mean))

    def _draw(self, random: "np.random.Generator", share: float, years: int) -> NDArray[Any]:
        return random.poisson(self.mean * share, years)


class NegativeBinomial(Count):
    """An overdispersed number of claims a year: Poisson with a gamma-distributed mean.

    Parameters
    ----------
    mean : array_like
        Above 0.
    variance : array_like
        Above the mean. SciPy's ``nbinom(n, p)`` and R's ``size`` and ``prob`` have
        ``p = mean / variance`` and ``n = mean**2 / (variance - mean)``.
    """

    def __init__(self, mean: ArrayLike, variance: ArrayLike) -> None:
        mean = checks.checked(
            "mean",
            mean,
            lambda x: (x > 0) & (x <= _MAX_MEAN),
            f"above 0 and at most {_MAX_MEAN:.0e} (use Poisson(0) for no claims)",
        )
        variance = checks.non_negative("variance", variance)
        self._freeze(mean=mean, variance=variance)
        checks.require(
            "variance",
            variance,
            variance > mean,
            "above the mean (use Poisson where they are equal, and Binomial where it is below)",
        )
        self._freeze(_dispersion=(variance - mean) / mean / mean, _spread=variance / mean)

    def _tails(self, n: Numbers, share: Numbers) -> tuple[Array, Array]:
        odds = np.asarray(self._dispersion * self.mean * share)
        return _beta_tails(n, 1 / self._dispersion, odds / (1 + odds), 1 / (1 + odds))

    def _draw(self, random: "np.random.Generator", share: float, years: int) -> NDArray[Any]:
        scale = self._dispersion * self.mean * share
        return random.poisson(random.gamma(1 / self._dispersion, scale, years))


class Binomial(Count):
    """The number of claims from a fixed number of risks, each with one claim at most.

    Parameters
    ----------
    trials : array_like
        The number of risks: SciPy's ``n`` and R's ``size``.
    p : array_like
        The chance that a risk has a claim. With 1 the count is fixed.
    """

    trials: Numbers
    p: Numbers

    def __init__(self, trials: ArrayLike, p: ArrayLike) -> None:
        self._freeze(
            trials=checks.whole("trials", trials, 0, _MAX_MEAN), p=checks.probability("p", p)
        )
        self._freeze(
            mean=self.trials * self.p,
            variance=self.trials * self.p * (1 - self.p),
            _dispersion=checks.unwrap(-1 / np.maximum(self.trials, 1)),
            _spread=checks.unwrap(np.where(self.trials, 1 - self.p, 1.0)),
            _most=self.trials,
        )

    def _tails(self, n: Numbers, share: Numbers) -> tuple[Array, Array]:
        chance = np.asarray(self.p * share)
        fewer, more = _beta_tails(n, np.maximum(self.trials - n + 1, 1), chance, 1 - chance)
        return np.where(n > self.trials, 1.0, fewer), np.where(n > self.trials, 0.0, more)

    def _draw(self, random: "np.random.Generator", share: float, years: int) -> NDArray[Any]:
        return random.binomial(int(self.trials), self.p * share, years)


def _beta_tails(a: Numbers, b: Numbers, x: Array, complement: Array) -> tuple[Array, Array]:
    """P(B > x) and P(B <= x) for a beta variable, each from the smaller of x and 1 - x."""
    from scipy.special import betainc, betaincc

    small = x < 0.5
    return (
        np.where(small, betaincc(a, b, x), betainc(b, a, complement)),
        np.where(small, betainc(a, b, x), betaincc(b, a, complement)),
    )
