"""The table of the C API, as symbols that compiled code links to."""

import ctypes
from typing import Any

from largeclaims import _c_api
from largeclaims._numba.tools import cgutils, ir, llvm

_ENTRIES = "scalar array product_table path make release batch solve read simulate figures"


class _ApiTable(ctypes.Structure):
    """lc_table_ of largeclaims/table.h."""

    _fields_ = (("version", ctypes.c_int), *((name, ctypes.c_void_p) for name in _ENTRIES.split()))


def add_symbols() -> None:
    prototype = ctypes.PYFUNCTYPE(ctypes.POINTER(_ApiTable), ctypes.py_object, ctypes.c_char_p)
    unwrap = prototype(("PyCapsule_GetPointer", ctypes.pythonapi))
    table = unwrap(_c_api.table, b"largeclaims._c_api.table").contents
    llvm.add_symbol("largeclaims_table", ctypes.addressof(table))
    for name in _ENTRIES.split():
        llvm.add_symbol(f"largeclaims_{name}", getattr(table, name))


def call_c(builder: Any, name: str, returns: Any, *values: Any) -> Any:
    signature = ir.FunctionType(returns, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def call(builder: Any, name: str, returns: Any, *values: Any) -> Any:
    return call_c(builder, f"largeclaims_{name}", returns, *values)


def table_of(builder: Any) -> Any:
    known = builder.module.globals.get("largeclaims_table")
    return known or ir.GlobalVariable(builder.module, ir.IntType(8), "largeclaims_table")
