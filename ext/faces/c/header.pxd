"""The types of the C API, from its header."""
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint64_t


cdef extern from "../src/largeclaims/include/largeclaims/table.h" nogil:
    enum:
        API_VERSION "LARGECLAIMS_API_VERSION"
        MEAN "LARGECLAIMS_MEAN"
        COV "LARGECLAIMS_COV"
        CORR "LARGECLAIMS_CORR"
        VALUE_AT_RISK "LARGECLAIMS_VALUE_AT_RISK"
        TAIL_VALUE_AT_RISK "LARGECLAIMS_TAIL_VALUE_AT_RISK"
        WANG_PREMIUM "LARGECLAIMS_WANG_PREMIUM"

    ctypedef struct Error "lc_error":
        int status
        size_t element
        char[400] message

    ctypedef struct Limits "lc_limits":
        int threads
        double seconds

    ctypedef struct Request "lc_request":
        int question
        const void* count
        const void* size
        const void* cover
        const void* other
        double[4] arguments

    ctypedef struct Figure "lc_figure":
        double value
        double error
        const char* method

    ctypedef struct Recipe "lc_recipe_":
        const char* name
        double[4] numbers
        size_t length
        const double* lists[3]
        size_t part_count
        const void* parts

    ctypedef struct Table "lc_table_":
        int version
        double (*scalar)(int, const double*) noexcept nogil
        void (*array)(int, size_t, const double* const*, const ptrdiff_t*) noexcept nogil
        void (*product_table)(size_t, double, double, double*) noexcept nogil
        const char* path
        int (*make)(const Table*, const Recipe*, void*, Error*) noexcept nogil
        void (*release)(void*) noexcept nogil
        int (*batch)(
            const Table*, size_t, const Request*, const Limits*, double*, int*, Error*
        ) noexcept nogil
        int (*solve)(
            const Table*, const void*, const void*, const void*, double, const Limits*, void*,
            Error*,
        ) noexcept nogil
        int (*read)(
            const Table*, const void*, const char*, size_t, const double*, double*, Error*
        ) noexcept nogil
        int (*simulate)(
            const Table*, const void*, const void*, size_t, const void*, size_t, uint64_t,
            const Limits*, double*, Error*,
        ) noexcept nogil
        int (*figures)(
            const Table*, size_t, const Request*, double, const Limits*, Figure*, int*, Error*
        ) noexcept nogil
