/* Private. The table through which every function of api.h reaches the core.
 *
 * Compiled programs hold these numbers, names and layouts: only append to them. */
#ifndef LARGECLAIMS_TABLE_H
#define LARGECLAIMS_TABLE_H

#include "api.h"

#ifdef __cplusplus
extern "C" {
#endif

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

/* What a handle is made from. */
typedef struct {
    const char *name;
    double numbers[4];
    size_t length; /* of each list */
    const double *lists[3];
    size_t part_count;
    const void *parts; /* an array of handles */
} lc_recipe_;

typedef struct lc_table_ lc_table_;
struct lc_table_ {
    int version;
    double (*scalar)(int kernel, const double *inputs);
    /* The operands are the inputs and then the output. */
    void (*array)(int kernel, size_t count, const double *const *operands,
                  const ptrdiff_t *strides);
    void (*product_table)(size_t n, double alpha, double t, double *out);

    /* From version 2. A `void *out` is where a handle goes. */
    const char *path;
    int (*make)(const lc_table_ *, const lc_recipe_ *, void *out, lc_error *);
    void (*release)(void *handle);
    int (*batch)(const lc_table_ *, size_t length, const lc_request *, const lc_limits *,
                 double *out, int *statuses, lc_error *);
    int (*solve)(const lc_table_ *, const void *count, const void *size, const void *cover,
                 double tol, const lc_limits *, void *out, lc_error *);
    int (*read)(const lc_table_ *, const void *distribution, const char *function, size_t length,
                const double *x, double *out, lc_error *);
    int (*simulate)(const lc_table_ *, const void *count, const void *size, size_t length,
                    const void *covers, size_t years, uint64_t seed, const lc_limits *, double *out,
                    lc_error *);

    /* From version 3. */
    int (*figures)(const lc_table_ *, size_t length, const lc_request *, double rtol,
                   const lc_limits *, lc_figure *out, int *statuses, lc_error *);
};

#ifdef __cplusplus
}
#endif

#endif
