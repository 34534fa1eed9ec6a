"""The classes of counts, sizes and covers in compiled code, where each makes a handle."""

import inspect
import operator
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from largeclaims._model import counts, covers, treaty
from largeclaims._model.sizes import composite, empirical, mixture, parametric
from largeclaims._numba.handles import (
    HANDLE,
    addresses,
    at,
    c_string,
    check,
    entry,
    new_error,
    no_handle,
    own,
    struct,
)
from largeclaims._numba.tools import REAL, Implementation, compiled, extending, jitable
from largeclaims._numba.workers import on_workers

_call_make = entry("make")
_NO_NUMBERS = 0.0, 0.0, 0.0, 0.0
_NO_LISTS, _NO_PARTS = np.empty((0, 0)), np.empty(0, np.intp)
_SUM, _SHARE, _REINSTATED = map(c_string, ("Sum", "Share", "Reinstated"))


@jitable
def _make(name: Any, numbers: Any, lists: Any, parts: Any) -> Any:
    """The lists are the rows of an array, and the parts are addresses."""
    length, step, made = lists.shape[1], lists.strides[0], np.empty(1, np.intp)
    rows = at(lists), at(lists) + step, at(lists) + 2 * step
    recipe, error = struct((at(name), numbers, length, rows, len(parts), at(parts))), new_error()
    check(_call_make((recipe, at(made), at(error))), error)
    return own(made[0])


@on_workers(no_handle)
def _of_numbers(name: Any, numbers: Any, parts: Any) -> Any:
    return _make(name, numbers, _NO_LISTS, parts)


@jitable
def _plain(name: Any, a: Any = 0, b: Any = 0, c: Any = 0, d: Any = 0) -> Any:
    return _of_numbers(name, (float(a), float(b), float(c), float(d)), _NO_PARTS)


@jitable
def _holding(name: Any, parts: Any, a: Any = 0, b: Any = 0, c: Any = 0) -> Any:
    return _of_numbers(name, (float(a), float(b), float(c), 0.0), addresses(parts))


@compiled
def _entry(values: Any, i: Any, length: Any) -> Implementation:
    """Of a list of that length, or a single number."""

    def listed(values: Any, i: int, length: int) -> Any:
        if len(values) != length:
            raise ValueError("the lists must have the same length")
        return values[i]

    return (lambda values, i, length: values) if isinstance(values, REAL) else listed


@jitable
def _rows(first: Any, second: Any = 0.0, third: Any = 0.0) -> Any:
    length = len(first)
    lists = np.empty((3, length))
    for i in range(length):
        lists[0, i] = first[i]
        lists[1, i], lists[2, i] = _entry(second, i, length), _entry(third, i, length)
    return lists


@on_workers(no_handle)
def _of_lists(name: Any, numbers: Any, lists: Any, parts: Any) -> Any:
    return _make(name, numbers, _rows(*lists), parts)


@on_workers(no_handle)
def _weighted(name: Any, parts: Any, weights: Any) -> Any:
    if len(weights) != len(parts):
        raise ValueError("weights must be a list with one entry for each size")
    return _make(name, _NO_NUMBERS, _rows(weights), parts)


@jitable
def _pairs(name: Any, first: Any, second: Any) -> Any:
    return _of_lists(name, _NO_NUMBERS, (first, second), _NO_PARTS)


def _empirical(name: Any) -> Callable[..., Any]:
    def body(amounts: Any, weights: Any = None) -> Any:
        if weights is None:
            return _pairs(name, amounts, 1.0)
        return _pairs(name, amounts, weights)

    return body


def _treaty(name: Any) -> Callable[..., Any]:
    def body(
        cover: Any,
        share: Any = 1,
        aggregate_deductible: Any = 0,
        aggregate_limit: Any = np.inf,
        reinstatements: Any = None,
    ) -> Any:
        if reinstatements is None:
            return _holding(name, (cover,), share, aggregate_deductible, aggregate_limit)
        terms = float(share), float(aggregate_deductible), float(aggregate_limit), 0.0
        return _of_lists(_REINSTATED, terms, (reinstatements,), addresses((cover,)))

    return body


