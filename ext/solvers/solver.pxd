"""The interface that every solver fills. all.pxd lists the solvers, and aggregate/ chooses one.

A solver has two functions. `Offer` adds a candidate for each way in which it can solve a window,
with the work of starting it. `Refine` gives a candidate's next curve, about twice as fine as the
last. A solver never judges its own error: that is found from how far its curves move.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from runtime.buffer cimport Buffer, release
from runtime.options cimport Method
from solvers.table cimport Cell, Sum, cells, sum_of
from solvers.task cimport Task


cdef extern from *:
    const double UNSEEN_SHARE "0.05"  # of the tolerance: what is dropped, or wraps round


cdef enum:
    MOST_CANDIDATES = 12
    JUMP_CAUTION = 2  # many small jumps can cancel in the change over a short stretch
    MOST_CELLS = 1 << 22  # of a lattice, at its first level
    TYPICAL_NODES = 400  # of a quadrature over the claims


cdef struct Window:  # of amounts. One that ends at inf asks for a law that needs no refinement.
    double low  # hardly any probability lies below it
    double high


cdef struct Curve:  # the distribution function over a window
    Buffer table  # on even steps, unless it is exact
    double floor  # an error that comparing two levels does not show
    double drift  # and one in the amounts
    double passband  # waves of a higher angular frequency are not seen
    int64_t reach  # in knots: how far from an error the change that shows it may lie
    double lost_area  # above the table, where it is too rough to hold the right integral


cdef enum Apart:  # how the years that pay on atoms alone are found
    AMONG_THE_REST
    OWN_LATTICE
    LISTED


cdef struct Plan:  # of a lattice. A spectrum uses only the unit.
    double step  # at level 0
    double cells  # a multiple of STENCIL
    double unit  # kinks may lie on its multiples, which are points; or 0
    double swept  # how far above the lowest an ECOMOR's pivots are swept, at the least
    Apart atoms
    double atom_step  # of their own lattice
    double blur  # how far that may move a payment
    double lightest  # atom among those, if the others are left among the rest
    bint regular  # the error goes as the step squared


cdef struct Solver:  # one candidate
    Method method
    Plan plan
    double safety  # the error is taken as this many times the change
    int64_t caution  # and the change is looked for so many times as far as the curve says
    double next_work
    bint promising  # it is made for a law like this, so its first try is likely to serve
    bint last_resort  # it is exact, and worth its two levels even if they pass the budget
    int level  # the next
    Curve[2] plain  # its last two, before extrapolation
    Buffer jumps  # a table that is added to every curve, if the years on atoms are solved apart
    double lost  # the probability that they lack
    const Buffer* formula  # and one of the years that have a formula, or NULL
    # The rest is kept by the search.
    int curves
    Curve fine
    Curve coarse
    Buffer values  # of the whole law, at the fine curve's knots
    Buffer errors  # of those. It is empty until the curve is judged.
    double last_work
    double excess  # by what factor the error is still too large
    int stalls  # levels in a row that have hardly cut it
    bint resting  # it was given up, or has nothing more to give


cdef struct Candidates:
    int64_t size
    Solver[MOST_CANDIDATES] solvers


# With a `blur`, only a quantile near the window's start is wanted, and payments may move so far.
ctypedef void (*Offer)(Task*, Window, double blur, Candidates*) noexcept nogil
# False if the task's allowance ran out. An empty table is a level that gives no curve yet.
ctypedef bint (*Refine)(Task*, Solver*, Window, Curve*) noexcept nogil


cdef inline Solver* offer(
    Candidates* candidates, Method method, double safety, double work
) noexcept nogil:
    cdef Solver* solver = <Solver*>memset(&candidates.solvers[candidates.size], 0, sizeof(Solver))
    solver.method, solver.safety, solver.next_work, solver.caution = method, safety, work, 1
    candidates.size += 1
    return solver


cdef inline bint needs_grid(Window window) noexcept nogil:
    return 0.0 < window.high < INFINITY


cdef inline bint is_judged(const Solver* solver) noexcept nogil:
    return solver.errors.size > 0


cdef inline const Cell* knots(const Solver* solver) noexcept nogil:
    return cells(&solver.fine.table)


cdef inline Sum whole_curve(const Solver* solver, const Curve* curve) noexcept nogil:
    """With the parts that are solved apart. The jumps come last."""
    cdef Sum total = sum_of(&curve.table)
    if solver.formula != NULL:
        total.parts[1], total.size = solver.formula, 2
    if solver.jumps.size:
        total.parts[total.size] = &solver.jumps
        total.size += 1
    return total


cdef inline void release_solver(Solver* solver) noexcept nogil:
    release(&solver.fine.table)
    release(&solver.coarse.table)
    release(&solver.plain[0].table)
    release(&solver.plain[1].table)
    release(&solver.jumps)
    release(&solver.values)
    release(&solver.errors)
