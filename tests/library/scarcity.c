/* Fails each allocation of the tour in turn, and measures its stack. For Linux. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>

#include "memory.h"
#include "tour.h"

static Models models;
static int failures;

static int make_and_free(Figures *figures) {
    Models own;
    memset(figures, 0, sizeof *figures);
    make_models(&own, &figures->error);
    free_models(&own);
    return figures->error.status;
}

static int attempt(int stop, long refused, int keeps_failing, Figures *figures) {
    memory.allocations = 0, memory.refused = refused, memory.keeps_failing = keeps_failing;
    return stop < 0 ? make_and_free(figures) : visit(&models, stop, figures);
}

/* A call may do without some memory, but then it gives the same figures. */
static long starve(int stop, long most) {
    const size_t held = memory.held;
    Figures plenty, figures;
    long allocations, refused, step;
    int status = attempt(stop, 0, 0, &plenty);
    failures += status != LARGECLAIMS_OK;
    allocations = memory.allocations, step = allocations / most + 1;
    for (refused = 1; refused <= allocations; refused += step) {
        status = attempt(stop, refused, refused / step % 2, &figures);
        if (memory.held != held ||
            (status ? status != LARGECLAIMS_NO_MEMORY
                    : memcmp(figures.values, plenty.values, sizeof plenty.values) != 0)) {
            printf("FAILED: stop %d without allocation %ld: status %d (%s), %ld bytes lost\n", stop,
                   refused, status, figures.error.message, (long)(memory.held - held));
            failures++;
            break;
        }
    }
    memory.refused = memory.keeps_failing = 0;
    return (allocations + step - 1) / step;
}

static char *stack_top;

/* The tour, and a size and a cover that are nested as deep as they may be. */
static void *go_deep(void *unused) {
    Figures figures;
    lc_size *size = NULL, *next;
    lc_cover *cover = NULL, *outer;
    int stop;
    stack_top = __builtin_frame_address(0);
    for (stop = 0; stop < STOPS; stop++) failures += visit(&models, stop, &figures);
    while (!lc_size_truncated(size ? size : models.sizes[2], 100 - stop++, &next, NULL)) {
        lc_size_free(size), size = next;
    }
    while (!lc_cover_treaty(cover ? cover : models.covers[3], 1, 0.01, 9, &outer, NULL)) {
        lc_cover_free(cover), cover = outer;
    }
    failures += lc_value_at_risk(models.counts[0], size, cover, 0.9, 0.01, figures.values, NULL);
    failures += lc_simulate(models.counts[0], size, 1, &cover, 9, 1, NULL, figures.values, NULL);
    lc_size_free(size);
    lc_cover_free(cover);
    return unused;
}

static long stack_used(void) {
    static char stack[1 << 20] __attribute__((aligned(4096)));
    char *deepest = stack;
    pthread_attr_t attributes;
    pthread_t thread;
    memset(stack, 0x5A, sizeof stack);
    if (pthread_attr_init(&attributes) || pthread_attr_setstack(&attributes, stack, sizeof stack) ||
        pthread_create(&thread, &attributes, go_deep, NULL) || pthread_join(thread, NULL))
        return -1;
    pthread_attr_destroy(&attributes);
    while (*deepest == 0x5A) deepest++;
    return stack_top - deepest;
}

/* The argument is the most allocations to fail at one stop. With a second, the stack is left. */
int main(int count, char **arguments) {
    lc_error error;
    long refusals = 0, stack = 0;
    int stop;
    if (count < 2 || make_models(&models, &error)) return 2;
    for (stop = -1; stop < STOPS; stop++) refusals += starve(stop, atol(arguments[1]));
    if (count == 2) stack = stack_used();
    free_models(&models);
    failures += memory.held || stack < 0 || stack > LARGECLAIMS_STACK_BYTES;
    printf("%ld allocations refused, %ld bytes of stack, %d failed\n", refusals, stack, failures);
    return failures != 0;
}
