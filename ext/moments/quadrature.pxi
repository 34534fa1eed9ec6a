# The Python face of the quadrature engine: lay the grids, let the size fill in Q, integrate.
from libc cimport math as libm
from libc.stdint cimport int64_t

from model.bands cimport Band
from vector.elementary cimport exp, log1p
from vector.panels cimport NODES, PANEL_NODES, make_panel_rules
from vector.vec cimport LANES, load, splat, store, vabs, vec, vmax

make_panel_rules()


cdef enum:
    BATCH_PANELS = 4000  # a batch's arrays stay in the second-level cache


cdef struct Rows:  # a table with a row for each problem, or one for all
    const double* data
    int64_t stride
    int64_t width


cdef Rows rows_of(cnp.ndarray array, int64_t count) except *:
    cdef int64_t rows = cnp.PyArray_DIM(array, 0)
    if rows != 1 and rows != count:
        raise ValueError(f"expected 1 or {count} rows")
    cdef int64_t width = cnp.PyArray_SIZE(array) // rows
    return Rows(doubles(array, rows * width), width if rows > 1 else 0, width)


cdef inline const double* row(Rows rows, int64_t i) noexcept nogil:
    return rows.data + i * rows.stride


cdef int merge_breaks(Rows first, Rows second, int64_t i, Buffer* breaks) except -1 nogil:
    """Two ascending lists of hazards into one of z, without those at u = 0 or 1."""
    cdef const double* a = row(first, i)
    cdef const double* b = row(second, i)
    cdef int64_t m = first.width, n = second.width
    cdef double hazard
    breaks.size = 0
    while m or n:
        if n == 0 or (m and a[m - 1] > b[n - 1]):
            m -= 1
            hazard = a[m]
        else:
            n -= 1
            hazard = b[n]
        if 1e-250 < hazard < UNDERFLOW - 5.0:
            push(breaks, -libm.log(libm.expm1(hazard)))
    return 0


