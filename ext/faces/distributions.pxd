"""The loops of the distribution solvers, on NumPy arrays."""
cimport numpy as cnp
from libc.stdint cimport int64_t

from distribution.convolution cimport Convolution
from distribution.transforms cimport Claims, Pivots, Transform
from faces.arrays cimport doubles, new_array
from faces.calls cimport end_call, python_caller
from faces.engine cimport Engine
from runtime.pool cimport share
from runtime.work cimport Caller, Task, Worker
from vector.panels cimport NODES


cdef enum:
    TERMS_IN_UNIT = 8  # nodes times frequencies in a unit of work


cdef inline Claims claims_from(cnp.ndarray rows) except *:
    cdef int64_t size = cnp.PyArray_DIM(rows, 1)
    cdef const double* data = doubles(rows, 3 * size)
    return Claims(size, data, data + size, data + 2 * size)


cdef inline object run_transform(
    const Engine* engine, Task task, Transform* job, int64_t frequencies, int64_t terms
):
    cdef cnp.ndarray out = new_array((2 * frequencies,))
    cdef Caller caller = python_caller()
    cdef int64_t vectors = (frequencies + engine.lanes - 1) // engine.lanes
    job.frequencies, job.out = frequencies, doubles(out, 2 * frequencies)
    with nogil:
        share(task, job, vectors, engine.lanes * terms // TERMS_IN_UNIT + 1, &caller)
    end_call()
    return out.view("complex128")


cdef inline object claim_transform(const Engine* engine, cnp.ndarray claims, int64_t frequencies):
    cdef Transform job
    job.claims = claims_from(claims)
    return run_transform(engine, engine.claim_task, &job, frequencies, job.claims.size)


cdef inline object pivot_transform(
    const Engine* engine, cnp.ndarray pivots, above_start, above, all_below, below,
    double count_above, double dispersion, int64_t frequencies,
):
    cdef Transform job
    cdef int64_t size = cnp.PyArray_DIM(pivots, 1)
    cdef const double* data = doubles(pivots, 6 * size)
    job.pivots = Pivots(
        size, data, data + size, data + 2 * size, data + 3 * size, data + 4 * size, data + 5 * size
    )
    job.above_start, job.above = claims_from(above_start), claims_from(above)
    job.claims, job.below = claims_from(all_below), claims_from(below)
    if size % NODES or job.above.size not in (0, size) or job.below.size not in (0, size):
        raise ValueError("expected whole panels")
    job.count_above, job.dispersion = count_above, dispersion
    cdef int64_t terms = 4 * size + job.claims.size + job.above_start.size
    return run_transform(engine, engine.pivot_task, &job, frequencies, terms)


cdef inline object compound_transform(
    const Engine* engine, cnp.ndarray claim, double dispersion, double exponent, double turns
):
    cdef Transform job
    cdef int64_t count = cnp.PyArray_SIZE(claim) // 2
    cdef const double* parts = doubles(claim, 2 * count)
    cdef cnp.ndarray out = new_array((2 * count,))
    job.frequencies, job.out, job.dispersion = count, doubles(out, 2 * count), dispersion
    with nogil:
        engine.compound_transform(&job, parts, exponent, turns)
    end_call()
    return out.view("complex128")


cdef inline int add_sizes(
    const Engine* engine, cnp.ndarray law, cnp.ndarray powers, cnp.ndarray sizes,
    cnp.ndarray weights, cnp.ndarray copies, double lowest, double highest,
) except -1:
    cdef int64_t rows = cnp.PyArray_DIM(powers, 0), length = cnp.PyArray_DIM(powers, 1)
    cdef int64_t count = cnp.PyArray_DIM(sizes, 1), ties = cnp.PyArray_DIM(weights, 2)
    cdef Convolution job = Convolution(
        length, doubles(law, length), rows, doubles(powers, rows * length), count,
        doubles(sizes, 4 * count), ties, doubles(weights, count * rows * ties),
        doubles(copies, rows), <int64_t>lowest, <int64_t>highest,
    )
    cdef Caller caller = python_caller()
    cdef Worker worker = Worker(&caller, 0)
    with nogil:
        engine.add_sizes(&job, &worker)
    return end_call()
