"""The questions about moments, ranks and one claim. Each has one number for an answer."""
cimport moments.cover_moments as covers
cimport moments.one_claim as claim
cimport moments.rank_laws as ranks
from model.question cimport Question


cdef enum:
    QUESTIONS = 17
    INTEGRAL = 150  # units of work


cdef inline void list_questions(Question* questions) noexcept nogil:
    questions[0] = Question("mean", covers.mean, INTEGRAL, NULL, False)
    questions[1] = Question("var", covers.var, 4 * INTEGRAL, NULL, False)
    questions[2] = Question("std", covers.std, 4 * INTEGRAL, NULL, False)
    questions[3] = Question("skewness", covers.skewness, 8 * INTEGRAL, NULL, False)
    questions[4] = Question("cov", covers.cov, 8 * INTEGRAL, NULL, False)
    questions[5] = Question("corr", covers.corr, 16 * INTEGRAL, NULL, False)
    questions[6] = Question("leading_rank", covers.leading_rank, 1, NULL, False)
    questions[7] = Question("rank_cdf", ranks.rank_cdf, 3, NULL, False)
    questions[8] = Question("rank_sf", ranks.rank_sf, 3, NULL, False)
    questions[9] = Question("joint_cdf", ranks.joint_cdf, 20, NULL, False)
    questions[10] = Question("joint_pdf", ranks.joint_pdf, 3, NULL, False)
    questions[11] = Question("hazard", claim.hazard, 1, NULL, False)
    questions[12] = Question("quantile", claim.quantile, 1, NULL, False)
    questions[13] = Question("rate", claim.rate, 1, NULL, False)
    questions[14] = Question("tail_index", claim.tail_index, 1, NULL, False)
    questions[15] = Question("layer_mean", claim.layer_means, INTEGRAL, NULL, False)
    questions[16] = Question("mean_excess", claim.mean_excess, INTEGRAL, NULL, False)