cdef class Quadrature:
    """Problems of one order, as arrays with a row for each or one for all.

    counts has the fields of CountModel, and bands_a and bands_b those of Band. The two arrays
    of breaks hold ascending hazards.
    """

    cdef object arrays
    cdef int order
    cdef int64_t count, laid
    cdef Rows counts, bands_a, bands_b, cover_breaks, size_breaks
    cdef Buffer segments, breaks, marks, panels, grids, workspace
    cdef cnp.ndarray rows, hazards, storage

    def __init__(self, int order, counts, bands_a, bands_b, cover_breaks, size_breaks):
        self.arrays = counts, bands_a, bands_b, cover_breaks, size_breaks
        self.order, self.count = order, len(counts)
        self.counts = rows_of(counts, self.count)
        self.bands_a = rows_of(bands_a, self.count)
        self.bands_b = rows_of(bands_b, self.count)
        self.cover_breaks = rows_of(cover_breaks, self.count)
        self.size_breaks = rows_of(size_breaks, self.count)
        cdef int64_t bands = (self.bands_a.width + self.bands_b.width) // 5
        reserve(&self.segments, bands * sizeof(Segment) // sizeof(double))

    def __dealloc__(self):
        release(&self.segments)
        release(&self.breaks)
        release(&self.marks)
        release(&self.panels)
        release(&self.grids)
        release(&self.workspace)

    cdef Problem problem(self, int64_t i) noexcept nogil:
        return pose(
            self.order,
            <const CountModel*>row(self.counts, i),
            <const Band*>row(self.bands_a, i),
            <const Band*>row(self.bands_b, i),
            <Segment*>self.segments.data,
        )

    def lay(self, rows, int level):
        """Lay grids for as many of those rows as fill a batch.

        Returns how many, the hazards at the nodes by panel, and the row of each panel.
        """
        self.rows = np.ascontiguousarray(rows, dtype=np.int64)
        cdef const int64_t* chosen = <const int64_t*>cnp.PyArray_DATA(self.rows)
        cdef int64_t i, k, wanted = len(self.rows)
        cdef Problem problem
        cdef Grid* grid
        self.laid = self.panels.size = 0
        with nogil:
            while self.laid < wanted and self.panels.size < 3 * BATCH_PANELS:
                i = chosen[self.laid]
                problem = self.problem(i)
                merge_breaks(self.cover_breaks, self.size_breaks, i, &self.breaks)
                reserve(&self.grids, (self.laid + 1) * sizeof(Grid) // sizeof(double) + 1)
                grid = <Grid*>self.grids.data + self.laid
                lay_grid(&problem, &self.breaks, level, &self.marks, &self.panels, grid)
                self.laid += 1

        cdef int64_t panels = self.panels.size // 3
        if self.storage is None or len(self.storage) < panels:
            self.storage = np.empty((panels + 64, NODES))
        self.hazards = self.storage[:panels]
        cdef cnp.ndarray owners = np.empty(panels, dtype=np.int64)
        cdef int64_t* owner = <int64_t*>cnp.PyArray_DATA(owners)
        cdef double* hazards = doubles(self.hazards, panels * NODES)
        cdef const double* panel
        cdef vec z
        with nogil:
            for i in range(self.laid):
                grid = <Grid*>self.grids.data + i
                for k in range(grid.panels):
                    owner[grid.start + k] = chosen[i]
            for i in range(panels):
                panel = &self.panels.data[3 * i]
                for k in range(NODES // LANES):
                    z = panel[0] + panel[1] * load(&PANEL_NODES[k * LANES])
                    z = vmax(-z, splat(0.0)) + log1p(exp(-vabs(z)))
                    store(&hazards[i * NODES + k * LANES], z)
        return self.laid, self.hazards, owners

    cdef int prepare(self, Pass* work) except -1 nogil:
        cdef int64_t k, nodes = work.grid.active * NODES
        cdef int64_t slots = slot_count(self.order)
        reserve(
            &self.workspace,
            (4 + 2 * slots) * nodes + 6 * work.grid.active + 3 * step_count(work.problem) + 1,
        )
        cdef double* space = self.workspace.data
        work.u, work.du = space, space + nodes
        work.v, work.weight = space + 2 * nodes, space + 3 * nodes
        for k in range(slots):
            work.state[k] = space + (4 + k) * nodes
            work.rest[k] = space + (4 + slots + k) * nodes
        work.rest_totals = space + (4 + 2 * slots) * nodes
        work.short_years = work.rest_totals + 6 * work.grid.active
        cdef double typical = work.amounts[work.grid.mode * NODES]
        work.unit = 1.0
        if work.problem.count.alpha < INFINITY and 1.0 < typical < INFINITY:
            work.unit = libm.ldexp(1.0, -<int>libm.log2(typical))
        weigh_nodes(work)
        return 0

    def integrate(self, cnp.ndarray amounts, cnp.ndarray values, cnp.ndarray errors):
        """Given Q at the hazards, set each laid row's cumulant, and its error and scale."""
        cdef const double* x = doubles(amounts, self.panels.size // 3 * NODES)
        cdef const double* hazards = doubles(self.hazards, self.panels.size // 3 * NODES)
        cdef double* value = doubles(values, self.count)
        cdef double* error = doubles(errors, 2 * self.count)
        cdef const int64_t* chosen = <const int64_t*>cnp.PyArray_DATA(self.rows)
        cdef Problem problem
        cdef Pass work
        cdef double result
        cdef int64_t i, _power
        with nogil:
            for i in range(self.laid):
                if interrupted():
                    break
                problem = self.problem(chosen[i])
                work.problem, work.grid = &problem, <Grid*>self.grids.data + i
                work.panels = self.panels.data + 3 * work.grid.start
                work.hazards = hazards + NODES * work.grid.start
                work.amounts = x + NODES * work.grid.start
                self.prepare(&work)
                result = estimate(&work, &error[2 * chosen[i]])
                for _power in range(self.order):
                    result /= work.unit
                    error[2 * chosen[i]] /= work.unit
                    error[2 * chosen[i] + 1] /= work.unit
                value[chosen[i]] = result
            clear_flags()
        raise_pending()
