"""Memory that is taken in small pieces, which never move, and is given back all at once."""
from libc.stdlib cimport free, malloc

from runtime.status cimport Failure, Status, fail


cdef enum:
    PAGE_BYTES = 4096
    ALIGNMENT = 16


cdef struct Page:  # its memory follows it, aligned
    Page* before
    size_t size


cdef struct Arena:
    Failure* failure
    Page* last  # or NULL
    size_t used


cdef inline void* take(Arena* arena, size_t size) noexcept nogil:
    """NULL after a failure."""
    cdef Page* page = arena.last
    size += ALIGNMENT - size % ALIGNMENT
    if page == NULL or arena.used + size > page.size:
        page = <Page*>malloc(ALIGNMENT + max(size, <size_t>PAGE_BYTES))
        if page == NULL:
            fail(arena.failure, Status.NO_MEMORY, 0.0, 0.0)
            return NULL
        page[0] = Page(arena.last, max(size, <size_t>PAGE_BYTES))
        arena.last, arena.used = page, 0
    arena.used += size
    return <char*>page + <size_t>ALIGNMENT + arena.used - size


cdef inline void release_arena(Arena* arena) noexcept nogil:
    """It can then be used again."""
    cdef Page* page
    while arena.last != NULL:
        page, arena.last = arena.last, arena.last.before
        free(page)
