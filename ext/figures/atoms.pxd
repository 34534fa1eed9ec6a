"""The question about a size that the distribution solvers answer. It is compiled once."""
from contract.shape cimport every_claim, whole_band
from model.question cimport Model, Points, answer_all
from runtime.workspace cimport Workspace
from solvers.claims.stretches cimport find_stretches
from solvers.loops.all cimport Loops
from solvers.loops.claim cimport Claim
from solvers.task cimport Task, release_task, start_task


cdef inline void atom_mass(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    """The probability of the amounts that have one of their own."""
    cdef Task task
    start_task(&task, <const Loops*>points.tools, space)
    task.shape = every_claim(whole_band())
    task.claim = Claim(model.size, whole_band(), 0.0)
    find_stretches(&task)
    answer_all(points, task.atom_mass)
    release_task(&task)
