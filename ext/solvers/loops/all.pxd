"""The hot loops of the distribution solvers, as a table that each vector path fills.

The solvers themselves are compiled once, and reach a size or a vector only through this table.
"""
from libc.stdint cimport int64_t

from model.count cimport Count
from model.question cimport Estimate, Model
from moments.cover_moments cimport closed_correlation, find_covariance, find_cumulant
from runtime.workspace cimport Workspace
from solvers.loops.convolution cimport Tap, gather_taps
from solvers.loops.distortion cimport Distortion, distort_chances, distort_hazards
from solvers.loops.laws cimport (
    Claim, ClaimValue, CountValue, add_whole_cells, claim_values, count_values, from_odds,
)
from solvers.loops.transforms cimport (
    FULL_PANEL, SHORT_PANEL, Compound, Payments, Rule, Transform, add_compound, add_pivot_years,
    make_rule, start_terms, sum_payments,
)
from vector.fft cimport Signal, fft, fill_exponentials


cdef struct Loops:
    void (*claim_values)(const Claim*, ClaimValue, double*, int64_t) noexcept nogil
    void (*count_values)(const Count*, CountValue, double, bint, double*, int64_t) noexcept nogil
    void (*add_whole_cells)(const Claim*, double, double, int64_t, int64_t, double*) noexcept nogil
    void (*from_odds)(double*, double*, double*, int64_t) noexcept nogil
    void (*fill_exponentials)(Signal, int64_t, double, double) noexcept nogil
    void (*fft)(Signal, Signal, Signal, int64_t) noexcept nogil
    void (*start_terms)(const Payments*, int64_t, double, double) noexcept nogil
    void (*sum_payments)(const Payments*, int64_t, int64_t, int64_t, Signal) noexcept nogil
    void (*add_pivot_years)(const Transform*, int64_t, Signal, Signal, Signal) noexcept nogil
    void (*add_compound)(const Compound*, Signal, int64_t, int64_t, Signal) noexcept nogil
    void (*gather_taps)(double*, int64_t, int64_t, const Tap*, int64_t) noexcept nogil
    void (*distort_hazards)(Distortion, double*, int64_t) noexcept nogil
    void (*distort_chances)(Distortion, double*, int64_t) noexcept nogil
    Estimate (*cumulant)(const Model*, int order, Workspace*) noexcept nogil
    Estimate (*covariance)(const Model*, double scale, Workspace*) noexcept nogil
    bint (*closed_correlation)(const Model*, double* value) noexcept nogil
    Rule short_rule
    Rule full_rule


cdef inline void list_loops(Loops* loops) noexcept nogil:
    loops.claim_values, loops.count_values, loops.from_odds = claim_values, count_values, from_odds
    loops.fill_exponentials, loops.fft, loops.start_terms = fill_exponentials, fft, start_terms
    loops.sum_payments, loops.add_pivot_years = sum_payments, add_pivot_years
    loops.add_compound, loops.gather_taps = add_compound, gather_taps
    loops.distort_hazards, loops.distort_chances = distort_hazards, distort_chances
    loops.cumulant, loops.covariance = find_cumulant, find_covariance
    loops.closed_correlation, loops.add_whole_cells = closed_correlation, add_whole_cells
    make_rule(&loops.short_rule, SHORT_PANEL)
    make_rule(&loops.full_rule, FULL_PANEL)
