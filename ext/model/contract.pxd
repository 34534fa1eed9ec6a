"""Contracts: covers that are added up, shared, or put under annual terms. contract/ has the rules.

A contract is a tree of nodes, each of which is followed by its parts. A node takes what a cover
pays, or the sum of what its parts pay, and applies its terms. The terms are a question's last
arguments, so that all the points of a sweep over them have one model.
"""
from libc.stdint cimport int64_t, uint64_t


cdef struct Node:
    int64_t cover  # its number in the model, or -1
    int64_t end  # the number of the node after its last part
    uint64_t rates  # the address of its reinstatements' rates
    int64_t rate_count
    int64_t is_premium  # it pays what those cost for an initial premium of 1, and no recovery


cdef struct Terms:
    double share
    double deductible
    double limit


cdef enum:
    TERMS = 3  # arguments for each node
    DEEPEST_CONTRACT = 32  # nodes, as the walks over a tree are recursive
