"""One pass over a problem's grid, giving its cumulant; and that cumulant's error."""
from libc cimport math as libm
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t

cimport model.count as count_law
from model.count cimport Count
from moments.cumulants cimport Slots, add, compound, slot_count, times, to_cumulants
from moments.problem cimport Problem, has_rest
from moments.ranks cimport add_ranks, start_with_top
from moments.rest cimport add_rest, integrate_rest
from moments.state cimport (
    Pass, panel_integral, read, shift, splat_slots, start_value, weighted, write,
)
from vector.panels cimport FROM_LEFT, NODES
from vector.vec cimport LANES, counting, first, le, load, only, splat, total, vec

cdef extern from *:
    # A cumulant may cancel to 0, so the scale for its error also has a share of its terms:
    const double TERM_SHARE "1e-3"
    const double RAW_SHARE "1e-6"  # of a raw moment, where the payments do not depend on rank
    const double DIRECT_ERROR "1e-11"  # of the scale: a bound this low needs no second pass


cdef inline void add_weighted(int order, vec weight, Slots s, double* sums) noexcept nogil:
    s = weighted(order, weight, s)
    sums[0] += total(s.a)
    sums[1] += total(s.b)
    sums[2] += total(s.c)


cdef inline void add_short_years(
    int order, const Pass* work, const double* claim, const double* base, double* sums
) noexcept nogil:
    """The years with fewer claims than the pivot's rank."""
    cdef const Problem* problem = work.problem
    cdef const Count* count = &problem.count
    cdef vec claims, mass
    cdef Slots s
    cdef int64_t k = 0
    while k < problem.pivot:
        if k <= problem.top:
            claims = counting(k)
            s = times(claims, splat_slots(claim))
        else:  # one at a time: the other lanes lie past the pivot
            claims = <double>k + counting(0.0) * <double>problem.pivot
            s = splat_slots(&work.short_years[3 * (k - problem.top - 1)])
        mass = count_law.mass(claims, splat(count.t), splat(count.dispersion), splat(count.spread))
        if k > count.t and first(mass) == 0.0:
            break
        mass = only(le(claims, splat(max(k, problem.top))), mass)
        add_weighted(order, mass, add(s, shift(order, base, -1.0)), sums)
        k = min(k + LANES, problem.top + 1) if k <= problem.top else k + 1


cdef inline double finish(int order, Slots s, double* size) noexcept nogil:
    """The wanted cumulant. `size` gets the scale against which to judge its error."""
    cdef double value = first(s.a if order == 1 else s.c)
    size[0] += libm.fabs(value)
    if order == 3:
        size[0] += TERM_SHARE * libm.pow(libm.fabs(first(s.b)), 1.5)
    return value


cdef inline double run_pass_of(int order, Pass* work, double* size) noexcept nogil:
    cdef const Problem* problem = work.problem
    cdef const Count* count = &problem.count
    cdef double[3] sums = [0.0, 0.0, 0.0]
    cdef double[3] claim
    cdef Slots s
    size[0] = 0.0
    if problem.pivot == 0:
        integrate_rest(order, work, 0, sums)
        s = times(splat(count.t), splat_slots(sums))
        size[0] = RAW_SHARE * libm.fabs(first(s.c))
        s = compound(
            order, splat(count.t), splat(count.dispersion), splat(count.spread),
            shift(order, work.least, 1.0), s,
        )
        return finish(order, s, size)

    work.errors = 0.0
    start_with_top(order, work, claim)
    work.errors *= count.t  # what an error in one claim's mean can do to the year's
    cdef int64_t first_panel = add_ranks(order, work)
    if first_panel < 0:
        return NAN
    if has_rest(problem):
        add_rest(order, work, first_panel)

    # Raw moments are taken about the payments of a typical year.
    cdef double[2] base, offset
    cdef int64_t i, k, panel
    cdef int64_t typical = <int64_t>min(count.t, problem.pivot)
    for k in range(2):
        if typical == problem.pivot or not work.grid.complete:
            base[k] = work.centre[k]
        elif typical <= problem.top:
            base[k] = typical * claim[k]
        else:
            base[k] = work.short_years[3 * (typical - problem.top - 1) + k]
        offset[k] = work.centre[k] - base[k]

    cdef double[3][NODES] buffer
    cdef double* f[3]
    cdef double part
    f[0], f[1], f[2] = buffer[0], buffer[1], buffer[2]
    for panel in range(first_panel, work.grid.active):
        for k in range(NODES // LANES):
            i = panel * NODES + k * LANES
            s = add(read(work.state, order, i), shift(order, offset, 1.0))
            write(f, order, k * LANES, weighted(order, load(&work.weight[i]), s))
        for k in range(slot_count(order)):
            part = panel_integral(work, FROM_LEFT, f[k], NULL) + start_value(work, f[k], panel)
            sums[k] += part
        size[0] += TERM_SHARE * libm.fabs(part)
    if work.grid.complete:
        add_short_years(order, work, claim, base, sums)
    return finish(order, add(to_cumulants(order, splat_slots(sums)), shift(order, base, 1.0)), size)


cdef inline double run_pass(Pass* work, double* size) noexcept nogil:
    if work.problem.order == 1:
        return run_pass_of(1, work, size)
    return run_pass_of(work.problem.order, work, size)


ctypedef double (*PassRoutine)(Pass* work, double* size) noexcept nogil


cdef inline double estimate(Pass* work, double* errors) noexcept nogil:
    """The cumulant, with its error and the scale to judge that by in `errors`.

    The error is how far it moves when every integral is off by its own. For the mean of a top
    run and its pivot, the sum of those errors bounds that already.
    """
    cdef const Problem* problem = work.problem
    cdef volatile PassRoutine one_copy = run_pass
    cdef double size, unused
    work.rough = False
    cdef double value = one_copy(work, &size)
    cdef double error = work.errors
    cdef bint direct = problem.order == 1 and problem.pivot == problem.top + 1
    if not (direct and not has_rest(problem) and error <= DIRECT_ERROR * size):
        work.rough = True
        error = libm.fabs(one_copy(work, &unused) - value)
    # A payment that is constant over the pivot's usual range may vary in the rarest years.
    if value == 0.0 and problem.order > 1 and problem.pivot and not work.grid.widest:
        error = INFINITY
    errors[0], errors[1] = error, size
    return value
