/* Times calls of liblargeclaims, for test_embedding.py. Each figure is from the best round. */
#include <largeclaims.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { ROUNDS = 200, SCALING_ROUNDS = 15, CALLS = 300000, CHAINS = 12, STEPS = 10000000 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

/* With new handles, as a pricing engine has new parameters at each call. */
static double price(int mean) {
    lc_count *count;
    lc_size *size;
    lc_cover *top, *net = NULL;
    double value;
    lc_count_negative_binomial(100, 150, &count, NULL);
    lc_size_lognormal(0, 1, &size, NULL);
    lc_cover_largest(3, 0, INFINITY, &top, NULL);
    if (mean) {
        lc_mean(count, size, top, &value, NULL);
    } else {
        lc_cover_retained(top, &net, NULL);
        lc_value_at_risk(count, size, net, 0.995, 0, &value, NULL);
    }
    lc_cover_free(net), lc_cover_free(top), lc_size_free(size), lc_count_free(count);
    return value;
}

static void *scalar_calls(void *out) {
    double sum = 0;
    for (int i = 0; i < CALLS; i++)
        sum += lc_total_corr(1 + i % 20, 2.1 + i % 29 / 10.0, 1 + i % 997);
    *(double *)out = sum;
    return NULL;
}

/* It shares nothing, and keeps a core's arithmetic units as busy as it can. */
static void *arithmetic(void *unused) {
    volatile double kept = 1;
    double x[CHAINS];
    for (int k = 0; k < CHAINS; k++) x[k] = kept + k;
    for (int i = 0; i < STEPS; i++) {
#pragma GCC unroll 12
        for (int k = 0; k < CHAINS; k++) x[k] = 0.999 * x[k] + 0.5;
    }
    for (int k = 0; k < CHAINS; k++) kept += x[k];
    return unused;
}

enum Company { ALONE, THREAD, PROCESS };

static double sums[PROCESS + 1]; /* of the scalar calls, by who made them */

static double seconds(void *(*job)(void *), enum Company company) {
    const double start = now();
    pthread_t thread;
    if (company == THREAD) pthread_create(&thread, NULL, job, &sums[THREAD]);
    if (company == PROCESS && !fork()) job(&sums[PROCESS]), _exit(0);
    job(&sums[ALONE]);
    if (company == THREAD) pthread_join(thread, NULL);
    if (company == PROCESS) wait(NULL);
    return now() - start;
}

static void keep_best(double *best, double time) {
    if (!*best || time < *best) *best = time;
}

int main(int count, char **arguments) {
    double best[5] = {0}, value = 0;
    if (count < 2) return 2;
    if (strcmp(arguments[1], "scaling")) {
        for (int round = 0; round < ROUNDS; round++) {
            const double start = now();
            value = price(!strcmp(arguments[1], "mean"));
            keep_best(best, now() - start);
        }
        printf("%g %.17g\n", *best, value);
        return 0;
    }
    for (int round = 0; round < SCALING_ROUNDS; round++) {
        for (int k = ALONE; k <= PROCESS; k++) keep_best(&best[k], seconds(scalar_calls, k));
        for (int k = ALONE; k <= THREAD; k++) keep_best(&best[3 + k], seconds(arithmetic, k));
    }
    printf("%g %g %g\n", 2 * best[0] / best[1], 2 * best[0] / best[2], 2 * best[3] / best[4]);
    printf("%d %.17g %.17g\n", CALLS, sums[ALONE], sums[THREAD]);
    return 0;
}
