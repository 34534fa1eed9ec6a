/* Private. Defines the functions of api.h as calls through the table.
 *
 * The file that includes this defines lc_current_(), which gives the table or NULL. In a Python
 * process the functions are inline, and in liblargeclaims they are what it exports. */
#ifndef LARGECLAIMS_CALLS_H
#define LARGECLAIMS_CALLS_H

#include <string.h>

#include "table.h"

#ifdef __cplusplus
extern "C" {
#endif

static inline void lc_fill_nan_(size_t count, double *out, ptrdiff_t stride) {
    size_t i;
    for (i = 0; i < count; i++) *(double *)(void *)((char *)out + (ptrdiff_t)i * stride) = NAN;
}

static inline int lc_not_imported_(void *handle, size_t length, double *out, lc_error *error) {
    static const lc_error refusal = {LARGECLAIMS_NOT_IMPORTED, 0, "call lc_import() first"};
    if (handle) memset(handle, 0, sizeof(void *));
    if (out) lc_fill_nan_(length, out, sizeof(double));
    if (error) *error = refusal;
    return refusal.status;
}

static inline double lc_scalar_(int kernel, const double *inputs) {
    const lc_table_ *table = lc_current_();
    return table ? table->scalar(kernel, inputs) : (double)NAN;
}

static inline void lc_array_(
    int kernel, size_t count, const double *const *operands, const ptrdiff_t *strides, double *out,
    ptrdiff_t out_stride) {
    const lc_table_ *table = lc_current_();
    if (table) table->array(kernel, count, operands, strides);
    else lc_fill_nan_(count, out, out_stride);
}

static inline int lc_make_(const lc_recipe_ *recipe, void *out, lc_error *error) {
    const lc_table_ *table = lc_current_();
    return table ? table->make(table, recipe, out, error) : lc_not_imported_(out, 0, NULL, error);
}

static inline int lc_from_numbers_(
    const char *name, double a, double b, double c, double d, void *out, lc_error *error) {
    const lc_recipe_ recipe = {name, {a, b, c, d}, 0, {NULL}, 0, NULL};
    return lc_make_(&recipe, out, error);
}

static inline int lc_from_lists_(
    const char *name, size_t length, const double *a, const double *b, const double *c, void *out,
    lc_error *error) {
    const lc_recipe_ recipe = {name, {0}, length, {a, b, c}, 0, NULL};
    return lc_make_(&recipe, out, error);
}

static inline int lc_from_parts_(
    const char *name, size_t part_count, const void *parts, double a, double b, double c, void *out,
    lc_error *error) {
    const lc_recipe_ recipe = {name, {a, b, c}, 0, {NULL}, part_count, parts};
    return lc_make_(&recipe, out, error);
}

static inline void lc_free_(void *handle) {
    const lc_table_ *table = lc_current_();
    if (table) table->release(handle);
}

static inline int lc_ask_(
    int question, const lc_count *count, const lc_size *size, const lc_cover *cover,
    const lc_cover *other, double a, double b, double *out, lc_error *error) {
    const lc_request request = {question, count, size, cover, other, {a, b}};
    return lc_batch(1, &request, NULL, out, NULL, error);
}

static inline int lc_read_(
    const lc_distribution *distribution, const char *function, size_t length, const double *x,
    double *out, lc_error *error) {
    const lc_table_ *table = lc_current_();
    if (table) return table->read(table, distribution, function, length, x, out, error);
    return lc_not_imported_(NULL, length, out, error);
}

LARGECLAIMS_API int lc_api_version(void) {
    const lc_table_ *table = lc_current_();
    return table ? table->version : 0;
}

LARGECLAIMS_API const char *lc_vector_path(void) {
    const lc_table_ *table = lc_current_();
    return table ? table->path : "";
}

LARGECLAIMS_API double lc_nth_moment(double n, double order, double alpha, double t) {
    const double inputs[] = {n, order, alpha, t};
    return lc_scalar_(LARGECLAIMS_NTH_MOMENT_, inputs);
}

LARGECLAIMS_API double lc_product_moment(double m, double n, double alpha, double t) {
    const double inputs[] = {m, n, alpha, t};
    return lc_scalar_(LARGECLAIMS_PRODUCT_MOMENT_, inputs);
}

LARGECLAIMS_API double lc_largest_mean(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_LARGEST_MEAN_, inputs);
}

