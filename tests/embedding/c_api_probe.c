/* Gives test_c_api.py every closed form of largeclaims.h, and some awkward callers. */
#include <largeclaims.h>

#include <fenv.h>
#include <string.h>

#define THREE(X) \
    X(largest_mean) X(largest_var) X(retained_mean) X(retained_var) X(ecomor_mean) \
    X(ecomor_var) X(total_corr) X(total_corr_series)
#define FOUR(X) X(nth_moment) X(product_moment) X(xl_corr)

#define EXPORT_THREE(name) \
    Py_EXPORTED_SYMBOL double name(const double *x) { return lc_##name(x[0], x[1], x[2]); } \
    Py_EXPORTED_SYMBOL void name##_array(size_t count, double **x, const ptrdiff_t *s) { \
        lc_##name##_array(count, x[0], s[0], x[1], s[1], x[2], s[2], x[3], s[3]); \
    }
#define EXPORT_FOUR(name) \
    Py_EXPORTED_SYMBOL double name(const double *x) { return lc_##name(x[0], x[1], x[2], x[3]); } \
    Py_EXPORTED_SYMBOL void name##_array(size_t count, double **x, const ptrdiff_t *s) { \
        lc_##name##_array(count, x[0], s[0], x[1], s[1], x[2], s[2], x[3], s[3], x[4], s[4]); \
    }
THREE(EXPORT_THREE)
FOUR(EXPORT_FOUR)

Py_EXPORTED_SYMBOL void product_table(size_t n, double alpha, double t, double *out) {
    lc_product_table(n, alpha, t, out);
}

Py_EXPORTED_SYMBOL int import_kernels(void) { return lc_import(); }
Py_EXPORTED_SYMBOL int stack_bytes(void) { return LARGECLAIMS_STACK_BYTES; }

/* Every function, on `count` >= 900 rows of (n, alpha, t, 2). Each fills `count` of `out`. */
static void call_all(size_t count, const double *x, double *out) {
    const ptrdiff_t s = 4 * sizeof(double);
    size_t i;
#define ARRAY_THREE(name) \
    lc_##name##_array(count, x, s, x + 1, s, x + 2, s, out, sizeof(double)), out += count;
#define ARRAY_FOUR(name) \
    lc_##name##_array(count, x, s, x + 3, s, x + 1, s, x + 2, s, out, sizeof(double)), out += count;
    THREE(ARRAY_THREE)
    FOUR(ARRAY_FOUR)
    for (i = 0; i < count; i++) *out++ = retained_var(x + 4 * i);
    lc_product_table(30, 0.7, 1e-30, out);
}

static void (*volatile call_all_opaque)(size_t, const double *, double *) = call_all;

/* Whether call_all leaves alone a caller that rounds upwards and, where it can, traps. */
Py_EXPORTED_SYMBOL int call_all_strictly(size_t count, const double *x, double *out, int strict) {
    fenv_t saved;
    int rounding = strict ? FE_UPWARD : FE_TONEAREST, untouched;
    feholdexcept(&saved);
    fesetround(rounding);
#ifdef __GLIBC__
    if (strict) feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW);
#endif
    call_all_opaque(count, x, out);
    untouched = !fetestexcept(FE_ALL_EXCEPT);
    {
        volatile double one = 1.0, tiny = 1e-30, sum = one + tiny;
        untouched = untouched && (sum > 1.0) == strict;
    }
    fesetenv(&saved);
    return untouched;
}

#ifdef __linux__
#include <pthread.h>

typedef struct { size_t count; const double *x; double *out; char *top; } Job;

static void *run(void *argument) {
    Job *job = argument;
    job->top = __builtin_frame_address(0);
    call_all_opaque(job->count, job->x, job->out);
    return NULL;
}

/* The depth of call_all, on a thread that Python has never seen and a painted stack. */
Py_EXPORTED_SYMBOL int stack_used(size_t count, const double *x, double *out) {
    static char stack[1 << 20] __attribute__((aligned(4096)));
    Job job = {count, x, out, NULL};
    char *deepest = stack;
    pthread_attr_t attributes;
    pthread_t thread;
    memset(stack, 0x5A, sizeof stack);
    if (pthread_attr_init(&attributes) || pthread_attr_setstack(&attributes, stack, sizeof stack) ||
        pthread_create(&thread, &attributes, run, &job) || pthread_join(thread, NULL))
        return -1;
    pthread_attr_destroy(&attributes);
    while (*deepest == 0x5A) deepest++;
    return (int)(job.top - deepest);
}
#endif

/* The linker wants this of an extension. The tests load the file with ctypes. */
PyMODINIT_FUNC PyInit_c_api_probe(void) { return NULL; }
