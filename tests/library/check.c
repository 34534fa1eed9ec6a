/* Checks liblargeclaims on any platform: the reference tables, and threads.
 *
 * run.py writes tables.h from tests/reference. The argument is the vector path to expect. */
#include <fenv.h>
#include <stdio.h>

#include "threads.h"
#include "tour.h"

#define LENGTH(array) (sizeof(array) / sizeof *(array))

typedef struct { const char *name; double x[3]; } Law;
typedef struct { double rtol, n, alpha, t, m, attachment, values[11]; } Point;
typedef struct { Law count, size; double n, attachment, limit, mean[5], var[5], corr[4]; } Moments;
typedef struct {
    const char *cover;
    double n, t;
    Law size;
    double error;
    size_t length;
    double x[12], cdf[12];
} Curve;
typedef struct {
    Law count, size;
    double attachment, limit, deductible, aggregate_limit;
    int reinstatements; /* -1 for unlimited free ones */
    double rates[2], premium;
} Treaty;

#include "tables.h"

static int checks, failures;

static void expect(int good, const char *what, size_t row) {
    checks++;
    if (!good && ++failures <= 20) printf("FAILED: %s, row %d\n", what, (int)row);
}

static void expect_near(double got, double wanted, double allowed, const char *what, size_t row) {
    int good = isfinite(wanted) ? fabs(got - wanted) <= allowed
                                : got == wanted || (isnan(got) && isnan(wanted));
    if (!good && failures < 20) printf("%.17g is not %.17g\n", got, wanted);
    expect(good, what, row);
}

static void check_closed_forms(void) {
    static double rho[LENGTH(points)];
    const ptrdiff_t step = sizeof(Point);
    size_t row, i;
    lc_total_corr_array(
        LENGTH(points), &points->n, step, &points->alpha, step, &points->t, step, rho, sizeof *rho);
    for (row = 0; row < LENGTH(points); row++) {
        const Point *p = &points[row];
        const double n = p->n, alpha = p->alpha, t = p->t;
        const double got[] = {
            lc_largest_mean(n, alpha, t), lc_largest_var(n, alpha, t),
            lc_retained_mean(n, alpha, t), lc_retained_var(n, alpha, t),
            lc_ecomor_mean(n, alpha, t), lc_ecomor_var(n, alpha, t),
            lc_total_corr(n, alpha, t), lc_xl_corr(n, alpha, t, p->attachment),
            lc_nth_moment(n, 1, alpha, t), lc_nth_moment(n, 2, alpha, t),
            lc_product_moment(p->m, n + 1, alpha, t)};
        for (i = 0; i < LENGTH(got); i++) {
            expect_near(got[i], p->values[i], p->rtol * fabs(p->values[i]), "closed form", row);
        }
        expect_near(rho[row], got[6], 0, "array form", row);
    }
}

static lc_count *count_of(const Law *law) {
    lc_count *count;
    if (!strcmp(law->name, "Poisson")) lc_count_poisson(law->x[0], &count, NULL);
    else if (!strcmp(law->name, "Binomial")) lc_count_binomial(law->x[0], law->x[1], &count, NULL);
    else lc_count_negative_binomial(law->x[0], law->x[1], &count, NULL);
    return count;
}

static lc_size *size_of(const Law *law) {
    const double a = law->x[0], b = law->x[1];
    lc_size *size;
    if (!strcmp(law->name, "Pareto")) lc_size_pareto(a, b, &size, NULL);
    else if (!strcmp(law->name, "LogNormal")) lc_size_lognormal(a, b, &size, NULL);
    else if (!strcmp(law->name, "Gamma")) lc_size_gamma(a, b, &size, NULL);
    else if (!strcmp(law->name, "Weibull")) lc_size_weibull(a, b, &size, NULL);
    else if (!strcmp(law->name, "Exponential")) lc_size_exponential(a, b, &size, NULL);
    else lc_size_generalized_pareto(a, b, law->x[2], &size, NULL);
    return size;
}

enum { TOTAL, LARGEST, RETAINED, ECOMOR, LAYER, NAMED };

static void name_covers(double n, double attachment, double limit, lc_cover **covers) {
    lc_cover_total(&covers[TOTAL], NULL);
    lc_cover_largest(n, 0, INFINITY, &covers[LARGEST], NULL);
    lc_cover_retained(covers[LARGEST], &covers[RETAINED], NULL);
    lc_cover_ecomor(n, &covers[ECOMOR], NULL);
    lc_cover_excess_of_loss(attachment, limit, &covers[LAYER], NULL);
}

static void free_all(lc_count *count, lc_size *size, lc_cover **covers) {
    int i;
    lc_count_free(count);
    lc_size_free(size);
    for (i = 0; i < NAMED; i++) lc_cover_free(covers[i]);
}

