# Evaluates a tabulated quantile function: see _sizes/table.py.
from libc.stdint cimport int64_t

from vector.elementary cimport exp
from model.quantiles cimport other_hazard
from vector.vec cimport LANES, fma, load, store, vec


def tabulated_quantile(cnp.ndarray edges, cnp.ndarray pieces, cnp.ndarray hazards):
    """exp of a piecewise polynomial in y = log(exp(H) - 1).

    Piece i holds between edges i - 1 and i. Its row is the centre, the reciprocal of the
    half-width, and the coefficients from the highest power down.
    """
    cdef int64_t count = cnp.PyArray_SIZE(hazards)
    cdef int64_t size = cnp.PyArray_SIZE(edges)
    cdef int64_t width = cnp.PyArray_DIM(pieces, 1)
    cdef const double* edge = doubles(edges, size)
    cdef const double* table = doubles(pieces, (size + 1) * width)
    cdef const double* hazard = doubles(hazards, count)
    cdef cnp.ndarray amounts = np.empty_like(hazards)
    cdef double* amount = doubles(amounts, count)
    cdef double[LANES] lanes, column
    cdef const double* piece[LANES]
    cdef int64_t i, j, k, low, span, filled
    cdef vec x, value
    with nogil:
        for k in range((count + LANES - 1) // LANES):
            filled = min(LANES, count - k * LANES)
            for i in range(LANES):
                lanes[i] = hazard[k * LANES + min(i, filled - 1)]
            store(lanes, load(lanes) - other_hazard(load(lanes)))
            for i in range(LANES):
                low, span = 0, size + 1
                while span > 1:
                    low += span // 2 if edge[low + span // 2 - 1] <= lanes[i] else 0
                    span -= span // 2
                piece[i] = table + low * width
                column[i] = piece[i][2]
                lanes[i] = (lanes[i] - piece[i][0]) * piece[i][1]
            x, value = load(lanes), load(column)
            for j in range(3, width):
                for i in range(LANES):
                    column[i] = piece[i][j]
                value = fma(value, x, load(column))
            store(lanes, exp(value))
            for i in range(filled):
                amount[k * LANES + i] = lanes[i]
        clear_flags()
    return amounts
