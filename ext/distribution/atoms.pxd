"""The question about a size that the distribution solvers answer. It is compiled once."""
from distribution.claim cimport Claim
from distribution.loops cimport Loops
from distribution.shape cimport EACH, shape_named, whole_band
from distribution.stretches cimport find_stretches
from distribution.task cimport Task, release_task, start_task
from model.question cimport Model, Points, answer_all
from runtime.workspace cimport Workspace


cdef inline void atom_mass(
    const Model* model, const Points* points, Workspace* space
) noexcept nogil:
    """The probability of the amounts that have one of their own."""
    cdef Task task
    start_task(&task, <const Loops*>points.tools, space)
    task.shape = shape_named(EACH, 0.0, 1.0, whole_band())
    task.claim = Claim(model.size, whole_band(), 0.0)
    find_stretches(&task)
    answer_all(points, task.atom_mass)
    release_task(&task)
