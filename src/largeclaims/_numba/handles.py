"""The C API's handles as values of compiled code, which numba's reference counts free.

An address is an integer here. numba frees a variable after its last use, but keeps the arguments
of a call until it returns. So the address of an argument is good throughout a function, and an
array of the function's own must be used again after its address has been.
"""

from typing import Any

import numpy as np

from largeclaims._errors import ToleranceError
from largeclaims._numba.symbols import call, call_c, table_of
from largeclaims._numba.tools import cgutils, extending, ir, jitable, types

# Of largeclaims/api.h.
_TOLERANCE, _NO_MEMORY = 2, 3
_MESSAGE_AT, _ERROR_BYTES = 16, 416


def _struct(name: str, **members: Any) -> Any:
    """A new type of numba's, whose members are read as attributes."""
    kind = type(name, (types.Type,), {"__module__": __name__})
    globals()[name] = kind  # a cached function is a pickle, which names it

    def describe(model: Any, manager: Any, own: Any) -> None:
        extending.models.StructModel.__init__(model, manager, own, list(members.items()))

    model = type(f"{name}Model", (extending.models.StructModel,), {"__init__": describe})
    extending.register_model(kind)(model)
    for member in members:
        extending.make_attribute_wrapper(kind, member, f"_{member}")
    return kind(f"largeclaims.{name}")


HANDLE = _struct("Handle", owner=types.MemInfoPointer(types.voidptr), address=types.intp)
PORTFOLIO = _struct("Portfolio", count=HANDLE, size=HANDLE)
DISTRIBUTION = _struct("Distribution", law=HANDLE)


def _destructor(module: Any, word: Any) -> Any:
    pointer = ir.IntType(8).as_pointer()
    signature = ir.FunctionType(ir.VoidType(), [pointer, word, pointer])
    function = cgutils.get_or_insert_function(module, signature, "largeclaims_destroy")
    if function.is_declaration:
        function.linkage = "linkonce_odr"
        builder = ir.IRBuilder(function.append_basic_block())
        address = builder.load(builder.bitcast(function.args[0], word.as_pointer()))
        call(builder, "release", ir.VoidType(), address)
        builder.ret_void()
    return function


def _emit_owner(_: Any, address: Any) -> tuple[Any, Any]:
    """Takes over a new handle."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = arguments[0].type
        size = word(context.get_abi_sizeof(word))
        owner = context.nrt.meminfo_alloc_dtor(builder, size, _destructor(builder.module, word))
        data = context.nrt.meminfo_data(builder, owner)
        builder.store(arguments[0], builder.bitcast(data, word.as_pointer()))
        return cgutils.make_anonymous_struct(builder, [owner, arguments[0]])

    return HANDLE(types.intp), emit


def _holder(kind: Any) -> Any:
    """Makes that struct from a tuple of handles."""

    def typed(_: Any, handles: Any) -> tuple[Any, Any] | None:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            context.nrt.incref(builder, handles, arguments[0])
            return cgutils.make_anonymous_struct(
                builder, cgutils.unpack_tuple(builder, arguments[0])
            )

        return (kind(handles), emit) if set(handles) == {HANDLE} else None

    return extending.intrinsic(typed)


def _emit_struct(_: Any, fields: Any) -> tuple[Any, Any]:
    """The address of a copy of a tuple, on the stack of the function that asks."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        memory = cgutils.alloca_once_value(builder, arguments[0])
        return builder.ptrtoint(memory, context.get_value_type(types.intp))

    return types.intp(fields), emit


def _emit_address(_: Any, array: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.ptrtoint(data, context.get_value_type(types.intp))

    return types.intp(array), emit


def _text_at(context: Any, builder: Any, data: Any, owner: Any = None) -> Any:
    """A string on C's own bytes. numba's string functions take seconds to compile."""
    text = cgutils.create_struct_proxy(types.unicode_type)(context, builder)
    word = context.get_value_type(types.intp)
    text.data, text.length = data, call_c(builder, "strlen", word, data)
    text.kind, text.is_ascii, text.hash = text.kind.type(1), text.is_ascii.type(1), word(-1)
    text.meminfo = text.meminfo.type(None) if owner is None else owner
    return text._getvalue()


def _emit_message(_: Any, error: Any) -> tuple[Any, Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(error)(context, builder, arguments[0])
        data = builder.gep(array.data, [context.get_value_type(types.intp)(_MESSAGE_AT)])
        context.nrt.incref(builder, error, arguments[0])
        return _text_at(context, builder, data, array.meminfo)

    return types.unicode_type(error), emit


def _emit_lasting_text(_: Any, address: Any) -> tuple[Any, Any]:
    """Of a string that is never freed."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _text_at(context, builder, builder.inttoptr(arguments[0], cgutils.voidptr_t))

    return types.unicode_type(types.intp), emit


def entry(name: str) -> Any:
    """Calls that function of the table on a tuple of its arguments, and gives the status."""

    def typed(_: Any, values: Any) -> tuple[Any, Any]:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            given = cgutils.unpack_tuple(builder, arguments[0])
            return call(builder, name, ir.IntType(32), table_of(builder), *given)

        return types.int32(values), emit

    return extending.intrinsic(typed)


own = extending.intrinsic(_emit_owner)
at, _message = extending.intrinsic(_emit_address), extending.intrinsic(_emit_message)
struct, lasting_text = extending.intrinsic(_emit_struct), extending.intrinsic(_emit_lasting_text)
as_portfolio, as_distribution = _holder(PORTFOLIO), _holder(DISTRIBUTION)


def no_handle(_: Any) -> Any:
    """For a model that could not be made. Whatever is made or asked of it fails in turn."""
    return own(0)


@jitable
def addresses(handles: Any) -> Any:
    found = np.empty(len(handles), np.intp)
    for i in range(len(handles)):
        found[i] = handles[i]._address
    return found


@jitable
def new_error() -> Any:
    return np.empty(_ERROR_BYTES, np.uint8)


@jitable
def check(status: int, error: Any) -> None:
    """Raises what Python would."""
    if not status:
        return
    message = _message(error)
    if status == _TOLERANCE:
        raise ToleranceError(message)
    if status == _NO_MEMORY:
        raise MemoryError(message)
    raise ValueError(message)


def c_string(text: str) -> Any:
    """A constant of the compiled code."""
    return np.frombuffer(text.encode() + b"\0", np.uint8)
