"""The general engine for Cython. include/largeclaims/api.h states its contract.

Put largeclaims.get_include() in the extension's include_dirs, and call import_kernels() once,
at the top of the module.
"""
from libc.stdint cimport uint64_t


cdef extern from "largeclaims.h":
    enum:
        API_VERSION "LARGECLAIMS_API_VERSION"
        STACK_BYTES "LARGECLAIMS_STACK_BYTES"

    enum:
        OK "LARGECLAIMS_OK"
        INVALID "LARGECLAIMS_INVALID"
        TOLERANCE "LARGECLAIMS_TOLERANCE"
        NO_MEMORY "LARGECLAIMS_NO_MEMORY"
        TIMED_OUT "LARGECLAIMS_TIMED_OUT"
        NOT_IMPORTED "LARGECLAIMS_NOT_IMPORTED"

    enum:
        MEAN "LARGECLAIMS_MEAN"
        VAR "LARGECLAIMS_VAR"
        STD "LARGECLAIMS_STD"
        SKEWNESS "LARGECLAIMS_SKEWNESS"
        COV "LARGECLAIMS_COV"
        CORR "LARGECLAIMS_CORR"
        VALUE_AT_RISK "LARGECLAIMS_VALUE_AT_RISK"
        TAIL_VALUE_AT_RISK "LARGECLAIMS_TAIL_VALUE_AT_RISK"
        INITIAL_PREMIUM "LARGECLAIMS_INITIAL_PREMIUM"
        REINSTATEMENT_PREMIUM "LARGECLAIMS_REINSTATEMENT_PREMIUM"
        PROPORTIONAL_HAZARDS_PREMIUM "LARGECLAIMS_PROPORTIONAL_HAZARDS_PREMIUM"
        WANG_PREMIUM "LARGECLAIMS_WANG_PREMIUM"

    ctypedef struct Count "lc_count"
    ctypedef struct Size "lc_size"
    ctypedef struct Cover "lc_cover"
    ctypedef struct Distribution "lc_distribution"

    ctypedef struct Error "lc_error":
        int status
        size_t element
        char[400] message

    ctypedef struct Limits "lc_limits":
        int threads
        double seconds

    ctypedef struct Figure "lc_figure":
        double value
        double error
        const char* method

    ctypedef struct Request "lc_request":
        int question
        const Count* count
        const Size* size
        const Cover* cover
        const Cover* other
        double[4] arguments

    int import_kernels "lc_import"() except -1


