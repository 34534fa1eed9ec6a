"""The lattice solver: the lattices that may serve a window, and what each would take to start."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from model.count cimport spread_of
from runtime.buffer cimport Buffer
from runtime.options cimport Method
from solvers.claims.smooth_part cimport find_pieces, smooth_start
from solvers.claims.stretches cimport (
    OVERRUN, Stretch, grid_step, is_atom, is_discrete, list_exact_payments, stretch_count,
    stretches,
)
from solvers.exact.enumeration cimport YEAR_WORK
from solvers.exact.formulas cimport tabulate_one_claim
from solvers.fourier cimport fft_work
from solvers.lattice.curve cimport (
    KNOT_WORK, STENCIL, extrapolate, find_jumps, lattice_curve, split_of,
)
from solvers.lattice.order_statistics cimport MOVE_WORK, ROW_WORK, TAP_WORK
from solvers.solver cimport (
    JUMP_CAUTION, MOST_CELLS, TYPICAL_NODES, Apart, Candidates, Curve, Plan, Solver, Window,
    needs_grid, offer,
)
from solvers.task cimport Task, add_number, going, power_of_two, size_work


cdef extern from *:
    # An error is so many times the change from the level before. It varies with where a narrow law
    # falls between the points. At a jump it stays half of it, and two levels differ by a twelfth.
    const double LATTICE_SAFETY "3.0"
    const double LATTICE_JUMP_SAFETY "6.5"
    const double BLUR_DEVIATIONS "4.0"
    const double HEAVY_ATOM "10.0"  # the heaviest atom over the lightest that counts as heavy
    const double MOST_SUMMED "1e16"  # claims on a lattice: of more, each is lost in rounding


cdef enum:
    MOST_LISTED = 500  # atoms
    SWEPT_WINDOWS = 8  # of an ECOMOR's pivots, where a sweep is a rival to their Gauss nodes
    FIRST_CELLS = 64
    COARSE_CELLS = 1 << 12  # atoms on so few need not be listed
    TYPICAL_TAPS = 4  # for one group


cdef inline double lattice_work(const Task* task, double cells, double groups) noexcept nogil:
    if not task.shape.rank and not task.relative:
        return cells * <double>KNOT_WORK + 3.0 * fft_work(cells)
    cdef double rows = 1.0, ties = TYPICAL_TAPS
    if task.shape.pays_below:
        ties *= 1.0 + libm.sqrt(task.count.t / max(groups, 1.0))
        if task.count.dispersion:
            rows += libm.sqrt(task.count.t * task.count.spread)
    cdef double tap = <double>ROW_WORK + <double>MOVE_WORK + 0.5 * TAP_WORK * cells
    return cells * <double>KNOT_WORK + groups * rows * ties * tap


cdef inline void offer_plan(
    const Task* task, Candidates* to, Plan plan, double work
) noexcept nogil:
    cdef bint jumps = plan.lightest or not (plan.regular or plan.atoms)
    if task.shape.pays_below and task.count.t > MOST_SUMMED:
        work = INFINITY
    cdef Solver* solver = offer(
        to, Method.LATTICE, LATTICE_JUMP_SAFETY if jumps else LATTICE_SAFETY, work
    )
    solver.plan, solver.caution = plan, JUMP_CAUTION if jumps else 1
    cdef bint few = plan.atoms == Apart.LISTED and not task.shape.pays_below
    solver.promising = plan.blur or ((plan.atoms == Apart.OWN_LATTICE or few) and is_discrete(task))


cdef inline double offer_ways(
    const Task* task, Candidates* to, Plan plan, double atoms
) noexcept nogil:
    """Returns its cells."""
    cdef double cells = plan.cells * split_of(task), high = plan.step * plan.cells, work = 0.0
    if plan.atoms == Apart.OWN_LATTICE:
        work = lattice_work(task, high / plan.atom_step, atoms)
    elif plan.atoms == Apart.LISTED:
        work = YEAR_WORK * atoms * atoms * atoms
    if not task.shape.deducts or atoms or task.relative:
        offer_plan(task, to, plan, work + lattice_work(task, cells, cells + atoms))
        return plan.cells
    cdef double pivots = task.highest_pivot - task.lowest_pivot
    cdef double nodes = cells * TYPICAL_NODES * size_work(task)
    offer_plan(task, to, plan, nodes)
    plan.swept = SWEPT_WINDOWS * high
    work = lattice_work(task, cells, cells + min(pivots, plan.swept) / plan.step)
    if plan.step < task.middle_pivot:
        offer_plan(task, to, plan, work + nodes * (pivots > plan.swept))
    return plan.cells


cdef inline Plan free_plan(double high) noexcept nogil:
    cdef double step = high / <double>FIRST_CELLS
    return Plan(step, FIRST_CELLS, 0.0, 0.0, Apart.AMONG_THE_REST, 0.0, 0.0, 0.0, False)


cdef inline Plan aligned_plan(double high, double unit, double atom_step) noexcept nogil:
    """The step is a power-of-two part of the unit, so that kinks stay on knots."""
    cdef double step = unit * libm.exp2(libm.floor(libm.log2(high / <double>FIRST_CELLS / unit)))
    step = min(step, unit / <double>STENCIL)
    cdef double cells = <double>STENCIL * libm.ceil(high / step / <double>STENCIL - 1e-9)
    cdef Apart atoms = Apart.OWN_LATTICE if atom_step else Apart.AMONG_THE_REST
    return Plan(step, cells, unit, 0.0, atoms, atom_step, 0.0, 0.0, True)


cdef inline double anchor_of(const Task* task, double low, double high) noexcept nogil:
    """The amount in a range whose multiples matter most, or 0: an attachment, or an atom."""
    cdef const Stretch* stretch = stretches(task)
    cdef double heaviest = 0.0, anchor = 0.0
    cdef int64_t i
    if task.shape.cedes and low < task.shape.upper.attachment < high:
        return task.shape.upper.attachment
    for i in range(stretch_count(task)):
        if is_atom(&stretch[i]) and stretch[i].mass > heaviest and low < stretch[i].low < high:
            heaviest, anchor = stretch[i].mass, stretch[i].low
    return anchor


cdef inline Plan anchored_plan(const Task* task, double high, Apart atoms) noexcept nogil:
    """For the years that are left beside those on atoms alone."""
    cdef double cells = MOST_CELLS if task.shape.cedes else FIRST_CELLS
    cdef double anchor = anchor_of(task, <double>STENCIL * high / cells, high)
    cdef Plan plan = free_plan(high)
    if anchor and not is_discrete(task):
        plan = aligned_plan(high, anchor, 0.0)
    plan.atoms, plan.regular = atoms, False
    return plan


cdef inline int64_t count_heavy_atoms(const Task* task, double* lightest) noexcept nogil:
    """Where a few outweigh many, as a layer's attachment does, their years alone can be listed."""
    cdef int64_t i, heavy = 0, light = 0
    cdef const Stretch* stretch = stretches(task)
    for i in range(stretch_count(task)):
        lightest[0] = max(lightest[0], is_atom(stretch + i) * stretch[i].mass / HEAVY_ATOM)
    for i in range(stretch_count(task)):
        heavy += is_atom(stretch + i) and stretch[i].mass >= lightest[0]
        light += is_atom(stretch + i) and stretch[i].mass < lightest[0]
    return heavy if heavy < light else 0


