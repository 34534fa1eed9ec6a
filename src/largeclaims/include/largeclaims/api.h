/* largeclaims: exact pricing of reinsurance of the largest claims, for C99 and C++11 or later.
 *
 * Any thread may call any function at any time. The caller's rounding mode and traps do not affect
 * a call, and its floating-point flags are left as they were. No call prints, aborts, or starts a
 * thread unless it is asked to. docs/library.md is the manual. */
#ifndef LARGECLAIMS_API_H
#define LARGECLAIMS_API_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* Rises when a function is added. Nothing is ever changed or removed, so a program runs with
 * the largeclaims that it was built against and with every later one. */
#define LARGECLAIMS_API_VERSION 2

/* Enough free stack for any call, in bytes. */
#define LARGECLAIMS_STACK_BYTES (96 * 1024)

#ifndef LARGECLAIMS_API
#define LARGECLAIMS_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The LARGECLAIMS_API_VERSION of the largeclaims that is running. */
LARGECLAIMS_API int lc_api_version(void);

/* "scalar", "baseline", "avx2" or "avx512": the widest that the processor runs, unless the
 * environment variable LARGECLAIMS_SIMD names another at the first call. */
LARGECLAIMS_API const char *lc_vector_path(void);

/* ---- Closed forms, for a Poisson count of mean t and Pareto claims above 1 ----
 *
 * Each has the arguments and the bits of its ufunc in largeclaims.poisson_pareto. None allocates
 * or fails. An invalid element gives NaN, and a moment that does not exist gives infinity.
 *
 * lc_NAME_array computes `count` elements. Each pointer is followed by its stride in BYTES:
 * sizeof(double) for a plain array, or 0 to repeat one value. `out` may be one of the inputs,
 * with the same stride, but may not overlap them in any other way. */

LARGECLAIMS_API double lc_nth_moment(double n, double order, double alpha, double t);
LARGECLAIMS_API double lc_product_moment(double m, double n, double alpha, double t);
LARGECLAIMS_API double lc_largest_mean(double n, double alpha, double t);
LARGECLAIMS_API double lc_largest_var(double n, double alpha, double t);
LARGECLAIMS_API double lc_retained_mean(double n, double alpha, double t);
LARGECLAIMS_API double lc_retained_var(double n, double alpha, double t);
LARGECLAIMS_API double lc_ecomor_mean(double n, double alpha, double t);
LARGECLAIMS_API double lc_ecomor_var(double n, double alpha, double t);
LARGECLAIMS_API double lc_total_corr(double n, double alpha, double t);
LARGECLAIMS_API double lc_total_corr_series(double n, double alpha, double t);
LARGECLAIMS_API double lc_xl_corr(double n, double alpha, double t, double attachment);

LARGECLAIMS_API void lc_nth_moment_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *order, ptrdiff_t order_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride, double *out,
    ptrdiff_t out_stride);
LARGECLAIMS_API void lc_product_moment_array(
    size_t count, const double *m, ptrdiff_t m_stride, const double *n, ptrdiff_t n_stride,
    const double *alpha, ptrdiff_t alpha_stride, const double *t, ptrdiff_t t_stride, double *out,
    ptrdiff_t out_stride);
LARGECLAIMS_API void lc_largest_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride);
LARGECLAIMS_API void lc_largest_var_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride);
LARGECLAIMS_API void lc_retained_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride);
LARGECLAIMS_API void lc_retained_var_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride);
LARGECLAIMS_API void lc_ecomor_mean_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride);
LARGECLAIMS_API void lc_ecomor_var_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride);
LARGECLAIMS_API void lc_total_corr_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride);
LARGECLAIMS_API void lc_total_corr_series_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, double *out, ptrdiff_t out_stride);
LARGECLAIMS_API void lc_xl_corr_array(
    size_t count, const double *n, ptrdiff_t n_stride, const double *alpha, ptrdiff_t alpha_stride,
    const double *t, ptrdiff_t t_stride, const double *attachment, ptrdiff_t attachment_stride,
    double *out, ptrdiff_t out_stride);

/* Writes the n by n matrix of E X_i X_j to `out`: all NaN if alpha or t is invalid. */
LARGECLAIMS_API void lc_product_table(size_t n, double alpha, double t, double *out);

/* ---- Statuses ----
 *
 * Every function below that can fail returns a status, and fills in `error` unless that is NULL.
 * After a failure a handle is NULL and a number is NaN. A moment that does not exist is no failure:
 * it is infinite, and a correlation with it is NaN. */

