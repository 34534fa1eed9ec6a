"""The table of E X_i X_j: two recursions, each in its stable direction, and an outer product."""
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

cimport closed_form.poisson_pareto as pp
from runtime.work cimport Worker
from special.gamma_ratio cimport log_density
from vector.vec cimport LANES, MOST_LANES, counting, first, load, some, splat, store, vec


cdef enum:
    TABLE_ROWS = 32  # in one chunk
    ENTRIES_IN_UNIT = 32  # of work
    CORNER = 4  # rows that can hold the three factors of a table larger than SMALL_TABLE
    SMALL_TABLE = 24


cdef struct ProductTable:
    int64_t size
    double* entries
    double* shallow  # by rank - 1, each with room for one more vector
    double* deep
    double* diagonal


cdef inline int64_t first_rank_with(pp.Params m, double order, int64_t size) noexcept nogil:
    """The first rank whose moment of that order is finite, or size + 1."""
    cdef int64_t rank = 1
    while rank <= size and not some(pp.exists(m, splat(rank), splat(order))):
        rank += 1
    return rank


cdef inline void table_factors(const ProductTable* table, double alpha, double t) noexcept nogil:
    cdef int64_t size = table.size
    cdef pp.Params m = pp.model(splat(size), splat(alpha), splat(t), 1.0)
    cdef int64_t with_mean = first_rank_with(m, 1.0, size)
    cdef int64_t with_square = first_rank_with(m, 2.0, size)
    cdef double e = first(m.e)
    cdef double value, deep, diagonal, gain
    cdef int64_t k, rank
    cdef vec shape
    for rank in range(size):
        table.shallow[rank] = table.deep[rank] = table.diagonal[rank] = INFINITY

    # Upwards: Berliner's (16). The factor falls, so it is restarted while it overflows.
    value = INFINITY
    for rank in range(with_mean, size + 1):
        if value == INFINITY or rank <= with_square:
            value = first(pp.shallow_factor(m, splat(rank)))
        else:
            value -= value * e / (rank - 1)
        table.shallow[rank - 1] = value
    if with_square > size:
        return

    # Downwards, adding a Poisson weight at each step (DLMF 8.8.1).
    for k in range((size - with_square + LANES - 1) // LANES):
        rank = with_square + k * LANES
        shape = counting(rank)
        store(&table.diagonal[rank - 1], log_density(shape, m.t) / shape)
        shape = pp.reduced(m, shape, splat(1.0))
        store(&table.deep[rank - 1], log_density(shape, m.t) / shape)
    deep = table.deep[size - 1] = first(pp.deep_factor(m, m.claims))
    diagonal = table.diagonal[size - 1] = first(pp.rank_moment(m, splat(2.0), m.claims))
    for rank in range(size - 1, with_square - 1, -1):
        gain = e / first(pp.reduced(m, splat(rank), splat(2.0)))
        deep += table.deep[rank - 1]
        deep += deep * gain
        diagonal += table.diagonal[rank - 1]
        diagonal += diagonal * (2.0 * gain)
        table.deep[rank - 1], table.diagonal[rank - 1] = deep, diagonal


cdef inline void scale_into(
    double* out, const double* factors, double factor, int64_t count
) noexcept nogil:
    """out = factor * factors, where inf times an underflowed 0 is inf."""
    cdef int64_t i = 0
    if 0.0 < factor < INFINITY:
        while i + LANES <= count:
            store(&out[i], factor * load(&factors[i]))
            i += LANES
    while i < count:
        out[i] = INFINITY if factor + factors[i] == INFINITY else factor * factors[i]
        i += 1


cdef inline void fill_rows(const ProductTable* table, int64_t start, int64_t stop) noexcept nogil:
    cdef int64_t size = table.size
    cdef int64_t i
    cdef double* row
    for i in range(start, stop):
        row = table.entries + i * size
        scale_into(row, table.shallow, table.deep[i], i)
        row[i] = table.diagonal[i]
        scale_into(row + i + 1, table.deep + i + 1, table.shallow[i], size - i - 1)


cdef inline void table_rows(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    cdef const ProductTable* table = <const ProductTable*>context
    fill_rows(table, chunk * TABLE_ROWS, min(table.size, (chunk + 1) * TABLE_ROWS))


cdef inline int64_t factor_count(int64_t size) noexcept nogil:
    return 3 * (size + MOST_LANES)


cdef inline ProductTable table_at(int64_t size, double* entries, double* factors) noexcept nogil:
    """`factors` has room for `factor_count` doubles."""
    cdef int64_t room = factor_count(size) // 3
    return ProductTable(size, entries, factors, factors + room, factors + 2 * room)


cdef inline void product_table_in_place(
    int64_t size, double alpha, double t, double* out
) noexcept nogil:
    """Any alpha and t, on this thread and with no memory but the table's own.

    The factors lie in the last rows. Those rows then follow by symmetry, but for their corner.
    """
    cdef double[3 * (SMALL_TABLE + MOST_LANES)] spare
    cdef pp.Params m = pp.model(splat(size), splat(alpha), splat(t), 1.0)
    cdef int64_t i, j, top = size - CORNER
    cdef ProductTable table, corner
    if not some(m.claims):
        for i in range(size * size):
            out[i] = 0.0 if some(m.valid) else NAN
        return
    table = table_at(size, out, &spare[0] if size <= SMALL_TABLE else out + top * size)
    table_factors(&table, alpha, t)
    if size <= SMALL_TABLE:
        fill_rows(&table, 0, size)
        return
    fill_rows(&table, 0, top)
    corner = ProductTable(
        CORNER, &spare[0], table.shallow + top, table.deep + top, table.diagonal + top
    )
    fill_rows(&corner, 0, CORNER)
    for i in range(top, size):
        for j in range(top):
            out[i * size + j] = out[j * size + i]
        for j in range(CORNER):
            out[i * size + top + j] = spare[(i - top) * CORNER + j]
