"""Keeps Newton's method inside an interval that is known to hold the root of a rising function."""
from vector.vec cimport below, lt, mask, vec, where


cdef enum:
    # After so many steps every other one bisects, so the loop ends even where Newton's stalls.
    TRUSTED_STEPS = 10


cdef struct Bracket:
    vec low
    vec high


cdef inline void narrow(Bracket* bracket, vec x, vec residual) noexcept nogil:
    cdef mask short = below(residual, 0.0)
    bracket.low, bracket.high = where(short, x, bracket.low), where(short, bracket.high, x)


cdef inline vec next_guess(const Bracket* bracket, int step, vec newton, vec middle) noexcept nogil:
    if step > TRUSTED_STEPS and step % 2:
        return middle
    return where(lt(bracket.low, newton) & lt(newton, bracket.high), newton, middle)
