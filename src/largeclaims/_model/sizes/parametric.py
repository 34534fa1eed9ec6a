"""The textbook claim sizes."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.table import QuantileTable

_FAR_HAZARD = 600.0


def exprel(x: Numbers) -> Array:
    """(exp(x) - 1) / x, which is 1 at 0."""
    return np.where(x == 0, 1.0, np.expm1(x) / np.where(x == 0, 1.0, x))


def decay_integral(rate: Numbers, length: Numbers) -> Array:
    """The integral of exp(-rate y) from 0 to a length. It may be inf only for a rate above 0."""
    return np.where(length < np.inf, length * exprel(-rate * length), np.divide(1, rate))


def split_layer(
    threshold: Numbers, attachment: Numbers, limit: Numbers
) -> tuple[Array, Array, Array]:
    """The part of a layer that every claim fills, and the start and width of the other part."""
    sure = np.asarray(np.clip(threshold - attachment, 0, limit))
    return sure, np.maximum(attachment, threshold), limit - sure


class Pareto(Size):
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

    alpha: Numbers
    threshold: Numbers

    def __init__(self, alpha: ArrayLike, threshold: ArrayLike = 1.0) -> None:
        alpha = checks.positive("alpha", alpha)
        self._freeze(
            alpha=alpha, threshold=checks.positive("threshold", threshold), _tail_index=alpha
        )

    def _hazard(self, x: Numbers) -> Array:
        return self.alpha * np.log1p(np.maximum(x - self.threshold, 0) / self.threshold)

    def _quantile(self, hazard: Numbers) -> Array:
        amounts: Array = core.UFUNCS["pareto_quantile"](hazard, 1 / self.alpha, self.threshold)
        return amounts

    def _hazard_rate(self, x: Numbers) -> Array:
        return np.where(x >= self.threshold, np.divide(self.alpha, x), 0.0)

    def _layer_given(self, attachment: Numbers, limit: Numbers) -> Array:
        sure, start, width = split_layer(self.threshold, attachment, limit)
        return sure + start * decay_integral(self.alpha - 1, np.log1p(width / start))


class GeneralizedPareto(Size):
    """P(X > x) = (1 + xi (x - threshold) / scale)**(-1 / xi) above the threshold.

    This is SciPy's ``genpareto(c=xi, loc=threshold, scale=scale)`` and ``gpd(loc, scale,
    shape=xi)`` of R's evd. Hosking's k is ``-xi``. actuar's ``genpareto`` is another law.

    Parameters
    ----------
    xi : array_like
        Above 0 the tail is heavy, with alpha = 1 / xi. At 0 it is exponential. Below 0 the
        claims end at ``threshold - scale / xi``.
    scale : array_like
    threshold : array_like, optional
        The smallest claim.
    """

    xi: Numbers
    scale: Numbers
    threshold: Numbers

    def __init__(self, xi: ArrayLike, scale: ArrayLike, threshold: ArrayLike = 0.0) -> None:
        xi = checks.finite("xi", xi)
        self._freeze(
            xi=xi,
            scale=checks.positive("scale", scale),
            threshold=checks.non_negative("threshold", threshold),
            _tail_index=checks.unwrap(np.where(xi > 1e-300, 1 / np.maximum(xi, 1e-300), np.inf)),
        )

    def _excess_hazard(self, excess: Numbers, scale: Numbers) -> Array:
        reduced = np.asarray(excess / scale)
        growth = np.log1p(np.maximum(self.xi * reduced, -1))
        return np.where(np.abs(self.xi) < 1e-300, reduced, growth / self.xi)

    def _local_scale(self, x: Numbers) -> Array:
        return self.scale + self.xi * np.maximum(x - self.threshold, 0)

    def _hazard(self, x: Numbers) -> Array:
        return self._excess_hazard(np.maximum(x - self.threshold, 0), self.scale)

    def _quantile(self, hazard: Numbers) -> Array:
        excess = np.where(np.abs(self.xi) < 1e-300, hazard, np.expm1(self.xi * hazard) / self.xi)
        return self.threshold + self.scale * excess

    def _hazard_rate(self, x: Numbers) -> Array:
        return np.where(x >= self.threshold, 1 / self._local_scale(x), 0.0)

    def _layer_given(self, attachment: Numbers, limit: Numbers) -> Array:
        sure, start, width = split_layer(self.threshold, attachment, limit)
        scale = self._local_scale(start)
        return sure + scale * decay_integral(1 - self.xi, self._excess_hazard(width, scale))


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

    def _quantile(self, hazard: Numbers) -> Array:
        return np.asarray(self.threshold + self.scale * hazard)


class LogNormal(Size):
    """A claim whose logarithm is normal.

    This is SciPy's ``lognorm(s=sigma, scale=exp(mu))`` and R's ``lnorm(meanlog, sdlog)``.

    Parameters
    ----------
    mu, sigma : array_like
        The mean and standard deviation of the logarithm, not of the claim.
    """

    mu: Numbers
    sigma: Numbers

    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        self._freeze(mu=checks.finite("mu", mu), sigma=checks.positive("sigma", sigma))

    def _score(self, x: Numbers) -> Array:
        return (np.log(np.maximum(x, 0)) - self.mu) / self.sigma

    def _hazard(self, x: Numbers) -> Array:
        if not np.any(np.isfinite(x) & (x > 0)):  # spares most calls the import of SciPy
            return np.where(self._score(x) > 0, np.inf, 0.0)
        from scipy.special import log_ndtr

        return -log_ndtr(-self._score(x))

    def _quantile(self, hazard: Numbers) -> Array:
        amounts: Array = core.UFUNCS["lognormal_quantile"](hazard, self.mu, self.sigma)
        return amounts

    def _hazard_rate(self, x: Numbers) -> Array:
        rate = np.exp(self._hazard(x) - self._score(x) ** 2 / 2) / (x * self.sigma)
        return np.where(x > 0, rate / np.sqrt(2 * np.pi), 0.0)


def _far_gamma_tail(shape: Array, x: Array) -> tuple[Array, Array]:
    """The hazard and its rate where the survival function underflows, by DLMF 8.9.2."""
    from scipy.special import gammaln

    fraction = x + 41 - shape
    for k in range(20, 0, -1):
        fraction = x + (2 * k - 1) - shape - k * (k - shape) / fraction
    return x - shape * np.log(x) + gammaln(shape) + np.log(fraction), fraction / x


class Gamma(Size):
    """The gamma distribution, with mean shape * scale.

    This is SciPy's ``gamma(a=shape, scale=scale)`` and R's ``gamma(shape, scale=scale)``. R's
    second positional argument is the rate, ``1 / scale``.

    Parameters
    ----------
    shape, scale : array_like
    """

    shape: Numbers
    scale: Numbers

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._freeze(shape=checks.positive("shape", shape), scale=checks.positive("scale", scale))

    def _hazard(self, x: Numbers) -> Array:
        from scipy.special import gammainc, gammaincc

        shape, reduced = np.broadcast_arrays(self.shape, np.maximum(x, 0) / self.scale)
        hazard, low = np.empty(shape.shape), reduced < shape
        hazard[low] = -np.log1p(-gammainc(shape[low], reduced[low]))
        hazard[~low] = -np.log(gammaincc(shape[~low], reduced[~low]))
        if (far := (hazard > _FAR_HAZARD) & (reduced < np.inf)).any():
            hazard[far] = _far_gamma_tail(shape[far], reduced[far])[0]
        return hazard

    def _quantile(self, hazard: Numbers) -> Array:
        from scipy.special import gammainccinv, gammaincinv

        shape, hazard = np.broadcast_arrays(self.shape, hazard)
        reduced, low = np.empty(shape.shape), hazard < np.log(2)
        reduced[low] = gammaincinv(shape[low], -np.expm1(-hazard[low]))
        reduced[~low] = gammainccinv(shape[~low], np.exp(-np.minimum(hazard[~low], _FAR_HAZARD)))
        if (far := hazard > _FAR_HAZARD).any():
            x = reduced[far]
            for _ in range(8):  # Newton's method, on a function that is all but straight
                reached, rate = _far_gamma_tail(shape[far], x)
                x = x + (hazard[far] - reached) / rate
            reduced[far] = np.where(hazard[far] < np.inf, x, np.inf)
        return self.scale * reduced

    def _hazard_rate(self, x: Numbers) -> Array:
        from scipy.special import gammaln, xlogy

        reduced = np.maximum(x, 0) / self.scale
        logarithm = xlogy(self.shape - 1, reduced) - reduced - gammaln(self.shape)
        return np.where(x >= 0, np.exp(logarithm + self._hazard(x)) / self.scale, 0.0)

    def _sampler(self) -> Callable[[Array], Array]:
        return QuantileTable(self._quantile)


class Weibull(Size):
    """P(X > x) = exp(-(x / scale)**shape).

    This is SciPy's ``weibull_min(c=shape, scale=scale)`` and R's ``weibull(shape, scale)``.

    Parameters
    ----------
    shape : array_like
        Below 1 the tail is heavier than the exponential's.
    scale : array_like
    """

    shape: Numbers
    scale: Numbers

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._freeze(shape=checks.positive("shape", shape), scale=checks.positive("scale", scale))

    def _hazard(self, x: Numbers) -> Array:
        return np.power(np.maximum(x, 0) / self.scale, self.shape)

    def _quantile(self, hazard: Numbers) -> Array:
        return self.scale * np.power(hazard, 1 / self.shape)

    def _hazard_rate(self, x: Numbers) -> Array:
        rate = self.shape / self.scale * np.power(np.maximum(x, 0) / self.scale, self.shape - 1)
        return np.where(x >= 0, rate, 0.0)


class PiecewisePareto(Size):
    """A Pareto whose index changes at each threshold, with a continuous survival function.

    This is ``PiecewisePareto(t=thresholds, alpha=alphas)`` of R's Pareto.

    Parameters
    ----------
    alphas : array_like
        The index from each threshold to the next, along the last axis.
    thresholds : array_like
        As many, in ascending order. The first is the smallest claim.
    """

    _listed = ("alphas", "thresholds", "_starts")
    alphas: Array
    thresholds: Array
    _starts: Array  # the hazard at each threshold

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
        steps = alphas[..., :-1] * np.log(thresholds[..., 1:] / thresholds[..., :-1])
        self._freeze(
            _starts=np.cumsum(np.insert(steps, 0, 0.0, axis=-1), axis=-1),
            _tail_index=checks.unwrap(alphas[..., -1]),
        )

    def _piece(self, value: Numbers, edges: Array) -> tuple[Pareto, Array]:
        """The piece in which each value lies, and the hazard at its start."""
        shape = np.broadcast_shapes(np.shape(value), self._shape)
        if self._shape:
            which = np.zeros(shape, dtype=np.intp)
            for i in range(1, edges.shape[-1]):
                which += value >= edges[..., i]
        else:
            which = np.asarray(np.searchsorted(edges[1:], value, side="right"))
        alpha, threshold, start = (
            np.take_along_axis(np.broadcast_to(x, shape + x.shape[-1:]), which[..., None], -1)[
                ..., 0
            ]
            for x in (self.alphas, self.thresholds, self._starts)
        )
        return Pareto(alpha, threshold), start

    def _hazard(self, x: Numbers) -> Array:
        piece, start = self._piece(x, self.thresholds)
        return start + piece._hazard(x)

    def _quantile(self, hazard: Numbers) -> Array:
        piece, start = self._piece(hazard, self._starts)
        return piece._quantile(hazard - start)

    def _hazard_rate(self, x: Numbers) -> Array:
        return self._piece(x, self.thresholds)[0]._hazard_rate(x)

    def _breaks(self) -> Array:
        return self._starts[..., 1:]