cdef inline void offer_absolute(Task* task, double high, Candidates* to) noexcept nogil:
    cdef Buffer* amounts = list_exact_payments(task, OVERRUN * high)
    cdef double atoms = amounts.size, finest = high / <double>MOST_CELLS
    cdef double atom_step = grid_step(task, amounts, finest), unit = atom_step, finer = 0.0
    cdef Plan plan = free_plan(high)
    if is_discrete(task):
        atom_step, unit = atom_step if atoms else high, 0.0
    elif atom_step or not atoms:  # better still with the kinks on the lattice too
        if task.shape.cedes and task.shape.upper.attachment < high:
            if task.shape.upper.limit < task.highest:
                add_number(task, amounts, task.shape.upper.limit)
            unit = grid_step(task, amounts, finest * <double>STENCIL) or atom_step
        if 0.0 < smooth_start(task) < high:
            add_number(task, amounts, smooth_start(task))
            finer = grid_step(task, amounts, finest * <double>STENCIL)

    cdef double cells = MOST_CELLS
    if finer and finer != unit:
        cells = offer_ways(task, to, aligned_plan(high, finer, atom_step), atoms)
    if unit and cells > 2 * FIRST_CELLS:
        cells = offer_ways(task, to, aligned_plan(high, unit, atom_step), atoms)
    if cells > 2 * FIRST_CELLS:
        plan.regular = not (atoms or task.shape.cedes)
        offer_ways(task, to, plan, atoms)
        plan = anchored_plan(task, high, Apart.OWN_LATTICE)
        plan.atom_step = atom_step
        if atom_step and not (unit == atom_step == plan.unit):
            offer_ways(task, to, plan, atoms)
        if 0.0 < atoms <= <double>MOST_LISTED and atom_step < high / <double>COARSE_CELLS:
            plan.atoms = Apart.LISTED
            offer_ways(task, to, plan, atoms)
        if not atom_step and count_heavy_atoms(task, &plan.lightest):
            plan.atoms = Apart.LISTED
            offer_ways(task, to, plan, count_heavy_atoms(task, &plan.lightest))


