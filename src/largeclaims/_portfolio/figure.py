"""A figure with its error, which every question gives on request."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Concatenate, Literal, ParamSpec, Protocol, cast, overload

import numpy as np

from largeclaims._checks import Array, Numbers, unwrap
from largeclaims._kernels import core

_Arguments = ParamSpec("_Arguments")


@dataclass(frozen=True, eq=False)
class Figure:
    """What a question of a `Portfolio` gives with ``details=True``.

    ``float(figure)`` and ``np.asarray(figure)`` give its value. It has no arithmetic of its own.

    Attributes
    ----------
    value : float or ndarray
        What the question gives without details.
    error : float or ndarray
        How far each value may be from the truth, in the value's own unit. It is 0 for a value
        that is infinite or nan.
    method : str
        The least exact of the methods that any value rests on. From the most exact, they are
        ``"closed form"``, ``"quadrature"``, ``"exact"``, ``"spectral"`` and ``"lattice"``.

    Examples
    --------
    >>> book = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
    >>> figure = book.value_at_risk(lc.Retained(lc.Largest(3)), details=True)
    >>> f"{figure:.2f} +- {figure.error:.2f}, {figure.method}"
    '208.60 +- 0.02, spectral'
    """

    value: Numbers
    error: Numbers
    method: str

    def __post_init__(self) -> None:
        for name in ("value", "error"):
            numbers = unwrap(getattr(self, name))
            if isinstance(numbers, np.ndarray):
                numbers = numbers.view()
                numbers.flags.writeable = False
            object.__setattr__(self, name, numbers)

    def __float__(self) -> float:
        return float(self.value)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.value, dtype) if copy else np.asarray(self.value, dtype)

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Figure)
            and self.method == other.method
            and np.array_equal(self.value, other.value, equal_nan=True)
            and np.array_equal(self.error, other.error)
        )

    def __hash__(self) -> int:
        return hash((self.method, (np.nan_to_num(self.value) + 0.0).tobytes()))

    def __reduce__(self) -> Any:
        return Figure, (self.value, self.error, self.method)


def least_exact(*methods: str) -> str:
    return max(methods, key=core.METHOD_NAMES.index, default=core.METHOD_NAMES[0])


class Question(Protocol[_Arguments]):
    """For a type checker: a method that gives a `Figure` only with ``details=True``."""

    @overload
    def __call__(  # type: ignore[overload-overlap]
        self, *arguments: Any, details: Literal[True], **keywords: Any
    ) -> Figure: ...
    @overload
    def __call__(self, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Numbers: ...


def question(method: Callable[Concatenate[Any, _Arguments], Any]) -> Question[_Arguments]:
    return cast(Any, method)  # type: ignore[no-any-return]
