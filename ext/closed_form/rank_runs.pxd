"""A closed form at a run of ranks, for many columns.

Each lane takes a column, and hands each rank's gamma moments to the last step of the point kernel.
A lane's bits depend on its column and on the run, and on nothing else.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

cimport closed_form.poisson_pareto as pp
from closed_form.kernels cimport (
    ECOMOR_MEAN, ECOMOR_VAR, LARGEST_MEAN, LARGEST_VAR, NTH_MOMENT, NTH_VAR, PRODUCT_MOMENT,
    RETAINED_MEAN, RETAINED_VAR, TOTAL_CORR, TOTAL_COV, XL_CORR, XL_COV,
)
from closed_form.run_tables cimport (
    Tables, cut_at, fill_tables, finite_at, forget_recurrences, in_range, start_tables,
)
from closed_form.runs cimport RunCell, Columns, Run, has_layer, is_retained, is_top, order_of
from special.incomplete_gamma cimport Cut
from vector.vec cimport LANES, load, mask, only, prefetch, some, splat, store, vec, where


cdef enum:
    COLUMNS_AHEAD = 16  # are fetched: the cells are more streams than the processor follows


cdef inline vec product_at(
    const Tables* tables, const Run* run, const RunCell* cell, pp.Params m
) noexcept nogil:
    cdef vec value = cut_at(tables, 0, cell.deep).power
    if cell.shallow < cell.deep:
        value = value * (
            tables.factors.shallow[cell.shallow - run.shallowest]
            * tables.factors.inverse[cell.deep - tables.shapes.low]
        )
    return where(pp.exists(m, splat(cell.shallow), splat(1.0)), value, splat(INFINITY))


cdef inline vec value_at(
    int form, const Tables* tables, const Run* run, const RunCell* cell, pp.Params m,
    pp.ParetoLayer layer,
) noexcept nogil:
    """Garbage where the moment is not finite."""
    cdef Cut cut = cut_at(tables, 0, cell.deep + is_top(form))
    cdef pp.Top top = pp.top_from(m, cut, m.t)
    if form == NTH_MOMENT:
        return cut.power
    if form == PRODUCT_MOMENT:
        return product_at(tables, run, cell, m)
    if form == NTH_VAR:
        return pp.rank_variance(m, cut)
    if is_retained(form):
        return pp.retained_from(m, order_of(form), cut.mean, cut_at(tables, 1, cell.deep).variance)
    if form in (LARGEST_MEAN, ECOMOR_MEAN):
        return pp.top_mean(m, top, form == ECOMOR_MEAN)
    if form in (LARGEST_VAR, ECOMOR_VAR):
        return pp.top_variance(m, top, form == ECOMOR_VAR)
    if form == TOTAL_COV:
        return pp.total_covariance(m, top)
    if form == TOTAL_CORR:
        return pp.total_correlation(m, top)
    cdef pp.Top over = pp.top_from(m, cut_at(tables, 1, cell.deep + 1), layer.tau)
    return pp.layer_moment_from(m, layer, top, over, form == XL_CORR)


cdef struct Target:  # where a vector of columns goes
    double* out
    const int64_t* offsets
    int count
    bint adjacent
    int64_t first  # of the offsets
    int64_t ahead  # that of a column soon to come


cdef inline void write_cells(
    int form, const Tables* tables, const Run* run, pp.Params m, vec order, pp.ParetoLayer layer,
    Target target,
) noexcept nogil:
    cdef double[LANES] lanes
    cdef const RunCell* cell = run.cells
    cdef const RunCell* end = cell + run.count
    cdef double* out
    cdef vec value
    cdef int i
    while cell < end:
        m.n = splat(cell.deep)
        value = value_at(form, tables, run, cell, m, layer)
        if form in (TOTAL_CORR, XL_CORR):
            value = pp.correlation(finite_at(form, m, order), value)
        else:
            value = where(finite_at(form, m, order), value, splat(INFINITY))
        out = target.out + cell.offset
        if target.adjacent:
            store(out + target.first, value)
            prefetch(out + target.ahead)
        else:
            store(lanes, value)
            for i in range(target.count):
                out[target.offsets[i]] = lanes[i]
        cell += 1


cdef inline void write_form(
    int form, const Tables* tables, const Run* run, pp.Params m, vec order, pp.ParetoLayer layer,
    Target target,
) noexcept nogil:
    """A loop for each form, in which its number is a constant."""
    if form == NTH_MOMENT:
        write_cells(NTH_MOMENT, tables, run, m, order, layer, target)
    elif form == PRODUCT_MOMENT:
        write_cells(PRODUCT_MOMENT, tables, run, m, order, layer, target)
    elif form == NTH_VAR:
        write_cells(NTH_VAR, tables, run, m, order, layer, target)
    elif form == RETAINED_MEAN:
        write_cells(RETAINED_MEAN, tables, run, m, order, layer, target)
    elif form == RETAINED_VAR:
        write_cells(RETAINED_VAR, tables, run, m, order, layer, target)
    elif form == LARGEST_MEAN:
        write_cells(LARGEST_MEAN, tables, run, m, order, layer, target)
    elif form == LARGEST_VAR:
        write_cells(LARGEST_VAR, tables, run, m, order, layer, target)
    elif form == ECOMOR_MEAN:
        write_cells(ECOMOR_MEAN, tables, run, m, order, layer, target)
    elif form == ECOMOR_VAR:
        write_cells(ECOMOR_VAR, tables, run, m, order, layer, target)
    elif form == TOTAL_COV:
        write_cells(TOTAL_COV, tables, run, m, order, layer, target)
    elif form == TOTAL_CORR:
        write_cells(TOTAL_CORR, tables, run, m, order, layer, target)
    elif form == XL_COV:
        write_cells(XL_COV, tables, run, m, order, layer, target)
    else:
        write_cells(XL_CORR, tables, run, m, order, layer, target)


cdef inline int solve_run(
    int form, const Run* run, const Columns* columns, double* out, int* refused
) noexcept nogil:
    cdef int position = 2 if form in (NTH_MOMENT, PRODUCT_MOMENT) else 1  # of alpha, before t
    cdef vec deepest = splat(run.cells[run.count - 1].deep)
    cdef vec order = splat(order_of(form))
    cdef double[LANES] served
    cdef Tables tables
    cdef pp.Params m
    cdef pp.ParetoLayer layer
    cdef Target target
    cdef mask good
    cdef int k, i, start, refusals = 0
    start_tables(&tables, form, run)
    target.out = out
    for k in range((columns.count + LANES - 1) // LANES):
        start = k * LANES
        m = pp.model(
            deepest, load(&columns.inputs[position][start]),
            load(&columns.inputs[position + 1][start]), 1.0,
        )
        if form == NTH_MOMENT:
            order = load(&columns.inputs[1][start])
        good = in_range(form, m, order)
        layer.tau = m.t
        if has_layer(form):
            layer = pp.layer_above(m, load(&columns.inputs[3][start]))
            good = good & layer.valid
        target.offsets = &columns.offsets[start]
        target.count = min(columns.count - start, LANES)
        target.first = target.offsets[0]
        target.ahead = columns.offsets[min(start + COLUMNS_AHEAD, columns.count - 1)]
        target.adjacent = target.count == LANES and (
            target.offsets[LANES - 1] - target.offsets[0] == LANES - 1
        )
        if some(good):
            good = fill_tables(&tables, form, run, m, order, layer.tau, good)
            write_form(form, &tables, run, m, order, layer, target)
        if some(~good):
            forget_recurrences(&tables)
            store(served, only(good, splat(1.0)))
            for i in range(target.count):
                refused[refusals] = start + i
                refusals += served[i] == 0.0
    return refusals
