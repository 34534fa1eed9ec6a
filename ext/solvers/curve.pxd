"""What a solver gives: the distribution function over a window, at one level of refinement."""
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer


cdef extern from *:
    const double UNSEEN_SHARE "0.05"  # of the tolerance: what is dropped, or wraps round


cdef struct Window:
    double low  # hardly any probability lies below it
    double high


cdef struct Curve:
    Buffer table  # on even steps
    double floor  # an error that comparing two levels does not show
    double drift  # and one in the amounts
    double passband  # periodicity of a higher angular frequency are not seen
    int64_t reach  # in knots: how far from an error the change that shows it may lie
    double lost_area  # above the table, where it is too rough to hold the right integral
