"""Reads handles into a batch of one element, as faces/models.pxd reads Python's tuples.

A function returns False if there is no memory.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from faces.c.handles cimport Handle
from model.batch cimport Batch, CoverEntry, SizeEntry, append, empty_batch, entries
from model.contract cimport Node, Terms
from model.cover cimport Band, Form
from model.size cimport Family
from runtime.buffer cimport Buffer, release


cdef struct Subject:  # of a question. The count or the size may be NULL.
    const Handle* count
    const Handle* size
    const Handle* const* covers
    int64_t cover_count


cdef struct Waiting:  # a node of a contract. It is a whole number of doubles wide.
    const Handle* cover
    double unused


cdef inline bint add(Buffer* buffer, const void* items, size_t width, int64_t count) noexcept nogil:
    cdef void* room = append(buffer, width, count)
    if room != NULL and count:
        memcpy(room, items, width * count)
    return room != NULL


cdef inline bint add_numbers(Batch* batch, const double* numbers, int64_t count) noexcept nogil:
    return add(&batch.slots, numbers, sizeof(double), count)


cdef inline bint add_size(
    Batch* batch, int64_t number, const Handle* size, const Family* families
) noexcept nogil:
    cdef SizeEntry own = SizeEntry(
        families + size.variety, batch.slots.size, size.number_count, size.table, size.table_size,
        entries(&batch.sizes, sizeof(SizeEntry)), size.part_count,
    )
    cdef int64_t i
    if not add_numbers(batch, size.numbers, size.number_count):
        return False
    if append(&batch.sizes, sizeof(SizeEntry), own.part_count) == NULL:
        return False
    (<SizeEntry*>batch.sizes.data)[number] = own
    for i in range(own.part_count):
        if not add_size(batch, own.first_part + i, size.parts[i], families):
            return False
    return True


cdef inline bint add_cover(Batch* batch, const Handle* cover) noexcept nogil:
    cdef CoverEntry own = CoverEntry(
        <Form>cover.form, batch.slots.size, cover.number_count * sizeof(double) // sizeof(Band)
    )
    return add_numbers(batch, cover.numbers, cover.number_count) and add(
        &batch.covers, &own, sizeof(CoverEntry), 1
    )


cdef inline bint add_waiting(
    Buffer* waiting, const Handle* const* covers, int64_t count
) noexcept nogil:
    cdef Waiting* room = <Waiting*>append(waiting, sizeof(Waiting), count)
    cdef int64_t i
    for i in range(count if room != NULL else 0):
        room[i].cover = covers[i]
    return room != NULL


cdef inline bint add_contracts(Batch* batch, const Subject* subject, Buffer* terms) noexcept nogil:
    """Breadth first, which puts each node's parts side by side."""
    cdef Buffer waiting = Buffer(NULL, 0, 0, False)
    cdef Terms whole = Terms(1.0, 0.0, INFINITY)
    cdef bint good = add_waiting(&waiting, subject.covers, subject.cover_count)
    cdef const Handle* cover
    cdef int64_t done = 0
    cdef Node node
    batch.contract_count = subject.cover_count
    while good and done < entries(&waiting, sizeof(Waiting)):
        cover = (<Waiting*>waiting.data)[done].cover
        node = Node(-1, entries(&waiting, sizeof(Waiting)), cover.part_count)
        if not cover.part_count:
            node.cover = entries(&batch.covers, sizeof(CoverEntry))
        good = (
            (cover.part_count or add_cover(batch, cover))
            and add(&batch.nodes, &node, sizeof(Node), 1)
            and add(terms, cover.numbers if cover.part_count else <double*>&whole, sizeof(Terms), 1)
            and add_waiting(&waiting, <const Handle* const*>cover.parts, cover.part_count)
        )
        done += 1
    release(&waiting)
    return good


cdef inline bint fill_batch(
    Batch* batch, const Family* families, const Subject* subject, const double* arguments,
    int64_t argument_count,
) noexcept nogil:
    """False if there is no memory. It must be released either way."""
    cdef Buffer terms = Buffer(NULL, 0, 0, False)
    cdef bint good = True, composed = False
    cdef int64_t i
    empty_batch(batch)
    batch.layout.axes, batch.layout.size = 0, 1
    if subject.count != NULL:
        batch.count_slot = 0
        good = add_numbers(batch, subject.count.numbers, subject.count.number_count)
    if subject.size != NULL:
        good = good and append(&batch.sizes, sizeof(SizeEntry), 1) != NULL
        good = good and add_size(batch, 0, subject.size, families)
    for i in range(subject.cover_count):
        composed = composed or subject.covers[i].part_count > 0
    good = good and (not composed or add_contracts(batch, subject, &terms))
    for i in range(0 if composed else subject.cover_count):
        good = good and add_cover(batch, subject.covers[i])
    batch.argument_slot = batch.slots.size
    good = good and add_numbers(batch, arguments, argument_count)
    good = good and add_numbers(batch, terms.data, terms.size)
    release(&terms)
    return good