enum {
    LARGECLAIMS_OK = 0,
    LARGECLAIMS_INVALID = 1,     /* an argument is not allowed: Python's ValueError */
    LARGECLAIMS_TOLERANCE = 2,   /* the accuracy cannot be reached: Python's ToleranceError */
    LARGECLAIMS_NO_MEMORY = 3,
    LARGECLAIMS_TIMED_OUT = 4,   /* lc_limits.seconds have passed */
    LARGECLAIMS_NOT_IMPORTED = 5 /* only in a Python process, before lc_import() */
};

typedef struct lc_error {
    int status;
    size_t element;    /* of a batch or an array of amounts: the first that failed */
    char message[400]; /* ASCII and ended by a 0. It is empty after a success. */
} lc_error;

/* For a long job. NULL, or all zeros, is the caller's own thread with no time limit. */
typedef struct lc_limits {
    int threads;    /* with the caller's, up to 1024. They change no result. */
    double seconds; /* after which the job gives up */
} lc_limits;

/* ---- Handles ----
 *
 * A handle never changes, so threads may share it. It copies the arrays and holds the handles that
 * it is made from, so each handle may be freed as soon as its own calls have returned. Freeing
 * NULL does nothing. The arguments are those of the Python class with that name. */

typedef struct lc_count lc_count;
typedef struct lc_size lc_size;
typedef struct lc_cover lc_cover;
typedef struct lc_distribution lc_distribution;

LARGECLAIMS_API void lc_count_free(lc_count *count);
LARGECLAIMS_API void lc_size_free(lc_size *size);
LARGECLAIMS_API void lc_cover_free(lc_cover *cover);
LARGECLAIMS_API void lc_distribution_free(lc_distribution *distribution);

/* The number of claims in a year. */
LARGECLAIMS_API int lc_count_poisson(double mean, lc_count **out, lc_error *error);
LARGECLAIMS_API int lc_count_negative_binomial(
    double mean, double variance, lc_count **out, lc_error *error);
LARGECLAIMS_API int lc_count_binomial(double trials, double p, lc_count **out, lc_error *error);

