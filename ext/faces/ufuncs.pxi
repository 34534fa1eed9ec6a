# The ufuncs, each with the class by which its elements are sorted.
from libc.math cimport NAN

cimport model.bands as bands
cimport closed_form.berliner_series as berliner_series
cimport model.count_law as count_law
cimport closed_form.poisson_pareto as pp
cimport model.quantiles as quantiles
from vector.elementary cimport nearest
from special.gamma_ratio cimport complete_power
from special.incomplete_gamma cimport power_moment, work_class
from vector.vec cimport above, mask, splat, vec, vmax, where, within


cdef vec class_of_rank(const vec* x) noexcept nogil:
    return work_class(x[0], x[2])


cdef vec class_of_next_rank(const vec* x) noexcept nogil:
    return work_class(x[0] + 1.0, x[2])


cdef vec class_of_moment(const vec* x) noexcept nogil:
    return work_class(x[0], x[3])


cdef vec class_of_product(const vec* x) noexcept nogil:
    return work_class(vmax(x[0], x[1]), x[3])


cdef vec class_of_layer(const vec* x) noexcept nogil:
    """The class at t; and where that is an upper one, a coarser class at the layer's count."""
    cdef vec tau = pp.layer_count(pp.model(x[0], x[1], x[2], 0.0), pp.log_attachment(x[3]))
    cdef vec whole = class_of_next_rank(x)
    cdef vec layer = nearest(work_class(x[0] + 1.0, tau) * 0.6)
    layer = layer + where(above(whole, 13.5), splat(21.0), splat(11.0))
    return where(above(whole, 10.5), layer, whole)


cdef vec gamma_p_formula(const vec* x) noexcept nogil:
    cdef mask valid = within(x[0], 1e-300, 1e15) & within(x[1], 1e-300, pp.MAX_MEAN)
    return where(valid, power_moment(x[0], splat(0.0), x[0], x[1], valid), splat(NAN))


cdef vec gamma_ratio_formula(const vec* x) noexcept nogil:
    cdef vec end = x[0] + x[1]
    cdef mask valid = within(x[0], 1e-300, 1e15) & above(end, 0.0)
    return where(valid, complete_power(x[0], x[1], end, splat(1.0)), splat(NAN))


cdef vec count_mass(const vec* x) noexcept nogil:
    return count_law.mass(x[0], x[1], x[2], x[3])


cdef void pareto_stream(const double** columns, int size, double* results) noexcept nogil:
    apply_to_all(quantiles.pareto_quantile, 3, columns, size, results)


cdef void lognormal_stream(const double** columns, int size, double* results) noexcept nogil:
    apply_to_all(quantiles.lognormal_quantile, 3, columns, size, results)


add_ufunc("nth_moment", 4, pp.nth_moment, class_of_moment)
add_ufunc("product_moment", 4, pp.product_moment, class_of_product)
add_ufunc("largest_mean", 3, pp.largest_mean, class_of_next_rank)
add_ufunc("largest_var", 3, pp.largest_var, class_of_next_rank)
add_ufunc("retained_mean", 3, pp.retained_mean, class_of_rank)
add_ufunc("retained_var", 3, pp.retained_var, class_of_rank)
add_ufunc("ecomor_mean", 3, pp.ecomor_mean, class_of_next_rank)
add_ufunc("ecomor_var", 3, pp.ecomor_var, class_of_next_rank)
add_ufunc("total_corr", 3, pp.total_corr, class_of_next_rank)
add_ufunc("total_corr_series", 3, berliner_series.total_corr_series, NULL, 1 << 15)
add_ufunc("xl_corr", 4, pp.xl_corr, class_of_layer)

# Private to the package.
add_ufunc("nth_var", 3, pp.nth_var, class_of_rank)
add_ufunc("gamma_p", 2, gamma_p_formula, NULL)
add_ufunc("gamma_ratio", 2, gamma_ratio_formula, NULL)
add_ufunc("count_mass", 4, count_mass, NULL)
add_ufunc("band_payment", 5, bands.band_payment, NULL)
add_ufunc("pareto_quantile", 3, NULL, NULL, 1, pareto_stream)
add_ufunc("lognormal_quantile", 3, NULL, NULL, 1, lognormal_stream)

MAX_RANK = int(pp.MAX_RANK)
MAX_MEAN = pp.MAX_MEAN
MIN_ALPHA = pp.MIN_ALPHA
