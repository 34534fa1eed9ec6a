"""The questions that a distribution answers with one number. They are compiled once."""
from distribution.claim cimport Claim
from distribution.loops cimport Loops
from distribution.risk cimport tail_value_at_risk, value_at_risk
from distribution.shape cimport EACH, shape_named, whole_band
from distribution.stretches cimport find_stretches
from distribution.task cimport Task, release_task, start_task
from distribution.years cimport coverage
from model.question cimport Model, Points, Question, answer_all
from runtime.workspace cimport Workspace


cdef enum:
    LAW_QUESTIONS = 4
    SOLUTION = 20000  # units of work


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


cdef inline void list_law_questions(Question* questions, const Loops* loops) noexcept nogil:
    questions[0] = Question("value_at_risk", value_at_risk, SOLUTION, loops, False)
    questions[1] = Question("tail_value_at_risk", tail_value_at_risk, SOLUTION, loops, False)
    questions[2] = Question("coverage", coverage, SOLUTION, loops, False)
    questions[3] = Question("atom_mass", atom_mass, 1, loops, False)
