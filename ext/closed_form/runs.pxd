"""The pieces into which a grid is cut.

A column is one value of the inputs that are not ranks, and a cell one value of the ranks. A run
is some cells whose ranks lie close together.
"""
from libc.stdint cimport int64_t

from closed_form.kernels cimport (
    ECOMOR_MEAN, LARGEST_MEAN, NTH_MOMENT, NTH_VAR, PRODUCT_MOMENT, RETAINED_MEAN, RETAINED_VAR,
    XL_CORR, XL_COV,
)
from vector.elementwise cimport BLOCK


cdef enum:
    FORM_INPUTS = 4  # the most of any closed form


cdef struct RunCell:
    int deep  # the rank, or the deeper of product_moment's two
    int shallow  # the other of those two, or else 0
    int64_t offset  # in the output


cdef struct Run:
    const RunCell* cells  # by ascending deep rank, from 1. Neither rank spans over MOST_SHAPES.
    int count
    int shallowest
    int least_shallow


cdef struct Columns:
    int count
    double[FORM_INPUTS][BLOCK] inputs  # by the kernel's positions, with the last vector filled up
    int64_t[BLOCK] offsets  # in the output, ascending


# Writes out[cell + column], and lists the columns where it wrote garbage. Returns how many.
ctypedef int (*RunSolver)(
    int form, const Run* run, const Columns* columns, double* out, int* refused
) noexcept nogil


cdef inline bint is_top(int form) noexcept nogil:
    """Whether it rests on the claim after the n largest."""
    return form not in (NTH_MOMENT, NTH_VAR, PRODUCT_MOMENT, RETAINED_MEAN, RETAINED_VAR)


cdef inline bint is_retained(int form) noexcept nogil:
    return form in (RETAINED_MEAN, RETAINED_VAR)


cdef inline bint has_layer(int form) noexcept nogil:
    return form in (XL_CORR, XL_COV)


cdef inline int order_of(int form) noexcept nogil:
    """How many amounts it multiplies. nth_moment has an input for that."""
    return 1 if form in (LARGEST_MEAN, RETAINED_MEAN, ECOMOR_MEAN) else 2


cdef inline int rank_inputs(int form) noexcept nogil:
    """How many of its inputs are ranks. They come first."""
    return 2 if form == PRODUCT_MOMENT else 1