LARGECLAIMS_API double lc_largest_var(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_LARGEST_VAR_, inputs);
}

LARGECLAIMS_API double lc_retained_mean(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_RETAINED_MEAN_, inputs);
}

LARGECLAIMS_API double lc_retained_var(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_RETAINED_VAR_, inputs);
}

LARGECLAIMS_API double lc_ecomor_mean(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_ECOMOR_MEAN_, inputs);
}

LARGECLAIMS_API double lc_ecomor_var(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_ECOMOR_VAR_, inputs);
}

LARGECLAIMS_API double lc_total_corr(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_TOTAL_CORR_, inputs);
}

LARGECLAIMS_API double lc_total_corr_series(double n, double alpha, double t) {
    const double inputs[] = {n, alpha, t};
    return lc_scalar_(LARGECLAIMS_TOTAL_CORR_SERIES_, inputs);
}

LARGECLAIMS_API double lc_xl_corr(double n, double alpha, double t, double attachment) {
    const double inputs[] = {n, alpha, t, attachment};
    return lc_scalar_(LARGECLAIMS_XL_CORR_, inputs);
}

LARGECLAIMS_API void lc_nth_moment_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *order, ptrdiff_t order_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride, double *out,
    ptrdiff_t out_stride) {
    const double *const operands[] = {n, order, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, order_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_NTH_MOMENT_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_product_moment_array(
    size_t count, const double *m, ptrdiff_t m_stride, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride, double *out,
    ptrdiff_t out_stride) {
    const double *const operands[] = {m, n, alpha, t, out};
    const ptrdiff_t strides[] = {m_stride, n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_PRODUCT_MOMENT_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_largest_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_LARGEST_MEAN_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_largest_var_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_LARGEST_VAR_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_retained_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_RETAINED_MEAN_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_retained_var_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_RETAINED_VAR_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_ecomor_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_ECOMOR_MEAN_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_ecomor_var_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_ECOMOR_VAR_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_total_corr_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_TOTAL_CORR_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_total_corr_series_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, out_stride};
    lc_array_(LARGECLAIMS_TOTAL_CORR_SERIES_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_xl_corr_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, const double *attachment, ptrdiff_t attachment_stride,
    double *out, ptrdiff_t out_stride) {
    const double *const operands[] = {n, alpha, t, attachment, out};
    const ptrdiff_t strides[] = {n_stride, alpha_stride, t_stride, attachment_stride, out_stride};
    lc_array_(LARGECLAIMS_XL_CORR_, count, operands, strides, out, out_stride);
}

LARGECLAIMS_API void lc_product_table(size_t n, double alpha, double t, double *out) {
    const lc_table_ *table = lc_current_();
    if (table) table->product_table(n, alpha, t, out);
    else lc_fill_nan_(n * n, out, sizeof(double));
}

LARGECLAIMS_API void lc_count_free(lc_count *count) {
    lc_free_(count);
}

LARGECLAIMS_API void lc_size_free(lc_size *size) {
    lc_free_(size);
}

LARGECLAIMS_API void lc_cover_free(lc_cover *cover) {
    lc_free_(cover);
}

LARGECLAIMS_API void lc_distribution_free(lc_distribution *distribution) {
    lc_free_(distribution);
}

LARGECLAIMS_API int lc_count_poisson(double mean, lc_count **out, lc_error *error) {
    return lc_from_numbers_("Poisson", mean, 0, 0, 0, out, error);
}

LARGECLAIMS_API int lc_count_negative_binomial(
    double mean, double variance, lc_count **out, lc_error *error) {
    return lc_from_numbers_("NegativeBinomial", mean, variance, 0, 0, out, error);
}

LARGECLAIMS_API int lc_count_binomial(double trials, double p, lc_count **out, lc_error *error) {
    return lc_from_numbers_("Binomial", trials, p, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_pareto(double alpha, double threshold, lc_size **out, lc_error *error) {
    return lc_from_numbers_("Pareto", alpha, threshold, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_generalized_pareto(
    double xi, double scale, double threshold, lc_size **out, lc_error *error) {
    return lc_from_numbers_("GeneralizedPareto", xi, scale, threshold, 0, out, error);
}

LARGECLAIMS_API int lc_size_exponential(
    double scale, double threshold, lc_size **out, lc_error *error) {
    return lc_from_numbers_("Exponential", scale, threshold, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_lognormal(double mu, double sigma, lc_size **out, lc_error *error) {
    return lc_from_numbers_("LogNormal", mu, sigma, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_gamma(double shape, double scale, lc_size **out, lc_error *error) {
    return lc_from_numbers_("Gamma", shape, scale, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_weibull(double shape, double scale, lc_size **out, lc_error *error) {
    return lc_from_numbers_("Weibull", shape, scale, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_burr(
    double alpha, double gamma, double scale, lc_size **out, lc_error *error) {
    return lc_from_numbers_("Burr", alpha, gamma, scale, 0, out, error);
}

LARGECLAIMS_API int lc_size_log_gamma(double shape, double alpha, lc_size **out, lc_error *error) {
    return lc_from_numbers_("LogGamma", shape, alpha, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_tempered_pareto(
    double alpha, double threshold, double scale, double power, lc_size **out, lc_error *error) {
    return lc_from_numbers_("TemperedPareto", alpha, threshold, scale, power, out, error);
}

LARGECLAIMS_API int lc_size_piecewise_pareto(
    size_t length, const double *alphas, const double *thresholds, lc_size **out, lc_error *error) {
    return lc_from_lists_("PiecewisePareto", length, alphas, thresholds, NULL, out, error);
}

LARGECLAIMS_API int lc_size_empirical(
    size_t length, const double *amounts, const double *weights, lc_size **out, lc_error *error) {
    return lc_from_lists_("Empirical", length, amounts, weights, NULL, out, error);
}

LARGECLAIMS_API int lc_size_truncated(
    const lc_size *size, double upper, lc_size **out, lc_error *error) {
    const void *const parts[] = {size};
    return lc_from_parts_("Truncated", 1, parts, upper, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_capped(
    const lc_size *size, double limit, lc_size **out, lc_error *error) {
    const void *const parts[] = {size};
    return lc_from_parts_("Capped", 1, parts, limit, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_spliced(
    const lc_size *body, const lc_size *tail, double tail_weight, lc_size **out, lc_error *error) {
    const void *const parts[] = {body, tail};
    return lc_from_parts_("Spliced", 2, parts, tail_weight, 0, 0, out, error);
}

LARGECLAIMS_API int lc_size_constant_excess(
    const lc_size *tail, double lower, double upper, lc_size **out, lc_error *error) {
    const void *const parts[] = {tail};
    return lc_from_parts_("ConstantExcess", 1, parts, lower, upper, 0, out, error);
}

LARGECLAIMS_API int lc_size_mixture(
    size_t length, lc_size *const *sizes, const double *weights, lc_size **out, lc_error *error) {
    const lc_recipe_ recipe = {"Mixture", {0}, length, {weights}, length, sizes};
    return lc_make_(&recipe, out, error);
}

LARGECLAIMS_API int lc_cover_total(lc_cover **out, lc_error *error) {
    return lc_from_numbers_("Total", 0, 0, 0, 0, out, error);
}

LARGECLAIMS_API int lc_cover_largest(
    double n, double attachment, double limit, lc_cover **out, lc_error *error) {
    return lc_from_numbers_("Largest", n, attachment, limit, 0, out, error);
}

LARGECLAIMS_API int lc_cover_nth_largest(double n, lc_cover **out, lc_error *error) {
    return lc_from_numbers_("NthLargest", n, 0, 0, 0, out, error);
}

LARGECLAIMS_API int lc_cover_ecomor(double n, lc_cover **out, lc_error *error) {
    return lc_from_numbers_("Ecomor", n, 0, 0, 0, out, error);
}

LARGECLAIMS_API int lc_cover_excess_of_loss(
    double attachment, double limit, lc_cover **out, lc_error *error) {
    return lc_from_numbers_("ExcessOfLoss", attachment, limit, 0, 0, out, error);
}

LARGECLAIMS_API int lc_cover_ranked(
    size_t length, const double *shares, const double *attachments, const double *limits,
    lc_cover **out, lc_error *error) {
    return lc_from_lists_("Ranked", length, shares, attachments, limits, out, error);
}

LARGECLAIMS_API int lc_cover_sum(
    size_t length, lc_cover *const *covers, lc_cover **out, lc_error *error) {
    const lc_recipe_ recipe = {"Sum", {0}, 0, {NULL}, length, covers};
    return lc_make_(&recipe, out, error);
}

LARGECLAIMS_API int lc_cover_share(
    const lc_cover *cover, double share, lc_cover **out, lc_error *error) {
    const void *const parts[] = {cover};
    return lc_from_parts_("Share", 1, parts, share, 0, 0, out, error);
}

LARGECLAIMS_API int lc_cover_retained(const lc_cover *cover, lc_cover **out, lc_error *error) {
    const void *const parts[] = {cover};
    return lc_from_parts_("Retained", 1, parts, 0, 0, 0, out, error);
}

LARGECLAIMS_API int lc_cover_treaty(
    const lc_cover *cover, double share, double aggregate_deductible, double aggregate_limit,
    lc_cover **out, lc_error *error) {
    const void *const parts[] = {cover};
    return lc_from_parts_(
        "Treaty", 1, parts, share, aggregate_deductible, aggregate_limit, out, error);
}

LARGECLAIMS_API int lc_cover_reinstated(
    const lc_cover *cover, double share, double aggregate_deductible, size_t length,
    const double *rates, lc_cover **out, lc_error *error) {
    const lc_recipe_ recipe = {
        "Reinstated", {share, aggregate_deductible, INFINITY}, length, {rates}, 1, &cover};
    return lc_make_(&recipe, out, error);
}

LARGECLAIMS_API int lc_mean(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error) {
    return lc_ask_(LARGECLAIMS_MEAN, count, size, cover, NULL, 0, 0, out, error);
}

LARGECLAIMS_API int lc_var(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error) {
    return lc_ask_(LARGECLAIMS_VAR, count, size, cover, NULL, 0, 0, out, error);
}

LARGECLAIMS_API int lc_std(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error) {
    return lc_ask_(LARGECLAIMS_STD, count, size, cover, NULL, 0, 0, out, error);
}

LARGECLAIMS_API int lc_skewness(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error) {
    return lc_ask_(LARGECLAIMS_SKEWNESS, count, size, cover, NULL, 0, 0, out, error);
}

LARGECLAIMS_API int lc_cov(
    const lc_count *count, const lc_size *size, const lc_cover *cover, const lc_cover *other,
    double *out, lc_error *error) {
    return lc_ask_(LARGECLAIMS_COV, count, size, cover, other, 0, 0, out, error);
}

LARGECLAIMS_API int lc_corr(
    const lc_count *count, const lc_size *size, const lc_cover *cover, const lc_cover *other,
    double *out, lc_error *error) {
    return lc_ask_(LARGECLAIMS_CORR, count, size, cover, other, 0, 0, out, error);
}

LARGECLAIMS_API int lc_value_at_risk(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double level, double rtol,
    double *out, lc_error *error) {
    return lc_ask_(LARGECLAIMS_VALUE_AT_RISK, count, size, cover, NULL, level, rtol, out, error);
}

LARGECLAIMS_API int lc_tail_value_at_risk(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double level, double rtol,
    double *out, lc_error *error) {
    return lc_ask_(
        LARGECLAIMS_TAIL_VALUE_AT_RISK, count, size, cover, NULL, level, rtol, out, error);
}

LARGECLAIMS_API int lc_initial_premium(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error) {
    return lc_ask_(LARGECLAIMS_INITIAL_PREMIUM, count, size, cover, NULL, 0, 0, out, error);
}

LARGECLAIMS_API int lc_reinstatement_premium(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error) {
    return lc_ask_(LARGECLAIMS_REINSTATEMENT_PREMIUM, count, size, cover, NULL, 0, 0, out, error);
}

LARGECLAIMS_API int lc_proportional_hazards_premium(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double loading, double *out,
    lc_error *error) {
    return lc_ask_(
        LARGECLAIMS_PROPORTIONAL_HAZARDS_PREMIUM, count, size, cover, NULL, loading, 0, out, error);
}

LARGECLAIMS_API int lc_wang_premium(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double loading, double *out,
    lc_error *error) {
    return lc_ask_(LARGECLAIMS_WANG_PREMIUM, count, size, cover, NULL, loading, 0, out, error);
}

LARGECLAIMS_API int lc_batch(
    size_t length, const lc_request *requests, const lc_limits *limits, double *out, int *statuses,
    lc_error *error) {
    const lc_table_ *table = lc_current_();
    size_t i;
    if (table) return table->batch(table, length, requests, limits, out, statuses, error);
    for (i = 0; statuses && i < length; i++) statuses[i] = LARGECLAIMS_NOT_IMPORTED;
    return lc_not_imported_(NULL, length, out, error);
}

LARGECLAIMS_API int lc_figures(
    size_t length, const lc_request *requests, double rtol, const lc_limits *limits, lc_figure *out,
    int *statuses, lc_error *error) {
    const lc_table_ *table = lc_current_();
    const lc_figure none = {NAN, NAN, ""};
    size_t i;
    if (table) return table->figures(table, length, requests, rtol, limits, out, statuses, error);
    for (i = 0; out && i < length; i++) out[i] = none;
    return lc_batch(length, requests, limits, NULL, statuses, error);
}

LARGECLAIMS_API int lc_distribution_new(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double tol,
    const lc_limits *limits, lc_distribution **out, lc_error *error) {
    const lc_table_ *table = lc_current_();
    if (table) return table->solve(table, count, size, cover, tol, limits, out, error);
    return lc_not_imported_(out, 0, NULL, error);
}

LARGECLAIMS_API int lc_distribution_error(
    const lc_distribution *distribution, double *out, lc_error *error) {
    const double unused = 0;
    return lc_read_(distribution, "error", 1, &unused, out, error);
}

LARGECLAIMS_API int lc_distribution_atom(
    const lc_distribution *distribution, double *out, lc_error *error) {
    const double unused = 0;
    return lc_read_(distribution, "atom", 1, &unused, out, error);
}

LARGECLAIMS_API int lc_distribution_cdf(
    const lc_distribution *distribution, size_t length, const double *x, double *out,
    lc_error *error) {
    return lc_read_(distribution, "cdf", length, x, out, error);
}

LARGECLAIMS_API int lc_distribution_sf(
    const lc_distribution *distribution, size_t length, const double *x, double *out,
    lc_error *error) {
    return lc_read_(distribution, "sf", length, x, out, error);
}

LARGECLAIMS_API int lc_distribution_pdf(
    const lc_distribution *distribution, size_t length, const double *x, double *out,
    lc_error *error) {
    return lc_read_(distribution, "pdf", length, x, out, error);
}

LARGECLAIMS_API int lc_distribution_stop_loss(
    const lc_distribution *distribution, size_t length, const double *retention, double *out,
    lc_error *error) {
    return lc_read_(distribution, "stop_loss", length, retention, out, error);
}

LARGECLAIMS_API int lc_distribution_ppf(
    const lc_distribution *distribution, size_t length, const double *p, double *out,
    lc_error *error) {
    return lc_read_(distribution, "ppf", length, p, out, error);
}

LARGECLAIMS_API int lc_distribution_tvar(
    const lc_distribution *distribution, size_t length, const double *p, double *out,
    lc_error *error) {
    return lc_read_(distribution, "tvar", length, p, out, error);
}

LARGECLAIMS_API int lc_simulate(
    const lc_count *count, const lc_size *size, size_t length, lc_cover *const *covers,
    size_t years, uint64_t seed, const lc_limits *limits, double *out, lc_error *error) {
    const lc_table_ *table = lc_current_();
    if (!table) return lc_not_imported_(NULL, length * years, out, error);
    return table->simulate(table, count, size, length, covers, years, seed, limits, out, error);
}

#ifdef __cplusplus
}
#endif

#endif
