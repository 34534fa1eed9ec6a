"""The moments of a model's covers: by a closed form where there is one, and else by quadrature.

A covariance or correlation of a model with one cover is that of the cover with itself.
"""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN

from closed_form.models cimport closed_moment, closed_pair
from model.cover cimport Cover
from model.question cimport Model, Points, answer_all
from moments.existence cimport growth_of
from moments.quadrature cimport Cumulant, integrate
from runtime.workspace cimport Workspace, has_failed


cdef extern from *:
    const double FLOOR_SHARE "1e-3"  # of the product of two standard deviations: see Cumulant


cdef inline double find_cumulant(
    const Model* model, const Cover* cover, int order, Workspace* space
) noexcept nogil:
    cdef double value
    if order <= 2 and closed_moment(model, cover, order, &value, &space.failure):
        return value
    return integrate(model.count, model.size, Cumulant(order, cover, cover, 0.0, 0.0), space)


ctypedef double (*FindCumulant)(const Model*, const Cover*, int, Workspace*) noexcept nogil


cdef inline double cumulant(
    const Model* model, int cover, int order, Workspace* space
) noexcept nogil:
    cdef volatile FindCumulant one_copy = find_cumulant
    return one_copy(model, &model.covers[cover], order, space)


cdef inline double deviations(const Model* model, Workspace* space) noexcept nogil:
    """The product of the two covers' standard deviations."""
    cdef double first = libm.sqrt(cumulant(model, 0, 2, space))
    return first * (libm.sqrt(cumulant(model, 1, 2, space)) if model.cover_count == 2 else first)


cdef inline double joint_cumulant(
    const Model* model, double scale, Workspace* space
) noexcept nogil:
    cdef double floor = 0.0 if scale == INFINITY else FLOOR_SHARE * scale
    cdef Cumulant request = Cumulant(2, &model.covers[0], &model.covers[1], 0.0, floor)
    return integrate(model.count, model.size, request, space)


cdef inline void mean(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    answer_all(points, cumulant(model, 0, 1, space))


cdef inline void var(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    answer_all(points, cumulant(model, 0, 2, space))


cdef inline void std(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    answer_all(points, libm.sqrt(cumulant(model, 0, 2, space)))


cdef inline void skewness(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    cdef double value = cumulant(model, 0, 3, space)
    cdef double variance
    if libm.isfinite(value):
        variance = cumulant(model, 0, 2, space)
        value = value / variance / libm.sqrt(variance) if variance > 0.0 else NAN
    answer_all(points, value)


cdef inline void cov(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    cdef double value, scale
    if model.cover_count == 1:
        value = cumulant(model, 0, 2, space)
    elif not closed_pair(model, False, &value):
        value = joint_cumulant(model, NAN, space)  # most need no scale, which takes two integrals
        if libm.isnan(value) and not has_failed(space):
            scale = deviations(model, space)
            value = joint_cumulant(model, scale if scale > 0.0 else 0.0, space)
    answer_all(points, value)


cdef inline void corr(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    cdef double value, scale
    if not closed_pair(model, True, &value):
        scale = deviations(model, space)
        if not 0.0 < scale < INFINITY:
            value = NAN
        elif model.cover_count == 1:
            value = 1.0
        else:
            value = min(max(joint_cumulant(model, scale, space) / scale, -1.0), 1.0)
    answer_all(points, value)


cdef inline void leading_rank(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    answer_all(points, growth_of(model.covers, model.count.most).rank)
