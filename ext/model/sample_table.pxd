"""Makes the table of an empirical size: the columns of families/empirical.pxd."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.families.empirical cimport Column
from model.families.mixture cimport NUDGE


cdef extern from *:
    const double MOST_NUDGE "1e-9"  # of a tail's probability, so a rare claim keeps its own
    const double CLEARANCE "1e-12"  # of a probability: more than its rounding


cdef inline int64_t sample_table_size(int64_t amounts) noexcept nogil:
    return <int>Column.COLUMNS * (amounts + 1)


cdef inline int64_t merge_claims(double* amounts, double* weights, int64_t length) noexcept nogil:
    """Of ascending amounts, in place. Returns how many distinct ones have some weight."""
    cdef int64_t i, count = 0
    cdef double mass = 0.0
    cdef int exponent
    for i in range(length):
        mass = max(mass, weights[i])
    libm.frexp(mass, &exponent)
    for i in range(length):
        mass = libm.ldexp(weights[i], -exponent)  # which is exact, and keeps the sums in range
        if mass > 0.0 and count and amounts[i] == amounts[count - 1]:
            weights[count - 1] += mass
        elif mass > 0.0:
            amounts[count], weights[count], count = amounts[i], mass, count + 1
    return count


cdef inline void fill_sample_table(
    const double* values, const double* masses, int64_t count, double* table
) noexcept nogil:
    """Of at least one amount. They ascend strictly, and each has a mass above 0."""
    cdef double* amounts = table + <int>Column.AMOUNTS * (count + 1)
    cdef double* exceeding = table + <int>Column.EXCEEDING * (count + 1)
    cdef double* beyond = table + <int>Column.BEYOND * (count + 1)
    cdef double* hazards = table + <int>Column.HAZARDS * (count + 1)
    cdef double* reach = table + <int>Column.REACH * (count + 1)
    cdef double* guide = table + <int>Column.GUIDE * (count + 1)
    cdef double odds, cell, below = 0.0
    cdef int64_t i, place = 0
    amounts[count], exceeding[count], beyond[count] = values[count - 1], 0.0, 0.0
    for i in range(count - 1, -1, -1):
        amounts[i], exceeding[i] = values[i], exceeding[i + 1] + masses[i]
        beyond[i] = beyond[i + 1] + (amounts[i + 1] - amounts[i]) * exceeding[i + 1]
    # The nudge makes ppf(k / count) the k-th claim in spite of rounding.
    hazards[0], reach[count] = 0.0, INFINITY
    for i in range(count):
        below += masses[i]
        odds = below / exceeding[i + 1]
        hazards[i + 1] = libm.log1p(odds)
        reach[i] = hazards[i + 1] + min(NUDGE * odds, MOST_NUDGE)
    for i in range(count + 1):
        cell = -libm.log1p(-<double>i / <double>count * (1.0 - CLEARANCE))
        while reach[place] < cell:
            place += 1
        guide[i] = <double>place
