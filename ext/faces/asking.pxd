"""Every question that the core answers, by name. Nothing here knows Python."""
from libc.string cimport memcpy, strcmp

from closed_form.batches cimport answer_as_grid
from faces.engine cimport Engine
from figures.atoms cimport atom_mass
from figures.questions cimport CONTRACT_QUESTIONS, ContractQuestions, list_contract_questions
from model.batch cimport Batch
from model.crew cimport Outcome
from model.question cimport Question
from moments.answers cimport answer_batch
from moments.questions cimport QUESTIONS
from runtime.work cimport Caller


cdef enum:
    PLAIN_QUESTIONS = QUESTIONS + 1


cdef struct Questions:  # it must stay where it was filled
    const Engine* engine
    Question[PLAIN_QUESTIONS] plain
    ContractQuestions contracts  # these take plain covers too


cdef inline void list_all_questions(Questions* table, const Engine* engine) noexcept nogil:
    table.engine = engine
    memcpy(table.plain, engine.questions, QUESTIONS * sizeof(Question))
    table.plain[<int>QUESTIONS] = Question("atom_mass", atom_mass, 1, &engine.loops, False)
    list_contract_questions(&table.contracts, &engine.loops)


cdef inline const Question* named(
    const Question* questions, int count, const char* name
) noexcept nogil:
    cdef int i
    for i in range(count):
        if questions[i].name[0] == name[0] and not strcmp(questions[i].name, name):
            return &questions[i]
    return NULL


cdef inline const Question* find_question(
    const Questions* table, const char* name, const Batch* batch
) noexcept nogil:
    """NULL if there is none."""
    cdef const Question* question = NULL
    if not batch.contract_count:
        question = named(table.plain, PLAIN_QUESTIONS, name)
    if question == NULL:
        question = named(table.contracts.questions, CONTRACT_QUESTIONS, name)
    return question


cdef inline Outcome ask(
    const Questions* table, const Question* question, Batch* batch, double* out, Caller* caller
) noexcept nogil:
    cdef Outcome outcome
    if answer_as_grid(
        batch, question.name, table.engine.kernels, table.engine.solve_run, out, caller, &outcome
    ):
        return outcome
    return answer_batch(batch, question, out, caller)
