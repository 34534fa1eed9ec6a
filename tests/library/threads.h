/* Runs a function on many threads at once, each with the system's own size of stack. */
enum { THREADS = 8 };

static void (*thread_job)(size_t number);

#ifdef _WIN32
#include <process.h>
#include <windows.h>

static unsigned __stdcall run_thread(void *number) {
    thread_job((size_t)number);
    return 0;
}

static int on_threads(void (*job)(size_t number)) {
    HANDLE threads[THREADS];
    size_t i;
    thread_job = job;
    for (i = 0; i < THREADS; i++) {
        threads[i] = (HANDLE)_beginthreadex(NULL, 0, run_thread, (void *)i, 0, NULL);
        if (!threads[i]) return 0;
    }
    return WaitForMultipleObjects(THREADS, threads, TRUE, INFINITE) == WAIT_OBJECT_0;
}
#else
#include <pthread.h>

static void *run_thread(void *number) {
    thread_job((size_t)number);
    return NULL;
}

static int on_threads(void (*job)(size_t number)) {
    pthread_t threads[THREADS];
    size_t i;
    thread_job = job;
    for (i = 0; i < THREADS; i++) {
        if (pthread_create(&threads[i], NULL, run_thread, (void *)i)) return 0;
    }
    for (i = 0; i < THREADS; i++) {
        if (pthread_join(threads[i], NULL)) return 0;
    }
    return 1;
}
#endif