static void check_moments(const Moments *wanted, size_t row) {
    static const int pairs[4][2] = {
        {LARGEST, TOTAL}, {LARGEST, LAYER}, {ECOMOR, LAYER}, {LARGEST, RETAINED}};
    lc_count *count = count_of(&wanted->count);
    lc_size *size = size_of(&wanted->size);
    lc_cover *covers[NAMED];
    double got;
    int i;
    name_covers(wanted->n, wanted->attachment, wanted->limit, covers);
    for (i = 0; i < NAMED; i++) {
        lc_mean(count, size, covers[i], &got, NULL);
        expect_near(got, wanted->mean[i], 1e-10 * wanted->mean[i], "mean", row);
        lc_var(count, size, covers[i], &got, NULL);
        expect_near(got, wanted->var[i], 1e-10 * wanted->var[i], "variance", row);
    }
    for (i = 0; i < 4; i++) {
        lc_corr(count, size, covers[pairs[i][0]], covers[pairs[i][1]], &got, NULL);
        expect_near(got, wanted->corr[i], 1e-10 * fabs(wanted->corr[i]), "correlation", row);
    }
    free_all(count, size, covers);
}

static void check_curve(const Curve *wanted, size_t row) {
    const Law poisson = {"Poisson", {wanted->t}};
    const size_t middle = wanted->length / 2;
    lc_count *count = count_of(&poisson);
    lc_size *size = size_of(&wanted->size);
    lc_cover *covers[NAMED], *cover;
    lc_distribution *law;
    double error, got[12];
    size_t i;
    name_covers(wanted->n, 0, INFINITY, covers);
    cover = covers[*wanted->cover == 'L' ? LARGEST : *wanted->cover == 'R' ? RETAINED : ECOMOR];
    lc_distribution_new(count, size, cover, 1e-6, NULL, &law, NULL);
    lc_distribution_error(law, &error, NULL);
    lc_distribution_cdf(law, wanted->length, wanted->x, got, NULL);
    for (i = 0; i < wanted->length; i++) {
        expect_near(got[i], wanted->cdf[i], error + wanted->error, "distribution", row);
    }
    lc_value_at_risk(count, size, cover, wanted->cdf[middle], 0, got, NULL);
    expect_near(got[0], wanted->x[middle], 1e-4 * wanted->x[middle], "value at risk", row);
    lc_distribution_free(law);
    free_all(count, size, covers);
}

static void check_treaty(const Treaty *wanted, size_t row) {
    lc_count *count = count_of(&wanted->count);
    lc_size *size = size_of(&wanted->size);
    lc_cover *covers[NAMED], *treaty;
    lc_request request = {LARGECLAIMS_INITIAL_PREMIUM, NULL, NULL, NULL, NULL, {0}};
    lc_figure figure;
    double got;
    name_covers(1, wanted->attachment, wanted->limit, covers);
    if (wanted->reinstatements < 0) {
        lc_cover_treaty(covers[LAYER], 1, wanted->deductible, wanted->aggregate_limit, &treaty, NULL);
    } else {
        lc_cover_reinstated(
            covers[LAYER], 1, wanted->deductible, wanted->reinstatements, wanted->rates, &treaty, NULL);
    }
    lc_initial_premium(count, size, treaty, &got, NULL);
    expect_near(got, wanted->premium, 1e-6 * wanted->premium, "treaty", row);
    request.count = count, request.size = size, request.cover = treaty;
    lc_figures(1, &request, 0, NULL, &figure, NULL, NULL);
    expect_near(figure.value, got, 0, "treaty's figure", row);
    lc_figures(1, &request, 1e-3, NULL, &figure, NULL, NULL);
    expect(figure.error <= 1e-3 * figure.value && *figure.method, "treaty's error", row);
    expect_near(figure.value, got, figure.error + 1e-6 * got, "treaty at a given rtol", row);
    lc_cover_free(treaty);
    free_all(count, size, covers);
}

static void check_simulation(void) {
    static double alone[SEEDED_YEARS], shared[SEEDED_YEARS];
    const Law poisson = {"Poisson", {100}}, pareto = {"Pareto", {2.25, 1}};
    const lc_limits limits = {4, 0};
    lc_count *count = count_of(&poisson);
    lc_size *size = size_of(&pareto);
    lc_cover *covers[NAMED];
    double got[4] = {0};
    size_t i;
    name_covers(3, 0, INFINITY, covers);
    lc_simulate(count, size, 1, &covers[LARGEST], SEEDED_YEARS, 7, NULL, alone, NULL);
    lc_simulate(count, size, 1, &covers[LARGEST], SEEDED_YEARS, 7, &limits, shared, NULL);
    expect(!memcmp(alone, shared, sizeof alone), "simulation on four threads", 0);
    got[0] = alone[0], got[1] = alone[1], got[2] = alone[SEEDED_YEARS - 1];
    for (i = 0; i < SEEDED_YEARS; i++) got[3] += alone[i];
    for (i = 0; i < 4; i++) expect_near(got[i], seeded[i], 1e-11 * seeded[i], "seeded years", i);
    free_all(count, size, covers);
}

