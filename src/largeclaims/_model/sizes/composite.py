"""Claim sizes made from other sizes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Numbers
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.built_in import BuiltIn
from largeclaims._model.sizes.from_scipy import HoldsSizes
from largeclaims._model.sizes.parametric import Exponential
from largeclaims._model.structures import Field, SizeStructure


class Truncated(HoldsSizes, BuiltIn):
    """The claims of a size that are at most `upper`, with their probabilities scaled up.

    This is SciPy's ``truncate(X, ub=upper)``, and R Pareto's ``truncation`` with
    ``truncation_type = "wd"``. R's default, ``"lp"``, truncates only the last piece of a piecewise
    Pareto, which is a `Spliced` size with a truncated tail. No probability is put at `upper`. To
    cap claims there instead, use `Capped`.

    Parameters
    ----------
    size : size
        The claims before truncation.
    upper : array_like
        The largest claim that is kept, or inf to keep them all.
    """

    _family = "truncated"
    size: Any
    upper: Numbers
    _size: Size

    def __init__(self, size: Any, upper: ArrayLike) -> None:
        self._hold(size=size)
        self._freeze(upper=checks.width("upper", upper))
        kept = self._size.cdf(self.upper)
        checks.require("upper", self.upper, kept > 0, "above the size's smallest claim")

    def _parameters(self) -> tuple[Field, ...]:
        return (self.upper,)

    def _parts(self) -> tuple[Size, ...]:
        return (self._size,)


class Capped(HoldsSizes, BuiltIn):
    """The claims of a size, each cut down to a limit, as a policy limit does.

    A claim above the limit counts as the limit, which therefore has a probability of its own. To
    leave such claims out instead, use `Truncated`.

    Parameters
    ----------
    size : size
        The claims before the limit.
    limit : array_like
        The largest claim: above 0, or inf for none.

    Examples
    --------
    >>> round(lc.Capped(lc.Pareto(2), 10).layer_mean(), 6)
    1.9
    """

    _family = "capped"
    _continuous = False
    size: Any
    limit: Numbers
    _size: Size

    def __init__(self, size: Any, limit: ArrayLike) -> None:
        self._hold(size=size)
        allowed = "above 0, or inf for no limit"
        self._freeze(limit=checks.checked("limit", limit, lambda x: x > 0, allowed))

    def _parameters(self) -> tuple[Field, ...]:
        return (self.limit,)

    def _parts(self) -> tuple[Size, ...]:
        return (self._size,)

    def _sampler(self) -> SizeStructure:
        return self._family, self._parameters(), None, (self._size._sampler(),)


class Spliced(HoldsSizes, BuiltIn):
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

    _family = "splice"
    body: Any
    tail: Any
    tail_weight: Numbers
    _body: Size
    _tail: Size
    _below: Truncated

    def __init__(self, body: Any, tail: Any, tail_weight: ArrayLike) -> None:
        self._hold(body=body, tail=tail)
        self._freeze(tail_weight=checks.probability("tail_weight", tail_weight))
        point = self._tail.ppf(0.0)
        checks.require(
            "the tail's smallest claim",
            point,
            self._body.cdf(point) > 0,
            "above the body's (give the tail a threshold)",
        )
        self._freeze(_below=Truncated(self._body, point))

    def _parameters(self) -> tuple[Field, ...]:
        return (self.tail_weight,)

    def _parts(self) -> tuple[Size, ...]:
        return self._below, self._tail


class ConstantExcess(HoldsSizes, BuiltIn):
    """Taylor's size, whose mean excess is the same for every deductible in [lower, upper].

    Claims start at `lower`. Up to `upper` the survival function is exponential with the mean
    ``tail.mean_excess(upper)``, as his (4) requires. The claims that pass `upper` follow the
    tail, given that it passes `upper`. SciPy and R have no counterpart.

    Parameters
    ----------
    tail : size
        A size with a finite mean and some claims above `upper`.
    lower, upper : array_like
        The smallest claim, and the amount at which the tail takes over.
    """

    _family = "continuation"
    tail: Any
    lower: Numbers
    upper: Numbers
    _tail: Size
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
        self._freeze(_start=Exponential(excess, self.lower))

    def _parameters(self) -> tuple[Field, ...]:
        return (self.upper,)

    def _parts(self) -> tuple[Size, ...]:
        return self._start, self._tail
