"""Contracts: covers that are added up, shared, or put under annual terms.

A contract is a tree of nodes. A node takes what a cover pays, or the sum of what its parts pay,
and applies its terms. The terms are a question's last arguments, so that all the points of a sweep
over them have one model.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t


cdef struct Node:
    int64_t cover  # its number in the model, or -1
    int64_t first_part  # the parts lie side by side, somewhere after it
    int64_t part_count


cdef struct Terms:
    double share
    double deductible
    double limit


cdef enum:
    TERMS = 3  # arguments for each node
    DEEPEST_CONTRACT = 32  # nodes, as the walks over a tree are recursive


cdef inline bint is_annual(const Terms* terms) noexcept nogil:
    return terms.deductible > 0.0 or terms.limit < INFINITY


cdef inline double under_terms(const Terms* terms, double paid) noexcept nogil:
    if is_annual(terms):
        paid = min(terms.limit, max(paid - terms.deductible, 0.0))
    return terms.share * paid if terms.share else 0.0
