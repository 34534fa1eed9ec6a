"""The closed forms of the C API.

They stay on the caller's thread, and touch neither Python nor thread-local storage, whose first
use can allocate. Their signatures leave no room for an engine, so each vector path has its own.
"""
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t

from closed_form.kernels cimport closed_form
from closed_form.product_table cimport product_table_in_place
from runtime.platform cimport FloatState, enter_default_floats, restore_floats
from vector.elementwise cimport BLOCK, Call, Kernel


cdef inline double api_scalar(int number, const double* inputs) noexcept nogil:
    cdef const Kernel* kernel = closed_form(number)
    cdef FloatState saved
    enter_default_floats(&saved)
    cdef double value = kernel.at_point(kernel, inputs)
    restore_floats(&saved)
    return value


cdef inline void api_array(
    int number, size_t count, const double* const* operands, const ptrdiff_t* strides
) noexcept nogil:
    cdef const Kernel* kernel = closed_form(number)
    cdef Call call = Call(kernel, <char**>operands, strides, count, BLOCK, 1, False)
    cdef FloatState saved
    cdef int64_t block
    enter_default_floats(&saved)
    for block in range((call.count + BLOCK - 1) // BLOCK):
        kernel.run_block(&call, block, NULL)
    restore_floats(&saved)


cdef inline void api_product_table(size_t size, double alpha, double t, double* out) noexcept nogil:
    cdef FloatState saved
    enter_default_floats(&saved)
    product_table_in_place(size, alpha, t, out)
    restore_floats(&saved)
