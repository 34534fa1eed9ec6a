/* A second source file needs only the header. */
#include <largeclaims.h>

/* The n largest claims, priced by the standard deviation principle. */
double premium(double n, double alpha, double t, double loading) {
    return lc_largest_mean(n, alpha, t) + loading * sqrt(lc_largest_var(n, alpha, t));
}
