"""The general engine's entries in the table of the C API.

Each sets the floating-point state that the core needs, and gives the work an error to write in.
The work is called through a volatile pointer, so that no arithmetic moves out of that state.
"""
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from faces.c.checks cimport given
from faces.c.counts cimport make_count
from faces.c.covers cimport make_cover
from faces.c.errors cimport clear, refuse
from faces.c.handles cimport Handle, release_handle
from faces.c.header cimport API_VERSION, Error, Limits, Recipe, Request, Table
from faces.c.laws cimport read_law, solve_law
from faces.c.requests cimport answer_requests
from faces.c.service cimport Service, start_service
from faces.c.sizes cimport make_size
from faces.c.years cimport simulate
from faces.engine cimport Engine
from runtime.platform cimport FloatState, enter_default_floats, restore_floats


cdef struct Visit:
    FloatState floats
    Error* error
    Error spare  # for a caller that gives none


ctypedef Handle* (*Make)(const Service*, const Recipe*, Error*) noexcept nogil
ctypedef bint (*Answer)(
    const Service*, size_t, const Request*, const Limits*, double*, int*, Error*
) noexcept nogil
ctypedef Handle* (*Solve)(
    const Service*, const void*, const void*, const void*, double, const Limits*, Error*
) noexcept nogil
ctypedef bint (*Read)(
    const Service*, const void*, const char*, size_t, const double*, double*, Error*
) noexcept nogil
ctypedef bint (*Simulate)(
    const Service*, const void*, const void*, size_t, const void*, size_t, uint64_t, const Limits*,
    double*, Error*,
) noexcept nogil


cdef inline Error* enter(Visit* visit, Error* error) noexcept nogil:
    enter_default_floats(&visit.floats)
    visit.error = &visit.spare if error == NULL else error
    clear(visit.error)
    return visit.error


cdef inline int leave(Visit* visit) noexcept nogil:
    restore_floats(&visit.floats)
    return visit.error.status


cdef inline void hand_over(Handle* handle, void* out) noexcept nogil:
    memcpy(out, &handle, sizeof(handle))


cdef inline Handle* make(const Service* service, const Recipe* recipe, Error* error) noexcept nogil:
    cdef Handle* handle = make_count(recipe, error)
    if handle == NULL and not error.status:
        handle = make_size(service, recipe, error)
    if handle == NULL and not error.status:
        handle = make_cover(service, recipe, error)
    if handle == NULL and not error.status:
        refuse(error, "this largeclaims has no such count, size or cover", 0.0, 0.0)
    return handle


cdef inline int api_make(
    const Table* table, const Recipe* recipe, void* out, Error* error
) noexcept nogil:
    cdef volatile Make work = make
    cdef Visit visit
    if given(enter(&visit, error), "out", out):
        hand_over(work(<const Service*>table, recipe, visit.error), out)
    return leave(&visit)


cdef inline int api_batch(
    const Table* table, size_t length, const Request* requests, const Limits* limits, double* out,
    int* statuses, Error* error,
) noexcept nogil:
    cdef volatile Answer work = answer_requests
    cdef Visit visit
    work(<const Service*>table, length, requests, limits, out, statuses, enter(&visit, error))
    return leave(&visit)


cdef inline int api_solve(
    const Table* table, const void* count, const void* size, const void* cover, double tol,
    const Limits* limits, void* out, Error* error,
) noexcept nogil:
    cdef volatile Solve work = solve_law
    cdef Visit visit
    if given(enter(&visit, error), "out", out):
        hand_over(work(<const Service*>table, count, size, cover, tol, limits, visit.error), out)
    return leave(&visit)


cdef inline int api_read(
    const Table* table, const void* law, const char* function, size_t length, const double* x,
    double* out, Error* error,
) noexcept nogil:
    cdef volatile Read work = read_law
    cdef Visit visit
    work(<const Service*>table, law, function, length, x, out, enter(&visit, error))
    return leave(&visit)


cdef inline int api_simulate(
    const Table* table, const void* count, const void* size, size_t length, const void* covers,
    size_t years, uint64_t seed, const Limits* limits, double* out, Error* error,
) noexcept nogil:
    cdef volatile Simulate work = simulate
    cdef Visit visit
    error = enter(&visit, error)
    work(<const Service*>table, count, size, length, covers, years, seed, limits, out, error)
    return leave(&visit)


cdef inline const char* path_name(int lanes) noexcept nogil:
    if lanes == 8:
        return "avx512"
    if lanes == 4:
        return "avx2"
    if lanes == 2:
        return "baseline"
    return "scalar"


cdef inline const Table* open_table(Service* service, const Engine* engine) noexcept nogil:
    start_service(service, engine)
    service.table = Table(
        API_VERSION, engine.closed_forms.scalar, engine.closed_forms.array,
        engine.closed_forms.product_table, path_name(engine.lanes), api_make, release_handle,
        api_batch, api_solve, api_read, api_simulate,
    )
    return &service.table
