"""A question about a model, asked at some points.

A moment has no arguments but the model. A distribution function has an amount at each point.
"""
from libc cimport math as libm
from libc.stdint cimport int64_t

from model.contract cimport Node
from model.count cimport Count
from model.cover cimport Cover
from model.size cimport Size
from runtime.workspace cimport Workspace


cdef extern from *:
    const double MOMENT_ERROR "1e-10"  # relative, of a closed form or a quadrature that converged


cdef enum:  # units of work
    INTEGRAL = 150
    SOLUTION = 20000  # of a distribution


cdef struct Estimate:
    double value
    double error  # absolute


cdef struct Model:
    const Count* count  # either of these may be NULL, where the question has no use for it
    Size* size
    const Cover* covers
    int64_t cover_count
    # If there are nodes, the question is about the contracts that they make up.
    const Node* nodes
    int64_t node_count
    int64_t contract_count


cdef struct Points:
    int64_t size
    int64_t arguments
    # A column for each argument. They, and `out`, are filled up to a whole widest vector.
    # After the last there is room for the arguments of one point.
    const double* columns
    int64_t stride
    double* out
    double* errors  # a question that leaves them as NaN is as good as a closed form
    const void* tools  # the question's own


# It reports a failure in the workspace.
ctypedef void (*Answer)(const Model* model, const Points* points, Workspace* space) noexcept nogil


cdef struct Question:
    const char* name
    Answer answer
    int64_t work  # at one point, for a simple size
    const void* tools  # whatever else its answer needs
    # Its points share their work, which may change their last digits. So those of a contract are
    # never dealt apart, and those of a plain cover are asked one by one.
    bint at_once


cdef inline Estimate exactly(double value) noexcept nogil:
    return Estimate(value, MOMENT_ERROR * libm.fabs(value) if libm.isfinite(value) else 0.0)


cdef inline Model model_of(const Model* model, const Cover* cover) noexcept nogil:
    """The same claims under one plain cover."""
    return Model(model.count, model.size, cover, 1, NULL, 0, 0)


cdef inline const double* argument(const Points* points, int64_t number) noexcept nogil:
    return points.columns + number * points.stride


cdef inline void answer_all(const Points* points, double value) noexcept nogil:
    cdef int64_t i
    for i in range(points.size):
        points.out[i] = value
