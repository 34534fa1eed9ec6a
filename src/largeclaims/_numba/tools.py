"""numba's own modules, and short ways to teach it a function."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # numba's annotations are partial, and it need not be installed
    llvm: Any
    cgutils: Any
    extending: Any
    ir: Any
    njit: Any
    templates: Any
    types: Any
else:
    import llvmlite.binding as llvm
    from llvmlite import ir
    from numba import extending, njit, types
    from numba.core import cgutils
    from numba.core.typing import templates

__all__ = ["cgutils", "extending", "ir", "llvm", "njit", "templates", "types"]

Implementation = Callable[..., Any] | None
REAL = (types.Boolean, types.Integer, types.Float)


def compiled(choose: Callable[..., Implementation]) -> Any:
    """A function for compiled code alone, whose body `choose` picks from the argument types."""
    extending.overload(choose, strict=False)(choose)
    return choose


def jitable(function: Callable[..., Any]) -> Any:
    return extending.register_jitable(function)


def always(body: Callable[..., Any]) -> Callable[..., Implementation]:
    """What numba's `overload` takes, for one body whatever the types."""
    return wraps(body)(lambda *_, **__: body)
