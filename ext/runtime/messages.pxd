"""Each failure in words, for Python and for C.

A text has fields as in Python's format strings, which text.pxd fills. The failure's figures are `a`
and `b`, and `simulate` is that function's name in the caller's language.
"""
from libc.math cimport INFINITY

from runtime.status cimport Failure, Status


cdef enum Fault:  # as largeclaims/api.h numbers its statuses
    NO_FAULT
    INVALID
    TOLERANCE
    MEMORY
    TIME


cdef struct Wording:
    Fault fault
    const char* text


cdef inline Wording wording(const Failure* failure) noexcept nogil:
    cdef Status status = failure.status
    if status == Status.REFUSED or status == Status.UNREACHED:
        return Wording(INVALID if status == Status.REFUSED else TOLERANCE, failure.text)
    if status == Status.OVERFLOWED:
        return Wording(TOLERANCE, "the moment exists, but its integrand overflows a double")
    if status == Status.OUT_OF_RANGE:
        return Wording(
            TOLERANCE, "the model's parameters are so extreme that a step overflows a double"
        )
    if status == Status.NOT_CONVERGED:
        return Wording(
            TOLERANCE,
            "the quadrature reached a relative error of {a:.1e}, not {b:g}: the claim size may be "
            "too rough, or its tail too near the edge of having this moment",
        )
    if status == Status.UNSETTLED_TAIL and failure.figures[1] == INFINITY:
        return Wording(
            TOLERANCE,
            "the claim size's tail is not settled as far as it can be computed, so it is not known "
            "whether its moment of order {a:.4g} exists: give the cover a limit, truncate the "
            "size, or use one of this library's sizes",
        )
    if status == Status.UNSETTLED_TAIL:
        return Wording(
            TOLERANCE,
            "the claim size's tail is not settled as far as it can be computed, so its moment of "
            "order {a:.4g} is uncertain by {b:.0e} of itself: give the cover a limit, truncate the "
            "size, or use one of this library's sizes",
        )
    if status == Status.RANKS_TOO_FAR_APART:
        return Wording(
            INVALID,
            "ranks {a:,.0f} to {b:,.0f} lie so far apart that integrating over them is too much "
            "work: use covers whose ranks lie closer, or simulate",
        )
    if status == Status.ALPHA_TOO_SMALL:
        return Wording(INVALID, "alpha must be at least {b} for this moment, got {a}")
    if status == Status.TOO_MANY_TERMS:
        return Wording(INVALID, "these ranks need {a:,.0f} terms a point; the limit is {b:,.0f}")
    if status == Status.TOO_MANY_CLAIMS:
        return Wording(
            INVALID,
            "simulating these covers takes {a:.1e} claims, and the limit is {b:.0e}: use fewer "
            "years, or the exact moments",
        )
    if status == Status.NO_SINGLE_LAW:
        return Wording(
            INVALID,
            "there is no exact distribution that gives this figure, as it depends on several "
            "payments of one year together, or on unequal shares of the ranks: use {simulate}",
        )
    if status == Status.TREATY_TOO_ROUGH and failure.figures[0] < 1.0:
        return Wording(
            TOLERANCE,
            "this figure could be had only to a relative error of {a:.0e}, and {b:g} is promised. "
            "It rests on too rough a law, for which {simulate} serves, or on too remote years",
        )
    if status == Status.TREATY_TOO_ROUGH:
        return Wording(
            TOLERANCE,
            "this figure could be had to no digit at all, and {b:g} is promised. It rests on too "
            "rough a law, for which {simulate} serves, or on too remote years",
        )
    if status == Status.OVERLAP and failure.figures[0] == INFINITY:
        return Wording(
            INVALID,
            "the cover could pay more than the claims, so it has no retention: its parts overlap, "
            "and together they can take more than 100% of large claims",
        )
    if status == Status.OVERLAP:
        return Wording(
            INVALID,
            "the cover could pay more than the claims, so it has no retention: its parts overlap, "
            "and together they can take more than 100% of claims of {a:,.12g}",
        )
    if status == Status.TOO_MUCH_WORK:
        return Wording(
            TOLERANCE, "this distribution takes too much work even at its coarsest: use {simulate}"
        )
    if status == Status.TOO_ROUGH:
        return Wording(
            TOLERANCE,
            "rtol={b:g} cannot be reached at the level {a} within the work limit: give a larger "
            "rtol, or a level farther from 1",
        )
    if status == Status.YEARS_TOO_ROUGH:
        return Wording(
            TOLERANCE,
            "the chance for a {a:,.0f}-year total could be had only to {b:.1g}, as that is too "
            "rough: use method='normal', or {simulate}",
        )
    if status == Status.INTERRUPTED:
        return Wording(TIME, "the time limit was reached")
    return Wording(MEMORY, "there is not enough memory for this calculation")
