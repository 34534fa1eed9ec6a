"""Turns the core's failures into exceptions."""

from largeclaims._errors import ToleranceError
from largeclaims._words import counted

_KINDS = {1: ValueError, 2: ToleranceError}  # by the Fault of ext/runtime/messages.pxd
_LARGEST_IN_FULL = 1e16


def error_for(
    fault: int, text: str, a: float, b: float, element: int, needs_joint_law: bool
) -> Exception:
    """The exception for a failure with two figures. The functions below read the rest back."""
    years = counted(int(a), "year") if "{years}" in text else ""
    shown = (int(x) if x.is_integer() and abs(x) < _LARGEST_IN_FULL else x for x in (a, b))
    figures = dict(zip("ab", shown, strict=True))
    message = text.format(**figures, years=years, simulate="Portfolio.simulate")
    error: Exception = _KINDS.get(fault, MemoryError)(message)
    vars(error).update(_element=element, _needs_joint_law=needs_joint_law)
    return error


def has_no_exact_answer(error: Exception) -> bool:
    """Whether the solvers declined a sound question, so that simulation can answer it."""
    return isinstance(error, ToleranceError) or vars(error).get("_needs_joint_law", False)


def failed_element(error: Exception) -> int | None:
    """The number of the element at which the core failed, counting with the last axis fastest."""
    element: int | None = vars(error).pop("_element", None)
    return element
