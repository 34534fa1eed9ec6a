"""The general engine of the C API through ctypes, with the signatures that its header declares."""

import ctypes
import re
from pathlib import Path

import numpy as np

import largeclaims as lc

HEADER = Path(lc.get_include(), "largeclaims/api.h").read_text()
SIGNATURES = {
    name: [" ".join(x.split()) for x in parameters.split(",")]
    for name, parameters in re.findall(r"LARGECLAIMS_API [^(\n]*\blc_(\w+)\(([^)]*)\)", HEADER)
}
NUMBERS = {name: int(x) for name, x in re.findall(r"LARGECLAIMS_(\w+) = (\d+)", HEADER)}
_SCALARS = {"double": ctypes.c_double, "size_t": ctypes.c_size_t, "uint64_t": ctypes.c_uint64}


class Error(ctypes.Structure):
    _fields_ = (
        ("status", ctypes.c_int),
        ("element", ctypes.c_size_t),
        ("message", ctypes.c_char * 400),
    )


class Limits(ctypes.Structure):
    _fields_ = (("threads", ctypes.c_int), ("seconds", ctypes.c_double))


class Request(ctypes.Structure):
    _fields_ = (
        ("question", ctypes.c_int),
        *((name, ctypes.c_void_p) for name in ("count", "size", "cover", "other")),
        ("arguments", ctypes.c_double * 4),
    )


class Figure(ctypes.Structure):
    _fields_ = (("value", ctypes.c_double), ("error", ctypes.c_double), ("method", ctypes.c_char_p))


class RefusedError(Exception):
    def __init__(self, error):
        super().__init__(error.message.decode("ascii"))
        self.status, self.element = error.status, error.element


class Handle:
    def __init__(self, address, free):
        self._as_parameter_, self.free = address, free

    def __del__(self):
        self.free(self._as_parameter_)


def _argument(parameter, value):
    if "*" not in parameter:
        return _SCALARS[parameter.split()[0]](value)
    if isinstance(value, Limits):
        return ctypes.byref(value)
    if isinstance(value, list) and "double" not in parameter:
        return (ctypes.c_void_p * len(value))(*(x._as_parameter_ for x in value))
    return (
        np.asarray(value, float).ctypes
        if isinstance(value, list)
        else getattr(value, "ctypes", value)
    )


class Engine:
    """engine.NAME(...) calls lc_NAME. It gives the handle or number, if `out` is left out."""

    def __init__(self, library):
        self.library = library

    def __getattr__(self, name):
        def call(*values):
            parameters, error, out = SIGNATURES[name], Error(), None
            given = [_argument(*pair) for pair in zip(parameters, values, strict=False)]
            if len(values) == len(parameters) - 2:
                out = ctypes.c_void_p() if "**" in parameters[-2] else ctypes.c_double()
                given.append(ctypes.byref(out))
            status = self.library[f"lc_{name}"](*given, ctypes.byref(error))
            assert status == error.status
            if status:
                assert out is None or out.value is None or np.isnan(out.value)
                raise RefusedError(error)
            if isinstance(out, ctypes.c_void_p):
                return Handle(out, self.library[f"lc_{name.split('_')[0]}_free"])
            return None if out is None else out.value

        return call
