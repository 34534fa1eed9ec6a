"""Tables whose row differs from lane to lane: see rows.h."""
from vector.vec cimport vec


cdef extern from "vector/rows.h" nogil:
    enum:
        ROW_TERMS "LC_ROW_TERMS"

    vec row_entry "lc_row_entry"(const double* table, vec row)
    void row_polynomials "lc_row_polynomials"(const double* table, vec row, vec x, vec* out)
