# The function table behind largeclaims.h. Its functions stay on the caller's thread, and touch
# neither Python nor thread-local storage, whose first use can allocate.
from cpython.pycapsule cimport PyCapsule_New

from vector.vec cimport first, splat, vec


cdef extern from "../src/largeclaims/include/largeclaims.h" nogil:
    enum:
        LARGECLAIMS_API_VERSION

    ctypedef struct ApiTable "lc_table_":
        int version
        double (*scalar)(int, const double*) noexcept nogil
        void (*array)(int, size_t, const double* const*, const ptrdiff_t*) noexcept nogil
        void (*product_table)(size_t, double, double, double*) noexcept nogil


cdef extern from "runtime/platform.h" nogil:
    ctypedef struct FloatState "lc_float_state":
        pass
    void enter_default_floats "lc_enter_default_floats"(FloatState* saved)
    void restore_floats "lc_restore_floats"(const FloatState* saved)


# In the order of the header's numbers: only append.
API_KERNELS = (
    "nth_moment", "product_moment", "largest_mean", "largest_var", "retained_mean",
    "retained_var", "ecomor_mean", "ecomor_var", "total_corr", "total_corr_series", "xl_corr",
)
cdef const Kernel* api_kernels[MAX_KERNELS]
cdef ApiTable api_table


cdef double api_scalar(int number, const double* inputs) noexcept nogil:
    cdef const Kernel* kernel = api_kernels[number]
    cdef vec[MAX_INPUTS] x
    cdef FloatState saved
    cdef int i
    enter_default_floats(&saved)
    for i in range(kernel.inputs):
        x[i] = splat(inputs[i])
    cdef double value = first(kernel.formula(x))
    restore_floats(&saved)
    return value


cdef void api_array(
    int number, size_t count, const double* const* operands, const ptrdiff_t* strides
) noexcept nogil:
    cdef char* data[MAX_INPUTS + 1]
    cdef cnp.npy_intp[MAX_INPUTS + 1] steps
    cdef FloatState saved
    cdef Call call
    cdef int64_t i
    call.kernel, call.data, call.strides = api_kernels[number], data, steps
    call.start, call.stop, call.block, call.threads = 0, count, BLOCK, 1
    for i in range(call.kernel.inputs + 1):
        data[i], steps[i] = <char*>operands[i], strides[i]
    call.shifted = False
    enter_default_floats(&saved)
    for i in range((call.stop + BLOCK - 1) // BLOCK):
        run_block(&call, i)
    restore_floats(&saved)


cdef void api_product_table(size_t size, double alpha, double t, double* out) noexcept nogil:
    cdef FloatState saved
    enter_default_floats(&saved)
    product_table_in_place(size, alpha, t, out)
    restore_floats(&saved)


cdef api_capsule():
    cdef list names = list(UFUNCS)
    cdef Py_ssize_t number, place
    for number, name in enumerate(API_KERNELS):
        place = names.index(name)
        api_kernels[number] = &kernels[place]
    api_table.version = LARGECLAIMS_API_VERSION
    api_table.scalar = api_scalar
    api_table.array = api_array
    api_table.product_table = api_product_table
    return PyCapsule_New(&api_table, "largeclaims._c_api.table", NULL)


C_API = api_capsule()
