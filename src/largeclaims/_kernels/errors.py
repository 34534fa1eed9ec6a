"""Turns the core's status codes into exceptions."""

from largeclaims._errors import ToleranceError
from largeclaims._words import counted


def _unsettled(order: float, doubt: float) -> str:
    moment = f"its moment of order {order:.4g}"
    effect = f"{moment} is uncertain by {doubt:.0e} of itself"
    if doubt == float("inf"):
        effect = f"it is not known whether {moment} exists"
    return (
        f"the claim size's tail is not settled as far as it can be computed, so {effect}: "
        "give the cover a limit, truncate the size, or use one of this library's sizes"
    )


def _error(status: str, a: float, b: float) -> Exception:
    match status:
        case "overflowed":
            return ToleranceError("the moment exists, but its integrand overflows a double")
        case "not converged":
            return ToleranceError(
                f"the quadrature reached a relative error of {a:.1e}, not {b:g}: the claim size "
                "may be too rough, or its tail too near the edge of having this moment"
            )
        case "unsettled tail":
            return ToleranceError(_unsettled(a, b))
        case "ranks too far apart":
            return ValueError(
                f"ranks {a:,.0f} to {b:,.0f} lie so far apart that integrating over them is too "
                "much work: use covers whose ranks lie closer, or simulate"
            )
        case "alpha too small":
            return ValueError(f"alpha must be at least {b} for this moment, got {a}")
        case "too many terms":
            return ValueError(f"these ranks need {a:,.0f} terms a point; the limit is {b:,.0f}")
        case "too many claims":
            return ValueError(
                f"simulating these covers takes {a:.1e} claims, and the limit is {b:.0e}: "
                "use fewer years, or the exact moments"
            )
        case "no single law":
            return ValueError(
                "there is no exact distribution that gives this figure, as it depends on several "
                "payments of one year together, or on unequal shares of the ranks: "
                "use Portfolio.simulate"
            )
        case "treaty too rough":
            reached = f"only to a relative error of {a:.0e}" if a < 1 else "to no digit at all"
            return ToleranceError(
                f"this figure could be had {reached}, and {b:g} is promised. It rests on years "
                "that are too remote, or on too rough a law: use Portfolio.simulate"
            )
        case "too much work":
            return ToleranceError(
                "this distribution takes too much work even at its coarsest: use Portfolio.simulate"
            )
        case "too rough":
            return ToleranceError(
                f"rtol={b:g} cannot be reached at the level {a!r} within the work limit: "
                "give a larger rtol, or a level farther from 1"
            )
        case "years too rough":
            return ToleranceError(
                f"the chance for {counted(int(a), 'year')} could be had only to {b:.1g}, "
                "as their sum is too rough: use method='normal', or Portfolio.simulate"
            )
    return MemoryError("there is not enough memory for this calculation")


def error_for(status: str, a: float, b: float, element: int) -> Exception:
    """The exception for a status and its two figures. `failed_element` reads the element back."""
    error = _error(status, a, b)
    vars(error)["_element"] = element
    return error


def failed_element(error: Exception) -> int | None:
    """The number of the element at which the core failed, counting with the last axis fastest."""
    element: int | None = vars(error).pop("_element", None)
    return element
