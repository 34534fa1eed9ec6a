/* What the thread pool and the C API need of the platform. Atomics are sequentially consistent. */
#ifndef LC_PLATFORM_H
#define LC_PLATFORM_H

#include <stdint.h>

typedef void (*lc_routine)(void);

/* The one pool of the module that shares out work: see pool.pxd. */
typedef struct {
    int64_t busy, helpers, seats, finished;
    void *job;
} lc_pool_state;
static lc_pool_state lc_pool;

#ifdef _MSC_VER
#define LC_THREAD_LOCAL __declspec(thread)
#else
#define LC_THREAD_LOCAL __thread
#endif

#define LC_HELPER_STACK (1 << 20) /* musl's default is too small, and a Windows host's may be */

#ifdef _WIN32
/* Cython keeps the names of struct members, so keep min, max, small, near and far free. */
#ifndef NOMINMAX
#define NOMINMAX
#endif
#ifndef WIN32_LEAN_AND_MEAN
#define WIN32_LEAN_AND_MEAN
#endif
#include <process.h>
#include <windows.h>
#undef near
#undef far

static void lc_thread_main(void *routine) { ((lc_routine)routine)(); }
static int lc_start_helper(lc_routine routine) {
    /* A helper outlives its job, so from now on FreeLibrary must leave this code where it is. */
    const DWORD pin = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
    HMODULE module;
    if (!GetModuleHandleExW(pin, (LPCWSTR)(void *)&lc_pool, &module)) return 0;
    return _beginthread(lc_thread_main, LC_HELPER_STACK, (void *)routine) != (uintptr_t)-1;
}
static void lc_yield(void) { SwitchToThread(); }
static int lc_at_fork(void (*reset)(void)) { return 0; }
static double lc_seconds(void) {
    LARGE_INTEGER now, frequency;
    QueryPerformanceCounter(&now);
    QueryPerformanceFrequency(&frequency);
    return (double)now.QuadPart / (double)frequency.QuadPart;
}
static int64_t lc_get(int64_t *p) { return InterlockedOr64(p, 0); }
static int64_t lc_add(int64_t *p, int64_t v) { return InterlockedExchangeAdd64(p, v); }
static int64_t lc_swap(int64_t *p, int64_t v) { return InterlockedExchange64(p, v); }
static int lc_replace(int64_t *p, int64_t old, int64_t v) {
    return InterlockedCompareExchange64(p, v, old) == old;
}
#else
#include <pthread.h>
#include <sched.h>
#include <time.h>

/* A fork handler cannot be taken back, and a helper outlives its job, so dlclose must leave this
 * code where it is. Other systems link with -z nodelete, which Apple's linker lacks. */
#if defined(__APPLE__) || defined(LC_PIN_AT_RUN_TIME)
#include <dlfcn.h>

static void lc_stay_loaded(void) {
    const int pin = RTLD_LAZY | RTLD_LOCAL | RTLD_NOLOAD | RTLD_NODELETE;
    Dl_info image;
    /* It may fail for the program itself, which is never unloaded. */
    if (dladdr(&lc_pool, &image) && !dlopen(image.dli_fname, pin)) dlerror();
}
#else
#define lc_stay_loaded() ((void)0)
#endif

static void *lc_thread_main(void *routine) { ((lc_routine)routine)(); return NULL; }
static int lc_start_helper(lc_routine routine) {
    pthread_t thread;
    pthread_attr_t attributes;
    int started;
    if (pthread_attr_init(&attributes)) return 0;
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, LC_HELPER_STACK);
    started = !pthread_create(&thread, &attributes, lc_thread_main, (void *)routine);
    pthread_attr_destroy(&attributes);
    return started;
}
static void lc_yield(void) { sched_yield(); }
static int lc_at_fork(void (*reset)(void)) {
    lc_stay_loaded();
    return pthread_atfork(NULL, NULL, reset);
}
static double lc_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}
static int64_t lc_get(int64_t *p) { return __atomic_load_n(p, __ATOMIC_SEQ_CST); }
static int64_t lc_add(int64_t *p, int64_t v) { return __atomic_fetch_add(p, v, __ATOMIC_SEQ_CST); }
static int64_t lc_swap(int64_t *p, int64_t v) { return __atomic_exchange_n(p, v, __ATOMIC_SEQ_CST); }
static int lc_replace(int64_t *p, int64_t old, int64_t v) {
    return __atomic_compare_exchange_n(p, &old, v, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}
#endif

/* A host may trap on overflow, round upwards or flush to zero. The formulas need the defaults,
 * and their unused lanes raise flags that the host should not see. */
#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>

/* Doubles obey this one register. fenv.h would also save the x87 unit, which is slow. */
#define LC_CSR_DEFAULT 0x1F80u
#define LC_CSR_FLAGS 0x3Fu
typedef struct { unsigned csr; unsigned short control, status; } lc_float_state;

#ifdef __MINGW32__ /* whose exp, log and pow do use the x87 unit */
static void lc_enter_x87(lc_float_state *saved) {
    const unsigned short usual = 0x37F;
    __asm__ volatile("fnstsw %0; fnstcw %1; fldcw %2"
                     : "=m"(saved->status), "=m"(saved->control) : "m"(usual) : "memory");
}
static void lc_restore_x87(const lc_float_state *saved) {
    unsigned short status, environment[14];
    __asm__ volatile("fnstsw %0" : "=m"(status) : : "memory");
    if ((status ^ saved->status) & LC_CSR_FLAGS) {
        __asm__ volatile("fnstenv %0" : "=m"(environment));
        environment[2] = saved->status;
        __asm__ volatile("fldenv %0" : : "m"(environment));
    }
    __asm__ volatile("fldcw %0" : : "m"(saved->control));
}
#else
#define lc_enter_x87(saved) ((void)0)
#define lc_restore_x87(saved) ((void)0)
#endif

static void lc_enter_default_floats(lc_float_state *saved) {
    lc_enter_x87(saved);
    saved->csr = _mm_getcsr();
    if ((saved->csr & ~LC_CSR_FLAGS) != LC_CSR_DEFAULT) _mm_setcsr(LC_CSR_DEFAULT);
}
static void lc_restore_floats(const lc_float_state *saved) {
    _mm_setcsr(saved->csr);
    lc_restore_x87(saved);
}
#else
#include <fenv.h>

typedef struct { fenv_t environment; } lc_float_state;
static void lc_enter_default_floats(lc_float_state *saved) {
    fegetenv(&saved->environment);
    fesetenv(FE_DFL_ENV);
}
static void lc_restore_floats(const lc_float_state *saved) { fesetenv(&saved->environment); }
#endif

static int lc_default_threads = 1;
static LC_THREAD_LOCAL int lc_local_threads;    /* this thread's setting, or 0 */
static LC_THREAD_LOCAL int64_t lc_local_work;   /* work since it last read the clock */
static LC_THREAD_LOCAL double lc_local_look;    /* the time from which it next looks for a signal */
static LC_THREAD_LOCAL int lc_local_interrupted;

#endif
