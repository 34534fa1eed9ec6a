"""Questions about the size alone."""
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

from model.count cimport Count
from model.cover cimport Band, Cover, Form, layer_band
from model.question cimport Model, Points, answer_all, argument
from model.size cimport Function, Integrator, Size, hazard_at, layer_given, layer_mean
from moments.quadrature cimport Cumulant, integrate
from runtime.workspace cimport Workspace, carry_on
from vector.vec cimport LANES, load, store


cdef inline void apply(Function function, const Size* size, const Points* points) noexcept nogil:
    cdef int64_t k
    for k in range((points.size + LANES - 1) // LANES):
        store(&points.out[k * LANES], function(size, load(&points.columns[k * LANES])))


cdef inline void hazard(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    apply(model.size.family.hazard, model.size, points)


cdef inline void quantile(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    apply(model.size.family.quantile, model.size, points)


cdef inline void rate(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    apply(model.size.family.rate, model.size, points)


cdef inline void tail_index(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    answer_all(points, model.size.tail.index)


cdef inline double integrate_layer(
    void* space, Size* size, double attachment, double limit
) noexcept nogil:
    """The mean total of a year that expects one claim above the attachment."""
    cdef Count count = Count(1.0, 0.0, 1.0, INFINITY)
    cdef Band band = layer_band(1.0, attachment, limit)
    cdef Cover cover = Cover(Form.BANDED, &band, 1)
    cdef Cumulant request = Cumulant(1, &cover, &cover, hazard_at(size, attachment), 0.0)
    if request.offset == INFINITY:
        return 0.0
    return integrate(&count, size, request, <Workspace*>space).value


cdef inline void layer_means(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    """The arguments are the attachment and the limit."""
    cdef Integrator integrator = Integrator(integrate_layer, space)
    cdef int64_t i
    for i in range(points.size):
        points.out[i] = layer_mean(
            model.size, argument(points, 0)[i], argument(points, 1)[i], &integrator
        )
        if not carry_on(space, 0):
            return


cdef inline void mean_excess(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    cdef Integrator integrator = Integrator(integrate_layer, space)
    cdef double x
    cdef int64_t i
    for i in range(points.size):
        x = points.columns[i]
        if hazard_at(model.size, x) == INFINITY:
            points.out[i] = NAN
        elif model.size.tail.fails_from <= 1.0:
            points.out[i] = INFINITY
        else:
            points.out[i] = layer_given(model.size, x, INFINITY, &integrator)
        if not carry_on(space, 0):
            return
