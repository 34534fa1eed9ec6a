"""Takes a continuous `scipy.stats` distribution as a claim size."""

import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any, Self

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._model.display import short
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.built_in import BuiltIn
from largeclaims._model.sizes.mixed import Mixed
from largeclaims._model.sizes.outside import is_stock, is_variable
from largeclaims._model.sizes.scipy_law import ScipyLaw
from largeclaims._model.sizes.scipy_pickles import for_pickle
from largeclaims._model.sizes.scipy_twins import (
    arguments_of,
    frozen_twin,
    sample_twin,
    variable_twin,
)
from largeclaims._model.sizes.table_grid import TableGrid
from largeclaims._model.value import Value, literal


class _Tabulated(Size):
    """A grid of SciPy laws, each made when first used. They are numbered as their tables are."""

    _law: Callable[[int], ScipyLaw]

    def __init__(self, make: Callable[[int], Any], shape: tuple[int, ...]) -> None:
        law = cache(lambda i: ScipyLaw(make(i)))
        self._freeze(_law=law, _tables=TableGrid(lambda i: law(i).table, shape))

    @property
    def _tail_index(self) -> Numbers:  # type: ignore[override]
        return checks.unwrap(self._each(lambda law: law.table.tail_index))

    def _each(self, method: Callable[..., Numbers], *arguments: Numbers) -> Array:
        which, *arrays = np.broadcast_arrays(self._tables.which, *arguments)
        out = np.empty(which.shape)
        for i in np.unique(self._tables.which):
            chosen = which == i
            out[chosen] = method(self._law(int(i)), *(x[chosen] for x in arrays))
        return out

    def _breaks(self) -> Array:
        return self._law(int(self._tables.which)).table.breaks

    def _hazard(self, x: Numbers) -> Array:
        return self._each(ScipyLaw.hazard, x)

    def _quantile(self, hazard: Numbers) -> Array:
        return self._each(ScipyLaw.quantile, hazard)

    def _hazard_rate(self, x: Numbers) -> Array:
        return self._each(ScipyLaw.hazard_rate, x)


def describe(law: Any) -> str:
    """Source text for a size, where SciPy's own repr is only an address."""
    if not is_stock(law):
        return repr(law)
    return f"scipy.stats.{law.dist.name}({', '.join(map(literal, arguments_of(law)))})"


def as_size(name: str, law: Any) -> Size:
    """A size of ours as it is, and a SciPy distribution as one."""
    if isinstance(law, BuiltIn):
        return law
    if isinstance(law, Size):
        law._tables  # noqa: B018  # so that every part of it shares them
        return law
    if twin := sample_twin(law):
        return twin
    stats = sys.modules.get("scipy.stats")
    if stats and isinstance(law, stats.rv_continuous) and not law.shapes:
        law = law()
    family = getattr(law, "dist", None)
    frozen = stats is not None and isinstance(family, stats.rv_continuous)
    if not (frozen or is_variable(law)):
        raise ValueError(
            f"{name} must be a claim size, such as Pareto(2.5), or a continuous scipy.stats "
            f"distribution with its parameters (use Empirical for a discrete one), "
            f"got {short(law)}"
        )
    with np.errstate(all="ignore"):
        lower = np.asarray(law.support()[0], dtype=np.float64)
    if np.isnan(lower).any():
        raise ValueError(f"{name} has parameters that SciPy rejects: {describe(law)}")
    checks.require(
        f"the smallest value of {name}",
        lower,
        lower >= 0,
        "0 or more, as a claim cannot be negative (use a law on the positive numbers, such as "
        "LogNormal, Gamma or scipy.stats.truncnorm)",
    )
    if not frozen:
        if lower.ndim:
            raise ValueError(
                f"{name} has array parameters, which need a frozen scipy.stats distribution, "
                "such as scipy.stats.lognorm(s)"
            )
        if hasattr(law, "components"):
            parts = tuple(as_size(name, part) for part in law.components)
            return Mixed(parts, np.array(law.weights, dtype=np.float64))
        return variable_twin(law) or _Tabulated(lambda _: law, ())
    if twin := frozen_twin(law):
        return twin
    grid = np.broadcast_arrays(*arguments_of(law))
    return _Tabulated(lambda i: law.dist(*(x.flat[i] for x in grid)), grid[0].shape)


def _comparable(argument: object) -> object:
    """SciPy's frozen distributions are equal only to themselves."""
    if isinstance(argument, tuple):
        return tuple(map(_comparable, argument))
    return describe(argument) if is_stock(argument) else argument


class HoldsSizes(Value):
    """Keeps each size as it was given under its own name, and as a `Size` under a private one."""

    def _hold(self, **laws: Any) -> None:
        for name, law in laws.items():
            self._freeze(**{name: law, "_" + name: as_size(name, law)})

    def __reduce__(self) -> tuple[Callable[[], Self], tuple[()]]:
        return partial(type(self), **{k: for_pickle(x) for k, x in self._arguments().items()}), ()

    def __copy__(self) -> Self:
        """It never changes. The usual copy would be given what stands for a law in a pickle."""
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _key(self) -> tuple[object, ...]:
        return tuple(map(_comparable, super()._key()))

    def _shown(self, name: str) -> str:
        held = getattr(self, f"_{name}", None)
        if isinstance(held, tuple):
            return f"[{', '.join(map(describe, getattr(self, name)))}]"
        return describe(getattr(self, name)) if isinstance(held, Size) else super()._shown(name)
