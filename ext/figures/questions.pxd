"""The questions about contracts. They are compiled once."""
cimport figures.moments as moments
cimport figures.premiums as premiums
cimport figures.value_at_risk as risk
from contract.payoff cimport last_slope
from figures.credibility cimport Experience, find_coverage
from figures.overlap cimport find_overlap
from figures.programme cimport Programme, Recovery, on_one_law, programme_of
from figures.valuation cimport AtPoint, Valuation, answer_each, growth_at, refuse
from model.question cimport Model, Points, Question, model_of
from runtime.workspace cimport Workspace
from solvers.loops.all cimport Loops


cdef enum:
    CONTRACT_QUESTIONS = 15
    SOLUTION = 20000  # units of work


cdef struct Tools:
    const Loops* loops
    AtPoint at_point


cdef inline double leading_rank(Valuation* valuation) noexcept nogil:
    return growth_at(valuation, 0).rank


cdef inline double overlap(Valuation* valuation) noexcept nogil:
    return find_overlap(&valuation.source, valuation.laws.space)


cdef inline double coverage(Valuation* valuation) noexcept nogil:
    """The arguments are the fields of an `Experience`. It takes no annual terms."""
    cdef Programme programme = programme_of(&valuation.source, 0)
    cdef Experience asked = (<Experience*>&valuation.arguments[0])[0]
    cdef Recovery one
    cdef Model model = model_of(valuation.source.model, &one.cover)
    if programme.size or not on_one_law(&valuation.source, &programme, &one):
        return refuse(valuation)
    asked.mean /= last_slope(one.payoff)
    return find_coverage(&model, valuation.source.loops, asked, valuation.laws.space)


cdef inline void answer(const Model* model, const Points* points, Workspace* space) noexcept nogil:
    cdef const Tools* tools = <const Tools*>points.tools
    answer_each(tools.at_point, model, tools.loops, points, space)


cdef struct ContractQuestions:  # it must stay where it was filled
    Question[CONTRACT_QUESTIONS] questions
    Tools[CONTRACT_QUESTIONS] tools


cdef inline void put(
    ContractQuestions* table, int number, const char* name, AtPoint at_point, const Loops* loops
) noexcept nogil:
    table.tools[number] = Tools(loops, at_point)
    table.questions[number] = Question(name, answer, SOLUTION, &table.tools[number], True)


cdef inline void list_contract_questions(
    ContractQuestions* table, const Loops* loops
) noexcept nogil:
    put(table, 0, "mean", moments.mean, loops)
    put(table, 1, "var", moments.var, loops)
    put(table, 2, "std", moments.std, loops)
    put(table, 3, "skewness", moments.skewness, loops)
    put(table, 4, "cov", moments.cov, loops)
    put(table, 5, "corr", moments.corr, loops)
    put(table, 6, "initial_premium", moments.initial_premium, loops)
    put(table, 7, "reinstatement_premium", moments.reinstatement_premium, loops)
    put(table, 8, "proportional_hazards", premiums.proportional_hazards, loops)
    put(table, 9, "wang", premiums.wang, loops)
    put(table, 10, "value_at_risk", risk.value_at_risk, loops)
    put(table, 11, "tail_value_at_risk", risk.tail_value_at_risk, loops)
    put(table, 12, "coverage", coverage, loops)
    put(table, 13, "leading_rank", leading_rank, loops)
    put(table, 14, "overlap", overlap, loops)
