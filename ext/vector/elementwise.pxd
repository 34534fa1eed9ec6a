"""Runs a vector formula over strided columns, a block at a time.

A vector takes as long as its slowest lane, and pays for every regime among its lanes. So a
block of mixed elements is first sorted by a cheap class. Sorting changes only the speed:
a formula gives each lane the same bits whatever is in the others.
"""
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint16_t
from libc.string cimport memcpy

from runtime.work cimport ChunkTask, Worker
from vector.elementary cimport ROUNDER
from vector.vec cimport LANES, eq, first, gather, load, prefetch, scatter, some, splat, store, vec


cdef enum:
    MAX_INPUTS = 5
    CLASSES = 32
    BLOCK = 512  # elements sorted together; the buffers stay in the first-level cache
    BATCH = 8  # vectors gathered together
    LINE = 8  # doubles in a line of the cache


ctypedef vec (*Formula)(const vec* x) noexcept nogil


cdef struct Kernel:
    const char* name
    int inputs
    Formula formula
    Formula classify  # a number in [0, CLASSES - 1] from three or four inputs, or NULL
    int64_t cost  # of one element, in units of work
    # For callers that were not built for this vector path:
    int lanes
    ChunkTask run_block  # of a Call
    double (*at_point)(const Kernel* kernel, const double* inputs) noexcept nogil


cdef struct Call:
    const Kernel* kernel
    char** data
    const ptrdiff_t* strides
    int64_t count
    int64_t block
    int64_t threads
    bint shifted  # the output overwrites inputs of other elements


cdef inline vec apply(Formula formula, int inputs, const double** columns, int i) noexcept nogil:
    cdef vec[MAX_INPUTS] x
    cdef int j
    for j in range(inputs):
        x[j] = load(&columns[j][i])
    return formula(x)


