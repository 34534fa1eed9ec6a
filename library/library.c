/* What liblargeclaims exports. The first call picks a vector path and fills the table.
 *
 * build.py writes core.c from ext/faces/library.pyx. It defines LC_PATHS to give X the name and the
 * lanes of each path that it has built, the narrowest first. */
#include "core.c"

#define X(name, lanes) const void *lc_start_##name##_(void);
LC_PATHS
#undef X

static const struct {
    const char *name;
    int lanes;
    const void *(*start)(void);
} paths[] = {
#define X(name, lanes) {#name, lanes, lc_start_##name##_},
    LC_PATHS
#undef X
};

static const lc_table_ *started;

static void start(void) {
    const char *wanted = getenv("LARGECLAIMS_SIMD");
    const int lanes = lc_vector_lanes();
    size_t i, chosen = 0;
    lc_float_state saved;
    for (i = 0; i < sizeof paths / sizeof *paths && paths[i].lanes <= lanes; i++) {
        chosen = i;
        if (wanted && !strcmp(wanted, paths[i].name)) break;
    }
    lc_enter_default_floats(&saved);
    __atomic_store_n(&started, lc_start_core(paths[chosen].start()), __ATOMIC_RELEASE);
    lc_restore_floats(&saved);
}

#ifdef _WIN32
static BOOL CALLBACK call_start(PINIT_ONCE once, PVOID parameter, PVOID *context) {
    start();
    return TRUE;
}

static void start_once(void) {
    static INIT_ONCE once = INIT_ONCE_STATIC_INIT;
    InitOnceExecuteOnce(&once, call_start, NULL, NULL);
}
#else
static void start_once(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start);
}
#endif

static const lc_table_ *lc_current_(void) {
    if (!__atomic_load_n(&started, __ATOMIC_ACQUIRE)) start_once();
    return started;
}

#include "largeclaims/calls.h"
