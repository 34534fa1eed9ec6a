"""Claim sizes made from other sizes."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.from_scipy import HoldsSizes
from largeclaims._model.sizes.parametric import Exponential

_GRADING = 4.0 ** -np.arange(17)  # panels close in on a point near which Q may be singular


def _join(*lists: Array) -> Array:
    shape = np.broadcast_shapes(*(part.shape[:-1] for part in lists))
    return np.concatenate([np.broadcast_to(x, shape + x.shape[-1:]) for x in lists], axis=-1)


def _column(values: Numbers) -> Array:
    return np.asarray(values)[..., None]


def _cut_hazard(hazard: Numbers, top: Numbers) -> Array:
    """The hazard among the claims whose hazard is below `top`."""
    low = np.minimum(hazard, top)
    # S' = (S - S_top) / (1 - S_top), and (1 - S') / S' is formed without a difference.
    odds = np.expm1(low) / -np.expm1(low - top)
    return np.where(hazard < top, np.where(odds < np.inf, np.log1p(odds), hazard), np.inf)


def _uncut_hazard(hazard: Numbers, top: Numbers) -> Array:
    """The inverse of `_cut_hazard`."""
    below = np.expm1(-hazard) * np.expm1(-top)
    far = -np.logaddexp(-top, np.log(-np.expm1(-top)) - hazard)
    return np.where(below < 0.5, -np.log1p(-below), far)


class Truncated(HoldsSizes, Size):
    """The claims of a size that are at most `upper`, with their probabilities scaled up.

    This is SciPy's ``truncate(X, ub=upper)`` and the ``truncation`` of R's Pareto. It puts no
    probability at `upper`. To cap claims there instead, give the cover a ``limit``.

    Parameters
    ----------
    size : size
    upper : array_like
    """

    size: Any
    upper: Numbers
    _size: Size
    _top: Numbers  # the size's hazard at upper

    def __init__(self, size: Any, upper: ArrayLike) -> None:
        self._hold(size=size)
        self._freeze(upper=checks.width("upper", upper))
        with np.errstate(all="ignore"):
            top = checks.unwrap(self._size._hazard(self.upper))
        checks.require("upper", self.upper, top > 0, "above the size's smallest claim")
        index = np.where(self.upper < np.inf, np.inf, self._size._tail_index)
        self._freeze(_top=top, _tail_index=checks.unwrap(index))

    def _tail_doubt(self, order: Numbers, hazard: Numbers) -> Numbers:
        return self._size._tail_doubt(np.where(self.upper < np.inf, 0.0, order), hazard)

    def _hazard(self, x: Numbers) -> Array:
        return _cut_hazard(self._size._hazard(x), self._top)

    def _quantile(self, hazard: Numbers) -> Array:
        return np.minimum(self._size._quantile(_uncut_hazard(hazard, self._top)), self.upper)

    def _hazard_rate(self, x: Numbers) -> Array:
        return self._size._hazard_rate(x) / -np.expm1(self._size._hazard(x) - self._top)

    def _breaks(self) -> Array:
        top = _column(self._top)
        # Near the top's own hazard the tail bends over, from its old growth to none.
        return _join(_cut_hazard(self._size._breaks(), top), top + np.array([-6, -2, 2, 6]))

    def _atoms(self) -> tuple[Array, Array]:
        amounts, masses = self._size._atoms()
        kept = amounts <= self.upper
        return amounts[kept], masses[kept] / -np.expm1(-self._top)

    def _layer_given(self, attachment: Numbers, limit: Numbers) -> Array:
        if np.all(self._top == np.inf):
            width = np.clip(self.upper - attachment, 0, limit)
            return self._size._layer_given(attachment, width)
        return super()._layer_given(attachment, limit)


class _Joined(HoldsSizes, Size):
    """One size up to a point, where the hazard is `_joint`, and a tail from there on."""

    tail: Any
    _tail: Size
    _point: Numbers
    _joint: Numbers
    _skipped: Numbers = 0.0  # the tail's own hazard at the point

    def _tail_doubt(self, order: Numbers, hazard: Numbers) -> Numbers:
        own = np.maximum(hazard - self._joint, 0) + self._skipped
        return self._tail._tail_doubt(np.where(self._joint < np.inf, order, 0.0), own)

    def _hazard(self, x: Numbers) -> Array:
        above = self._joint + (self._tail._hazard(x) - self._skipped)
        return np.where(x >= self._point, above, self._body_hazard(x))

    def _quantile(self, hazard: Numbers) -> Array:
        above = self._tail._quantile(np.maximum(hazard - self._joint, 0) + self._skipped)
        below = self._body_quantile(np.minimum(hazard, self._joint))
        return np.where((hazard > self._joint) | (self._joint == 0), above, below)

    def _breaks(self) -> Array:
        joint = _column(self._joint)
        own = np.maximum(self._tail._breaks() - _column(self._skipped), 0)
        return _join(joint, joint + own)

    def _layer_given(self, attachment: Numbers, limit: Numbers) -> Array:
        below = np.clip(self._point - attachment, 0, limit)
        start = np.maximum(attachment, self._point)
        reach = np.exp(self._hazard(attachment) - self._hazard(start))
        above = np.where(reach > 0, reach * self._tail._layer_given(start, limit - below), 0.0)
        return np.where(below > 0, self._body_layer(attachment, below), 0.0) + above

    @abstractmethod
    def _body_hazard(self, x: Numbers) -> Array: ...

    @abstractmethod
    def _body_quantile(self, hazard: Numbers) -> Array: ...

    @abstractmethod
    def _body_layer(self, attachment: Numbers, limit: Numbers) -> Array:
        """`_layer_given` for a layer that ends at or below the point."""


class Spliced(_Joined):
    """A body below the tail's smallest claim, and the tail from there.

    R's ReIns and evmix splice in the same way, and evmix calls the weight ``phiu``.

    Parameters
    ----------
    body : size
        It is truncated at the tail's smallest claim, so what it has above that is ignored.
    tail : size
        A size with a threshold, such as `Pareto`.
    tail_weight : array_like
        The probability that a claim comes from the tail.
    """

    body: Any
    tail_weight: Numbers
    _body: Size
    _below: Truncated

    def __init__(self, body: Any, tail: Any, tail_weight: ArrayLike) -> None:
        self._hold(body=body, tail=tail)
        self._freeze(tail_weight=checks.probability("tail_weight", tail_weight))
        with np.errstate(all="ignore"):
            point = checks.unwrap(self._tail._quantile(0.0))
            checks.require(
                "the tail's smallest claim",
                point,
                self._body._hazard(point) > 0,
                "above the body's (give the tail a threshold)",
            )
            self._freeze(
                _point=point,
                _below=Truncated(self._body, point),
                _joint=checks.unwrap(0.0 - np.log(self.tail_weight)),
                _tail_index=checks.unwrap(
                    np.where(self.tail_weight > 0, self._tail._tail_index, np.inf)
                ),
            )

    def _body_hazard(self, x: Numbers) -> Array:
        return _uncut_hazard(self._below._hazard(x), self._joint)

    def _body_quantile(self, hazard: Numbers) -> Array:
        return self._below._quantile(_cut_hazard(hazard, self._joint))

    def _body_layer(self, attachment: Numbers, limit: Numbers) -> Array:
        body = (1 - self.tail_weight) * self._below._layer_mean(attachment, limit)
        return (body + self.tail_weight * limit) * np.exp(self._hazard(attachment))

    def _hazard_rate(self, x: Numbers) -> Array:
        below = (1 - self.tail_weight) * self._below._density(x) * np.exp(self._hazard(x))
        return np.where(x >= self._point, self._tail._hazard_rate(x), below)

    def _breaks(self) -> Array:
        joint = _column(self._joint)
        below = _uncut_hazard(np.maximum(self._below._breaks(), 0), joint)
        return _join(below, joint * (1 - _GRADING[1:]), joint + _GRADING, super()._breaks())

    def _atoms(self) -> tuple[Array, Array]:
        (low, low_masses), (high, high_masses) = self._below._atoms(), self._tail._atoms()
        amounts, which = np.unique(np.append(low, high), return_inverse=True)
        masses = np.append(low_masses * (1 - self.tail_weight), high_masses * self.tail_weight)
        masses = np.bincount(which, masses).astype(np.float64)
        return amounts[masses > 0], masses[masses > 0]


class ConstantExcess(_Joined):
    """Taylor's size, whose mean excess is the same for every deductible in [lower, upper].

    Claims start at `lower`. Up to `upper` the survival function is exponential with the mean
    ``tail.mean_excess(upper)``, as his (4) requires. The claims that pass `upper` follow the
    tail, given that it passes `upper`. SciPy and R have no counterpart.

    Parameters
    ----------
    tail : size
        A size with a finite mean and some claims above `upper`.
    lower, upper : array_like
    """

    lower: Numbers
    upper: Numbers
    _start: Exponential

    def __init__(self, tail: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        self._hold(tail=tail)
        self._freeze(
            lower=checks.non_negative("lower", lower), upper=checks.non_negative("upper", upper)
        )
        checks.require("upper", self.upper, self.upper >= self.lower, "at least lower")
        excess = self._tail.mean_excess(self.upper)
        checks.require(
            "the tail's mean excess at upper",
            excess,
            np.isfinite(excess),
            "finite (use a tail that has a mean and goes past upper)",
        )
        with np.errstate(all="ignore"):
            self._freeze(
                _point=self.upper,
                _start=Exponential(excess, self.lower),
                _joint=(self.upper - self.lower) / excess,
                _skipped=checks.unwrap(self._tail._hazard(self.upper)),
                _tail_index=self._tail._tail_index,
            )

    def _body_hazard(self, x: Numbers) -> Array:
        return self._start._hazard(x)

    def _body_quantile(self, hazard: Numbers) -> Array:
        return self._start._quantile(hazard)

    def _body_layer(self, attachment: Numbers, limit: Numbers) -> Array:
        return self._start._layer_given(attachment, limit)

    def _hazard_rate(self, x: Numbers) -> Array:
        return np.where(x >= self._point, self._tail._hazard_rate(x), self._start._hazard_rate(x))

    def _breaks(self) -> Array:
        return _join(_column(self._joint) + _GRADING, super()._breaks())

    def _atoms(self) -> tuple[Array, Array]:
        amounts, masses = self._tail._atoms()
        kept = amounts > self.upper
        return amounts[kept], masses[kept] * np.exp(self._skipped - self._joint)
