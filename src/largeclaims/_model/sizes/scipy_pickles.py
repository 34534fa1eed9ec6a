"""Pickles a SciPy random variable as the public calls that make it.

SciPy's own pickle of one may fail, as it holds local classes and functions, or load as another
law: any `Normal` comes back as the standard one. Frozen distributions pickle as they are.
"""

import copy
import inspect
import operator
import pickle
import pkgutil
import sys
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from largeclaims._model.sizes.outside import Outside, is_variable

_PROBES = np.array([-3.0, -1.0, 0.0, 1.0, 3.0])  # positions at which a copy must have the density
_SAME = 1e-12  # in the log of two densities
_WRONG_GUESS = AttributeError, KeyError, TypeError, ValueError


class _Call:
    """Its pickle, or its deep copy, is the call's result. It may be made of calls itself."""

    def __init__(self, function: Any, /, *arguments: Any, **keywords: Any) -> None:
        if keywords:
            function = _Call(partial(partial, **keywords), function)
        self._parts = function, *arguments
        self.attributes: dict[str, float] = {}  # to set on the result

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.call, self._parts, (None, self.attributes) if self.attributes else None


def _public(name: str) -> _Call:
    return _Call(pkgutil.resolve_name, f"scipy.stats:{name}")


def _named(thing: Any, name: str) -> Any:
    """By its name in scipy.stats, if it has that one."""
    return _public(name) if getattr(sys.modules["scipy.stats"], name, None) is thing else thing


def _family(kind: type) -> Any:
    if kind.__name__ == "StandardNormal":
        return _public("Normal")
    if kind.__name__ == "CustomDistribution":  # its formulas are methods of what it was made from
        for source in (x.__self__ for x in vars(kind).values() if inspect.ismethod(x)):
            name = str(getattr(source, "name", ""))
            return _Call(_public("make_distribution"), _named(source, name))
    return _named(kind, kind.__name__)


def _monotonic(law: Any) -> _Call:
    inner, function = law._dist, law._g
    if function in (np.exp, np.log):
        return _Call(_public(function.__name__), _recipe(inner))
    if ".__rtruediv__." in function.__qualname__:
        return _Call(operator.truediv, 1, _recipe(inner))
    number = inspect.getclosurevars(function).nonlocals["other"]
    if ".__rpow__." in function.__qualname__:
        return _Call(operator.pow, number, _recipe(inner))
    # An even power takes the absolute value itself.
    return _Call(operator.pow, _recipe(inner if number % 2 else inner._dist), number)


def _making(law: Any) -> _Call:
    match type(law).__name__:
        case "Mixture":
            return _Call(_public("Mixture"), [*map(_recipe, law.components)], weights=law.weights)
        case "TruncatedDistribution":
            return _Call(_public("truncate"), _recipe(law._dist), lb=law.lb, ub=law.ub)
        case "OrderStatisticDistribution":
            return _Call(_public("order_statistic"), _recipe(law._dist), r=law.r, n=law.n)
        case "ShiftedScaledDistribution":
            return _Call(operator.add, _Call(operator.mul, _recipe(law._dist), law.scale), law.loc)
        case "FoldedDistribution":
            return _Call(abs, _recipe(law._dist))
        case "MonotonicTransformedDistribution":
            return _monotonic(law)
    return _Call(_family(type(law)), **law._original_parameters)


def _recipe(law: Any) -> _Call:
    call = _making(law)
    if isinstance(tol := getattr(law, "tol", None), float):
        call.attributes["tol"] = tol
    return call


def _are_alike(law: Any, other: Any) -> bool:
    a, b = Outside(law), Outside(other)
    x = a.amount(_PROBES) if a.lower > -np.inf else _PROBES
    has_support = (a.lower, a.upper) == (b.lower, b.upper)
    return has_support and np.allclose(a.log_pdf(x), b.log_pdf(x), 0, _SAME, equal_nan=True)


def for_pickle(argument: Any) -> Any:
    """What to pickle in place of a model's argument.

    SciPy keeps the parts of a variable private. So they give only a guess, which has to match.
    """
    if isinstance(argument, tuple):
        return tuple(map(for_pickle, argument))
    if not is_variable(argument):
        return argument
    with suppress(*_WRONG_GUESS):
        if _are_alike(argument, copy.deepcopy(recipe := _recipe(argument))):
            return recipe
    with suppress(*_WRONG_GUESS):
        if _are_alike(argument, pickle.loads(pickle.dumps(argument))):
            return argument
    raise pickle.PicklingError(
        f"cannot tell how SciPy made {argument}, so it cannot be pickled: give the size as a "
        "frozen distribution, such as scipy.stats.lognorm(s)"
    )