/* The amount of one claim. */
LARGECLAIMS_API int lc_size_pareto(double alpha, double threshold, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_generalized_pareto(
    double xi, double scale, double threshold, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_exponential(
    double scale, double threshold, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_lognormal(double mu, double sigma, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_gamma(double shape, double scale, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_weibull(double shape, double scale, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_burr(
    double alpha, double gamma, double scale, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_log_gamma(double shape, double alpha, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_tempered_pareto(
    double alpha, double threshold, double scale, double power, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_piecewise_pareto(
    size_t length, const double *alphas, const double *thresholds, lc_size **out, lc_error *error);
/* With NULL for the weights, the amounts are equally likely. */
LARGECLAIMS_API int lc_size_empirical(
    size_t length, const double *amounts, const double *weights, lc_size **out, lc_error *error);

/* Sizes that are made from others. */
LARGECLAIMS_API int lc_size_truncated(
    const lc_size *size, double upper, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_capped(
    const lc_size *size, double limit, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_spliced(
    const lc_size *body, const lc_size *tail, double tail_weight, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_constant_excess(
    const lc_size *tail, double lower, double upper, lc_size **out, lc_error *error);
LARGECLAIMS_API int lc_size_mixture(
    size_t length, lc_size *const *sizes, const double *weights, lc_size **out, lc_error *error);

/* What a contract pays on a year's claims. A limit is a layer's width, and may be INFINITY. */
LARGECLAIMS_API int lc_cover_total(lc_cover **out, lc_error *error);
LARGECLAIMS_API int lc_cover_largest(
    double n, double attachment, double limit, lc_cover **out, lc_error *error);
LARGECLAIMS_API int lc_cover_nth_largest(double n, lc_cover **out, lc_error *error);
LARGECLAIMS_API int lc_cover_ecomor(double n, lc_cover **out, lc_error *error);
LARGECLAIMS_API int lc_cover_excess_of_loss(
    double attachment, double limit, lc_cover **out, lc_error *error);
/* With NULL for the attachments they are 0, and with NULL for the limits there are none. */
LARGECLAIMS_API int lc_cover_ranked(
    size_t length, const double *shares, const double *attachments, const double *limits,
    lc_cover **out, lc_error *error);

/* Covers that are made from others. The first two are Python's a + b and 0.5 * a. */
LARGECLAIMS_API int lc_cover_sum(
    size_t length, lc_cover *const *covers, lc_cover **out, lc_error *error);
LARGECLAIMS_API int lc_cover_share(
    const lc_cover *cover, double share, lc_cover **out, lc_error *error);
LARGECLAIMS_API int lc_cover_retained(const lc_cover *cover, lc_cover **out, lc_error *error);
LARGECLAIMS_API int lc_cover_treaty(
    const lc_cover *cover, double share, double aggregate_deductible, double aggregate_limit,
    lc_cover **out, lc_error *error);
/* A treaty on a layer with `length` reinstatements, so that a year pays at most length + 1 limits.
 * Each rate is a share of the initial premium. */
LARGECLAIMS_API int lc_cover_reinstated(
    const lc_cover *cover, double share, double aggregate_deductible, size_t length,
    const double *rates, lc_cover **out, lc_error *error);

/* ---- Questions about a cover's yearly payment, as Python's Portfolio answers them ---- */

LARGECLAIMS_API int lc_mean(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_var(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_std(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_skewness(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_cov(
    const lc_count *count, const lc_size *size, const lc_cover *cover, const lc_cover *other,
    double *out, lc_error *error);
LARGECLAIMS_API int lc_corr(
    const lc_count *count, const lc_size *size, const lc_cover *cover, const lc_cover *other,
    double *out, lc_error *error);

/* `rtol` is the relative error allowed, from 1e-8 to 0.1, or 0 for the usual 1e-4. */
LARGECLAIMS_API int lc_value_at_risk(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double level, double rtol,
    double *out, lc_error *error);
LARGECLAIMS_API int lc_tail_value_at_risk(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double level, double rtol,
    double *out, lc_error *error);

/* The premium at the start of the year, and that expected for reinstatements. They add up to the
 * mean. */
LARGECLAIMS_API int lc_initial_premium(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_reinstatement_premium(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double *out,
    lc_error *error);

/* The mean under a distorted distribution, as Portfolio.premium has it. */
LARGECLAIMS_API int lc_proportional_hazards_premium(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double loading, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_wang_premium(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double loading, double *out,
    lc_error *error);

/* A batch is a list of requests, each for one of those functions. */
enum {
    LARGECLAIMS_MEAN = 1,
    LARGECLAIMS_VAR = 2,
    LARGECLAIMS_STD = 3,
    LARGECLAIMS_SKEWNESS = 4,
    LARGECLAIMS_COV = 5,
    LARGECLAIMS_CORR = 6,
    LARGECLAIMS_VALUE_AT_RISK = 7,
    LARGECLAIMS_TAIL_VALUE_AT_RISK = 8,
    LARGECLAIMS_INITIAL_PREMIUM = 9,
    LARGECLAIMS_REINSTATEMENT_PREMIUM = 10,
    LARGECLAIMS_PROPORTIONAL_HAZARDS_PREMIUM = 11,
    LARGECLAIMS_WANG_PREMIUM = 12
};

typedef struct lc_request {
    int question;
    const lc_count *count;
    const lc_size *size;
    const lc_cover *cover;
    const lc_cover *other; /* for a covariance or a correlation */
    double arguments[4];   /* the numbers that the function takes, such as a level and an rtol */
} lc_request;

/* Each answer has the bits of the single call. A request that fails does not stop the others: its
 * answer is NaN, and its status goes in `statuses` unless that is NULL. The first failure is the
 * one that is returned. */
LARGECLAIMS_API int lc_batch(
    size_t length, const lc_request *requests, const lc_limits *limits, double *out, int *statuses,
    lc_error *error);

/* ---- The whole distribution of a cover's yearly payment ---- */

/* `tol` is the absolute error allowed in the distribution function, up to 0.01. With 0 it is 1e-6
 * where about a second's work reaches that, and else what that work does reach. */
LARGECLAIMS_API int lc_distribution_new(
    const lc_count *count, const lc_size *size, const lc_cover *cover, double tol,
    const lc_limits *limits, lc_distribution **out, lc_error *error);

/* A bound on the error of the distribution function, and the chance of paying nothing. */
LARGECLAIMS_API int lc_distribution_error(
    const lc_distribution *distribution, double *out, lc_error *error);
LARGECLAIMS_API int lc_distribution_atom(
    const lc_distribution *distribution, double *out, lc_error *error);

/* At `length` amounts or probabilities. `out` may be the same array. */
LARGECLAIMS_API int lc_distribution_cdf(
    const lc_distribution *distribution, size_t length, const double *x, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_distribution_sf(
    const lc_distribution *distribution, size_t length, const double *x, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_distribution_pdf(
    const lc_distribution *distribution, size_t length, const double *x, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_distribution_stop_loss(
    const lc_distribution *distribution, size_t length, const double *retention, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_distribution_ppf(
    const lc_distribution *distribution, size_t length, const double *p, double *out,
    lc_error *error);
LARGECLAIMS_API int lc_distribution_tvar(
    const lc_distribution *distribution, size_t length, const double *p, double *out,
    lc_error *error);

/* ---- Simulation ---- */

/* What `length` covers pay on the same claims. Cover i pays out[i * years + k] in year k. */
LARGECLAIMS_API int lc_simulate(
    const lc_count *count, const lc_size *size, size_t length, lc_cover *const *covers,
    size_t years, uint64_t seed, const lc_limits *limits, double *out, lc_error *error);

#ifdef __cplusplus
}
#endif

#endif
