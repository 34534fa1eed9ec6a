"""Answers a moment of a whole batch as a grid, where one closed form serves every element."""
from libc.math cimport isnan
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t
from libc.string cimport memset, strcmp

from closed_form.choice cimport NO_FORM, form_of_cover, form_of_pair, rank_band
from closed_form.grid cimport solve_grid
from closed_form.grid_plan cimport Grid
from closed_form.kernels cimport NTH_MOMENT
from closed_form.poisson_pareto cimport MIN_ALPHA
from closed_form.runs cimport FORM_INPUTS, RunSolver
from model.batch cimport Batch, Binding, CoverEntry, SizeEntry
from model.count cimport Count
from model.cover cimport Band, Form
from model.crew cimport Outcome, success
from runtime.broadcast cimport Operand, Place, entry, locate
from runtime.buffer cimport entries
from runtime.status cimport Status, fail
from runtime.work cimport Caller
from vector.elementwise cimport Kernel


cdef inline const Operand* bound_to(const Batch* batch, const double* slot) noexcept nogil:
    """The array that a slot is read from, or NULL."""
    cdef const Binding* bindings = <const Binding*>batch.bindings.data
    cdef int64_t i
    for i in range(entries(&batch.bindings, sizeof(Binding))):
        if batch.slots.data + bindings[i].slot == slot:
            return &bindings[i].source
    return NULL


cdef inline const Operand* operand_of(
    const Batch* batch, const double* slot, Operand* spare
) noexcept nogil:
    cdef const Operand* bound = bound_to(batch, slot)
    if bound != NULL:
        return bound
    spare.data = <const char*>slot
    memset(spare.strides, 0, batch.layout.axes * sizeof(ptrdiff_t))
    return spare


cdef inline bint is_poisson_pareto(const Batch* batch) noexcept nogil:
    if batch.count_slot < 0 or not batch.sizes.size:
        return False
    cdef const Count* count = <const Count*>(batch.slots.data + batch.count_slot)
    cdef const SizeEntry* size = <const SizeEntry*>batch.sizes.data
    return (
        count.dispersion == 0.0 and bound_to(batch, &count.dispersion) == NULL
        and size.family != NULL and not strcmp(size.family.name, "pareto")
    )


cdef inline void choose_form(Grid* grid, const Batch* batch, const char* question) noexcept nogil:
    """Set the form, or NO_FORM, and how its result is scaled."""
    cdef const CoverEntry* covers = <const CoverEntry*>batch.covers.data
    cdef int64_t count = entries(&batch.covers, sizeof(CoverEntry))
    cdef bint mean = not strcmp(question, "mean"), corr = not strcmp(question, "corr")
    cdef bint cov = not strcmp(question, "cov")
    grid.root = not strcmp(question, "std")
    grid.form, grid.degree = NO_FORM, 0 if corr else 1 if mean else 2
    if count == 1 and (mean or cov or grid.root or not strcmp(question, "var")):
        grid.form = form_of_cover(covers[0].form, grid.degree)
    elif count == 2 and (cov or corr):
        grid.form = form_of_pair(covers[0].form, covers[1].form, corr)


cdef inline void find_failure(
    const Grid* grid, const Operand* alpha, Outcome* outcome
) noexcept nogil:
    """A moment is NaN only where its alpha is too small."""
    cdef Place place
    cdef int64_t element
    for element in range(grid.layout.size):
        if isnan(grid.out[element]):
            locate(grid.layout, element, &place)
            fail(
                &outcome.failure, Status.ALPHA_TOO_SMALL, entry(alpha, grid.layout, &place)[0],
                MIN_ALPHA,
            )
            outcome.element = element
            return


cdef inline bint answer_as_grid(
    const Batch* batch, const char* question, const Kernel* kernels, RunSolver solve_run,
    double* out, Caller* caller, Outcome* outcome,
) noexcept nogil:
    """Whether it has answered. `kernels` are the closed forms, by their numbers."""
    cdef Grid grid
    if batch.layout.size < 2 or batch.contract_count or not is_poisson_pareto(batch):
        return False
    choose_form(&grid, batch, question)
    if grid.form == NO_FORM:
        return False

    cdef const double* slots = batch.slots.data
    cdef const CoverEntry* covers = <const CoverEntry*>batch.covers.data
    cdef int last = <int>entries(&batch.covers, sizeof(CoverEntry)) - 1
    cdef int ranked = last if covers[last].form == Form.LARGEST else 0
    cdef const Band* bands = <const Band*>(slots + covers[ranked].slot)
    cdef const Band* layer = <const Band*>(slots + covers[last - ranked].slot)
    cdef const double* pareto = slots + (<const SizeEntry*>batch.sizes.data).slot
    cdef const Count* count = <const Count*>(slots + batch.count_slot)
    cdef Operand[FORM_INPUTS + 1] spare
    cdef double order = 1.0
    cdef int shift = grid.form == NTH_MOMENT  # whose second input is the order
    grid.inputs[0] = operand_of(batch, &bands[rank_band(covers[ranked].form)].last, &spare[0])
    grid.inputs[1 + shift] = operand_of(batch, pareto, &spare[1])
    grid.inputs[2 + shift] = operand_of(batch, &count.t, &spare[2])
    if shift:
        grid.inputs[1] = operand_of(batch, &order, &spare[3])
    else:
        grid.inputs[3] = operand_of(batch, &layer.attachment, &spare[3])
    grid.threshold = operand_of(batch, pareto + 1, &spare[4])
    grid.kernel = kernels + grid.form
    grid.layout = &batch.layout
    grid.solve_run, grid.out, grid.whole_columns = solve_run, out, 0

    cdef bint undefined = solve_grid(&grid, caller)
    outcome[0] = success(batch.layout.size)
    if caller.stopped:
        fail(&outcome.failure, Status.INTERRUPTED, 0.0, 0.0)
    elif undefined:
        find_failure(&grid, grid.inputs[1 + shift], outcome)
    return True
