"""The core sets the default floating-point state itself. This does so for arithmetic in Python."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from largeclaims._kernels._core import DefaultFloats

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def in_default_floats(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with DefaultFloats():
            return function(*arguments, **keywords)

    return call
