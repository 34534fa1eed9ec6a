"""Turns a kernel into a NumPy ufunc."""
cimport numpy as cnp
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t

from faces.calls cimport python_caller
from runtime.platform cimport FloatState, enter_default_floats, restore_floats
from runtime.pool cimport share
from runtime.work cimport Caller
from vector.elementwise cimport BLOCK, MAX_INPUTS, Call, Kernel, overwrites_inputs


cdef struct UfuncParts:  # NumPy keeps pointers to these for the life of the ufunc
    cnp.PyUFuncGenericFunction loop
    void* kernel
    char[MAX_INPUTS + 1] types


cdef inline void loop(
    char** data, const cnp.npy_intp* sizes, const cnp.npy_intp* strides, void* kernel
) noexcept nogil:
    """NumPy finds the error of a Ctrl-C when this returns."""
    cdef Caller caller = python_caller()
    cdef FloatState saved
    cdef Call call = Call(<const Kernel*>kernel, data, <const ptrdiff_t*>strides, sizes[0], 0, 0, 0)
    call.block = max(BLOCK // call.kernel.cost, <int64_t>call.kernel.lanes)
    call.shifted = call.count > 1 and overwrites_inputs(&call)
    call.threads = caller.threads = 1 if call.shifted else caller.threads
    enter_default_floats(&saved)
    share(
        call.kernel.run_block, &call, (call.count + call.block - 1) // call.block,
        min(call.block, call.count) * call.kernel.cost, &caller,
    )
    restore_floats(&saved)


cdef inline object make_ufunc(const Kernel* kernel, const char* doc, UfuncParts* parts):
    cdef int i
    parts.loop, parts.kernel = <cnp.PyUFuncGenericFunction>loop, <void*>kernel
    for i in range(MAX_INPUTS + 1):
        parts.types[i] = cnp.NPY_DOUBLE
    return cnp.PyUFunc_FromFuncAndData(
        &parts.loop, &parts.kernel, parts.types, 1, kernel.inputs, 1, cnp.PyUFunc_None,
        <char*>kernel.name, <char*>doc, 0,
    )
