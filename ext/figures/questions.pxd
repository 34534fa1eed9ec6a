"""Every question that the core answers, by name, and the one way in which the faces ask it."""
from libc cimport math as libm
from libc.math cimport NAN
from libc.stdint cimport int64_t
from libc.string cimport strcmp, strstr

cimport figures.distribution as law
cimport figures.facts as facts
cimport figures.moments as moments
cimport figures.premiums as premiums
cimport figures.value_at_risk as risk
from closed_form.batches cimport answer_as_grid
from closed_form.runs cimport RunSolver
from figures.credibility cimport coverage
from figures.valuation cimport FindFigure, Tools, value_points
from model.batch cimport Batch
from model.crew cimport Outcome, success
from model.question cimport INTEGRAL, MOMENT_ERROR, SOLUTION, Question, exactly
from moments.answers cimport answer_batch
from runtime.options cimport Options
from runtime.status cimport Status, fail, fail_with
from runtime.work cimport Caller
from solvers.loops.all cimport Loops
from vector.elementwise cimport Kernel


cdef extern from *:
    const double COARSEST_RTOL "0.1"


cdef enum:
    MOST_QUESTIONS = 48


cdef struct Questions:  # it must stay where it was filled
    const Loops* loops
    const Kernel* kernels  # the closed forms, by their numbers
    RunSolver solve_run
    int size
    Question[MOST_QUESTIONS] questions
    Tools[MOST_QUESTIONS] tools


cdef inline void put(Questions* table, Question question) noexcept nogil:
    table.questions[table.size] = question
    table.size += 1


cdef inline void put_figure(
    Questions* table, const char* name, FindFigure figure, int64_t work, bint at_once
) noexcept nogil:
    """`work` is for a plain cover."""
    table.tools[table.size] = Tools(table.loops, figure)
    put(table, Question(name, value_points, work, &table.tools[table.size], at_once))


cdef inline void list_figures(Questions* table) noexcept nogil:
    put_figure(table, "mean", moments.mean, INTEGRAL, True)
    put_figure(table, "var", moments.var, 4 * INTEGRAL, True)
    put_figure(table, "std", moments.std, 4 * INTEGRAL, True)
    put_figure(table, "skewness", moments.skewness, 8 * INTEGRAL, True)
    put_figure(table, "cov", moments.cov, 8 * INTEGRAL, True)
    put_figure(table, "corr", moments.corr, 16 * INTEGRAL, True)
    put_figure(table, "value_at_risk", risk.value_at_risk, SOLUTION, True)
    put_figure(table, "tail_value_at_risk", risk.tail_value_at_risk, SOLUTION, True)
    put_figure(table, "initial_premium", premiums.initial_premium, INTEGRAL, True)
    put_figure(table, "reinstatement_premium", premiums.reinstatement_premium, 1, True)
    put_figure(table, "proportional_hazards", premiums.proportional_hazards, SOLUTION, True)
    put_figure(table, "wang", premiums.wang, SOLUTION, True)  # up to here as api.h numbers them
    put_figure(table, "rough_mean", moments.rough_mean, INTEGRAL, True)
    put_figure(table, "coverage", coverage, SOLUTION, True)
    put_figure(table, "distribution", law.distribution, SOLUTION, True)
    put_figure(table, "stop_loss", law.stop_loss, SOLUTION, True)
    put_figure(table, "ppf", law.ppf, INTEGRAL, False)
    put_figure(table, "tvar", law.tvar, INTEGRAL, False)
    put(table, Question("cdf", law.read_points, 1, <const char*>"cdf", False))
    put(table, Question("sf", law.read_points, 1, <const char*>"sf", False))
    put(table, Question("pdf", law.read_points, 1, <const char*>"pdf", False))
    put(table, Question("inverse", law.read_points, 3, <const char*>"inverse", False))
    put_figure(table, "leading_rank", facts.leading_rank, 1, False)
    put_figure(table, "overlap", facts.overlap, INTEGRAL, False)
    put_figure(table, "charged", facts.charged, 1, False)
    put_figure(table, "paid", facts.paid, 1, False)
    put_figure(table, "term", facts.term, 1, False)
    put_figure(table, "annual_limit", facts.annual_limit, 1, False)
    put_figure(table, "atom_mass", facts.atom_mass, 1, False)
    put_figure(table, "breaks", facts.breaks, 1, False)


cdef inline const Question* find_question(const Questions* table, const char* name) noexcept nogil:
    """NULL if there is none."""
    cdef int i
    for i in range(table.size):
        if table.questions[i].name[0] == name[0] and not strcmp(table.questions[i].name, name):
            return &table.questions[i]
    return NULL


cdef inline Outcome ask(
    const Questions* table, const Question* question, Batch* batch, double* out, Caller* caller
) noexcept nogil:
    """If errors are wanted, they follow the values in `out`."""
    cdef const Options* options = &batch.options
    cdef int64_t i, size = batch.layout.size
    cdef Outcome outcome = success(size)
    cdef double finest = risk.FINEST_RTOL if (
        options.has_rtol and strstr(question.name, "at_risk")
    ) else MOMENT_ERROR
    if options.has_rtol and not finest <= options.rtol <= COARSEST_RTOL:
        fail_with(
            &outcome.failure, Status.REFUSED, "rtol must be from {b:g} to 0.1, got {a}",
            options.rtol, finest,
        )
        return outcome
    for i in range(size if options.errors else 0):
        out[size + i] = NAN
    if not answer_as_grid(
        batch, question.name, table.kernels, table.solve_run, out, caller, &outcome
    ):
        outcome = answer_batch(batch, question, out, caller)
    for i in range(size if options.errors else 0):
        out[size + i] = exactly(out[i]).error if libm.isnan(out[size + i]) else out[size + i]
    if options.kept != NULL and options.kept.failed:
        fail(&outcome.failure, Status.NO_MEMORY, 0.0, 0.0)
    return outcome
