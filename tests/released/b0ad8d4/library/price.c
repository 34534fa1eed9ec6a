/* Prices a cover of the three largest claims, and a layer with reinstatements.
 *
 *   cc price.c -o price $(pkg-config --cflags --libs largeclaims) */
#include <largeclaims.h>
#include <stdio.h>

int main(void) {
    const double rates[] = {1, 0.5};
    lc_count *count = NULL;
    lc_size *size = NULL;
    lc_cover *top = NULL, *net = NULL, *layer = NULL, *treaty = NULL;
    lc_error error;
    double mean, at_risk, premium;

    /* A closed form needs no handle. */
    printf("rho %.10f\n", lc_total_corr(3, 2.25, 100));

    /* A status of 0 is success, so the chain stops at the first failure. */
    if (lc_count_negative_binomial(100, 150, &count, &error) ||
        lc_size_lognormal(0, 1, &size, &error) ||
        lc_cover_largest(3, 0, INFINITY, &top, &error) ||
        lc_cover_retained(top, &net, &error) ||
        lc_cover_excess_of_loss(10, 10, &layer, &error) ||
        lc_cover_reinstated(layer, 1, 0, 2, rates, &treaty, &error) ||
        lc_mean(count, size, top, &mean, &error) ||
        lc_value_at_risk(count, size, net, 0.995, 0, &at_risk, &error) ||
        lc_initial_premium(count, size, treaty, &premium, &error)) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        printf("mean %.10f\nretained VaR %.10f\ninitial premium %.10f\n", mean, at_risk, premium);
    }

    lc_cover_free(treaty);
    lc_cover_free(layer);
    lc_cover_free(net);
    lc_cover_free(top);
    lc_size_free(size);
    lc_count_free(count);
    return error.status;
}
