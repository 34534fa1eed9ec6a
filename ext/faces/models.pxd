"""Reads the tuples in which Python describes a count, a size and covers, into a batch.

    count    (mean, dispersion, spread, most)
    size     (family, parameters, table or None, parts)
    cover    (form, numbers), where the numbers are the fields of its bands in turn
    contract (terms, cover or None, parts), which may stand wherever a cover does

A number is a float or an array that broadcasts. An array in a tuple of its own is a list of
numbers, along its last axis.
"""
cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from faces.arrays cimport bind, doubles, lay_out
from model.batch cimport Batch, Binding, CoverEntry, Role, SizeEntry, append, entries
from model.contract cimport Node
from model.count cimport Count
from model.cover cimport Band, Form
from model.size cimport Family
from runtime.buffer cimport Buffer


cdef inline void* room_in(Buffer* buffer, size_t width, int64_t count) except NULL:
    cdef void* room = append(buffer, width, count)
    if room == NULL:
        raise MemoryError()
    return memset(room, 0, width * count)


cdef inline int64_t add_numbers(Batch* batch, tuple numbers, Role role, list kept) except -1:
    """Returns how many slots they take."""
    cdef int64_t start = batch.slots.size
    cdef Binding* binding
    cdef cnp.ndarray array
    cdef bint listed
    for number in numbers:
        if isinstance(number, (float, int)):
            (<double*>room_in(&batch.slots, sizeof(double), 1))[0] = number
            continue
        listed = isinstance(number, tuple)
        binding = <Binding*>room_in(&batch.bindings, sizeof(Binding), 1)
        array = bind(number[0] if listed else number, listed, &batch.layout, &binding.source)
        kept.append(array)
        binding.slot, binding.role = batch.slots.size, role
        binding.length = cnp.PyArray_DIM(array, cnp.PyArray_NDIM(array) - 1) if listed else 1
        room_in(&batch.slots, sizeof(double), binding.length)
    return batch.slots.size - start


cdef inline int add_size(
    Batch* batch, int64_t number, tuple size, const Family* families, dict numbers, list kept
) except -1:
    cdef SizeEntry own
    cdef int64_t i
    name, parameters, table, parts = size
    own.family = NULL
    if name is not None:
        own.family = families + <int>numbers[name]
    own.slot = batch.slots.size
    own.parameter_count = add_numbers(batch, parameters, Role.OF_SIZE, kept)
    own.table_size = 0 if table is None else cnp.PyArray_SIZE(<cnp.ndarray?>table)
    own.table = NULL if table is None else doubles(table, own.table_size)
    own.first_part, own.part_count = entries(&batch.sizes, sizeof(SizeEntry)), len(parts)
    room_in(&batch.sizes, sizeof(SizeEntry), own.part_count)
    (<SizeEntry*>batch.sizes.data)[number] = own
    for i in range(own.part_count):
        add_size(batch, own.first_part + i, parts[i], families, numbers, kept)
    return 0


cdef inline int add_cover(Batch* batch, tuple cover, list kept) except -1:
    cdef CoverEntry own
    form, fields = cover
    own.form, own.slot = <Form><int>form, batch.slots.size
    own.bands = add_numbers(batch, fields, Role.OF_COVER, kept) // (sizeof(Band) // sizeof(double))
    (<CoverEntry*>room_in(&batch.covers, sizeof(CoverEntry), 1))[0] = own
    return 0


cdef inline tuple add_contracts(Batch* batch, tuple contracts, list kept):
    """Breadth first, which puts each node's parts side by side. Returns the terms of all."""
    cdef list waiting = list(contracts), all_terms = []
    cdef Node node
    batch.contract_count = len(contracts)
    for contract in waiting:
        terms, cover, parts = contract if len(contract) == 3 else ((1, 0, INFINITY), contract, ())
        node = Node(-1, len(waiting), len(parts))
        if cover is not None:
            node.cover = entries(&batch.covers, sizeof(CoverEntry))
            add_cover(batch, cover, kept)
        (<Node*>room_in(&batch.nodes, sizeof(Node), 1))[0] = node
        waiting += parts
        all_terms += terms
    return tuple(all_terms)


cdef inline list fill_batch(
    Batch* batch, const Family* families, dict numbers, tuple shape, tuple count, tuple size,
    tuple covers, tuple arguments,
):
    """Returns the arrays that must be kept alive, as must the size, while the batch is in use."""
    cdef list kept = []
    cdef bint composed = False
    lay_out(shape, &batch.layout)
    if count is not None:
        batch.count_slot = batch.slots.size
        if add_numbers(batch, count, Role.OF_COUNT, kept) * sizeof(double) != sizeof(Count):
            raise ValueError("expected the fields of a count")
    if size is not None:
        room_in(&batch.sizes, sizeof(SizeEntry), 1)
        add_size(batch, 0, size, families, numbers, kept)
    for cover in covers:
        composed = composed or len(cover) == 3
    if composed:
        arguments += add_contracts(batch, covers, kept)
    else:
        for cover in covers:
            add_cover(batch, cover, kept)
    batch.argument_slot = batch.slots.size
    add_numbers(batch, arguments, Role.ARGUMENT, kept)
    return kept
