"""The textbook claim sizes."""

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.built_in import BuiltIn
from largeclaims._model.structures import Field


class Pareto(BuiltIn):
    """The single-parameter Pareto: P(X > x) = (x / threshold)**-alpha above the threshold.

    This is SciPy's ``pareto(b=alpha, scale=threshold)``, ``pareto1`` of R's actuar, and
    ``Pareto(t, alpha)`` of R's Pareto. It is not the Lomax, which starts at 0 and which actuar
    and NumPy call ``pareto``: for that use ``GeneralizedPareto(1 / alpha, scale / alpha)``.

    Parameters
    ----------
    alpha : array_like
        Berliner's index. Ammeter's and Derron's alpha is this plus one.
    threshold : array_like, optional
        The smallest claim.
    """

    _family = "pareto"
    alpha: Numbers
    threshold: Numbers

    def __init__(self, alpha: ArrayLike, threshold: ArrayLike = 1.0) -> None:
        self._freeze(
            alpha=checks.positive("alpha", alpha), threshold=checks.positive("threshold", threshold)
        )

    def _parameters(self) -> tuple[Field, ...]:
        return self.alpha, self.threshold


class GeneralizedPareto(BuiltIn):
    """P(X > x) = (1 + xi (x - threshold) / scale)**(-1 / xi) above the threshold.

    This is SciPy's ``genpareto(c=xi, loc=threshold, scale=scale)`` and ``gpd(loc, scale,
    shape=xi)`` of R's evd. Hosking's k is ``-xi``. actuar's ``genpareto`` is another law.

    Parameters
    ----------
    xi : array_like
        Above 0 the tail is heavy, with alpha = 1 / xi. At 0 it is exponential. Below 0 the
        claims end at ``threshold - scale / xi``.
    scale : array_like
        Above 0. For xi below 1, the mean excess over the threshold is scale / (1 - xi).
    threshold : array_like, optional
        The smallest claim.
    """

    _family = "generalized_pareto"
    xi: Numbers
    scale: Numbers
    threshold: Numbers

    def __init__(self, xi: ArrayLike, scale: ArrayLike, threshold: ArrayLike = 0.0) -> None:
        self._freeze(
            xi=checks.finite("xi", xi),
            scale=checks.positive("scale", scale),
            threshold=checks.non_negative("threshold", threshold),
        )

    def _parameters(self) -> tuple[Field, ...]:
        return self.xi, self.scale, self.threshold


class Exponential(GeneralizedPareto):
    """P(X > x) = exp(-(x - threshold) / scale) above the threshold.

    This is SciPy's ``expon(loc=threshold, scale=scale)``. R's ``rate`` is ``1 / scale``.

    Parameters
    ----------
    scale : array_like
        The mean excess.
    threshold : array_like, optional
        The smallest claim.
    """

    def __init__(self, scale: ArrayLike, threshold: ArrayLike = 0.0) -> None:
        super().__init__(0.0, scale, threshold)


class LogNormal(BuiltIn):
    """A claim whose logarithm is normal.

    This is SciPy's ``lognorm(s=sigma, scale=exp(mu))`` and R's ``lnorm(meanlog, sdlog)``.

    Parameters
    ----------
    mu, sigma : array_like
        The mean and standard deviation of the logarithm, not of the claim.
    """

    _family = "lognormal"
    mu: Numbers
    sigma: Numbers

    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        self._freeze(mu=checks.finite("mu", mu), sigma=checks.positive("sigma", sigma))

    def _parameters(self) -> tuple[Field, ...]:
        return self.mu, self.sigma


class Gamma(BuiltIn):
    """The gamma distribution, with mean shape * scale.

    This is SciPy's ``gamma(a=shape, scale=scale)`` and R's ``gamma(shape, scale=scale)``. R's
    second positional argument is the rate, ``1 / scale``.

    Parameters
    ----------
    shape, scale : array_like
        Each is above 0. The variance is shape * scale**2.
    """

    _family = "gamma"
    _slow = True
    shape: Numbers
    scale: Numbers

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._freeze(shape=checks.positive("shape", shape), scale=checks.positive("scale", scale))

    def _parameters(self) -> tuple[Field, ...]:
        return self.shape, self.scale


class Weibull(BuiltIn):
    """P(X > x) = exp(-(x / scale)**shape).

    This is SciPy's ``weibull_min(c=shape, scale=scale)`` and R's ``weibull(shape, scale)``.

    Parameters
    ----------
    shape : array_like
        Below 1 the tail is heavier than the exponential's.
    scale : array_like
        The amount that a claim exceeds with the probability 1 / e.
    """

    _family = "weibull"
    shape: Numbers
    scale: Numbers

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._freeze(shape=checks.positive("shape", shape), scale=checks.positive("scale", scale))

    def _parameters(self) -> tuple[Field, ...]:
        return self.shape, self.scale


