"""What becomes of an exception on a thread that works on a parallel loop of numba's.

On its own threads numba drops it, together with the rest of that thread's share of the loop, and
returns as if all were well. On the calling thread it runs on with the exception set, which ends in
a SystemError or a crash. So on any such worker a call that fails gives NaN and a warning instead.
"""

import ctypes
import sys
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from largeclaims._numba.symbols import call, call_c
from largeclaims._numba.tools import cgutils, extending, ir, jitable, llvm, njit, types

_GIL_WAS_FREE = 1  # PyGILState_UNLOCKED
_ALREADY_TOLD = "must not be NULL"  # the C API's words for a part that could not be made
# The threading layers in which the calling thread works too. Each one's runtime has a function that
# gives 0 outside a loop: the second is tbb::task::current_context.
_LAYERS = {
    "numba.np.ufunc.omppool": ("omp_get_level", ctypes.c_int),
    "numba.np.ufunc.tbbpool": ("_ZN3tbb6detail2r115current_contextEv", ctypes.c_size_t),
}


@cache
def _probe(layer: str) -> Callable[[], int]:
    name, returns = _LAYERS[layer]
    try:
        return ctypes.PYFUNCTYPE(returns)((name, ctypes.CDLL(sys.modules[layer].__file__)))
    except AttributeError:  # Windows does not look in the libraries that a module links
        return lambda: 0


@ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_bool))  # type: ignore[untyped-decorator]
def _is_worker(answer: Any) -> None:
    """numba's own threads have no Python code to return to."""
    in_loop = any(_probe(layer)() for layer in _LAYERS if layer in sys.modules)
    answer[0] = in_loop or sys._getframe().f_back is None


@ctypes.CFUNCTYPE(None, ctypes.py_object)  # type: ignore[untyped-decorator]
def _warn(error: object) -> None:
    if _ALREADY_TOLD in str(error):
        return
    try:
        message = f"a call in a parallel loop gives NaN, as it cannot raise: {error}"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    except RuntimeWarning as warning:  # a filter has made it an exception, which would be lost too
        print(f"RuntimeWarning: {warning}", file=sys.stderr)


def add_symbols() -> None:
    for name, function in {"is_worker": _is_worker, "warn": _warn}.items():
        llvm.add_symbol(f"largeclaims_{name}", ctypes.cast(function, ctypes.c_void_p).value)


def _warn_on_worker(context: Any, builder: Any, status: Any) -> Any:
    """Whether this thread is a worker. If so, the failure has been turned into a warning."""
    api = context.get_python_api(builder)
    gil = api.gil_ensure()
    was_free = builder.icmp_signed("==", builder.load(gil), api.gil_state(_GIL_WAS_FREE))
    answer = cgutils.alloca_once_value(builder, ir.IntType(8)(0))
    # A worker never holds the GIL. An exception that is already set must be left to surface.
    with builder.if_then(builder.and_(was_free, cgutils.is_null(builder, api.err_occurred()))):
        call(builder, "is_worker", ir.VoidType(), answer)
    is_worker = cgutils.is_not_null(builder, builder.load(answer))
    with builder.if_then(is_worker):
        context.call_conv.raise_error(builder, api, status)
        kind, error, traceback = (cgutils.alloca_once(builder, api.pyobj) for _ in range(3))
        api.err_fetch(kind, error, traceback)
        call_c(builder, "PyErr_NormalizeException", ir.VoidType(), kind, error, traceback)
        call(builder, "warn", ir.VoidType(), builder.load(error))
        for held in kind, error, traceback:
            api.decref(builder.load(held))
    api.gil_release(gil)
    return is_worker


def _compile(function: Any, kinds: tuple[Any, ...]) -> Any:
    function.compile(kinds)
    return function.overloads[kinds]


def _call_either(context: Any, builder: Any, usual: Any, spare: Any, arguments: Any) -> Any:
    """The usual function on that tuple's members, or else the spare one on the tuple."""
    context.add_linking_libs([usual.library, spare.library])
    values = cgutils.unpack_tuple(builder, arguments)
    status, value = context.call_internal_no_propagate(
        builder, usual.fndesc, usual.signature, values
    )
    result = cgutils.alloca_once_value(builder, value)
    with cgutils.if_unlikely(builder, status.is_error):
        with builder.if_then(builder.not_(_warn_on_worker(context, builder, status))):
            context.call_conv.return_status_propagate(builder, status)
        value = context.call_internal(builder, spare.fndesc, spare.signature, [arguments])
        builder.store(value, result)
    return builder.load(result)


def on_workers(instead: Callable[[Any], Any]) -> Callable[[Callable[..., Any]], Any]:
    """Compiles a function. Where it raises on a worker, `instead` answers from its arguments."""
    internal = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)

    def guard(body: Callable[..., Any]) -> Any:
        functions = internal(body), internal(instead)

        def typed(_: Any, *given: Any) -> tuple[Any, Any]:
            kinds = tuple(map(types.unliteral, given))
            usual, spare = map(_compile, functions, [kinds, (types.Tuple(kinds),)])

            def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
                return _call_either(context, builder, usual, spare, arguments[0])

            return usual.signature.return_type(types.StarArgTuple.from_types(kinds)), emit

        typed.__name__ = typed.__qualname__ = body.__name__
        return extending.intrinsic(typed)

    return guard


@jitable
def nans(rows: int, columns: int) -> Any:
    """With one column, if that many cannot be had."""
    try:
        return np.full((rows, columns), np.nan)
    except Exception:
        return np.full((rows, 1), np.nan)
