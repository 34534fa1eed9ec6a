# Turns a vector formula into a NumPy ufunc.
#
# A vector takes as long as its slowest lane, and pays for every regime among its lanes. So a
# block of mixed elements is first sorted by a cheap class. Sorting changes only the speed:
# a formula gives each lane the same bits whatever is in the others.
cimport numpy as cnp
from cpython.exc cimport PyErr_Occurred
from libc.stdint cimport int64_t, uint16_t
from libc.string cimport memcpy, memset

from vector.elementary cimport ROUNDER
from vector.vec cimport LANES, eq, first, gather, load, prefetch, scatter, some, splat, store, vec


cdef extern from "<fenv.h>" nogil:
    enum:
        FE_DIVBYZERO, FE_INVALID, FE_OVERFLOW, FE_UNDERFLOW
    int fetestexcept(int flags)
    int feclearexcept(int flags)


cdef extern from "Python.h":
    int check_signals "PyErr_CheckSignals"()  # declared so as to leave its error pending


cdef extern from "runtime/platform.h" nogil:
    int64_t local_work "lc_local_work"
    int local_interrupted "lc_local_interrupted"


cdef enum:
    MAX_INPUTS = 5
    MAX_KERNELS = 32
    CLASSES = 32
    BLOCK = 512  # elements sorted together; the buffers stay in the first-level cache
    SHARED_WORK = 4096  # the least work, in ordinary elements, that is shared among threads
    SIGNAL_WORK = 1 << 20  # work between two looks for Ctrl-C


ctypedef vec (*Formula)(const vec* x) noexcept nogil
ctypedef void (*Stream)(const double** columns, int size, double* results) noexcept nogil


cdef struct Kernel:
    int inputs
    Formula formula
    Formula classify  # a number in [0, CLASSES - 1] from three or four inputs, or NULL
    Stream stream  # for a short formula, the loop over a block with it inlined; or NULL
    int64_t cost  # of one element, in ordinary elements


cdef struct Call:
    const Kernel* kernel
    char** data
    const cnp.npy_intp* strides
    int64_t start
    int64_t stop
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


