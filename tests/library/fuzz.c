/* Calls the general engine with awkward arguments: `fuzz SEED ROUNDS`. For Linux.
 *
 * Each call must end with a result or with a message, within a bound on time and memory. With a
 * third argument it prints each call before making it. */
#define _POSIX_C_SOURCE 200809L
#include <largeclaims.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "memory.h"

#define LENGTH(array) (sizeof(array) / sizeof *(array))

enum { KEPT = 12, LIST = 6, YEARS = 50 };
#ifndef HANG_SECONDS
#define HANG_SECONDS 60
#endif
static const size_t MOST_BYTES = (size_t)1 << 30;
static const double SECONDS = 0.05;

static uint64_t state;
static int verbose;
static long round_number, results, refusals, failures;
static lc_error error;

/* Marsaglia's xorshift. */
static size_t below(size_t bound) {
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    return (size_t)(state >> 11) % bound;
}

static double shown(double x) {
    if (verbose) printf(" %.17g", x), fflush(stdout);
    return x;
}

static double number(void) {
    static const double awkward[] = {
        NAN, INFINITY, -INFINITY, 0, -0.0, -1, 5e-324, 1e-300, 1e-17, 1 - 1e-16, 1 + 3e-16, 999999,
        1e6, 1e6 + 1, 1e9, 1e15, 1e19, 1e100, 1e300, 1.7976931348623157e308, -1e300};
    static const double usual[] = {0.1, 0.25, 0.5, 0.9, 0.995, 1, 1, 2, 2, 2.5, 3, 5, 10, 40};
    return shown(below(4) ? usual[below(LENGTH(usual))] : awkward[below(LENGTH(awkward))]);
}

/* Either one that the lists have, or one beyond every limit. */
static size_t length(void) {
    static const size_t huge[] = {(size_t)-1, (size_t)-1 / 2, (size_t)-1 / 8 + 2, 0xFFFFFFFF};
    return below(12) ? (size_t)shown((double)below(LIST + 1)) : huge[below(LENGTH(huge))];
}

static const double *list(double *x) {
    size_t i, kind = below(10);
    for (i = 0; i < LIST; i++) x[i] = kind < 4 ? number() : shown(kind < 7 ? i + 1.0 : 0.5);
    return kind ? x : NULL;
}

enum { COUNT, SIZE, COVER, LAW, KINDS };
static void *kept[KINDS][KEPT];

/* Now and then it is NULL, or of the wrong kind. */
static void *handle(int kind) {
    size_t place = below(KEPT);
    if (!below(40)) kind = (int)below(KINDS);
    if (verbose) printf(" [%d.%d]", kind, (int)place), fflush(stdout);
    return below(60) ? kept[kind][place] : NULL;
}

static void release(int kind, void *held) {
    if (kind == COUNT) lc_count_free(held);
    else if (kind == SIZE) lc_size_free(held);
    else if (kind == COVER) lc_cover_free(held);
    else lc_distribution_free(held);
}

static void expect(int good, const char *what) {
    if (good) return;
    printf("FAILED in round %ld: %s (%d: %s)\n", round_number, what, error.status, error.message);
    failures++;
}

static int judge(int status) {
    if (verbose) printf(" -> %d %s\n", status, error.message);
    expect(status == error.status && status >= 0 && status <= LARGECLAIMS_TIMED_OUT, "the status");
    expect(status != LARGECLAIMS_NO_MEMORY && memory.most < MOST_BYTES, "the memory");
    expect(!status == !*error.message && !strchr(error.message, '{'), "the message");
    memory.most = 0;
    ++*(status ? &refusals : &results);
    return status;
}

static void keep(int kind, int status, void *made) {
    size_t place = below(KEPT);
    expect(!judge(status) == (made != NULL), "the handle");
    if (!made) return;
    if (verbose) printf("kept as [%d.%d]\n", kind, (int)place);
    release(kind, kept[kind][place]);
    kept[kind][place] = made;
}

