"""What every claim size has.

Sizes speak in the hazard H = -log S, which has all the digits of both S and 1 - S.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels.quadrature import Rows, integrate
from largeclaims._model.covers import Bands
from largeclaims._model.sizes.tail import require_settled
from largeclaims._model.value import Value, blocks, part_of


class Size(Value, ABC):
    """The law of one claim's amount. All methods broadcast with the parameters."""

    _tail_index: Numbers = np.inf
    """The moments of lower order exist, and no others."""

    @abstractmethod
    def _hazard(self, x: Numbers) -> Array:
        """-log P(X > x), for any x but nan."""

    @abstractmethod
    def _quantile(self, hazard: Numbers) -> Array:
        """The least amount with at least that hazard; at 0, the lower end of the support."""

    @abstractmethod
    def _hazard_rate(self, x: Numbers) -> Array:
        """The derivative of the hazard, where P(X > x) > 0."""

    def _breaks(self) -> Array:
        """The hazards at which the quantile is not smooth, along a last axis."""
        return np.empty(0)

    def _tail_doubt(self, order: Numbers, hazard: Numbers) -> Numbers:
        """The relative error of a moment from claims at that hazard, if the tail is a guess."""
        return 0.0

    def _require_settled(self, order: Numbers, hazard: Numbers = 0.0) -> None:
        """Refuse a moment of that order which the tail does not settle. 0 is a bounded one."""
        require_settled(order, self._tail_doubt(order, hazard))

    def _sorted_breaks(self) -> Array:
        with np.errstate(all="ignore"):
            return np.sort(np.nan_to_num(self._breaks(), nan=0.0), axis=-1)

    def _atoms(self) -> tuple[Array, Array]:
        """The amounts that have a probability of their own, ascending, and those probabilities.

        Only asked of a size with scalar parameters.
        """
        return np.empty(0), np.empty(0)

    def _sampler(self) -> Callable[[Array], Array]:
        """`_quantile` for very many calls, with scalar parameters."""
        return self._quantile

    def _layer_given(self, attachment: Numbers, limit: Numbers) -> Array:
        """E[min(X - attachment, limit) | X > attachment], where that is finite; else anything."""
        shape = np.broadcast_shapes(self._shape, np.shape(attachment), np.shape(limit))
        out = np.empty(shape)
        attachment, limit = np.asarray(attachment), np.asarray(limit)
        for index in blocks(shape, self._block_size())[0]:
            layer = (part_of(x, index, x.ndim) for x in (attachment, limit))
            part = out[(*index, ...)]
            flat = (np.broadcast_to(x, part.shape).ravel() for x in layer)
            size = self._part(index)._flat(part.shape)
            part[...] = size._integrate_layers(*flat).reshape(part.shape)
        return out

    def _block_size(self, width: int = 1) -> int:
        """How many problems to pose at once, each with `width` bands."""
        if not math.prod(self._shape):
            return 1
        one = self._part((0,) * len(self._shape))
        return max(1, min(4096, 2**18 // (width + one._sorted_breaks().size)))

    def _integrate_layers(self, attachment: Array, limit: Array) -> Array:
        start = self._hazard(attachment)
        index = np.where(limit < np.inf, np.inf, self._tail_index)
        one_claim = np.stack(np.broadcast_arrays(1.0, 0.0, 1.0, np.inf, index), axis=-1)
        bands = Bands.of((np.inf, 1.0, attachment, limit)).packed()
        top = self._hazard(attachment + limit) - start
        breaks = self._sorted_breaks() - start[:, None]

        def quantile(rows: Rows, hazards: Array) -> Array:
            return self._take(rows)._quantile(start[rows] + hazards)

        rows = np.flatnonzero((start < np.inf) & (index > 1))
        return integrate(1, one_claim, (bands, bands), (top[:, None], breaks), quantile, rows)

    def _evaluate(self, function: Callable[..., Array], **arguments: Numbers) -> Numbers:
        shapes = {name: np.shape(value) for name, value in arguments.items()}
        shape = checks.common_shape({**shapes, **dict(self._shapes())})
        with np.errstate(all="ignore"):
            values = function(*arguments.values())
        return checks.unwrap(np.broadcast_to(values, shape).copy())

    def cdf(self, x: ArrayLike) -> Numbers:
        """The probability that a claim is at most x.

        Parameters
        ----------
        x : array_like
        """
        return self._evaluate(lambda x: 0.0 - np.expm1(-self._hazard(x)), x=checks.amount("x", x))

    def sf(self, x: ArrayLike) -> Numbers:
        """The probability that a claim is above x, with its digits far into the tail.

        Parameters
        ----------
        x : array_like
        """
        return self._evaluate(lambda x: np.exp(-self._hazard(x)), x=checks.amount("x", x))

    def pdf(self, x: ArrayLike) -> Numbers:
        """The density at x. Amounts with a probability of their own add nothing to it.

        Parameters
        ----------
        x : array_like
        """
        return self._evaluate(self._density, x=checks.amount("x", x))

    def _density(self, x: Numbers) -> Array:
        survival = np.exp(-self._hazard(x))
        return np.where(survival > 0, survival * self._hazard_rate(x), 0.0)

    def ppf(self, p: ArrayLike) -> Numbers:
        """The least amount at which `cdf` reaches p.

        Parameters
        ----------
        p : array_like
            From 0 to 1.
        """
        return self._evaluate(lambda p: self._quantile(-np.log1p(-p)), p=checks.probability("p", p))

    def layer_mean(self, attachment: ArrayLike = 0, limit: ArrayLike = np.inf) -> Numbers:
        """The mean payment of a layer on one claim, counting claims that miss it as 0.

        Parameters
        ----------
        attachment, limit : array_like, optional
            Where the layer starts, and its width. The defaults give the mean claim.

        Returns
        -------
        float or ndarray
            inf for an unlimited layer of a tail with no mean.
        """
        return self._evaluate(
            self._layer_mean,
            attachment=checks.non_negative("attachment", attachment),
            limit=checks.width("limit", limit),
        )

    def _layer_mean(self, attachment: Numbers, limit: Numbers) -> Array:
        self._require_settled(np.where(limit == np.inf, 1.0, 0.0))
        survival = np.exp(-self._hazard(attachment))
        given = self._layer_given(attachment, np.where(survival > 0, limit, 0.0))
        mean = np.where(survival > 0, survival * given, 0.0)
        return np.where((limit == np.inf) & (self._tail_index <= 1), np.inf, mean)

    def mean_excess(self, x: ArrayLike) -> Numbers:
        """E[X - x | X > x]: the average claim under a deductible of x.

        Parameters
        ----------
        x : array_like
            From 0.

        Returns
        -------
        float or ndarray
            inf for a tail with no mean, and nan where no claim is above x.
        """
        return self._evaluate(self._mean_excess, x=checks.non_negative("x", x))

    def _mean_excess(self, x: Numbers) -> Array:
        hazard = self._hazard(x)
        self._require_settled(np.where(hazard < np.inf, 1.0, 0.0), hazard)
        excess = np.where(self._tail_index > 1, self._layer_given(x, np.inf), np.inf)
        return np.where(hazard < np.inf, excess, np.nan)