cdef inline void apply_to_all(
    Formula formula, int inputs, const double** columns, int size, double* results
) noexcept nogil:
    cdef const double* own[MAX_INPUTS]
    cdef int i
    for i in range(inputs):
        own[i] = columns[i]
    for i in range(size // LANES):
        store(&results[i * LANES], apply(formula, inputs, own, i * LANES))


cdef inline bint sort_block(
    Formula classify, int inputs, const double** columns, Py_ssize_t size, uint16_t* order
) noexcept nogil:
    """Order the elements by class, unless most vectors are of one class already."""
    cdef double[BLOCK] classes  # ROUNDER leaves the class in the low bits
    cdef uint16_t[CLASSES][BLOCK + 32] members  # padded, to spread them over the cache's sets
    cdef uint16_t* ends[CLASSES]
    cdef uint16_t* end
    cdef int64_t word
    cdef Py_ssize_t i, k, mixed = 0
    for k in range(size // LANES):
        store(&classes[k * LANES], apply(classify, inputs, columns, k * LANES) + ROUNDER)
    for k in range(size // LANES):
        mixed += some(~eq(load(&classes[k * LANES]), splat(classes[k * LANES])))
        if 4 * mixed * LANES > size:
            break
    else:
        return False
    for k in range(CLASSES):
        ends[k] = members[k]
    for k in range(size // LANES):
        for i in range(LANES):
            memcpy(&word, &classes[k * LANES + i], sizeof(word))
            end = ends[word & (CLASSES - 1)]
            end[0] = k * LANES + i
            ends[word & (CLASSES - 1)] = end + 1
    for k in range(CLASSES):
        i = ends[k] - &members[k][0]
        if i:
            memcpy(order, members[k], i * sizeof(uint16_t))
            order += i
    return True


cdef inline char* element(const Call* call, int operand, int64_t index) noexcept nogil:
    return call.data[operand] + index * call.strides[operand]


cdef inline const double* read_column(
    const Call* call, int operand, int64_t start, int count, double* buffer
) noexcept nogil:
    """The operand's elements side by side, the last one repeated to fill its vector."""
    cdef char* data = element(call, operand, start)
    cdef ptrdiff_t stride = call.strides[operand]
    cdef int i
    if stride == sizeof(double) and count % LANES == 0:
        return <double*>data
    if stride == 0:
        for i in range((count + LANES - 1) // LANES):
            store(&buffer[i * LANES], splat((<double*>data)[0]))
        return buffer
    for i in range(count):
        buffer[i] = (<double*>(data + i * stride))[0]
    for i in range(count, (count + LANES - 1) // LANES * LANES):
        buffer[i] = buffer[count - 1]
    return buffer


cdef inline void run_sorted(
    int inputs, const Call* call, const double** columns, const uint16_t* order, int64_t start,
    int size, double* results,
) noexcept nogil:
    """Gather a few vectors, apply the formula to them, and scatter them.

    A formula is one long chain of dependent steps. With nothing between two calls, the processor
    begins the next chain while this one ends. Reading out of order defeats its prefetcher, so the
    next block is fetched here.
    """
    cdef int64_t ahead = min(start + call.block * call.threads, call.count - size)
    cdef Formula formula = call.kernel.formula
    cdef vec[BATCH][MAX_INPUTS] x
    cdef int i, j, k, count, done = 0
    while done < size:
        count = min(<int>BATCH, (size - done) // LANES)
        for k in range(count):
            for j in range(inputs):
                x[k][j] = gather(columns[j], &order[done + k * LANES])
        for j in range(inputs + 1):
            for i in range(count * LANES // LINE):
                prefetch(element(call, j, ahead + done) + i * LINE * call.strides[j])
        for k in range(count):
            x[k][0] = formula(x[k])
        for k in range(count):
            scatter(results, &order[done + k * LANES], x[k][0])
        done += count * LANES


cdef inline void run_block(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    cdef const Call* call = <const Call*>context
    cdef const Kernel* kernel = call.kernel
    cdef int inputs = kernel.inputs
    cdef int64_t start = chunk * call.block
    cdef int count = <int>min(call.block, call.count - start)
    cdef int size = (count + LANES - 1) // LANES * LANES
    cdef double[MAX_INPUTS + 1][BLOCK] buffers
    cdef const double* columns[MAX_INPUTS]
    cdef uint16_t[BLOCK] order
    cdef int i

    for i in range(inputs):
        columns[i] = read_column(call, i, start, count, buffers[i])
    cdef char* out = element(call, inputs, start)
    cdef ptrdiff_t stride = call.strides[inputs]
    cdef bint direct = stride == sizeof(double) and count == size and not call.shifted
    cdef double* results = <double*>out if direct else &buffers[MAX_INPUTS][0]

    cdef bint sortable = kernel.classify != NULL and size > 2 * LANES > 2
    if sortable and inputs == 3 and sort_block(kernel.classify, 3, columns, size, order):
        run_sorted(3, call, columns, order, start, size, results)
    elif sortable and inputs == 4 and sort_block(kernel.classify, 4, columns, size, order):
        run_sorted(4, call, columns, order, start, size, results)
    else:
        apply_to_all(kernel.formula, inputs, columns, size, results)
    if not direct:
        for i in range(count):
            (<double*>(out + i * stride))[0] = results[i]


cdef inline double at_point(const Kernel* kernel, const double* inputs) noexcept nogil:
    cdef vec[MAX_INPUTS] x
    cdef int i
    for i in range(kernel.inputs):
        x[i] = splat(inputs[i])
    return first(kernel.formula(x))


cdef inline Kernel make_kernel(
    const char* name, int inputs, Formula formula, Formula classify, int64_t cost
) noexcept nogil:
    return Kernel(name, inputs, formula, classify, cost, LANES, run_block, at_point)


cdef inline bint overwrites_inputs(const Call* call) noexcept nogil:
    """Whether an element's result may land on another element's input.

    NumPy makes no copy where a loop that runs in order would read each input before writing
    over it. So such a call takes its blocks in order, and reads each whole before writing it.
    """
    cdef int inputs = call.kernel.inputs
    cdef int64_t step = call.strides[inputs]
    cdef int64_t reach = (call.count - 1) * step
    cdef int64_t gap, span, place
    cdef int64_t width = sizeof(double)
    cdef int i
    for i in range(inputs):
        gap, span = call.data[i] - call.data[inputs], (call.count - 1) * call.strides[i]
        if gap + min(span, 0) >= max(reach, 0) + width:
            continue
        if gap + max(span, 0) + width <= min(reach, 0):
            continue
        if step and call.strides[i] == step:
            place = max(gap, -gap) % max(step, -step)
            if gap == 0 or width <= place <= max(step, -step) - width:  # in place, or interleaved
                continue
        return True
    return False