#define MAKE(name, ...) \
    if (verbose) printf(" " #name); \
    status = lc_##name(__VA_ARGS__, &made, &error); \
    break

static void make_count(void) {
    const double a = number(), b = number();
    lc_count *made;
    int status;
    switch (below(3)) {
    case 0: MAKE(count_poisson, a);
    case 1: MAKE(count_negative_binomial, a, b);
    default: MAKE(count_binomial, a, b);
    }
    keep(COUNT, status, made);
}

static void make_size(void) {
    const double a = number(), b = number(), c = number(), d = number();
    double x[LIST], y[LIST];
    const double *first = list(x), *second = list(y);
    const size_t count = length();
    lc_size *made, *parts[LIST];
    int i, status;
    for (i = 0; i < LIST; i++) parts[i] = handle(SIZE);
    switch (below(16)) {
    case 0: MAKE(size_pareto, a, b);
    case 1: MAKE(size_generalized_pareto, a, b, c);
    case 2: MAKE(size_exponential, a, b);
    case 3: MAKE(size_lognormal, a, b);
    case 4: MAKE(size_gamma, a, b);
    case 5: MAKE(size_weibull, a, b);
    case 6: MAKE(size_burr, a, b, c);
    case 7: MAKE(size_log_gamma, a, b);
    case 8: MAKE(size_tempered_pareto, a, b, c, d);
    case 9: MAKE(size_piecewise_pareto, count, first, second);
    case 10: MAKE(size_empirical, count, first, second);
    case 11: MAKE(size_truncated, parts[0], a);
    case 12: MAKE(size_capped, parts[0], a);
    case 13: MAKE(size_spliced, parts[0], parts[1], a);
    case 14: MAKE(size_constant_excess, parts[0], a, b);
    default: MAKE(size_mixture, below(2) ? 2 : count, below(20) ? parts : NULL, first);
    }
    keep(SIZE, status, made);
}

static void make_cover(void) {
    const double a = number(), b = number(), c = number();
    double x[LIST], y[LIST], z[LIST];
    const double *first = list(x), *second = list(y), *third = list(z);
    const size_t count = length();
    lc_cover *made, *parts[LIST];
    int i, status;
    for (i = 0; i < LIST; i++) parts[i] = handle(COVER);
    switch (below(12)) {
    case 0: status = lc_cover_total(&made, &error); break;
    case 1: MAKE(cover_largest, a, b, c);
    case 2: MAKE(cover_largest, a, 0, INFINITY);
    case 3: MAKE(cover_nth_largest, a);
    case 4: MAKE(cover_ecomor, a);
    case 5: MAKE(cover_excess_of_loss, a, b);
    case 6: MAKE(cover_ranked, count, first, second, third);
    case 7: MAKE(cover_sum, count, below(20) ? parts : NULL);
    case 8: MAKE(cover_share, parts[0], a);
    case 9: MAKE(cover_retained, parts[0]);
    case 10: MAKE(cover_treaty, parts[0], a, b, c);
    default: MAKE(cover_reinstated, parts[0], a, b, count, first);
    }
    keep(COVER, status, made);
}

static lc_limits limits(void) {
    lc_limits made = {(int)below(3), SECONDS};
    if (!below(30)) made.threads = below(2) ? -1 : 1 << 30;
    if (!below(30)) made.seconds = below(2) ? NAN : -1;
    return made;
}

static void ask(void) {
    const lc_limits terms = limits();
    lc_request request = {0};
    double out = 0;
    int status = 0;
    request.question = (int)shown((double)below(LARGECLAIMS_WANG_PREMIUM + 3) - 1);
    request.count = handle(COUNT), request.size = handle(SIZE);
    request.cover = handle(COVER), request.other = handle(COVER);
    request.arguments[0] = number(), request.arguments[1] = below(3) ? 0 : number();
    if (!below(30)) {
        expect(judge(lc_batch(1, NULL, &terms, &out, NULL, &error)), "no requests");
        expect(judge(lc_batch(1, &request, &terms, NULL, NULL, &error)), "no output");
        expect(judge(lc_batch((size_t)-1, &request, &terms, &out, NULL, &error)), "a huge batch");
    }
    judge(lc_batch(1, &request, &terms, &out, &status, &error));
    expect(status == error.status && (!status || isnan(out)), "the answer");
}

static void solve(void) {
    const lc_limits terms = limits();
    const lc_count *count = handle(COUNT);
    const lc_size *size = handle(SIZE);
    const lc_cover *cover = handle(COVER);
    lc_distribution *made;
    int status;
    do {
        MAKE(distribution_new, count, size, cover, below(4) ? 0.001 : number(), &terms);
    } while (0);
    keep(LAW, status, made);
}

static void read_law(void) {
    static int (*const functions[])(
        const lc_distribution *, size_t, const double *, double *, lc_error *) = {
        lc_distribution_cdf, lc_distribution_sf, lc_distribution_pdf, lc_distribution_stop_loss,
        lc_distribution_ppf, lc_distribution_tvar};
    const size_t which = (size_t)shown((double)below(LENGTH(functions))), count = length();
    const lc_distribution *law = handle(LAW);
    double x[LIST], out[LIST];
    size_t i;
    if (judge(functions[which](law, count, list(x), out, &error))) return;
    for (i = 0; i < count && which < 2; i++) expect(out[i] >= 0 && out[i] <= 1, "a probability");
}

static void simulate(void) {
    static double out[LIST * YEARS];
    const lc_limits terms = limits();
    const lc_count *count = handle(COUNT);
    const lc_size *size = handle(SIZE);
    const size_t covers = length(), years = below(4) ? YEARS : length();
    lc_cover *parts[LIST];
    int i;
    for (i = 0; i < LIST; i++) parts[i] = handle(COVER);
    judge(lc_simulate(count, size, covers, parts, years, state, &terms, out, &error));
}

int main(int count, char **arguments) {
    static const struct { const char *name; void (*make)(void); } moves[] = {
        {"count", make_count}, {"size", make_size}, {"size", make_size}, {"cover", make_cover},
        {"cover", make_cover}, {"ask", ask}, {"ask", ask}, {"ask", ask}, {"solve", solve},
        {"read", read_law}, {"simulate", simulate}};
    clock_t began;
    int kind, i;
    if (count < 3) return 2;
    state = (strtoull(arguments[1], NULL, 10) + 1) * 0x9E3779B97F4A7C15u, verbose = count > 3;
    for (round_number = 0; round_number < atol(arguments[2]); round_number++) {
        const size_t move = below(round_number < 20 * KEPT ? 5 : LENGTH(moves));
        if (verbose) printf("%ld %s:", round_number, moves[move].name);
        alarm(HANG_SECONDS);
        began = clock();
        moves[move].make();
        if (verbose) printf("took %.3f s\n", (double)(clock() - began) / CLOCKS_PER_SEC);
    }
    for (kind = 0; kind < KINDS; kind++) {
        for (i = 0; i < KEPT; i++) release(kind, kept[kind][i]);
    }
    expect(!memory.held, "a leak");
    printf("%ld results, %ld refusals, %ld failed\n", results, refusals, failures);
    return failures != 0;
}
