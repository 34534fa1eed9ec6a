/* Counts the static library's memory, and can refuse some. Link with --wrap for all four. */
#include <stdlib.h>
#include <string.h>

void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

enum { HEAD = 16 }; /* before each block: its size */

static struct {
    long allocations, refused; /* the allocation with the second number fails, or none with 0 */
    int keeps_failing;
    size_t held, most;
} memory;

static void count_bytes(size_t change) {
    size_t held = __atomic_add_fetch(&memory.held, change, __ATOMIC_RELAXED);
    if (held > __atomic_load_n(&memory.most, __ATOMIC_RELAXED)) {
        __atomic_store_n(&memory.most, held, __ATOMIC_RELAXED);
    }
}

void *__wrap_realloc(void *block, size_t size) {
    long number = __atomic_add_fetch(&memory.allocations, 1, __ATOMIC_RELAXED);
    size_t *head = block ? (size_t *)((char *)block - HEAD) : NULL, before = head ? *head : 0;
    if (number == memory.refused || (memory.keeps_failing && number > memory.refused)) return NULL;
    if (size > (size_t)-1 - HEAD || !(head = __real_realloc(head, size + HEAD))) return NULL;
    *head = size;
    count_bytes(size - before);
    return (char *)head + HEAD;
}

void *__wrap_malloc(size_t size) { return __wrap_realloc(NULL, size); }

void *__wrap_calloc(size_t count, size_t size) {
    void *block = size && count > (size_t)-1 / size ? NULL : __wrap_realloc(NULL, count * size);
    return block ? memset(block, 0, count * size) : NULL;
}

void __wrap_free(void *block) {
    if (!block) return;
    count_bytes(0 - *(size_t *)((char *)block - HEAD));
    __real_free((char *)block - HEAD);
}
