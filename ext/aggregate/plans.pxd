"""The solvers that may serve a window, and what each would take to start."""
from libc cimport math as libm
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from aggregate.solver cimport Method, Solver
from model.count cimport spread_of
from runtime.buffer cimport Buffer
from solvers.claims.pivot cimport zone_end, zone_start
from solvers.claims.smooth_part cimport find_pieces, smooth_start
from solvers.claims.stretches cimport (
    Stretch, common_step, is_atom, is_discrete, list_exact_payments, stretch_count, stretches,
)
from solvers.curve cimport Window
from solvers.exact.enumeration cimport YEAR_WORK
from solvers.fourier cimport fft_work
from solvers.lattice.curve cimport KNOT_WORK, STENCIL, Apart, Plan, split_of
from solvers.lattice.order_statistics cimport MOVE_WORK, ROW_WORK, TAP_WORK
from solvers.loops.transforms cimport SHORT_PANEL
from solvers.spectral.inversion cimport comb_points
from solvers.spectral.spectrum cimport PIVOT_WORK, TERM_WORK
from solvers.task cimport Task, add_number, power_of_two, size_work


cdef extern from *:
    # An error is so many times the change from the level before. That covers the slowest
    # convergence: at a kink the error halves; at a jump it stays half of the jump, of which two
    # spectra differ by a fifth, and two lattices by a twelfth. A lattice's error also varies with
    # where a narrow law falls between its points.
    const double KINK_SAFETY "2.0"
    const double LATTICE_SAFETY "3.0"
    const double SPECTRAL_JUMP_SAFETY "5.0"
    const double LATTICE_JUMP_SAFETY "6.5"
    const double BLUR_DEVIATIONS "4.0"
    const double MOST_COMB_WORK "2e9"  # for one level, as a last resort,
    const double FINEST_COMB "1e-10"  # down to this tolerance
    const double MOST_SUMMED "1e16"  # claims on a lattice: of more, each is lost in rounding


cdef enum:
    MOST_SOLVERS = 12
    JUMP_CAUTION = 2  # many small jumps can cancel in the change over a short stretch
    MOST_LISTED = 500  # atoms
    SWEPT_WINDOWS = 8  # of an ECOMOR's pivots, where a sweep is a rival to their Gauss nodes
    FIRST_CELLS = 64
    COARSE_CELLS = 1 << 12  # atoms on so few need not be listed
    MOST_CELLS = 1 << 22
    FIRST_FREQUENCIES = 64
    TYPICAL_NODES = 400
    TYPICAL_TAPS = 4  # for one group


cdef struct Team:
    int64_t size
    Solver[MOST_SOLVERS] solvers


cdef inline Solver* enlist(Team* team, Method method, double safety, double work) noexcept nogil:
    cdef Solver* solver = &team.solvers[team.size]
    memset(solver, 0, sizeof(Solver))
    solver.method, solver.safety, solver.next_work = method, safety, work
    solver.caution = 1
    team.size += 1
    return solver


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


cdef inline double spectrum_work(const Task* task, double frequencies) noexcept nogil:
    cdef double pivots = TYPICAL_NODES if task.shape.rank else 0.0
    cdef int64_t i
    for i in range(stretch_count(task) if task.shape.rank else 0):
        pivots += <double>SHORT_PANEL * (zone_start(task) < stretches(task)[i].end < zone_end(task))
    return frequencies * (PIVOT_WORK * pivots + TERM_WORK * (TYPICAL_NODES + stretch_count(task)))


cdef inline void enlist_comb(
    const Task* task, Team* team, Window window, double unit
) noexcept nogil:
    cdef double points = comb_points(task, window, unit)
    cdef Solver* solver = enlist(team, Method.COMB, KINK_SAFETY, spectrum_work(task, points))
    solver.plan.unit, solver.promising = unit, True
    points = power_of_two(points)
    cdef double work = 0.5 * points * TERM_WORK * stretch_count(task)
    if task.shape.rank:
        work = spectrum_work(task, 0.5 * points)
    solver.last_resort = (
        work + fft_work(points) <= MOST_COMB_WORK and points <= <double>MOST_CELLS
        and task.tolerance >= FINEST_COMB
    )


cdef inline void enlist_plan(const Task* task, Team* team, Plan plan, double work) noexcept nogil:
    cdef bint jumps = not (plan.regular or plan.atoms)
    if task.shape.pays_below and task.count.t > MOST_SUMMED:
        work = INFINITY
    cdef Solver* solver = enlist(
        team, Method.LATTICE, LATTICE_JUMP_SAFETY if jumps else LATTICE_SAFETY, work
    )
    solver.plan, solver.caution = plan, JUMP_CAUTION if jumps else 1
    cdef bint few = plan.atoms == Apart.LISTED and not task.shape.pays_below
    solver.promising = plan.blur or ((plan.atoms == Apart.OWN_LATTICE or few) and is_discrete(task))


cdef inline void enlist_lattice(
    const Task* task, Team* team, Plan plan, double atoms
) noexcept nogil:
    cdef double cells = plan.cells * split_of(task), high = plan.step * plan.cells, work = 0.0
    if plan.atoms == Apart.OWN_LATTICE:
        work = lattice_work(task, high / plan.atom_step, atoms)
    elif plan.atoms == Apart.LISTED:
        work = YEAR_WORK * atoms * atoms * atoms
    if not task.shape.deducts or atoms or task.relative:
        enlist_plan(task, team, plan, work + lattice_work(task, cells, cells + atoms))
        return
    cdef double pivots = task.highest_pivot - task.lowest_pivot
    cdef double nodes = cells * TYPICAL_NODES * size_work(task)
    enlist_plan(task, team, plan, nodes)
    plan.swept = SWEPT_WINDOWS * high
    work = lattice_work(task, cells, cells + min(pivots, plan.swept) / plan.step)
    if plan.step < task.middle_pivot:
        enlist_plan(task, team, plan, work + nodes * (pivots > plan.swept))


