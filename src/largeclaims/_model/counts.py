"""The laws of a year's number of claims.

All three have the generating function (1 - d t (s - 1))^(-1 / d), with mean t and a dispersion
d that is 0 for Poisson, positive for the negative binomial and -1 / trials for the binomial.
The claims above any amount have the same law with a smaller t. The engines use nothing else.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model.structures import CountStructure
from largeclaims._model.value import Value

_MAX_MEAN = 10**15  # for a count that is not Poisson
_MAX_POISSON = core.MAX_MEAN
_POISSON_MEANS = f"a number from 0 to {_MAX_POISSON:g}"
_MIXED_MEANS = f"above 0 and at most {_MAX_MEAN:.0e} (use Poisson(0) for no claims)"


class Count(Value, ABC):
    """A claim count: `Poisson`, `NegativeBinomial` or `Binomial`."""

    mean: Numbers
    variance: Numbers
    _dispersion: Numbers
    _spread: Numbers  # variance / mean = 1 + d t, with all its digits
    _most: Numbers = np.inf  # claims in a year

    @abstractmethod
    def __init__(self) -> None: ...

    def _structure(self) -> CountStructure:
        return self.mean, self._dispersion, self._spread, self._most

    def _thinned_terms(self, share: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        return self.mean * share, self._dispersion, (1 - share) + share * self._spread

    def _fewer(self, n: Numbers, share: Numbers) -> Array:
        """The chance of fewer than n >= 1 claims, if each counts with the chance `share`."""
        return np.asarray(core.UFUNCS["count_fewer"](n, *self._thinned_terms(share)))


class Poisson(Count):
    """A Poisson number of claims a year.

    Parameters
    ----------
    mean : array_like
        The papers' t, from 0. It is SciPy's ``mu`` and R's ``lambda``.
    """

    def __init__(self, mean: ArrayLike) -> None:
        mean = checks.checked(
            "mean", mean, lambda x: (x >= 0) & (x <= _MAX_POISSON), _POISSON_MEANS
        )
        self._freeze(mean=mean, variance=mean, _dispersion=0.0, _spread=1.0)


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

    @in_default_floats
    def __init__(self, mean: ArrayLike, variance: ArrayLike) -> None:
        mean = checks.checked("mean", mean, lambda x: (x > 0) & (x <= _MAX_MEAN), _MIXED_MEANS)
        variance = checks.non_negative("variance", variance)
        self._freeze(mean=mean, variance=variance)
        checks.require(
            "variance",
            variance,
            variance > mean,
            "above the mean (use Poisson where they are equal, and Binomial where it is below)",
        )
        self._freeze(_dispersion=(variance - mean) / mean / mean, _spread=variance / mean)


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

    @in_default_floats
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
