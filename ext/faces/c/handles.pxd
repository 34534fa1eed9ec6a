"""A count, size, cover or distribution that a C caller holds.

A handle only describes. Each call fills a batch of its own from it, so threads can share it.
"""
from libc.math cimport NAN
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memcpy, strcmp

from faces.c.checks cimport at_index, given, go_on, refuse, report
from faces.c.header cimport Error, Recipe
from model.contract cimport DEEPEST_CONTRACT
from runtime.platform cimport atomic_add
from runtime.status cimport Status


cdef enum Kind:  # numbers that other memory is unlikely to begin with
    COUNT = 0x6C630001
    SIZE
    COVER
    DISTRIBUTION


cdef enum:
    MOST_PARTS = 1 << 16  # in a whole tree, where a handle counts as often as it is used
    MOST_NUMBERS = 1 << 26  # likewise


cdef struct Handle:
    int64_t kind
    int64_t holders
    int64_t variety  # a size's family, or a cover's form
    double width  # of a layer that can be reinstated, or NaN
    double* numbers  # a count's fields, a size's parameters, bands, terms, or a distribution
    int64_t number_count
    double* table  # a size's, or a treaty's reinstatement rates
    int64_t table_size
    Handle** parts
    int64_t part_count
    int64_t depth
    int64_t all_parts
    int64_t all_numbers


cdef inline bint named(const Recipe* recipe, const char* name) noexcept nogil:
    return not strcmp(recipe.name, name)


cdef inline const char* kind_name(int64_t kind) noexcept nogil:
    if kind == COUNT:
        return "count"
    if kind == SIZE:
        return "size"
    if kind == COVER:
        return "cover"
    return "distribution"


cdef inline bint is_a(Error* error, Kind kind, const char* name, const void* handle) noexcept nogil:
    """Other languages pass all handles as one type of pointer."""
    if not given(error, name, handle):
        return False
    if (<const Handle*>handle).kind == kind:
        return True
    refuse(error, name, 0.0, 0.0)
    go_on(error, " must be an lc_", 0.0, 0.0)
    return go_on(error, kind_name(kind), 0.0, 0.0)


cdef inline bint are_all(
    Error* error, Kind kind, const char* name, const void* handles, size_t length
) noexcept nogil:
    cdef size_t i
    if length and not given(error, name, handles):
        return False
    for i in range(length):
        if not is_a(error, kind, name, (<const void* const*>handles)[i]):
            return at_index(error, i)
    return True


cdef inline bint is_small(Error* error, int64_t parts, int64_t numbers) noexcept nogil:
    if parts > MOST_PARTS:
        return refuse(error, "a model may have only {a:,.0f} parts", MOST_PARTS, 0.0)
    return numbers <= MOST_NUMBERS or refuse(
        error, "a model may have only {a:,.0f} numbers", MOST_NUMBERS, 0.0
    )


cdef inline Handle* new_handle(
    Error* error, Kind kind, int64_t variety, const double* numbers, int64_t number_count,
    int64_t table_size, Handle* const* parts, int64_t part_count,
) noexcept nogil:
    """It holds its parts. Its table starts as zeros, as do its numbers if those are NULL."""
    cdef int64_t i, depth = 0, all_parts = 1, all_numbers = number_count * (kind != DISTRIBUTION)
    for i in range(part_count if kind != DISTRIBUTION else 0):
        depth = max(depth, parts[i].depth)
        all_parts, all_numbers = all_parts + parts[i].all_parts, all_numbers + parts[i].all_numbers
    if depth >= DEEPEST_CONTRACT:
        refuse(error, kind_name(kind), 0.0, 0.0)
        go_on(error, "s may be nested only {a} deep", DEEPEST_CONTRACT, 0.0)
        return NULL
    if not is_small(error, all_parts, all_numbers):
        return NULL
    cdef int64_t room = sizeof(Handle) // sizeof(double) + 1
    cdef double* memory = <double*>calloc(
        room + number_count + table_size + part_count, sizeof(double)
    )
    cdef Handle* handle = <Handle*>memory
    if handle == NULL:
        report(error, Status.NO_MEMORY)
        return NULL
    memory += room
    handle[0] = Handle(
        kind, 1, variety, NAN, memory, number_count, memory + number_count, table_size,
        <Handle**>(memory + number_count + table_size), part_count, depth + 1, all_parts,
        all_numbers,
    )
    if numbers != NULL:
        memcpy(handle.numbers, numbers, number_count * sizeof(double))
    for i in range(part_count):
        handle.parts[i] = parts[i]
        atomic_add(&parts[i].holders, 1)
    return handle


cdef inline void release_handle(void* held) noexcept nogil:
    cdef Handle* handle = <Handle*>held
    cdef int64_t i
    if handle != NULL and atomic_add(&handle.holders, -1) == 1:
        for i in range(handle.part_count):
            release_handle(handle.parts[i])
        free(handle)


cdef inline bint are_equal(const Handle* a, const Handle* b) noexcept nogil:
    """Of two covers."""
    cdef int64_t i
    if a == b:
        return True
    if a.variety != b.variety or a.number_count != b.number_count or a.part_count != b.part_count:
        return False
    for i in range(a.part_count):
        if not are_equal(a.parts[i], b.parts[i]):
            return False
    return not memcmp(a.numbers, b.numbers, a.number_count * sizeof(double))
