"""The moments of plain covers: by a closed form where there is one, and else by quadrature."""
from libc.math cimport INFINITY

from closed_form.models cimport closed_moment, closed_pair
from model.cover cimport Cover
from model.question cimport Estimate, Model, exactly
from moments.quadrature cimport Cumulant, integrate
from runtime.workspace cimport Workspace


cdef extern from *:
    const double FLOOR_SHARE "1e-3"  # of the product of two standard deviations: see Cumulant


cdef inline Estimate find_cumulant(const Model* model, int order, Workspace* space) noexcept nogil:
    """Of the model's first cover."""
    cdef const Cover* cover = model.covers
    cdef double value
    if order <= 2 and closed_moment(model, cover, order, &value, &space.failure):
        return exactly(value)
    return integrate(model.count, model.size, Cumulant(order, cover, cover, 0.0, 0.0), space)


cdef inline Estimate find_covariance(
    const Model* model, double scale, Workspace* space
) noexcept nogil:
    """Of its two covers. `scale` is the product of their standard deviations.

    That takes two integrals, and most need none. So it may be given as NaN, and a result of NaN
    with no failure then asks for it.
    """
    cdef double value, floor = 0.0 if scale == INFINITY else FLOOR_SHARE * scale
    if closed_pair(model, False, &value):
        return exactly(value)
    cdef Cumulant request = Cumulant(2, &model.covers[0], &model.covers[1], 0.0, floor)
    return integrate(model.count, model.size, request, space)


cdef inline bint closed_correlation(const Model* model, double* value) noexcept nogil:
    return closed_pair(model, True, value)
