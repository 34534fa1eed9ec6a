"""The functions of `poisson_pareto` in compiled code."""

# numba joins tuples of mixed types only with +.
# ruff: noqa: RUF005
from collections.abc import Sequence
from typing import Any

import numpy as np

from largeclaims import poisson_pareto
from largeclaims._kernels import core
from largeclaims._numba.symbols import call
from largeclaims._numba.tools import (
    REAL,
    Implementation,
    cgutils,
    compiled,
    extending,
    ir,
    templates,
    types,
)
from largeclaims._numba.workers import nans, on_workers

_MAX_TABLE_RANK = poisson_pareto._MAX_TABLE_RANK
_MAX_MEAN = core.MAX_MEAN
_BAD_RANK = f"n must be a whole number from 0 to {_MAX_TABLE_RANK:,}"
_BAD_MEAN = f"t must be from 0 to {_MAX_MEAN:g}"


def _on_stack(builder: Any, values: Sequence[Any]) -> Any:
    """A pointer to a C array of the values."""
    memory = cgutils.alloca_once_value(builder, cgutils.pack_array(builder, values))
    return builder.bitcast(memory, values[0].type.as_pointer())


def _emit_scalar(_: Any, kernel: Any, inputs: Any) -> tuple[Any, Any]:
    """The C API's scalar form, on a tuple of numbers."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        given = zip(cgutils.unpack_tuple(builder, arguments[1]), inputs, strict=True)
        values = [context.cast(builder, value, kind, types.float64) for value, kind in given]
        return call(builder, "scalar", ir.DoubleType(), arguments[0], _on_stack(builder, values))

    return types.float64(types.intc, inputs), emit


def _emit_array(_: Any, kernel: Any, count: Any, operands: Any) -> tuple[Any, Any]:
    """The C API's array form, on a tuple of numbers and 1-D arrays that ends with the output."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        zero, one = (context.get_constant(types.intp, number) for number in (0, 1))
        pointers, strides = [], []
        for value, kind in zip(cgutils.unpack_tuple(builder, arguments[2]), operands, strict=True):
            if isinstance(kind, types.Array):
                array = context.make_array(kind)(context, builder, value)
                repeats = builder.icmp_signed("==", array.nitems, one)
                stride = builder.extract_value(array.strides, 0)
                pointers.append(array.data)
                strides.append(builder.select(repeats, zero, stride))
            else:
                number = context.cast(builder, value, kind, types.float64)
                pointers.append(_on_stack(builder, [number]))
                strides.append(zero)
        tables = _on_stack(builder, pointers), _on_stack(builder, strides)
        call(builder, "array", ir.VoidType(), *arguments[:2], *tables)

    return types.void(types.intc, types.intp, operands), emit


def _emit_table(_: Any, n: Any, alpha: Any, t: Any, out: Any) -> tuple[Any, Any]:
    """The C API's product table."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(out)(context, builder, arguments[3]).data
        call(builder, "product_table", ir.VoidType(), *arguments[:3], data)

    return types.void(types.intp, types.float64, types.float64, out), emit


_scalar = extending.intrinsic(_emit_scalar)
_array = extending.intrinsic(_emit_array)
_table = extending.intrinsic(_emit_table)


def _is_doubles(kind: Any) -> bool:
    return isinstance(kind, types.Array) and kind.dtype == types.float64 and kind.aligned


@compiled
def _shapes(inputs: Any) -> Implementation:
    """The shapes of the arrays among the inputs."""
    if not len(inputs):
        return lambda inputs: ()
    if isinstance(inputs[0], types.Array):
        return lambda inputs: (inputs[0].shape,) + _shapes(inputs[1:])
    return lambda inputs: _shapes(inputs[1:])


def _extent(vector: Any) -> tuple[Any, Any]:
    """The address of a 1-D array's lowest byte, and that after its highest."""
    first, span = np.intp(vector.ctypes.data), (vector.size - 1) * vector.strides[0]
    return first + min(span, 0), first + max(span, 0) + vector.itemsize


def _is_overwritten(column: Any, out: Any) -> bool:
    """Whether writing an element of one 1-D array may change another element's input."""
    (low, high), (out_low, out_high) = _extent(column), _extent(out)
    if out.size <= 1 or high <= out_low or out_high <= low:
        return False
    step = abs(out.strides[0])
    if column.size != out.size or column.strides[0] != out.strides[0] or step < out.itemsize:
        return True
    # In step with each other, they are safe as the same array or as two columns of a table.
    return low != out_low and not out.itemsize <= (low - out_low) % step <= step - out.itemsize


@compiled
def _columns(inputs: Any, shape: Any, out: Any) -> Implementation:
    """Each input as a number or a 1-D array of doubles that writing the 1-D `out` leaves alone."""
    if not len(inputs):
        return lambda inputs, shape, out: ()
    first = inputs[0]
    if isinstance(first, REAL):
        return lambda inputs, shape, out: inputs[:1] + _columns(inputs[1:], shape, out)
    if first.ndim == 0:
        return lambda inputs, shape, out: (inputs[0].item(),) + _columns(inputs[1:], shape, out)

    def keep(inputs: Any, shape: Any, out: Any) -> Any:
        column = inputs[0].copy() if _is_overwritten(inputs[0], out) else inputs[0]
        return (column,) + _columns(inputs[1:], shape, out)

    def flatten(inputs: Any, shape: Any, out: Any) -> Any:
        column = np.broadcast_to(np.asarray(inputs[0], np.float64), shape).flatten()
        return (column,) + _columns(inputs[1:], shape, out)

    return keep if _is_doubles(first) and first.ndim == len(shape) == 1 else flatten