cdef inline void offer_relative(Task* task, double high, Candidates* to) noexcept nogil:
    """Lattices alone, with the atoms among the rest, and on their points if that can be."""
    cdef Buffer* amounts = list_exact_payments(task, OVERRUN * high)
    cdef double atoms = amounts.size, finest = <double>STENCIL * high / <double>MOST_CELLS
    if task.shape.cedes and task.shape.upper.limit < min(task.highest, high):
        add_number(task, amounts, task.shape.upper.limit)
    cdef double unit = grid_step(task, amounts, finest), finer = 0.0
    cdef Plan plan = anchored_plan(task, high, Apart.AMONG_THE_REST)
    if 0.0 < smooth_start(task) < high:
        add_number(task, amounts, smooth_start(task))
        finer = grid_step(task, amounts, finest)
    if finer and finer != unit:
        offer_ways(task, to, aligned_plan(high, finer, 0.0), atoms)
    if unit:
        offer_ways(task, to, aligned_plan(high, unit, 0.0), atoms)
    if not unit or plan.unit != unit:
        plan.regular = not atoms and not task.shape.cedes
        offer_ways(task, to, plan, atoms)


cdef inline void offer_blurred(
    Task* task, Candidates* to, double amount, double high, double blur
) noexcept nogil:
    """For a quantile, the atoms' lattice need only be so fine that no payment moves by `blur`.

    Each paid claim moves by less than a step, with a mean of 0. A sweep moves ties as one.
    """
    cdef Buffer* amounts = list_exact_payments(task, high)
    if not amounts.size:
        return
    if not task.shape.pays_below and amount > 2.0 * task.shape.rank * amounts.data[0]:
        return  # no year of atoms comes near it
    cdef double anchor = anchor_of(task, blur, high)  # its multiples stay exact
    cdef double moved = 0.0
    cdef int64_t i
    for i in range(stretch_count(task)):
        if is_atom(stretches(task) + i) and anchor != stretches(task)[i].low:
            moved += stretches(task)[i].mass
    cdef double claims = task.count.t * moved
    claims += 1.0 + BLUR_DEVIATIONS * libm.sqrt(claims * spread_of(&task.count, moved, 1.0 - moved))
    if task.shape.rank:
        claims += 1.0 if task.shape.pays_above else 2.0 - task.shape.rank
        claims = min(claims if task.shape.pays_below else task.shape.rank, amounts.size)
    cdef double steps = max(min(claims, 0.5 * BLUR_DEVIATIONS * libm.sqrt(max(claims, 0.0))), 1.0)
    cdef Plan plan = anchored_plan(task, high, Apart.OWN_LATTICE)
    plan.atom_step, plan.blur = blur / steps, blur
    if grid_step(task, amounts, plan.atom_step) or high > MOST_CELLS * plan.atom_step:
        return
    if anchor:
        steps = libm.ceil(anchor / plan.atom_step)
        plan.atom_step = anchor / (power_of_two(steps) if task.space.options.frozen else steps)
    offer_ways(task, to, plan, amounts.size)


cdef inline void offer_lattice(
    Task* task, Window window, double blur, Candidates* to
) noexcept nogil:
    if not (needs_grid(window) and find_pieces(task)):
        return
    if blur:
        offer_blurred(task, to, window.low, window.high, blur)
    elif task.relative:
        offer_relative(task, window.high, to)
    else:
        offer_absolute(task, window.high, to)


cdef inline bint refine_lattice(
    Task* task, Solver* solver, Window window, Curve* curve
) noexcept nogil:
    cdef const Plan* plan = &solver.plan
    if tabulate_one_claim(task) and plan.atoms and not solver.jumps.size:
        solver.lost = find_jumps(task, plan, &solver.jumps)
    solver.formula = &task.memory.one_claim if task.memory.one_claim.size else NULL
    cdef Curve* own = &solver.plain[solver.level % 2] if plan.regular else curve
    cdef const Curve* before = &solver.plain[1 - solver.level % 2]
    curve.table.size = 0
    return going(task) and lattice_curve(task, plan, solver.level, own) and (
        not before.table.size or extrapolate(task, own, before, curve)
    )
