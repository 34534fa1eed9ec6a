"""Turns the core's failures into exceptions."""

from largeclaims._errors import ToleranceError
from largeclaims._words import counted

_KINDS = {1: ValueError, 2: ToleranceError}  # by the Fault of ext/runtime/messages.pxd


def error_for(fault: int, text: str, a: float, b: float, element: int) -> Exception:
    """The exception for a failure with two figures. `failed_element` reads the element back."""
    years = counted(int(a), "year") if "{years}" in text else ""
    message = text.format(a=a, b=b, years=years, simulate="Portfolio.simulate")
    error: Exception = _KINDS.get(fault, MemoryError)(message)
    vars(error)["_element"] = element
    return error


def failed_element(error: Exception) -> int | None:
    """The number of the element at which the core failed, counting with the last axis fastest."""
    element: int | None = vars(error).pop("_element", None)
    return element