# Each gives the body of its class, from the name under which the core knows that.
_BODIES: dict[type, Callable[[Any], Callable[..., Any]]] = {
    counts.Poisson: lambda name: lambda mean: _plain(name, mean),
    counts.NegativeBinomial: lambda name: lambda mean, variance: _plain(name, mean, variance),
    counts.Binomial: lambda name: lambda trials, p: _plain(name, trials, p),
    parametric.Pareto: lambda name: lambda alpha, threshold=1: _plain(name, alpha, threshold),
    parametric.GeneralizedPareto: lambda name: (
        lambda xi, scale, threshold=0: _plain(name, xi, scale, threshold)
    ),
    parametric.Exponential: lambda name: lambda scale, threshold=0: _plain(name, scale, threshold),
    parametric.LogNormal: lambda name: lambda mu, sigma: _plain(name, mu, sigma),
    parametric.Gamma: lambda name: lambda shape, scale: _plain(name, shape, scale),
    parametric.Weibull: lambda name: lambda shape, scale: _plain(name, shape, scale),
    parametric.Burr: lambda name: lambda alpha, gamma, scale: _plain(name, alpha, gamma, scale),
    parametric.LogGamma: lambda name: lambda shape, alpha: _plain(name, shape, alpha),
    parametric.TemperedPareto: lambda name: (
        lambda alpha, threshold, scale, power=1: _plain(name, alpha, threshold, scale, power)
    ),
    parametric.PiecewisePareto: lambda name: (
        lambda alphas, thresholds: _pairs(name, alphas, thresholds)
    ),
    empirical.Empirical: _empirical,
    mixture.Mixture: lambda name: lambda sizes, weights: _weighted(name, addresses(sizes), weights),
    composite.Truncated: lambda name: lambda size, upper: _holding(name, (size,), upper),
    composite.Capped: lambda name: lambda size, limit: _holding(name, (size,), limit),
    composite.Spliced: lambda name: (
        lambda body, tail, tail_weight: _holding(name, (body, tail), tail_weight)
    ),
    composite.ConstantExcess: lambda name: (
        lambda tail, lower, upper: _holding(name, (tail,), lower, upper)
    ),
    covers.Total: lambda name: lambda: _plain(name),
    covers.Largest: lambda name: (
        lambda n, attachment=0, limit=np.inf: _plain(name, n, attachment, limit)
    ),
    covers.NthLargest: lambda name: lambda n: _plain(name, n),
    covers.Ecomor: lambda name: lambda n: _plain(name, n),
    covers.ExcessOfLoss: lambda name: (
        lambda attachment, limit=np.inf: _plain(name, attachment, limit)
    ),
    covers.Ranked: lambda name: (
        lambda shares, attachments=0.0, limits=np.inf: _of_lists(
            name, _NO_NUMBERS, (shares, attachments, limits), _NO_PARTS
        )
    ),
    covers.Retained: lambda name: lambda cover: _holding(name, (cover,)),
    treaty.Treaty: _treaty,
}


def _add(a: Any, b: Any) -> Implementation:
    return (lambda a, b: _holding(_SUM, (a, b))) if a == b == HANDLE else None


def _multiply(a: Any, b: Any) -> Implementation:
    if a == HANDLE and isinstance(b, REAL):
        return lambda a, b: _holding(_SHARE, (a,), b)
    return (lambda a, b: b * a) if b == HANDLE and isinstance(a, REAL) else None


def _as_in_python(kind: type, body: Callable[..., Any]) -> Callable[..., Implementation]:
    """A compiled body cannot have arguments that are keywords only, so they are checked here."""
    signature = inspect.signature(kind)

    @wraps(body)
    def choose(*arguments: Any, **keywords: Any) -> Implementation:
        signature.bind(*arguments, **keywords)
        return body

    return choose


def register() -> None:
    for kind, body in _BODIES.items():
        extending.overload(kind, strict=False)(_as_in_python(kind, body(c_string(kind.__name__))))
    for function, choose in [
        (operator.add, _add),
        (operator.iadd, _add),
        (operator.mul, _multiply),
    ]:
        extending.overload(function, strict=False)(choose)