class Burr(BuiltIn):
    """P(X > x) = (1 + (x / scale)**gamma)**-alpha, a Pareto tail of index alpha * gamma.

    This is Burr's type XII: SciPy's ``burr12(c=gamma, d=alpha, scale=scale)``, and
    ``burr(shape1=alpha, shape2=gamma, scale=scale)`` of R's actuar. SciPy's ``burr`` is another
    law. With alpha = 1 it is the log-logistic, and with gamma = 1 the Lomax.

    Parameters
    ----------
    alpha, gamma, scale : array_like
        Each is above 0.
    """

    _family = "burr"
    alpha: Numbers
    gamma: Numbers
    scale: Numbers

    def __init__(self, alpha: ArrayLike, gamma: ArrayLike, scale: ArrayLike) -> None:
        self._freeze(
            alpha=checks.positive("alpha", alpha),
            gamma=checks.positive("gamma", gamma),
            scale=checks.positive("scale", scale),
        )

    def _parameters(self) -> tuple[Field, ...]:
        return self.alpha, self.gamma, self.scale


class LogGamma(BuiltIn):
    """A claim whose logarithm is gamma: exp(G / alpha), where G has that shape and the scale 1.

    Claims start at 1. The tail is a Pareto's of index alpha, times a power of log x. This is
    ``lgamma(shapelog=shape, ratelog=alpha)`` of R's actuar. SciPy's ``loggamma`` is another law:
    the logarithm of a gamma variable.

    Parameters
    ----------
    shape : array_like
        With 1 it is a Pareto. Above 1 the tail is heavier than that, and below 1 lighter.
    alpha : array_like
        The tail index: the moments of lower order exist, and no others.
    """

    _family = "log_gamma"
    shape: Numbers
    alpha: Numbers
    _logarithm: Gamma

    def __init__(self, shape: ArrayLike, alpha: ArrayLike) -> None:
        self._freeze(shape=checks.positive("shape", shape), alpha=checks.positive("alpha", alpha))
        self._freeze(_logarithm=Gamma(self.shape, 1.0))

    def _parameters(self) -> tuple[Field, ...]:
        return self.alpha, self.shape

    def _parts(self) -> tuple[Size, ...]:
        return (self._logarithm,)


class TemperedPareto(BuiltIn):
    """A Pareto whose tail thins out beyond `scale`, so that every moment exists.

    Above the threshold, P(X > x) is the Pareto's (x / threshold)**-alpha times
    exp((threshold / scale)**power - (x / scale)**power). See Albrecher, Araujo-Acuna and
    Beirlant (2021).

    Parameters
    ----------
    alpha : array_like
        The index of the Pareto.
    threshold : array_like
        The smallest claim.
    scale : array_like
        The amount around which the tail leaves the Pareto's.
    power : array_like, optional
        How fast it thins. With 1 the far tail is about exponential.
    """

    _family = "tempered_pareto"
    alpha: Numbers
    threshold: Numbers
    scale: Numbers
    power: Numbers

    def __init__(
        self, alpha: ArrayLike, threshold: ArrayLike, scale: ArrayLike, power: ArrayLike = 1
    ) -> None:
        self._freeze(
            alpha=checks.positive("alpha", alpha),
            threshold=checks.positive("threshold", threshold),
            scale=checks.positive("scale", scale),
            power=checks.positive("power", power),
        )

    def _parameters(self) -> tuple[Field, ...]:
        return self.alpha, self.threshold, self.scale, self.power


class PiecewisePareto(BuiltIn):
    """A Pareto whose index changes at each threshold, with a continuous survival function.

    This is ``PiecewisePareto(t=thresholds, alpha=alphas)`` of R's Pareto.

    Parameters
    ----------
    alphas : array_like
        The index from each threshold to the next, along the last axis.
    thresholds : array_like
        As many, in ascending order. The first is the smallest claim.
    """

    _family = "piecewise_pareto"
    _listed = ("alphas", "thresholds")
    alphas: Array
    thresholds: Array

    def __init__(self, alphas: ArrayLike, thresholds: ArrayLike) -> None:
        alphas = np.asarray(checks.positive("alphas", alphas))
        thresholds = np.asarray(checks.positive("thresholds", thresholds))
        if alphas.shape[-1:] != thresholds.shape[-1:] or alphas.shape[-1:] in [(), (0,)]:
            raise ValueError(
                f"alphas and thresholds must be lists with one alpha for each threshold, got "
                f"shapes {alphas.shape} and {thresholds.shape} (use Pareto for a single piece)"
            )
        checks.require(
            "thresholds",
            thresholds,
            np.diff(thresholds, axis=-1, prepend=0) > 0,
            "strictly ascending (sort them, and the alphas with them)",
        )
        self._freeze(alphas=alphas, thresholds=thresholds)

    def _parameters(self) -> tuple[Field, ...]:
        return (self.alphas,), (self.thresholds,)
