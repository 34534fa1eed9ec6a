"""The closed forms for Pareto claims."""

from collections.abc import Callable
from typing import Any

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._model.counts import Binomial, Count, Poisson
from largeclaims._model.covers import (
    Cover,
    Ecomor,
    ExcessOfLoss,
    Largest,
    NthLargest,
    Retained,
    Total,
)
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.parametric import Pareto, exprel, split_layer
from largeclaims._portfolio.plan import Plan

_BLOCK = 2**17
_LAYER_BLOCK = 2**13


def _is_largest(cover: Cover) -> bool:
    """Whether it is the n largest claims whole."""
    return (
        isinstance(cover, Largest)
        and not np.any(cover.attachment)
        and bool(np.all(cover.limit == np.inf))
    )


def _kernel_name(cover: Cover) -> str | None:
    if isinstance(cover, Retained):
        return "retained" if _is_largest(cover.cover) else None
    if _is_largest(cover):
        return "largest"
    return {Ecomor: "ecomor", NthLargest: "nth"}.get(type(cover))


def _ranked_moment(name: str, order: int) -> Plan:
    def compute(count: Poisson, size: Pareto, cover: Any, *_: Cover) -> Array:
        n = (cover.cover if name == "retained" else cover).n
        if (name, order) == ("nth", 1):
            values: Array = core.UFUNCS["nth_moment"](n, 1.0, size.alpha, count.mean)
        else:
            values = core.UFUNCS[f"{name}_{'mean' if order == 1 else 'var'}"](
                n, size.alpha, count.mean
            )
        if np.any(size.alpha < core.MIN_ALPHA):
            checks.require(
                "alpha", size.alpha, ~np.isnan(values), f"at least {core.MIN_ALPHA} for this moment"
            )
        for _power in range(order):
            values = values * size.threshold
        return values

    return Plan(compute, _BLOCK, threaded=True)


def _exp_curvature(p: Array, q: Array) -> Array:
    """The second divided difference of exp over 0, p and q."""
    low, middle, high = np.sort(np.broadcast_arrays(0.0, p, q), axis=0)
    apart = np.exp(high) * exprel(middle - high) - np.exp(middle) * exprel(low - middle)
    series, term, power = np.zeros(low.shape), np.full(low.shape, 0.5), np.full(low.shape, 0.5)
    for k in range(3, 20):  # the sum of p^i q^j / (i + j + 2)!
        series += term
        power = power * p / k
        term = term * q / k + power
    return np.where(high - low < 0.5, series, apart / (high - low))


def _layer_moments(size: Pareto, attachment: Numbers, limit: Numbers) -> tuple[Array, Array]:
    """The mean and mean square of a layer of one claim. Neither cancels at alpha = 1 or 2."""
    sure, start, width = split_layer(size.threshold, attachment, limit)
    length, alpha = np.log1p(width / start), np.asarray(size.alpha)
    shape = np.where(
        length < np.inf,
        length**2 * _exp_curvature((1 - alpha) * length, (2 - alpha) * length),
        np.where(alpha > 2, 1 / ((alpha - 1) * (alpha - 2)), np.inf),
    )
    mean = size._layer_mean(start, width)
    scale = start * np.exp(-size._hazard(start) / 2)
    square = np.where(shape < np.inf, 2 * scale**2 * shape, np.inf)
    return sure + mean, square + np.where(sure > 0, sure * (sure + 2 * mean), 0.0)


def _per_claim_moment(count: Count, size: Pareto, cover: Cover, *again: Cover) -> Array:
    """For a total, a layer or what a layer leaves."""
    layer = cover.cover if isinstance(cover, Retained) else cover
    attachment, limit = getattr(layer, "attachment", 0.0), getattr(layer, "limit", np.inf)
    if layer is cover:
        mean, square = _layer_moments(size, attachment, limit)
    else:
        mean, square = _layer_moments(size, 0.0, attachment)
        capped = limit < np.inf
        upper, upper_square = _layer_moments(
            size, attachment + np.where(capped, limit, 0), np.where(capped, np.inf, 0)
        )
        square = square + upper_square + np.where(attachment > 0, 2 * attachment * upper, 0.0)
        mean = mean + upper
    if again:
        mean = np.where(square < np.inf, square + count._dispersion * count.mean * mean**2, np.inf)
    return np.where(count.mean > 0, count.mean * mean, 0.0)


def _is_per_claim(cover: Cover) -> bool:
    return isinstance(cover.cover if isinstance(cover, Retained) else cover, Total | ExcessOfLoss)


def _correlation(count: Count, size: Size, a: Cover, b: Cover) -> Callable[..., Array] | None:
    """The kernel for the largest claims against the total or an unlimited layer."""
    if not (isinstance(count, Poisson) and isinstance(size, Pareto)):
        return None
    swap = _is_largest(b)
    top, other = (b, a) if swap else (a, b)
    unlimited = isinstance(other, ExcessOfLoss) and np.all(other.limit == np.inf)
    if not (_is_largest(top) and (unlimited or isinstance(other, Total))):
        return None

    def compute(count: Poisson, size: Pareto, *covers: Any) -> Array:
        top, other = covers[::-1] if swap else covers
        arguments = top.n, size.alpha, count.mean
        if unlimited:
            return np.asarray(core.UFUNCS["xl_corr"](*arguments, other.attachment / size.threshold))
        return np.asarray(core.UFUNCS["total_corr"](*arguments))

    return compute


def correlation(count: Count, size: Size, a: Cover, b: Cover) -> Plan | None:
    compute = _correlation(count, size, a, b)
    return compute and Plan(compute, _BLOCK, threaded=True)


def cumulant(count: Count, size: Size, covers: tuple[Cover, ...]) -> Plan | None:
    """The plan for the covers' joint cumulant, if it has a closed form."""
    if not isinstance(size, Pareto) or len(covers) > 2:
        return None
    if covers[0] is covers[-1]:
        name = _kernel_name(covers[0])
        if name and isinstance(count, Poisson):
            return _ranked_moment(name, len(covers))
        cancels = len(covers) == 2 and isinstance(count, Binomial)
        usable = _is_per_claim(covers[0]) and not cancels
        return Plan(_per_claim_moment, _LAYER_BLOCK) if usable else None
    correlate = _correlation(count, size, *covers)
    if correlate is None:
        return None
    plans = [cumulant(count, size, (cover, cover)) for cover in covers]

    def covariance(count: Poisson, size: Pareto, *covers: Cover) -> Array:
        """These pairs have a covariance exactly where both have a variance."""
        a, b = (
            np.sqrt(plan.compute(count, size, cover, cover))
            for plan, cover in zip(plans, covers, strict=True)
            if plan
        )
        product = np.where(a * b < np.inf, correlate(count, size, *covers) * a * b, np.inf)
        return np.where((a > 0) & (b > 0), product, 0.0)

    return Plan(covariance, _LAYER_BLOCK)
