"""The kernels in a Cython module. setup.py builds it."""
from libc.math cimport INFINITY, sqrt

from largeclaims cimport engine
from largeclaims cimport poisson_pareto as pp

pp.import_kernels()


cpdef double premium(int n, double alpha, double t, double loading) noexcept nogil:
    """The n largest claims, priced by the standard deviation principle."""
    return pp.largest_mean(n, alpha, t) + loading * sqrt(pp.largest_var(n, alpha, t))


def correlations(double n, const double[:] alphas, double t, double[:] out):
    """Berliner's rho for each alpha. A stride of 0 repeats n and t."""
    if len(out) != len(alphas):
        raise ValueError("out and alphas differ in length")
    if len(out):
        with nogil:
            pp.total_corr_array(
                len(out), &n, 0, &alphas[0], alphas.strides[0], &t, 0, &out[0], out.strides[0]
            )


def lognormal_mean(double n, double t, double mu, double sigma):
    """The general engine: the mean of the n largest of a Poisson count of lognormal claims."""
    cdef engine.Count* count = NULL
    cdef engine.Size* size = NULL
    cdef engine.Cover* top = NULL
    cdef engine.Error error
    cdef double mean
    cdef bint failed
    with nogil:
        failed = (
            engine.count_poisson(t, &count, &error)
            or engine.size_lognormal(mu, sigma, &size, &error)
            or engine.cover_largest(n, 0, INFINITY, &top, &error)
            or engine.mean(count, size, top, &mean, &error)
        )
        engine.cover_free(top)
        engine.size_free(size)
        engine.count_free(count)
    if failed:
        raise ValueError(error.message.decode())
    return mean


def lognormal_value_at_risk(double t, double sigma, double level, double rtol):
    """The aggregate loss's value at risk, with its error and its method."""
    cdef engine.Count* count = NULL
    cdef engine.Size* size = NULL
    cdef engine.Cover* total = NULL
    cdef engine.Request request
    cdef engine.Figure figure
    cdef engine.Error error
    cdef bint failed
    with nogil:
        failed = (
            engine.count_poisson(t, &count, &error)
            or engine.size_lognormal(0, sigma, &size, &error)
            or engine.cover_total(&total, &error)
        )
        request.question, request.arguments = engine.VALUE_AT_RISK, [level, 0, 0, 0]
        request.count, request.size, request.cover, request.other = count, size, total, NULL
        failed = failed or engine.figures(1, &request, rtol, NULL, &figure, NULL, &error)
        engine.cover_free(total)
        engine.size_free(size)
        engine.count_free(count)
    if failed:
        raise ValueError(error.message.decode())
    return figure.value, figure.error, figure.method.decode()
