/* What the thread pool needs of the operating system. Atomics are sequentially consistent. */
#ifndef LC_PLATFORM_H
#define LC_PLATFORM_H

#include <stdint.h>

static void lc_helper(void);

#ifdef _WIN32
#include <process.h>
#include <windows.h>

#define LC_THREAD_LOCAL __declspec(thread)
static void lc_thread_main(void *unused) { lc_helper(); }
static int lc_start_helper(void) { return _beginthread(lc_thread_main, 0, NULL) != (uintptr_t)-1; }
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

#define LC_THREAD_LOCAL __thread
static void *lc_thread_main(void *unused) { lc_helper(); return NULL; }
static int lc_start_helper(void) {
    pthread_t thread;
    pthread_attr_t attributes;
    int started;
    if (pthread_attr_init(&attributes)) return 0;
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, 1 << 20); /* musl's default is too small */
    started = !pthread_create(&thread, &attributes, lc_thread_main, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}
static void lc_yield(void) { sched_yield(); }
static int lc_at_fork(void (*reset)(void)) { return pthread_atfork(NULL, NULL, reset); }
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

static LC_THREAD_LOCAL int lc_local_threads;    /* this thread's setting, or 0 */
static LC_THREAD_LOCAL int64_t lc_local_work;   /* work since it last looked for a signal */
static LC_THREAD_LOCAL int lc_local_interrupted;

#endif
