"""Turns the core's failures into exceptions."""

from largeclaims._errors import ToleranceError

_KINDS = {1: ValueError, 2: ToleranceError}  # by the Fault of ext/runtime/messages.pxd


def error_for(fault: int, message: str, element: int, needs_joint_law: bool) -> Exception:
    """The exception for a failure. The functions below read the rest back."""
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
