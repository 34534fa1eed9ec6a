/* One visit to every part of the general engine, for the checks that repeat it. */
#include <largeclaims.h>
#include <string.h>

enum { SIZES = 9, COVERS = 10, TOUR_YEARS = 40, MOST_FIGURES = 256 };

typedef struct {
    lc_count *counts[3];
    lc_size *sizes[SIZES];
    lc_cover *covers[COVERS];
} Models;

typedef struct {
    double values[MOST_FIGURES];
    lc_error error;
} Figures;

#define TRY(call) \
    if ((call) != LARGECLAIMS_OK) return error->status

/* After a failure too, the models must be freed. */
static int make_models(Models *models, lc_error *error) {
    static const double amounts[] = {3, 1, 4, 1, 5, 9, 2, 6}, weights[] = {0.75, 0.25};
    static const double alphas[] = {1.5, 3.5}, thresholds[] = {1, 4}, rates[] = {1, 0.5};
    lc_size **size = models->sizes;
    lc_cover **cover = models->covers;
    memset(models, 0, sizeof *models);
    TRY(lc_count_poisson(12, &models->counts[0], error));
    TRY(lc_count_negative_binomial(8, 20, &models->counts[1], error));
    TRY(lc_count_binomial(30, 0.25, &models->counts[2], error));
    TRY(lc_size_pareto(3.5, 2, &size[0], error));
    TRY(lc_size_lognormal(0, 0.8, &size[1], error));
    TRY(lc_size_mixture(2, size, weights, &size[2], error));
    TRY(lc_size_spliced(size[1], size[0], 0.2, &size[3], error));
    TRY(lc_size_empirical(8, amounts, NULL, &size[4], error));
    TRY(lc_size_log_gamma(2, 5, &size[5], error));
    TRY(lc_size_piecewise_pareto(2, alphas, thresholds, &size[6], error));
    TRY(lc_size_capped(size[6], 20, &size[7], error));
    TRY(lc_size_constant_excess(size[1], 0.5, 2, &size[8], error));
    TRY(lc_cover_largest(3, 0, INFINITY, &cover[0], error));
    TRY(lc_cover_retained(cover[0], &cover[1], error));
    TRY(lc_cover_ecomor(2, &cover[2], error));
    TRY(lc_cover_excess_of_loss(3, 4, &cover[3], error));
    TRY(lc_cover_ranked(2, rates, NULL, NULL, &cover[4], error));
    TRY(lc_cover_reinstated(cover[3], 0.8, 1, 2, rates, &cover[5], error));
    TRY(lc_cover_excess_of_loss(7, 10, &cover[6], error));
    TRY(lc_cover_sum(2, &cover[5], &cover[7], error));
    TRY(lc_cover_retained(cover[5], &cover[8], error));
    return lc_cover_treaty(cover[0], 1, 2, 15, &cover[9], error);
}

static void free_models(Models *models) {
    int i;
    for (i = 0; i < 3; i++) lc_count_free(models->counts[i]);
    for (i = 0; i < SIZES; i++) lc_size_free(models->sizes[i]);
    for (i = 0; i < COVERS; i++) lc_cover_free(models->covers[i]);
}

static int read_distribution(const Models *m, int size, int cover, double *out, lc_error *error) {
    static const double levels[] = {0.5, 0.9, 0.9999}, amounts[] = {5, 12};
    lc_distribution *law;
    const lc_count *count = m->counts[0];
    TRY(lc_distribution_new(count, m->sizes[size], m->covers[cover], 1e-4, NULL, &law, error));
    if (lc_distribution_cdf(law, 2, amounts, out, error) == LARGECLAIMS_OK) {
        lc_distribution_tvar(law, 3, levels, out + 2, error);
    }
    lc_distribution_free(law);
    return error->status;
}

/* Its cap is so remote that an integral which has lost sight of it converges all the same. */
static int mean_under_far_cap(const Models *m, double *out, lc_error *error) {
    lc_size *capped;
    TRY(lc_size_capped(m->sizes[0], 3e4, &capped, error));
    lc_mean(m->counts[0], capped, m->covers[0], out, error);
    lc_size_free(capped);
    return error->status;
}

enum { STOPS = SIZES + 9 };

/* One stop of the tour. It writes some of `figures`, which start as zeros. */
static int visit(const Models *m, int stop, Figures *figures) {
    lc_error *error = &figures->error;
    double *out = figures->values;
    const lc_count *count = m->counts[stop % 3];
    lc_cover *const *covers = m->covers;
    memset(figures, 0, sizeof *figures);
    if (stop < SIZES) {
        const lc_size *size = m->sizes[stop];
        TRY(lc_mean(count, size, covers[stop % 5], out, error));
        TRY(lc_skewness(count, size, covers[stop % 4], out + 1, error));
        TRY(lc_corr(count, size, covers[0], covers[3], out + 2, error));
        TRY(lc_tail_value_at_risk(count, size, covers[stop % 4], 0.99, 1e-3, out + 3, error));
        return lc_simulate(count, size, 5, covers + 3, TOUR_YEARS, 7, NULL, out + 4, error);
    }
    switch (stop - SIZES) {
    case 0: return read_distribution(m, 1, 1, out, error);
    case 1: return read_distribution(m, 4, 2, out, error);
    case 2: return read_distribution(m, 0, 5, out, error);
    case 3: return lc_initial_premium(count, m->sizes[0], covers[5], out, error);
    case 4: return lc_std(count, m->sizes[0], covers[7], out, error);
    case 5: return lc_mean(count, m->sizes[1], covers[8], out, error);
    case 6: return lc_value_at_risk(count, m->sizes[1], covers[9], 0.6, 1e-3, out, error);
    case 7: return mean_under_far_cap(m, out, error);
    default: return lc_wang_premium(count, m->sizes[1], covers[3], 0.1, out, error);
    }
}