cdef extern from "largeclaims.h" nogil:
    int api_version "lc_api_version"() noexcept
    const char* vector_path "lc_vector_path"() noexcept
    void count_free "lc_count_free"(Count* count) noexcept
    void size_free "lc_size_free"(Size* size) noexcept
    void cover_free "lc_cover_free"(Cover* cover) noexcept
    void distribution_free "lc_distribution_free"(Distribution* distribution) noexcept
    int count_poisson "lc_count_poisson"(double mean, Count** out, Error* error) noexcept
    int count_negative_binomial "lc_count_negative_binomial"(
        double mean, double variance, Count** out, Error* error,
    ) noexcept
    int count_binomial "lc_count_binomial"(
        double trials, double p, Count** out, Error* error,
    ) noexcept
    int size_pareto "lc_size_pareto"(
        double alpha, double threshold, Size** out, Error* error,
    ) noexcept
    int size_generalized_pareto "lc_size_generalized_pareto"(
        double xi, double scale, double threshold, Size** out, Error* error,
    ) noexcept
    int size_exponential "lc_size_exponential"(
        double scale, double threshold, Size** out, Error* error,
    ) noexcept
    int size_lognormal "lc_size_lognormal"(
        double mu, double sigma, Size** out, Error* error,
    ) noexcept
    int size_gamma "lc_size_gamma"(double shape, double scale, Size** out, Error* error) noexcept
    int size_weibull "lc_size_weibull"(
        double shape, double scale, Size** out, Error* error,
    ) noexcept
    int size_burr "lc_size_burr"(
        double alpha, double gamma, double scale, Size** out, Error* error,
    ) noexcept
    int size_log_gamma "lc_size_log_gamma"(
        double shape, double alpha, Size** out, Error* error,
    ) noexcept
    int size_tempered_pareto "lc_size_tempered_pareto"(
        double alpha, double threshold, double scale, double power, Size** out, Error* error,
    ) noexcept
    int size_piecewise_pareto "lc_size_piecewise_pareto"(
        size_t length, const double* alphas, const double* thresholds, Size** out, Error* error,
    ) noexcept
    int size_empirical "lc_size_empirical"(
        size_t length, const double* amounts, const double* weights, Size** out, Error* error,
    ) noexcept
    int size_truncated "lc_size_truncated"(
        const Size* size, double upper, Size** out, Error* error,
    ) noexcept
    int size_capped "lc_size_capped"(
        const Size* size, double limit, Size** out, Error* error,
    ) noexcept
    int size_spliced "lc_size_spliced"(
        const Size* body, const Size* tail, double tail_weight, Size** out, Error* error,
    ) noexcept
    int size_constant_excess "lc_size_constant_excess"(
        const Size* tail, double lower, double upper, Size** out, Error* error,
    ) noexcept
    int size_mixture "lc_size_mixture"(
        size_t length, Size* const* sizes, const double* weights, Size** out, Error* error,
    ) noexcept
    int cover_total "lc_cover_total"(Cover** out, Error* error) noexcept
    int cover_largest "lc_cover_largest"(
        double n, double attachment, double limit, Cover** out, Error* error,
    ) noexcept
    int cover_nth_largest "lc_cover_nth_largest"(double n, Cover** out, Error* error) noexcept
    int cover_ecomor "lc_cover_ecomor"(double n, Cover** out, Error* error) noexcept
    int cover_excess_of_loss "lc_cover_excess_of_loss"(
        double attachment, double limit, Cover** out, Error* error,
    ) noexcept
    int cover_ranked "lc_cover_ranked"(
        size_t length, const double* shares, const double* attachments, const double* limits,
        Cover** out, Error* error,
    ) noexcept
    int cover_sum "lc_cover_sum"(
        size_t length, Cover* const* covers, Cover** out, Error* error,
    ) noexcept
    int cover_share "lc_cover_share"(
        const Cover* cover, double share, Cover** out, Error* error,
    ) noexcept
    int cover_retained "lc_cover_retained"(const Cover* cover, Cover** out, Error* error) noexcept
    int cover_treaty "lc_cover_treaty"(
        const Cover* cover, double share, double aggregate_deductible, double aggregate_limit,
        Cover** out, Error* error,
    ) noexcept
    int cover_reinstated "lc_cover_reinstated"(
        const Cover* cover, double share, double aggregate_deductible, size_t length,
        const double* rates, Cover** out, Error* error,
    ) noexcept
    int mean "lc_mean"(
        const Count* count, const Size* size, const Cover* cover, double* out, Error* error,
    ) noexcept
    int var "lc_var"(
        const Count* count, const Size* size, const Cover* cover, double* out, Error* error,
    ) noexcept
    int std "lc_std"(
        const Count* count, const Size* size, const Cover* cover, double* out, Error* error,
    ) noexcept
    int skewness "lc_skewness"(
        const Count* count, const Size* size, const Cover* cover, double* out, Error* error,
    ) noexcept
    int cov "lc_cov"(
        const Count* count, const Size* size, const Cover* cover, const Cover* other, double* out,
        Error* error,
    ) noexcept
    int corr "lc_corr"(
        const Count* count, const Size* size, const Cover* cover, const Cover* other, double* out,
        Error* error,
    ) noexcept
    int value_at_risk "lc_value_at_risk"(
        const Count* count, const Size* size, const Cover* cover, double level, double rtol,
        double* out, Error* error,
    ) noexcept
    int tail_value_at_risk "lc_tail_value_at_risk"(
        const Count* count, const Size* size, const Cover* cover, double level, double rtol,
        double* out, Error* error,
    ) noexcept
    int initial_premium "lc_initial_premium"(
        const Count* count, const Size* size, const Cover* cover, double* out, Error* error,
    ) noexcept
    int reinstatement_premium "lc_reinstatement_premium"(
        const Count* count, const Size* size, const Cover* cover, double* out, Error* error,
    ) noexcept
    int proportional_hazards_premium "lc_proportional_hazards_premium"(
        const Count* count, const Size* size, const Cover* cover, double loading, double* out,
        Error* error,
    ) noexcept
    int wang_premium "lc_wang_premium"(
        const Count* count, const Size* size, const Cover* cover, double loading, double* out,
        Error* error,
    ) noexcept
    int batch "lc_batch"(
        size_t length, const Request* requests, const Limits* limits, double* out, int* statuses,
        Error* error,
    ) noexcept
    int figures "lc_figures"(
        size_t length, const Request* requests, double rtol, const Limits* limits, Figure* out,
        int* statuses, Error* error,
    ) noexcept
    int distribution_new "lc_distribution_new"(
        const Count* count, const Size* size, const Cover* cover, double tol, const Limits* limits,
        Distribution** out, Error* error,
    ) noexcept
    int distribution_error "lc_distribution_error"(
        const Distribution* distribution, double* out, Error* error,
    ) noexcept
    int distribution_atom "lc_distribution_atom"(
        const Distribution* distribution, double* out, Error* error,
    ) noexcept
    int distribution_cdf "lc_distribution_cdf"(
        const Distribution* distribution, size_t length, const double* x, double* out, Error* error,
    ) noexcept
    int distribution_sf "lc_distribution_sf"(
        const Distribution* distribution, size_t length, const double* x, double* out, Error* error,
    ) noexcept
    int distribution_pdf "lc_distribution_pdf"(
        const Distribution* distribution, size_t length, const double* x, double* out, Error* error,
    ) noexcept
    int distribution_stop_loss "lc_distribution_stop_loss"(
        const Distribution* distribution, size_t length, const double* retention, double* out,
        Error* error,
    ) noexcept
    int distribution_ppf "lc_distribution_ppf"(
        const Distribution* distribution, size_t length, const double* p, double* out, Error* error,
    ) noexcept
    int distribution_tvar "lc_distribution_tvar"(
        const Distribution* distribution, size_t length, const double* p, double* out, Error* error,
    ) noexcept
    int simulate "lc_simulate"(
        const Count* count, const Size* size, size_t length, Cover* const* covers, size_t years,
        uint64_t seed, const Limits* limits, double* out, Error* error,
    ) noexcept
