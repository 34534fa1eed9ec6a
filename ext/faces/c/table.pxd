"""The table of the C API."""
from libc.string cimport memcpy

from faces.c.checks cimport given, refuse
from faces.c.counts cimport make_count
from faces.c.covers cimport make_cover
from faces.c.handles cimport Handle, release_handle
from faces.c.header cimport API_VERSION, Error, Recipe, Table
from faces.c.laws cimport api_read, api_solve
from faces.c.requests cimport api_batch, api_figures
from faces.c.service cimport ApiCall, Service, enter, leave
from faces.c.sizes cimport make_size
from faces.c.years cimport api_simulate
from faces.engine cimport Engine
from figures.questions cimport Questions, list_figures, put
from moments.questions cimport QUESTIONS


cdef inline int api_make(
    const Table* table, const Recipe* recipe, void* out, Error* error
) noexcept nogil:
    cdef Handle* made
    cdef ApiCall call
    error = enter(&call, table, error)
    if given(error, "out", out):
        made = make_count(error, recipe) or make_size(&call, recipe) or make_cover(&call, recipe)
        if made == NULL and not error.status:
            refuse(error, "this largeclaims has no such count, size or cover", 0.0, 0.0)
        memcpy(out, &made, sizeof(made))
    return leave(&call)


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
    questions.kernels, questions.solve_run = (<Engine*>engine).kernels, engine.solve_run
    list_figures(questions)
    for i in range(QUESTIONS):
        put(questions, engine.questions[i])
    service.table = Table(
        API_VERSION, engine.api_scalar, engine.api_array, engine.api_product_table,
        path_name(engine.lanes), api_make, release_handle, api_batch, api_solve, api_read,
        api_simulate, api_figures,
    )
    return &service.table
