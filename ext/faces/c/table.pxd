"""The general engine's entries in the table of the C API.

Each sets the floating-point state that the core needs, and gives the work an error to write in.
"""
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from faces.c.batches cimport Query, query_of
from faces.c.checks cimport LONGEST_LIST, given, whole
from faces.c.counts cimport make_count
from faces.c.covers cimport make_cover
from faces.c.errors cimport clear, refuse, spoil
from faces.c.handles cimport Handle, Kind, is_a, release_handle
from faces.c.header cimport API_VERSION, Detailed, Error, Limits, Recipe, Request, Table
from faces.c.laws cimport read_law, solve_law
from faces.c.requests cimport Requests, answer_requests
from faces.c.service cimport Service
from faces.c.sizes cimport make_size
from faces.c.years cimport simulate
from faces.engine cimport Engine
from figures.questions cimport Questions, list_figures, put
from moments.questions cimport QUESTIONS
from runtime.platform cimport FloatState, enter_default_floats, restore_floats
from vector.elementwise cimport Kernel


ctypedef void (*Switch)(FloatState*) noexcept nogil


cdef struct Visit:
    FloatState floats
    Error* error
    Error spare  # for a caller that gives none


cdef inline Error* enter(Visit* visit, Error* error) noexcept nogil:
    cdef volatile Switch opaque = enter_default_floats  # so that no arithmetic moves past it
    opaque(&visit.floats)
    visit.error = &visit.spare if error == NULL else error
    clear(visit.error)
    return visit.error


cdef inline int leave(Visit* visit) noexcept nogil:
    cdef volatile Switch opaque = <Switch>restore_floats
    opaque(&visit.floats)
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
    cdef Visit visit
    if given(enter(&visit, error), "out", out):
        hand_over(make(<const Service*>table, recipe, visit.error), out)
    return leave(&visit)


cdef inline int api_batch(
    const Table* table, size_t length, const Request* requests, const Limits* limits, double* out,
    int* statuses, Error* error,
) noexcept nogil:
    cdef Visit visit
    cdef Requests job = Requests(
        <const Service*>table, requests, 0.0, out, NULL, statuses, enter(&visit, error), 0.0, 0
    )
    answer_requests(job, length, limits)
    return leave(&visit)


cdef inline int api_figures(
    const Table* table, size_t length, const Request* requests, double rtol, const Limits* limits,
    Detailed* out, int* statuses, Error* error,
) noexcept nogil:
    cdef Visit visit
    cdef Requests job = Requests(
        <const Service*>table, requests, rtol, NULL, out, statuses, enter(&visit, error), 0.0, 0
    )
    answer_requests(job, length, limits)
    return leave(&visit)


cdef inline int api_solve(
    const Table* table, const void* count, const void* size, const void* cover, double tol,
    const Limits* limits, void* out, Error* error,
) noexcept nogil:
    cdef const Service* service = <const Service*>table
    cdef Visit visit
    if given(enter(&visit, error), "out", out):
        hand_over(solve_law(service, count, size, cover, tol, limits, visit.error), out)
    return leave(&visit)


cdef inline int api_read(
    const Table* table, const void* law, const char* function, size_t length, const double* x,
    double* out, Error* error,
) noexcept nogil:
    cdef Visit visit
    error = enter(&visit, error)
    if whole(error, "length", <double>length, 0.0, LONGEST_LIST) and (
        not length or given(error, "out", out)
    ):
        if is_a(error, Kind.DISTRIBUTION, "distribution", law):
            read_law(<const Service*>table, <const Handle*>law, function, length, x, out, error)
        spoil(error, out, length)
    return leave(&visit)


cdef inline int api_simulate(
    const Table* table, const void* count, const void* size, size_t length, const void* covers,
    size_t years, uint64_t seed, const Limits* limits, double* out, Error* error,
) noexcept nogil:
    cdef Visit visit
    cdef Query query = query_of("", count, size, covers)
    simulate(<const Service*>table, query, length, years, seed, limits, out, enter(&visit, error))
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
    cdef Questions* questions = &service.questions
    cdef int i
    service.engine, questions.size, questions.loops = engine, 0, &engine.loops
    questions.kernels, questions.solve_run = <const Kernel*>engine.kernels, engine.solve_run
    list_figures(questions)
    for i in range(QUESTIONS):
        put(questions, engine.questions[i])
    service.table = Table(
        API_VERSION, engine.closed_forms.scalar, engine.closed_forms.array,
        engine.closed_forms.product_table, path_name(engine.lanes), api_make, release_handle,
        api_batch, api_solve, api_read, api_simulate, api_figures,
    )
    return &service.table