cdef inline Plan free_plan(double high) noexcept nogil:
    return Plan(
        high / <double>FIRST_CELLS, FIRST_CELLS, 0.0, 0.0, Apart.AMONG_THE_REST, 0.0, 0.0, False
    )


cdef inline Plan aligned_plan(double high, double unit, double atom_step) noexcept nogil:
    """The step is a power-of-two part of the unit, so that kinks stay on knots."""
    cdef double step = unit * libm.exp2(libm.floor(libm.log2(high / <double>FIRST_CELLS / unit)))
    step = min(step, unit / <double>STENCIL)
    cdef double cells = <double>STENCIL * libm.ceil(high / step / <double>STENCIL - 1e-9)
    cdef Apart atoms = Apart.OWN_LATTICE if atom_step else Apart.AMONG_THE_REST
    return Plan(step, cells, unit, 0.0, atoms, atom_step, 0.0, True)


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


cdef inline void enlist_all(Task* task, Window window, Team* team) noexcept nogil:
    cdef bint layered = task.shape.cedes
    cdef Solver* solver = enlist(
        team, Method.SPECTRAL, KINK_SAFETY, spectrum_work(task, FIRST_FREQUENCIES)
    )
    if task.atom_mass or layered:
        solver.safety, solver.caution = SPECTRAL_JUMP_SAFETY, JUMP_CAUTION
    if not find_pieces(task):
        return
    cdef Buffer* amounts = &task.memory.scratch[0]
    # A lattice may run a stencil past the window.
    list_exact_payments(task, window.high * (1.0 + <double>STENCIL / <double>FIRST_CELLS), amounts)
    cdef double atoms = amounts.size, finest = window.high / <double>MOST_CELLS
    cdef double atom_step = common_step(amounts, finest), unit = atom_step, finer = 0.0
    cdef Plan plan = free_plan(window.high)
    if is_discrete(task):
        unit = common_step(amounts, (window.high - window.low) / <double>MOST_CELLS)
        if unit:
            enlist_comb(task, team, window, unit)
        atom_step, unit = atom_step if atoms else window.high, 0.0
    elif atom_step or not atoms:  # better still with the kinks on the lattice too
        if layered and task.shape.upper.attachment < window.high:
            if task.shape.upper.limit < task.highest:
                add_number(task, amounts, task.shape.upper.limit)
            unit = common_step(amounts, finest * <double>STENCIL) or atom_step
        if 0.0 < smooth_start(task) < window.high:
            add_number(task, amounts, smooth_start(task))
            finer = common_step(amounts, finest * <double>STENCIL)

    cdef double cells = MOST_CELLS
    if finer and finer != unit:
        enlist_lattice(task, team, aligned_plan(window.high, finer, atom_step), atoms)
        cells = team.solvers[team.size - 1].plan.cells
    if unit and cells > 2 * FIRST_CELLS:
        enlist_lattice(task, team, aligned_plan(window.high, unit, atom_step), atoms)
        cells = team.solvers[team.size - 1].plan.cells
    if cells > 2 * FIRST_CELLS:
        plan.regular = not (atoms or layered)
        enlist_lattice(task, team, plan, atoms)
        plan = anchored_plan(task, window.high, Apart.OWN_LATTICE)
        plan.atom_step = atom_step
        if atom_step and not (unit == atom_step == plan.unit):
            enlist_lattice(task, team, plan, atoms)
        if 0.0 < atoms <= <double>MOST_LISTED and atom_step < window.high / <double>COARSE_CELLS:
            plan.atoms = Apart.LISTED
            enlist_lattice(task, team, plan, atoms)


cdef inline void enlist_relative(Task* task, double high, Team* team) noexcept nogil:
    """Lattices alone, with the atoms among the rest, and on their points if that can be."""
    if not find_pieces(task):
        return
    cdef Buffer* amounts = &task.memory.scratch[0]
    list_exact_payments(task, high * (1.0 + <double>STENCIL / <double>FIRST_CELLS), amounts)
    cdef double atoms = amounts.size, finest = <double>STENCIL * high / <double>MOST_CELLS
    if task.shape.cedes and task.shape.upper.limit < min(task.highest, high):
        add_number(task, amounts, task.shape.upper.limit)
    cdef double unit = common_step(amounts, finest), finer = 0.0
    cdef Plan plan = anchored_plan(task, high, Apart.AMONG_THE_REST)
    if 0.0 < smooth_start(task) < high:
        add_number(task, amounts, smooth_start(task))
        finer = common_step(amounts, finest)
    if finer and finer != unit:
        enlist_lattice(task, team, aligned_plan(high, finer, 0.0), atoms)
    if unit:
        enlist_lattice(task, team, aligned_plan(high, unit, 0.0), atoms)
    if not unit or plan.unit != unit:
        plan.regular = not atoms and not task.shape.cedes
        enlist_lattice(task, team, plan, atoms)


cdef inline void enlist_blurred(
    Task* task, Team* team, double amount, double high, double blur
) noexcept nogil:
    """For a quantile, the atoms' lattice need only be so fine that no payment moves by `blur`.

    Each paid claim moves by less than a step, with a mean of 0. A sweep moves ties as one.
    """
    cdef Buffer* amounts = &task.memory.scratch[0]
    list_exact_payments(task, high, amounts)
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
    if common_step(amounts, plan.atom_step) or high > MOST_CELLS * plan.atom_step:
        return
    if anchor:
        plan.atom_step = anchor / libm.ceil(anchor / plan.atom_step)
    enlist_lattice(task, team, plan, amounts.size)
