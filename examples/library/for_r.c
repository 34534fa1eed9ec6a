/* What price.R calls. R's .C passes every argument as a pointer. */
#include <R.h>
#include <largeclaims.h>

void total_corr(int *length, double *n, double *alpha, double *t, double *out) {
    const ptrdiff_t step = sizeof(double);
    lc_total_corr_array(*length, n, step, alpha, step, t, step, out, step);
}

/* For a Poisson count of lognormal claims: the n largest claims' mean, and the retained VaR. */
void price_largest(double *t, double *mu, double *sigma, double *n, double *level, double *out) {
    lc_count *count = NULL;
    lc_size *size = NULL;
    lc_cover *top = NULL, *net = NULL;
    lc_error failure;
    int failed = lc_count_poisson(*t, &count, &failure) ||
                 lc_size_lognormal(*mu, *sigma, &size, &failure) ||
                 lc_cover_largest(*n, 0, INFINITY, &top, &failure) ||
                 lc_cover_retained(top, &net, &failure) ||
                 lc_mean(count, size, top, &out[0], &failure) ||
                 lc_value_at_risk(count, size, net, *level, 0, &out[1], &failure);
    lc_cover_free(net);
    lc_cover_free(top);
    lc_size_free(size);
    lc_count_free(count);
    if (failed) Rf_error("%s", failure.message); /* last, as it does not return */
}
