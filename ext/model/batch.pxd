"""A model whose numbers may be arrays that broadcast, and one element of it.

Every number of the model has a slot. A batch holds the slots that never change, and binds each
of the others to an array. An instance is one thread's copy, which moves from element to element
and prepares the size again only when one of the size's own numbers has changed.
"""
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from model.contract cimport Node
from model.count cimport Count
from model.cover cimport Band, Cover, Form
from model.question cimport Model
from model.size cimport Family, Size, prepare
from runtime.broadcast cimport Layout, Operand, Place, entry
from runtime.buffer cimport Buffer, entries, release
from runtime.options cimport Options


cdef enum Role:
    OF_COUNT
    OF_SIZE
    OF_COVER
    ARGUMENT  # these are bound last


cdef struct Binding:
    Operand source
    int64_t slot
    int64_t length  # so many doubles lie side by side, at the source and in the slots
    Role role


cdef struct SizeEntry:  # the parts of a size lie side by side, somewhere after it
    const Family* family  # NULL for a choice: the size is the part that its parameter numbers
    int64_t slot
    int64_t parameter_count
    const double* table
    int64_t table_size
    int64_t first_part
    int64_t part_count


cdef struct CoverEntry:
    Form form
    int64_t slot
    int64_t bands


cdef struct Batch:  # `empty_batch` starts it
    Layout layout
    Buffer slots
    Buffer bindings
    Buffer sizes  # the model's own comes first
    Buffer covers
    Buffer nodes
    int64_t contract_count
    int64_t count_slot  # or -1
    int64_t argument_slot  # the arguments take the last slots
    Options options


cdef struct Instance:
    Model model
    double* slots  # NULL until it is opened
    const double** sources  # where each binding was last read
    Size* sizes
    int64_t unreported  # work that went into preparing them


cdef inline void empty_batch(Batch* batch) noexcept nogil:
    cdef Buffer empty = Buffer(NULL, 0, 0, False)
    batch.slots = batch.bindings = batch.sizes = batch.covers = batch.nodes = empty
    batch.count_slot, batch.contract_count = -1, 0
    memset(&batch.options, 0, sizeof(Options))


cdef inline void release_batch(Batch* batch) noexcept nogil:
    release(&batch.slots)
    release(&batch.bindings)
    release(&batch.sizes)
    release(&batch.covers)
    release(&batch.nodes)


cdef inline bint open_instance(const Batch* batch, Instance* instance) noexcept nogil:
    """False if there is no memory. It is at no element yet."""
    cdef int64_t sizes = entries(&batch.sizes, sizeof(SizeEntry))
    cdef int64_t covers = entries(&batch.covers, sizeof(CoverEntry))
    cdef int64_t bindings = entries(&batch.bindings, sizeof(Binding))
    instance.slots = <double*>calloc(
        1,
        (batch.slots.size + 1) * sizeof(double) + sizes * sizeof(Size) + covers * sizeof(Cover)
        + bindings * sizeof(double*),
    )
    if instance.slots == NULL:
        return False
    if batch.slots.size:
        memcpy(instance.slots, batch.slots.data, batch.slots.size * sizeof(double))
    instance.sizes = <Size*>(instance.slots + batch.slots.size)
    cdef Cover* cover = <Cover*>(instance.sizes + sizes)
    instance.sources = <const double**>(cover + covers)
    instance.unreported = 0
    instance.model = Model(
        NULL, NULL, cover, covers, <const Node*>batch.nodes.data,
        entries(&batch.nodes, sizeof(Node)), batch.contract_count,
    )
    if batch.count_slot >= 0:
        instance.model.count = <const Count*>(instance.slots + batch.count_slot)
    cdef const CoverEntry* terms = <const CoverEntry*>batch.covers.data
    cdef int64_t i
    for i in range(covers):
        cover[i].form, cover[i].size = terms[i].form, terms[i].bands
        cover[i].bands = <const Band*>(instance.slots + terms[i].slot)
    return True


cdef inline void close_instance(const Batch* batch, Instance* instance) noexcept nogil:
    cdef int64_t i
    if instance.slots != NULL:
        for i in range(entries(&batch.sizes, sizeof(SizeEntry))):
            release(&instance.sizes[i].memory)
            release(&instance.sizes[i].breaks)
        free(instance.slots)


cdef inline bint set_size(const Batch* batch, Instance* instance, int64_t number) noexcept nogil:
    """From its entry and the slots, parts first. False if there is no memory."""
    cdef const SizeEntry* table = <const SizeEntry*>batch.sizes.data
    cdef const SizeEntry* own = &table[number]
    cdef Size* size = &instance.sizes[number]
    cdef int64_t i
    if own.family == NULL:
        own = &table[own.first_part + <int64_t>instance.slots[own.slot]]
    size.family, size.table, size.table_size = own.family, own.table, own.table_size
    size.parameters, size.parameter_count = instance.slots + own.slot, own.parameter_count
    size.parts, size.part_count = instance.sizes + own.first_part, own.part_count
    for i in range(own.part_count):
        if not set_size(batch, instance, own.first_part + i):
            return False
    cdef bint prepared = prepare(size)
    instance.unreported += size.memory.size
    return prepared


cdef inline bint move_to(const Batch* batch, Instance* instance, const Place* place) noexcept nogil:
    """False if there is no memory."""
    cdef const Binding* bindings = <const Binding*>batch.bindings.data
    cdef bint stale = instance.model.size == NULL and batch.sizes.size > 0
    cdef const double* source
    cdef int64_t i, k
    for i in range(entries(&batch.bindings, sizeof(Binding))):
        source = entry(&bindings[i].source, &batch.layout, place)
        if source != instance.sources[i]:
            instance.sources[i] = source
            stale = stale or bindings[i].role == OF_SIZE
            for k in range(bindings[i].length):
                instance.slots[bindings[i].slot + k] = source[k]
    if stale:
        instance.model.size = instance.sizes if set_size(batch, instance, 0) else NULL
        return instance.model.size != NULL
    return True
