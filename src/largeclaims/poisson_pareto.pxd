"""The Poisson-Pareto kernels for Cython. include/largeclaims/api.h states their contract.

Put largeclaims.get_include() in the extension's include_dirs, and call import_kernels() once,
at the top of the module. Strides are in bytes, like those of a memoryview.
"""


cdef extern from "largeclaims.h":
    enum:
        API_VERSION "LARGECLAIMS_API_VERSION"
        STACK_BYTES "LARGECLAIMS_STACK_BYTES"

    int import_kernels "lc_import"() except -1


cdef extern from "largeclaims.h" nogil:
    void product_table "lc_product_table"(size_t n, double alpha, double t, double* out) noexcept

    double nth_moment "lc_nth_moment"(double n, double order, double alpha, double t) noexcept
    void nth_moment_array "lc_nth_moment_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* order, ptrdiff_t order_stride, const double* alpha, ptrdiff_t alpha_stride,
        const double* t, ptrdiff_t t_stride, double* out, ptrdiff_t out_stride,
    ) noexcept

    double product_moment "lc_product_moment"(double m, double n, double alpha, double t) noexcept
    void product_moment_array "lc_product_moment_array"(
        size_t count, const double* m, ptrdiff_t m_stride, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double largest_mean "lc_largest_mean"(double n, double alpha, double t) noexcept
    void largest_mean_array "lc_largest_mean_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double largest_var "lc_largest_var"(double n, double alpha, double t) noexcept
    void largest_var_array "lc_largest_var_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double retained_mean "lc_retained_mean"(double n, double alpha, double t) noexcept
    void retained_mean_array "lc_retained_mean_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double retained_var "lc_retained_var"(double n, double alpha, double t) noexcept
    void retained_var_array "lc_retained_var_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double ecomor_mean "lc_ecomor_mean"(double n, double alpha, double t) noexcept
    void ecomor_mean_array "lc_ecomor_mean_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double ecomor_var "lc_ecomor_var"(double n, double alpha, double t) noexcept
    void ecomor_var_array "lc_ecomor_var_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double total_corr "lc_total_corr"(double n, double alpha, double t) noexcept
    void total_corr_array "lc_total_corr_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double total_corr_series "lc_total_corr_series"(double n, double alpha, double t) noexcept
    void total_corr_series_array "lc_total_corr_series_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        double* out, ptrdiff_t out_stride,
    ) noexcept

    double xl_corr "lc_xl_corr"(double n, double alpha, double t, double attachment) noexcept
    void xl_corr_array "lc_xl_corr_array"(
        size_t count, const double* n, ptrdiff_t n_stride,
        const double* alpha, ptrdiff_t alpha_stride, const double* t, ptrdiff_t t_stride,
        const double* attachment, ptrdiff_t attachment_stride, double* out, ptrdiff_t out_stride,
    ) noexcept