static double first_calls[THREADS];
static Models models;
static Figures on_one[STOPS];
static int differences[THREADS];

static void call_first(size_t thread) { first_calls[thread] = lc_total_corr(3, 2.25, 100); }

/* Between them, the threads make each stop twice. Each also holds and frees shared handles. */
static void tour_with_others(size_t thread) {
    Figures figures;
    lc_cover *rest;
    int stop;
    for (stop = (int)thread / 2; stop < STOPS; stop += THREADS / 2) {
        differences[thread] += lc_cover_share(models.covers[5], 0.5, &rest, NULL);
        visit(&models, stop, &figures);
        differences[thread] += !!memcmp(figures.values, on_one[stop].values, sizeof figures.values);
        lc_cover_free(rest);
    }
}

static void check_batch(void) {
    enum { REQUESTS = 200, BAD = 77 };
    static lc_request requests[REQUESTS];
    static double got[REQUESTS];
    static lc_figure figures[REQUESTS];
    static int statuses[REQUESTS];
    const lc_limits limits = {4, 0};
    lc_error error;
    double single;
    size_t i;
    for (i = 0; i < REQUESTS; i++) {
        requests[i].question = LARGECLAIMS_STD;
        requests[i].count = models.counts[i % 3];
        requests[i].size = models.sizes[i % 2];
        requests[i].cover = i && i % BAD == 0 ? NULL : models.covers[i % 5];
    }
    lc_batch(REQUESTS, requests, &limits, got, statuses, &error);
    expect(error.element == BAD && !strcmp(error.message, "cover must not be NULL"), "batch", 0);
    for (i = 0; i < REQUESTS; i++) {
        const lc_request *r = &requests[i];
        expect(lc_std(r->count, r->size, r->cover, &single, NULL) == statuses[i], "status", i);
        expect_near(got[i], single, 0, "batch on four threads", i);
    }
    lc_figures(REQUESTS, requests, 0, &limits, figures, NULL, &error);
    expect(error.element == BAD && !strcmp(error.message, "cover must not be NULL"), "figures", 0);
    for (i = 0; i < REQUESTS; i++) {
        expect_near(figures[i].value, got[i], 0, "figures on four threads", i);
        expect(statuses[i] ? !*figures[i].method : figures[i].error >= 0, "their errors", i);
    }
    lc_figures(1, requests, 0.5, NULL, figures, NULL, &error);
    expect(!strcmp(error.message, "rtol must be from 1e-10 to 0.1, got 0.5"), error.message, 0);
}

static void check_float_state(void) {
    Figures figures;
    int raised, rounding;
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    visit(&models, 1, &figures);
    raised = fetestexcept(FE_ALL_EXCEPT), rounding = fegetround();
    fesetround(FE_TONEAREST);
    expect(!raised && rounding == FE_UPWARD, "the floating-point state is kept", 0);
    expect(!memcmp(figures.values, on_one[1].values, sizeof figures.values), "rounding", 0);
}

static void check_threads(void) {
    lc_error error;
    int i;
    expect(make_models(&models, &error) == LARGECLAIMS_OK, error.message, 0);
    for (i = 0; i < STOPS; i++) expect(!visit(&models, i, &on_one[i]), on_one[i].error.message, i);
    expect(on_threads(tour_with_others), "starting threads", 0);
    for (i = 0; i < THREADS; i++) expect(!differences[i], "shared handles", i);
    check_batch();
    check_float_state();
    free_models(&models);
}

int main(int count, char **arguments) {
    size_t i;
    expect(on_threads(call_first), "starting threads", 0);
    for (i = 0; i < THREADS; i++) {
        expect_near(first_calls[i], lc_total_corr(3, 2.25, 100), 0, "first calls at once", i);
    }
    if (count > 1 && strcmp(arguments[1], lc_vector_path())) {
        printf("%s: this processor does not run it\n", arguments[1]);
        return failures != 0;
    }
    check_closed_forms();
    for (i = 0; i < LENGTH(moments); i++) check_moments(&moments[i], i);
    for (i = 0; i < LENGTH(curves); i++) check_curve(&curves[i], i);
    for (i = 0; i < LENGTH(treaties); i++) check_treaty(&treaties[i], i);
    check_simulation();
    check_threads();
    printf("%s: %d checks, %d failed\n", lc_vector_path(), checks, failures);
    return failures != 0;
}