@compiled
def _evaluate(kernel: Any, inputs: Any, out: Any) -> Implementation:
    """A ufunc's call, for any types that it takes here."""
    arrays = [kind for kind in inputs if isinstance(kind, types.Array)]
    if not all(isinstance(kind.dtype if kind in arrays else kind, REAL) for kind in inputs):
        return None

    def allocate(kernel: Any, inputs: Any, out: Any) -> Any:
        return _evaluate(kernel, inputs, np.empty(np.broadcast_shapes(*_shapes(inputs))))

    def fill_number(kernel: Any, inputs: Any, out: Any) -> Any:
        out[()] = _scalar(kernel, _columns(inputs, out.shape, out))
        return out

    def fill_vector(kernel: Any, inputs: Any, out: Any) -> Any:
        for shape in (out.shape,) + _shapes(inputs):
            if shape[0] != 1 and shape[0] != out.size:
                raise ValueError("the inputs do not broadcast to the shape of out")
        _array(kernel, out.size, _columns(inputs, out.shape, out) + (out,))
        return out

    def fill(kernel: Any, inputs: Any, out: Any) -> Any:
        # numba's ravel goes by the layout in the array's type, and this by the array's own.
        flat = np.ascontiguousarray(out).ravel()
        _array(kernel, out.size, _columns(inputs, out.shape, flat) + (flat,))
        if flat.ctypes.data != out.ctypes.data:
            out[...] = flat.reshape(out.shape)
        return out

    if isinstance(out, types.NoneType):
        return allocate if arrays else lambda kernel, inputs, out: _scalar(kernel, inputs)
    if not (_is_doubles(out) and out.mutable) or any(kind.ndim > out.ndim for kind in arrays):
        return None
    if out.ndim == 0:
        return fill_number
    return fill_vector if all(kind.ndim == 1 for kind in (*arrays, out)) else fill


@compiled
def _all_nan(inputs: Any, out: Any) -> Implementation:
    """For shapes that do not broadcast: `out`, or an array like the first with the most axes."""

    def fill(inputs: Any, out: Any) -> Any:
        out[...] = np.nan
        return out

    if not isinstance(out, types.NoneType):
        return fill
    first = int(np.argmax([getattr(kind, "ndim", -1) for kind in inputs]))
    return lambda inputs, out: np.full(inputs[first].shape, np.nan)


@on_workers(lambda given: _all_nan(*given[1:]))
def _on_arrays(kernel: Any, inputs: Any, out: Any) -> Any:
    return _evaluate(kernel, inputs, out)


def _evaluator(*kinds: Any) -> Any:
    """Numbers alone never raise."""
    return _on_arrays if any(isinstance(kind, types.Array) for kind in kinds) else _evaluate


def _teach(kernel: int, ufunc: np.ufunc) -> None:
    def of_three(a: Any, b: Any, c: Any, out: Any = None) -> Implementation:
        evaluate = _evaluator(a, b, c, out)
        return lambda a, b, c, out=None: evaluate(kernel, (a, b, c), out)

    def of_four(a: Any, b: Any, c: Any, d: Any, out: Any = None) -> Implementation:
        evaluate = _evaluator(a, b, c, d, out)
        return lambda a, b, c, d, out=None: evaluate(kernel, (a, b, c, d), out)

    # The key is not the ufunc, or numba would turn a call on arrays into a loop over scalars.
    choose = of_three if ufunc.nin == 3 else of_four
    choose.__name__ = choose.__qualname__ = ufunc.__name__
    template = templates.make_overload_template(choose, choose, {}, strict=False, inline="never")
    templates.infer(template)
    templates.infer_global(ufunc, types.Function(template))


def _no_table(given: Any) -> Any:
    n = given[0]
    size = int(n) if 1 <= n <= _MAX_TABLE_RANK else 1
    return nans(size, size)


@on_workers(_no_table)
def _tabulate(n: Any, alpha: Any, t: Any) -> Any:
    if not (0 <= n <= _MAX_TABLE_RANK and n == int(n)):
        raise ValueError(_BAD_RANK)
    if not alpha > 0:
        raise ValueError("alpha must be a number above 0")
    if not 0 <= t <= _MAX_MEAN:
        raise ValueError(_BAD_MEAN)
    out = np.empty((int(n), int(n)))
    _table(int(n), alpha, t, out)
    return out


def _product_table(n: Any, alpha: Any, t: Any) -> Implementation:
    are_numbers = all(isinstance(kind, REAL) for kind in (n, alpha, t))
    return (lambda n, alpha, t: _tabulate(n, alpha, t)) if are_numbers else None


def register() -> None:
    for helper in (_extent, _is_overwritten):
        extending.register_jitable(helper)
    for kernel, name in enumerate(core.API_KERNELS):
        _teach(kernel, getattr(poisson_pareto, name))
    extending.overload(poisson_pareto.product_table, strict=False)(_product_table)
