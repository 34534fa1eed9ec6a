"""Reads the tuples in which Python describes a count, a size and covers, into a batch.

    count    (mean, dispersion, spread, most)
    size     (family, parameters, table or None, parts)
    cover    (form, numbers), where the numbers are the fields of its bands in turn
    contract (terms, (rates, is_premium) or None, parts), which may stand wherever a cover does

A number is a float or an array that broadcasts. An array in a tuple of its own is a list of
numbers, along its last axis.
"""
cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uintptr_t
from libc.string cimport memset

from faces.arrays cimport bind, doubles, lay_out
from model.batch cimport Batch, Binding, CoverEntry, Role, SizeEntry
from model.contract cimport Node
from model.count cimport Count
from model.cover cimport Band, Form
from model.size cimport Family
from runtime.buffer cimport Buffer, append, entries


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


cdef inline int add_contract(Batch* batch, tuple contract, list terms, list kept) except -1:
    cdef int64_t number = entries(&batch.nodes, sizeof(Node))
    cdef Node node = Node(-1, 0, 0, 0, False)
    room_in(&batch.nodes, sizeof(Node), 1)
    if len(contract) == 2:
        node.cover = entries(&batch.covers, sizeof(CoverEntry))
        add_cover(batch, contract, kept)
        contract = (1.0, 0.0, INFINITY), None, ()
    if contract[1] is not None:
        rates, node.is_premium = contract[1]
        node.rate_count, node.rates = len(rates), <uintptr_t>doubles(rates, len(rates))
    terms += contract[0]
    for part in contract[2]:
        add_contract(batch, part, terms, kept)
    node.end = entries(&batch.nodes, sizeof(Node))
    (<Node*>batch.nodes.data)[number] = node
    return 0


cdef inline list fill_batch(
    Batch* batch, const Family* families, dict numbers, tuple shape, tuple count, tuple size,
    tuple covers, tuple arguments,
):
    """Returns the arrays that must be kept alive, as must the tuples, while the batch is in use."""
    cdef list kept = [], terms = []
    lay_out(shape, &batch.layout)
    if count is not None:
        batch.count_slot = batch.slots.size
        if add_numbers(batch, count, Role.OF_COUNT, kept) * sizeof(double) != sizeof(Count):
            raise ValueError("expected the fields of a count")
    if size is not None:
        room_in(&batch.sizes, sizeof(SizeEntry), 1)
        add_size(batch, 0, size, families, numbers, kept)
    for cover in covers:
        batch.contract_count = len(covers) if len(cover) == 3 else batch.contract_count
    for cover in covers:
        if batch.contract_count:
            add_contract(batch, cover, terms, kept)
        else:
            add_cover(batch, cover, kept)
    batch.argument_slot = batch.slots.size
    add_numbers(batch, arguments + tuple(terms) if terms else arguments, Role.ARGUMENT, kept)
    return kept
