"""Reads handles into a batch, as faces/models.pxd reads Python's tuples."""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uintptr_t
from libc.string cimport memset

from faces.c.handles cimport Handle
from model.batch cimport Batch, Binding, CoverEntry, Role, SizeEntry, empty_batch
from model.contract cimport Node, Terms
from model.cover cimport Band, Form
from model.size cimport Family
from runtime.buffer cimport Buffer, append, entries, push_all, release
from runtime.options cimport Options
from simulation.blocks cimport Simulation


cdef struct Query:  # one question. The count or the size may be NULL.
    const char* name
    const Handle* count
    const Handle* size
    const Handle* const* covers
    int64_t cover_count
    double[2] arguments
    int64_t argument_count
    const double* list  # so many values of the first argument, or NULL for its one
    int64_t length
    Options options
    Simulation* years  # or NULL


cdef inline Query query_of(
    const char* name, const void* count, const void* size, const void* covers
) noexcept nogil:
    """About one cover, unless there is none. It has no arguments yet."""
    cdef Query query
    memset(&query, 0, sizeof(Query))
    query.name, query.count, query.size = name, <const Handle*>count, <const Handle*>size
    query.covers, query.cover_count = <const Handle* const*>covers, covers != NULL
    return query


cdef inline void add_numbers(Batch* batch, const double* numbers, int64_t count) noexcept nogil:
    push_all(&batch.slots, numbers, sizeof(double), count)


cdef inline void add_size(
    Batch* batch, int64_t number, const Handle* size, const Family* families
) noexcept nogil:
    cdef SizeEntry own = SizeEntry(
        families + size.variety, batch.slots.size, size.number_count, size.table, size.table_size,
        entries(&batch.sizes, sizeof(SizeEntry)), size.part_count,
    )
    cdef int64_t i
    add_numbers(batch, size.numbers, size.number_count)
    if append(&batch.sizes, sizeof(SizeEntry), own.part_count) != NULL:
        (<SizeEntry*>batch.sizes.data)[number] = own
        for i in range(own.part_count):
            add_size(batch, own.first_part + i, size.parts[i], families)


cdef inline void add_cover(Batch* batch, const Handle* cover) noexcept nogil:
    cdef int64_t bands = cover.number_count * sizeof(double) // sizeof(Band)
    cdef CoverEntry own = CoverEntry(<Form>cover.variety, batch.slots.size, bands)
    add_numbers(batch, cover.numbers, cover.number_count)
    push_all(&batch.covers, &own, sizeof(CoverEntry), 1)


cdef inline void add_contract(Batch* batch, const Handle* cover, Buffer* terms) noexcept nogil:
    cdef int64_t i, number = entries(&batch.nodes, sizeof(Node))
    cdef Node node = Node(-1, number + cover.all_parts, <uintptr_t>cover.table, cover.table_size, 0)
    cdef Terms own = (<Terms*>cover.numbers)[0] if cover.part_count else Terms(1.0, 0.0, INFINITY)
    if not cover.part_count:
        node.cover = entries(&batch.covers, sizeof(CoverEntry))
        add_cover(batch, cover)
    push_all(&batch.nodes, &node, sizeof(Node), 1)
    push_all(terms, &own, sizeof(Terms), 1)
    for i in range(cover.part_count):
        add_contract(batch, cover.parts[i], terms)


cdef inline bint fill_batch(
    Batch* batch, const Family* families, const Query* query
) noexcept nogil:
    """False if there is no memory. It must be released either way."""
    cdef Buffer terms = Buffer(NULL, 0, 0, False)
    cdef Binding bound
    cdef int64_t i
    empty_batch(batch)
    batch.layout.axes, batch.layout.size, batch.options = 0, 1, query.options
    if query.count != NULL:
        batch.count_slot = 0
        add_numbers(batch, query.count.numbers, query.count.number_count)
    if query.size != NULL and append(&batch.sizes, sizeof(SizeEntry), 1) != NULL:
        add_size(batch, 0, query.size, families)
    for i in range(query.cover_count):
        if query.covers[i].part_count:
            batch.contract_count = query.cover_count
    for i in range(query.cover_count):
        if batch.contract_count:
            add_contract(batch, query.covers[i], &terms)
        else:
            add_cover(batch, query.covers[i])
    batch.argument_slot = batch.slots.size
    if query.list != NULL:
        batch.layout.axes = 1
        batch.layout.size = batch.layout.lengths[0] = query.length
        bound.source.data, bound.source.strides[0] = <const char*>query.list, sizeof(double)
        bound.slot, bound.length, bound.role = batch.argument_slot, 1, Role.ARGUMENT
        push_all(&batch.bindings, &bound, sizeof(Binding), 1)
    add_numbers(batch, query.arguments, query.argument_count)
    add_numbers(batch, terms.data, terms.size)
    release(&terms)
    return not (
        terms.failed or batch.slots.failed or batch.bindings.failed or batch.sizes.failed
        or batch.covers.failed or batch.nodes.failed
    )