cdef bint sort_block(
    const Kernel* kernel, const double** columns, Py_ssize_t size, uint16_t* order
) noexcept nogil:
    """Order the elements by class, unless most vectors are of one class already."""
    cdef double[BLOCK] classes  # ROUNDER leaves the class in the low bits
    cdef uint16_t[CLASSES][BLOCK + 32] members  # padded, to spread them over the cache's sets
    cdef uint16_t* ends[CLASSES]
    cdef uint16_t* end
    cdef int64_t word
    cdef Py_ssize_t i, k, mixed = 0
    cdef vec key
    for k in range(size // LANES):
        key = apply(kernel.classify, kernel.inputs, columns, k * LANES) + ROUNDER
        store(&classes[k * LANES], key)
        mixed += some(~eq(key, splat(first(key))))
    if 4 * mixed * LANES <= size:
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


cdef const double* read_column(
    const Call* call, int operand, int64_t start, int count, double* buffer
) noexcept nogil:
    """The operand's elements side by side, the last one repeated to fill its vector."""
    cdef char* data = element(call, operand, start)
    cdef cnp.npy_intp stride = call.strides[operand]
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
    """Reading out of order defeats the hardware's prefetcher, so fetch the next block here."""
    cdef int64_t ahead = min(start + call.block * call.threads, call.stop - size)
    cdef vec[MAX_INPUTS] x
    cdef int j, k
    for j in range(inputs):
        x[j] = load(columns[j])
    for k in range(size // LANES):
        for j in range(inputs):
            if call.strides[j]:
                x[j] = gather(columns[j], &order[k * LANES])
                prefetch(element(call, j, ahead + k * LANES))
        prefetch(element(call, inputs, ahead + k * LANES))
        scatter(results, &order[k * LANES], call.kernel.formula(x))


cdef void run_block(void* context, int64_t chunk) noexcept nogil:
    cdef const Call* call = <const Call*>context
    cdef const Kernel* kernel = call.kernel
    cdef int inputs = kernel.inputs
    cdef int64_t start = call.start + chunk * call.block
    cdef int count = <int>min(call.block, call.stop - start)
    cdef int size = (count + LANES - 1) // LANES * LANES
    cdef double[MAX_INPUTS + 1][BLOCK] buffers
    cdef const double* columns[MAX_INPUTS]
    cdef uint16_t[BLOCK] order
    cdef int i

    for i in range(inputs):
        columns[i] = read_column(call, i, start, count, buffers[i])
    cdef char* out = element(call, inputs, start)
    cdef cnp.npy_intp stride = call.strides[inputs]
    cdef bint direct = stride == sizeof(double) and count == size and not call.shifted
    cdef double* results = <double*>out if direct else &buffers[MAX_INPUTS][0]

    cdef bint sortable = kernel.classify != NULL and size > 2 * LANES > 2
    if sortable and sort_block(kernel, columns, size, order):
        if inputs == 3:
            run_sorted(3, call, columns, order, start, size, results)
        else:
            run_sorted(4, call, columns, order, start, size, results)
    elif kernel.stream != NULL:
        kernel.stream(columns, size, results)
    else:
        apply_to_all(kernel.formula, inputs, columns, size, results)
    if not direct:
        for i in range(count):
            (<double*>(out + i * stride))[0] = results[i]


cdef bint overwrites_inputs(const Call* call, int64_t count) noexcept nogil:
    """Whether an element's result may land on another element's input.

    NumPy makes no copy where a loop that runs in order would read each input before writing
    over it. So such a call takes its blocks in order, and reads each whole before writing it.
    """
    cdef int inputs = call.kernel.inputs
    cdef int64_t step = call.strides[inputs]
    cdef int64_t reach = (count - 1) * step
    cdef int64_t gap, span, place
    cdef int64_t width = sizeof(double)
    cdef int i
    for i in range(inputs):
        gap, span = call.data[i] - call.data[inputs], (count - 1) * call.strides[i]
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


cdef bint interrupted() noexcept nogil:
    """Whether a signal handler has raised. NumPy finds the error when the loop returns."""
    global local_interrupted, local_work
    if local_work >= SIGNAL_WORK or local_interrupted:
        local_work = 0
        with gil:
            local_interrupted = PyErr_Occurred() != NULL or check_signals() != 0
    return local_interrupted


cdef int raise_pending() except -1:
    """Raise the error that `interrupted` left behind, if any."""
    return -1 if PyErr_Occurred() != NULL else 0


cdef void clear_flags() noexcept nogil:
    """Unused lanes raise floating-point flags, which NumPy would turn into warnings."""
    cdef int raised = fetestexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW | FE_UNDERFLOW)
    if raised:
        feclearexcept(raised)


cdef void loop(
    char** data, const cnp.npy_intp* sizes, const cnp.npy_intp* strides, void* kernel
) noexcept nogil:
    global local_work
    cdef Call call
    call.kernel, call.data, call.strides = <const Kernel*>kernel, data, strides
    cdef int64_t cost = call.kernel.cost
    call.shifted = sizes[0] > 1 and overwrites_inputs(&call, sizes[0])
    cdef bint shared = sizes[0] * cost >= SHARED_WORK and not call.shifted
    cdef int64_t threads = thread_count() if shared else 1
    cdef int64_t slab = max(SIGNAL_WORK // cost, LANES) * threads
    call.block = max(BLOCK // cost, LANES)
    call.threads = threads
    call.stop = 0
    while call.stop < sizes[0] and not interrupted():
        call.start = call.stop
        call.stop = min(call.start + slab, sizes[0])
        share(run_block, &call, (call.stop - call.start + call.block - 1) // call.block, threads)
        local_work += (call.stop - call.start) * cost
    clear_flags()


# NumPy keeps pointers to all of these for the life of the ufuncs.
cdef Kernel[MAX_KERNELS] kernels
cdef void* kernel_pointers[MAX_KERNELS]
cdef cnp.PyUFuncGenericFunction[1] loops = [<cnp.PyUFuncGenericFunction>loop]
cdef char[MAX_INPUTS + 1] types
memset(types, cnp.NPY_DOUBLE, sizeof(types))
cdef list texts = []

# Not attributes of this module: pickle would find them here, and name one instruction set.
UFUNCS = {}


cdef add_ufunc(
    str name, int inputs, Formula formula, Formula classify, int64_t cost=1, Stream stream=NULL
):
    cdef Py_ssize_t i = len(texts)
    if i == MAX_KERNELS:
        raise RuntimeError("raise MAX_KERNELS")
    cdef bytes title = name.encode()
    cdef bytes doc = DOCS.get(name, "").encode()
    texts.append((title, doc))
    kernels[i] = Kernel(inputs, formula, classify, stream, cost)
    kernel_pointers[i] = &kernels[i]
    UFUNCS[name] = cnp.PyUFunc_FromFuncAndData(
        loops, &kernel_pointers[i], types, 1, inputs, 1, cnp.PyUFunc_None, title, doc, 0
    )
