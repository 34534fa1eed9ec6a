"""The solvers. A new one is a folder that fills solver.pxd's interface, and a line here."""
from runtime.options cimport Method
from solvers.exact.solver cimport offer_exact, refine_exact
from solvers.lattice.solver cimport offer_lattice, refine_lattice
from solvers.solver cimport Offer, Refine
from solvers.spectral.solver cimport (
    offer_arithmetic, offer_spectral, refine_arithmetic, refine_spectral,
)


cdef struct Interface:
    Offer offer
    Refine refine


cdef inline Interface interface_of(int method) noexcept nogil:
    if method == Method.EXACT:
        return Interface(offer_exact, refine_exact)
    if method == Method.SPECTRAL:
        return Interface(offer_spectral, refine_spectral)
    if method == Method.ARITHMETIC:
        return Interface(offer_arithmetic, refine_arithmetic)
    return Interface(offer_lattice, refine_lattice)
