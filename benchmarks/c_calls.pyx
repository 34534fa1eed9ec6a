"""Loops in C over the functions of largeclaims.h, for test_embedding.py."""
from largeclaims cimport poisson_pareto as pp

pp.import_kernels()


def one_by_one(const double[::1] n, const double[::1] alpha, const double[::1] t, double[::1] out):
    cdef Py_ssize_t i
    with nogil:
        for i in range(out.shape[0]):
            out[i] = pp.total_corr(n[i], alpha[i], t[i])


def at_once(const double[::1] n, const double[::1] alpha, const double[::1] t, double[::1] out):
    cdef Py_ssize_t step = sizeof(double)
    with nogil:
        pp.total_corr_array(out.shape[0], &n[0], step, &alpha[0], step, &t[0], step, &out[0], step)
