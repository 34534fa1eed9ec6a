"""The closed forms as kernels, each with the class by which its elements are sorted."""
cimport closed_form.poisson_pareto as pp
from closed_form.berliner_series cimport total_corr_series
from special.incomplete_gamma cimport work_class
from special.plain_cut cimport plain_work_class
from vector.elementary cimport nearest
from vector.elementwise cimport Kernel, make_kernel
from vector.vec cimport above, splat, vec, vmax, where


cdef enum ClosedForm:
    # Compiled programs hold these numbers, which are those of largeclaims/table.h.
    NTH_MOMENT
    PRODUCT_MOMENT
    LARGEST_MEAN
    LARGEST_VAR
    RETAINED_MEAN
    RETAINED_VAR
    ECOMOR_MEAN
    ECOMOR_VAR
    TOTAL_CORR
    TOTAL_CORR_SERIES
    XL_CORR
    # These are private.
    NTH_VAR
    TOTAL_COV
    XL_COV
    CLOSED_FORMS


cdef enum:
    PUBLIC_FORMS = XL_CORR + 1
    SERIES_COST = 1 << 15


cdef extern from *:
    """
    static const void *lc_closed_forms;
    """
    const void* listed_forms "lc_closed_forms"


cdef inline const Kernel* closed_form(int number) noexcept nogil:
    """On a vector path that has listed them."""
    return <const Kernel*>listed_forms + number


cdef inline double in_units(double value, double threshold, int degree) noexcept nogil:
    """An amount to that power, from one in units of the threshold."""
    return value * (threshold if degree else 1.0) * (threshold if degree == 2 else 1.0)


cdef inline vec class_of_rank(const vec* x) noexcept nogil:
    return work_class(x[0], x[2])


cdef inline vec class_of_next_rank(const vec* x) noexcept nogil:
    return plain_work_class(x[0] + 1.0, x[2])


cdef inline vec class_of_moment(const vec* x) noexcept nogil:
    return work_class(x[0], x[3])


cdef inline vec class_of_product(const vec* x) noexcept nogil:
    return work_class(vmax(x[0], x[1]), x[3])


cdef inline vec class_of_layer(const vec* x) noexcept nogil:
    """The class at t; and where that is an upper one, a coarser class at the layer's count."""
    cdef vec tau = pp.layer_count(pp.model(x[0], x[1], x[2], 0.0), pp.log_attachment(x[3]))
    cdef vec whole = work_class(x[0] + 1.0, x[2])
    cdef vec layer = nearest(work_class(x[0] + 1.0, tau) * 0.6)
    layer = layer + where(above(whole, 13.5), splat(21.0), splat(11.0))
    return where(above(whole, 10.5), layer, whole)


cdef inline void list_closed_forms(Kernel* k) noexcept nogil:
    (&listed_forms)[0] = k
    k[<int>NTH_MOMENT] = make_kernel("nth_moment", 4, pp.nth_moment, class_of_moment, 1)
    k[<int>PRODUCT_MOMENT] = make_kernel(
        "product_moment", 4, pp.product_moment, class_of_product, 1
    )
    k[<int>LARGEST_MEAN] = make_kernel("largest_mean", 3, pp.largest_mean, class_of_next_rank, 1)
    k[<int>LARGEST_VAR] = make_kernel("largest_var", 3, pp.largest_var, class_of_next_rank, 1)
    k[<int>RETAINED_MEAN] = make_kernel("retained_mean", 3, pp.retained_mean, class_of_rank, 1)
    k[<int>RETAINED_VAR] = make_kernel("retained_var", 3, pp.retained_var, class_of_rank, 1)
    k[<int>ECOMOR_MEAN] = make_kernel("ecomor_mean", 3, pp.ecomor_mean, class_of_next_rank, 1)
    k[<int>ECOMOR_VAR] = make_kernel("ecomor_var", 3, pp.ecomor_var, class_of_next_rank, 1)
    k[<int>TOTAL_CORR] = make_kernel("total_corr", 3, pp.total_corr, class_of_next_rank, 1)
    k[<int>TOTAL_CORR_SERIES] = make_kernel(
        "total_corr_series", 3, total_corr_series, NULL, SERIES_COST
    )
    k[<int>XL_CORR] = make_kernel("xl_corr", 4, pp.xl_corr, class_of_layer, 1)
    k[<int>NTH_VAR] = make_kernel("nth_var", 3, pp.nth_var, class_of_rank, 1)
    k[<int>TOTAL_COV] = make_kernel("total_cov", 3, pp.total_cov, class_of_next_rank, 1)
    k[<int>XL_COV] = make_kernel("xl_cov", 4, pp.xl_cov, class_of_layer, 1)
