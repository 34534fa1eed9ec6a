"""The hot loops. This one source is compiled for each instruction set."""
from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport NAN

from closed_form.kernels cimport CLOSED_FORMS, list_closed_forms
from closed_form.poisson_pareto cimport MAX_MEAN
from closed_form.product_table cimport table_factors, table_rows
from closed_form.rank_runs cimport solve_run
from faces.c.closed_forms cimport api_array, api_product_table, api_scalar
from faces.engine cimport Engine
from model.cover cimport band_payment
from model.families.all cimport list_families
from moments.questions cimport list_questions
from moments.rank_laws cimport Thinned, tails_of
from runtime.platform cimport FloatState, enter_default_floats, restore_floats
from simulation.years cimport draw_block
from solvers.loops.all cimport list_loops
from special.gamma_ratio cimport complete_power
from special.gamma_table cimport make_gamma_table
from special.incomplete_gamma cimport power_moment
from vector.elementwise cimport Kernel, make_kernel
from vector.gauss cimport NODES_32, WEIGHTS_32, gauss_rule
from vector.panels cimport make_panel_rules
from vector.vec cimport LANES, above, mask, splat, vec, where, within


cdef vec gamma_p(const vec* x) noexcept nogil:
    cdef mask valid = within(x[0], 1e-300, 1e15) & within(x[1], 1e-300, MAX_MEAN)
    return where(valid, power_moment(x[0], splat(0.0), x[0], x[1], valid), splat(NAN))


cdef vec gamma_ratio(const vec* x) noexcept nogil:
    cdef vec end = x[0] + x[1]
    cdef mask valid = within(x[0], 1e-300, 1e15) & above(end, 0.0)
    return where(valid, complete_power(x[0], x[1], end, splat(1.0)), splat(NAN))


cdef vec count_fewer(const vec* x) noexcept nogil:
    return tails_of(Thinned(x[1], x[2], x[3]), x[0]).fewer


cdef void list_other_kernels(Kernel* kernels) noexcept nogil:
    kernels[0] = make_kernel("gamma_p", 2, gamma_p, NULL, 1)
    kernels[1] = make_kernel("gamma_ratio", 2, gamma_ratio, NULL, 1)
    kernels[2] = make_kernel("band_payment", 5, band_payment, NULL, 1)
    kernels[3] = make_kernel("count_fewer", 4, count_fewer, NULL, 2)


cdef Engine engine


cdef const void* start "lc_start_path"() noexcept nogil:
    """Called once: by the import, or by liblargeclaims."""
    cdef FloatState saved
    enter_default_floats(&saved)
    gauss_rule(32, NODES_32, WEIGHTS_32)
    make_panel_rules()
    make_gamma_table()
    engine.lanes = LANES
    list_closed_forms(engine.kernels)
    list_other_kernels(&engine.kernels[<int>CLOSED_FORMS])
    engine.api_scalar = api_scalar
    engine.api_array = api_array
    engine.api_product_table = api_product_table
    engine.solve_run = solve_run
    engine.table_factors = table_factors
    engine.table_rows = table_rows
    list_families(engine.families)
    list_questions(engine.questions)
    engine.draw_block = draw_block
    list_loops(&engine.loops)
    restore_floats(&saved)
    return &engine


ENGINE = PyCapsule_New(<void*>start(), "largeclaims.engine", NULL)
