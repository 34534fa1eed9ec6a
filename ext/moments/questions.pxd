"""The questions about ranks and one claim. Each has one number for an answer."""
cimport moments.one_claim as claim
cimport moments.rank_laws as ranks
from model.question cimport INTEGRAL, Question


cdef enum:
    QUESTIONS = 10


cdef inline void list_questions(Question* questions) noexcept nogil:
    questions[0] = Question("rank_cdf", ranks.rank_cdf, 3, NULL, False)
    questions[1] = Question("rank_sf", ranks.rank_sf, 3, NULL, False)
    questions[2] = Question("joint_cdf", ranks.joint_cdf, 20, NULL, False)
    questions[3] = Question("joint_pdf", ranks.joint_pdf, 3, NULL, False)
    questions[4] = Question("hazard", claim.hazard, 1, NULL, False)
    questions[5] = Question("quantile", claim.quantile, 1, NULL, False)
    questions[6] = Question("rate", claim.rate, 1, NULL, False)
    questions[7] = Question("tail_index", claim.tail_index, 1, NULL, False)
    questions[8] = Question("layer_mean", claim.layer_means, INTEGRAL, NULL, False)
    questions[9] = Question("mean_excess", claim.mean_excess, INTEGRAL, NULL, False)
