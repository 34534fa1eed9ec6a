/* The Poisson-Pareto kernels of largeclaims, for C99 and C++11 or later.
 *
 * Compile with Python's headers and largeclaims.get_include() on the include path. There is
 * nothing to link. Call lc_import() once, with the GIL. After that any thread may call any
 * other function here, without the GIL, until Python is finalised. None of them allocates,
 * locks, starts a thread or fails, and each leaves the floating-point environment as it was.
 *
 * Each kernel has the arguments and the bits of its ufunc in largeclaims.poisson_pareto. An
 * invalid element gives NaN, and so does every call before lc_import().
 *
 * lc_NAME_array computes `count` elements. Each pointer is followed by its stride in BYTES:
 * sizeof(double) for a plain array, or 0 to repeat one value. `out` may be one of the inputs,
 * with the same stride, but may not overlap them in any other way. */
#ifndef LARGECLAIMS_H
#define LARGECLAIMS_H

#include <Python.h>
#include <math.h>
#include <stddef.h>

/* Rises when a function is added. Nothing is ever changed or removed, so a program runs with
 * the largeclaims that it was built against and with every later one. */
#define LARGECLAIMS_API_VERSION 1

/* Enough free stack for any call, in bytes. */
#define LARGECLAIMS_STACK_BYTES (96 * 1024)

#ifdef __cplusplus
extern "C" {
#endif

/* Names that end in an underscore serve the functions below, and are not for callers.
 * Compiled programs hold these numbers and this layout: only append to them. */
enum {
    LARGECLAIMS_NTH_MOMENT_ = 0,
    LARGECLAIMS_PRODUCT_MOMENT_ = 1,
    LARGECLAIMS_LARGEST_MEAN_ = 2,
    LARGECLAIMS_LARGEST_VAR_ = 3,
    LARGECLAIMS_RETAINED_MEAN_ = 4,
    LARGECLAIMS_RETAINED_VAR_ = 5,
    LARGECLAIMS_ECOMOR_MEAN_ = 6,
    LARGECLAIMS_ECOMOR_VAR_ = 7,
    LARGECLAIMS_TOTAL_CORR_ = 8,
    LARGECLAIMS_TOTAL_CORR_SERIES_ = 9,
    LARGECLAIMS_XL_CORR_ = 10,
};

typedef struct {
    int version;
    double (*scalar)(int kernel, const double *inputs);
    /* The operands are the inputs and then the output. */
    void (*array)(int kernel, size_t count, const double *const *operands,
                  const ptrdiff_t *strides);
    void (*product_table)(size_t n, double alpha, double t, double *out);
} lc_table_;

/* The linker keeps one copy for all the source files of a module or program. */
#if defined(_WIN32) || defined(__CYGWIN__)
extern const lc_table_ *lc_api_;
__declspec(selectany) const lc_table_ *lc_api_ = NULL;
#else
extern __attribute__((visibility("hidden"))) const lc_table_ *lc_api_;
__attribute__((weak)) const lc_table_ *lc_api_ = NULL;
#endif

/* Imports largeclaims. Returns 0, or -1 with a Python exception set. Needs the GIL. */
static inline int lc_import(void) {
    const lc_table_ *table;
    PyObject *capsule, *package = PyImport_ImportModule("largeclaims._c_api");
    if (!package) return -1;
    capsule = PyObject_GetAttrString(package, "table");
    Py_DECREF(package);
    if (!capsule) return -1;
    table = (const lc_table_ *)PyCapsule_GetPointer(capsule, "largeclaims._c_api.table");
    Py_DECREF(capsule);
    if (!table) return -1;
    if (table->version < LARGECLAIMS_API_VERSION) {
        PyErr_Format(PyExc_ImportError,
                     "this code was built for version %d of the largeclaims C API, but the "
                     "installed largeclaims has version %d: upgrade it, or rebuild against it",
                     LARGECLAIMS_API_VERSION, table->version);
        return -1;
    }
    if (lc_api_ != table) lc_api_ = table; /* a second import does not race with callers */
    return 0;
}

static inline double lc_scalar_(int kernel, const double *inputs) {
    return lc_api_ ? lc_api_->scalar(kernel, inputs) : (double)NAN;
}

static inline void lc_fill_nan_(size_t count, double *out, ptrdiff_t stride) {
    size_t i;
    for (i = 0; i < count; i++) *(double *)(void *)((char *)out + (ptrdiff_t)i * stride) = NAN;
}

/* Writes the n by n matrix of E X_i X_j to `out`: all NaN if alpha or t is invalid. */
static inline void lc_product_table(size_t n, double alpha, double t, double *out) {
    if (lc_api_) lc_api_->product_table(n, alpha, t, out);
    else lc_fill_nan_(n * n, out, sizeof(double));
}

static inline double lc_nth_moment(double n, double order, double alpha, double t) {
    const double inputs[] = {n, order, alpha, t};
    return lc_scalar_(LARGECLAIMS_NTH_MOMENT_, inputs);
}

static inline void lc_nth_moment_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *order, ptrdiff_t order_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, order, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, order_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_NTH_MOMENT_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_product_moment(double m, double n, double alpha, double t) {
    const double inputs[] = {m, n, alpha, t};
    return lc_scalar_(LARGECLAIMS_PRODUCT_MOMENT_, inputs);
}

static inline void lc_product_moment_array(
    size_t count, const double *m, ptrdiff_t m_stride, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {m, n, alpha, t, out};
    const ptrdiff_t strides[] = {m_stride, n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_PRODUCT_MOMENT_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_largest_mean(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_LARGEST_MEAN_, inputs);
}

static inline void lc_largest_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_LARGEST_MEAN_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_largest_var(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_LARGEST_VAR_, inputs);
}

static inline void lc_largest_var_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_LARGEST_VAR_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_retained_mean(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_RETAINED_MEAN_, inputs);
}

static inline void lc_retained_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_RETAINED_MEAN_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_retained_var(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_RETAINED_VAR_, inputs);
}

static inline void lc_retained_var_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_RETAINED_VAR_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_ecomor_mean(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_ECOMOR_MEAN_, inputs);
}

static inline void lc_ecomor_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_ECOMOR_MEAN_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_ecomor_var(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_ECOMOR_VAR_, inputs);
}

static inline void lc_ecomor_var_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_ECOMOR_VAR_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_total_corr(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_TOTAL_CORR_, inputs);
}

static inline void lc_total_corr_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_TOTAL_CORR_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_total_corr_series(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_TOTAL_CORR_SERIES_, inputs);
}

static inline void lc_total_corr_series_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_TOTAL_CORR_SERIES_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline double lc_xl_corr(double n, double alpha, double t, double attachment) {
    const double inputs[] = {n, alpha, t, attachment};
    return lc_scalar_(LARGECLAIMS_XL_CORR_, inputs);
}

static inline void lc_xl_corr_array(
    size_t count, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride,
    const double *attachment, ptrdiff_t attachment_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, attachment, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, attachment_stride, out_stride};
    if (lc_api_) lc_api_->array(LARGECLAIMS_XL_CORR_, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

#ifdef __cplusplus
}
#endif

#endif
